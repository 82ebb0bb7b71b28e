"""A closed pressure-impulse curve, and the questions that every one of them answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..parameters import Values

T = TypeVar("T")

_REACH = 46.0  # pressures are sought within exp(46) = 1e20 times the asymptote, either way


@dataclass(frozen=True)
class Formula(ABC):
    """An iso-damage curve in closed form.

    Attributes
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
        """The smallest peak pressure in Pa that reaches the curve, at each duration in s.

        `fullness` is the impulse over peak pressure times duration: 0.5 for a triangle, 1 for a rectangle, and 1 for an
        exponential whose duration is its time constant.
        """
        scale = number(fullness, "fullness") * self.pressure_asymptote / self.impulse_asymptote
        slope = positive(duration, "duration") * scale
        return self._least_pressure(lambda p: slope * p, slope.shape)

    def pressure(self, impulse: ArrayLike) -> Values:
        """The peak pressure in Pa on the curve at each impulse in Pa s. It is infinite where no pressure reaches it."""
        i = positive(impulse, "impulse") / self.impulse_asymptote
        return self._least_pressure(lambda _: i, i.shape)

    def errors(self, pressure: ArrayLike, impulse: ArrayLike) -> Values:
        """The formula's load over that of each point (Pa, Pa s) at equal duration, less one. Positive is unsafe."""
        pressure, impulse = points(pressure, impulse)
        return self.capacity(impulse / pressure, fullness=1.0) / pressure - 1

    def _least_pressure(self, impulse_at: Callable[[Values], Values], shape: tuple[int, ...]) -> Values:
        high, step, found = np.full(shape, np.exp(_REACH)), _REACH, np.zeros(shape, dtype=bool)
        with np.errstate(all="ignore"):  # a formula may be undefined short of its asymptotes
            for _ in range(48):  # bisection of the logarithm
                p = high * np.exp(-step)
                reached = self._reached(p, impulse_at(p))
                high, step, found = np.where(reached, p, high), step / 2, found | reached
        return np.where(found, np.where(high > 2 * np.exp(-_REACH), high, 0.0), np.inf) * self.pressure_asymptote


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
