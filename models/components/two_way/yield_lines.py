"""The mechanism of a rectangular panel. One rule gives Tables 3-2, 3-3, 3-10 and 4-7 of UFC 3-340-02.

Triangles stand on the supported edges of one direction, and trapezoids on those of the other. Moments are per width.
`corner` is 1 where the corners have two thirds of the moments, as in the manual, and 0 for plain yield-line theory.
"""

from typing import Any, NamedTuple

import numpy as np

from ...numerics import bisect
from ...parameters import Values


class Direction(NamedTuple):
    """The strips that span one way."""

    span: Values
    moment: Values
    support_moments: list[Any]  # one for each supported edge: zero where it is simple


class Sector(NamedTuple):
    """The part that turns about one edge. It narrows from `base` to `base - taper` over its `depth`."""

    depth: Values
    base: Values
    taper: Values

    def shear(self, distance: Any, corner: float) -> Values:
        """The shear per length under a unit pressure, at this distance from the edge, but at most half the depth."""
        (y, base, s), e = self, np.minimum(distance / self.depth, 0.5)
        return y * (1 - e) * (base - s * (1 + e) / 2) / (base - s * e - corner * s * (0.5 - e) / 3)


class Mechanism(NamedTuple):
    resistance: Values  # in Pa
    horizontal: list[Sector]  # on each supported edge of left and right
    vertical: list[Sector]
    load_mass_factor: Values  # Section 3-17.3, in closed form


def mechanism(horizontal: Direction, vertical: Direction, corner: float) -> Mechanism:
    upright, fits = _with_triangles_on(horizontal, vertical, corner)
    if fits.all():
        return upright
    turned = _with_triangles_on(vertical, horizontal, corner)[0]

    def sectors(one: list[Sector], other: list[Sector]) -> list[Sector]:
        return [
            Sector(*(np.where(fits, *pair) for pair in zip(a, b, strict=True))) for a, b in zip(one, other, strict=True)
        ]

    return Mechanism(
        np.where(fits, upright.resistance, turned.resistance),
        sectors(upright.horizontal, turned.vertical),
        sectors(upright.vertical, turned.horizontal),
        np.where(fits, upright.load_mass_factor, turned.load_mass_factor),
    )


def _with_triangles_on(along: Direction, across: Direction, corner: float) -> tuple[Mechanism, Any]:
    """The mechanism as if `along` were horizontal, and whether its triangles fit. s is the sum of their depths."""
    length, height = along.span, across.span
    roots = [np.sqrt((6 - corner) * (support + along.moment)) for support in along.support_moments]
    root_sum = sum(roots)

    def trapezoids(s: Values) -> list[Values]:
        at_edge = 6 * length - corner * s
        in_span = at_edge if len(across.support_moments) == 2 else (6 - corner) * s
        load = (root_sum / s) ** 2 * (3 * length - 2 * s)
        return [np.sqrt((support * at_edge + across.moment * in_span) / load) for support in across.support_moments]

    s = bisect(lambda s: sum(trapezoids(s)) >= height, 0.0, length, 36)[1]
    q = s / length
    found = Mechanism(
        (root_sum / s) ** 2,
        [Sector(s * root / root_sum, height, height) for root in roots],
        [Sector(depth, length, s) for depth in trapezoids(s)],
        q / 4 + (4 - 3 * q) * (2 - q) / (4 * (3 - 2 * q)),
    )
    return found, np.asarray(sum(trapezoids(length)) >= height * (1 - 1e-12))
