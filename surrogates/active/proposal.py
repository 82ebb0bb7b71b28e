"""Weighted points in standard normal space that follow a rare event, by adaptive importance sampling."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...sampling.reliability.importance import log_density_ratios

# A fixed share of the points is spread about the origin, so that no weight is large and no region is lost for good.
_SPREADS = (1.0, 1.5, 2.2, 3.2)
_WIDE_SHARE = 0.4
_CENTRES = 12
_MIN_EFFECTIVE_SIZE = 60


@dataclass(frozen=True, eq=False)
class Proposal:
    """A mixture of wide normals about the origin and unit normals about the (k, d) `centres`, of which k may be 0."""

    centres: np.ndarray

    def draw(self, size: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return (size, d) independent points, and their weights: the standard normal density over the mixture's."""
        (k, d), wide = self.centres.shape, len(_SPREADS)
        means = np.vstack([np.zeros((wide, d)), self.centres])
        scales = np.append(_SPREADS, np.ones(k))
        shares = np.append(np.full(wide, _WIDE_SHARE / wide), np.full(k, (1 - _WIDE_SHARE) / max(k, 1)))
        shares /= shares.sum()
        part = rng.choice(len(shares), size, p=shares)
        points = means[part] + scales[part, None] * rng.standard_normal((size, d))
        # The densities have the wide normals last, and the shares have them first.
        ratios = np.exp(np.minimum(log_density_ratios(points, self.centres, _SPREADS), 700))
        return points, 1 / (ratios @ np.roll(shares, k))

    def towards(self, event: Callable[[np.ndarray], np.ndarray], size: int, rng: np.random.Generator) -> "Proposal":
        """Move the centres onto an event, which gives the chance that each point belongs to it."""
        points, weights = self.draw(size, rng)
        mass = weights * event(points)
        points, mass = points[mass > 0], mass[mass > 0]
        if not len(mass):
            return self
        mass /= mass.max()
        for _ in range(8):  # Flatten weights that a few points hold, or the centres would collapse onto those.
            if mass.sum() ** 2 >= _MIN_EFFECTIVE_SIZE * np.sum(mass**2):
                break
            mass **= 0.7
        return Proposal(_cluster(points[rng.choice(len(mass), 1024, p=mass / mass.sum())]))


def _cluster(points: np.ndarray) -> np.ndarray:
    """k-means from a start that is half typical points and half outlying ones, so that small regions get a centre."""
    centres = points[: _CENTRES // 2]
    while len(centres) < _CENTRES:
        centres = np.vstack([centres, points[_squared_distances(points, centres).min(axis=1).argmax()]])
    for _ in range(4):
        members = _squared_distances(points, centres).argmin(axis=1) == np.arange(len(centres))[:, None]
        members = members[members.any(axis=1)]
        centres = members @ points / members.sum(axis=1, keepdims=True)
    return centres


def _squared_distances(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return np.sum(points**2, axis=1)[:, None] - 2 * points @ centres.T + np.sum(centres**2, axis=1)
