"""Importance sampling from a mixture of normals: one at each failure region that a wide search finds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr, softmax

from .form import DesignPoint, search
from .limit_state import Estimate, LimitState, odds_limits

_PILOT_SAMPLES = 1000
_SPREADS = (1.0, 1.5, 2.2, 3.2, 4.5)
_MAX_REGIONS = 16
_WIDE_SHARE = 0.1  # of samples from a wide normal at the origin, which bounds the weights of whatever was missed
_FIRST_BATCH, _MAX_BATCH = 1000, 2**16
_MIN_CALLS = 200  # below which a search is not worth starting

Indicator = Callable[[np.ndarray], np.ndarray]


def log_density_ratios(z: np.ndarray, centres: np.ndarray, spreads: Sequence[float]) -> np.ndarray:
    """Return the logarithm of each density of a normal mixture over the standard normal one, as (point, component).

    The components are unit normals at the `centres`, and then normals at the origin with the deviations `spreads`.
    """
    squares = (z**2).sum(axis=1)
    wide = [squares * (1 - spread**-2) / 2 - z.shape[1] * math.log(spread) for spread in spreads]
    return np.column_stack([z @ centres.T - (centres**2).sum(axis=1) / 2, *wide])


@dataclass(frozen=True)
class _Mixture:
    """Unit normals at `centres` in the proportions `shares`, and one of deviation `spread` at the origin."""

    centres: np.ndarray
    shares: np.ndarray
    spread: float

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        z = rng.standard_normal((size, self.centres.shape[1]))
        centres = self.centres[rng.choice(len(self.shares), size, p=self.shares)]
        return np.where(rng.random((size, 1)) < _WIDE_SHARE, self.spread * z, z + centres)

    def log_ratios(self, z: np.ndarray) -> np.ndarray:
        """Return each component's part of the density, over the standard normal density. The wide one is last."""
        shares = np.append((1 - _WIDE_SHARE) * self.shares, _WIDE_SHARE)
        return log_density_ratios(z, self.centres, [self.spread]) + np.log(shares)

    def log_weights(self, z: np.ndarray) -> np.ndarray:
        return -np.logaddexp.reduce(self.log_ratios(z), axis=1)

    def refitted(self, z: np.ndarray) -> "_Mixture":
        """Take one cross-entropy step towards the failures `z`. The old centres count as one sample each."""
        if not len(z):
            return self
        weights = softmax(self.log_weights(z))
        parts = softmax(self.log_ratios(z)[:, :-1], axis=1) * weights[:, None] / (weights @ weights)
        counts = parts.sum(axis=0) + 1
        return replace(self, centres=(parts.T @ z + self.centres) / counts[:, None], shares=counts / counts.sum())


def importance(state: LimitState, rng: np.random.Generator, target_cov: float, max_calls: int) -> Estimate | None:
    """Return the estimate, or None if no sample crosses the limit state.

    If the origin fails, it is survival that is sampled, so that a negative beta is as sharp as a positive one.
    """
    if (budget := max_calls - state.calls) < _MIN_CALLS:
        return None
    origin = np.zeros(state.dimensions)
    flipped = bool(state(origin[None])[0] <= 0)

    def rare(z: np.ndarray) -> np.ndarray:
        return state.fails(z) != flipped

    search_calls, pilot_size = state.calls + budget // 2, min(_PILOT_SAMPLES, budget // 20)
    first = search(state, origin, state.calls + budget // 4)
    spread, seen = _pilot(rare, rng, first, (pilot_size, state.dimensions))
    if state.known_failures and not flipped:
        seen = np.vstack([seen, state.known_failures])
    points, others = _regions(state, rare, first, seen, search_calls)
    if not points and not others:
        return None
    centres = np.array([found.point for found in points] + others)
    shares = 0.9 * softmax(log_ndtr(-np.linalg.norm(centres, axis=1))) + 0.1 / len(centres)
    mixture = _Mixture(centres, shares, spread)
    for _ in range(4 if others else 0):  # centres that are not design points are only a first guess
        z = mixture.draw(rng, pilot_size)
        mixture = mixture.refitted(z[rare(z)])

    probability, cov = _sample(rare, mixture, rng, target_cov, max_calls - state.calls)
    if not 0 < probability < 1:
        return None
    converged, (lower, upper) = cov <= target_cov, odds_limits(probability, cov)
    if flipped:
        probability, cov, lower, upper = 1 - probability, cov * probability / (1 - probability), 1 - upper, 1 - lower
    estimate = Estimate("importance", probability, cov, (lower, upper), converged)
    if nearest := min(points, key=lambda found: abs(found.beta), default=None):
        estimate = replace(estimate, design_point=nearest.point, direction=nearest.direction)
    if len(points) > 1:
        return estimate.with_note(f"There are {len(points)} design points. All are sampled; the nearest is reported.")
    return estimate


def _pilot(
    rare: Indicator, rng: np.random.Generator, first: DesignPoint | None, shape: tuple[int, int]
) -> tuple[float, np.ndarray]:
    """Return a spread at which the rare event is common, and the points at which it was seen.

    At a spread of beta / 2, one point in 44 lies beyond any plane at the distance beta, whatever the dimension.
    """
    spread, seen = 1.0, []
    for spread in _SPREADS if first is None else (max(abs(first.beta) / 2, 1),):
        z = spread * rng.standard_normal(shape)
        seen.extend(z[rare(z)])
        if len(seen) >= shape[0] / 50:
            break
    return spread, np.reshape(seen, (-1, shape[1]))


def _regions(
    state: LimitState, rare: Indicator, first: DesignPoint | None, seen: np.ndarray, max_calls: int
) -> tuple[list[DesignPoint], list[np.ndarray]]:
    """Return design points, and other points of the surface, until every point `seen` lies beyond one of them."""
    points, others = [] if first is None else [first], []
    fractions = np.linspace(0.1, 1, 19)[:, None]
    seen = seen[np.argsort((seen**2).sum(axis=1))]
    for _ in range(_MAX_REGIONS):
        for centre in [found.point for found in points] + others:
            radius = np.linalg.norm(centre)
            seen = seen[seen @ centre < radius * (radius - 0.5)]
        if not len(seen) or state.calls + len(fractions) > max_calls:
            break
        ray, seen = fractions * seen[0], seen[1:]
        start = ray[np.append(rare(ray[:-1]), True).argmax()]
        found = search(state, start, max_calls)
        if found is not None and all(np.linalg.norm(found.point - known.point) > 0.5 for known in points):
            points.append(found)
        else:
            others.append(start)
    return points, others


def _sample(
    rare: Indicator, mixture: _Mixture, rng: np.random.Generator, target_cov: float, budget: int
) -> tuple[float, float]:
    """Return the probability of the rare event, and its CoV."""
    samples, size, cov = 0, _FIRST_BATCH, math.inf
    total = squares = -math.inf  # the logarithms of the sums, since the square of a weight can underflow
    while cov > target_cov and (size := min(size, _MAX_BATCH, budget - samples)) > 0:
        z = mixture.draw(rng, size)
        weights = mixture.log_weights(z[rare(z)])
        total, squares = np.logaddexp.reduce(weights, initial=total), np.logaddexp.reduce(2 * weights, initial=squares)
        samples += size
        if total > -math.inf:
            cov = math.sqrt(max(math.exp(squares - 2 * total) - 1 / samples, 0))
        size = math.ceil(samples * min(1.1 * (cov / target_cov) ** 2 - 1, 3))
    return math.exp(total) / samples, cov
