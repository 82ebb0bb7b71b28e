"""Other ways through the pressure-impulse plane: at constant pressure, at constant impulse, and by regime."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..definition.member_definition import size_under
from ..dynamics.solution import Solution
from ..errors import InputError
from ..formulae.base import positive
from ..labels import labels
from ..loads.load import Load
from ..loads.pulses import PRESSURE_IMPULSE
from ..numerics import ignoring_overflow
from ..parameters import Values
from .iso_damage import by_level

NEAR = 0.05
"""A load is in an end regime where the curve is within this share of that asymptote."""

_SMOOTH, _WAVY = 4, 48  # durations scanned in a decade, for a pulse that only falls and for any other
_FURTHER = 7  # decades that a scan may go beyond its first span
_BRACKET = 1e-3  # the width in log duration at which bisection gives way to interpolation


@ignoring_overflow
def impulse_at_pressure(solution: Solution, pressures: ArrayLike, load: Load | None) -> xr.DataArray:
    load, targets = _pulse(solution, load), _targets(pressures, "pressure")
    pressure_asymptote, impulse_asymptote = _asymptotes(solution, load)
    duration = _crossing_duration(
        solution, load, targets, pressure_asymptote, lambda capacity, _: capacity, lengthen=True
    )
    impulse = np.where(duration == 0, impulse_asymptote, targets * duration * load.fullness[:, None, None])
    attrs, along = labels("Pa*s", "smallest impulse that reaches the level"), labels("Pa", "peak pressure")
    return _labelled(solution, load, impulse, "impulse", attrs, pressure=("pressure", targets, along))


@ignoring_overflow
def pressure_at_impulse(solution: Solution, impulses: ArrayLike, load: Load | None) -> xr.DataArray:
    load, targets = _pulse(solution, load), _targets(impulses, "impulse")
    pressure_asymptote, impulse_asymptote = _asymptotes(solution, load)
    fullness = load.fullness[:, None, None]
    duration = _crossing_duration(
        solution, load, targets, impulse_asymptote, lambda capacity, t: capacity * t * fullness, lengthen=False
    )
    pressure = np.where(duration == np.inf, np.nan_to_num(pressure_asymptote), targets / (duration * fullness))
    attrs, along = labels("Pa", "smallest peak pressure that reaches the level"), labels("Pa*s", "impulse")
    return _labelled(solution, load, pressure, "pressure", attrs, impulse=("impulse", targets, along))


def normalised(curve: xr.Dataset) -> xr.Dataset:
    """The curves of `Member.curve` with `pressure` and `impulse` divided by their asymptotes.

    Parameters
    ----------
    curve
        What `curve` returns for a blast member.

    Returns
    -------
    xarray.Dataset
        A coordinate is NaN where its curve has no such asymptote.
    """
    names = ("pressure", "impulse", "pressure_asymptote", "impulse_asymptote")
    if not isinstance(curve, xr.Dataset) or not all(name in curve for name in names):
        raise InputError(
            f"Give the dataset that `curve` returns for a blast member, with {', '.join(names)}.", key="curve"
        )
    if curve["pressure"].attrs.get("units") == "1":
        return curve.copy()
    result = curve.copy()
    for name in names[:2]:
        asymptote = curve[f"{name}_asymptote"]
        result[name] = curve[name] / asymptote.where((asymptote > 0) & (asymptote < np.inf))
        result[name].attrs = labels("", f"{name} over its asymptote")
    return result


@ignoring_overflow
def regime(solution: Solution, load: Load) -> xr.DataArray:
    load = _pulse(solution, load)
    size, steps = size_under(solution.member, load, magnitude=True), 12
    durations = np.broadcast_to(load.sweep[:, None] * np.geomspace(0.25, 4, 2 * steps + 1), (size, 2 * steps + 1))
    pressure = solution.capacities(np.ascontiguousarray(durations), load)
    impulse = pressure * durations[:, None] * load.fullness[:, None, None]
    p_cr, i_cr = _asymptotes(solution, load)
    impulsive = (np.abs(impulse - i_cr) <= NEAR * i_cr)[..., : steps + 1].all(axis=-1)
    static = (np.abs(pressure - p_cr) <= NEAR * p_cr)[..., steps:].all(axis=-1)
    names = np.select(
        [impulsive, static, np.isnan(pressure).any(axis=-1)], ["impulsive", "quasi-static", "unknown"], "dynamic"
    )
    return _labelled(solution, load, names.astype(object), "regime", labels("", "loading regime"))


def _crossing_duration(
    solution: Solution,
    load: Load,
    targets: Values,
    asymptote: Values,
    needed: Callable[[Values, Values], Values],
    *,
    lengthen: bool,
) -> Values:
    """The duration (sample, level, target) at which ``needed(capacity, duration)`` first falls to each target.

    The scan runs from short to long durations, or back. A crossing beyond its ends is given as zero or infinity.
    """
    size, levels, sign = size_under(solution.member, load), len(solution.member.limits()), 1.0 if lengthen else -1.0

    def need(x: Values) -> Values:
        """At positions x (sample, point) along the scan, as (sample, level, point)."""
        durations = np.exp(sign * x)
        order = np.argsort(durations, axis=1)  # each search starts from its neighbour's result
        capacity = solution.capacities(np.take_along_axis(durations, order, axis=1), load)
        return needed(np.take_along_axis(capacity, np.argsort(order, axis=1)[:, None], axis=2), durations[:, None])

    x, scan = _scan(solution, load, sign, lambda x: need(np.tile(x, (size, 1))), targets, asymptote)
    floor = np.minimum.accumulate(scan, axis=-1)  # a NaN spreads onward, so no crossing is trusted beyond it
    first = np.stack([(floor > target).sum(axis=-1) for target in targets], axis=-1)
    upper = np.clip(first, 1, len(x) - 1)
    low, high = x[upper - 1], x[upper]
    at_low, at_high = (np.take_along_axis(scan, k, axis=-1) for k in (upper - 1, upper))
    inside = (first == upper) & ~np.isnan(at_high)
    failed = np.isnan(np.take_along_axis(scan, np.minimum(first, len(x) - 1), axis=-1))

    while (inside & (high - low > _BRACKET)).any():
        middle = np.where(inside, (low + high) / 2, np.median(x))
        every = need(middle.reshape(size, -1)).reshape(size, levels, levels, -1)
        value = every[:, np.arange(levels), np.arange(levels)]  # each level at its own durations
        failed |= inside & np.isnan(value)
        low, at_low = np.where(value > targets, (middle, value), (low, at_low))
        high, at_high = np.where(value > targets, (high, at_high), (middle, value))
    share = np.nan_to_num(np.log(at_low / targets) / np.log(at_low / at_high), nan=1.0).clip(0, 1)
    crossing = np.select([failed, inside, first == 0], [np.nan, low + share * (high - low), -np.inf], np.inf)
    return np.exp(sign * crossing)


def _scan(
    solution: Solution, load: Load, sign: float, need: Callable[[Values], Values], targets: Values, asymptote: Values
) -> tuple[Values, Values]:
    """Positions that bracket every crossing there is, and what is needed at each."""
    profile, (shortest, longest) = load.profile(), solution.dynamics.sweep_range(load)
    wavy = profile.falling_from.any() or profile.has_suction.any()
    # Long pulses are costly to follow, and their ripples are small: the last decade is coarse, and is taken on demand.
    start, end = sorted(sign * np.log([shortest, max(longest / 10, shortest * 10)]))
    x = np.linspace(start, end, 2 + int((_WAVY if wavy else _SMOOTH) * (end - start) / np.log(10)))
    scan, step = need(x), np.log(10) / _SMOOTH
    for _ in range(_FURTHER * _SMOOTH):
        if not (scan[..., :1] <= targets).any():
            break
        x = np.append(x[0] - step, x)
        scan = np.concatenate([need(x[:1]), scan], axis=-1)
    for _ in range(_FURTHER * _SMOOTH):
        if not ((scan.min(axis=-1, keepdims=True) > targets) & (targets > np.nan_to_num(asymptote))).any():
            break
        x = np.append(x, x[-1] + step)
        scan = np.concatenate([scan, need(x[-1:])], axis=-1)
    return x, scan


def _pulse(solution: Solution, load: Load | None) -> Load:
    member = solution.member
    if not member.default_load.diagram.has_knee:
        raise InputError(f"{member.name} has no pressure-impulse diagram. Use its `curve` instead.", key="member")
    load = load or member.default_load()
    size_under(member, load)
    return load


def _targets(values: ArrayLike, key: str) -> Values:
    targets = np.atleast_1d(positive(values, key))
    if targets.ndim > 1 or not targets.size:
        raise InputError(f"Give one {key} or a flat list of them.", key=key)
    return targets


def _asymptotes(solution: Solution, load: Load) -> tuple[Values, Values]:
    ends = solution.asymptotes(load)
    return ends[PRESSURE_IMPULSE.intensity][..., None], ends[PRESSURE_IMPULSE.dose][..., None]


def _labelled(
    solution: Solution, load: Load, values: np.ndarray, name: str, attrs: dict[str, str], **along: Any
) -> xr.DataArray:
    failed = solution.member.failed_checks(load, np.empty(0) if along else None)
    lost = solution.unsolved(load, values, np.zeros(1)) if along else []
    return by_level(solution.member, values, failed, lost, along).rename(name).assign_attrs(attrs)
