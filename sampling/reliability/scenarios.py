"""The rate of failure over many scenarios: the sum of each one's frequency times its probability of failure.

Each scenario is sampled about its own failures, and as often as it adds to the error of the sum. The points are a Sobol
sequence whose first axis lies along the direction of failure. Random digital shifts of it give independent estimates of
the whole sum, so its error holds whatever the scenarios have in common.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, softmax

from ...models.numerics import bisect
from ..designs import Design, Seed, generator
from .failure_directions import MAX_DISTANCE, LimitStates, descend, failure_planes, mirror_for

REPLICATES = 16
RESOLUTION = 1e-10
"""Smaller probabilities are not sought."""

_POINTS = (1 << 9, 1 << 11, 1 << 13, 1 << 15)  # in each replicate, round after round
_SEARCHED, _MOST_WAYS = 48, 6  # the scenarios in which further ways to fail are sought, and the ways that are kept
_ALIKE = 0.9  # the cosine between two directions that count as one
_NEGLIGIBLE_GAP = 1.5  # a failure so much farther than the nearest needs no points of its own
_WIDE_SHARE = 0.1  # of the points, from a wide normal that bounds the weights of whatever was missed
_BITS = 30

Fails = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Rate(NamedTuple):
    """Each with its standard error."""

    rate: float
    rate_error: float
    probability: np.ndarray  # (scenario,)
    probability_error: np.ndarray


class _Mixtures(NamedTuple):
    """For each scenario: unit normals at `distance` along each `direction`, and last a wide one at the origin."""

    direction: np.ndarray  # (scenario, plane, d)
    distance: np.ndarray  # (scenario, plane)
    shares: np.ndarray  # (scenario, plane + 1)
    spread: np.ndarray  # (scenario,)

    def drawn(self, cases: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Normal scores and their weights, from points of the unit cube. The first axis also picks the component."""
        rows, shares = np.arange(len(cases)), self.shares[cases]
        ends = shares.cumsum(axis=1)
        part = (u[:, :1] > ends[:, :-1]).sum(axis=1)
        along = 1 - (ends[rows, part] - u[:, 0]) / shares[rows, part]
        z, is_wide = ndtri(np.column_stack([along, u[:, 1:]]).clip(1e-12, 1 - 1e-12)), part == shares.shape[1] - 1
        plane, spread = np.where(is_wide, 0, part), self.spread[cases]
        mirror = mirror_for(self.direction[cases, plane])
        z -= 2 * (z * mirror).sum(axis=1, keepdims=True) * mirror
        centres = self.direction[cases] * self.distance[cases][..., None]
        z = np.where(is_wide[:, None], spread[:, None] * z, z + centres[rows, plane])

        shifted = np.einsum("npd,nd->np", centres, z) - self.distance[cases] ** 2 / 2
        wide = (z**2).sum(axis=1) * (1 - spread**-2) / 2 - z.shape[1] * np.log(spread)
        return z, 1 / (shares * np.exp(np.column_stack([shifted, wide]))).sum(axis=1)


def scenario_rate(
    margin: LimitStates,
    fails: Fails,
    frequency: np.ndarray,
    dimensions: int,
    seed: Seed,
    target_cov: float,
) -> Rate:
    """`margin` only guides the points. What `fails` says of each case at its normal scores is counted."""
    count = len(frequency)
    if not dimensions:
        probability = fails(np.arange(count), np.empty((count, 0))).astype(float)
        return Rate(float(frequency @ probability), 0.0, probability, np.zeros(count))
    mixtures, expected = _aimed(margin, fails, frequency, dimensions)
    rng, seen = generator(seed), np.zeros(count)
    found = Rate(0.0, 0.0, seen, seen)
    for points in _POINTS:
        effort = frequency * np.maximum(expected * np.sqrt(np.maximum(1 - expected, 0.05)), seen)
        wanted = np.maximum(points * effort / max(effort.sum(), 1e-300), max(_POINTS[0] / count, 1))
        sizes = 2 ** np.round(np.log2(wanted)).astype(int)
        order = np.argsort(-sizes, kind="stable")  # so that each scenario gets a whole, balanced block of the sequence
        cases = np.tile(np.repeat(order, sizes[order]), REPLICATES)
        z, weights = mixtures.drawn(cases, _shifted_points(sizes.sum(), dimensions, seed, rng))
        cell = np.arange(REPLICATES).repeat(sizes.sum()) * count + cases
        estimates = np.bincount(cell, weights * fails(cases, z)).reshape(REPLICATES, count) / sizes
        error, rates = estimates.std(axis=0, ddof=1), estimates @ frequency
        probability, root = estimates.mean(axis=0).clip(0, 1), np.sqrt(REPLICATES)
        found = Rate(float(frequency @ probability), float(rates.std(ddof=1) / root), probability, error / root)
        if found.rate_error <= target_cov * found.rate or found.rate < RESOLUTION * frequency.sum():
            break
        seen = np.maximum(seen, error * np.sqrt(sizes))
    return found


