"""A uniformly loaded beam between two rotational springs: its deflected shapes, and the order in which it hinges.

Everything here is for unit span, flexural stiffness and plastic moment. An end's fixity is k / (k + 3) for a spring k:
0 is pinned and 1 is clamped. Equation numbers are those of Colomer Segura & Feldmann (2014).
"""

from typing import Any, NamedTuple

import numpy as np

from ...parameters import Values


class Shape(NamedTuple):
    """The integrals of a deflected shape psi with unit peak."""

    load: Any  # of psi (Eq. 5)
    load_mass: Any  # of psi^2 (Eq. 3), over that of psi
    stretch: Any  # of psi'^2 (Eqs. 11 and 12)


class BendingSprings(NamedTuple):
    """The resistance, as three parallel elastic-perfectly plastic springs: one for each hinge that can form."""

    stiffness: Values  # (spring, sample), as line load over deflection
    strength: Values  # (spring, sample), as line load
    yield_displacement: Values  # of the bilinear curve with the same area up to the hinge in the span


def _influence(x: Any) -> tuple[Any, Any, Any]:
    """The deflection of a pinned beam at x under a unit line load, and a unit hogging moment at each end."""
    return x * (1 - 2 * x**2 + x**3) / 24, -x * (1 - x) * (2 - x) / 6, -x * (1 - x**2) / 6


def static_shape(near: Values, far: Values) -> tuple[Values, Shape]:
    """Where the elastic deflection peaks, and its integrals, for the fixity of each end."""
    m1, m2 = near * (2 - far) / (4 * (4 - near * far)), far * (2 - near) / (4 * (4 - near * far))

    def deflection(x: Any) -> Any:
        load, first, second = _influence(x)
        return load + m1 * first + m2 * second

    def slope(x: Any) -> Any:
        return (1 - 6 * x**2 + 4 * x**3) / 24 - m1 * (2 - 6 * x + 3 * x**2) / 6 - m2 * (1 - 3 * x**2) / 6

    s = np.full(m1.shape, 0.5)
    for _ in range(5):  # Newton's method on the slope, whose derivative is minus the moment
        s = s + slope(s) / (s * (1 - s) / 2 - m1 * (1 - s) - m2 * s)
    points, weights = np.polynomial.legendre.leggauss(5)  # exact for these polynomials
    x, dx = (points[:, None] + 1) / 2, weights[:, None] / 2
    psi, gradient = deflection(x) / deflection(s), slope(x) / deflection(s)
    load = (psi * dx).sum(axis=0)
    return s, Shape(load, (psi**2 * dx).sum(axis=0) / load, (gradient**2 * dx).sum(axis=0))


def hinge_shape(s: Values) -> Shape:
    """Two straight parts that meet at s."""
    return Shape(0.5, 2 / 3, 1 / (s * (1 - s)))


def bending(near: Values, far: Values, s: Values, end_moment: Values) -> BendingSprings:
    """Push the beam down at s from one hinge to the next, up to the collapse load of Eq. 19.

    The unknowns are the rates of the line load, the two end moments and the rotation of the hinge at s.
    """
    near, far, s, end_moment = np.broadcast_arrays(near, far, s, end_moment)
    zero, one = np.zeros_like(s), np.ones_like(s)

    def matrix(*rows: tuple[Any, ...]) -> Values:
        return np.moveaxis(np.array(rows), -1, 0)

    deflection = matrix((*_influence(s), s * (1 - s)))
    elastic = matrix(  # each end turns as far as its spring, and the span has no kink
        (near / 24, -one / 3, -near / 6, near * (1 - s)),
        (far / 24, -far / 6, -one / 3, far * s),
        (zero, zero, zero, one),
    )
    moments = matrix((zero, one, zero, zero), (zero, zero, one, zero), (s * (1 - s) / 2, s - 1, -s, zero))
    spare = np.stack([end_moment, end_moment, one], axis=1)
    hinged = np.stack([near == 0, far == 0, s < 0], axis=1)
    slopes, corners = [], []
    w = load = area = yield_displacement = zero
    for _ in range(3):
        equations = np.concatenate([deflection, np.where(hinged[..., None], moments, elastic)], axis=1)
        rates = np.linalg.inv(equations)[..., :1]
        growth = (moments @ rates)[..., 0]
        growing = ~hinged & (growth > 0)
        steps = np.where(growing, np.maximum(spare, 0) / np.where(growing, growth, 1), np.inf)
        moving = growing.any(axis=1)
        step, slope = np.where(moving, steps.min(axis=1), 0), np.where(moving, rates[:, 0, 0], 0)
        w, area, load = w + step, area + step * (load + slope * step / 2), load + slope * step
        yield_displacement = np.where(hinged[:, 2], yield_displacement, 2 * (w - area / load))
        spare = spare - growth * step[:, None]
        hinged = hinged | (steps.argmin(axis=1)[:, None] == np.arange(3))
        slopes.append(slope)
        corners.append(w)
    stiffness = np.maximum(-np.diff([*slopes, zero], axis=0), 0)
    return BendingSprings(stiffness, stiffness * np.array(corners), yield_displacement)
