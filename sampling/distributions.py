"""Distributions of single inputs, given as engineers give them: by physical mean and scatter.

Each is a map between its values and standard normal scores. Unlike a probability near 1, a score keeps its precision
in both tails. Lookups import this module, so it takes nothing from SciPy but ``special``.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import cached_property
from numbers import Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from ..models.errors import InputError


@dataclass(frozen=True)
class Distribution(ABC):
    """An immutable, continuous distribution of one input. Every field has the unit of that input."""

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and the greatest possible value. Either may be infinite."""

    @abstractmethod
    def from_score(self, z: ArrayLike) -> np.ndarray:
        """Return the values whose standard normal scores are `z`."""

    @abstractmethod
    def to_score(self, x: ArrayLike) -> np.ndarray:
        """Return the standard normal scores of the values `x`: infinite outside the support."""

    @abstractmethod
    def moments(self) -> tuple[float, float]:
        """Return the mean and the standard deviation of what is sampled, that is, after any truncation."""

    def ppf(self, u: ArrayLike) -> np.ndarray:
        """Return the quantiles at the probabilities `u`."""
        return self.from_score(ndtri(np.asarray(u, float)))

    def cdf(self, x: ArrayLike) -> np.ndarray:
        """Return the probabilities of not exceeding `x`."""
        return ndtr(self.to_score(x))

    def scaled(self, factor: float) -> Self:
        """Return the distribution of ``factor * X``: the bounds move with the mean, and the CoV is kept."""
        factor = _positive(factor, "factor")
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: factor * value for name, value in values.items() if value is not None})


@dataclass(frozen=True, init=False)
class _ByMoments(Distribution):
    """A parent distribution, given by its mean and scatter, and truncated to the bounds if there are any."""

    mean: float
    std: float
    lower: float | None
    upper: float | None
    _floor: ClassVar[float] = -math.inf  # the parent's least value

    def __init__(
        self,
        *,
        mean: float,
        cov: float | None = None,
        std: float | None = None,
        lower: float | None = None,
        upper: float | None = None,
    ) -> None:
        mean = _positive(mean, "mean") if self._floor == 0 else _finite(mean, "mean")
        if (cov is None) == (std is None):
            raise InputError("give the scatter as either cov or std, and not as both", key="cov")
        if cov is not None and mean == 0:
            raise InputError("cov has no meaning when the mean is zero: give std instead", key="cov")
        std = _positive(std, "std") if cov is None else _positive(cov, "cov") * abs(mean)
        lower = None if lower is None or lower == -math.inf else _finite(lower, "lower")
        upper = None if upper is None or upper == math.inf else _finite(upper, "upper")
        vars(self).update(mean=mean, std=std, lower=lower, upper=upper)
        self._check("std" if cov is None else "cov")

    def _check(self, scatter_key: str) -> None:
        _ordered(*self.support, key="upper" if self.lower is None else "lower")
        if self._cut and _normal_mass(*self._cut) < 1e-9:
            raise InputError(
                f"lower and upper leave almost nothing of a distribution with mean {self.mean:g} and std {self.std:g}: "
                "check their units, or move them towards the mean",
                key="lower" if self._cut[0] > 0 else "upper",
            )

    @abstractmethod
    def _value(self, z: np.ndarray) -> np.ndarray:
        """Return the parent's values at the scores `z`."""

    @abstractmethod
    def _score(self, x: np.ndarray) -> np.ndarray:
        """Return the parent's scores at the values `x`, which lie in its support."""

    @cached_property
    def _cut(self) -> tuple[float, float] | None:
        """The parent's scores at the bounds, if it is truncated."""
        if self.support == (self._floor, math.inf):
            return None
        with np.errstate(divide="ignore", over="ignore"):
            a, b = self._score(np.array(self.support))
        return a, b

    @property
    def cov(self) -> float:
        """The parent's coefficient of variation."""
        return self.std / abs(self.mean) if self.mean else math.inf

    @property
    def support(self) -> tuple[float, float]:
        low = self._floor if self.lower is None else max(self.lower, self._floor)
        return low, math.inf if self.upper is None else self.upper

    def from_score(self, z: ArrayLike) -> np.ndarray:
        z = np.asarray(z, float)
        if self._cut is None:
            return self._value(z)
        # Either tail of the parent is a weighted mean of that tail at the two bounds, so nothing cancels.
        (a, b), p, q = self._cut, ndtr(z), ndtr(-z)
        parent = _score_of_tails(q * ndtr(a) + p * ndtr(b), q * ndtr(-a) + p * ndtr(-b))
        return np.clip(self._value(parent), *self.support)

    def to_score(self, x: ArrayLike) -> np.ndarray:
        with np.errstate(divide="ignore", over="ignore"):
            z = self._score(np.clip(np.asarray(x, float), *self.support))
        if self._cut is None:
            return z
        a, b = self._cut
        kept = _normal_mass(a, b)
        return _score_of_tails(_normal_mass(a, z) / kept, _normal_mass(z, b) / kept)

    def moments(self) -> tuple[float, float]:
        if self._cut is None:
            return self.mean, self.std
        # The integrand is smooth in the score, where the trapezoidal rule converges geometrically.
        z = np.linspace(-12, 12, 961)
        x, weights = self.from_score(z), np.exp(-(z**2) / 2)
        mean = float(np.average(x, weights=weights))
        return mean, math.sqrt(np.average((x - mean) ** 2, weights=weights))


