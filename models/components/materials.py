"""Stress-strain laws. Stresses are in Pa, and compression of concrete is positive."""

from typing import NamedTuple

import numpy as np

from ..parameters import Values
from ..solver.compiler import compiled


class Concrete(NamedTuple):
    """The constants of Eurocode 2 (EN 1992-1-1, Table 3.1 and Eq. 3.14) for a mean cylinder strength."""

    strength: Values
    modulus: Values
    peak_strain: Values
    ultimate_strain: Values
    k: Values

    @classmethod
    def of(cls, strength: Values) -> "Concrete":
        fcm = strength / 1e6
        peak_strain = np.minimum(0.7 * fcm**0.31, 2.8) / 1000
        modulus = 22e9 * (fcm / 10) ** 0.3
        ultimate_strain = np.where(fcm <= 58, 3.5, 2.8 + 27 * (np.maximum(98 - fcm, 0) / 100) ** 4) / 1000
        return cls(strength, modulus, peak_strain, ultimate_strain, 1.05 * modulus * peak_strain / strength)


@compiled
def concrete_stress(x: float, k: float) -> float:
    """Stress over strength at x = strain over peak strain (EN 1992-1-1, Eq. 3.14). Linear in tension."""
    compression = max(x, 0.0)
    return max(k - compression, 0.0) * x / (1.0 + (k - 2.0) * min(compression, k))


@compiled
def steel_stress(strain: float, modulus: float, yield_strength: float, hardening: float) -> float:
    """A bilinear curve under rising strain. `hardening` is the tangent modulus over the elastic one."""
    elastic = modulus * strain
    return min(elastic, (1.0 - hardening) * yield_strength + hardening * elastic)


@compiled
def yielding_force(trial: float, back: float, strength: float) -> float:
    """The force in an elastic-plastic spring.

    Parameters
    ----------
    trial
        The force if the spring stayed elastic.
    back, strength
        The centre of the elastic range, and half its width, in the same unit.

    Returns
    -------
    float
    """
    return min(max(trial, back - strength), back + strength)
