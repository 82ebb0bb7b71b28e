"""How the study's load moves on the diagram: with its scatter, with its design inputs, and as another burst.

A place on the diagram is the logarithms of the intensity and of the sweep.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....models.loads.load import Load
from ....models.loads.profile import same_shape
from ....models.parameters import Values
from ....sampling.distributions.joint import Inputs
from ...capacity.bursts import BURST_UNITS
from ...problem.shape import Shape, where_possible
from .arrays import SCORES, packed

_CHARGES = 1e3  # how far either way from the study's own the table of bursts goes


def scatter_data(shape: Shape, inputs: Inputs, keys: Mapping[str, str]) -> list[dict[str, Any]]:
    """For each uncertain input of the load, whose `keys` are given, what it does at each of `SCORES`.

    The effects of several inputs are taken to multiply, as they do in a pulse and in a striker. A charge and a
    stand-off act together, so they stay factors on themselves.
    """
    found = []
    for name, key in keys.items():
        if name in inputs.names:
            values, entry = inputs.distributions[name].from_score(SCORES), {"score": inputs.names.index(name)}
            if key in BURST_UNITS:
                found.append(entry | {key: packed(np.log(np.maximum(values / shape.means[key], 1e-6)))})
            else:
                found.append(entry | _shifts(shape, key, values))
    return found


def moved_data(shape: Shape, key: str, ends: tuple[float, float]) -> dict[str, Any] | None:
    """What a design input of the load does over its range, or None if it changes the shape, which the surrogate has."""
    values = np.linspace(*ends, len(SCORES))
    pieces = _varied(shape, {key: values}).profile().pieces
    return _shifts(shape, key, values) if same_shape(pieces, shape({}).profile().pieces).all() else None


def bursts_on_grid(shape: Shape, charges: int, distances: int) -> tuple[list[list[float]], Load]:
    """The ends of the logarithms of the charge and of the scaled distance, and the bursts between them, row by row."""
    own, scaled = shape.means["charge"], np.array(shape.load_class.scaled_distances)
    ends = np.log([[own / _CHARGES, own * _CHARGES], scaled * [1 + 1e-9, 1 - 1e-9]])
    charge, distance = (np.exp(axis.ravel()) for axis in on_grid(ends, charges, distances))
    return ends.tolist(), _varied(shape, {"charge": charge, "standoff": distance * np.cbrt(charge)})


def burst_data(shape: Shape) -> dict[str, Any]:
    """The place of each burst. One of another shape stands where the study's shape has the same peak and impulse."""
    size = (13, 240)
    ends, bursts = bursts_on_grid(shape, *size)
    sweep = bursts.sweep * bursts.fullness / shape({}).fullness
    return {"ends": ends, "size": size, "intensity": packed(np.log(bursts.intensity)), "sweep": packed(np.log(sweep))}


def on_grid(ends: Any, rows: int, columns: int) -> list[Values]:
    (top, bottom), (left, right) = ends
    return list(np.meshgrid(np.linspace(top, bottom, rows), np.linspace(left, right, columns), indexing="ij"))


def _varied(shape: Shape, changes: Mapping[str, Values]) -> Load:
    return shape.load_class.sampled(**{**shape.means, **changes})


def _shifts(shape: Shape, key: str, values: Values) -> dict[str, str]:
    """The logarithms of the load's quantities over the mean load's. An impossible load is the nearest possible one."""
    mean, shifts = shape({}), {}
    for name in ("intensity", "sweep", "fullness") if mean.has_magnitude else ("fullness",):
        found = where_possible(lambda some, name=name: getattr(_varied(shape, some), name), {key: values})
        known = np.flatnonzero(found > 0)
        shifts[name] = packed(np.interp(np.arange(len(values)), known, np.log(found[known] / getattr(mean, name)[0])))
    return shifts
