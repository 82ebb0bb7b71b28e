"""The probability of the failing stretches of given lines.

The ends of those stretches are sought between a few nodes. Where g is seen to dip and rise again along the lines,
narrow stretches can lie between the nodes, so points are counted instead.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from .failure_directions import MAX_DISTANCE, LimitStates, at_points

GOLDEN = (5**0.5 - 1) / 2
_REFINEMENTS = 14
_COUNTING_POINTS, _MIN_POINTS_PER_LINE = 2048, 16
_CELLS = 24  # the points on a line, where g dips
_DIP, _LEAST_DIP = 0.3, 2e-3  # one that counts: in the mean fall of g per standard score, and above a solver's noise


def along_lines(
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
    """As `along_lines`, from a point in each cell between the end nodes. Beyond those, whether they `fail` holds."""
    edges = np.maximum(np.linspace(nodes[:, 0], nodes[:, -1], _CELLS + 1).T[:, None], entry[..., None])
    beyond, offset = ndtr(-edges), (0.5 + GOLDEN * np.arange(feet.shape[1])[:, None]) % 1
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
        offset = (0.5 + GOLDEN * line) % 1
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
