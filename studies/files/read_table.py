"""One reader for all tables: it finds the headings, their units and the numbers, and guesses at none of them."""

import os
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np
import pandas as pd

from ...models.cautions import Caution
from ...models.errors import InputError
from ...models.parameters import Choice, Parameter, Values, suggest
from ..units.parse import factor
from .column import Column, key_of
from .delimited import read_delimited
from .exports import from_labview
from .layout import Layout, find_layout
from .numerals import EXPONENT, NUMBER, UNCALCULATED
from .text import WESTERN, decode, encoding_of, read_bytes
from .workbook import read_sheet

Table = str | os.PathLike[str] | pd.DataFrame

MAX_BYTES = 500_000_000
IN_THE_STUDY = Path("its table")
_THOUSANDS = r"[-+−]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+"
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_PLAIN = str.maketrans(",−dD", ".-ee", "%")


class RowChoice(Protocol):
    """The first and the last row that a study takes of a file, and how it would choose others."""

    rows: tuple[int, int] | None

    def with_rows(self, rows: Sequence[int]) -> str: ...


class TableFile:
    """A table as people save it. Every error names the file, and the row and the column where there is one.

    Parameters
    ----------
    path
        A CSV, TSV, space-separated or xlsx file. A workbook with several tables is read as ``book.xlsx#Sheet``.
    keys
        What a study says of the file, if it holds a curve. Its columns then need no headings.
    text
        The content, where there is no file. `path` then only names it in messages.
    """

    def __init__(self, path: Path, keys: RowChoice | None = None, *, text: str | None = None) -> None:
        self.path = path
        frame, self.separator, self._western = _read_cells(path, text)
        self.layout = layout = self._find_layout(frame, keys)
        self.rows = layout.rows
        if layout.heading_row is None and not keys:
            raise InputError(
                f"{path}: row {self.rows[0]}: the table has no headings. Add a row that names each column with its "
                "unit, as in time [ms]."
            )
        body = frame.loc[self.rows]
        self.every_column = [
            Column.of(heading, unit, body.iloc[:, place])
            for place, (heading, unit) in enumerate(zip(layout.headings, layout.units, strict=True))
        ]
        """By their place in the file, with or without a heading."""
        self.columns = [column for column in self.every_column if column.heading]
        for column, unit in zip(self.every_column, layout.units, strict=True):
            if column.contradicts(unit):
                raise self.heading_error(column, f"the unit {unit} differs from that in the heading. Keep one of them.")
            if not keys:
                self._refuse_uncalculated(column)
                self.refuse_unheaded(column)

    @classmethod
    def named(cls, entry: Any, folder: Path) -> Self:
        """The table that a study names, or holds as ``{ text = "…" }``."""
        if isinstance(entry, dict) and entry.keys() == {"text"} and isinstance(entry["text"], str):
            return cls(IN_THE_STUDY, text=entry["text"])
        if not isinstance(entry, str):
            raise InputError(f"Give the name of a file, in quotes, not {entry!r:.60}.")
        return cls(folder / entry)

    @classmethod
    def of(cls, table: "Table | TableFile") -> "TableFile":
        """The table that a caller gives."""
        if isinstance(table, pd.DataFrame):
            return cls(Path("DataFrame"), text=as_text(table))
        if not isinstance(table, str | os.PathLike | TableFile):
            raise InputError(f"Give a table as the path of a file or as a DataFrame, not {table!r:.60}.", key="table")
        return table if isinstance(table, TableFile) else cls(Path(table))

    def _find_layout(self, frame: Any, keys: RowChoice | None) -> Layout:
        layout, *others = find_layout(self.path, frame, keys.rows if keys else None)
        if others:
            one, other = (f"{table.rows[0]} to {table.rows[-1]}" for table in (layout, others[0]))
            fix = f"Choose one: {keys.with_rows(layout.rows)}" if keys else "Keep one"
            raise InputError(f"{self.path}: rows {one} and rows {other} have different headings or units. {fix}.")
        return layout

    def refuse_unheaded(self, column: Column) -> None:
        filled = column.cells[column.cells != ""]
        if not column.heading and len(filled) and not column.is_counter:
            advice = " If commas mark decimals or thousands, separate the columns with semicolons."
            raise InputError(
                f"{self.path}: row {filled.index[0]}, column {column.place}: this cell has no heading in row "
                f"{self.layout.heading_row or self.rows[0]}. Give it one or remove it."
                + (advice if self.separator == "," else "")
            )

    def _refuse_uncalculated(self, column: Column) -> None:
        if not self.separator and (rows := column.cells.index[column.cells == UNCALCULATED]).size:
            raise InputError(
                f"{self.path}: row {rows[0]}, {column.label}: this formula was never calculated, so the workbook "
                "holds no value for it. Open the workbook in a spreadsheet program, recalculate it and save it."
            )

    @property
    def cautions(self) -> list[Caution]:
        """For whoever passes the table's text on."""
        for column in self.columns if self._western else ():
            for text in (column.name, *column.cells):
                if re.search("[À-ÖØ-öø-ÿ\ufffd]", text):
                    message = (
                        f'{self.path} is not in Unicode, and was read as Western text. If "{text}" in {column.label} '
                        "is garbled, save the file as UTF-8. The numbers are the same either way."
                    )
                    return [Caution("assumed_encoding", message)]
        return []

    def headings(self) -> list[str]:
        """Each column's heading, with its unit."""
        return [
            c.heading if not c.unit or c.name != key_of(c.heading) else f"{c.heading} [{c.unit}]" for c in self.columns
        ]

    def values(self) -> list[Any]:
        """Each column, as numbers if it holds nothing else, or as text. For writing the table out again."""

        def read(column: Column) -> Any:
            try:
                numbers = self.numbers(column)
            except InputError:
                return column.cells.tolist()
            return [cell if np.isnan(value) else value for cell, value in zip(column.cells, numbers, strict=True)]

        return [read(column) for column in self.columns]

    def find(self, name: str) -> Column | None:
        """The column of this name or heading, in any letter case."""
        found = [column for column in self.columns if key_of(name) == key_of(column.heading)]
        found = found or [column for column in self.columns if key_of(name) == column.name]
        if len(found) > 1:
            raise InputError(f"{self.path}: {len(found)} columns are called {name!r}. Keep one, or rename the others.")
        return found[0] if found else None

    def column(self, name: str) -> Column:
        if (found := self.find(name)) is None:
            names = [column.name for column in self.columns]
            raise InputError(f"{self.path}: there is no column {name!r}. {suggest(name, names)}")
        return found

    def in_si(self, column: Column, unit: str) -> Values:
        """The numbers of a column in the SI `unit`. Every row must have one."""
        return self.scale_to_si(column, unit) * self.required_numbers(column)

    def arguments(self, column: Column, declared: Parameter | Choice) -> list[Any]:
        """Each cell as that input takes it, in SI units, and None for an empty one."""
        empty = (column.cells == "").to_numpy()
        if isinstance(declared, Parameter):
            values = self.scale_to_si(column, declared.unit) * self.numbers(column)
            if (bad := ~empty & ~declared.admits(values)).any():
                problem = "is not a number." if np.isnan(values[bad][0]) else f"must be {declared.range}."
                raise self.error(column, int(bad.argmax()), problem)
            return [None if is_empty else float(value) for is_empty, value in zip(empty, values, strict=True)]
        found = []
        for position, cell in enumerate(column.cells):
            try:
                value = _TRUTH.get(cell.lower(), cell) if isinstance(declared.default, bool) else cell
                found.append(declared.accept(value) if cell else None)
            except InputError as error:
                raise self.error(column, position, f"is refused: {error}") from None
        return found

    def scale_to_si(self, column: Column, unit: str) -> float:
        if column.unit is None and unit:
            raise self.heading_error(column, f"has no unit. Write it in the heading, as in {column.name} [{unit}].")
        try:
            return factor(column.unit or "", unit)
        except InputError as error:
            raise self.heading_error(column, str(error)) from None

    def required_numbers(self, column: Column) -> Values:
        """The numbers of a column as written. Every row must have one."""
        values = self.numbers(column)
        if (missing := np.flatnonzero(np.isnan(values))).size:
            raise self.error(column, missing[0], "is not a number. Fill it in, or remove the row.")
        return values

    def numbers(self, column: Column) -> Values:
        """The numbers of a column as written, and NaN where a cell is empty or holds a word."""
        self._refuse_uncalculated(column)
        cells = column.cells
        text = "\n".join(cells)
        if "," in text or self._decimal_commas or self.separator == ";":
            stray = "\\." if self._decimal_commas else ","
            unclear = cells.str.contains(stray) & cells.str.fullmatch(NUMBER)
            if self.separator == ";" and not self._has_decimals("\\."):
                unclear |= cells.str.fullmatch(_THOUSANDS.format("\\."))
            self._refuse(column, unclear.to_numpy())
        plain = cells
        if re.search("[,−dD%]", text):
            plain = [cell.translate(_PLAIN).strip() if NUMBER.fullmatch(cell) else cell for cell in cells]
        values = np.array(pd.to_numeric(np.asarray(plain, dtype=object), errors="coerce"), dtype=float)
        if (words := np.isnan(values)).any():  # a word marks a missing value, but "1 200" or "5 mm" is a slip
            self._refuse(column, words & cells.str.match(r"[-+−]?[.,]?\d").to_numpy())
        if "%" in text and column.unit not in ("%", "percent"):
            shares = cells.str.endswith("%").to_numpy() & ~words
            if shares.any() and not column.is_pure_number:
                raise self.error(column, int(shares.argmax()), f"is a percentage, but the column is in {column.unit}.")
            values[shares] /= 100
        return np.where(np.isfinite(values), values, np.nan)

    def _refuse(self, column: Column, unclear: Any) -> None:
        if unclear.any():
            fix = "Write bare numbers with one kind of decimal mark, and no separator for thousands."
            raise self.error(column, int(np.argmax(unclear)), f"is ambiguous. {fix}")

    @cached_property
    def _decimal_commas(self) -> bool:
        return self._has_decimals(",") and not self._has_decimals("\\.")

    def _has_decimals(self, mark: str) -> bool:
        """Whether some number has this mark where it cannot be a separator of thousands."""
        decimal = re.compile(rf"^(?!{_THOUSANDS.format(mark)}$)[-+−]?\d*{mark}\d+{EXPONENT}\s?%?$", re.MULTILINE)
        texts = ("\n".join(column.cells) for column in self.every_column)
        return any(mark[-1] in text and decimal.search(text) for text in texts)

    def error(self, column: Column, position: int, problem: str) -> InputError:
        cell = column.cells.iloc[position]
        shown = f'"{cell}"' if cell else "the empty cell"
        return InputError(f"{self.path}: row {column.cells.index[position]}, {column.label}: {shown} {problem}")

    def heading_error(self, column: Column, problem: str) -> InputError:
        row = self.layout.heading_row if column.heading else self.rows[0]
        return InputError(f"{self.path}: row {row}, {column.label}: {problem}")


def as_text(frame: pd.DataFrame) -> str:
    """A DataFrame as the file that it would be saved as: its first row is row 2. A named index is a column."""
    return frame.to_csv(index=any(frame.index.names), lineterminator="\n")


def _read_cells(path: Path, text: str | None) -> tuple[Any, str, bool]:
    """The cells, their separator ("" in a workbook), and whether the Western code page was assumed.

    Cells are text without outer spaces, indexed by the row number that an editor shows.
    """
    name, _, sheet = path.name.partition("#") if not path.exists() else (path.name, "", "")
    content = read_bytes(path.with_name(name) if name else path, most=MAX_BYTES) if text is None else text.encode()
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or password-protected workbook. Save it as xlsx or CSV.")
    if content.startswith(b"PK"):
        frame, separator, western = read_sheet(path, content, sheet), "", False
    else:
        frame, separator = read_delimited(path, decode(content))
        western = encoding_of(content) == WESTERN
    frame.index += 1
    frame = frame.fillna("").apply(lambda cells: pd.Series(list(map(str.strip, cells.to_numpy())), frame.index, object))
    return from_labview(frame), separator, western
