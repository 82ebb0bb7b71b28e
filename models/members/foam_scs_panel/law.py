"""The motion of a steel-foam-SCS panel under a flat hammer. Equation numbers are those of Wang et al. (2023).

C1 is the mid-span deflection and C2 the indentation: a flat floor of the hammer's diameter d (region I), inside a
sloping ring of width a (region II).
"""

from typing import Any, NamedTuple

import numpy as np

from ...solver.compiler import compiled
from ...solver.elementary import exp, log, power
from ...solver.mechanics import Mechanics

STEEL_INCREASE = 1.1
CONCRETE_INCREASE = 1.19
TESTED_PLATEAU = 2.21e6  # Pa: that of the foam to which Eq. 11.14 was fitted
_CREEP = 1e-6  # m/s: brings the easing to an end

Pair = tuple[float, float]


class Constants(NamedTuple):
    span: Any
    diameter: Any
    foam_thickness: Any
    plateau: Any
    hinge_force: Any  # 2 pi Mp of the top plate
    membrane_force: Any  # its flow stress times its thickness
    plate_mass: Any  # of the top plate, per area
    foam_mass: Any  # per area
    panel_mass: Any  # 2 km m1 L
    stiffness: Any  # ky
    strength: Any  # F1u
    stopping_rate: Any  # in 1/s: how sharply the indentation may come to rest


class State(NamedTuple):
    striker_mass: float
    floor_increase: float  # the foam's dynamic increase factor in region I
    ring_increase: float  # and in region II
    resistance: float  # F1
    indentation_resistance: float  # F2


@compiled
def ring_width(c: Constants, indentation: Any) -> Any:
    """The positive root a of Eq. 11.12, which is x^3 + x^2 = r with x = a / (3 d / 4). It takes arrays too."""
    scale = 0.75 * c.diameter
    r = 2.0 * (c.membrane_force * indentation + c.hinge_force) / (np.pi * c.plateau * scale * scale)
    x = np.sqrt(r / (1.0 + np.sqrt(np.sqrt(r))))
    for _ in range(3):  # Newton: good to 1e-8 for a up to twice d, and 1e-5 up to five times
        x = (x * x * (2.0 * x + 1.0) + r) / (x * (3.0 * x + 2.0))
    return scale * x


@compiled
def floor_share(c: Constants) -> Any:
    """gamma_1 (Eq. 11.39), with the plastic shape of Eq. 11.34."""
    return 1.0 - 0.404 * c.diameter / c.span


@compiled
def _foam_stress(strain: float) -> float:
    """Eq. 11.14, in Pa. It is singular at a strain of one, so it is held just short of that."""
    e = min(strain, 0.995)
    return 1.543e6 * (1.0 - exp(-74.854 * e * power(1.0 - e, 7.231)) + 1.421 * power(e / (1.0 - e), 1.149))


@compiled
def law(c: Constants, u: Pair, v: Pair, state: State, pressure: float) -> tuple[Pair, State]:
    """Eq. 11.48, with an indentation that never recovers."""
    d, mh, indentation = c.diameter, state.striker_mass, max(u[1], 0.0)
    a = ring_width(c, indentation)
    floor, ring = np.pi / 4 * d * d, np.pi * a * (d + a)

    f1 = c.strength * (1.0 - 2.0 / (exp(2.0 * c.stiffness * u[0] / c.strength) + 1.0))  # Eq. 11.30: a tanh
    f2 = (  # Eq. 11.18. Its membrane term lacks a factor pi, and is kept as printed: an empirical value.
        state.floor_increase * floor * _foam_stress(indentation / c.foam_thickness) * c.plateau / TESTED_PLATEAU
        + state.ring_increase * np.pi * c.plateau * a * (d / 2 + a / 3)
        + STEEL_INCREASE * (d / a + 1.0) * (c.hinge_force + c.membrane_force * indentation)
    )

    # Under Eqs. 11.40 to 11.45, m2 is printed with the foam's thickness, and m3 and m5 with the wrong density.
    m2, m3, m4, m5 = c.plate_mass * floor, c.foam_mass * floor, c.plate_mass * ring, c.foam_mass * ring
    g1, g2 = floor_share(c), 1.0 - (a + d / 2) / c.span  # Eq. 11.43
    a11 = c.panel_mass + mh * g1 * g1
    a12 = (mh + m2 + m3 / 2) * g1 + (m4 / 2 + m5 / 4) * g2
    a22 = mh + m2 + m3 / 3 + m4 / 4 + m5 / 12

    # No unloading is published. At rest, the indentation is held until the force on it exceeds F2.
    crushing = (a12 * f1 - a11 * f2) / (a11 * a22 - a12 * a12)
    # It is eased to rest over the last microseconds. A step that overshot would be clipped, and so gain momentum.
    crushing = max(crushing, -(v[1] + _CREEP) * c.stopping_rate if v[1] > 0.0 else 0.0)
    return (-(f1 + a12 * crushing) / a11, crushing), State(mh, state.floor_increase, state.ring_increase, f1, f2)


@compiled
def _foam_increase(rate: float) -> float:
    """Eq. 11.16, with the constants of Eq. 11.1. It is not let fall below one."""
    return 1.0 + (0.0430 + 0.3 * 0.0165) * log(max(rate / 8e-4, 1.0))


@compiled
def strike(c: Constants, mass: float, velocity: float) -> tuple[Pair, State]:
    """The hammer shares its momentum with the top plate and the foam (Eq. 11.49)."""
    d, a = c.diameter, ring_width(c, 0.0)
    area = np.pi * (d * d / 4 + d * a / 2 + a * a / 3)  # the four terms of Eq. 11.50, multiplied out
    speed = mass * velocity / (mass + (c.plate_mass + c.foam_mass / 2) * area)
    rate = speed / (2.0 * c.foam_thickness)  # Eq. 11.15
    return (0.0, speed), State(mass, _foam_increase(rate), _foam_increase(rate / 2), 0.0, 0.0)  # Eqs. 11.16, 11.17


MECHANICS = Mechanics(law, Constants, State, degrees_of_freedom=2, unloads=False, one_way=2, strike=strike)
