"""Distributions of single inputs, given as engineers give them: by physical mean and scatter.

Lookups import this module, so it takes nothing from SciPy but ``special``.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.special import log_ndtr, ndtr, ndtri_exp

from ...models.errors import InputError
from ...models.numerics import bisect
from .base import ByMoments, Distribution, check_finite, check_ordered, score_of_tails
from .from_scipy import PREFIX, NamedSciPy


class Normal(ByMoments):
    """The normal distribution.

    Parameters
    ----------
    mean
        The mean, in the unit of the input, before any truncation.
    cov, std
        The coefficient of variation or the standard deviation, before any truncation. Give one of them.
    lower, upper
        Optional bounds, which truncate the distribution.
    """

    def _value(self, z: np.ndarray) -> np.ndarray:
        return self.mean + self.std * z

    def _score(self, x: np.ndarray) -> np.ndarray:
        return (x - self.mean) / self.std


class LogNormal(ByMoments):
    """The lognormal distribution, by the moments of the value itself and not of its logarithm.

    Parameters
    ----------
    mean
        The mean, in the unit of the input, before any truncation. Above zero.
    cov, std
        The coefficient of variation or the standard deviation, before any truncation. Give one of them.
    lower, upper
        Optional bounds, which truncate the distribution.
    """

    _parent_minimum = 0.0

    @staticmethod
    def _fitted_moments(values: np.ndarray, factor: float) -> tuple[float, float]:
        logs = np.log(values)
        return lognormal_moments(float(logs.mean()), factor * float(logs.std(ddof=1)))

    @cached_property
    def _parameters(self) -> tuple[float, float]:
        return self.mean / math.hypot(1, self.cov), math.sqrt(math.log1p(self.cov**2))

    def _value(self, z: np.ndarray) -> np.ndarray:
        median, dispersion = self._parameters
        return median * np.exp(dispersion * z)

    def _score(self, x: np.ndarray) -> np.ndarray:
        median, dispersion = self._parameters
        return np.log(x / median) / dispersion


def lognormal_moments(centre: float, dispersion: float) -> tuple[float, float]:
    """The mean and the standard deviation, from those of the logarithm."""
    with np.errstate(over="ignore"):
        mean = np.exp(centre + dispersion**2 / 2)
        return float(mean), float(mean * np.sqrt(np.expm1(dispersion**2)))


class Gumbel(ByMoments):
    """The Gumbel distribution of largest values (extreme value type I).

    Parameters
    ----------
    mean
        The mean, in the unit of the input, before any truncation.
    cov, std
        The coefficient of variation or the standard deviation, before any truncation. Give one of them.
    lower, upper
        Optional bounds, which truncate the distribution.
    """

    @cached_property
    def _parameters(self) -> tuple[float, float]:
        scale = self.std * math.sqrt(6) / math.pi
        return self.mean - np.euler_gamma * scale, scale

    def _value(self, z: np.ndarray) -> np.ndarray:
        mode, scale = self._parameters
        with np.errstate(divide="ignore"):
            return mode - scale * np.log(-log_ndtr(z))

    def _score(self, x: np.ndarray) -> np.ndarray:
        mode, scale = self._parameters
        return ndtri_exp(-np.exp((mode - x) / scale))


class Weibull(ByMoments):
    """The two-parameter Weibull distribution of smallest values, from zero.

    Parameters
    ----------
    mean
        The mean, in the unit of the input, before any truncation. Above zero.
    cov, std
        The coefficient of variation or the standard deviation, before any truncation. Give one of them.
    lower, upper
        Optional bounds, which truncate the distribution.
    """

    _parent_minimum = 0.0

    @cached_property
    def _parameters(self) -> tuple[float, float]:
        # Bisect 1 + cov² = Γ(1 + 2t) / Γ(1 + t)² for t = 1 / shape, which never exceeds 1.1 cov.
        def reached(t: float) -> bool:
            return special.gammaln(1 + 2 * t) - 2 * special.gammaln(1 + t) >= math.log1p(self.cov**2)

        t = float(bisect(reached, 0.0, 1.1 * self.cov, halvings=100)[1])
        return 1 / t, self.mean / math.gamma(1 + t)

    def _value(self, z: np.ndarray) -> np.ndarray:
        shape, scale = self._parameters
        return scale * (-log_ndtr(-z)) ** (1 / shape)

    def _score(self, x: np.ndarray) -> np.ndarray:
        shape, scale = self._parameters
        return -ndtri_exp(-((x / scale) ** shape))


class Gamma(ByMoments):
    """The gamma distribution.

    Parameters
    ----------
    mean
        The mean, in the unit of the input, before any truncation. Above zero.
    cov, std
        The coefficient of variation or the standard deviation, before any truncation. Give one of them.
    lower, upper
        Optional bounds, which truncate the distribution.
    """

    _parent_minimum = 0.0

    def _value(self, z: np.ndarray) -> np.ndarray:
        shape, tail = self.cov**-2, ndtr(-abs(z))
        return self.mean / shape * np.where(z < 0, special.gammaincinv(shape, tail), special.gammainccinv(shape, tail))

    def _score(self, x: np.ndarray) -> np.ndarray:
        shape = self.cov**-2
        y = x * shape / self.mean
        return score_of_tails(special.gammainc(shape, y), special.gammaincc(shape, y))


class Beta(ByMoments):
    """The beta distribution.

    Parameters
    ----------
    mean
        The mean, in the unit of the input.
    cov, std
        The coefficient of variation or the standard deviation. Give one of them.
    lower, upper
        The ends of the support, by default 0 and 1.
    """

    @cached_property
    def _truncation(self) -> None:
        return None

    @property
    def support(self) -> tuple[float, float]:
        return 0.0 if self.lower is None else self.lower, 1.0 if self.upper is None else self.upper

    def _check(self, scatter_key: str) -> None:
        low, high = self.support
        vars(self).update(lower=low, upper=high)  # so that `scaled` moves the default support too
        check_ordered(low, high)
        if not low < self.mean < high:
            raise InputError(f"mean must lie between lower ({low:g}) and upper ({high:g}): set them", key="mean")
        if self.std >= (limit := math.sqrt((self.mean - low) * (high - self.mean))):
            raise InputError(f"std must be below {limit:g}: lower {scatter_key} or widen the bounds", key=scatter_key)

    @cached_property
    def _parameters(self) -> tuple[float, float]:
        low, high = self.support
        factor = ((self.mean - low) * (high - self.mean) / self.std**2 - 1) / (high - low)
        return factor * (self.mean - low), factor * (high - self.mean)

    def _value(self, z: np.ndarray) -> np.ndarray:
        (a, b), (low, high), tail = self._parameters, self.support, ndtr(-abs(z))
        share = np.where(z < 0, special.betaincinv(a, b, tail), special.betainccinv(a, b, tail))
        return np.clip(low + (high - low) * share, low, high)

    def _score(self, x: np.ndarray) -> np.ndarray:
        (a, b), (low, high) = self._parameters, self.support
        width = high - low
        return score_of_tails(special.betainc(a, b, (x - low) / width), special.betainc(b, a, (high - x) / width))


@dataclass(frozen=True)
class Uniform(Distribution):
    """The uniform distribution.

    Parameters
    ----------
    lower, upper
        The least and the greatest value, in the unit of the input.
    """

    lower: float
    upper: float

    def __post_init__(self) -> None:
        vars(self).update({key: check_finite(value, key) for key, value in vars(self).items()})
        check_ordered(self.lower, self.upper)

    @property
    def support(self) -> tuple[float, float]:
        return self.lower, self.upper

    def from_score(self, z: ArrayLike) -> np.ndarray:
        z = np.asarray(z, float)
        distance = (self.upper - self.lower) * ndtr(-abs(z))
        return np.where(z < 0, self.lower + distance, self.upper - distance)

    def to_score(self, x: ArrayLike) -> np.ndarray:
        x, width = np.clip(np.asarray(x, float), *self.support), self.upper - self.lower
        return score_of_tails((x - self.lower) / width, (self.upper - x) / width)

    def moments(self) -> tuple[float, float]:
        return (self.lower + self.upper) / 2, (self.upper - self.lower) / math.sqrt(12)


@dataclass(frozen=True)
class Triangular(Distribution):
    """The triangular distribution.

    Parameters
    ----------
    lower, upper
        The least and the greatest value, in the unit of the input.
    mode
        The most likely value, between them.
    """

    lower: float
    mode: float
    upper: float

    def __post_init__(self) -> None:
        vars(self).update({key: check_finite(value, key) for key, value in vars(self).items()})
        check_ordered(self.lower, self.upper)
        if not self.lower <= self.mode <= self.upper:
            raise InputError(f"mode must lie between lower ({self.lower:g}) and upper ({self.upper:g})", key="mode")

    @property
    def support(self) -> tuple[float, float]:
        return self.lower, self.upper

    def from_score(self, z: ArrayLike) -> np.ndarray:
        z, rise, fall = np.asarray(z, float), self.mode - self.lower, self.upper - self.mode
        p, q = (rise + fall) * ndtr(z), (rise + fall) * ndtr(-z)
        x = np.where(p * fall < q * rise, self.lower + np.sqrt(p * rise), self.upper - np.sqrt(q * fall))
        return np.clip(np.where(p == 0, self.lower, x), *self.support)

    def to_score(self, x: ArrayLike) -> np.ndarray:
        x, rise, fall = np.clip(np.asarray(x, float), *self.support), self.mode - self.lower, self.upper - self.mode
        # The shares of the rising side below x and of the falling side above it, in length.
        left = np.minimum(x - self.lower, rise) / (rise or 1)
        right = np.minimum(self.upper - x, fall) / (fall or 1)
        below = rise * left**2 + np.maximum(x - self.mode, 0) * (1 + right)
        above = fall * right**2 + np.maximum(self.mode - x, 0) * (1 + left)
        return score_of_tails(below / (rise + fall), above / (rise + fall))

    def moments(self) -> tuple[float, float]:
        rise, fall = self.mode - self.lower, self.upper - self.mode
        return (self.lower + self.mode + self.upper) / 3, math.sqrt((rise**2 + rise * fall + fall**2) / 18)


DISTRIBUTIONS: dict[str, type[Distribution]] = {
    family.__name__.lower(): family for family in (Normal, LogNormal, Gumbel, Weibull, Gamma, Beta, Uniform, Triangular)
}


def from_keys(distribution: str, **parameters: Any) -> Distribution:
    """The reverse of `Distribution.as_keys`."""
    if distribution.startswith(PREFIX):
        return NamedSciPy.of(distribution.removeprefix(PREFIX), **parameters)
    return DISTRIBUTIONS[distribution](**parameters)
