"""Damage levels: named limits on a member's response."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from ..parameters import Parameter, Values, suggest

Levels = Mapping[str, Mapping[str, Any]]
"""For each level, its limits by criterion, such as ``{"moderate": {"ductility": 3, "rotation": 0.05}}``."""

UNDAMAGED = "undamaged"
"""The state in which no level is reached."""


CRITERIA = {
    "displacement": Parameter("m", "Displacement, in either direction").named("displacement"),
    "ductility": Parameter("", "Displacement over the yield displacement").named("ductility"),
    "rotation": Parameter("rad", "Support rotation", below=1.5).named("rotation"),
    "deflection_over_thickness": Parameter("", "Displacement over the thickness").named("deflection_over_thickness"),
    "diagonal_shear": Parameter("", "Diagonal shear over its capacity").named("diagonal_shear"),
    "direct_shear": Parameter("", "Shear at a support over its capacity").named("direct_shear"),
}

_NEEDS = {
    "rotation": " Or give its `span`, if it has that parameter.",
    "direct_shear": " Or give its `section` or `web_area`, if it has those parameters.",
    "ductility": " Or give the resistance at which it yields, if it has such a parameter.",
}


def checked_levels(levels: Levels, criteria: Mapping[str, Parameter]) -> dict[str, dict[str, Values]]:
    """Refuse levels that set no limit, or one that this member does not have."""
    if not isinstance(levels, Mapping) or not levels:
        raise InputError('damage must name at least one level, as in {"heavy": {"displacement": 0.05}}.', key="damage")
    checked = {}
    for level, limits in levels.items():
        if str(level).strip().lower() in ("", UNDAMAGED) or not str(level).isprintable():
            raise InputError(
                f"A damage level cannot be called {level!r}. Give it a name in plain text, such as 'moderate': "
                f"{UNDAMAGED!r} is the state below the first level.",
                key="damage",
            )
        if not isinstance(limits, Mapping) or not limits:
            raise InputError(f"Damage level {level!r} needs a limit: {', '.join(criteria)}.", key=f"damage.{level}")
        for name in limits:
            if name not in criteria or limits[name] is None:
                message = f"This member has no limit on {name!r}. {suggest(name, criteria)}"
                message += _NEEDS.get(name, "")
                raise InputError(message, key=f"damage.{level}.{name}")
        try:
            checked[str(level)] = {name: criteria[name].accept(value) for name, value in limits.items()}
        except InputError as error:
            raise InputError(f"Damage level {level!r}: {error}", key=f"damage.{level}.{error.key}") from None
    return checked
