"""Everything that the explorer needs, from a result alone: its fields, and the parts that the other files make."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ....models.loads.load import Load
from ...capacity.bursts import BURST_UNITS
from ...capacity.lookup import Lookup
from ...capacity.stored import stored_inputs
from ...figures.diagram import Plane
from ...figures.style import COLOURS
from ...units.display import Unit
from .. import text
from .capacity import capacity_data
from .loads import burst_data, moved_data, scatter_data
from .validity import burst_zones, design_checks, load_zones

_ROLES = {
    "peak_pressure": "intensity",
    "velocity": "intensity",
    "duration": "sweep",
    "mass": "sweep",
    "impulse": "dose",
}
_BURST = {"charge": ("Charge of TNT", 30.0), "standoff": ("Stand-off", 5.0)}  # with how far its slider goes either way
_TARGET = 0.01  # where the study has none
_UNCHECKED = "The model is the user's own, so this page does not know its validity checks."

Field = dict[str, Any]


def explorer_data(lookup: Lookup, summary: Mapping[str, Any], bands: xr.Dataset) -> dict[str, Any]:
    shape, diagram, settings = lookup.capacity.shape, lookup.diagram, lookup.settings
    stated = settings.get("load_scatter")  # an earlier release stored none
    inputs, keys = (stored_inputs(stated), stated["keys"]) if stated else (lookup.capacity.scatter.inputs, {})
    load = load if shape and (load := shape({})).has_magnitude else None
    ranges = {
        key: (name, entry["design"]) for name, key in keys.items() if "design" in (entry := summary["inputs"][name])
    }

    plane = Plane(bands, lookup.display.system)
    on_diagram = _diagram_fields(lookup, plane, bands, load, ranges)
    sources, unmoved = _source_fields(lookup, ranges) if load else ([], [])
    member = lookup.members(None, lookup.capacity.scatter.nominal[None]) if settings["model"] else None
    checked = np.log([on_diagram[role]["range"] for role in ("sweep", "intensity")]).tolist()
    design, notes = summary.get("design") or {}, [] if member else [_UNCHECKED]
    return {
        "levels": [{"name": level, "colour": COLOURS[i % len(COLOURS)]} for i, level in enumerate(lookup.levels)],
        "fields": [*_design_fields(lookup), *sources, *on_diagram.values()],
        "given": _given(shape.means if shape else {}, diagram.has_knee),
        "diagram": {"hasKnee": diagram.has_knee, "power": diagram.power, "frame": plane.frame(bands, load)}
        | {"dose": float(diagram.dose_of(1.0, 1.0, settings["fullness"]))},
        "capacity": capacity_data(lookup, inputs),
        "loadScatter": scatter_data(shape, inputs, keys) if shape else [],
        "scatters": load is not None and not set(keys).isdisjoint(inputs.names),
        "bursts": burst_data(shape) | burst_zones(member, shape) if shape and lookup.burst_units else None,
        "designChecks": design_checks(lookup) if member else [],
        "loadChecks": load_zones(member, settings["fullness"], checked) if member else None,
        "headline": [_headline(found) for found in summary["reliability"].values()] if load else None,
        "against": design.get("variable"),
        "level": design.get("level") or _nearest_to_the_target(summary),
        "target": design["target_probability"] if design.get("measure") == "probability" else _TARGET,
        "notes": [*notes, *unmoved, *(caution[1] for caution in settings["cautions"] if caution[0] == "shape_assumed")],
    }


def _field(name: str, words: str, role: str, unit: Unit, start: float, ends: Any, log: bool) -> Field:
    """A slider between `ends`, and a box for a number. The values are in SI units."""
    named = {"name": name, "words": words, "role": role, "unit": unit.label, "size": unit.size}
    return named | {"start": float(start), "range": [float(min(*ends, start)), float(max(*ends, start))], "log": log}


def _design_fields(lookup: Lookup) -> list[Field]:
    scatter = lookup.capacity.scatter
    return [
        _field(name, text.heading(name), "design", lookup.display.unit(lookup.unit(name), start), start, ends, False)
        for name, start, *ends in zip(scatter.names, scatter.nominal, scatter.lower, scatter.upper, strict=True)
        if ends[0] < ends[1]
    ]


def _diagram_fields(
    lookup: Lookup, plane: Plane, bands: xr.Dataset, load: Load | None, ranges: Mapping[str, Any]
) -> dict[str, Field]:
    """The intensity, the sweep and the dose. Without a load they start at the middle of the first band."""
    diagram, grid, fullness = lookup.diagram, lookup.capacity.surrogate.grid, lookup.settings["fullness"]
    middle = bands[f"{diagram.intensity.name}_at_mean"][0, bands.sizes[diagram.sweep.name] // 2]
    intensity, sweep = (
        (load.intensity[0], load.sweep[0]) if load else (middle.item(), middle[diagram.sweep.name].item())
    )
    intensity = intensity if 0 < intensity < np.inf else diagram.least_intensity
    starts = {"intensity": intensity, "sweep": sweep, "dose": diagram.dose_of(intensity, sweep, fullness)}
    units, frames = (
        dict(zip(plane.axes, plane.units, strict=True)),
        dict(zip(plane.axes, plane.frame(bands, load), strict=True)),
    )
    designed, fields = {_ROLES[key]: entry for key, entry in ranges.items() if key in _ROLES}, {}
    for role, start in starts.items():
        axis = getattr(diagram, role)
        unit = units.get(axis) or lookup.display.unit(axis.unit, start)
        ends = np.multiply(frames[axis], unit.size) if axis in frames else start * np.array([1 / 30, 30])
        ends = np.clip(ends, grid[0], grid[-1]) if role == "sweep" else ends
        name, ends = designed.get(role, (axis.name, ends))
        fields[role] = _field(name, text.heading(axis.long_name), role, unit, start, ends, True)
    return fields


def _source_fields(lookup: Lookup, ranges: Mapping[str, Any]) -> tuple[list[Field], list[str]]:
    """What else places the load: a burst, and other design inputs. Also a sentence on each that cannot be moved."""
    shape: Any = lookup.capacity.shape
    fields, unmoved = [], []
    for key in lookup.burst_units:
        (words, reach), start = _BURST[key], shape.means[key]
        name, ends = ranges.get(key, (key, (start / reach, start * reach)))
        fields.append(_field(name, words, key, lookup.display.unit(BURST_UNITS[key], 10.0), start, ends, True))
    for key, (name, ends) in ranges.items():
        if key not in _ROLES | BURST_UNITS:
            start = shape.means[key]
            unit = lookup.display.unit(lookup.settings["units"][name], start)
            field = _field(name, text.heading(name), "source", unit, start, ends, False)
            if shifts := moved_data(shape, key, field["range"]):
                fields.append(field | shifts)
            else:
                unmoved.append(f"{text.heading(name)} changes the shape of the pulse, so it cannot be moved here.")
    return fields, unmoved


def _given(means: Mapping[str, Any], has_knee: bool) -> list[str]:
    """The two quantities of the diagram that the study gives. The third follows."""
    given = [role for key, role in _ROLES.items() if key in means]
    return given if len(given) == 2 else ["intensity", "dose" if has_knee else "sweep"]


def _nearest_to_the_target(summary: Mapping[str, Any]) -> str:
    found = {level: max(one["probability"], 1e-30) for level, one in (summary["reliability"] or {}).items()}
    return min(found, key=lambda level: abs(np.log(found[level] / _TARGET)), default=summary["levels"][-1])


def _headline(found: Mapping[str, Any]) -> dict[str, Any]:
    """The model's own probability under the stated load, with the limits of its sampling."""
    p, limits = found["probability"], [found[f"probability_{end}"] for end in ("lower", "upper")]
    lower, upper = (limit if limit is not None and np.isfinite(limit) else p for limit in limits)
    return {"probability": p, "limits": [0.0 if found["is_bound"] else lower, upper]}
