"""The region that a set of runs covers, and whether a new run lies in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from .grid_levels import ROUNDING, GridLevels
from .scaled_process import scaled

_GAP_RATIO = 2.0  # Times the distance within which nine runs in ten have a neighbour,
_MIN_GAP = 0.25  # but at least so many standard deviations.
_MIN_VARIANCE = 1e-4  # Across a ridge of standardised inputs.


@dataclass(frozen=True, eq=False)
class Reach:
    """The (n, d) inputs `x` of the different runs. Distances take the `logged` inputs by their logarithm."""

    x: np.ndarray
    logged: np.ndarray

    @cached_property
    def levels(self) -> list[GridLevels]:
        """The levels of each input."""
        return [GridLevels.of(column) for column in self.x.T]

    def outside(self, x: np.ndarray) -> np.ndarray:
        """Which of the (m, d) values are outside the range of the runs."""
        low, high = self.x.min(axis=0), self.x.max(axis=0)
        slack = ROUNDING * (high - low)
        return (x < low - slack) | (x > high + slack)

    def between(self, x: np.ndarray) -> np.ndarray:
        """Which of the (m, d) values are between two levels of their input."""
        return np.column_stack([levels.between(column) for levels, column in zip(self.levels, x.T, strict=True)])

    def unchecked(self, x: np.ndarray) -> np.ndarray:
        """Which of the (m, d) values are between the levels of an input that has too few."""
        return self.between(x) & np.array([levels.too_few for levels in self.levels])

    def in_a_gap(self, x: np.ndarray) -> np.ndarray:
        """Which of the m rows are much further from every run than the runs are from each other."""
        spacing = np.quantile(np.asarray(self._tree.query(self._tree.data, k=2)[0])[:, 1], 0.9)
        return self._distance(x) > max(_GAP_RATIO * float(spacing), _MIN_GAP)

    def remote(self, x: np.ndarray) -> np.ndarray:
        """Which of the m rows are further from every run than the whole set of runs is wide."""
        return self._distance(x) > 2 * np.linalg.norm(self._tree.data, axis=1).max()

    def features(self, x: np.ndarray) -> np.ndarray:
        """The (m, d) inputs on their plain or log scales."""
        return scaled(x, self.logged, self.x.min(axis=0))

    def whitened(self, x: np.ndarray) -> np.ndarray:
        """Coordinates in which the runs are uncorrelated with unit variance, so that a step off a ridge is long."""
        centre, matrix = self._whitening
        return (self.features(x) - centre) @ matrix

    def _distance(self, x: np.ndarray) -> np.ndarray:
        return np.asarray(self._tree.query(self.whitened(x))[0])

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.whitened(self.x))

    @cached_property
    def _whitening(self) -> tuple[np.ndarray, np.ndarray]:
        features = self.features(self.x)
        centre = features.mean(axis=0)
        # An input may be constant once its one odd run is held out. Any step from it is then a long one.
        spread = np.where(np.ptp(features, axis=0) > 0, features.std(axis=0), ROUNDING * (1 + np.abs(centre)))
        standard = (features - centre) / spread
        variances, axes = np.linalg.eigh(standard.T @ standard / len(standard))
        return centre, axes / np.sqrt(np.maximum(variances, _MIN_VARIANCE)) / spread[:, None]
