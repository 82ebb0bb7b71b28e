"""Everything that the explorer needs, from a result alone."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...capacity.lookup import Lookup
from ...capacity.stored import stored_inputs
from ...figures.diagram import Plane
from ...figures.style import COLOURS
from .capacity import capacity_data
from .fields import design_fields, diagram_fields, given_roles, source_fields
from .loads import burst_data, scatter_data
from .validity import burst_zones, design_checks, load_zones

_TARGET = 0.01  # where the study has none
_UNCHECKED = "The model is the user's own, so this page does not know its validity checks."


def explorer_data(lookup: Lookup, summary: Mapping[str, Any], bands: xr.Dataset) -> dict[str, Any]:
    shape, diagram, settings = lookup.capacity.shape, lookup.diagram, lookup.settings
    stated = settings.get("load_scatter")  # format 1 has none
    inputs, keys = (stored_inputs(stated), stated["keys"]) if stated else (lookup.capacity.scatter.inputs, {})
    load = shape({}) if shape and shape({}).has_magnitude else None
    member = lookup.members(None, lookup.capacity.scatter.nominal[None]) if settings["model"] else None

    described, design = summary["inputs"], summary.get("design") or {}
    ranges = {key: (name, described[name]["design"]) for name, key in keys.items() if "design" in described[name]}
    intensity, sweep, dose = diagram_fields(lookup, bands, load, ranges)
    sources, notes = source_fields(lookup, load, ranges) if load else ([], [])
    notes += [text for code, text, _ in settings["cautions"] if code in ("shape_assumed", "pressures_on_member")]
    checked = np.log([sweep["range"], intensity["range"]]).tolist()
    return {
        "levels": [{"name": level, "colour": COLOURS[i % len(COLOURS)]} for i, level in enumerate(lookup.levels)],
        "fields": [*design_fields(lookup), *sources, intensity, sweep, dose],
        "given": given_roles(lookup, load),
        "diagram": {
            "hasKnee": diagram.has_knee,
            "power": diagram.power,
            "dose": float(diagram.dose_of(1.0, 1.0, settings["fullness"])),
            "frame": Plane(bands, lookup.display.system).frame(bands, load),
        },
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
        "notes": notes if member else [*notes, _UNCHECKED],
    }


def _nearest_to_the_target(summary: Mapping[str, Any]) -> str:
    found = {level: max(one["probability"], 1e-30) for level, one in (summary["reliability"] or {}).items()}
    return min(found, key=lambda level: abs(np.log(found[level] / _TARGET)), default=summary["levels"][-1])


def _headline(found: Mapping[str, Any]) -> dict[str, Any]:
    """The model's own probability under the stated load, with the limits of its sampling."""
    p, limits = found["probability"], [found[f"probability_{end}"] for end in ("lower", "upper")]
    lower, upper = (limit if limit is not None and np.isfinite(limit) else p for limit in limits)
    return {"probability": p, "limits": [0.0 if found["is_bound"] else lower, upper]}
