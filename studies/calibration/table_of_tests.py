"""A table of tests as a laboratory keeps it: inputs, choices and a record for each, and columns that only label."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...models.base.member import Member
from ...models.cautions import Caution
from ...models.errors import InputError
from ...models.loads.load import Load
from ...models.loads.recorded import Recorded
from ...models.parameters import Choice, Parameter, Values, suggest
from ...models.subclass_checks import nearest
from ..files.column import Column
from ..files.numerals import NUMBER
from ..files.read_table import TableFile
from ..reading.curve_file import curve_in, read_curve
from ..reading.curve_keys import CurveKeys
from .setup import Setup

NAMES = ("test", "case", "specimen", "name", "id", "note")
_SUMMING = ("total", "sum", "mean", "average")
_RECORDS, _FACTORS = ("record", "file"), ("record_factor", "file_factor")
_OTHER_NAMES = {"striker_mass": "mass", "striker_velocity": "velocity", "pressure": "peak_pressure"}
_DISPLACEMENT = Parameter("m", "A peak")


@dataclass(frozen=True)
class Test:
    """One row: the arguments of its member and its load, in SI units, without any model error."""

    position: int
    member: dict[str, Any]
    load_class: type[Load]
    load: dict[str, Any]
    measured: float
    predicted: float | None


class TableOfTests:
    """Tests with a measured displacement. An empty cell leaves an input as the study has it."""

    def __init__(self, file: TableFile, setup: Setup, ignore: Sequence[str]) -> None:
        self.file, self._setup, self.cautions = file, setup, list(file.cautions)
        self.member_class: type[Member] = setup.problem.member_class
        self._unread = [column for column in file.columns if all(column is not file.column(name) for name in ignore)]
        self.rebound = file.find("measured_rebound") is not None
        if self.rebound and file.find("measured"):
            raise InputError(f"{file.path}: give measured or measured_rebound. Both come from one test, so keep one.")
        file.column("measured_rebound" if self.rebound else "measured")
        measured = self._take(["measured_rebound", "measured"], _DISPLACEMENT)
        predicted = self._take(["predicted"], _DISPLACEMENT)
        self.of_member = self._inputs(self.member_class.declarations, str)
        self.of_load = self._inputs(setup.problem.load_class.declarations, setup.problem.load_input)
        self._records = self._take(_RECORDS, None)
        self._factors = self._take(_FACTORS, Parameter("", "A factor"))
        self.cautions += unused_columns(file, self._unread, self._names)
        if missing := [row for row, value in zip(file.rows, measured, strict=True) if value is None]:
            self.cautions.append(Caution("not_measured", f"Left out, with no measured peak: {rows_in_words(missing)}."))
        self._record = cache(self._read_record)
        self.tests = [self._test(i, value, predicted[i]) for i, value in enumerate(measured) if value is not None]

    @property
    def _names(self) -> list[str]:
        """Of the inputs that the table could give and does not."""
        problem = self._setup.problem
        of_load = (problem.load_input(key) for key in problem.load_class.declarations if key not in self.of_load)
        return [*(key for key in self.member_class.declarations if key not in self.of_member), *of_load]

    def _column(self, names: Iterable[str]) -> Column | None:
        column = next((c for name in names if (c := self.file.find(name)) and any(c is u for u in self._unread)), None)
        self._unread = [other for other in self._unread if other is not column]
        return column

    def _take(self, names: Iterable[str], declared: Parameter | None) -> list[Any]:
        if (column := self._column(names)) is None:
            return [None] * len(self.file.rows)
        return self.file.arguments(column, declared) if declared else column.cells.tolist()

    def _inputs(self, declarations: Mapping[str, Any], named: Any) -> dict[str, list[Any]]:
        found = {}
        for key, declared in declarations.items():
            others = [other for other, meant in _OTHER_NAMES.items() if meant == key and named is not str]
            if declared is not Recorded.file and (column := self._column([named(key), *others])):
                if key == "model_error" or not isinstance(declared, Parameter | Choice):
                    raise InputError(f"{self.file.path}: {key} cannot change from test to test. Remove that column.")
                found[key] = self.file.arguments(column, declared)
        return found

    def _test(self, i: int, measured: float, predicted: float | None) -> Test:
        problem = self._setup.problem
        of_member, of_load = (
            {k: x[i] for k, x in one.items() if x[i] is not None} for one in (self.of_member, self.of_load)
        )
        stated = _without(problem.member_means, "model_error", *["steel_yield_strength"] * ("grade" in of_member))
        if self._records[i]:
            with self.naming(i):
                load_class, load = Recorded, {"file": self._record(self._records[i]) * [1.0, self._factors[i] or 1.0]}
        else:
            load_class, load = problem.load_class, problem.load_class.revised(problem.load_means, of_load)
        return Test(i, stated | of_member, load_class, _without(load, "model_error"), measured, predicted)

    def _read_record(self, cell: str) -> Values:
        """A file, or with ``FILE#NAME`` those rows of a text file that carry this name."""
        name, _, label = cell.partition("#")
        if not label or name.lower().endswith((".xlsx", ".xlsm")):
            return curve_in(CurveKeys({"path": cell} | self._setup.record_keys, Recorded.file), self.file.path.parent)
        whole = TableFile(path := self.file.path.parent / name)
        rows = next((own for column in whole.columns if (own := whole.rows[column.cells == label]).size), None)
        if rows is None or len(rows) < 2 or np.ptp(np.searchsorted(whole.rows, rows)) >= len(rows):
            raise InputError(f"{path}: has no two or more rows in a run that are called {label!r}.")
        keys = CurveKeys({"path": name, "rows": [int(rows[0]), int(rows[-1])]} | self._setup.record_keys, Recorded.file)
        return read_curve(TableFile(path, keys), keys)

    @contextmanager
    def naming(self, position: int) -> Iterator[None]:
        """Put the file and the row in front of any input error."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.file.path}: row {self.file.rows[position]}: {error}") from None


def labels_of(file: TableFile, position: int) -> dict[str, Any]:
    """A test's name, its row, and its series if it has one."""
    name, series = next(filter(None, map(file.find, NAMES)), None), file.find("series")
    found = {"test": name.cells.iloc[position] if name else str(position + 1), "row": int(file.rows[position])}
    if found["test"].casefold().strip(": ") in _SUMMING:
        raise InputError(f"{file.path}: row {found['row']} is called {found['test']!r}, so it is no test. Remove it.")
    if not series:
        return found
    own = _folded(series.cells.iloc[position])
    return found | {"series": next(cell for cell in series.cells if _folded(cell) == own)}  # as it is first spelt


def _folded(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split()).strip(".")


def unused_columns(file: TableFile, columns: Iterable[Column], names: Sequence[str]) -> list[Caution]:
    """Words only label a test. A column of numbers is told of, and one that is nearly named as an input is refused."""
    unused = []
    for column in (column for column in columns if column.name not in (*NAMES, "series") and not column.is_counter):
        if nearest(column.name, names, 0.85):
            fix = f"{suggest(column.name, names)} If it is no input, leave it out with --ignore."
            raise InputError(f"{file.path}: column {column.heading!r} is not known. {fix}")
        if column.cells.str.fullmatch(NUMBER).any():
            unused.append(repr(column.heading))
    text = f"These columns name no input of the model, and were not used: {', '.join(unused)}."
    return [Caution("unused_column", text)] if unused else []


def rows_in_words(rows: Iterable[int]) -> str:
    numbers = list(map(str, rows))
    return ("rows " if len(numbers) > 1 else "row ") + ", ".join(numbers)


def _without(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in names}
