"""What every distribution shares: the map between values and normal scores, truncation, and parameter checks.

Unlike a probability near 1, a score keeps its precision in both tails.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, stdtrit

from ...models.errors import InputError


@dataclass(frozen=True)
class Distribution(ABC):
    """An immutable, continuous distribution of one input. Every field has the unit of that input."""

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and the greatest possible value. Either may be infinite."""

    @abstractmethod
    def from_score(self, z: ArrayLike) -> np.ndarray:
        """Map standard normal scores to values.

        Parameters
        ----------
        z
            Standard normal scores.

        Returns
        -------
        ndarray
            The values, in the unit of the input.
        """

    @abstractmethod
    def to_score(self, x: ArrayLike) -> np.ndarray:
        """Map values to standard normal scores.

        Parameters
        ----------
        x
            Values, in the unit of the input.

        Returns
        -------
        ndarray
            The scores: infinite outside the support.
        """

    @abstractmethod
    def moments(self) -> tuple[float, float]:
        """Return the moments of what is sampled, that is, after any truncation.

        Returns
        -------
        mean, std : float
            Both in the unit of the input.
        """

    def ppf(self, u: ArrayLike) -> np.ndarray:
        """Evaluate the quantile function.

        Parameters
        ----------
        u
            Probabilities of not exceeding, from 0 to 1.

        Returns
        -------
        ndarray
            The quantiles, in the unit of the input.
        """
        return self.from_score(ndtri(np.asarray(u, float)))

    def cdf(self, x: ArrayLike) -> np.ndarray:
        """Evaluate the cumulative distribution function.

        Parameters
        ----------
        x
            Values, in the unit of the input.

        Returns
        -------
        ndarray
            The probabilities of not exceeding them.
        """
        return ndtr(self.to_score(x))

    def as_keys(self) -> dict[str, Any]:
        """Describe it as a study does.

        Returns
        -------
        dict
            `distribution`, and each parameter that it has, in the unit of the input.
        """
        parameters = {field.name: getattr(self, field.name) for field in fields(self)}
        return {"distribution": type(self).__name__.lower()} | {k: v for k, v in parameters.items() if v is not None}

    def moved(self, factor: float) -> Self:
        """Move the mean and keep the CoV. Bounds that truncate the distribution stay where they are.

        Parameters
        ----------
        factor
            The factor on the mean, above zero.

        Returns
        -------
        Distribution
            A new one of the same family.
        """
        return self.scaled(factor)

    def scaled(self, factor: float) -> Self:
        """Return the distribution of ``factor * X``: the bounds move with the mean, and the CoV is kept.

        Parameters
        ----------
        factor
            The factor on every value, above zero.

        Returns
        -------
        Distribution
            A new one of the same family.
        """
        factor = check_positive(factor, "factor")
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: factor * value for name, value in values.items() if value is not None})


