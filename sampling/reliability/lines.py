"""Line sampling (Koutsourelakis et al. 2004) of many limit states at once, for probabilities and quantiles in a tail.

Parallel lines run along each direction of failure. The probability of the failing stretches of a line is exact, and the
mean over a few dozen lines is the probability of failure. Each direction counts only the part of the space that lies
furthest beyond its own plane, so nothing counts twice. The lines are always the same, so no seed is needed.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .along_lines import GOLDEN, along_lines
from .failure_directions import (
    MAX_DISTANCE,
    LimitStates,
    Planes,
    descend,
    failure_planes,
    mirror_for,
    normal_points,
    tangent,
    unit,
)

TARGET_ERROR = 0.02
"""Lines are added until the standard error in the reliability index is below this. It takes them to be
independent, and so overstates the error of a Latin hypercube."""

_LINE_COUNTS = (64, 256, 512)
_NODES = np.array([-6.0, -2.5, -1.1, -0.3, 0.3, 1.1, 2.5])  # along a line, from its plane
_FINE_NODES = np.append(-6.0, np.linspace(-3.0, 3.0, 21))  # for the last and most lines
_BULK_RADIUS = 3.6
_AXIS_PASSES = 24  # how often a single axis is run along, with other points each time where g dips
_HALF_AXIS = (np.arange(65) + 0.6 * (GOLDEN * np.arange(65) ** 2 % 1)) / 8  # uneven, so that no ripple keeps in step
_FEW_LINES_COV = 0.5  # the CoV of the probability when four pairs of lines carry it
_CASES_PER_BATCH = 128
_QUANTILE_TRIALS = 24


class LineEstimates(NamedTuple):
    """For each case: the probability, its standard error in the reliability index, and the slope of g at failure."""

    probability: np.ndarray
    error: np.ndarray
    slope: np.ndarray

    @property
    def beta(self) -> np.ndarray:
        return -ndtri(self.probability)


class TailQuantiles(NamedTuple):
    """For each case: the quantile, the slope of the function there, and the standard error as a score."""

    quantile: np.ndarray
    slope: np.ndarray
    error: np.ndarray

    def with_limits(self, bias: np.ndarray | float = 0.0, noise: float = 0.0) -> np.ndarray:
        """The quantiles of a logarithm and their 95 % limits (3, case), given its `bias` as a score and its `noise`."""
        width = np.minimum(self.slope, 1.0) * (2 * np.maximum(self.error, TARGET_ERROR) + bias) + noise
        return self.quantile + np.array([[0], [-1], [1]]) * width


def line_sampling(g: LimitStates, count: int, dimensions: int, within: LimitStates | None = None) -> LineEstimates:
    """The probability that ``g <= 0``, for each of `count` cases.

    Or that ``within <= 0``: an event that lies within that one, in stretches too narrow to be found from their ends.
    """
    if not dimensions:
        values = (within or g)(np.arange(count), np.empty((count, 0)))
        return LineEstimates((values <= 0).astype(float), np.zeros(count), np.zeros(count))

    def from_case(f: LimitStates, first: int) -> LimitStates:
        return lambda cases, z: f(first + cases, z)

    parts = []
    for first in range(0, count, _CASES_PER_BATCH):
        inner = from_case(within, first) if within else None
        parts.append(_estimate(from_case(g, first), inner, min(_CASES_PER_BATCH, count - first), dimensions))
    return LineEstimates(*map(np.concatenate, zip(*parts, strict=True)))


def tail_quantiles(f: LimitStates, scores: np.ndarray, dimensions: int, near: float) -> TailQuantiles:
    """The quantile of each case's `f` at a standard score.

    A trial that comes `near` the score is moved on to it by that slope. The quantile is NaN if no trial does.
    """
    count, sign = len(scores), np.where(scores > 0, -1.0, 1.0)  # an upper tail is the lower one of -f
    cases, beta, origin = np.arange(count), np.abs(scores), np.zeros((count, dimensions))
    if not dimensions:
        return TailQuantiles(f(cases, origin), np.zeros(count), np.zeros(count))

    def signed(cases: np.ndarray, z: np.ndarray) -> np.ndarray:
        return sign[cases] * f(cases, z)

    plane = descend(signed, cases, origin, beta)
    trial, slope, error = signed(cases, beta[:, None] * plane.direction), plane.slope, np.zeros(count)
    low, high = np.full(count, -np.inf), np.full(count, np.inf)
    for attempt in range(_QUANTILE_TRIALS):
        found = line_sampling(lambda i, z, c=cases: signed(c[i], z) - trial[c[i]], len(cases), dimensions)
        excess = np.clip(found.beta - beta[cases], -2.0, 2.0)
        error[cases] = found.error + np.minimum(np.abs(excess), near) / 10  # the slope is not exact either
        low[cases] = np.where(excess > 0, trial[cases], low[cases])
        high[cases] = np.where(excess > 0, high[cases], trial[cases])
        step = np.maximum(slope[cases], 1e-5) * excess
        settled = (np.abs(excess) < np.maximum(near, found.error)) | (high[cases] - low[cases] < 1e-4)
        bracketed = np.isfinite(high[cases] - low[cases])
        following = np.clip(trial[cases] + step * np.where(settled, 1, 1.5**attempt), low[cases], high[cases])
        with np.errstate(invalid="ignore"):
            halved = (low[cases] + high[cases]) / 2
        stalled = bracketed & ~settled & ((attempt > 1) | (following == low[cases]) | (following == high[cases]))
        trial[cases] = np.where(stalled, halved, following)
        if not (cases := cases[~settled]).size:
            break
    trial[cases] = np.nan
    return TailQuantiles(sign * trial, slope, error)


def _estimate(g: LimitStates, within: LimitStates | None, count: int, dimensions: int) -> LineEstimates:
    cases = np.arange(count)
    if dimensions == 1:
        return _on_the_axis(g, within, count)
    planes = failure_planes(g, count, dimensions)
    probability, error = np.zeros(count), np.zeros(count)
    for lines in _LINE_COUNTS:
        probability[cases], error[cases] = _sample(g, within, cases, planes, lines)
        # Near certainty the probability itself needs no more digits. Far out only a bound is wanted, but if a few lines
        # carry all of it, their direction is wrong.
        beta = -ndtri(probability[cases])
        allowed = np.where(beta < 6.0, TARGET_ERROR, _FEW_LINES_COV / beta.clip(6.0, 40.0))
        if not (cases := cases[(beta > -3.0) & (error[cases] > allowed)]).size:
            break
    return LineEstimates(probability, error, planes.slope[np.arange(count), planes.distance.argmin(axis=1)])


def _on_the_axis(g: LimitStates, within: LimitStates | None, count: int) -> LineEstimates:
    """With one input, the two halves of its axis are the only lines."""
    cases, ways = np.repeat(np.arange(count), 2), np.tile([[1.0], [-1.0]], (count, 1))
    nodes, origin = np.tile(_HALF_AXIS, (len(cases), 1)), np.zeros((len(cases), 1))
    shares, first = along_lines(g, within, cases, origin[..., None], ways, nodes, origin, _AXIS_PASSES)
    slope = tangent(g, cases, (first[:, :1].clip(max=MAX_DISTANCE) - 0.1) * ways).slope.reshape(count, 2)
    shares = shares.reshape(count, 2, -1)
    return LineEstimates(*_mean(shares.sum(axis=1)), slope[np.arange(count), shares.sum(axis=2).argmax(axis=1)])


def _mean(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The probability from independent estimates (case, n), and its standard error in the reliability index."""
    probability = shares.mean(axis=1).clip(0, 1)
    density = np.exp(-(ndtri(probability.clip(1e-300, 1 - 1e-16)) ** 2) / 2) / np.sqrt(2 * np.pi)
    return probability, (shares - shares[:, :1]).std(axis=1, ddof=1) / np.sqrt(shares.shape[1]) / density


