"""The table [damage]: levels written out, a published set by name, or a file of the user's own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...models.base.member import Member
from ...models.definition.damage import Levels
from ...models.definition.named_limits import limit_set
from ...models.errors import InputError
from ...models.parameters import Parameter, suggest
from ..units.parse import quantity
from .schema import MAX_LEVELS
from .variables import error_context

_NO_LIMIT = ("", "-", "–", "n/a", "N/A")


def read_damage(table: Mapping[str, Any], member: Member, folder: Path) -> Levels | str:
    """The member's argument `damage`."""
    criteria = member.criteria()
    name = table.get("limits")
    if not (isinstance(name, str) or (isinstance(name, dict) and "text" in name)):
        levels = {level: _written_level(level, limits, criteria) for level, limits in table.items()}
    elif len(table) > 1:
        raise InputError("limits gives all the levels. Remove the others, or write them all out.", key="limits")
    elif isinstance(name, str) and "." not in name:
        return limit_set(name).name
    else:
        levels = _levels_in(name, folder, criteria)
    if len(levels) > MAX_LEVELS:
        raise InputError(f"There are {len(levels)} damage levels, and the limit is {MAX_LEVELS}. Keep fewer.")
    return levels


def _written_level(level: str, limits: Any, criteria: Mapping[str, Parameter]) -> dict[str, Any]:
    if not isinstance(limits, dict):
        raise InputError(f"This must be a table of keys and values, not {limits!r}.", key=level)
    read = dict(limits)
    for name in limits.keys() & criteria.keys():  # the member refuses the others
        with error_context(f"{level}.{name}"):
            read[name] = quantity(limits[name], criteria[name].unit)
    return read


def _levels_in(entry: Any, folder: Path, criteria: Mapping[str, Parameter]) -> Levels:
    """A row for each level, and a column for each limit. An empty cell sets none."""
    from ..files.numerals import NUMBER
    from ..files.read_table import TableFile  # pandas is slow to import

    file = TableFile.named(entry, folder)
    names = file.column("level")
    if (wrong := (names.cells.duplicated() | (names.cells == "")).to_numpy()).any():
        raise file.error(names, int(wrong.argmax()), "is no new name. Give each level one row, with its own name.")
    levels: dict[str, dict[str, float]] = {level: {} for level in names.cells}
    for column in file.columns:
        if column.name not in criteria:
            if column.name == "level" or not column.cells.str.fullmatch(NUMBER).any():  # a remark
                continue
            raise file.heading_error(column, f"this member has no such limit. {suggest(column.name, criteria)}")
        values = file.numbers(column) * file.scale_to_si(column, criteria[column.name].unit)
        if (words := np.isnan(values) & ~column.cells.isin(_NO_LIMIT).to_numpy()).any():
            raise file.error(column, int(words.argmax()), "is not a number. Leave the cell empty for no limit.")
        for limits, value in zip(levels.values(), values, strict=True):
            limits |= {} if np.isnan(value) else {column.name: float(value)}
    return levels
