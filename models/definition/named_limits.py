"""Published sets of response limits, by name."""

import math
from typing import NamedTuple

from ..errors import InputError
from ..parameters import suggest
from ..tables import rows

_SCALES = {"ductility": 1.0, "rotation": math.pi / 180, "deflection_over_thickness": 1.0}


class LimitSet(NamedTuple):
    """The levels of one kind of component, mildest first, with limits in SI units."""

    name: str
    component: str
    source: str
    levels: dict[str, dict[str, float]]


def limit_sets() -> dict[str, LimitSet]:
    sets: dict[str, LimitSet] = {}
    for row in rows("response_limits"):
        found = sets.setdefault(row["name"], LimitSet(row["name"], row["component"], row["source"], {}))
        found.levels[row["level"]] = {name: float(row[name]) * scale for name, scale in _SCALES.items() if row[name]}
    return sets


def limit_set(name: str) -> LimitSet:
    sets, key = limit_sets(), "_".join(name.lower().replace("-", " ").split())
    if key not in sets:
        message = f"There are no limits called {name!r}. {suggest(key, sets)} `isodamage limits` lists them."
        raise InputError(message, key="damage")
    return sets[key]
