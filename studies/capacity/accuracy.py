"""How far lookups on the surrogate are from the model, measured by running the members that decide them."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.special import log_ndtr, logsumexp, ndtri, ndtri_exp

from ...models.parameters import Values
from ...sampling.reliability.failure_directions import LimitStates, at_points, descend, unit
from ...sampling.reliability.lines import TARGET_ERROR
from .distribution import DEEPEST, TRUSTED_ERROR, CapacityDistribution, Cases

LOAD_ERROR = 0.02 * TRUSTED_ERROR
"""Where the capacity hardly scatters, a relative error in the load as small as this is accepted instead."""

_BETAS = np.array([0.0, 2.0, 3.7, 4.2, 4.75, DEEPEST])
_WHOLE_BETAS = np.array([0.5, 3.0, 4.75, 4.75])
_MEMBERS = 4  # for each of those
_STRONGER_LOADS, _STRONGEST = 3, 0.5  # tried on each of them, and the logarithm of the greatest factor
_SHORT = 0.003  # of the limit
_FAR = 6.5  # standard scores from the origin
_BELOW, _ABOVE = 100.0, 3.0  # how far the check goes beyond the ends of the grid


def measured(capacity: CapacityDistribution, asymptotic: bool, rng: np.random.Generator) -> CapacityDistribution:
    """The distribution with its errors and gaps. Beyond a grid that has no asymptotes they are not known.

    In each interval of the grid, and at each of several reliability indices, the model is run on a few members around
    the most likely failure. The ends of the design ranges are among them. Each interval answers for its neighbours too.
    """
    capacity = replace(capacity, meets_impossible=_meets_impossible(capacity, rng))
    grid, levels = capacity.surrogate.grid, len(capacity.surrogate.levels)
    edges = np.log(np.concatenate([[grid[0] / _BELOW], grid, [grid[-1] * _ABOVE]]))
    checked = np.arange(len(grid) + 1) if asymptotic else np.arange(1, len(grid))
    level, interval, depth = np.indices((levels, len(checked), len(_BETAS))).reshape(3, -1)
    interval, beta = checked[interval], _BETAS[depth]
    sweep = np.exp(rng.uniform(edges[interval], edges[interval + 1]))
    found = _compared(capacity, Cases(level, sweep, _designs(capacity, len(level), rng)), beta, rng)

    errors, gaps = np.full((levels, len(grid) + 1), np.inf), np.zeros((levels, len(grid) + 1), dtype=bool)
    for table, values in zip((errors, gaps), found, strict=True):
        table[:, checked] = maximum_filter1d(values.reshape(levels, len(checked), -1).max(axis=2), 3, axis=1)
    capacity = replace(capacity, errors=errors, gaps=gaps)
    return replace(capacity, errors=_confirmed(capacity, rng))


def stated_accuracy(errors: Values, gaps: np.ndarray) -> tuple[float, float]:
    """The greatest error of a lookup that the surrogate answers, and the share of its grid on which it answers."""
    trusted = _trusted(errors, gaps)
    return float(errors[trusted].max(initial=0.0)) + 2 * TARGET_ERROR, float(trusted[:, 1:-1].mean())


def _trusted(errors: Values, gaps: np.ndarray) -> np.ndarray:
    return (errors <= TRUSTED_ERROR) & ~gaps


def _meets_impossible(capacity: CapacityDistribution, rng: np.random.Generator) -> bool:
    if not (capacity.model and capacity.dimensions):
        return False
    axes = np.eye(capacity.dimensions)
    z = _FAR * np.vstack([*[axes, -axes] * 8, unit(rng.standard_normal((1024, capacity.dimensions)))])
    return bool(np.isnan(capacity.model.possible(capacity.scatter.values(z, _designs(capacity, len(z), rng)))).any())


def _designs(capacity: CapacityDistribution, count: int, rng: np.random.Generator) -> Values:
    scatter = capacity.scatter
    shares = rng.uniform(-1, 2, (count, len(scatter.names))).clip(0, 1)  # a third at each end
    return scatter.lower + shares * (scatter.upper - scatter.lower)


def _compared(
    capacity: CapacityDistribution, cases: Cases, beta: Values, rng: np.random.Generator
) -> tuple[Values, ...]:
    """By how much the model moves the reliability index of each case, and whether a member of it has a gap."""
    rows, dimensions = np.arange(len(beta)), capacity.dimensions
    on_surrogate, on_model = capacity.log_capacity(cases, False), capacity.log_capacity(cases, True)
    members, slope, missed = np.empty((len(rows), 1, 0)), np.zeros(len(rows)), np.zeros(len(rows))
    if dimensions:
        # Half of the searches start at random, so that they end at any other way to fail.
        start = (
            beta[:, None] * unit(rng.standard_normal((len(rows), dimensions))) * rng.integers(2, size=(len(rows), 1))
        )
        direction, _, slope = descend(on_surrogate, rows, start, beta)
        across = rng.standard_normal((len(rows), _MEMBERS // 2, dimensions))
        across -= 0.7 * (across @ direction[..., None]) * direction[:, None]  # failures lie close to their surface
        members = (beta[:, None] * direction)[:, None] + np.concatenate([across, -across], axis=1)
        deepest = np.flatnonzero(beta == DEEPEST)
        missed[deepest] = _missed_failures(on_surrogate, on_model, deepest, direction[deepest])
    true = at_points(on_model, rows, members)
    difference = true - at_points(on_surrogate, rows, members)
    moved = beta[:, None] + difference / np.maximum(slope, LOAD_ERROR / TRUSTED_ERROR)[:, None]
    mean = logsumexp(log_ndtr(-moved.clip(-8, 30)), axis=1) - np.log(members.shape[1])
    error = np.abs(-ndtri_exp(np.minimum(mean, -1e-15)) - beta)
    return np.maximum(error, missed), _gaps(capacity, cases, members, np.exp(true), rng)


def _missed_failures(on_surrogate: LimitStates, on_model: LimitStates, rows: np.ndarray, direction: Values) -> Values:
    """How much nearer than the surrogate's deepest failure the model fails, where a single input is extreme.

    The training runs hardly reach there, so the surrogate can miss a way to fail altogether.
    """
    axes = np.eye(direction.shape[1])
    probes = DEEPEST * unit(np.vstack([axes, -axes]) + 0.4 * direction[:, None])
    least = at_points(on_model, rows, probes).min(axis=1)
    at_origin, at_failure = on_surrogate(rows, np.zeros_like(direction)), on_surrogate(rows, DEEPEST * direction)
    expected = np.minimum(at_failure, at_points(on_surrogate, rows, probes).min(axis=1))
    slope = np.maximum((at_origin - least) / DEEPEST, LOAD_ERROR / TRUSTED_ERROR)
    return np.maximum(expected - least, 0.0) / slope


def _gaps(
    capacity: CapacityDistribution, cases: Cases, members: Values, least: Values, rng: np.random.Generator
) -> Values:
    """1 for each case in which a load somewhat above the `least` for one of its members falls short of the level."""
    gaps = np.zeros(len(least))
    if capacity.model and capacity.model.peak_can_fall(cases.sweep):
        rows, member, _ = (index.ravel() for index in np.indices((*least.shape, _STRONGER_LOADS)))
        loads = least[rows, member] * np.exp(_STRONGEST * rng.uniform(0.1, 1, len(rows)) ** 2)
        gaps[rows[capacity.shortfall(cases.take(rows), members[rows, member], loads) > _SHORT]] = 1.0
    return gaps * (least > 1e-20).all(axis=1)  # no load at all says nothing


def _confirmed(capacity: CapacityDistribution, rng: np.random.Generator) -> Values:
    """Make a few whole lookups of each level on the model too. No error of that level is then stated as smaller."""
    grid, errors = np.log(capacity.surrogate.grid), capacity.errors.copy()
    for level, trusted in enumerate(_trusted(capacity.errors, capacity.gaps)[:, 1:-1]):
        if not capacity.dimensions or not trusted.any():
            continue
        interval = rng.choice(np.flatnonzero(trusted), len(_WHOLE_BETAS))
        sweep = np.exp(rng.uniform(grid[interval], grid[interval + 1]))
        cases = Cases(np.full(len(sweep), level), sweep, _designs(capacity, len(sweep), rng))
        load, lower, upper = capacity.quantiles(cases, -_WHOLE_BETAS, on_model=False, near=0.3)
        usable = np.flatnonzero(upper > lower * (1 + 2 * LOAD_ERROR))  # the others hardly scatter
        if usable.size:
            first, error, _ = capacity.estimate(cases.take(usable), load[usable], by_model=False)
            second, _, _ = capacity.estimate(cases.take(usable), load[usable], by_model=True)
            with np.errstate(invalid="ignore"):
                apart = np.abs(ndtri(first) - ndtri(second)) - 2 * error
            errors[level] = np.maximum(errors[level], np.nanmax(apart, initial=0.0))
    return errors
