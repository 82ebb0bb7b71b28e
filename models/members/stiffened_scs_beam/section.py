"""The section of a stiffened steel-concrete-steel beam: Wang et al. (2023), Section 6.2.3, in its symbols.

Each function takes floats in compiled code and arrays in Python, so choices are written as arithmetic.
"""

from typing import Any, NamedTuple

import numpy as np

from ...solver.compiler import compiled

_RATE, _EXPONENT = 802.0, 3.585  # Cowper-Symonds C (1/s) and P of the plates
_TINY = 1e-12  # m: stands for a compression zone of no depth


class SandwichSection(NamedTuple):
    span: Any
    width: Any
    tc: Any  # top plate
    hc: Any  # core
    tt: Any  # bottom plate
    hs: Any  # height of the stiffeners
    ts: Any  # their summed thickness: the book's 2 ts
    es: Any
    ec: Any
    fy: Any
    fy_stiffener: Any
    fc: Any
    ultimate_strain: Any
    connection: Any  # n PRd
    mass: Any  # me
    trilinear: Any  # 1 or 0


class Bending(NamedTuple):
    """A state of the section, and the mid-span force and displacement that go with it."""

    depth: Any  # of the neutral axis below the top of the core
    moment: Any
    force: Any
    displacement: Any


@compiled
def after_contact(s: SandwichSection, mass: Any, velocity: Any) -> tuple[Any, Any]:
    """The common velocity of striker and beam, and the dynamic increase of the yield strengths."""
    v0 = mass * velocity / (s.mass + mass)  # Eq. 6.30
    rate = (s.hc + s.tc) / 2 * (12 * v0 / s.span**2) / 2  # Eqs. 6.28, 6.29, 6.31
    return v0, 1 + (rate / _RATE) ** (1 / _EXPONENT)  # Eq. 6.32


@compiled
def _bending(s: SandwichSection, depth: Any, moment: Any, strain: Any) -> Bending:
    curvature = strain / np.maximum(depth, _TINY)  # Eq. 6.25
    return Bending(depth, moment, 4 * moment / s.span, curvature * s.span**2 / 12)  # Eqs. 6.27, 6.26


@compiled
def elastic_limit(s: SandwichSection, increase: Any) -> Bending:
    b, tc, hc, tt, hs, ts = s.width, s.tc, s.hc, s.tt, s.hs, s.ts
    bk = b * s.ec / s.es
    i1 = (tt + tc) * b + hs * ts
    i2 = (tt * hc + tt**2 / 2 - tc**2 / 2) * b + (hc - hs / 2) * hs * ts
    xe = (np.sqrt(i1**2 + 2 * bk * i2) - i1) / bk  # Eq. 6.8
    plate = xe * increase * s.fy / ((hc - xe + tt) * s.es)  # Eq. 6.11
    concrete = 0.4 * s.fc / s.ec  # Eq. 6.12, with fc for fcu
    bolts = s.connection * xe / ((xe + tc / 2) * b * tc * s.es)  # Eq. 6.13, with the strain gradient of Eq. 6.7
    strain = np.minimum(plate, np.minimum(concrete, bolts))
    steel = (
        b * tt * (hc - xe + tt / 2) * (hc + tt / 2 + tc / 2)
        + hs * ts * (hc - xe - hs) * (hc - hs / 2 + tc / 2)
        + hs**2 * ts / 2 * (hc - hs / 3 + tc / 2)  # printed with hc - xe for one hs: the triangle spans the stiffener
    )
    moment = strain * (s.es * steel / xe - s.ec * xe * b * (xe / 3 + tc / 2) / 2)  # Eq. 6.10
    return _bending(s, xe, moment, strain)


@compiled
def tension(s: SandwichSection, increase: Any) -> tuple[Any, Any]:
    """The yield forces of the bottom plate and of the stiffeners (Eqs. 6.14, 6.18)."""
    return increase * s.fy * s.width * s.tt, increase * s.fy_stiffener * s.hs * s.ts


@compiled
def ultimate_limit(s: SandwichSection, increase: Any) -> Bending:
    excess = np.maximum(s.fc / 1e6 - 50, 0.0)
    lam, eta = 0.8 - excess / 400, 1 - excess / 200  # Eq. 6.15
    block = lam * eta * s.width * s.fc
    nt, nts = tension(s, increase)
    # Eq. 6.14. A top plate stronger than all the steel in tension carries only that, which the book leaves out.
    ncs = np.minimum(np.minimum(increase * s.fy * s.width * s.tc, s.connection), nt + nts)
    whole = (nt + nts - ncs) / block  # Eq. 6.20

    # Where the stiffener's tip stays elastic (Eq. 6.17), this is Eq. 6.22 solved anew: Eq. 6.23 mixes dimensions.
    g, h0 = 1 + increase * s.fy_stiffener / (s.es * s.ultimate_strain), s.hc - s.hs
    k = s.ts / 2 * s.es * s.ultimate_strain
    a, b = block + k * g**2, ncs - nt - nts - 2 * k * g * h0
    partial = (np.sqrt(np.maximum(b**2 - 4 * a * k * h0**2, 0.0)) - b) / (2 * a)
    xp = whole + (g * whole > h0) * (partial - whole)

    centre = lam * xp / 2
    moment = nt * (s.hc + s.tt / 2 - centre) + ncs * (s.tc / 2 + centre) + nts * (s.hc - s.hs / 2 - centre)  # Eq. 6.21
    e = np.maximum(g * xp - h0, 0.0)  # the height of stiffener that has not yielded
    lost = k * e**2 / np.maximum(xp, _TINY) * (h0 + e / 3 - centre)  # Eq. 6.24, with its last lever arm corrected
    return _bending(s, xp, moment - lost, s.ultimate_strain)
