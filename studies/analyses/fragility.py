"""Fragility: the probability of each damage level and state against the load, along each ray of the diagram."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import betaincinv, ndtr

from ...models.definition.damage import UNDAMAGED
from ...models.labels import labels, level_coordinate
from ...models.parameters import Values
from ..capacity.samples import Population
from ..problem.problem import Problem

_POINTS = 201
_LEFT_OUT = 5e-4  # the share of members that may lie beyond each end of a curve


def fragility(problem: Problem, population: Population, points: Values) -> xr.Dataset:
    diagram, fullness = problem.diagram, problem.load().fullness
    intensity, sweep, dose = diagram.intensity, diagram.sweep, diagram.dose
    member, levels = problem.member(), problem.levels
    states = [({} if member.damage else member.damage_states).get(name, name) for name in (UNDAMAGED, *levels)]
    rays = [_along_ray(c.capacity, c.widening) | {"using": c.using} for c in population.columns(points)]

    def stacked(name: str, axis: int = 1) -> Values:
        return np.stack([ray[name] for ray in rays], axis=axis)

    grid, curve, fit = (sweep.name, "point"), ("level", sweep.name, "point"), ("level", sweep.name)
    load, median = stacked("load", 0), stacked("median")
    variables = {
        "probability": (curve, stacked("probability"), labels("", "probability of reaching the level")),
        "probability_lower": (curve, stacked("lower"), labels("", "its lower 95 % confidence limit")),
        "probability_upper": (curve, stacked("upper"), labels("", "its upper 95 % confidence limit")),
        "state_probability": (("state", *grid), stacked("states"), labels("", "probability of the damage state")),
        "median": (fit, median, labels(intensity.unit, f"median {intensity.long_name} of the lognormal fit")),
        f"median_{dose.name}": (
            fit,
            diagram.dose_of(median, points, fullness),
            labels(dose.unit, f"median {dose.long_name} of the lognormal fit"),
        ),
        "dispersion": (
            fit,
            stacked("dispersion"),
            labels("", f"standard deviation of the log of the {intensity.long_name}"),
        ),
        "misfit": (
            fit,
            stacked("misfit"),
            labels("", "greatest difference in probability between the fit and the curve"),
        ),
    }
    coords = {
        "level": level_coordinate(levels),
        "state": ("state", np.array(states, dtype=object), labels("", "damage state")),
        sweep.name: (sweep.name, points, labels(sweep.unit, sweep.long_name)),
        intensity.name: (grid, load, labels(intensity.unit, intensity.long_name)),
        dose.name: (grid, diagram.dose_of(load, points[:, None], fullness), labels(dose.unit, dose.long_name)),
    }
    using = sorted({ray["using"] for ray in rays}, reverse=True)
    return xr.Dataset(variables, coords, {"using": " and the ".join(using)})


def _along_ray(capacity: Values, widening: Values) -> dict[str, Any]:
    """The curves for capacities (sample, level) at one point of the sweep."""
    count, by_level = len(capacity), np.ascontiguousarray(capacity.T)
    ranked = np.sort(by_level)
    solved = [np.log(level[(level > 0) & (level < np.inf)]) for level in ranked]
    mean, dispersion = np.array([(logs.mean(), logs.std()) if logs.size else (np.nan, 0.0) for logs in solved]).T
    dispersion[dispersion < 1e-12] = 0.0
    # The loads span the lognormal fits, and nearly all of the capacities however poor the fit.
    reach = np.maximum(4.5 * dispersion, 0.05)
    spanned = [_sorted_quantiles(logs, np.array([_LEFT_OUT, 1 - _LEFT_OUT])) for logs in solved if logs.size]
    ends = np.concatenate([mean - reach, mean + reach, *spanned])
    ends = ends[np.isfinite(ends)] if np.isfinite(ends).any() else np.array([-1.0, 1.0])
    load = np.exp(np.linspace(ends.min(), ends.max(), _POINTS))

    def below(columns: Values, factor: Any = 1.0) -> Values:
        factors = np.broadcast_to(factor, len(columns))
        return np.array([np.searchsorted(c, load * f, side="right") for c, f in zip(columns, factors, strict=True)])

    # A member is in a level's state from that capacity up to its next one, whatever the order of the levels.
    reached = below(ranked)
    if (by_level[:-1] <= by_level[1:]).all():
        states = -np.diff(reached, axis=0, append=0)
    else:
        order, following = np.argsort(by_level, axis=0, kind="stable"), np.full(by_level.shape, np.inf)
        np.put_along_axis(following, order[:-1], np.take_along_axis(by_level, order[1:], axis=0), axis=0)
        states = reached - below(np.sort(following))

    fewest, most = below(ranked, 1 / widening), below(ranked, widening)  # for Clopper-Pearson limits
    return {
        "load": load,
        "probability": reached / count,
        "lower": np.where(fewest > 0, betaincinv(np.maximum(fewest, 1), count - fewest + 1, 0.025), 0.0),
        "upper": np.where(most < count, betaincinv(most + 1, np.maximum(count - most, 1), 0.975), 1.0),
        "states": np.vstack([count - states.sum(axis=0), states]) / count,
        "median": np.where(np.isnan(mean), ranked[:, count // 2], np.exp(mean)),
        "dispersion": dispersion,
        "misfit": np.array([_misfit(*level) for level in zip(ranked, mean, dispersion, strict=True)]),
    }


def _sorted_quantiles(ranked: Values, shares: Values) -> Values:
    return np.interp(shares * (len(ranked) - 1), np.arange(len(ranked)), ranked)


def _misfit(ranked: Values, mean: float, dispersion: float) -> float:
    """The Kolmogorov distance between the samples and their lognormal fit."""
    if not dispersion:
        return float(np.mean(ranked == 0))
    ranks = np.arange(0, len(ranked), max(1, len(ranked) // 4096))
    with np.errstate(divide="ignore"):
        fitted = ndtr((np.log(ranked[ranks]) - mean) / dispersion)
    return float(np.abs(fitted - (ranks + 0.5) / len(ranked)).max() + 0.5 / len(ranked))
