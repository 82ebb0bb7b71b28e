"""Measurements that come in series, each with a bias of its own: a one-way model with random effects."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from .base import widening


class Series(NamedTuple):
    """The count, the mean and the standard deviation of one series. That of a single value is zero."""

    size: int
    mean: float
    std: float

    @classmethod
    def of(cls, values: np.ndarray) -> Self:
        return cls(len(values), float(values.mean()), float(values.std(ddof=1)) if len(values) > 1 else 0.0)

    @classmethod
    def merged(cls, parts: Sequence["Series"]) -> Self:
        sizes, means, stds = np.array(parts).T
        mean = np.average(means, weights=sizes)
        squares = ((sizes - 1) * stds**2 + sizes * (means - mean) ** 2).sum()
        return cls(int(sizes.sum()), float(mean), float(np.sqrt(squares / max(sizes.sum() - 1, 1))))


class Prediction(NamedTuple):
    """For one value of a series that was not measured: its `mean` and `std`. And the deviations `within` a series and
    `between` the series."""

    mean: float
    std: float
    within: float
    between: float


def prediction(series: Sequence[Series]) -> Prediction:
    """From two or more series. Each counts once in the mean, however long it is.

    The variance is that within a series, that between them, and that of their mean. The deviation is then widened to
    the 5 % fractile of Student's t, with the degrees of freedom of Satterthwaite (1946).
    """
    sizes, means, stds = np.array(series).T
    count, spare = len(series), (sizes - 1).sum()
    within, share = ((sizes - 1) * stds**2).sum() / max(spare, 1), np.mean(1 / sizes)
    of_means = max(means.var(ddof=1), share * within)  # the scatter within each series is in its mean too
    parts = np.array([of_means * (1 + 1 / count), within * (1 - share)])
    freedom = parts.sum() ** 2 / (parts**2 / [count - 1, max(spare, 1)]).sum() if parts.any() else count - 1
    std = widening(freedom) * np.sqrt(parts.sum())
    return Prediction(
        float(means.mean()), float(std), float(np.sqrt(within)), float(np.sqrt(of_means - share * within))
    )
