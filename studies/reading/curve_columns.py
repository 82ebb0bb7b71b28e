"""Which columns of a table hold a curve, by the study's word, their names or their units."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from ...models.errors import InputError
from ..files.column import Column, key_of
from ..files.numerals import NO_VALUE, NUMBER
from ..files.workbook import UNCALCULATED
from ..units.parse import factor, split_reference
from .curve_keys import ColumnKeys, CurveKeys

if TYPE_CHECKING:
    from ..files.read_table import TableFile

_SAME = 0.005  # of a column's range: what rounding may put between one trace in two units
_SAMPLED = 200
_OVERPRESSURE = re.compile(r"over_?pressure|gauge_pressure")


def choose_columns(table: TableFile, keys: CurveKeys) -> list[Column | None]:
    """A column for each quantity, or None for one that has a step."""
    numeric = [column for column in table.every_column if _holds_numbers(column)]
    _refuse_strays(table, keys, numeric)
    first, second = keys.columns
    x = None if first.step else _known(table, first, keys, numeric)
    y = _known(table, second, keys, numeric)

    spare = [column for column in numeric if column is not x and column is not y and not _has_unit(column)]
    if first.step:
        spare = [column for column in spare if not _is_abscissa(column, first)]
    elif x is None:
        _refuse_missing_abscissa(table, keys, numeric, y)
        # With no name or unit to go by, the abscissa comes first, and a quantity is in the one column that is left.
        leads = spare and spare[0] is numeric[0] and (first.name == "time" or _is_abscissa(spare[0], first))
        x = spare.pop(0) if leads or (y and len(spare) == 1) else None
    if y is None and len(spare) == 1 and (x or first.step):
        y = spare[0]

    for column, told in ((x, first), (y, second)):
        if column is None and not told.step:
            free = [column for column in numeric if column is not x and column is not y] or numeric
            raise _undecided(table, told, keys, free, "no column has the name or a unit of")
    if x is y:
        raise InputError(f"{table.path}: one column cannot be both the {first.name} and the {second.name}.")
    return [x, y]


def _is_abscissa(column: Column, first: ColumnKeys) -> bool:
    return column.name in (first.name, "x", "x_value")


def _refuse_missing_abscissa(table: TableFile, keys: CurveKeys, numeric: list[Column], y: Column | None) -> None:
    first, second = keys.columns
    empty = [column for column in table.columns if _is_abscissa(column, first) and (column.cells == "").all()]
    if empty or len(numeric) == 1:
        problem = f"{empty[0].label} is empty" if empty else "there is only one column of numbers"
        settings = [f'{first.name}.step = "… {first.si_unit}"']
        settings += [] if second.unit or (y and _fits(y, second)) else [f'{second.name}.unit = "…"']
        raise InputError(
            f"{table.path}: row {table.rows[0]}: {problem}, so the {first.name} is missing. Add it, or give its step "
            f"from row to row: {keys.declared.written_with(*settings)}."
        )


def unit_of(column: Column, told: ColumnKeys) -> str | None:
    """The unit that the file gives a column. A heading may be nothing but one."""
    if column.unit is None and column.heading and _size(column.heading, told):
        return column.heading
    return column.unit


def _size(unit: str | None, told: ColumnKeys) -> float:
    """What a unit is in the quantity's SI unit, or zero if it is not one of that quantity."""
    try:
        return factor(split_reference(unit)[0], told.si_unit) if unit else 0.0
    except InputError:
        return 0.0


def _fits(column: Column, told: ColumnKeys) -> bool:
    return bool(_size(unit_of(column, told), told))


def _has_unit(column: Column) -> bool:
    return not column.is_pure_number or split_reference(column.unit or "")[1] is not None


