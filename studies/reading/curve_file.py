"""A curve from a table: a pressure record, or force against displacement. Only the study corrects a number."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...models.errors import InputError
from ...models.parameters import PointError, Values
from ..files.column import Column
from ..files.numerals import NO_VALUE
from ..files.read_table import IN_THE_STUDY, TableFile
from ..units.parse import factor, split_reference, to_si_if_known
from .curve_columns import choose_columns, size_of, unit_of
from .curve_keys import ColumnKeys, CurveKeys


def curve_in(keys: CurveKeys, folder: Path) -> Values:
    """The curve that a study names or holds."""
    return read_curve(TableFile(IN_THE_STUDY if keys.path is None else folder / keys.path, keys, text=keys.text), keys)


def read_curve(table: TableFile, keys: CurveKeys) -> Values:
    """The (point, 2) values in SI units."""
    columns = choose_columns(table, keys)
    present = np.all([column.cells != NO_VALUE for column in columns if column], axis=0)
    columns = [replace(column, cells=column.cells[present]) if column else None for column in columns]
    rows = table.rows[present]
    if len(rows) < 2:
        raise InputError(f"{table.path}: row {table.rows[0]}: a curve needs two or more rows of numbers.")
    pairs = list(zip(columns, keys.columns, strict=True))
    _refuse_missing_units(table, keys, pairs)
    if keys.columns[0].step:
        _refuse_gaps(table)
    points = np.column_stack([_values(table, column, spec, keys, len(rows)) for column, spec in pairs])
    first = keys.columns[0]
    if keys.declared.from_origin and first.zero is not None and (points[:, 0] > 0).any():
        behind = int(np.argmax(points[:, 0] > 1e-12 * abs(first.zero)))  # the study says that the curve starts later
        points[:behind] = 0.0
    try:
        return keys.declared.accept(points)
    except PointError as error:
        index, x = error.index, points[:, 0]
        if columns[0] and index and x[index] < x[index - 1]:
            problem = f"runs backwards. {_if_backwards(table, keys, x, rows, index)}"
            raise table.error(columns[0], index, problem) from None
        past_peak = index > np.abs(points[:, 1]).argmax()
        fix = f" To stop before it: {keys.with_rows(rows[:index])}." if past_peak else ""
        raise InputError(f"{table.path}: row {rows[index]}: this point {error.problem}{fix}") from None


def _if_backwards(table: TableFile, keys: CurveKeys, x: Values, rows: Any, index: int) -> str:
    if x[-1] < x[0] and 2 * (np.diff(x) <= 0).sum() > len(x):
        turned = keys.declared.written_with(f"{keys.columns[0].name}.scale = -1")
        return f"If it is counted the other way: {turned}. Or sort the rows."
    rising = keys.with_rows(rows[:index])
    if any(rows[index] == block[0] for block in table.layout.blocks):
        return f"The headings repeat above it, so another curve may start here. To take the first: {rising}."
    return f"Sort the rows, take out any loop or jitter, or keep only the rising part: {rising}."


def _refuse_gaps(table: TableFile) -> None:
    """Where rows are counted to give the time, one that is missing would move all that follow."""
    for block in table.layout.blocks:
        spacing = np.diff(block)
        if spacing.size and (gaps := np.flatnonzero(spacing > spacing.min())).size:
            raise InputError(
                f"{table.path}: row {block[gaps[0]] + 1}: holds no reading, though each row is a step. Fill it in if "
                "a reading is missing, or else remove the row."
            )


def _refuse_missing_units(table: TableFile, keys: CurveKeys, pairs: list[tuple[Column | None, ColumnKeys]]) -> None:
    bare = [(column, spec) for column, spec in pairs if column and not spec.unit and unit_of(column, spec) is None]
    if bare:
        column, spec = bare[0]
        problem = "has no unit" if table.columns else "the table has no headings, and so no units"
        setting = keys.declared.written_with(*(f'{spec.name}.unit = "…"' for _, spec in bare))
        fix = f"Head the column {spec.name} [unit], or say it in the study: {setting}."
        raise table.heading_error(column, f"{problem}. {fix}")


def _values(table: TableFile, column: Column | None, spec: ColumnKeys, keys: CurveKeys, count: int) -> Values:
    if column is None:
        return np.arange(count, dtype=np.float64) * (spec.step or 0.0) - (spec.zero or 0.0)
    size, readings = _unit_size(table, column, spec, keys), table.numbers(column)
    if (missing := np.flatnonzero(np.isnan(readings))).size:
        good = np.flatnonzero(~np.isnan(readings))
        at_an_end = len(good) > 1 and (np.diff(good) == 1).all()
        fix = f", or leave it out: {keys.with_rows(column.cells.index[good])}" if at_an_end else ", or remove the row"
        raise table.error(column, missing[0], f"is not a number. Fill it in{fix}.")
    values = readings * size * spec.scale - (spec.zero or 0.0)
    values[values.argmax() :] -= spec.shift_after_peak
    return values


def _unit_size(table: TableFile, column: Column, spec: ColumnKeys, keys: CurveKeys) -> float:
    """One of the column's unit in SI units. The study's unit stands in for one that is missing or unknown."""
    written = unit_of(column, spec)
    unit = split_reference(spec.unit or written or "")[0]
    try:
        size = factor(unit, spec.si_unit)
    except InputError as error:
        setting = keys.declared.written_with(f'{spec.name}.unit = "…"', f"{spec.name}.scale = …")
        fix = "" if column.unit and not column.is_pure_number else f" Or say what a reading stands for: {setting}."
        raise table.heading_error(column, f"{error}{fix}") from None
    if spec.unit and written and _contradicts(written, size, spec):
        problem = f"is in {written}, but the study gives {spec.name}.unit as {spec.unit}. Correct one of them."
        raise table.heading_error(column, problem)
    absolute = next((unit for unit in (spec.unit, written) if unit and split_reference(unit)[1] == "absolute"), None)
    if absolute and spec.zero is None:
        setting = keys.declared.written_with(f'{spec.name}.zero = "… {unit}"')
        problem = f"{absolute} is an absolute pressure, and the load is the overpressure. Give the ambient pressure"
        raise table.heading_error(column, f"{problem}: {setting}. The first reading is {column.cells.iloc[0]}.")
    return size


def _contradicts(written: str, size: float, spec: ColumnKeys) -> bool:
    """Whether the file gives another unit than the study. A pure number or an unknown unit contradicts nothing."""
    known = to_si_if_known(split_reference(written)[0])
    return bool(known and known[1]) and not math.isclose(size_of(written, spec), size)
