"""What a study says of a file that holds a curve, where the file does not say it itself."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from ...models.errors import InputError
from ...models.parameters import Points, suggest
from ..units.parse import factor, quantity, split_reference
from .variables import error_context


@dataclass(frozen=True)
class ColumnKeys:
    """One quantity of a curve, in SI units. Its values are the readings times `scale`, less the zero."""

    name: str
    si_unit: str
    column: str | int | None = None
    """A heading, or a place counted from 1."""
    unit: str | None = None
    scale: float = 1.0
    zero: float | None = None
    shift_after_peak: float = 0.0
    step: float | None = None
    """From one row to the next, in the place of a column."""

    @classmethod
    def of(cls, name: str, si_unit: str, entry: Any, *, first: bool) -> Self:
        if not isinstance(entry, dict):
            raise InputError(f'Say what this is, as in {name}.column = "…" or {name}.unit = "{si_unit}".')
        _refuse_unknown(entry, ["column", "unit", "scale", "zero", "step" if first else "shift_after_peak"])
        if "step" in entry and (others := entry.keys() & {"column", "unit", "scale"}):
            raise InputError("A step takes the place of a column. Leave one of them out.", key=min(others))
        values = {}
        for key, value in entry.items():
            with error_context(key):
                values[key] = _read(key, value, si_unit)
        return cls(name, si_unit, **values)


class CurveKeys:
    """The name of a file, or a table with `path` or `text`, `rows` and a table for each quantity of the curve."""

    def __init__(self, entry: str | Mapping[str, Any], declared: Points) -> None:
        entry = {"path": entry} if isinstance(entry, str) else entry
        _refuse_unknown(entry, ["path", "text", "rows", *declared.columns])
        if not isinstance(entry.get("path", entry.get("text")), str) or entry.keys() >= {"path", "text"}:
            raise InputError('Name the file, as in path = "test.csv".', key="path")
        rows = entry.get("rows")
        if rows is not None and not _is_range(rows):
            raise InputError("Give the first and the last row of numbers, as in rows = [6, 120].", key="rows")
        self.declared = declared
        self.path: str | None = entry.get("path")
        self.text: str | None = entry.get("text")
        self.rows: tuple[int, int] | None = (rows[0], rows[1]) if rows else None
        """The first and the last row of numbers, as an editor counts them."""
        self.columns: list[ColumnKeys] = []
        for name, unit in declared.columns.items():
            with error_context(name):
                self.columns.append(ColumnKeys.of(name, unit, entry.get(name, {}), first=not self.columns))

    def with_rows(self, rows: Sequence[int]) -> str:
        """How a study takes only these rows, for a message."""
        return self.declared.written_with(f"rows = [{rows[0]}, {rows[-1]}]")


def _refuse_unknown(entry: Mapping[str, Any], known: Collection[str]) -> None:
    for key in entry:
        if key not in known:
            raise InputError(f"Unknown key. {suggest(key, known)}", key=key)


def _is_range(rows: Any) -> bool:
    return isinstance(rows, list) and list(map(type, rows)) == [int, int] and 0 < rows[0] < rows[1]


def _read(key: str, value: Any, si_unit: str) -> Any:
    if key == "column":
        if type(value) not in (str, int):
            raise InputError(f"Give a heading in quotes, or the number of a column, not {value!r}.")
        return value
    if key == "unit":
        if not isinstance(value, str):
            raise InputError(f'Give a unit in quotes, such as "{si_unit}", not {value!r}.')
        factor(split_reference(value)[0], si_unit)
        return value
    if key == "scale":
        number = quantity(value, "")
    else:  # the zero of an absolute pressure is itself absolute
        number = quantity(split_reference(value)[0] if isinstance(value, str) else value, si_unit)
    if not math.isfinite(number) or (key == "scale" and number == 0) or (key == "step" and number <= 0):
        wanted = {"scale": "finite and not zero", "step": "finite and above zero"}.get(key, "finite")
        raise InputError(f"This must be {wanted}, not {value}.")
    return number
