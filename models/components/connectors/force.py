"""The crushing force of a connector: one hinge law and two foam laws, on the kinematics of any type.

Equation numbers are those of Wang et al. (2023).
"""

import functools
import math
from collections import namedtuple
from collections.abc import Callable
from typing import Any

import numpy as np

from ...parameters import Values
from ...solver.compiler import LOCK, compiled, kernel
from ...solver.elementary import exp, log, power
from ...solver.interpolation import LookupTable, interpolate
from ...solver.lanes import LANES, load
from .kinematics import Geometry, Hinges, asymmetric, curved, multiple, pleated

FOAMS = ("none", "aluminium", "polyurethane")

_RATE_A, _RATE_B, _REFERENCE_RATE = 0.043, 0.0165, 8e-4  # of polyurethane foam (Eq. 2.1); the last in 1/s
_FOLDS = {"I": curved, "II": pleated, "III": multiple, "IV": asymmetric}

FIELDS = (
    *Geometry._fields,
    *("width", "thickness", "hinge_length", "onset", "plastic_moment", "hardening", "time_scale", "per_p"),
    *("foam", "plateau", "foam_hardening", "densification", "exponent", "limit_strain", "foam_modulus", "softening"),
    *("table", "scale"),
)
"""The constants of a connector. A member's own follow them."""

Connection = namedtuple("Connection", FIELDS, defaults=[0.0] * len(FIELDS))  # pyright: ignore[reportUntypedNamedTuple]

Force = Callable[[Any, float, float], tuple[float, float, float]]
"""``force(constants, crush, speed)``: the force of the plates, that of the foam, and the foam's volumetric strain."""


@compiled
def _hinges(c: Any, hinges: Hinges, v: float) -> float:
    """Eq. 1.13, which prints the curvature where its rate belongs."""
    count, rotation, slope = hinges
    if count == 0.0:
        return 0.0
    r = power(abs(v * slope) * c.time_scale, c.per_p)
    moment = c.plastic_moment * (1.0 + 2.0 * r / (2.0 + c.per_p))
    return count * slope * (moment + c.hardening * rotation * (1.0 + 3.0 * r / (3.0 + c.per_p)))


@compiled
def _aluminium(c: Any, strain: float) -> float:
    """Eq. 1.28, kept finite at and beyond the densification strain."""
    x = strain / c.limit_strain
    return c.plateau + c.foam_hardening * x - c.densification * log(max(1.0 - power(x, c.exponent), 1e-6))


@compiled
def _polyurethane(c: Any, strain: float, rate: float) -> float:
    """Eq. 2.15. The rate is no less than the reference one, or the stress at rest would be minus infinity."""
    cells = 1.0 - exp(-c.foam_modulus / c.plateau * strain * power(1.0 - strain, c.softening))
    static = c.plateau * cells + c.foam_hardening * power(strain / (1.0 - strain), c.exponent)
    return static * (1.0 + (_RATE_A + _RATE_B * strain) * log(max(rate / _REFERENCE_RATE, 1.0)))


@compiled
def _measured(c: Any, d: float, v: float) -> tuple[float, float, float]:
    return c.scale * interpolate(c.table, d), 0.0, 0.0


@compiled
def _rigid(c: Any, d: float, v: float) -> tuple[float, float, float]:
    return math.inf, 0.0, 0.0


def named(function: Any, connector_type: str) -> Any:
    """Give a function made for one type a name of its own, by which its compiled code is cached."""
    function.__name__ = function.__qualname__ = f"{function.__name__}_{connector_type}"
    return function


@functools.cache
def force_of(connector_type: str) -> Force:
    """The compiled force of one connector of this type."""
    if connector_type not in _FOLDS:
        return _measured if connector_type == "measured" else _rigid
    fold = _FOLDS[connector_type]

    def force(c: Any, d: float, v: float) -> tuple[float, float, float]:
        v = max(v, 0.0)
        one, two, three, volume, change = fold(c, min(max(d, 0.0), c.closure))
        plates = _hinges(c, one, v) + _hinges(c, two, v) + _hinges(c, three, v)
        strain = min(max(c.correction * (1.0 - volume / c.volume), 0.0), 0.999)  # Eqs. 1.44 and 2.16
        swept = -c.correction * change  # Eq. 1.45
        stress = 0.0
        if c.foam == 1.0:
            stress = _aluminium(c, strain)
        elif c.foam == 2.0:
            stress = _polyurethane(c, strain, v * swept / c.volume)  # Eq. 2.17
        return plates, stress * swept * c.width * c.filled, strain  # Eqs. 1.46, 1.52 and 2.14

    return compiled(named(force, connector_type))


def forces(connector_type: str, constants: Any, crush: Values, speed: Any = 0.0) -> Values:
    """What `force_of` gives at each `crush` (sample, point) and a speed for each sample, as (3, sample, point)."""
    samples = len(crush)
    rows = np.zeros((len(FIELDS), -(-samples // LANES) * LANES))
    for row, value in zip(rows, constants, strict=True):
        row[:samples] = value.handle if isinstance(value, LookupTable) else value
    blocks = rows.reshape(len(FIELDS), -1, LANES).swapaxes(0, 1).flatten()
    out = np.empty((3, *crush.shape))
    with LOCK:
        evaluate = _evaluator(connector_type)
    evaluate(blocks, np.array(crush, dtype=float, order="C"), np.full(samples, speed, dtype=float), out)
    return out


@functools.cache
def _evaluator(connector_type: str) -> Callable[..., None]:
    force, count = force_of(connector_type), len(FIELDS)

    def evaluate(blocks: Any, crush: Any, speed: Any, out: Any) -> None:
        for i in range(len(crush)):
            c = load(Connection, blocks, i // LANES * count, i % LANES)
            for j in range(crush.shape[1]):
                out[0, i, j], out[1, i, j], out[2, i, j] = force(c, crush[i, j], speed[i])

    return kernel(named(evaluate, connector_type))
