"""The directions in which many limit states fail, found together. Each way to fail has one.

Everything is in the space of independent standard normal scores. A limit state is a *case*, and one call of `g` serves
all the cases at once.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..designs import Design

LimitStates = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""``g(cases, z)``: a finite value for each of n case numbers at its own point, (n, d). Zero or less is failure."""

MAX_DISTANCE = 6.5
_STEP = 0.25  # of the differences: wide, so that a solver's noise does not matter
_ITERATIONS = 3
_SETTLED_COSINE = 0.995  # between two steps, at which a search ends
_PILOT_POINTS = 64
_ROUNDS, _SEARCHES = 3, 4  # for further directions
_MAX_START_COSINE = 0.7  # between the starts of two searches
_NEW_PLANE_GAP = 0.5  # a failure this far in front of every known plane needs a direction of its own
_PARALLEL_COSINE = 0.98  # between two directions that count as one
_NEGLIGIBLE_GAP = 1.2  # a plane so much farther than the nearest adds too little to need its own direction


class Planes(NamedTuple):
    """Tangent planes: g falls along the unit `direction` (..., d) at this `slope`, and is zero at this `distance`."""

    direction: np.ndarray
    distance: np.ndarray
    slope: np.ndarray


@cache
def normal_points(count: int, dimensions: int) -> np.ndarray:
    """A Latin hypercube of standard normal points, and then their opposites."""
    half = ndtri(Design("lhs", count // 2, dimensions, (0, count)).points())
    return np.vstack([half, -half])


def at_points(g: LimitStates, cases: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The values (case, ...) at the points (case, ..., d) of each case."""
    each = int(np.prod(points.shape[1:-1]))
    return g(np.repeat(cases, each), points.reshape(len(cases) * each, -1)).reshape(points.shape[:-1])


def tangent(g: LimitStates, cases: np.ndarray, z: np.ndarray) -> Planes:
    """The plane on which g would be zero, were it linear about the points `z` (case, d)."""
    values = at_points(g, cases, z[:, None] + _STEP * np.eye(z.shape[1] + 1, z.shape[1], -1))
    fall = (values[:, :1] - values[:, 1:]) / _STEP
    fall[~fall.any(axis=1)] = 1e-12  # any direction serves where g is level
    slope = np.linalg.norm(fall, axis=1)
    direction = fall / slope[:, None]
    return Planes(direction, (direction * z).sum(axis=1) + values[:, 0] / slope, slope)


def descend(g: LimitStates, cases: np.ndarray, start: np.ndarray, radius: np.ndarray | None = None) -> Planes:
    """Move from `start` towards the most likely failure, or towards the least g at a `radius` from the origin.

    These are Hasofer-Lind steps. Each turns only half-way, or a bounded input would make them swing.
    """
    plane = tangent(g, cases, start)
    direction, moving = plane.direction.copy(), np.arange(len(cases))
    for _ in range(_ITERATIONS):
        reach = np.clip(plane.distance, -3.0, MAX_DISTANCE) if radius is None else radius
        found = tangent(g, cases[moving], reach[moving, None] * direction[moving])
        turned = (found.direction * direction[moving]).sum(axis=1) < _SETTLED_COSINE
        plane.distance[moving], plane.slope[moving] = found.distance, found.slope
        direction[moving] = unit(direction[moving] + 1.001 * found.direction)  # not equal, or opposites would cancel
        far = np.abs(found.distance - reach[moving]) > _NEW_PLANE_GAP if radius is None else False
        if not (moving := moving[turned | far]).size:
            break
    return plane._replace(direction=direction)


def failure_planes(g: LimitStates, count: int, dimensions: int) -> Planes:
    """The planes (case, plane) of `count` cases. One that a case does not need lies at an infinite distance.

    The first is found from the origin. Others are sought from those widely scattered points at which g is heading for
    zero well in front of the known ones.
    """
    cases, origin = np.arange(count), np.zeros((count, dimensions))
    first, at_origin = descend(g, cases, origin), g(cases, origin)
    distance = np.where(at_origin > 0, _followed(g, cases, first), np.minimum(first.distance, 0.0))
    first = first._replace(distance=distance.clip(-MAX_DISTANCE, MAX_DISTANCE))
    planes = Planes(*(np.repeat(part[:, None], 1 + _ROUNDS * _SEARCHES, axis=1) for part in first))
    planes.distance[:, 1:] = np.inf

    cases = cases[at_origin > 0]  # otherwise failure is common, and any line finds it
    if not cases.size:
        return planes
    axes = np.eye(dimensions)
    pattern = np.vstack([axes, -axes, np.clip(normal_points(_PILOT_POINTS, dimensions) / 1.5, -1, 1)])
    pilots = np.clip(first.distance[cases] + 1, 3.0, MAX_DISTANCE)[:, None, None] * pattern
    fallen = 1 - at_points(g, cases, pilots) / at_origin[cases, None]
    zeros = pilots / np.maximum(fallen, 0.5)[..., None]  # where g would reach zero, on the way to each pilot point
    untried = fallen > 0.5
    for first_slot in range(1, planes.distance.shape[1], _SEARCHES):
        # After the first round, only a pilot point that fails is worth a search.
        seen, eligible = (zeros, untried) if first_slot == 1 else (pilots, untried & (fallen >= 1))
        in_front = planes.distance[cases, None] - seen @ planes.direction[cases].swapaxes(1, 2)
        rows, ranks, chosen = _most_promising(zeros, eligible & (in_front.min(axis=2) > _NEW_PLANE_GAP), unit(pattern))
        if not rows.size:
            break
        start, fails, untried[rows, chosen] = zeros[rows, chosen], fallen[rows, chosen] >= 1, False
        start[fails] = _first_failure(g, cases[rows][fails], pilots[rows, chosen][fails])
        _add_planes(g, planes, cases[rows], first_slot + ranks, start, fails)
    planes.distance[planes.distance > planes.distance.min(axis=1, keepdims=True) + _NEGLIGIBLE_GAP] = np.inf
    return planes


def _most_promising(zeros: np.ndarray, eligible: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, ...]:
    """A few pilot points of each case that are nearest the origin and well apart: their rows, ranks and numbers."""
    distance, chosen = np.where(eligible, np.linalg.norm(zeros, axis=2), np.inf), []
    for rank in range(_SEARCHES):
        rows = np.flatnonzero(np.isfinite(distance).any(axis=1))
        nearest = distance[rows].argmin(axis=1)
        chosen.append((rows, np.full(len(rows), rank), nearest))
        distance[rows] = np.where(directions[nearest] @ directions.T > _MAX_START_COSINE, np.inf, distance[rows])
    return tuple(map(np.concatenate, zip(*chosen, strict=True)))


def _first_failure(g: LimitStates, cases: np.ndarray, failures: np.ndarray) -> np.ndarray:
    """The nearest of a few points on the way to each of these failures that fails too."""
    if not cases.size:
        return failures
    points = np.linspace(0.2, 1.0, 13)[:, None] * failures[:, None]
    return points[np.arange(len(cases)), (at_points(g, cases, points) <= 0).argmax(axis=1)]


def _add_planes(
    g: LimitStates, planes: Planes, cases: np.ndarray, slots: np.ndarray, start: np.ndarray, fails: np.ndarray
) -> None:
    """Descend from each `start`, and put the plane that is found in that case's slot, unless a nearer one is alike."""
    found = descend(g, cases, start)
    distance = _confirmed(g, cases, found)
    # Where g jumps, its gradient leads away from the failure that was seen. The point itself then gives the direction.
    lost = fails & (distance - (start * found.direction).sum(axis=1) > 2 * _NEW_PLANE_GAP)
    at_most = planes.distance[cases].min(axis=1) + _NEGLIGIBLE_GAP / 2  # the surface may come nearer than that point
    to_start = np.minimum(np.linalg.norm(start, axis=1), at_most).clip(0.0, MAX_DISTANCE)
    planes.direction[cases, slots] = np.where(lost[:, None], unit(start), found.direction)
    planes.distance[cases, slots], planes.slope[cases, slots] = np.where(lost, to_start, distance), found.slope

    rank = planes.distance.argsort(axis=1, kind="stable").argsort(axis=1)
    alike = planes.direction @ planes.direction.swapaxes(1, 2) > _PARALLEL_COSINE
    planes.distance[(alike & (rank[:, None, :] < rank[:, :, None])).any(axis=2)] = np.inf


def _followed(g: LimitStates, cases: np.ndarray, planes: Planes) -> np.ndarray:
    """The `_confirmed` distances. A plane turns in place if a search further out finds a nearer failure.

    Where g levels off, as a bounded input nears its bound, the steps end before the other inputs count.
    """
    distance = _confirmed(g, cases, planes)
    short = np.flatnonzero((planes.distance > 0) & (distance > planes.distance + _NEW_PLANE_GAP))
    if (short := short[planes.distance[short] < MAX_DISTANCE]).size:
        radius = np.minimum(planes.distance[short] + 1.5, MAX_DISTANCE)
        further = descend(g, cases[short], radius[:, None] * planes.direction[short], radius)
        found = _confirmed(g, cases[short], further)
        nearer, rows = found < distance[short], short[found < distance[short]]
        distance[rows], planes.direction[rows], planes.slope[rows] = (
            x[nearer] for x in (found, further.direction, further.slope)
        )
    return distance


def _confirmed(g: LimitStates, cases: np.ndarray, planes: Planes) -> np.ndarray:
    """The distance of each plane, if g changes sign near it. Else that of any first failure in its direction."""
    distance = planes.distance.clip(0.0, MAX_DISTANCE)
    before, beyond = at_points(g, cases, (distance[:, None] + [-0.5, 0.5])[..., None] * planes.direction[:, None]).T
    distance[(beyond > 0) & (planes.distance > MAX_DISTANCE)] = np.inf
    if (unconfirmed := np.flatnonzero(((before <= 0) | (beyond > 0)) & (distance < np.inf))).size:
        steps = np.arange(0.25, MAX_DISTANCE, 0.5)
        fails = at_points(g, cases[unconfirmed], steps[:, None] * planes.direction[unconfirmed, None]) <= 0
        distance[unconfirmed] = np.where(fails.any(axis=1), steps[fails.argmax(axis=1)], np.inf)
    return distance


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def mirror_for(direction: np.ndarray) -> np.ndarray:
    """The normal of the Householder reflection that lays the first axis along each unit direction (n, d)."""
    mirror = direction.copy()
    mirror[:, 0] += np.where(direction[:, 0] < 0, -1.0, 1.0)
    return unit(mirror)