def _aimed(margin: LimitStates, fails: Fails, frequency: np.ndarray, dimensions: int) -> tuple[_Mixtures, np.ndarray]:
    """Where to sample each scenario, and a first estimate of its probability.

    Each has the direction in which its own margin falls, and tries those in which the leading scenarios fail.
    """
    count = len(frequency)
    first = descend(margin, np.arange(count), np.zeros((count, dimensions)))
    others = _ways_to_fail(margin, frequency, first.distance, dimensions)
    direction = np.concatenate([first.direction[:, None], np.broadcast_to(others, (count, *others.shape))], axis=1)
    cases, ways = np.nonzero(np.insert(first.direction @ others.T < _ALIKE, 0, True, axis=1))
    ends = np.zeros(len(cases)), np.full(len(cases), MAX_DISTANCE)
    low, high = bisect(lambda reach: fails(cases, reach[:, None] * direction[cases, ways]), *ends, 5)
    distance = np.full(direction.shape[:2], np.inf)
    distance[cases, ways] = (low + high) / 2 * (low > 0)
    nearest = distance.min(axis=1)
    used = distance < np.minimum(nearest + _NEGLIGIBLE_GAP, np.maximum(nearest + 1e-9, 0.98 * MAX_DISTANCE))[:, None]
    shares = 0.8 * softmax(np.where(used, log_ndtr(-distance), -np.inf), axis=1) + 0.2 * used / used.sum(1)[:, None]
    shares = np.column_stack([(1 - _WIDE_SHARE) * shares, np.full(count, _WIDE_SHARE)])
    expected = ndtr(-np.where(nearest > 0, nearest, np.minimum(first.distance, 0.0)))
    return _Mixtures(direction, np.where(used, distance, 0.0), shares, np.maximum(nearest / 2, 1.0)), expected


def _ways_to_fail(margin: LimitStates, frequency: np.ndarray, distance: np.ndarray, dimensions: int) -> np.ndarray:
    """A few directions (way, d) that lie well apart, from a full search of the scenarios that seem to matter most."""
    rare, ways = np.flatnonzero(distance > 0), []
    leading = rare[np.argsort(-frequency[rare] * ndtr(-distance[rare] / 1.5), kind="stable")[:_SEARCHED]]
    if leading.size:
        planes = failure_planes(lambda cases, z: margin(leading[cases], z), len(leading), dimensions)
        rates = (frequency[leading, None] * ndtr(-planes.distance)).ravel()
        for direction in planes.direction.reshape(-1, dimensions)[np.argsort(-rates)[: np.count_nonzero(rates)]]:
            if all(direction @ known < _ALIKE for known in ways):
                ways.append(direction)
    return np.reshape(ways[:_MOST_WAYS], (-1, dimensions))


def _shifted_points(count: int, dimensions: int, seed: Seed, rng: np.random.Generator) -> np.ndarray:
    """The start of one Sobol sequence, once for each replicate."""
    cells = (Design("sobol", int(count), dimensions, seed).points() * 2**_BITS).astype(np.int64)
    shifts = rng.integers(2**_BITS, size=(REPLICATES, 1, dimensions))
    return ((cells ^ shifts).reshape(-1, dimensions) + 0.5) / 2**_BITS
