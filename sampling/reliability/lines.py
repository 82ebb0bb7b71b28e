"""Line sampling (Koutsourelakis et al. 2004) of many limit states at once, for probabilities and quantiles in a tail.

Parallel lines run along each direction of failure. The probability of the failing stretches of a line is exact, and the
mean over a few dozen lines is the probability of failure. Each direction counts only the part of the space that lies
furthest beyond its own plane, so nothing counts twice. The lines are always the same, so no seed is needed.

The ends of those stretches are sought between a few nodes. Where g is seen to dip and rise again along the lines,
narrow stretches can lie between the nodes, so points are counted instead.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from .failure_directions import (
    MAX_DISTANCE,
    LimitStates,
    Planes,
    at_points,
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
_REFINEMENTS = 14
_COUNTING_POINTS, _MIN_POINTS_PER_LINE = 2048, 16
_CELLS, _AXIS_PASSES = 24, 24  # where g dips: the points on a line, and how often a single axis is run along
_DIP, _LEAST_DIP = 0.3, 2e-3  # one that counts: in the mean fall of g per standard score, and above a solver's noise
_GOLDEN = (5**0.5 - 1) / 2
_HALF_AXIS = (np.arange(65) + 0.6 * (_GOLDEN * np.arange(65) ** 2 % 1)) / 8  # uneven, so that no ripple keeps in step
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


def tail_quantiles(f: LimitStates, scores: np.ndarray, dimensions: int, near: float) -> tuple[np.ndarray, ...]:
    """The quantile of each case's `f` at a standard score, the slope of `f` there, and the error as a score.

    A trial that comes `near` the score is moved on to it by that slope. The quantile is NaN if no trial does.
    """
    count, sign = len(scores), np.where(scores > 0, -1.0, 1.0)  # an upper tail is the lower one of -f
    cases, beta, origin = np.arange(count), np.abs(scores), np.zeros((count, dimensions))
    if not dimensions:
        return f(cases, origin), np.zeros(count), np.zeros(count)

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
    return sign * trial, slope, error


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
    shares, first = _along_lines(g, within, cases, origin[..., None], ways, nodes, origin, _AXIS_PASSES)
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
    shares, crossing = _along_lines(g, within, owners, feet, direction, nodes, entry.max(axis=2))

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


def _along_lines(
    g: LimitStates,
    within: LimitStates | None,
    cases: np.ndarray,
    feet: np.ndarray,
    direction: np.ndarray,
    nodes: np.ndarray,
    entry: np.ndarray,
    passes: int = 1,
) -> tuple[np.ndarray, np.ndarray]:
    """The probability of failure beyond the `entry` of each line (case, line), and where on it failure starts.

    Each line is given so many times over, with other points each time if they are counted.
    """
    values = at_points(g, cases, feet[:, :, None] + nodes[:, None, :, None] * direction[:, None, None])
    fails, dips = values <= 0, _dips(values, nodes, entry)
    case, line, node = np.nonzero((fails[..., 1:] != fails[..., :-1]) & ~dips[:, None, None])
    crossings = zeros_between(
        lambda i, t: g(cases[case[i]], feet[case[i], line[i]] + t[:, None] * direction[case[i]]),
        np.array([nodes[case, node], nodes[case, node + 1]]),
        np.array([values[case, line, node], values[case, line, node + 1]]),
    )
    # Each crossing adds or takes away all that lies beyond it.
    starts, counted = fails[case, line, node + 1], np.maximum(crossings, entry[case, line])
    probability = np.where(fails[..., 0], ndtr(-entry), 0.0)
    np.add.at(probability, (case, line), np.where(starts, 1.0, -1.0) * ndtr(-counted))
    first = np.where(fails[..., 0], entry, np.inf)
    np.minimum.at(first, (case[starts], line[starts]), counted[starts])
    if within:
        probability = _by_counting(within, cases, feet, direction, np.where(dips[:, None], np.inf, first))
    probability, first, feet, entry, fails = (
        x.repeat(passes, axis=1) for x in (probability, first, feet, entry, fails)
    )
    if dips.any():
        lines = (x[dips] for x in (cases, feet, direction, nodes, entry, fails))
        probability[dips], first[dips] = _in_cells(within or g, *lines)
    return np.maximum(probability, 0.0), first.clip(0.0, nodes[:, -1:])


def _dips(values: np.ndarray, nodes: np.ndarray, entry: np.ndarray) -> np.ndarray:
    """The cases in which g (case, line, node) lies well below both its neighbours at a node that counts."""
    depth = np.minimum(values[..., :-2], values[..., 2:]) - values[..., 1:-1]
    fall = np.median(np.ptp(values, axis=2), axis=1) / np.ptp(nodes, axis=1)
    in_front = (nodes[:, None, 1:-1] > entry[..., None]) & (values[..., :-2] > 0) & (values[..., 2:] > 0)
    return (in_front & (depth > np.maximum(_DIP * fall, _LEAST_DIP)[:, None, None])).any(axis=(1, 2))


def _in_cells(
    g: LimitStates,
    cases: np.ndarray,
    feet: np.ndarray,
    direction: np.ndarray,
    nodes: np.ndarray,
    entry: np.ndarray,
    fails: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """As `_along_lines`, from a point in each cell between the end nodes. Beyond those, whether they `fail` holds."""
    edges = np.maximum(np.linspace(nodes[:, 0], nodes[:, -1], _CELLS + 1).T[:, None], entry[..., None])
    beyond, offset = ndtr(-edges), (0.5 + _GOLDEN * np.arange(feet.shape[1])[:, None]) % 1
    cells = beyond[..., :-1] - beyond[..., 1:]
    along = -ndtri((beyond[..., 1:] + offset * cells).clip(1e-30, 1 - 1e-16))
    failing = at_points(g, cases, feet[:, :, None] + along[..., None] * direction[:, None, None]) <= 0
    ends = fails[..., 0] * (ndtr(-entry) - beyond[..., 0]) + fails[..., -1] * beyond[..., -1]
    return (failing * cells).sum(axis=2) + ends, along.min(axis=2, where=failing, initial=np.inf)


def _by_counting(
    within: LimitStates, cases: np.ndarray, feet: np.ndarray, direction: np.ndarray, first: np.ndarray
) -> np.ndarray:
    """The probability of ``within <= 0`` beyond `first` on each line, from points of equal probability."""
    case, line = np.nonzero(first < MAX_DISTANCE + 2)
    count = max(_COUNTING_POINTS // first.shape[1], _MIN_POINTS_PER_LINE)
    beyond, probability = ndtr(-first[case, line]), np.zeros(first.shape)
    if case.size:
        # Each line has other points, so a narrow stretch is met as often as it should be.
        offset = (0.5 + _GOLDEN * line) % 1
        along = -ndtri(beyond[:, None] * (np.arange(count) + offset[:, None]) / count)
        points = feet[case, line][:, None] + along[..., None] * direction[case][:, None]
        probability[case, line] = beyond * (at_points(within, cases[case], points) <= 0).mean(axis=1)
    return probability


def zeros_between(f: LimitStates, ends: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The zero or the jump within each bracket (2, n), to about 0.005, by false position and halving in turn."""

    def interpolated(i: np.ndarray) -> np.ndarray:
        return ends[0, i] + (ends[1, i] - ends[0, i]) * values[0, i] / (values[0, i] - values[1, i])

    every = unsettled = np.arange(ends.shape[1])
    for step in range(_REFINEMENTS):
        if not (i := unsettled).size:
            break
        trial = ends[:, i].mean(axis=0) if step % 2 else interpolated(i)
        found, before = f(i, trial), np.abs(values[:, i])
        # At a jump the value does not shrink, however small it is.
        slope_bound = 0.02 * before.sum(axis=0) / np.ptp(ends[:, i], axis=0)
        close = np.abs(found) <= np.minimum(0.3 * before.min(axis=0), slope_bound)
        side = ((found <= 0) != (values[0, i] <= 0)).astype(int)
        ends[side, i], values[side, i] = trial, found
        unsettled = i[~close & (np.ptp(ends[:, i], axis=0) > 0.005)]
    return interpolated(every)
