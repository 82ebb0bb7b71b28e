"""The force laws of the axially restrained flat sandwich panel, per unit plan area.

Equation numbers are those of Wang et al. (2023), Chapter 9. Y is the mid-span deflection. Under a rising load the
panel can swing back before its peak. Rates then raise the strengths only while the strain grows, or they would feed
energy into the swing.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ...components.materials import concrete_stress, steel_stress
from ...parameters import Values
from ...solver.compiler import compiled
from ...solver.elementary import exp, log, power

Pair = tuple[float, float]

LOAD_FACTOR = 2 / 3
LOAD_MASS_FACTOR = 0.8
MEMBRANE_STRAIN = 2.638  # times (Y/L)^2: the 21.104 of Eq. 9.3, over 8
STATIC_RATE = 30e-6  # 1/s, under Eq. 9.38

# Four Gauss points through the compressed depth, as shares of it.
_points, _weights = np.polynomial.legendre.leggauss(4)
DEPTHS = tuple(float(point + 1) / 2 for point in _points)
_MOMENTS = tuple(float(weight) / 2 * depth for weight, depth in zip(_weights, DEPTHS, strict=True))
_CUBE_ROOTS = tuple(depth ** (1 / 3) for depth in DEPTHS)


class Constants(NamedTuple):
    per_span_squared: Any  # 1/L^2
    front: Any  # the thickness of each plate
    back: Any
    front_mass: Any
    rear_mass: Any  # of the core and the back plate
    steel_modulus: Any
    steel_yield_strength: Any
    hardening: Any
    per_rate_constant: Any  # 1/c and 1/p of Cowper and Symonds
    per_rate_exponent: Any
    core_size: Any  # fcm Le/L
    core_depth: Any  # B t_c/2
    curvature: Any  # 8/(L^2 B^1.5)
    per_core_reach: Any  # 1/Ym
    per_peak_strain: Any  # these three are of the concrete
    ultimate_strain: Any
    k: Any
    slow_exponent: Any  # 1.026 delta and beta of Eq. 9.38
    fast_factor: Any
    slow1: Any  # each of DEPTHS to the slow exponent
    slow2: Any
    slow3: Any
    slow4: Any
    g11: Any  # the Lagrange models: see `modal_constants`
    g12: Any
    g22: Any
    w11: Any
    w12: Any
    w22: Any
    f1: Any
    f2: Any


class State(NamedTuple):
    separated: float  # 1 once the front plate has left the core
    turned: float  # 1 once a Lagrange model has begun to swing back
    push: float  # the positive pressure, to tell whether it rises
    plate_stress: float
    core_resistance: float  # Rc
    steel_increase: float  # Ds


def modal_constants(a: int, b: int) -> dict[str, float]:
    """Span averages for w = C1 u^a + C2 u^b (Eq. 9.53), with u = 4x(L - x)/L^2, in the coordinates (Y, C2).

    g is L^2 times the average product of slopes, w the inverse of the average product of shapes, f the average shape.
    """
    u = Polynomial([0, 4, -4])
    shapes = u**a, u**b - u**a
    g = [[(p.deriv() * q.deriv()).integ()(1) for p in shapes] for q in shapes]
    w = np.linalg.inv([[(p * q).integ()(1) for p in shapes] for q in shapes])
    f1, f2 = (p.integ()(1) for p in shapes)
    slopes = {"g11": g[0][0], "g12": g[0][1], "g22": g[1][1]}
    return slopes | {"w11": w[0, 0], "w12": w[0, 1], "w22": w[1, 1], "f1": f1, "f2": f2}


def concrete_rate_constants(strength: Values) -> dict[str, Values]:
    """The constants of Eq. 9.38 for a strength in Pa."""
    delta = 1 / (5 + 0.9 * strength / 1e6)
    slow = {f"slow{i}": depth ** (1.026 * delta) for i, depth in enumerate(DEPTHS, start=1)}
    return {"slow_exponent": 1.026 * delta, "fast_factor": 10 ** (6.156 * delta - 2)} | slow


@compiled
def _fibre(c: Constants, i: int, strain: float, slow: float, fast: float) -> float:
    increase = max(1.0, max(slow, fast * _CUBE_ROOTS[i]))  # Eq. 9.38: its branches cross at 30/s
    return _MOMENTS[i] * increase * concrete_stress(strain * DEPTHS[i], c.k)


@compiled
def _core_force(c: Constants, y: float, v: float) -> float:
    """Qc = dUc/dY of the compressed strut, by Eq. 9.35 over the uncrushed depth.

    Quadrature replaces Eqs. 9.14 to 9.26, 9.36 and 9.37, whose closed forms lose every digit near k = 2.
    """
    share = min(abs(y) * c.per_core_reach, 1.0)  # beyond Ym the core resists no more (Eq. 9.26)
    a = 1.0 - 0.4 * share
    scale = c.curvature * math.sqrt(a)
    curvature, slope = scale * a * abs(y), scale * (1.0 - share)  # Eq. 9.11 and its derivative
    depth = c.core_depth * c.ultimate_strain / max(c.ultimate_strain, curvature * c.core_depth)
    strain = curvature * depth * c.per_peak_strain
    rate = log(max(depth * slope * (v if y >= 0.0 else -v) * (1.0 / STATIC_RATE), 1.0))
    slow, fast = exp(c.slow_exponent * rate), c.fast_factor * exp(rate * (1.0 / 3.0))
    moment = _fibre(c, 0, strain, slow * c.slow1, fast) + _fibre(c, 1, strain, slow * c.slow2, fast)
    moment += _fibre(c, 2, strain, slow * c.slow3, fast) + _fibre(c, 3, strain, slow * c.slow4, fast)
    return (c.core_size if y >= 0.0 else -c.core_size) * slope * depth * depth * moment


@compiled
def _plate_stress(c: Constants, strain: float, increase: float) -> float:
    """The rate raises the yield point alone, as Section 9.3.2 says. Eqs. 9.28 and 9.52 scale the whole force."""
    return steel_stress(strain, c.steel_modulus, increase * c.steel_yield_strength, c.hardening)


@compiled
def _separated(c: Constants, state: State, v: float, pressure: float, plate: float, core: float) -> bool:
    """The test under Eq. 9.39. `plate` is the resistance of a plate of unit thickness.

    The book's pulses only fall, and its plate never returns. Here a rising load closes the gap, or it would be lost.
    """
    leaves = (c.front * plate - pressure) * c.rear_mass > (c.back * plate + core) * c.front_mass
    stays = (state.separated > 0.0) & (pressure <= state.push * (1.0 + 1e-9) + 1e-3)
    return (leaves & (v > 0.0)) | stays


@compiled
def sdof_law(c: Constants, y: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """Eq. 9.39, and Eq. 9.40 after separation."""
    # Eq. 9.32, with the slope of the shape in Eq. 9.30. The span average of its numerator is exact. Its denominator,
    # which stays near 1, is taken at the weighted mean of the squared slope.
    q, n = 16.0 * c.per_span_squared, 1.0 + 2.0 * c.per_rate_exponent
    rate = q * max(y * v, 0.0) * (n + 2.0) / (n + 2.0 + n * q * y * y)
    increase = 1.0 + power(rate * c.per_rate_constant, c.per_rate_exponent) / n
    stress = _plate_stress(c, MEMBRANE_STRAIN * y * y * c.per_span_squared, increase)
    plate = 8.0 * y * c.per_span_squared * stress  # Eq. 9.3
    core = _core_force(c, y, v) * (1.0 / LOAD_FACTOR)

    joined = 0.0 if _separated(c, state, v, pressure, plate, core) else 1.0
    force = joined * (pressure - c.front * plate) - c.back * plate - core
    acceleration = force / (LOAD_MASS_FACTOR * (joined * c.front_mass + c.rear_mass))
    return acceleration, State(1.0 - joined, 0.0, max(pressure, 0.0), stress, core, increase)


@compiled
def lagrange_law(c: Constants, u: Pair, v: Pair, state: State, pressure: float) -> tuple[Pair, State]:
    """Eqs. 9.41 to 9.47 in the coordinates (Y, C2), so that the core acts on the first alone."""
    y = u[0]
    g1 = (c.g11 * y + c.g12 * u[1]) * c.per_span_squared  # the gradient of the plates' strain
    g2 = (c.g12 * y + c.g22 * u[1]) * c.per_span_squared
    rate = g1 * v[0] + g2 * v[1]  # Eq. 9.51
    rate = max(rate, 0.0) if state.turned > 0.0 else abs(rate)
    increase = 1.0 + power(rate * c.per_rate_constant, c.per_rate_exponent)  # Eq. 9.52
    stress = _plate_stress(c, 0.5 * (g1 * y + g2 * u[1]), increase)
    core = _core_force(c, y, v[0])

    # Inferred: the book gives no test for separation here, so that of the SDOF model is applied at Y.
    plate = 8.0 * y * c.per_span_squared * _plate_stress(c, MEMBRANE_STRAIN * y * y * c.per_span_squared, increase)
    joined = 0.0 if _separated(c, state, v[0], pressure, plate, core * (1.0 / LOAD_FACTOR)) else 1.0
    tension, per_mass = (joined * c.front + c.back) * stress, 1.0 / (joined * c.front_mass + c.rear_mass)
    first = (joined * pressure * c.f1 - tension * g1 - core) * per_mass
    second = (joined * pressure * c.f2 - tension * g2) * per_mass
    acceleration = c.w11 * first + c.w12 * second, c.w12 * first + c.w22 * second
    turned = 1.0 if v[0] < 0.0 else state.turned
    return acceleration, State(1.0 - joined, turned, max(pressure, 0.0), stress, core * (1.0 / LOAD_FACTOR), increase)
