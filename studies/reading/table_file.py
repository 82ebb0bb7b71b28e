"""One reader for all tables: it finds the headings, their units and the numbers, and guesses at none of them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...models.declaration import Values, suggest
from ...models.errors import InputError
from .cells import NUMBER, read_cells
from .quantities import factor, to_si

_LOOKED_AT = 300
_THOUSANDS = r"[-+−]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+"
_BRACKETED = re.compile(r"(.*?)[\s_]*(?:\[([^\[\]]*)\]|\((.*)\))")


def _key(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", text.strip().casefold())


def _is_unit(text: str) -> bool:
    try:
        to_si(text)
    except InputError as error:
        return "billion" in str(error) or "ambiguous" in str(error)
    return True


@dataclass(frozen=True)
class Column:
    heading: str
    name: str
    unit: str | None
    """As written. None if there is none."""
    cells: Any
    """Text, by row number."""

    @classmethod
    def of(cls, heading: str, unit: str, cells: Any) -> "Column":
        name = heading
        if match := _BRACKETED.fullmatch(heading):
            name, unit = match[1], unit or match[2] or match[3] or "-"
        elif not unit:
            name, unit = _suffixed(heading)
        unit = unit[1:-1] if unit.startswith(("[", "(")) and unit.endswith(("]", ")")) else unit
        return cls(heading, _key(name), unit.strip() or None, cells)


def _disagree(heading: str, unit: str) -> bool:
    """Whether a heading has a unit in brackets, and the row of units gives another."""
    if not unit or not (match := _BRACKETED.fullmatch(heading)):
        return False
    try:
        return bool(own := match[2] or match[3]) and to_si(own) != to_si(unit.strip("[]"))
    except InputError:  # the brackets hold a remark
        return False


def _suffixed(heading: str) -> tuple[str, str]:
    """Split ``time_ms``, ``stiffness_kN_per_mm`` or ``time / ms`` into a name and a unit."""
    for mark in re.finditer(r"\s+in\s+(?=\S)|\s*[/,]\s*|[_\s]+", heading):
        name, unit = heading[: mark.start()], heading[mark.end() :]
        unit = re.sub(r"(?i)^(m|mm|ft|in)_s$", r"\1/s", re.sub(r"(?i)^kg_m([23]?)$", r"kg/m\1", unit))
        unit = re.sub(r"(?i)[_\s]per[_\s]", "/", unit).replace("_", "*")
        if name and unit.lower() not in ("t", "g", "h", "min", "1") and unit.strip("- ") and _is_unit(unit):
            return name, unit
    return heading, ""


class TableFile:
    """A table as people save it. Every error names the file, and the row and the column where there is one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        frame, self._separator = read_cells(path)
        frame = frame[(frame != "").any(axis=1)]
        headings, units, first = self._find_headings(frame.iloc[:_LOOKED_AT])
        body = frame.iloc[first:]
        body = body[~body.iloc[:, 0].str.startswith("# ")]
        self.rows = body.index.to_numpy()
        self.columns: list[Column] = []
        for place, (heading, unit) in enumerate(zip(headings, units, strict=True)):
            cells = body.iloc[:, place]
            if heading:
                if _disagree(heading, unit):
                    raise InputError(
                        f"{path}: row {frame.index[first - 1]}, column {heading!r}: the unit {unit} differs from that "
                        "in the heading. Keep one of them."
                    )
                self.columns.append(Column.of(heading, unit, cells))
            elif (cells != "").any() and not _is_counter(cells):
                raise InputError(
                    f"{path}: row {cells[cells != ''].index[0]}, column {place + 1}: this cell has no heading. Give it "
                    "one or remove it. If commas mark decimals or thousands, separate the columns with semicolons."
                )

    def _find_headings(self, top: pd.DataFrame) -> tuple[list[str], list[str], int]:
        """The headings, the row of units beneath them if there is one, and the position of the first row of data."""
        cells = top.to_numpy()
        numeric = np.vectorize(lambda cell: bool(NUMBER.fullmatch(cell)), otypes=[bool])(cells)
        if not numeric.any():
            raise InputError(f"{self.path}: holds no numbers. Give a row of headings, then a row for each point.")
        counts = numeric.sum(axis=0)
        of_numbers = 2 * counts > counts.max()
        numeric, filled = numeric[:, of_numbers], (cells != "")[:, of_numbers]
        complete = numeric.sum(axis=1)
        first = int(np.argmax(complete == complete.max()))
        while first > 0 and numeric[first - 1].any():  # a first run that did not finish is data too
            first -= 1
        if first == 0:
            raise InputError(
                f"{self.path}: row {top.index[0]}: the table has no headings. Add a row that names each column with "
                "its unit, as in time [ms]."
            )
        above = [re.sub(r"^[#%]\s*(?=\S)", "", cell) for cell in cells[first - 1]]
        written = [cell for cell in above if cell]
        are_units = 2 * sum(cell[0] in "[(" or _is_unit(cell) for cell in written) > len(written)
        if first > 1 and are_units and (filled[first - 2].sum() >= max(filled[first - 1].sum(), of_numbers.sum() - 1)):
            return [cell.lstrip("# ") for cell in cells[first - 2]], above, first
        return above, [""] * len(above), first

    def headings(self) -> list[str]:
        """Each column's heading, with its unit."""
        return [
            c.heading if not c.unit or c.name != _key(c.heading) else f"{c.heading} [{c.unit}]" for c in self.columns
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
        found = [column for column in self.columns if _key(name) == _key(column.heading)]
        found = found or [column for column in self.columns if _key(name) == column.name]
        if len(found) > 1:
            raise InputError(f"{self.path}: {len(found)} columns are called {name!r}. Keep one, or rename the others.")
        return found[0] if found else None

    def column(self, name: str) -> Column:
        if (found := self.find(name)) is None:
            raise InputError(
                f"{self.path}: there is no column {name!r}. {suggest(name, [c.name for c in self.columns])}"
            )
        return found

    def curve(self, wanted: Mapping[str, str]) -> Values:
        """The (row, column) SI values of columns given as name and SI unit. The first must rise from row to row.

        A column of another name is taken if it is the only one whose unit has the right dimension.
        """
        columns = [self.find(name) or self._by_dimension(name, unit) for name, unit in wanted.items()]
        values = np.column_stack([self.in_si(c, unit) for c, unit in zip(columns, wanted.values(), strict=True)])
        if (stalled := np.flatnonzero(np.diff(values[:, 0]) < 0)).size:
            raise self.error(columns[0], stalled[0] + 1, "runs backwards. Sort the rows, or keep only the rising part.")
        return values

    def _by_dimension(self, name: str, unit: str) -> Column:
        def fits(column: Column) -> bool:
            try:
                return column.unit is not None and bool(factor(column.unit, unit))
            except InputError:
                return False

        found = [column for column in self.columns if fits(column)]
        if len(found) != 1:
            headings = ", ".join(repr(column.heading) for column in found or self.columns)
            problem = "several columns could be" if found else "no column has the name or a unit of"
            raise InputError(f"{self.path}: {problem} the {name}: {headings}. Head the right one {name} [unit].")
        return found[0]

    def in_si(self, column: Column, unit: str) -> Values:
        """The numbers of a column in the SI `unit`. Every row must have one."""
        where = f"{self.path}: row {self.rows[0] - 1}, column {column.heading!r}"
        if column.unit is None and unit:
            raise InputError(f"{where}: has no unit. Write it in the heading, as in {column.name} [{unit}].")
        try:
            scale = factor(column.unit or "", unit)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        values = self.numbers(column)
        if (missing := np.flatnonzero(np.isnan(values))).size:
            raise self.error(column, missing[0], "is not a number. Fill it in, or remove the row.")
        return values * scale

    def numbers(self, column: Column) -> Values:
        """The numbers of a column as written, and NaN where a cell is empty or holds a word."""
        cells = column.cells
        text = "\n".join(cells)
        if "," in text or self._decimal_commas or self._separator == ";":
            stray = "\\." if self._decimal_commas else ","
            unclear = cells.str.contains(stray) & cells.str.fullmatch(NUMBER)
            if self._separator == ";" and not self._has_decimals("\\."):
                unclear |= cells.str.fullmatch(_THOUSANDS.format("\\."))
            self._refuse(column, unclear.to_numpy())
        plain = text.replace(",", ".").replace("−", "-").split("\n") if "," in text or "−" in text else cells
        values = np.array(pd.to_numeric(np.asarray(plain, dtype=object), errors="coerce"), dtype=float)
        if (words := np.isnan(values)).any():  # a word marks a missing value, but "1 200" or "5 mm" is a slip
            self._refuse(column, words & cells.str.match(r"[-+−]?[.,]?\d").to_numpy())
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
        decimal = re.compile(rf"^(?!{_THOUSANDS.format(mark)}$)[-+−]?\d*{mark}\d+(?:[eE][-+−]?\d+)?$", re.MULTILINE)
        texts = ("\n".join(column.cells) for column in self.columns)
        return any(mark[-1] in text and decimal.search(text) for text in texts)

    def error(self, column: Column, position: int, problem: str) -> InputError:
        cell = column.cells.iloc[position]
        shown = f'"{cell}"' if cell else "the empty cell"
        return InputError(f"{self.path}: row {self.rows[position]}, column {column.heading!r}: {shown} {problem}")


def _is_counter(cells: Any) -> bool:
    """Whether a column only numbers the rows, as pandas and R write one without a heading."""
    return any(cells.tolist() == [str(i) for i in range(start, start + len(cells))] for start in (0, 1))