class Normal(_ByMoments):
    """The normal distribution.

    Parameters
    ----------
    mean
        The mean, before any truncation.
    cov, std
        The coefficient of variation or the standard deviation, before any truncation. Give one of them.
    lower, upper
        Optional bounds, which truncate the distribution.
    """

    def _value(self, z: np.ndarray) -> np.ndarray:
        return self.mean + self.std * z

    def _score(self, x: np.ndarray) -> np.ndarray:
        return (x - self.mean) / self.std


class LogNormal(_ByMoments):
    """The lognormal distribution. Parameters as for `Normal`: those of the value itself, not of its logarithm."""

    _floor = 0.0

    @cached_property
    def _parameters(self) -> tuple[float, float]:
        return self.mean / math.hypot(1, self.cov), math.sqrt(math.log1p(self.cov**2))

    def _value(self, z: np.ndarray) -> np.ndarray:
        median, dispersion = self._parameters
        return median * np.exp(dispersion * z)

    def _score(self, x: np.ndarray) -> np.ndarray:
        median, dispersion = self._parameters
        return np.log(x / median) / dispersion


class Gumbel(_ByMoments):
    """The Gumbel distribution of largest values (extreme value type I). Parameters as for `Normal`."""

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


class Weibull(_ByMoments):
    """The two-parameter Weibull distribution of smallest values, from zero. Parameters as for `Normal`."""

    _floor = 0.0

    @cached_property
    def _parameters(self) -> tuple[float, float]:
        # Bisect 1 + cov² = Γ(1 + 2t) / Γ(1 + t)² for t = 1 / shape, which never exceeds 1.1 cov.
        low, high, target = 0.0, 1.1 * self.cov, math.log1p(self.cov**2)
        while low < (t := (low + high) / 2) < high:
            low, high = (t, high) if special.gammaln(1 + 2 * t) - 2 * special.gammaln(1 + t) < target else (low, t)
        return 1 / high, self.mean / math.gamma(1 + high)

    def _value(self, z: np.ndarray) -> np.ndarray:
        shape, scale = self._parameters
        return scale * (-log_ndtr(-z)) ** (1 / shape)

    def _score(self, x: np.ndarray) -> np.ndarray:
        shape, scale = self._parameters
        return -ndtri_exp(-((x / scale) ** shape))


