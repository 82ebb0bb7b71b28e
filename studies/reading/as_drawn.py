"""Inputs as a drawing gives them, turned into plain ones: a grade of steel, and bars by size and spacing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...models.components.bars import Bars
from ...models.components.names import Grade, grade_of, nominal_strength
from ...models.declared import Declared
from ...models.errors import InputError
from ...models.parameters import Parameter
from .variables import error_context, read_variable

# JCSS Probabilistic Model Code, Part 3.
_ROLLED_COV, _ROLLED_MARGIN, _ROLLED_RATE_EFFECT, _ROLLED_UP_TO = 0.07, 1.75, 20e6, 380e6  # its margin is 1.5 to 2
_BARS_ABOVE_NOMINAL, _BARS_STD = 60e6, 30e6


def spelled_out(table: Mapping[str, Any], owner: type[Declared]) -> dict[str, Any]:
    """The table [member], with the strength that a grade stands for and the area of drawn bars."""
    plain = dict(table)
    for key, entry in table.items():
        with error_context(key):
            if isinstance(declared := owner.declarations[key], Bars):
                plain[key] = _areas(entry, declared, table, owner)
            elif isinstance(declared, Grade) and "steel_yield_strength" not in table:
                if table.get("static_increase", 1) != 1:
                    raise InputError(
                        "In a study a grade gives the mean strength, so static_increase would count that twice. "
                        "Remove it, or give the nominal steel_yield_strength."
                    )
                plain["steel_yield_strength"] = _strength(declared.accept(entry))
    return plain


def _strength(grade: str) -> dict[str, Any]:
    nominal = nominal_strength(grade)
    if grade_of(grade)["product"] == "bars":
        return {"distribution": "normal", "mean": f"{nominal + _BARS_ABOVE_NOMINAL} Pa", "std": f"{_BARS_STD} Pa"}
    mean = nominal * np.exp(_ROLLED_COV * _ROLLED_MARGIN) - _ROLLED_RATE_EFFECT if nominal <= _ROLLED_UP_TO else nominal
    return {"distribution": "lognormal", "mean": f"{mean} Pa", "cov": _ROLLED_COV}


def _areas(entry: Any, bars: Bars, table: Mapping[str, Any], owner: type[Declared]) -> Any:
    """Bars may stand wherever an area does: as a mean, or at the end of a design range."""
    if isinstance(entry, dict):
        return {key: _areas(item, bars, table, owner) for key, item in entry.items()}
    if isinstance(entry, list):
        return [_areas(item, bars, table, owner) for item in entry]
    if not bars.is_drawn(entry):
        return entry
    if not isinstance(declared := owner.declarations.get("width"), Parameter):
        return f"{bars.area(entry, 1.0)} {bars.unit}"
    try:
        width = read_variable(table["width"], declared)
    except InputError:
        return f"1 {bars.unit}"  # the width is refused in its turn
    if width.design and bars.area(entry, 1.0) != bars.area(entry, 2.0):
        raise InputError("Spaced bars would not follow the design range of the width. Give their number, as 4 x 20 mm.")
    return f"{bars.area(entry, width.mean)} {bars.unit}"
