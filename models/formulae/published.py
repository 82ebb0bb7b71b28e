"""Approximate curves through two given asymptotes. Equation numbers are those of Chernin et al. (2019).

Each takes the asymptotes in Pa and Pa s. Inside, p and i are the peak pressure and the impulse over them.
"""

from typing import Any, Literal

import numpy as np

from ..parameters import Values
from .base import Relation, chosen, number
from .fitted_forms import FORMS, log_quadratic

_ELASTIC = 0.5  # the pressure asymptote in the scaling of Eqs. 11-12, where that of impulse is 1


def sperrazza(pressure_asymptote: float, impulse_asymptote: float, c: float) -> Relation:
    """Sperrazza's hyperbola (P - Pcr)(I - Icr) = c Pcr Icr.

    Parameters
    ----------
    pressure_asymptote, impulse_asymptote
        In Pa and Pa s.
    c
        The constant, which has no unit. `fit` finds it.

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """
    limits = "As good as its constant."
    return _hyperbola("Sperrazza (1951), Eq. 2", pressure_asymptote, impulse_asymptote, number(c, "c"), limits)


def abrahamson_lindberg(pressure_asymptote: float, impulse_asymptote: float) -> Relation:
    """The hyperbola (P/Pcr - 1)(I/Icr - 1) = 1. Mostly unsafe.

    Parameters
    ----------
    pressure_asymptote, impulse_asymptote
        In Pa and Pa s.

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """
    limits = "For comparison only: mostly unsafe, by up to 71 % for an elastic member."
    return _hyperbola("Abrahamson & Lindberg (1976), Eq. 9", pressure_asymptote, impulse_asymptote, 1.0, limits)


def oswald_skerkut(pressure_asymptote: float, impulse_asymptote: float) -> Relation:
    """Oswald & Skerkut's hyperbola, in the scaling of an elastic member.

    Parameters
    ----------
    pressure_asymptote, impulse_asymptote
        In Pa and Pa s.

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """
    product = 0.4 * (0.5 * _ELASTIC + 0.5) ** 1.5 / _ELASTIC  # Eq. 45
    limits = "For comparison only. Elastic members: unsafe by up to 18 % for a triangle and 47 % for a rectangle."
    return _hyperbola("Oswald & Skerkut (1994), Eq. 45", pressure_asymptote, impulse_asymptote, product, limits)


def krauthammer(
    pressure_asymptote: float, impulse_asymptote: float, pulse: Literal["rectangular", "triangular"] = "triangular"
) -> Relation:
    """Krauthammer's hyperbola for an elastic member.

    Parameters
    ----------
    pressure_asymptote, impulse_asymptote
        In Pa and Pa s.
    pulse
        The shape of the pulse, which has no rise time.

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """
    c, d = chosen({"rectangular": (0.01, 1.0), "triangular": (0.08, 0.3)}, pulse, "pulse")  # Eqs. 47, 48
    product = c * (_ELASTIC + 1) ** d / _ELASTIC  # Eq. 46, with i_cr for the printed A_i
    limits = f"Elastic members under a {pulse} pulse, within 7 %."
    return _hyperbola("Krauthammer (2008), Eqs. 46-48", pressure_asymptote, impulse_asymptote, product, limits)


def li_meng(
    pressure_asymptote: float,
    impulse_asymptote: float,
    pulse: Literal["rectangular", "triangular", "exponential"] = "triangular",
) -> Relation:
    """Li & Meng's form for an elastic member.

    The review omits the authors' constants. These were fitted to the exact elastic curves.

    Parameters
    ----------
    pressure_asymptote, impulse_asymptote
        In Pa and Pa s.
    pulse
        The shape of the pulse, which has no rise time.

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """
    constants = {"rectangular": (0.004, 1.715), "triangular": (0.140, 0.743), "exponential": (0.313, 0.812)}
    form, (n1, n2) = FORMS["li_meng"], chosen(constants, pulse, "pulse")
    limits = f"Elastic members under a {pulse} pulse, within 2.5 %. The constants are refitted, not the authors'."
    return Relation(
        form.source, pressure_asymptote, impulse_asymptote, lambda p, i: p >= form.pressure(i, n1, n2), limits
    )


def baker(pressure_asymptote: float, impulse_asymptote: float) -> Relation:
    """Baker's E = W tanh^2 sqrt(T/W).

    Parameters
    ----------
    pressure_asymptote, impulse_asymptote
        In Pa and Pa s.

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """

    def reached(p: Values, i: Values) -> Any:
        return p * np.tanh(i / np.sqrt(p)) ** 2 >= 1  # W/E = p and T/E = i^2

    limits = "For comparison only: from 37 % safe to 21 % unsafe, by member and pulse."
    return Relation("Baker et al. (1978, 1983), Eq. 44", pressure_asymptote, impulse_asymptote, reached, limits)


def wang_xiong(
    pressure_asymptote: float, impulse_asymptote: float, form: Literal["linear", "quadratic", "power"] = "quadratic"
) -> Relation:
    """Wang & Xiong's curves for a membrane under a triangular pulse.

    It has a resistance k u^3 and a mass m, each per unit area.

    Parameters
    ----------
    pressure_asymptote
        k u^3 / 4, in Pa.
    impulse_asymptote
        u^2 sqrt(m k / 2), in Pa s.
    form
        Eq. 28 is "linear", Eq. 29 "quadratic" and Eq. 32 "power".

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """
    forms = {
        "linear": (28, lambda i: 1 + np.exp(-1.07) / (i - 1) ** 0.59),
        "quadratic": (29, lambda i: log_quadratic(i, 0.026, 0.59, np.exp(-0.97))),
        "power": (32, lambda i: 1 + 0.34 / (i - 1) ** 0.59),
    }
    equation, pressure = chosen(forms, form, "form")
    source, limits = f"Wang & Xiong (2015), Eq. {equation}", "A cubic spring under a triangular pulse, within 2.5 %."
    # Eq. 31, divided by chi^3 where the print multiplies
    return Relation(source, pressure_asymptote, impulse_asymptote, lambda p, i: p >= pressure(i**1.5), limits)


def zhu(pressure_asymptote: float, impulse_asymptote: float) -> Relation:
    """Zhu's curve for simply supported rigid-plastic structures.

    Parameters
    ----------
    pressure_asymptote
        The yield load, in Pa.
    impulse_asymptote
        In Pa s.

    Returns
    -------
    Formula
        The curve. Its `limits` say in words where it holds.
    """

    def reached(p: Values, i: Values) -> Any:
        # Eqs. 33, 34. The print has the conditions on 1/p, where they belong on p.
        return i**2 * np.where(p <= 2, 1.2 * (1 - 1 / p), 1 - 0.8 / p) >= 1

    limits = "Rigid-plastic structures under a rectangular pulse, or Youngdahl's equivalent of another, within 7 %."
    return Relation("Zhu et al. (1986), Eqs. 33-34", pressure_asymptote, impulse_asymptote, reached, limits)


def _hyperbola(source: str, pressure: float, impulse: float, product: float, limits: str) -> Relation:
    return Relation(source, pressure, impulse, lambda p, i: (p - 1) * (i - 1) >= product, limits)
