"""Where the table stands among the cells of a file: below titles, between repeated headings, above closing words."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...models.errors import InputError
from ..units.parse import is_unit
from .numerals import SHEET_ERROR, is_number

_SAMPLED = 1000
_RULE = re.compile(r"[#%$!]?[\s:+|]*[-=_*~`─═]{3}[-=_*~`─═\s:+|]*|#+")
_MARK = re.compile(r"^[#%]\s*(?=\S)")
# In a column of numbers, these start a heading beside numbered gauges or nodes, or a comment.
_NEVER_DATA = re.compile(rf"(?i)(time|t|x)\b.*|[^\W\d].*[\[(].+[\])]|(?!{SHEET_ERROR})[#%$!][a-z].*")
_WORD = re.compile(r"(?i)(?!nan$|inf(inity)?$|n/?a$|null$)([^\W\d]|[*<\[=/\x1a](?!…))")
_SUMMARY = re.compile(r"(?i)(min|max|total|sum|mean|average)")
_CLOSING_WORD = re.compile(r"(?i)\b(end|eof|stop|complete|finish|terminat)")


@dataclass
class Layout:
    """A table among the cells of a file. Headings and units have an entry for each column, which may be empty."""

    headings: list[str]
    units: list[str]
    heading_row: int | None
    """The row of the units, or else of the headings."""
    blocks: list[Any] = field(default_factory=list)
    """The row numbers of the data below the headings, and below each repeat of them."""

    @property
    def rows(self) -> Any:
        return np.concatenate(self.blocks)


def find_layout(path: Path, frame: Any, rows: tuple[int, int] | None = None) -> list[Layout]:
    """The longest table of a file, or of its part between two row numbers, then any others that could be meant."""
    first, last = rows or (0, len(frame))
    tables = _Grid(path, frame.loc[:last], first).tables()
    for table in tables:
        table.blocks = [block[block >= first] for block in table.blocks if block[-1] >= first]
    longest, *others = sorted((table for table in tables if table.blocks), key=lambda table: -len(table.rows))
    return [longest, *(table for table in others if not _is_summary_of(table, longest))]


def _is_summary_of(table: Layout, main: Layout) -> bool:
    """Whether a table only tells of the main one, as the results that a test rig prints above its readings."""
    shared = set(table.headings) & set(main.headings) - {""}
    if len(table.rows) == 1:
        return len(shared) < 2 and len(main.rows) > 1
    return not shared and len(table.rows) <= min(20, len(main.rows) / 2)


def _are_numbers(cells: Any) -> Any:
    return np.fromiter(map(is_number, cells.flat), bool, cells.size).reshape(cells.shape)


def _columns_of_numbers(cells: Any) -> Any:
    """Rows of nothing but numbers decide, where there are any: a preamble may be longer than the table."""
    holds_number = _are_numbers(cells)
    plain = (holds_number == (cells != "")).all(axis=1)
    counts = (holds_number[plain] if plain.sum() > 1 else holds_number).sum(axis=0)
    return 2 * counts > counts.max()


class _Grid:
    """The rows that hold something, and which of them hold numbers. The columns are judged from row `first` on."""

    def __init__(self, path: Path, frame: Any, first: int) -> None:
        cells, numbers = frame.to_numpy(), frame.index.to_numpy()
        filled = cells != ""
        leads = cells[np.arange(len(cells)), filled.argmax(axis=1)]
        kept, comment = filled.any(axis=1), np.zeros(len(cells), bool)
        for i in np.flatnonzero(~np.char.isdigit(leads.astype("U1")) & kept):
            kept[i] = not all(_RULE.fullmatch(cell) for cell in cells[i] if cell)
            comment[i] = cells[i, 0].startswith("# ")
        self.cells, self.rows, self.comment, leads = cells[kept], numbers[kept], comment[kept], leads[kept]

        judged = np.flatnonzero(~self.comment & (self.rows >= first))
        self.numeric = _columns_of_numbers(self.cells[judged[:: 1 + len(judged) // _SAMPLED]])
        if not self.numeric.any():
            where = f" from row {first} on" if first else ""
            raise InputError(f"{path}: holds no numbers{where}. Give a row of headings, then a row for each point.")
        holds_number = _are_numbers(self.cells[:, self.numeric])
        self.count = np.where(self.comment, 0, holds_number.sum(axis=1))
        self.is_text = np.zeros(len(self.cells), bool)
        """The rows that start with a word, in a table that starts with a column of numbers."""
        labelled = (self.cells[self.count > 0, : self.numeric.argmax()] != "").any(axis=1)
        if labelled.mean() < 0.5:
            begun = (self.cells[:, : self.numeric.argmax() + 1] != "").any(axis=1)
            for i in np.flatnonzero(begun & ~holds_number[:, 0]):
                self.is_text[i] = self.comment[i] or bool(_WORD.match(leads[i]))
                if _NEVER_DATA.fullmatch(leads[i]):
                    self.count[i] = 0
        self.full = self.count[judged].max()

    def tables(self) -> list[Layout]:
        """Each table, from its first row of numbers to the next headings."""
        starts = self._starts()
        layouts, begins, ends = [self._above(starts[0])], [starts[0]], []
        for start in starts[1:]:
            if self._are_headings(layout := self._above(start), layouts[-1]):
                layouts.append(layout)
                begins.append(start)
                ends.append(self._end_before(start))
        ends.append(self._end_of_file())
        tables: list[Layout] = []
        for layout, begin, end in zip(layouts, begins, ends, strict=True):
            if not tables or (layout.headings, layout.units) != (tables[-1].headings, tables[-1].units):
                tables.append(layout)
            tables[-1].blocks.append(self.rows[begin:end][~self.comment[begin:end]])
        return tables

    def _starts(self) -> list[int]:
        """Where each stretch of rows with numbers begins, if it has a full row. A run that failed is data too."""
        edges = np.flatnonzero(np.diff(self.count > 0, prepend=False, append=False)).reshape(-1, 2)
        starts = [int(begin) for begin, end in edges if self.count[begin:end].max() >= self.full]
        for begin, end in edges[edges[:, 0] < starts[0]][::-1]:  # a remark does not cut the first rows off
            between = range(end, starts[0])
            if self.is_text[begin:end].any() or not all(self.comment[i] and not self._spans(i) for i in between):
                break
            starts[0] = int(begin)
        return starts

    def _spans(self, position: int) -> bool:
        """Whether a row has something in each column of numbers."""
        return bool((self.cells[position, self.numeric] != "").all())

    def _above(self, start: int) -> Layout:
        """The headings above a row of data, and the row of units beneath them if there is one."""
        blank = [""] * self.cells.shape[1]
        while start > 1 and self.comment[start - 1] and not self._spans(start - 1) and not self.count[start - 2]:
            start -= 1  # a remark below the headings
        if start == 0:
            return Layout(blank, blank, None)
        above, row = [_MARK.sub("", cell) for cell in self.cells[start - 1]], int(self.rows[start - 1])
        written = [cell for cell in above if cell]
        are_units = 2 * sum(cell[0] in "[(" or (is_unit(cell) and cell != "1") for cell in written) > len(written)
        filled = (self.cells[max(start - 2, 0) : start, self.numeric] != "").sum(axis=1)
        below_text = start > 1 and self.count[start - 2] < self.full
        if below_text and are_units and filled[0] >= max(filled[1], self.numeric.sum() - 1):
            return Layout([cell.lstrip("# ") for cell in self.cells[start - 2]], above, row)
        return Layout(above, blank, row)

    def _are_headings(self, layout: Layout, before: Layout) -> bool:
        """Whether the text above some rows heads them. If not, it is a remark, or a row that has no numbers."""
        names = {name for name, numeric in zip(layout.headings, self.numeric, strict=True) if name and numeric}
        if names and layout.headings == before.headings:
            return True
        has_units = bool(set(layout.units) - {"", "-"}) or all(name.endswith(("]", ")")) for name in names)
        return len(names) > 1 and (has_units or bool(names & set(before.headings)))

    def _end_before(self, start: int) -> int:
        """Where the data ends, above the titles and headings of the rows from `start`."""
        end = start
        while end > 1 and (not self.count[end - 1] or (self.is_text[end - 1] and self.count[end - 1] < self.full)):
            end -= 1
        return end

    def _end_of_file(self) -> int:
        """Where the closing words begin. A row that could be one of the table, such as a failed run, is kept."""
        end = len(self.cells)
        while self.is_text[end - 1] and self.count[end - 1] < self.full:
            end -= 1
        width = (self.cells[(self.count > 0) & ~self.is_text] != "").any(axis=0).sum()
        for i in range(end, len(self.cells)):
            words = [cell for cell in self.cells[i] if cell]
            apart = self.rows[i] > self.rows[i - 1] + 1
            if self.count[i]:
                closes = len(words) > width or (apart and _SUMMARY.match(words[0]))
            else:
                closes = len(words) != width or apart or _CLOSING_WORD.search(" ".join(words))
            if closes and not self.comment[i]:
                return i
        return len(self.cells)
