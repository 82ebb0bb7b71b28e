"""Weighted points in standard normal space that follow a rare event, by adaptive importance sampling."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

# A fixed share of the points is spread about the origin, so that no weight is large and no region is lost for good.
_SCALES = np.array([1.0, 1.5, 2.2, 3.2])
_SPREAD = 0.4
_CENTRES = 12
_LEAST_EFFECTIVE = 60


@dataclass(frozen=True, eq=False)
class Population:
    """A mixture of wide normals about the origin and unit normals about the (k, d) `centres`, of which k may be 0."""

    centres: np.ndarray

    def draw(self, size: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return (size, d) independent points, and their weights: the standard normal density over the mixture's."""
        k, d = self.centres.shape
        means = np.vstack([np.zeros((len(_SCALES), d)), self.centres])
        scales = np.append(_SCALES, np.ones(k))
        shares = np.append(np.full(len(_SCALES), _SPREAD / len(_SCALES)), np.full(k, (1 - _SPREAD) / max(k, 1)))
        shares /= shares.sum()
        part = rng.choice(len(shares), size, p=shares)
        points = means[part] + scales[part, None] * rng.standard_normal((size, d))
        squares = np.einsum("ij,ij->i", points, points)[:, None]
        logs = points @ means.T + squares * (0.5 - 0.5 / scales**2) - 0.5 * np.sum(means**2, 1) - d * np.log(scales)
        return points, 1 / (np.exp(np.minimum(logs, 700)) @ shares)

    def towards(self, event: Callable[[np.ndarray], np.ndarray], size: int, rng: np.random.Generator) -> "Population":
        """Move the centres onto an event, which gives the chance that each point belongs to it."""
        points, weights = self.draw(size, rng)
        mass = weights * event(points)
        points, mass = points[mass > 0], mass[mass > 0]
        if not len(mass):
            return self
        mass /= mass.max()
        for _ in range(8):  # Flatten weights that a few points hold, or the centres would collapse onto those.
            if mass.sum() ** 2 >= _LEAST_EFFECTIVE * np.sum(mass**2):
                break
            mass **= 0.7
        return Population(_cluster(points[rng.choice(len(mass), 1024, p=mass / mass.sum())]))


def _cluster(points: np.ndarray) -> np.ndarray:
    """k-means from a start that is half typical points and half outlying ones, so that small regions get a centre."""
    centres = points[: _CENTRES // 2]
    while len(centres) < _CENTRES:
        centres = np.vstack([centres, points[_distances(points, centres).min(axis=1).argmax()]])
    for _ in range(4):
        members = _distances(points, centres).argmin(axis=1) == np.arange(len(centres))[:, None]
        members = members[members.any(axis=1)]
        centres = members @ points / members.sum(axis=1, keepdims=True)
    return centres


def _distances(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return np.sum(points**2, axis=1)[:, None] - 2 * points @ centres.T + np.sum(centres**2, axis=1)
