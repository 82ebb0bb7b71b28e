"""The runs that would teach a regression most."""

import numpy as np
from scipy.spatial.distance import cdist

from ...models.errors import InputError
from ...sampling.designs import Design
from .fit import Regression

_CANDIDATES = 2048
_PAIRING_SEED, _DESIGN_SEED = 0, 1


def next_runs(fit: Regression, count: int, unfinished: np.ndarray) -> np.ndarray:
    """Choose (count, d) inputs, each of the greatest predictive variance once the earlier ones are made.

    They stay within the ranges of the finished runs, and near their ridge if the inputs are correlated. None is nearer
    to one of the (k, d) `unfinished` runs than to a finished one. An input of those that is NaN is not compared.
    """
    n, d = fit.x.shape
    low, high = fit.x.min(axis=0), fit.x.max(axis=0)
    corners = fit.reach.features(np.array([low, high]))
    span = corners[1] - corners[0]

    def in_cube(x: np.ndarray) -> np.ndarray:
        return (fit.reach.features(x) - corners[0]) / span

    # Few points of the box lie on a thin ridge, but those between two runs do.
    rng, done = np.random.default_rng(_PAIRING_SEED), in_cube(fit.x)
    first, second = done[rng.integers(n, size=(2, _CANDIDATES // 4))]
    between = first + rng.random((len(first), 1)) * (second - first)
    cube = np.vstack([Design("sobol", _CANDIDATES, d, _DESIGN_SEED).points(), between])
    pool = corners[0] + cube * span
    pool[:, fit.reach.logged] = np.exp(pool[:, fit.reach.logged])
    pool = np.clip(pool, low, high)

    # No further out than the furthest run, or the corner of an even box.
    radius = max(np.linalg.norm(fit.reach.whitened(fit.x), axis=1).max(), np.sqrt(3 * d))
    allowed = np.linalg.norm(fit.reach.whitened(pool), axis=1) <= 1.1 * radius
    for run in in_cube(unfinished):
        if (known := np.isfinite(run)).any():
            distances = cdist(cube[:, known], np.vstack([run, done])[:, known])
            allowed &= distances[:, 0] > distances[:, 1:].min(axis=1)
    pool, cube = pool[allowed], cube[allowed]
    if len(pool) < count:
        raise InputError(f"There is room for only {len(pool)} runs away from those that did not finish.", key="runs")

    chosen: list[int] = []
    gap = np.full(len(pool), np.inf)
    for _ in range(count):
        # With noise the variance stays greatest at the same corners, so the batch is also held apart.
        apart = gap >= min(0.5 * count ** (-1 / d), gap.max())
        chosen.append(int(np.argmax(np.where(apart, fit.variance_after(pool[chosen], pool), -np.inf))))
        gap = np.minimum(gap, np.linalg.norm(cube - cube[chosen[-1]], axis=1))
    return pool[chosen]
