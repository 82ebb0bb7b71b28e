"""Iso-damage curves of a member, and their asymptotes, as labelled arrays."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..cautions import Caution, caution_attrs, cautions_of
from ..definition.member_definition import MemberDefinition, member_cautions, size_under
from ..dynamics.solution import Solution
from ..errors import InputError
from ..labels import labels, level_coordinate
from ..loads.load import Axis, Load
from ..numerics import ignoring_overflow
from ..parameters import Check, Values, passing

_DIP = 0.98  # a curve that falls below this share of one of its ends is flagged


def capacity(solution: Solution, sweep: ArrayLike | None, load: Load) -> xr.DataArray:
    member = solution.member
    size_under(member, load)
    intensity, axis = load.diagram.intensity, load.diagram.sweep
    sweep = solution.default_sweep(load) if sweep is None else _checked(sweep, axis)
    order = np.argsort(sweep)
    values = solution.capacities(sweep[None, order], load)
    if (order != np.arange(len(order))).any():
        values = values[..., np.argsort(order)]
    cautions = solution.unsolved(load, values, sweep)
    if (values == 0).any():
        text = f"Some capacities are zero: there the level is reached with no {intensity.long_name}."
        cautions.append(Caution("zero_capacity", text))
    if np.isinf(values).any():
        text = f"Some capacities are infinite: there no {intensity.long_name} reaches the level."
        cautions.append(Caution("infinite_capacity", text))
    attrs = labels(intensity.unit, f"smallest {intensity.long_name} that reaches the level")
    along = {axis.name: (axis.name, sweep, labels(axis.unit, axis.long_name))}
    return (
        by_level(member, values, member.failed_checks(load, sweep), cautions, along)
        .rename("capacity")
        .assign_attrs(attrs)
    )


def by_level(
    member: MemberDefinition, values: np.ndarray, failed: list[Check], cautions: list[Caution], along: dict[str, Any]
) -> xr.DataArray:
    """Label values (sample, level, ...) with their validity and their cautions."""
    valid = ("sample", passing(failed, len(values)), labels("", "within the model's validity"))
    coords = {"level": level_coordinate(member.limits()), **along, "valid": valid}
    attrs = caution_attrs(member_cautions(member, failed, cautions)) | {"agreement": member.agreement}
    return xr.DataArray(values, coords, ("sample", "level", *along), attrs=attrs)


@ignoring_overflow
def curve(solution: Solution, sweep: ArrayLike | None, load: Load) -> xr.Dataset:
    intensity = capacity(solution, sweep, load)
    diagram, curves, cautions = load.diagram, xr.Dataset(coords=intensity.coords), cautions_of(intensity)
    dose = diagram.dose_of(intensity.values, intensity[diagram.sweep.name].values, load.fullness[:, None, None])
    for axis, values in ((diagram.intensity, intensity.values), (diagram.dose, dose)):
        curves[axis.name] = (intensity.dims, values, labels(axis.unit, axis.long_name))
    for axis, values in solution.asymptotes(load).items():
        attrs = labels(axis.unit, f"{axis.long_name} asymptote")
        curves[f"{axis.name}_asymptote"] = (("sample", "level"), np.broadcast_to(values, intensity.shape[:2]), attrs)
        if diagram.has_knee:
            cautions += dips(axis, curves[axis.name].values, values[..., None])
        if axis == diagram.intensity and solution.member.mechanics and np.isnan(values).any():  # it always exists
            text = f"The {axis.long_name} asymptote could not be found, and is missing (NaN)."
            cautions.append(Caution("asymptote_missing", text))
    return curves.assign_attrs(caution_attrs(cautions), agreement=solution.member.agreement)


def dips(axis: Axis, curves: Values, asymptotes: Values) -> list[Caution]:
    text = (
        f"The curve dips below its {axis.long_name} asymptote, as it can with suction or a rise time. A load below "
        "that end of the curve is not always safe: read the whole curve."
    )
    return [Caution("curve_dips", text)] if (curves < _DIP * asymptotes).any() else []


def _checked(sweep: ArrayLike, axis: Axis) -> Values:
    try:
        values = np.atleast_1d(np.asarray(sweep))
    except ValueError:  # a ragged list
        values = np.empty(0)
    if (
        values.dtype.kind not in "iuf"
        or values.ndim > 1
        or not values.size
        or not (np.isfinite(values) & (values > 0)).all()
    ):
        raise InputError(
            f"Each {axis.long_name} must be a positive number in {axis.unit}, in a flat list.", key=axis.name
        )
    return values.astype(float)