def _sample(
    g: LimitStates, within: LimitStates | None, cases: np.ndarray, planes: Planes, lines: int
) -> tuple[np.ndarray, np.ndarray]:
    """The probability and its error. Each plane then turns towards the failures that its lines found."""
    rows, which = np.nonzero(np.isfinite(planes.distance[cases]))
    owners = cases[rows]
    direction, distance = planes.direction[owners, which], planes.distance[owners, which]
    feet = _across(direction, lines)

    # A line enters its own part of the space where it lies further beyond its plane than beyond any other.
    others = planes.direction[owners].swapaxes(1, 2)
    lead = feet @ others + (distance[:, None] - planes.distance[owners])[:, None]
    entry = lead / np.maximum(1 - direction[:, None] @ others, 1e-9)
    entry[np.arange(len(rows)), :, which] = -np.inf
    offsets = _FINE_NODES if lines == _LINE_COUNTS[-1] else _NODES
    # Where the origin fails, survival can lie on either side of it.
    about_origin = np.linspace(-_BULK_RADIUS, _BULK_RADIUS, len(offsets))
    nodes = np.where(distance[:, None] > 0, distance[:, None] + offsets, about_origin)
    shares, crossing = along_lines(g, within, owners, feet, direction, nodes, entry.max(axis=2))

    by_line = np.zeros((len(cases), lines))
    np.add.at(by_line, rows, shares)
    probability, error = _mean((by_line[:, : lines // 2] + by_line[:, lines // 2 :]) / 2)

    weights = shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
    centre = np.einsum("cl,cld->cd", weights, feet) + (weights * crossing).sum(axis=1)[:, None] * direction
    turns = (centre * direction).sum(axis=1) > 1  # nearer the origin, the failures show no direction
    turns &= probability[rows] < 0.25
    planes.direction[owners[turns], which[turns]] = unit(centre[turns])
    planes.distance[owners[turns], which[turns]] = np.minimum(np.linalg.norm(centre[turns], axis=1), MAX_DISTANCE)
    return probability, error


def _across(direction: np.ndarray, lines: int) -> np.ndarray:
    """Normal points (case, line, d) at right angles to each direction, by a Householder reflection."""
    points = np.pad(normal_points(lines, direction.shape[1] - 1), ((0, 0), (1, 0)))
    mirror = mirror_for(direction)
    return points - 2 * (mirror @ points.T)[..., None] * mirror[:, None]
