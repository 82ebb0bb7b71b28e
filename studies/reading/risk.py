"""The [risk] table: a file of scenarios, or of an exceedance curve."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ...models.cautions import Caution
from ...models.errors import InputError
from ...models.loads.load import Load
from ...models.parameters import Choice, Parameter, Values, suggest
from ...models.subclass_checks import nearest
from ..files.column import Column, key_of
from ..files.numerals import NUMBER
from ..files.read_table import TableFile
from ..problem.hazard import Hazard
from ..problem.problem import LOAD, Problem
from ..units.parse import to_si, to_si_if_known
from .schema import MAX_SCENARIOS, Risk

_NAMES = ("scenario", "name", "case", "event", "id", "description")
_FREQUENCY = re.compile(r"(?:(annual|yearly)_)?(?:exceedance_)?freq(?:uency)?(?:_of_exceedance)?(?:[_,]+(.+))?")
_PER_YEAR = re.compile(r"(?:(?:1|events?)?_?(?:/|per)_?(?:yr|year|y|a|annum)|(?:yr|year|y|a)(?:\^|\*\*)?[_−⁻][1¹])\.?")
_ON_THE_MEMBER = Caution(
    "pressures_on_member",
    'The pressures of [risk] are taken as those on the member. If they are side-on, write shape = "side_on" in [load]: '
    'reflection at least doubles them. If not, write shape = "triangular".',
)
_RAREST = 4.75  # the standard score up to which a scenario's scatter must be possible


class RiskTable:
    """The rows of the file, as arguments of the load in SI units. An empty cell leaves its key out."""

    def __init__(self, settings: Risk, load: type[Load], folder: Path) -> None:
        if (settings.scenarios is None) == (settings.exceedance is None):
            raise InputError('Give scenarios = "FILE" or exceedance = "FILE", and not both.', key="scenarios")
        self.is_curve, self._load = settings.exceedance is not None, load
        self.file = file = TableFile.named(settings.exceedance if self.is_curve else settings.scenarios, folder)
        if len(file.rows) > MAX_SCENARIOS:
            raise InputError(f"{file.path}: has over {MAX_SCENARIOS:,} rows. Merge scenarios of nearly the same load.")
        self._frequency_column, self.frequency = self._frequencies()
        self._columns: dict[str, Column] = {}
        self._cells: dict[str, list[Any]] = {}
        self._unused = [c for c in file.columns if c is not self._frequency_column and not self._took(c)]
        if not any(isinstance(load.declarations[key], Parameter) for key in self._cells):
            keys = ", ".join(load.size_keys)
            raise InputError(f"{file.path}: no column gives the size of a {load.name} load. Choose from: {keys}.")
        cells = (dict(zip(self._cells, row, strict=True)) for row in zip(*self._cells.values(), strict=True))
        self.rows = [{key: value for key, value in row.items() if value is not None} for row in cells]
        self.names = self._names()

    def _frequencies(self) -> tuple[Column, Values]:
        file = self.file
        found = [(column, match) for column in file.columns if (match := _FREQUENCY.fullmatch(column.name))]
        if len(found) != 1:
            raise InputError(f"{file.path}: needs one column frequency [1/yr], and has {len(found)}.")
        column, match = found[0]
        unit = key_of(column.unit or match[2] or ("1/yr" if match[1] else ""))
        if not _PER_YEAR.fullmatch(unit):
            raise file.heading_error(column, "must be per year, and say so: write it as frequency [1/yr].")
        frequency = file.required_numbers(column)
        if (frequency < 0).any():
            raise file.error(column, int(np.argmax(frequency < 0)), "is negative. A frequency is zero or more.")
        if not frequency.any():
            raise file.heading_error(column, "is zero in every row. Show more digits, or write them as in 2e-5.")
        return column, frequency

    def _took(self, column: Column) -> bool:
        """Read a column, if it is named after a key of the load."""
        declarations = self._load.declarations
        key = "peak_pressure" if column.name == "pressure" else column.name.removeprefix(LOAD)
        key = key.replace("stand_off", "standoff")
        if key not in declarations:
            if nearest(key, declarations, 0.8):
                raise self.file.heading_error(column, f"is no key of this load. {suggest(key, declarations)}")
            return False
        if key in self._cells:
            raise self.file.heading_error(column, f"gives {key} a second time. Keep one.")
        if not isinstance(declared := declarations[key], Parameter | Choice):
            raise self.file.heading_error(column, "cannot change from row to row. Give it in [load].")
        self._columns[key], self._cells[key] = column, self.file.arguments(column, declared)
        return True

    def _names(self) -> list[str]:
        named = next(filter(None, map(self.file.find, _NAMES)), None)
        named = named or next((c for c in self._unused if c.cells.str.match(r"[^\W\d]").all()), None)
        self._unused = [column for column in self._unused if column is not named]
        names = named.cells.tolist() if named else [""] * len(self.rows)
        repeated = {name for name, count in zip(*np.unique(names, return_counts=True), strict=True) if count > 1}
        return [
            f"row {row}" if not name else f"{name} (row {row})" if name in repeated else name
            for name, row in zip(names, self.file.rows, strict=True)
        ]

    def rarest(self) -> list[tuple[str, dict[str, Any]]]:
        """Of each kind of row the rarest, in that order: its name, and its values as [load] would give them."""
        units, found = {key: getattr(declared, "unit", "") for key, declared in self._load.declarations.items()}, {}
        for i in reversed(np.argsort(-self.frequency, kind="stable")):
            found.setdefault(_kind_of(self.rows[i]), i)
        return [
            (self.names[i], {key: f"{x!r} {units[key]}" if units[key] else x for key, x in self.rows[i].items()})
            for i in found.values()
        ]

    def hazard(self, problem: Problem, *, named_shape: bool) -> Hazard:
        """The scenarios, once each is seen to give a load together with the study's [load]."""
        numeric = [key for key in self._cells if isinstance(self._load.declarations[key], Parameter)]
        columns = {key: np.array(self._cells[key], dtype=float) for key in numeric}
        numbers: dict[tuple[Any, ...], int] = {}
        kinds, kind = [], np.empty(len(self.rows), dtype=int)
        for i, row in enumerate(self.rows):
            if (choices := _kind_of(row)) not in numbers:
                numbers[choices] = len(kinds)
                stated = {k: v for k, v in problem.load_means.items() if k in row or k not in self._cells}
                kinds.append(self._load.revised(stated, row))
            kind[i] = numbers[choices]
        self._refuse_unread_sizes(kinds)
        hazard = Hazard(tuple(self.names), self.frequency, columns, tuple(kinds), kind, self.is_curve)
        loads = [self._loads(hazard, own, rows) for rows, own in hazard.by_kind(problem, np.arange(len(kind)))]
        self._refuse_impossible_scatter(problem, columns)
        on_member = [_ON_THE_MEMBER] if "peak_pressure" in columns and not named_shape else []
        hazard = replace(hazard, cautions=(*on_member, *self._cautions(problem, kinds)))
        return self._as_curve(hazard, loads[0]) if self.is_curve else hazard

    def _error(self, position: int, problem: str) -> InputError:
        return InputError(f"{self.file.path}: row {self.file.rows[position]}: {problem}")

    def _loads(self, hazard: Hazard, problem: Problem, rows: np.ndarray) -> Load:
        try:
            loads = problem.load(hazard.means(problem, rows))
        except InputError as error:
            raise self._error(rows[0 if error.samples is None else np.argmax(error.samples)], str(error)) from None
        if not loads.has_magnitude:
            needs = " and its ".join(axis.long_name for axis in (loads.diagram.intensity, loads.diagram.sweep))
            raise self._error(rows[0], f"a load needs its {needs}. Give them in this row, or in [load].")
        return loads

    def _refuse_unread_sizes(self, kinds: list[dict[str, Any]]) -> None:
        """A pressure under another heading would leave every scenario with the pressure of [load]."""
        for key, declared in self._load.declarations.items():
            sizes = declared.required or key in self._load.alternatives
            if sizes and isinstance(declared, Parameter) and key not in self._cells and key in kinds[0]:
                for column in self._unused:
                    if (unit := to_si_if_known(column.unit or "")) and unit[1] == to_si(declared.unit)[1]:
                        fix = f"If it is the {key}, call it that. If not, remove it."
                        raise self.file.heading_error(column, f"is no key of this load. {fix}")

    def _refuse_impossible_scatter(self, problem: Problem, columns: Mapping[str, Values]) -> None:
        for key, column in columns.items():
            variable, declared = problem.variables.get(problem.load_input(key)), self._load.declarations[key]
            if variable and variable.distribution and isinstance(declared, Parameter):
                ends = variable.distribution.from_score([[-_RAREST], [_RAREST]]) * column / variable.stated
                if (impossible := ~declared.admits(ends).all(axis=0) & ~np.isnan(column)).any():
                    text = f"with the scatter that [load] gives it, this {key} is not always {declared.range}."
                    raise self._error(int(impossible.argmax()), f"{text} Narrow that scatter.")

    def _cautions(self, problem: Problem, kinds: list[dict[str, Any]]) -> Iterator[Caution]:
        yield from self.file.cautions
        for column in self._unused:
            if column.cells.str.fullmatch(NUMBER).any():
                text = f"The column {column.heading!r} of {self.file.path} names no key of the load, and was not used."
                yield Caution("unused_column", text)
        scattered = [key for key in problem.load_means if problem.load_input(key) in problem.inputs.names]
        for key in scattered:
            if not any(key in kind for kind in kinds):
                text = f"The scatter of {key} is not in the annual risk, as the table gives the load by other keys."
                yield Caution("scatter_unused", text)
            elif self.is_curve and key in self._cells:
                yield Caution(
                    "scatter_counted_twice",
                    f"The risk adds the scatter of {key} to the exceedance curve. If the curve holds that scatter "
                    "already, as most do, it counts twice: give a fixed value in [load].",
                )

    def _as_curve(self, hazard: Hazard, loads: Load) -> Hazard:
        """The points in the order of their loads. Each scenario is named by its range, as the file writes it."""
        if len(hazard.kinds) > 1:
            text = "the points of a curve must all have the same keys and choices. Fill in its cells, or use scenarios."
            raise self._error(int(np.argmax(hazard.kind > 0)), text)
        if len(self.rows) < 2:
            raise InputError(f"{self.file.path}: a curve needs at least two points. For one load, use scenarios.")
        sizes = np.array([np.broadcast_to(size, len(self.rows)) for size in (loads.dose, loads.severity)])
        order, rows = np.lexsort(sizes), self.file.rows
        for before, i in pairwise(order):
            if (sizes[:, before] == sizes[:, i]).all():
                raise self._error(i, f"has the same load as row {rows[before]}. Keep one of them.")
            if self.frequency[i] > self.frequency[before]:
                raise self._error(
                    i,
                    f"the curve rises: this load is exceeded more often than the smaller one of row {rows[before]}. "
                    'If these are the frequencies of separate events, write scenarios = "FILE".',
                )
        columns = {key: column[order] for key, column in hazard.columns.items()}
        key = next(key for key in (*self._load.size_keys, *columns) if key in columns and np.ptp(columns[key]))
        column = self._columns[key]
        ends, unit = column.cells.to_numpy()[order], f" {column.unit}" * (not column.is_pure_number)
        names = (*(f"{low} to {high}{unit}" for low, high in pairwise(ends)), f"beyond {ends[-1]}{unit}")
        names = names if len(set(names)) == len(names) else tuple(self.names[i] for i in order)
        return replace(hazard, names=names, stated=self.frequency[order], columns=columns)


def _kind_of(row: Mapping[str, Any]) -> tuple[Any, ...]:
    """Its keys and its choices."""
    return tuple(key if isinstance(value, float) else (key, value) for key, value in row.items())