@dataclass(frozen=True, init=False)
class ByMoments(Distribution):
    """A parent distribution, given by its mean and scatter, and truncated to the bounds if there are any."""

    mean: float
    std: float
    lower: float | None
    upper: float | None
    _parent_minimum: ClassVar[float] = -math.inf  # the parent's least value

    def __init__(
        self,
        *,
        mean: float,
        cov: float | None = None,
        std: float | None = None,
        lower: float | None = None,
        upper: float | None = None,
    ) -> None:
        mean = check_positive(mean, "mean") if self._parent_minimum == 0 else check_finite(mean, "mean")
        if (cov is None) == (std is None):
            raise InputError("give the scatter as either cov or std, and not as both", key="cov")
        if cov is not None and mean == 0:
            raise InputError("cov has no meaning when the mean is zero: give std instead", key="cov")
        std = check_positive(std, "std") if cov is None else check_positive(cov, "cov") * abs(mean)
        lower = None if lower is None or lower == -math.inf else check_finite(lower, "lower")
        upper = None if upper is None or upper == math.inf else check_finite(upper, "upper")
        vars(self).update(mean=mean, std=std, lower=lower, upper=upper)
        self._check("std" if cov is None else "cov")

    @classmethod
    def fitted(cls, measurements: ArrayLike, *, lower: float | None = None, upper: float | None = None) -> Self:
        """Fit it to measurements, and widen it for how few they are.

        A normal or a lognormal then has the median and the 5 % fractile that Student's t predicts for one more
        measurement. The others have the mean of the measurements, and their deviation times the same factor.

        Parameters
        ----------
        measurements
            At least three, in the unit of the input.
        lower, upper
            Bounds, as for the class itself.

        Returns
        -------
        Distribution
        """
        values = np.asarray(measurements, dtype=float).ravel()
        if len(values) < 3 or not np.isfinite(values).all() or not np.ptp(values):
            raise InputError("A fit needs at least three finite measurements that differ.", key="data")
        low = max(cls._parent_minimum, -math.inf if lower is None else lower)
        if values.min() < low or values.min() == cls._parent_minimum or values.max() > (upper or math.inf):
            raise InputError("A measurement lies outside the bounds of this distribution.", key="data")
        mean, std = cls._fitted_moments(values, widening(len(values) - 1) * math.sqrt(1 + 1 / len(values)))
        return cls(mean=mean, std=std, lower=lower, upper=upper)

    @staticmethod
    def _fitted_moments(values: np.ndarray, factor: float) -> tuple[float, float]:
        return float(values.mean()), factor * float(values.std(ddof=1))

    def moved(self, factor: float) -> Self:
        if self._truncation is None:
            return self.scaled(factor)
        return type(self)(mean=self.mean * factor, std=self.std * factor, lower=self.lower, upper=self.upper)

    def _check(self, scatter_key: str) -> None:
        check_ordered(*self.support, key="upper" if self.lower is None else "lower")
        if self._truncation and _normal_mass(*self._truncation) < 1e-9:
            raise InputError(
                f"lower and upper leave almost nothing of a distribution with mean {self.mean:g} and std {self.std:g}: "
                "check their units, or move them towards the mean",
                key="lower" if self._truncation[0] > 0 else "upper",
            )

    @abstractmethod
    def _value(self, z: np.ndarray) -> np.ndarray:
        """Return the parent's values at the scores `z`."""

    @abstractmethod
    def _score(self, x: np.ndarray) -> np.ndarray:
        """Return the parent's scores at the values `x`, which lie in its support."""

    @cached_property
    def _truncation(self) -> tuple[float, float] | None:
        """The parent's scores at the bounds, if it is truncated."""
        if self.support == (self._parent_minimum, math.inf):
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
        low = self._parent_minimum if self.lower is None else max(self.lower, self._parent_minimum)
        return low, math.inf if self.upper is None else self.upper

    def from_score(self, z: ArrayLike) -> np.ndarray:
        z = np.asarray(z, float)
        if self._truncation is None:
            return self._value(z)
        # Either tail of the parent is a weighted mean of that tail at the two bounds, so nothing cancels.
        (a, b), p, q = self._truncation, ndtr(z), ndtr(-z)
        parent = score_of_tails(q * ndtr(a) + p * ndtr(b), q * ndtr(-a) + p * ndtr(-b))
        return np.clip(self._value(parent), *self.support)

    def to_score(self, x: ArrayLike) -> np.ndarray:
        with np.errstate(divide="ignore", over="ignore"):
            z = self._score(np.clip(np.asarray(x, float), *self.support))
        if self._truncation is None:
            return z
        a, b = self._truncation
        kept = _normal_mass(a, b)
        return score_of_tails(_normal_mass(a, z) / kept, _normal_mass(z, b) / kept)

    def moments(self) -> tuple[float, float]:
        if self._truncation is None:
            return self.mean, self.std
        # The integrand is smooth in the score, where the trapezoidal rule converges geometrically.
        z = np.linspace(-12, 12, 961)
        x, weights = self.from_score(z), np.exp(-(z**2) / 2)
        mean = float(np.average(x, weights=weights))
        return mean, math.sqrt(np.average((x - mean) ** 2, weights=weights))


def widening(degrees_of_freedom: float) -> float:
    """The factor on a normal's deviation that gives it the 5 % fractile of Student's t."""
    return float(stdtrit(degrees_of_freedom, 0.95) / ndtri(0.95))


def score_of_tails(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Return the normal score from the smaller, and so more precise, of two complementary probabilities."""
    return np.copysign(ndtri(np.minimum(below, above)), below - above)


def _normal_mass(a: np.ndarray | float, b: np.ndarray | float) -> np.ndarray:
    """Return the standard normal probability between `a` and `b`, as a difference within the nearer tail."""
    return np.maximum(np.where(a > -b, ndtr(-a) - ndtr(-b), ndtr(b) - ndtr(a)), 0)


def check_finite(value: object, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{key} must be a finite number, not {value!r}", key=key)
    return float(value)


def check_positive(value: object, key: str) -> float:
    if (number := check_finite(value, key)) <= 0:
        raise InputError(f"{key} must be above zero, not {number:g}", key=key)
    return number


def check_ordered(lower: float, upper: float, key: str = "lower") -> None:
    if lower >= upper:
        raise InputError(f"lower ({lower:g}) must be below upper ({upper:g})", key=key)