class Gamma(_ByMoments):
    """The gamma distribution. Parameters as for `Normal`."""

    _floor = 0.0

    def _value(self, z: np.ndarray) -> np.ndarray:
        shape, tail = self.cov**-2, ndtr(-abs(z))
        return self.mean / shape * np.where(z < 0, special.gammaincinv(shape, tail), special.gammainccinv(shape, tail))

    def _score(self, x: np.ndarray) -> np.ndarray:
        shape = self.cov**-2
        y = x * shape / self.mean
        return _score_of_tails(special.gammainc(shape, y), special.gammaincc(shape, y))


class Beta(_ByMoments):
    """The beta distribution. Parameters as for `Normal`, but `lower` and `upper` (0 and 1) are its support."""

    @cached_property
    def _cut(self) -> None:
        return None

    @property
    def support(self) -> tuple[float, float]:
        return 0.0 if self.lower is None else self.lower, 1.0 if self.upper is None else self.upper

    def _check(self, scatter_key: str) -> None:
        low, high = self.support
        vars(self).update(lower=low, upper=high)  # so that `scaled` moves the default support too
        _ordered(low, high)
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
        return _score_of_tails(special.betainc(a, b, (x - low) / width), special.betainc(b, a, (high - x) / width))


@dataclass(frozen=True)
class Uniform(Distribution):
    """The uniform distribution from `lower` to `upper`."""

    lower: float
    upper: float

    def __post_init__(self) -> None:
        vars(self).update({key: _finite(value, key) for key, value in vars(self).items()})
        _ordered(self.lower, self.upper)

    @property
    def support(self) -> tuple[float, float]:
        return self.lower, self.upper

    def from_score(self, z: ArrayLike) -> np.ndarray:
        z = np.asarray(z, float)
        distance = (self.upper - self.lower) * ndtr(-abs(z))
        return np.where(z < 0, self.lower + distance, self.upper - distance)

    def to_score(self, x: ArrayLike) -> np.ndarray:
        x, width = np.clip(np.asarray(x, float), *self.support), self.upper - self.lower
        return _score_of_tails((x - self.lower) / width, (self.upper - x) / width)

    def moments(self) -> tuple[float, float]:
        return (self.lower + self.upper) / 2, (self.upper - self.lower) / math.sqrt(12)


@dataclass(frozen=True)
class Triangular(Distribution):
    """The triangular distribution from `lower` to `upper`, with its peak at `mode`."""

    lower: float
    mode: float
    upper: float

    def __post_init__(self) -> None:
        vars(self).update({key: _finite(value, key) for key, value in vars(self).items()})
        _ordered(self.lower, self.upper)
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
        return _score_of_tails(below / (rise + fall), above / (rise + fall))

    def moments(self) -> tuple[float, float]:
        rise, fall = self.mode - self.lower, self.upper - self.mode
        return (self.lower + self.mode + self.upper) / 3, math.sqrt((rise**2 + rise * fall + fall**2) / 18)


DISTRIBUTIONS: dict[str, type[Distribution]] = {
    family.__name__.lower(): family for family in (Normal, LogNormal, Gumbel, Weibull, Gamma, Beta, Uniform, Triangular)
}


def _score_of_tails(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Return the normal score from the smaller, and so more precise, of two complementary probabilities."""
    return np.copysign(ndtri(np.minimum(below, above)), below - above)


def _normal_mass(a: np.ndarray | float, b: np.ndarray | float) -> np.ndarray:
    """Return the standard normal probability between `a` and `b`, as a difference within the nearer tail."""
    return np.maximum(np.where(a > -b, ndtr(-a) - ndtr(-b), ndtr(b) - ndtr(a)), 0)


def _finite(value: object, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{key} must be a finite number, not {value!r}", key=key)
    return float(value)


def _positive(value: object, key: str) -> float:
    if (number := _finite(value, key)) <= 0:
        raise InputError(f"{key} must be above zero, not {number:g}", key=key)
    return number


def _ordered(lower: float, upper: float, key: str = "lower") -> None:
    if lower >= upper:
        raise InputError(f"lower ({lower:g}) must be below upper ({upper:g})", key=key)