def _holds_numbers(column: Column) -> bool:
    cells = column.cells[column.cells != NO_VALUE]
    sample = cells.iloc[:: 1 + len(cells) // _SAMPLED]
    return 2 * sum(bool(NUMBER.fullmatch(cell)) or cell == UNCALCULATED for cell in sample) > len(sample)


def _refuse_strays(table: TableFile, keys: CurveKeys, numeric: list[Column]) -> None:
    """A number with no heading may be half of one that a separator split, unless the file has no headings at all."""
    all_by_place = all(isinstance(told.column, int) or told.step for told in keys.columns)
    needed = sum(not told.step for told in keys.columns)
    headed = any(column.heading for column in numeric) and len(numeric) > needed and not all_by_place
    for column in table.every_column:
        if any(column is other for other in numeric):
            stray = headed and any(other.unit for other in numeric)
        else:
            stray = bool(numeric) and column.place > numeric[-1].place and column.cells.str.fullmatch(NUMBER).any()
        if stray:
            table.refuse_unheaded(column)
    bare_pair = table.separator == "," and len(numeric) == 2 and not numeric[1].heading
    if bare_pair and keys.columns[0].step and all(c.cells.str.fullmatch(r"[-+]?\d*").all() for c in numeric):
        raise table.error(numeric[1], 0, "may be the decimals of the number before it. Write points for decimals.")


def _known(table: TableFile, told: ColumnKeys, keys: CurveKeys, numeric: list[Column]) -> Column | None:
    """The column that the study names, or else that has the quantity's name, or else its dimension."""
    if told.column is not None:
        return _asked_for(table, told, keys)
    named = [column for column in table.columns if told.name in (column.name, key_of(column.heading))]
    if told.name == "pressure":
        named += [column for column in table.columns if _OVERPRESSURE.fullmatch(column.name)]
    named = [column for column in named if (column.cells != "").any()]
    found = named or [column for column in table.columns if _fits(column, told) and (column.cells != "").any()]
    if len(found) < 2:
        return found[0] if found else None
    if all(_fits(column, told) for column in found) and (one := _one_trace(table, told, found)):
        return one
    raise _undecided(table, told, keys, found, "several columns could be")


def _one_trace(table: TableFile, told: ColumnKeys, columns: list[Column]) -> Column | None:
    """The finest of columns that differ only in their unit, or as overpressure does from absolute pressure."""
    traces = np.array([table.numbers(column) * _size(unit_of(column, told), told) for column in columns])
    marked = [bool(_OVERPRESSURE.search(c.name)) or split_reference(c.unit or "")[1] == "gauge" for c in columns]
    if not any(marked) and len({unit_of(c, told) for c in columns}) < len({c.heading for c in columns}):
        return None  # two gauges, however alike
    differences = traces - traces[np.argmax(marked)]
    allowed = _SAME * np.ptp(traces[0])
    same = np.abs(differences).max(axis=1) <= allowed
    offset = (np.ptp(differences, axis=1) <= 2 * allowed) & any(marked) & ~np.array(marked)
    if not (same | offset).all():
        return None
    return columns[max(np.flatnonzero(same), key=lambda i: len(np.unique(traces[i])))]


def _asked_for(table: TableFile, told: ColumnKeys, keys: CurveKeys) -> Column:
    text = str(told.column).strip()
    found = [column for column in table.columns if column.heading == text]
    if isinstance(told.column, int):
        if found and found[0].place != told.column:
            problem = (
                f'one column is headed {text}, and another may be number {text}. Quote the heading, as in "{text}"'
            )
            raise InputError(f"{table.path}: row {table.layout.heading_row}: {problem}.", key=f"{told.name}.column")
        found = [column for column in table.every_column if column.place == told.column]
    else:
        spellings = zip(table.columns, table.headings(), strict=True)
        found = found or [c for c, full in spellings if key_of(text) in (key_of(c.heading), key_of(full), c.name)]
    if len(found) != 1:
        problem = f"{'several columns are' if found else 'no column is'} {told.column!r}, which is to be"
        choices = found or [column for column in table.every_column if _holds_numbers(column)]
        raise _undecided(table, told, keys, choices, problem)
    return found[0]


def _undecided(table: TableFile, told: ColumnKeys, keys: CurveKeys, choices: list[Column], problem: str) -> InputError:
    names = [
        f'"{column.heading}"' if [c.heading for c in table.columns].count(column.heading) == 1 else str(column.place)
        for column in choices
    ]
    settings = [f"{told.name}.column = {names[0] if names else '…'}"]
    if not told.unit and not any(_fits(column, told) for column in choices):
        settings.append(f'{told.name}.unit = "…"')
    if not table.columns:
        problem = "the table has no headings to show"
    return InputError(
        f"{table.path}: row {table.layout.heading_row or table.rows[0]}: {problem} the {told.name}. Choose among "
        f"{', '.join(names[:12])}, as in {keys.declared.written_with(*settings)}."
    )
