"""How the plates of each type of connector fold. Equation numbers are those of Wang et al. (2023).

Each type has a function of arrays for its `Geometry`, and a compiled one for its `Fold` at a crush d. Volumes are per
unit width, and slopes are with respect to d.
"""

from math import pi, sqrt
from typing import Any, NamedTuple

import numpy as np

from ...parameters import Values
from ...solver.compiler import compiled
from ...solver.elementary import inclination

Hinges = tuple[float, float, float]
"""How many hinges turn alike, their accumulated rotation and its slope."""

Fold = tuple[Hinges, Hinges, Hinges, float, float]
"""Three sets of hinges, the enclosed volume and its slope."""

_NONE = (0.0, 0.0, 0.0)


class Geometry(NamedTuple):
    """What stays fixed as a connector folds. A type leaves at their defaults the fields that it does not use."""

    closure: Any  # the crush at which the plates meet
    rise: Any = 0.0  # H
    half_spacing: Any = 0.0  # L0 of types I and II, L1 of III and IV
    arm: Any = 0.0  # the first arm to turn; for type I its chord
    angle: Any = 0.0  # its slope at the start; for type I, phi
    second_arm: Any = 0.0
    second_angle: Any = 0.0
    radius: Any = 0.0
    setback: Any = 0.0
    first_change: Any = 0.0  # the crush at each change of pattern
    second_change: Any = 0.0
    height: Any = 0.0
    folded_angle: Any = 0.0  # theta20 of type IV
    plate_length: Any = 0.0  # of both plates
    volume: Any = 1.0  # at the start
    filled: Any = 1.0  # the share of it that holds foam
    correction: Any = 1.0  # k of type I


def curved_geometry(height: Values, spacing: Values, t: Values, r: Values, setback: Any) -> Geometry:
    h, l0 = height / 2, spacing / 2
    phi = np.arcsin(h / r)
    inner = np.arccos(setback / r + np.cos(phi))
    volume = 4 * l0 * h - 2 * phi * r**2 + r**2 * np.sin(2 * phi)  # Eq. 1.30
    foam = 4 * (l0 - setback) * h - 2 * inner * r**2 + r**2 * np.sin(2 * inner)  # Eq. 1.29
    left = np.arccos(1 - t / r)  # pi/2 - theta when the plates meet
    closed = 4 * (l0 - r * (phi - left)) * t - 2 * r**2 * left + r**2 * np.sin(2 * left)  # Eq. 1.41
    return Geometry(
        closure=2 * (h - t),
        rise=h,
        half_spacing=l0,
        arm=2 * r * np.sin(phi / 2),
        angle=phi,
        radius=r,
        first_change=2 * r * (np.sin(phi) - 2 * np.sin(phi / 2) ** 2),
        plate_length=4 * r * phi,
        volume=volume,
        filled=foam / volume,
        correction=(volume - 4 * t * (l0 - r * phi)) / (volume - closed),  # Eqs. 1.40 and 1.43
    )


@compiled
def curved(c: Any, d: float) -> Fold:
    """Type I: two arcs that turn about their ends, and then roll out flat."""
    r, phi, y = c.radius, c.angle, c.rise - 0.5 * d
    turning = d <= c.first_change
    x = sqrt(c.arm * c.arm - y * y if turning else y * (2.0 * r - y))
    theta = inclination(x, y) - 0.5 * phi if turning else inclination(r - y, x)  # Eqs. 1.16 and 1.17
    slope = 0.5 / x
    if turning:
        # Eqs. 1.31 and 1.34 print R^2 sin(phi/2) for 2 R^2 sin^2(phi/2), which makes the volume jump.
        volume = 2.0 * (2.0 * c.half_spacing * y - x * y - phi * r * r + r * c.rise)
        change = -2.0 * (c.half_spacing + (y * y - x * x) * slope)
        ends = theta  # Eq. 1.18, which prints phi/2 outside the division by the hinge length
    else:
        free = c.half_spacing - r * (phi + theta - 0.5 * pi)
        volume = 4.0 * free * y - r * r * (pi - 2.0 * theta) + 2.0 * (r - y) * x  # Eq. 1.35
        change = -2.0 * (free + 2.0 * (r * y - x * x) * slope)  # Eq. 1.38
        ends = 0.5 * c.hinge_length / r  # Eqs. 1.25-1.26 are a hinge at the mean curvature 1/(2R)
    return (2.0, 2.0 * theta, 2.0 * slope), (4.0, ends, slope), _NONE, volume, change


