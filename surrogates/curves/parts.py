"""The fitted parts of a curve surrogate, as plain arrays."""

from typing import NamedTuple

import numpy as np

from ..gp.posterior import Posterior


class Box(NamedTuple):
    """The inputs: their names, whether each enters by its logarithm, and its least and greatest training value."""

    names: tuple[str, ...]
    logged: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    def features(self, values: np.ndarray) -> np.ndarray:
        """The inputs of the Gaussian processes, for (n, input) values."""
        return np.log(values, out=values.copy(), where=self.logged)


class LevelFit(NamedTuple):
    """The logarithm of one level's curve: a sum of shapes in log x, each times a score that depends on the inputs.

    Attributes
    ----------
    scores
        The Gaussian process, with one output for each component.
    shapes
        (piece, power, component): cubics in log x, from the left end of each piece. The first and last pieces are
        the tails, which start at the ends of the grid.
    process_std, truncation_std
        (grid,): the variance of the logarithm is the square of the first, times the relative variance of `scores`,
        plus the square of the second.
    """

    scores: Posterior
    shapes: np.ndarray
    process_std: np.ndarray
    truncation_std: np.ndarray


LevelFits = dict[str, LevelFit]
"""The fit of each level, by its name."""
