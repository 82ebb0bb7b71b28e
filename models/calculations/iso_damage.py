"""Iso-damage curves of a member, and their asymptotes, as labelled arrays."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..base.member import Member
from ..errors import InputError
from ..labels import labels
from ..loads.load import Axis, Load
from ..parameters import Values, passing
from ..unsolved import unsolved

POINTS = 32
DIP = 0.98  # a curve that falls below this share of one of its ends is flagged


def default_sweep(member: Member, load: Load) -> Values:
    """Log-spaced values that reach both asymptotes of every level, within about 0.5 % for a load of one push."""
    low, high = member.sweep_range(load)
    if not 1e-300 < low < high < 1e300:
        raise InputError(
            "The member has no finite capacity at these inputs. Check their values and units.", key="member"
        )
    return np.geomspace(float(f"{low:.1e}"), float(f"{high:.1e}"), POINTS)  # round ends survive a change of units


def capacity(member: Member, sweep: ArrayLike | None, load: Load) -> xr.DataArray:
    member.size_under(load)
    diagram = load.diagram
    sweep = default_sweep(member, load) if sweep is None else _checked(sweep, diagram.sweep)
    order = np.argsort(sweep)
    values = member.capacities(sweep[None, order], load)
    if (order != np.arange(len(order))).any():
        values = values[..., np.argsort(order)]
    failed, notes = member.failed_checks(load, sweep), unsolved(member, load, values, sweep)
    if (values == 0).any():
        notes.append(f"Some capacities are zero: there the level is reached with no {diagram.intensity.long_name}.")
    if np.isinf(values).any():
        notes.append(f"Some capacities are infinite: there no {diagram.intensity.long_name} reaches the level.")
    return xr.DataArray(
        values,
        name="capacity",
        dims=("sample", "level", diagram.sweep.name),
        coords={
            "level": ("level", np.array(list(member.limits()), dtype=object), labels("", "damage level")),
            diagram.sweep.name: (diagram.sweep.name, sweep, labels(diagram.sweep.unit, diagram.sweep.long_name)),
            "valid": ("sample", passing(failed, len(values)), labels("", "within the model's validity")),
        },
        attrs=labels(diagram.intensity.unit, f"smallest {diagram.intensity.long_name} that reaches the level")
        | {"warnings": member.describe(failed, notes), "agreement": member.agreement},
    )


def curve(member: Member, sweep: ArrayLike | None, load: Load) -> xr.Dataset:
    diagram = load.diagram
    intensity = capacity(member, sweep, load)
    dose = diagram.dose_of(intensity.values, intensity[diagram.sweep.name].values, load.fullness[:, None, None])
    curves = xr.Dataset(
        coords=intensity.coords, attrs={name: intensity.attrs[name] for name in ("warnings", "agreement")}
    )
    for axis, values in ((diagram.intensity, intensity.values), (diagram.dose, dose)):
        curves[axis.name] = (intensity.dims, values, labels(axis.unit, axis.long_name))
    for axis, values in member.asymptotes(load).items():
        attrs = labels(axis.unit, f"{axis.long_name} asymptote")
        curves[f"{axis.name}_asymptote"] = (("sample", "level"), np.broadcast_to(values, intensity.shape[:2]), attrs)
        if diagram.has_knee and (curves[axis.name].values < DIP * np.asarray(values)[..., None]).any():
            curves.attrs["warnings"] = f"{curves.attrs['warnings']}\n{dip_warning(axis)}".lstrip()
        if axis == diagram.intensity and member.mechanics and np.isnan(values).any():  # it always exists
            note = f"The {axis.long_name} asymptote could not be found, and is missing (NaN)."
            curves.attrs["warnings"] = f"{curves.attrs['warnings']}\n{note}".lstrip()
    return curves


def dip_warning(axis: Axis) -> str:
    return (
        f"The curve dips below its {axis.long_name} asymptote, as it can with suction or a rise time. A load below "
        "that end of the curve is not always safe: read the whole curve."
    )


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