def pleated_geometry(height: Values, spacing: Values, t: Values, angle: Values, setback: Any) -> Geometry:
    h = height / 2
    arm, run = h / np.sin(angle), h / np.tan(angle)
    return Geometry(
        closure=2 * (h - t),
        rise=h,
        half_spacing=spacing / 2,
        arm=arm,
        angle=angle,
        setback=setback,
        plate_length=4 * arm,
        volume=2 * h * (spacing - run - setback**2 / run),  # Eq. 1.53
    )


@compiled
def pleated(c: Any, d: float) -> Fold:
    """Type II: one pleat in each plate."""
    n1, corner, share = c.rise - 0.5 * d, c.setback * c.setback, c.thickness / c.closure
    n2 = c.arm * c.arm - n1 * n1
    x = sqrt(n2)
    volume = 2.0 * (n1 * (2.0 * c.half_spacing - (n2 + corner) / x) - (n2 - corner) * share * d / x)  # Eq. 1.53
    k1, k2 = 1.0 - 2.0 * share, corner - n1 * n1 - (n1 * d - 2.0 * corner) * share
    k3 = n1 * corner * (n1 - share * d)
    change = k1 * x + (k2 + k3 / n2) / x - 2.0 * c.half_spacing  # Eq. 1.54
    return (8.0, c.angle - inclination(n1, x), 0.5 / x), _NONE, _NONE, volume, change  # Eqs. 1.47-1.50


def multiple_geometry(height: Values, spacing: Values, t: Values, angle: Values) -> Geometry:
    h = height / 4
    arm, run = h / np.sin(angle), h / np.tan(angle)
    second_arm = np.hypot(h, run / 2)
    return Geometry(
        closure=height - 4 * t,  # the book's plates have no thickness: here four layers stack up
        rise=h,
        half_spacing=spacing / 2,
        arm=arm,
        angle=angle,
        second_arm=second_arm,
        second_angle=np.arcsin(h / second_arm),
        first_change=2 * h,
        plate_length=4 * (arm + second_arm),
        volume=h * (4 * spacing - 5 * run),  # Eq. 2.18
    )


@compiled
def multiple(c: Any, d: float) -> Fold:
    """Type III: the outer arms fold flat, and then the inner ones."""
    h, l1, outer = c.rise, c.half_spacing, d <= c.first_change
    y, arm = (h - 0.5 * d, c.arm) if outer else (2.0 * h - 0.5 * d, c.second_arm)
    x = sqrt(arm * arm - y * y)
    a, slope = (c.angle if outer else c.second_angle) - inclination(y, x), 0.5 / x  # Eqs. 2.3-2.5, 2.9-2.10
    if outer:
        volume = 2.0 * l1 * (4.0 * h - d) + h * sqrt(c.arm * c.arm - h * h) - (6.0 * h - d) * x  # Eq. 2.19
        change = x - 2.0 * l1 - (6.0 * h - d) * y * slope  # Eq. 2.20
        sides, middle = (8.0, a, slope), 0.0  # Eq. 2.2
    else:
        free = 2.0 * (l1 - c.arm) + x
        volume, change = 2.0 * y * free, 2.0 * y * y * slope - free  # Eqs. 2.21 and 2.22
        sides, middle = (4.0, c.angle + a, slope), 2.0  # Eqs. 2.7, 2.8 and 2.12
    return sides, (middle, 2.0 * a, 2.0 * slope), _NONE, volume, change


