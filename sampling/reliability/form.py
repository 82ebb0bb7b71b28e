"""The first-order reliability method, with a second-order correction as the measure of its error."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.special import log_ndtr, ndtr

from .limit_state import Estimate, LimitState

_STEP = 0.1  # of the central differences, in standard deviations: wide, so that a solver's noise does not matter
_MAX_MOVE = 4.0  # the longest move, which keeps g away from absurd inputs
_STEP_FRACTIONS = 0.4 ** np.arange(5)
_MAX_ITERATIONS = 60
_MAX_BETA = 37.0  # beyond this a probability underflows
_TOLERANCE, _NOISY_TOLERANCE = 1e-4, 5e-3  # in beta: aimed at, and accepted once noise stops all progress


@dataclass(frozen=True)
class DesignPoint:
    """A point of g = 0 that is locally nearest the origin, with the unit vector along which g falls, and how fast."""

    point: np.ndarray
    direction: np.ndarray
    slope: float

    @property
    def beta(self) -> float:
        return float(self.direction @ self.point)


def form(state: LimitState, max_calls: int) -> Estimate | None:
    """Return the estimate at one design point, or None if none is found."""
    d = state.dimensions
    found = search(state, np.zeros(d), max_calls)
    if found is None:  # g may be level at the origin, by symmetry or on a plateau
        tilt = np.sqrt(np.arange(1, d + 1) / (d * (d + 1) / 2))
        restarts = (search(state, radius * tilt, max_calls) for radius in (1, -1, 3, -3))
        if (found := next(filter(None, restarts), None)) is None:
            return None

    curvatures, axes = _curvatures(state, found, max_calls)
    if (factors := 1 + found.beta * curvatures).min(initial=1) < 0:  # a saddle: nearer points lie to the side
        nearer = search(state, found.point + axes[factors.argmin()], max_calls)
        if nearer is not None and abs(nearer.beta) < abs(found.beta):
            found, (curvatures, _) = nearer, _curvatures(state, nearer, max_calls)

    beta, second = found.beta, _second_order(found.beta, curvatures)
    probability = float(ndtr(-beta))
    notes = ["FORM takes the limit state for one plane, and has no statistical error."]
    if math.isnan(second):
        notes.append("Its curvature gives no second-order estimate: check the result with a sampling method.")
    elif not 0.8 < second / probability < 1.25:
        notes.append(f"Curvature moves the probability to {second:.3g}: prefer a sampling method.")
    if elsewhere := _crosses_elsewhere(state, found, max_calls):
        notes.append("g also changes sign well away from that plane, so FORM misses a region: use a sampling method.")
    return Estimate(
        "form",
        probability,
        converged=not elsewhere,
        design_point=found.point,
        direction=found.direction,
        second_order=second,
        notes=tuple(notes),
    )


def search(state: LimitState, start: np.ndarray, max_calls: int) -> DesignPoint | None:
    """Take Hasofer-Lind-Rackwitz-Fiessler steps, each as long as lowers the merit |z|² / 2 + c |g| most."""
    z, d = start, state.dimensions
    stencil = _STEP * np.vstack([np.zeros(d), np.eye(d), -np.eye(d)])
    best, best_error = None, _NOISY_TOLERANCE
    for _ in range(_MAX_ITERATIONS):
        if state.calls + len(stencil) + len(_STEP_FRACTIONS) > max_calls or np.linalg.norm(z) > _MAX_BETA:
            break
        values = state(z + stencil)
        if not np.isfinite(values).all():
            break
        gradient = (values[1 : d + 1] - values[d + 1 :]) / (2 * _STEP)
        if not (slope := float(np.linalg.norm(gradient))):
            break
        direction, gap = -gradient / slope, values[0] / slope
        target = (direction @ z + gap) * direction
        radius = float(np.linalg.norm(z))
        if (error := max(abs(gap), radius - abs(direction @ z))) < best_error:
            best, best_error = DesignPoint(target, direction, slope), error
        if error < _TOLERANCE:
            break
        move = target - z
        trials = z + _STEP_FRACTIONS[:, None] * move * min(1, _MAX_MOVE / np.linalg.norm(move))
        weight = 2 * max(radius, float(np.linalg.norm(target)))
        merits = (trials**2).sum(axis=1) / 2 + weight * abs(state(trials)) / slope
        if best is not None and merits.min() >= radius**2 / 2 + weight * abs(gap):
            break
        z = trials[merits.argmin()]
    return best


def _curvatures(state: LimitState, found: DesignPoint, max_calls: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the principal curvatures (positive if they shrink the failure region), and their axes as rows.

    The differences span one standard deviation, since that is the width over which the probability lies.
    """
    tangents = null_space(found.direction[None]).T
    i, j = np.triu_indices(len(tangents))
    offsets = (tangents[i] + tangents[j]) / np.where(i == j, 2, math.sqrt(2))[:, None]
    points = found.point + np.vstack([np.zeros(state.dimensions), offsets, -offsets])
    if state.calls + len(points) > max_calls or not np.isfinite(values := state(points)).all():
        return np.full(len(tangents), np.nan), tangents
    bends = (values[1:].reshape(2, len(i)).sum(axis=0) - 2 * values[0]) / found.slope
    diagonal, hessian = bends[i == j], np.zeros((len(tangents), len(tangents)))
    hessian[j, i] = np.where(i == j, bends, bends - (diagonal[i] + diagonal[j]) / 2)
    curvatures, vectors = np.linalg.eigh(hessian)
    return curvatures, vectors.T @ tangents


def _second_order(beta: float, curvatures: np.ndarray) -> float:
    """Apply Hohenbichler's form of Breitung's correction, to the side of the surface away from the origin."""
    log_tail = float(log_ndtr(-abs(beta)))
    hazard = math.exp(-(beta**2) / 2 - log_tail) / math.sqrt(2 * math.pi)
    factors = 1 + math.copysign(hazard, beta) * curvatures
    if not (factors > 0).all() or (tail := math.exp(log_tail) / math.sqrt(factors.prod())) > 1:
        return math.nan
    return tail if beta >= 0 else 1 - tail


def _crosses_elsewhere(state: LimitState, found: DesignPoint, max_calls: int) -> bool:
    """Look for a second region, opposite the design point and along those axes that lead well away from it."""
    outward = math.copysign(1, found.beta) * found.direction
    rays = np.vstack([-outward, np.eye(state.dimensions), -np.eye(state.dimensions)])
    points = (abs(found.beta) + 0.5) * rays
    points = points[points @ outward < abs(found.beta) / 2 - 0.25]
    return state.calls + len(points) <= max_calls and bool(((state(points) <= 0) == (found.beta >= 0)).any())
