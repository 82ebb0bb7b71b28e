"""The bands of a burst in the plane of charge and stand-off. Every load has its own pulse, so the model is run."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import ndtri

from ...models.calculations.left_out_suction import suction_governs
from ...models.definition.member_definition import checks_of_size
from ...models.labels import labels, level_coordinate
from ...models.loads.blast.kingery_bulmash import SCALED_DISTANCES
from ...models.loads.load import Load
from ...models.parameters import Values, passing
from ...sampling.designs import Design
from ...sampling.quantiles import quantiles
from ...sampling.reliability.along_lines import zeros_between
from ...sampling.reliability.lines import tail_quantiles
from ..capacity.model import on_dask
from ..context import STANDOFF_STREAM, RunContext
from ..problem.problem import Problem
from .reliability import Margin

_MEMBERS, _FEWEST_BEYOND = 1024, 10
_CHARGE_RANGE = 50.0  # to either side of the study's own
_CHARGE = "the charge"  # it travels with the inputs, under a name that none can have
_NEAREST, _FURTHEST = np.log(SCALED_DISTANCES)
_OUTSIDE = 0.01  # how far beyond those a stand-off that lies outside the fit is put
_STEPS, _STEEPEST = (0.04, 0.8), 3.0  # of the search, and the slope on log axes that a step leaves room for
_FINE = 20.0  # the search ends within 0.005 over this


def standoff_bands(problem: Problem, charges: Values | None, probabilities: Values, context: RunContext) -> xr.Dataset:
    """`standoff` (level, probability, charge): the greatest at which that share of members reaches the level.

    The load is exact, with its other inputs at their means. A stand-off outside the fit of the burst is NaN.
    """
    charges = _round_charges(problem.load_means["charge"]) if charges is None else charges
    logs, at_mean = [], []
    for i, level in enumerate(problem.levels):
        context.report("Charge against stand-off", i, len(problem.levels))
        f = partial(_critical_distance, Margin(problem, level))
        logs.append(_quantiles(f, problem, charges, probabilities, context))
        at_mean.append(on_dask(f, {_CHARGE: charges}, len(charges), context.on_dask))
    estimate, lower, upper = np.stack(logs, axis=1)

    def in_metres(logs: Values, too_near: float = np.nan, too_far: float = np.nan) -> Values:
        return np.select([logs < _NEAREST, logs > _FURTHEST], [too_near, too_far], np.exp(logs) * np.cbrt(charges))

    dims, standoff = ("level", "probability", "charge"), in_metres(estimate)
    variables = {
        "standoff": (dims, standoff, labels("m", "stand-off")),
        "standoff_lower": (dims, in_metres(lower, 0.0), labels("m", "stand-off, lower 95 % confidence limit")),
        "standoff_upper": (
            dims,
            in_metres(upper, np.nan, np.inf),
            labels("m", "stand-off, upper 95 % confidence limit"),
        ),
        "valid": (dims, _valid(problem, charges, standoff), labels("", "that load is within the model's validity")),
        "standoff_at_mean": (dims[::2], in_metres(np.array(at_mean)), labels("m", "stand-off with mean inputs")),
    }
    coords = {
        "level": level_coordinate(problem.levels),
        "probability": ("probability", probabilities, labels("", "share of members that reach the level")),
        "charge": ("charge", charges, labels("kg", "charge")),
    }
    return xr.Dataset(variables, coords)


def _round_charges(own: float) -> Values:
    series = np.outer(10.0 ** (np.floor(np.log10(own)) + np.arange(-2, 3)), [1, 2, 5]).ravel()
    apart = np.abs(np.log(series / own))
    return np.union1d(series[(apart > 0.1) & (apart < np.log(_CHARGE_RANGE) + 1e-9)], [own])


def _quantiles(f: Any, problem: Problem, charges: Values, probabilities: Values, context: RunContext) -> Values:
    """The logarithm of the scaled distance, as (estimate or limit, probability, charge)."""
    inputs = problem.capacity_inputs

    def distance(charge: Values, z: Values) -> Values:  # a failed run reaches the level at any distance
        found = on_dask(f, inputs.from_normal(z) | {_CHARGE: charge}, len(z), context.on_dask)
        return np.nan_to_num(found, nan=_FURTHEST + _OUTSIDE)

    if not len(inputs):
        return np.broadcast_to(distance(charges, np.empty((len(charges), 0))), (3, len(probabilities), len(charges)))
    z = ndtri(Design("sobol", _MEMBERS, len(inputs), (context.seed, STANDOFF_STREAM)).points())
    members = distance(np.tile(charges, _MEMBERS), z.repeat(len(charges), axis=0)).reshape(_MEMBERS, -1)
    with np.errstate(divide="ignore"):
        found = np.log(quantiles(np.exp(members), 1 - probabilities))
    if (rare := np.flatnonzero(np.minimum(probabilities, 1 - probabilities) * _MEMBERS < _FEWEST_BEYOND)).size:
        each, scores = np.tile(charges, len(rare)), -ndtri(probabilities[rare]).repeat(len(charges))
        tail = tail_quantiles(lambda i, z: distance(each[i], z), scores, len(inputs), near=0.15)
        found[:, rare] = tail.with_limits().reshape(3, len(rare), -1)
    return found


def _critical_distance(margin: Margin, values: Mapping[str, Values]) -> Values:
    """The logarithm of the greatest scaled distance at which each member reaches the level.

    The burst is moved in from afar. The nearer the member comes to its limit, the shorter the steps.
    """

    def shortfall(rows: np.ndarray, logs: Values) -> Values:
        own = {name: column[rows] for name, column in values.items()}
        load = _burst(margin.problem, own[_CHARGE], np.exp(logs) * np.cbrt(own[_CHARGE]))
        return np.nan_to_num(margin.shortfall(own, load), nan=-1.0).clip(-3.0, 3.0)

    count = len(values[_CHARGE])
    ends, found = np.full((2, count), _FURTHEST), np.empty((2, count))  # outside the level, and within it
    found[:] = shortfall(np.arange(count), ends[0])
    rows = np.flatnonzero(found[0] > 0)
    while rows.size:
        trial = np.maximum(ends[0, rows] - np.clip(found[0, rows] / _STEEPEST, *_STEPS), _NEAREST)
        at_trial = shortfall(rows, trial)
        side = (at_trial <= 0).astype(int)
        ends[side, rows], found[side, rows] = trial, at_trial
        rows = rows[(at_trial > 0) & (trial > _NEAREST)]
    logs = np.where(found[0] > 0, _NEAREST - _OUTSIDE, _FURTHEST + _OUTSIDE)
    rows = np.flatnonzero((found[0] > 0) & (found[1] <= 0))
    logs[rows] = (
        zeros_between(lambda i, t: shortfall(rows[i], t / _FINE), _FINE * ends[:, rows], found[:, rows]) / _FINE
    )
    return logs


def _burst(problem: Problem, charge: Values, standoff: Values) -> Load:
    return problem.load_class(**{**problem.load_means, "charge": charge, "standoff": standoff})


def _valid(problem: Problem, charges: Values, standoff: Values) -> np.ndarray:
    """Where the load passes its checks, and no suction that it leaves out would govern the mean member."""
    valid, member = np.isfinite(standoff), problem.member()
    if valid.any():
        load = _burst(problem, np.broadcast_to(charges, standoff.shape)[valid], standoff[valid])
        valid[valid] = passing(checks_of_size(member, load), load.size) & ~suction_governs(problem.solution(), load)
    return valid