def asymmetric_geometry(height: Values, spacing: Values, t: Values, run: Values, k: Values) -> Geometry:
    h = height / (k + 1)
    arm, long_arm, h0 = np.hypot(h, run), np.hypot(k * h, run), h * np.sqrt(k**2 - 1)
    return Geometry(
        closure=height - 4 * t,  # as for type III
        rise=h,
        half_spacing=spacing / 2,
        arm=arm,
        angle=np.arctan2(h, run),
        second_arm=long_arm,
        second_angle=np.arctan2(k * h, run),
        first_change=height - h0,  # Eq. 2.24
        second_change=height - (long_arm - arm),
        height=height,
        folded_angle=np.arctan2(h0, arm),  # Eq. 2.43
        plate_length=2 * (arm + long_arm),
        volume=height * (spacing - run),  # Eq. 2.56
    )


@compiled
def _eased(x: float, onset: float) -> tuple[float, float]:
    """The crush since a straight arm began to fold, and its slope.

    The fold goes as the root of x, so the force starts infinite. Easing x in over `onset` bounds the force and keeps
    the rotation, and with it the static energy.
    """
    s = min(max(x / onset, 1e-3), 1.0)
    return max(x, 1e-3 * onset) * s * (2.0 - s), s * (4.0 - 3.0 * s)


@compiled
def asymmetric(c: Any, d: float) -> Fold:
    """Type IV: the short arm folds flat, and then the long one buckles twice. A hinge that reverses hardens anew."""
    arm, spacing, theta20 = c.arm, 2.0 * c.half_spacing, c.folded_angle
    h0, stub = c.height - c.first_change, c.second_arm - arm
    if d <= c.first_change:
        gap, long_rise = c.height - d, c.height - c.rise
        lower = (2.0 * long_rise - d) * d / (2.0 * gap)  # Eq. 2.33
        share = (2.0 * c.height * (long_rise - d) + d * d) / (2.0 * gap * gap)  # Eq. 2.59
        y = c.rise - lower
        run = sqrt(arm * arm - y * y)
        a1, a3 = c.angle - inclination(y, run), c.second_angle - inclination(gap - y, run)  # Eqs. 2.29 and 2.30
        one, two, three = (2.0, a1, share / run), (2.0, a1 + a3, 1.0 / run), (2.0, a3, (1.0 - share) / run)
        volume, change = gap * (spacing - run), run - spacing - gap * y * share / run  # Eqs. 2.57 and 2.58
    elif d <= c.second_change:
        x, ease = _eased(d - c.first_change, c.onset)
        h, drop = h0 - x, x * (2.0 * h0 - x)
        root = sqrt(drop * (2.0 * arm * stub + h * h - stub * stub))  # that of Eqs. 2.41-2.42, free of cancellation
        n, span = 2.0 * arm * c.second_arm - drop, h * h + arm * arm
        sine, cosine = (h * n - arm * root) / (2.0 * arm * span), (arm * n + h * root) / (2.0 * arm * span)
        p = inclination(root, h * h + stub * stub) + inclination(h, arm) - theta20  # Eqs. 2.39 and 2.44
        q = theta20 - inclination(sine, cosine)  # Eqs. 2.40 and 2.45
        dp, dq = ease * (h * n / root - arm) / span, ease * (h * (2.0 * span - n) / root + arm) / span  # Eqs. 2.41-2.42
        one, two, three = (2.0, p, dp), (2.0, q + c.second_angle - theta20, dq), (2.0, p + q, dp + dq)
        free = spacing - arm * (1.0 + cosine)
        volume = free * h + arm * arm * sine  # Eq. 2.61
        change = -ease * free - arm * (h * sine + arm * cosine) * dq  # Eq. 2.62
    else:
        x, ease = _eased(d - c.second_change, c.onset)
        across, up = sqrt(x * (2.0 * stub - x)), stub - x
        w, dw = inclination(across, up), ease / across  # Eqs. 2.52 and 2.53
        one, two, three = (2.0, w + 0.5 * pi - theta20, dw), (2.0, w, dw), (2.0, 2.0 * w, 2.0 * dw)
        free = spacing - 2.0 * arm - 0.5 * across
        # Eq. 2.64, and its slope. The second term of Eq. 2.65 is printed without the length of the stub.
        volume, change = free * up, -(0.5 * up * up + free * across) * dw
    return one, two, three, volume, change
