"""Shapley effects of a sum of correlated normals. Errors are the worst over the inputs, as the rms of five seeds.

The peer gets a vectorised function too, and the fewest samples that bring its error down to ours, up to 262,144.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from math import comb

import numpy as np

from isodamage.sampling import Inputs, Normal, shapley_effects

from .measure import Row, installed, seconds, timed

_SEEDS = range(5)


def _exact(weights: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    def explained(known: list[int]) -> float:
        covariance = (matrix @ weights)[known]
        return covariance @ np.linalg.solve(matrix[np.ix_(known, known)], covariance) if known else 0.0

    d, effects = len(weights), np.zeros(len(weights))
    for i in range(d):
        for size in range(d):
            for known in combinations(np.delete(np.arange(d), i), size):
                effects[i] += (explained([*known, i]) - explained([*known])) / comb(d - 1, size)
    return effects / effects.sum()


def _measured(solve: Callable[[int], np.ndarray], exact: np.ndarray) -> tuple[float, float]:
    runs = [timed(partial(solve, seed), 1) for seed in _SEEDS]
    return min(time for time, _ in runs), float(np.sqrt(np.mean([np.abs(x - exact).max() ** 2 for _, x in runs])))


def _row(d: int) -> Row:
    weights, names = np.arange(1.0, d + 1), [f"x{i}" for i in range(d)]
    matrix = 0.6 ** np.abs(np.subtract.outer(np.arange(d), np.arange(d)))
    pairs = {(names[i], names[j]): matrix[i, j] for i, j in combinations(range(d), 2)}
    inputs, exact = Inputs(dict.fromkeys(names, Normal(mean=0, std=1)), pairs), _exact(weights, matrix)

    def ours(seed: int) -> np.ndarray:
        return shapley_effects(lambda **x: weights @ [*x.values()], inputs, seed=seed, workers=1)["effect"].values

    time, error = _measured(ours, exact)
    work, text = f"{d} inputs", f"{seconds(time)}, error {error:.2g}"
    if not installed("shapleyx"):
        return Row(work, text, "ShapleyX", "missing")
    from shapleyx.utilities import mc_shapley

    def theirs(samples: int, seed: int) -> np.ndarray:
        joint, options = mc_shapley.MultivariateNormal(np.zeros(d), matrix), {"N": samples, "random_state": seed}
        return mc_shapley.shapley_effects(lambda x: x @ weights, joint, predict_batch=lambda x: x @ weights, **options)[
            0
        ]

    for samples in 4 ** np.arange(5, 10):
        other, their_error = _measured(partial(theirs, int(samples)), exact)
        if their_error <= error:
            break
    return Row(work, text, "ShapleyX", f"{seconds(other)}, error {their_error:.2g}", other / time)


def rows() -> Iterator[Row]:
    yield from map(_row, (3, 6))
