"""Youngdahl's (1970) rectangular equivalent of any pulse. Equation numbers are those of Chernin et al. (2019)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..numerics import cumulative_integral
from ..parameters import Values
from .base import number


@dataclass(frozen=True)
class EquivalentPulse:
    """The rectangle that moves a rigid-plastic oscillator as far as a given pulse does.

    Its `pressure` is in Pa, its `impulse` in Pa s and its `duration` in s. All are zero if the pulse moves nothing.
    """

    pressure: float
    impulse: float
    duration: float
    yield_pressure: float

    def displacement(self, mass: float) -> float:
        """The final displacement: Li & Meng (2002b), Eq. 14.

        Parameters
        ----------
        mass
            The equivalent mass in kg/m^2.

        Returns
        -------
        float
            In m.
        """
        mass, resistance = number(mass, "mass"), self.yield_pressure
        return self.impulse**2 / (2 * mass * resistance) * (1 - resistance / self.pressure) if self.impulse else 0.0


def youngdahl(time: ArrayLike, pressure: ArrayLike, yield_pressure: float) -> EquivalentPulse:
    """The rectangular equivalent of a pulse that gives one phase of motion.

    Parameters
    ----------
    time, pressure
        The positive phase in s and Pa: straight between the points, and zero outside them.
    yield_pressure
        The static collapse pressure in Pa.

    Returns
    -------
    EquivalentPulse
        Its `pressure` in Pa, `impulse` in Pa s and `duration` in s, and the final `displacement(mass)` in m.
    """
    p_y = number(yield_pressure, "yield_pressure")
    t, p = _with_crossings(*_checked(time, pressure), p_y)
    if p.max() <= p_y:
        return EquivalentPulse(0.0, 0.0, 0.0, p_y)
    start = np.argmax(p > p_y) - 1
    t, p = t[start:] - t[start], p[start:]

    # Eq. 5: the integrals end when the motion does, not when the load falls below yield as printed under Eq. 3.
    momentum = cumulative_integral(p - p_y, t)
    k = np.argmax(momentum < 0) - 1  # the piece in which it stops
    if (p[k + 1 :] > p_y).any():
        message = "The pulse starts a second phase of motion, so no one rectangle stands for it. Take each peak apart."
        raise InputError(message, key="pressure")
    slope, shortfall = (p[k + 1] - p[k]) / (t[k + 1] - t[k]), p_y - p[k]
    root = np.sqrt(max(shortfall**2 - 2 * slope * momentum[k], 0.0))
    rest = 2 * momentum[k] / (shortfall + root) if momentum[k] else 0.0
    t, p = np.append(t[: k + 1], t[k] + rest), np.append(p[: k + 1], p[k] + slope * rest)

    impulse = float(p_y * t[-1])  # Eqs. 3, 5
    if not impulse:  # a spike of no duration
        return EquivalentPulse(0.0, 0.0, 0.0, p_y)
    moment = np.diff(t) @ (t[:-1] * (2 * p[:-1] + p[1:]) + t[1:] * (p[:-1] + 2 * p[1:])) / 6  # Eq. 4
    duration = float(2 * moment / impulse)  # twice the centroid's time, where the text under Eq. 7 has once
    return EquivalentPulse(impulse / duration, impulse, duration, p_y)  # Eq. 7


def _checked(time: ArrayLike, pressure: ArrayLike) -> tuple[Values, Values]:
    t, p = np.asarray(time), np.asarray(pressure)
    if t.dtype.kind not in "iuf" or t.ndim != 1 or t.size < 2 or not np.isfinite(t).all() or (t[1:] < t[:-1]).any():
        raise InputError("time must be a flat list of two or more finite times in s, in order.", key="time")
    if p.dtype.kind not in "iuf" or p.shape != t.shape or not (np.isfinite(p) & (p >= 0)).all():
        raise InputError("Give one finite pressure in Pa for each time, and leave out any suction.", key="pressure")
    return t.astype(float), p.astype(float)


def _with_crossings(t: Values, p: Values, p_y: float) -> tuple[Values, Values]:
    """The pulse from zero pressure until all motion is surely over, with a point wherever it crosses yield."""
    end = t[-1] + (t[-1] - t[0]) * p.max() / p_y + 1.0
    t, p = np.concatenate([t[:1], t, t[-1:], [end]]), np.concatenate([[0.0], p, [0.0, 0.0]])
    k = np.flatnonzero((p[:-1] - p_y) * (p[1:] - p_y) < 0)
    crossings = t[k] + (t[k + 1] - t[k]) * (p_y - p[k]) / (p[k + 1] - p[k])
    return np.insert(t, k + 1, crossings), np.insert(p, k + 1, p_y)
