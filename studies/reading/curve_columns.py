"""Which columns of a table hold a curve, by the study's word, their names or their units."""

import re

import numpy as np

from ...models.errors import InputError
from ..files.column import Column, key_of
from ..files.numerals import NO_VALUE, NUMBER, is_number
from ..files.read_table import TableFile
from ..units.parse import factor, split_reference
from .curve_keys import ColumnKeys, CurveKeys

_ROUNDING = 0.005  # of a column's range: what rounding may put between one trace in two units
_SAMPLED = 200
_OVERPRESSURE = re.compile(r"over_?pressure|gauge_pressure")


def choose_columns(table: TableFile, keys: CurveKeys) -> list[Column | None]:
    """A column for each quantity, or None for one that has a step."""
    numeric = [column for column in table.every_column if _holds_numbers(column)]
    _refuse_strays(table, keys, numeric)
    first, second = keys.columns
    x = None if first.step else _identify(table, first, keys, numeric)
    y = _identify(table, second, keys, numeric)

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

    for column, spec in ((x, first), (y, second)):
        if column is None and not spec.step:
            free = [column for column in numeric if column is not x and column is not y] or numeric
            raise _undecided(table, spec, keys, free, "no column has the name or a unit of")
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
        if not second.unit and not (y and _unit_fits(y, second)):
            settings.append(f'{second.name}.unit = "…"')
        raise InputError(
            f"{table.path}: row {table.rows[0]}: {problem}, so the {first.name} is missing. Add it, or give its step "
            f"from row to row: {keys.declared.written_with(*settings)}."
        )


def unit_of(column: Column, spec: ColumnKeys) -> str | None:
    """The unit that the file gives a column. A heading may be nothing but one."""
    if column.unit is None and column.heading and size_of(column.heading, spec):
        return column.heading
    return column.unit


def size_of(unit: str | None, spec: ColumnKeys) -> float:
    """What a unit is in the quantity's SI unit, or zero if it is not one of that quantity."""
    try:
        return factor(split_reference(unit)[0], spec.si_unit) if unit else 0.0
    except InputError:
        return 0.0


def _unit_fits(column: Column, spec: ColumnKeys) -> bool:
    return bool(size_of(unit_of(column, spec), spec))


def _has_unit(column: Column) -> bool:
    return not column.is_pure_number or split_reference(column.unit or "")[1] is not None


def _holds_numbers(column: Column) -> bool:
    cells = column.cells[column.cells != NO_VALUE]
    sample = cells.iloc[:: 1 + len(cells) // _SAMPLED]
    return 2 * sum(map(is_number, sample)) > len(sample)


def _refuse_strays(table: TableFile, keys: CurveKeys, numeric: list[Column]) -> None:
    """A number with no heading may be half of one that a separator split, unless the file has no headings at all."""
    all_by_place = all(isinstance(spec.column, int) or spec.step for spec in keys.columns)
    needed = sum(not spec.step for spec in keys.columns)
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


def _identify(table: TableFile, spec: ColumnKeys, keys: CurveKeys, numeric: list[Column]) -> Column | None:
    """The column that the study names, or else that has the quantity's name, or else its dimension."""
    if spec.column is not None:
        return _named_by_study(table, spec, keys)
    named = [column for column in table.columns if spec.name in (column.name, key_of(column.heading))]
    if spec.name == "pressure":
        named += [column for column in table.columns if _OVERPRESSURE.fullmatch(column.name)]
    named = [column for column in named if (column.cells != "").any()]
    found = named or [column for column in table.columns if _unit_fits(column, spec) and (column.cells != "").any()]
    if len(found) < 2:
        return found[0] if found else None
    if all(_unit_fits(column, spec) for column in found) and (one := _finest_duplicate(table, spec, found)):
        return one
    raise _undecided(table, spec, keys, found, "several columns could be")


def _finest_duplicate(table: TableFile, spec: ColumnKeys, columns: list[Column]) -> Column | None:
    """The finest of columns that differ only in their unit, or as overpressure does from absolute pressure."""
    traces = np.array([table.numbers(column) * size_of(unit_of(column, spec), spec) for column in columns])
    marked = [bool(_OVERPRESSURE.search(c.name)) or split_reference(c.unit or "")[1] == "gauge" for c in columns]
    if not any(marked) and len({unit_of(c, spec) for c in columns}) < len({c.heading for c in columns}):
        return None  # two gauges, however alike
    differences = traces - traces[np.argmax(marked)]
    allowed = _ROUNDING * np.ptp(traces[0])
    same = np.abs(differences).max(axis=1) <= allowed
    offset = (np.ptp(differences, axis=1) <= 2 * allowed) & any(marked) & ~np.array(marked)
    if not (same | offset).all():
        return None
    return columns[max(np.flatnonzero(same), key=lambda i: len(np.unique(traces[i])))]


def _named_by_study(table: TableFile, spec: ColumnKeys, keys: CurveKeys) -> Column:
    text = str(spec.column).strip()
    found = [column for column in table.columns if column.heading == text]
    if isinstance(spec.column, int):
        if found and found[0].place != spec.column:
            problem = f"one column is headed {text}, and another may be number {text}"
            problem += f'. Quote the heading, as in "{text}"'
            raise InputError(f"{table.path}: row {table.layout.heading_row}: {problem}.", key=f"{spec.name}.column")
        found = [column for column in table.every_column if column.place == spec.column]
    else:
        spellings = zip(table.columns, table.headings(), strict=True)
        found = found or [c for c, full in spellings if key_of(text) in (key_of(c.heading), key_of(full), c.name)]
    if len(found) != 1:
        problem = f"{'several columns are' if found else 'no column is'} {spec.column!r}, which is to be"
        choices = found or [column for column in table.every_column if _holds_numbers(column)]
        raise _undecided(table, spec, keys, choices, problem)
    return found[0]


def _undecided(table: TableFile, spec: ColumnKeys, keys: CurveKeys, choices: list[Column], problem: str) -> InputError:
    headings = [column.heading for column in table.columns]
    names = [f'"{column.heading}"' if headings.count(column.heading) == 1 else str(column.place) for column in choices]
    settings = [f"{spec.name}.column = {names[0] if names else '…'}"]
    if not spec.unit and not any(_unit_fits(column, spec) for column in choices):
        settings.append(f'{spec.name}.unit = "…"')
    if not table.columns:
        problem = "the table has no headings to show"
    return InputError(
        f"{table.path}: row {table.layout.heading_row or table.rows[0]}: {problem} the {spec.name}. Choose among "
        f"{', '.join(names[:12])}, as in {keys.declared.written_with(*settings)}."
    )
