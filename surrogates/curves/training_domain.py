"""Where a surrogate must hold, and the runs that train and check it there."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ...models.errors import InputError
from ...sampling.designs import Design
from ...sampling.distributions.base import Distribution
from ...sampling.distributions.joint import Inputs

_MAX_SCORE = 4.5  # The training scores end here, at a tail probability of 3.4e-6,
_WIDENING = 1.6  # and have this standard deviation before they are cut.
_RARE_SCORE = 3.09  # The score of a tail probability of 0.001.
_MAX_TAIL_RATIO = 6.0  # The logarithm is no use where it makes the lower tail this many times longer than the upper.

# Streams of the seed. They are apart from the small numbers that a caller is likely to use for its own designs.
_TRAINING_STREAM, _CHECK_STREAM = 7001, 7002


class _InputRange(NamedTuple):
    """One input: its scatter, if it has any, times a factor between `low` and `high`."""

    distribution: Distribution | None
    low: float
    high: float

    def sweep(self, u: np.ndarray) -> np.ndarray:
        """Training values, from the least at u = 0 to the greatest at u = 1.

        The factor and the scatter rise together. The function sees only their product, and drawn apart they would
        rarely reach a tail and an end of the range at once.
        """
        low, high = self.low, self.high
        factor = low ** (1 - u) * high**u if low > 0 else low * (1 - u) + high * u
        if self.distribution is None:
            return factor
        tail = ndtr(-_MAX_SCORE / _WIDENING)
        values = self.distribution.from_score(_WIDENING * ndtri(tail + u * (1 - 2 * tail)))
        # An input that is positive in practice must stay so, and clear of zero, though its distribution allows more.
        lower, upper = self.distribution.from_score([-_RARE_SCORE, _RARE_SCORE])
        least, most = self.distribution.support
        if least < 0 < lower:
            return np.maximum(values, lower / 2) * factor
        if upper < 0 < most:
            values = np.minimum(values, upper / 2)
        return values * (factor if self.distribution.moments()[0] >= 0 else low * high / factor)

    def is_logged(self) -> bool:
        least, middle, most = self.sweep(np.array([0.0, 0.5, 1.0]))
        return bool(least > 0 and np.log(middle / least) <= _MAX_TAIL_RATIO * np.log(most / middle))


class Domain:
    """The uncertain inputs, and the ranges over which their means and any fixed inputs may move.

    Attributes
    ----------
    names
        The uncertain inputs, and then the fixed ones that have a range.
    logged
        Which of them enter the surrogate by their logarithm.
    """

    def __init__(self, inputs: Inputs, ranges: Mapping[str, tuple[float, float]]) -> None:
        self._inputs = inputs
        self._axes = {name: _InputRange(distribution, 1.0, 1.0) for name, distribution in inputs.distributions.items()}
        for name, ends in ranges.items():
            self._axes[name] = _ranged(name, ends, inputs.distributions.get(name))
        self.names = tuple(self._axes)
        self.logged = np.array([axis.is_logged() for axis in self._axes.values()], dtype=bool)

    def training(self, runs: int, first: int, seed: int) -> np.ndarray:
        """The (runs, input) training values. A longer design with the same `first` starts with the shorter one.

        Correlation is left out, so that the whole box is trained. The cube is stretched a little and clipped, which
        puts some of the `first` runs on each of its faces.
        """
        u = Design("sobol", runs, len(self.names), (seed, _TRAINING_STREAM)).points()
        u = np.clip((u - 2 / first) / (1 - 4 / first), 0, 1)
        return np.column_stack([axis.sweep(column) for axis, column in zip(self._axes.values(), u.T, strict=True)])

    def check(self, runs: int, seed: int) -> np.ndarray:
        """The (runs, input) check values: the stated scatter and correlation, about means spread over the ranges."""
        uncertain = len(self._inputs)
        u = Design("lhs", runs, uncertain + len(self.names), (seed, _CHECK_STREAM)).points()
        lows, highs = np.array([(axis.low, axis.high) for axis in self._axes.values()]).T
        values = lows + (highs - lows) * u[:, uncertain:]
        for column, scatter in enumerate(self._inputs.from_unit(u[:, :uncertain]).values()):
            values[:, column] *= scatter
        return values


def _ranged(name: str, ends: tuple[float, float], distribution: Distribution | None) -> _InputRange:
    if np.shape(ends) != (2,) or not -np.inf < ends[0] < ends[1] < np.inf:
        raise InputError(f"the range of {name} must be (low, high), finite and rising, not {ends!r}", key=name)
    low, high = float(ends[0]), float(ends[1])
    if distribution is None:
        return _InputRange(None, low, high)
    mean = distribution.moments()[0]
    if low * mean <= 0 or high * mean <= 0:
        raise InputError(
            f"the range of {name} scales its distribution, so both ends need the sign of its mean, {mean:g}, "
            "and none of the three may be zero",
            key=name,
        )
    factors = (low / mean, high / mean, 1.0)
    return _InputRange(distribution, min(factors), max(factors))
