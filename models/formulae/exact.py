"""Exact curves and asymptotes of undamped oscillators. Equation numbers are those of Chernin et al. (2019)."""

from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import lambertw

from ..errors import InputError
from ..parameters import Values
from .base import Relation, chosen, number, numbers

_PEAK_AT_END = 2.331122370414423  # the root of tan(tau/2) = tau: a shorter triangle ends before the peak


class Asymptotes(NamedTuple):
    """In Pa and Pa s. Unpack them into any formula."""

    pressure: float
    impulse: float


def elastic(
    pressure_asymptote: float, impulse_asymptote: float, pulse: Literal["rectangular", "triangular"] = "triangular"
) -> Relation:
    """The exact curve of an elastic oscillator of stiffness K and mass M per unit area, at a displacement u.

    Parameters
    ----------
    pressure_asymptote
        K u / 2, in Pa.
    impulse_asymptote
        u sqrt(K M), in Pa s.
    pulse
        The shape of the pulse, which has no rise time.

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """

    # Eqs. 38, 40 and 41 have spurious roots, so they are written in tau, the duration times the circular frequency.
    def rectangular(p: Values, i: Values) -> Any:
        return p * np.sin(np.minimum(2 * i / p, np.pi) / 2) >= 1  # Eqs. 38, 39

    def triangular(p: Values, i: Values) -> Any:
        tau = 4 * i / p
        free = np.hypot(tau - np.sin(tau), 2 * np.sin(tau / 2) ** 2) / (2 * tau)  # Eq. 40
        return p * np.where(tau <= _PEAK_AT_END, free, 1 - np.arctan(tau) / tau) >= 1  # Eq. 41

    reached = chosen({"rectangular": rectangular, "triangular": triangular}, pulse, "pulse")
    limits = f"Exact for an undamped elastic oscillator under a {pulse} pulse with no rise time."
    return Relation("Krauthammer et al. (2008), Eqs. 38-41", pressure_asymptote, impulse_asymptote, reached, limits)


def rigid_plastic(
    pressure_asymptote: float,
    impulse_asymptote: float,
    pulse: Literal["rectangular", "triangular", "exponential"] = "triangular",
) -> Relation:
    """The exact curve of a rigid-plastic oscillator of resistance R and mass M per unit area, at a displacement u.

    Parameters
    ----------
    pressure_asymptote
        R, in Pa.
    impulse_asymptote
        sqrt(2 M R u), in Pa s.
    pulse
        The shape of the pulse, which has no rise time.

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """

    def exponential(p: Values) -> Values:
        stop = p + lambertw(-p * np.exp(-p)).real  # Eq. 5, in time constants
        return stop * (2 * (p - 1) - stop) / p**2

    shares = {  # of the pulse's I^2 / 2M that the spring absorbs: Eq. 14, integrated to the end of motion
        "rectangular": lambda p: 1 - 1 / p,
        "triangular": lambda p: np.where(p >= 2, 1 - 4 / (3 * p), 16 * (p - 1) ** 3 / (3 * p**4)),
        "exponential": exponential,
    }
    share = chosen(shares, pulse, "pulse")
    source = "Li & Meng (2002b), Eqs. 14-16"
    limits = f"Exact for a rigid-plastic oscillator under a {pulse} pulse with no rise time."
    return Relation(source, pressure_asymptote, impulse_asymptote, lambda p, i: i**2 * share(p) >= 1, limits)


def energy_asymptotes(
    *,
    mass: float,
    stiffness: float,
    displacement: float,
    yield_displacement: float | None = None,
    hardening: float = 0.0,
) -> Asymptotes:
    """The asymptotes of a bilinear oscillator: Baker et al. (1983) and Fallah & Louca (2007), Eqs. 42-43 and 49-50.

    Parameters
    ----------
    mass, stiffness
        Per unit of loaded area, in kg/m^2 and Pa/m.
    displacement, yield_displacement
        The limit and the displacement at yield, in m. Leave out the second for an elastic spring.
    hardening
        The stiffness after yield over the elastic one. Negative softens.

    Returns
    -------
    pressure, impulse : float
        A named tuple of the asymptotes in Pa and Pa s. Unpack it into any formula.
    """
    m, k, u = numbers(mass=mass, stiffness=stiffness, displacement=displacement)
    eta = 1.0 if yield_displacement is None else min(number(yield_displacement, "yield_displacement") / u, 1.0)
    if not -1 < hardening < 1:
        raise InputError("hardening is a ratio of stiffnesses, and must lie between -1 and 1.", key="hardening")
    if eta + hardening * (1 - eta) < -1e-12:
        message = f"The resistance has softened to zero at {eta * u * (1 - 1 / hardening):.4g} m. Give a smaller limit."
        raise InputError(message, key="displacement")
    p = energy = eta - eta**2 / 2 + hardening * (1 - eta) ** 2 / 2  # Eq. 49, with phi psi^2 = hardening
    psi = max(-hardening, 0.0) ** 0.5
    if eta * np.hypot(1, psi) < psi:  # not in print: the spring turns unstable before the limit
        p = eta * (1 + psi**2 - psi * np.hypot(1, psi))
    return Asymptotes(float(p * k * u), u * (2 * energy * k * m) ** 0.5)  # Eq. 50


def colombo_martinelli_asymptotes(
    *,
    mass: float,
    resistance: float,
    displacement: float,
    yield_displacement: float,
    elastic_load_factor: float,
    plastic_load_factor: float,
    mass_factor: float,
) -> Asymptotes:
    """The asymptotes of an elastic-plastic plate: Colombo & Martinelli (2012), Eqs. 51-52.

    Parameters
    ----------
    mass, resistance
        The mass in kg/m^2, and the generalised yield force over the plate's area in Pa.
    displacement, yield_displacement
        The limit and the displacement at yield, in m.
    elastic_load_factor, plastic_load_factor, mass_factor
        The means over the plate of the elastic shape, the plastic shape, and the plastic shape's square. The review
        gives none. A cone has 1/3 and 1/6 for the last two, and its `resistance` is 1/3 of the collapse pressure.

    Returns
    -------
    pressure, impulse : float
        A named tuple of the asymptotes in Pa and Pa s. Unpack it into any formula.
    """
    u, u_el = numbers(displacement=displacement, yield_displacement=yield_displacement)
    if u < u_el:
        raise InputError("The plate must yield: give a displacement beyond yield_displacement.", key="displacement")
    elastic, plastic = numbers(elastic_load_factor=elastic_load_factor, plastic_load_factor=plastic_load_factor)
    energy = number(resistance, "resistance") * (u - u_el / 2)
    inertia = number(mass, "mass") * number(mass_factor, "mass_factor") / plastic**2  # the print has no factors here
    return Asymptotes(energy / (elastic * u_el + plastic * (u - u_el)), (2 * inertia * energy) ** 0.5)
