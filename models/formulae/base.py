"""A closed pressure-impulse curve, and the questions that every one of them answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..numerics import bisect
from ..parameters import Values

T = TypeVar("T")

_MAX_LOG = 46.0  # pressures are sought within exp(46) = 1e20 times the asymptote, either way


@dataclass(frozen=True)
class Formula(ABC):
    """An iso-damage curve in closed form.

    Parameters
    ----------
    source
        Its authors, and its equation in Chernin et al. (2019).
    pressure_asymptote, impulse_asymptote
        In Pa and Pa s.
    """

    source: str
    pressure_asymptote: float
    impulse_asymptote: float

    def __post_init__(self) -> None:
        for key in ("pressure_asymptote", "impulse_asymptote"):
            object.__setattr__(self, key, number(getattr(self, key), key))

    @abstractmethod
    def _reached(self, p: Values, i: Values) -> Any:
        """Whether loads, as multiples of the asymptotes, lie on or beyond the curve."""

    def capacity(self, duration: ArrayLike, *, fullness: float = 0.5) -> Values:
        """The smallest peak pressure that reaches the curve at each duration.

        Parameters
        ----------
        duration
            In s.
        fullness
            The pulse shape factor: the impulse over peak pressure times duration. It is 0.5 for a triangle, 1 for a
            rectangle, and 1 for an exponential whose duration is its time constant.

        Returns
        -------
        numpy.ndarray
            In Pa, with the shape of `duration`.
        """
        scale = number(fullness, "fullness") * self.pressure_asymptote / self.impulse_asymptote
        slope = positive(duration, "duration") * scale
        return self._least_pressure(lambda p: slope * p, slope.shape)

    def pressure(self, impulse: ArrayLike) -> Values:
        """The peak pressure on the curve at each impulse.

        Parameters
        ----------
        impulse
            In Pa s.

        Returns
        -------
        numpy.ndarray
            In Pa, with the shape of `impulse`. It is infinite where no pressure reaches the curve.
        """
        i = positive(impulse, "impulse") / self.impulse_asymptote
        return self._least_pressure(lambda _: i, i.shape)

    def errors(self, pressure: ArrayLike, impulse: ArrayLike) -> Values:
        """The relative error of the formula at the points of another curve, at equal duration.

        Parameters
        ----------
        pressure, impulse
            The points, in Pa and Pa s.

        Returns
        -------
        numpy.ndarray
            The formula's load / the point's load - 1. Positive is unsafe.
        """
        pressure, impulse = points(pressure, impulse)
        return self.capacity(impulse / pressure, fullness=1.0) / pressure - 1

    def _least_pressure(self, impulse_at: Callable[[Values], Values], shape: tuple[int, ...]) -> Values:
        def reached(log_p: Values) -> Any:
            return self._reached(np.exp(log_p), impulse_at(np.exp(log_p)))

        with np.errstate(all="ignore"):  # a formula may be undefined short of its asymptotes
            low, high = bisect(reached, np.full(shape, -_MAX_LOG), np.full(shape, _MAX_LOG), 48)
        return np.select([high == _MAX_LOG, low == -_MAX_LOG], [np.inf, 0.0], np.exp(high)) * self.pressure_asymptote


@dataclass(frozen=True)
class Relation(Formula):
    """A formula with known constants. Beyond both asymptotes, ``condition(p, i)`` says what reaches the curve.

    `limits` says in words where it holds.
    """

    condition: Callable[[Values, Values], Any] = field(repr=False)
    limits: str

    def _reached(self, p: Values, i: Values) -> Any:
        return (p > 1) & (i > 1) & self.condition(p, i)


def positive(values: ArrayLike, key: str) -> Values:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or not (np.isfinite(array) & (array > 0)).all():
        raise InputError(f"{key} must be positive and finite: give SI numbers, with no NaN, zero or infinity.", key=key)
    return array.astype(float)


def number(value: ArrayLike, key: str) -> float:
    array = positive(value, key)
    if array.size != 1:
        raise InputError(f"{key} must be one number. Select one sample and one level.", key=key)
    return array.item()


def numbers(**values: ArrayLike) -> list[float]:
    """Each value as one positive number. An error names its keyword."""
    return [number(value, key) for key, value in values.items()]


def points(pressure: ArrayLike, impulse: ArrayLike) -> tuple[Values, Values]:
    pressure, impulse = positive(pressure, "pressure"), positive(impulse, "impulse")
    if pressure.ndim != 1 or pressure.shape != impulse.shape:
        raise InputError(
            f"pressure and impulse must be flat lists of one length, not of shapes {pressure.shape} and "
            f"{impulse.shape}. Select one level, and one sample or probability.",
            key="pressure",
        )
    return pressure, impulse


def chosen(options: Mapping[str, T], name: str, key: str) -> T:
    if not isinstance(name, str) or name not in options:
        raise InputError(f"This has no {key} {name!r}. Choose from {', '.join(options)}.", key=key)
    return options[name]
