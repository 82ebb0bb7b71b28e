"""Simply supported rigid-plastic beams under a uniform rectangular pulse. Equations as in Chernin et al. (2019)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ellipkinc

from ..errors import InputError
from ..parameters import Values
from .base import Formula, Relation, numbers
from .exact import rigid_plastic


@dataclass(frozen=True)
class BeamCurves(Formula):
    """The envelope of two failure modes, which is reached as soon as either is.

    Attributes
    ----------
    shear, bending
        The curve of each mode. `bending` is None for a beam so weak in shear that it never bends.
    limits
        In words, where the curves hold.
    """

    shear: Formula
    bending: Formula | None
    limits: str

    def _reached(self, p: Values, i: Values) -> Any:
        p, i = p * self.pressure_asymptote, i * self.impulse_asymptote
        modes = filter(None, (self.shear, self.bending))
        return np.any([mode._reached(p / mode.pressure_asymptote, i / mode.impulse_asymptote) for mode in modes], 0)


def ma(
    *,
    span: float,
    loaded_width: float,
    mass_per_length: float,
    plastic_moment: float,
    shear_strength: float,
    slip: float,
    deflection: float,
) -> BeamCurves:
    """The shear and bending curves of Ma et al. (2007), Eqs. 17-20, and their envelope.

    Parameters
    ----------
    span, loaded_width, mass_per_length
        In m, m and kg/m.
    plastic_moment, shear_strength
        Of the section, in N m and N.
    slip, deflection
        The limits at the supports and at midspan, in m.

    Returns
    -------
    Formula
        The envelope. Its `shear` and `bending` are the curves of the two modes.
    """
    span, width, m = numbers(span=span, loaded_width=loaded_width, mass_per_length=mass_per_length)
    moment, force = numbers(plastic_moment=plastic_moment, shear_strength=shear_strength)
    slip, deflection = numbers(slip=slip, deflection=deflection)
    half = span / 2
    alpha, beta, v = slip / half, deflection / half, half * force / (2 * moment)
    unit_pressure, unit_impulse = force / half / width, (2 * m * force) ** 0.5 / width  # Eqs. 20, 19

    # The review omits f1 and f2. They are derived from the velocity fields.
    f1 = 1.0 if v <= 1 else v / (4 * v - 3) if v <= 1.5 else 3 / (4 * v)
    if v <= 1:  # the whole beam slides, so midspan moves with the supports
        alpha = min(alpha, beta)
    shear = rigid_plastic(unit_pressure / f1, unit_impulse * (alpha / f1) ** 0.5, "rectangular")  # Eq. 17
    limits = "A simply supported rigid-plastic beam under a rectangular pulse."
    shear = replace(shear, source="Ma et al. (2007), Eq. 17", limits=limits)
    source = "Ma et al. (2007), Eqs. 17-20"
    if v <= 1:
        return BeamCurves(source, shear.pressure_asymptote, shear.impulse_asymptote, shear, None, limits)

    def bent(p: Values, i: Values) -> Any:
        # Eq. 18, with p = v p_e. k is 2/3 while the midspan hinge stands still; the print ties it to support hinges.
        k, f2 = np.where(p <= 3, 2 / 3, 1.0), np.where(p <= 3, v, 4 * v / 3)
        return k * (4 * v / 3) / i**2 + v / p <= f2

    limits += f" Above {shear.pressure_asymptote:.4g} Pa the supports slip, which the bending curve leaves out."
    ends = unit_pressure / v, unit_impulse * (3 * beta / (4 * v)) ** 0.5
    bending = Relation("Ma et al. (2007), Eq. 18", *ends, bent, limits)
    return BeamCurves(source, ends[0], min(ends[1], shear.impulse_asymptote), shear, bending, limits)


def vaziri(
    *, span: float, loaded_width: float, depth: float, mass_per_length: float, plastic_moment: float, deflection: float
) -> Relation:
    """The curve of an axially restrained beam of solid rectangular section: Vaziri et al. (1987), Eqs. 36-37.

    Parameters
    ----------
    span, loaded_width, depth, mass_per_length, plastic_moment
        In m, m, m, kg/m and N m.
    deflection
        The limit at midspan in m, at most half the depth.

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """
    width, h, m = numbers(loaded_width=loaded_width, depth=depth, mass_per_length=mass_per_length)
    moment, span, deflection = numbers(plastic_moment=plastic_moment, span=span, deflection=deflection)
    collapse, x = 8 * moment / span**2, deflection / h
    if x > 0.5:
        raise InputError("These equations end at half the depth. Give a smaller deflection.", key="deflection")
    energy = x + 4 * x**3 / 3
    p_least, beta_least = energy / x, 1.5 * energy

    def beta(p: Values) -> Values:
        """I^2 / (m h Pcr), where the print has P0 for Pcr."""
        a, x0 = np.sqrt(3 * (p - 1)) / 2, energy / p
        phi = np.arcsin(np.sqrt(np.minimum(2 * x0 / (a + x0), 1.0)))  # derived: the review omits it
        root = np.zeros_like(p)
        for _ in range(8):  # Eq. 37: its smallest positive root, gaining two digits in each iteration
            root = (energy + root**3 / 30) / (2 * p / 3 - 0.5)
        return np.where(p <= 3, p**2 / (2 * a) * ellipkinc(phi, 0.5) ** 2, p * root)  # Eq. 36

    ends = p_least * collapse / width, (beta_least * m * h * collapse) ** 0.5 / width
    limits = "A pinned, axially restrained rigid-plastic beam of solid rectangular section under a rectangular pulse."
    source = "Vaziri et al. (1987), Eqs. 36-37"
    return Relation(source, *ends, lambda p, i: beta_least * i**2 >= beta(p * p_least), limits)
