"""The explorer's fields: each is a slider and a box for a number.

The `role` of one is "design"; "intensity", "sweep" or "dose" on the diagram; or for what else places the load,
"charge", "standoff" or "source". `ranges` gives the name and the design range of a load's input, by its key.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ....models.loads.impact import Impact
from ....models.loads.load import Load
from ....models.loads.pulses import Pulse
from ...capacity.bursts import BURST_UNITS
from ...capacity.lookup import Lookup
from ...figures.diagram import Plane
from ...units.display import Unit
from ..text import heading
from .loads import moved_data

Field = dict[str, Any]
Ranges = Mapping[str, tuple[str, tuple[float, float]]]

_ROLES = {"peak_pressure": "intensity", "velocity": "intensity", "duration": "sweep", "mass": "sweep"}
_ROLES |= {"impulse": "dose"}
_BURST = {"charge": ("Charge of TNT", 30.0), "standoff": ("Stand-off", 5.0)}  # with how far its slider goes either way
_REACH = 30.0  # the same, for a quantity that is no axis of the diagram


def design_fields(lookup: Lookup) -> list[Field]:
    scatter = lookup.capacity.scatter
    return [
        _field(name, heading(name), "design", lookup.display.unit(lookup.unit(name), start), start, ends, log=False)
        for name, start, *ends in zip(scatter.names, scatter.nominal, scatter.lower, scatter.upper, strict=True)
        if ends[0] < ends[1]
    ]


def diagram_fields(lookup: Lookup, bands: xr.Dataset, load: Load | None, ranges: Ranges) -> list[Field]:
    """The intensity, the sweep and the dose. Without a load they start at the middle of the first band."""
    diagram, grid, plane = lookup.diagram, lookup.capacity.surrogate.grid, Plane(bands, lookup.display.system)
    if load:
        intensity, sweep = load.intensity[0], load.sweep[0]
    else:
        middle = bands[f"{diagram.intensity.name}_at_mean"][0, bands.sizes[diagram.sweep.name] // 2]
        intensity = middle.item() if 0 < middle < np.inf else diagram.least_intensity
        sweep = middle[diagram.sweep.name].item()
    dose = float(diagram.dose_of(intensity, sweep, lookup.settings["fullness"]))
    drawn = dict(zip(plane.axes, zip(plane.units, plane.frame(bands, load), strict=True), strict=True))
    roles, fields = _roles(load), []
    designed = {roles[key]: entry for key, entry in ranges.items() if key in roles}
    for role, start in (("intensity", intensity), ("sweep", sweep), ("dose", dose)):
        axis = getattr(diagram, role)
        unit = drawn[axis][0] if axis in drawn else lookup.display.unit(axis.unit, start)
        ends = np.multiply(drawn[axis][1], unit.size) if axis in drawn else (start / _REACH, start * _REACH)
        own = f"{axis.name}_on_member" if axis.name in ranges else axis.name  # beside a wave's of that name
        name, ends = designed.get(role, (own, np.clip(ends, grid[0], grid[-1]) if role == "sweep" else ends))
        fields.append(_field(name, heading(axis.long_name), role, unit, start, ends, log=True))
    return fields


def source_fields(lookup: Lookup, load: Load, ranges: Ranges) -> tuple[list[Field], list[str]]:
    """A burst, and the load's other design inputs. Also a sentence on each of those that cannot be moved."""
    shape: Any = lookup.capacity.shape
    fields, unmoved = [], []
    for key in lookup.burst_units:
        (words, reach), start = _BURST[key], shape.means[key]
        name, ends = ranges.get(key, (key, (start / reach, start * reach)))
        fields.append(_field(name, words, key, lookup.display.unit(BURST_UNITS[key], 10.0), start, ends, log=True))
    for key, (name, ends) in ranges.items():
        if key not in _roles(load) | BURST_UNITS:
            words, start = heading(f"side-on {key}" if key in _ROLES else name), shape.means[key]
            unit = lookup.display.unit(lookup.settings["units"][name], start)
            field = _field(name, words, "source", unit, start, ends, log=False)
            if shifts := moved_data(shape, key, field["range"]):
                fields.append(field | shifts)
            else:
                unmoved.append(f"{words} changes the shape of the pulse, so it cannot be moved here.")
    return fields, unmoved


def given_roles(lookup: Lookup, load: Load | None) -> list[str]:
    """The two quantities of the diagram that the study gives. The third follows."""
    given = [role for key, role in _roles(load).items() if load and load.given(key)]
    return given if len(given) == 2 else ["intensity", "dose" if lookup.diagram.has_knee else "sweep"]


def _roles(load: Load | None) -> dict[str, str]:
    """The keys that are quantities of the diagram. A wave's are those of the free field, and not of the member."""
    return _ROLES if isinstance(load, Pulse | Impact) else {}


def _field(name: str, words: str, role: str, unit: Unit, start: float, ends: Any, *, log: bool) -> Field:
    named = {"name": name, "words": words, "role": role, "unit": unit.label, "size": unit.size}
    return named | {"start": float(start), "range": [float(min(*ends, start)), float(max(*ends, start))], "log": log}
