"""The levels of an input: the few values that many runs share, as in a factorial grid."""

from dataclasses import dataclass
from typing import Self

import numpy as np

ROUNDING = 1e-6  # Of an input's range: what writing it out in another unit may add.
_MIN_LEVELS = 4  # It takes three levels to show a bend, and one more to check it.


@dataclass(frozen=True, eq=False)
class GridLevels:
    """The `lowest` and `highest` value at each level, rising. They differ where a level was measured and not set."""

    lowest: np.ndarray
    highest: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> Self:
        """From the input's value in each different run. Without two runs a level, its whole range is one level."""
        distinct = np.unique(values)
        positions = np.log(distinct) if distinct[0] > 0 else distinct
        width = np.ptp(positions) / len(values) / 4  # a quarter of the step of a Latin hypercube
        starts = [0]
        for index, position in enumerate(positions):
            if position > positions[starts[-1]] + width:
                starts.append(index)
        if len(starts) > max(len(values) / 2, _MIN_LEVELS - 1):
            starts = [0]
        ends = [start - 1 for start in starts[1:]] + [-1]
        return cls(distinct[starts], distinct[ends])

    def __len__(self) -> int:
        return len(self.lowest)

    @property
    def too_few(self) -> bool:
        """Whether the runs cannot check a prediction between the levels."""
        return 1 < len(self) < _MIN_LEVELS

    def index(self, values: np.ndarray) -> np.ndarray:
        """The number of the level at or below each value."""
        return np.searchsorted(self.lowest, values, side="right") - 1

    def between(self, values: np.ndarray) -> np.ndarray:
        """Which values lie in a gap between two levels."""
        slack = ROUNDING * (self.highest[-1] - self.lowest[0])
        above, below = values[:, None] > self.highest[:-1] + slack, values[:, None] < self.lowest[1:] - slack
        return (above & below).any(axis=1)
