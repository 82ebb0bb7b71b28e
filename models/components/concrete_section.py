"""A rectangular reinforced concrete section: the design formulae of UFC 3-340-02, and its moment-curvature."""

from typing import Any, NamedTuple

import numpy as np

from ..numerics import bisect
from ..parameters import Values
from .materials import Concrete

PSI = 6894.757293168
"""In Pa. The manual's empirical formulae are in psi."""


def root_psi(strength: Values) -> Values:
    """The square root of a strength in psi, read as a stress in psi. Both are given in Pa."""
    return np.sqrt(strength * PSI)


class Steel(NamedTuple):
    """Bars that are elastic, then harden along a parabola whose top is the ultimate strength."""

    modulus: Values
    yield_strength: Values
    ultimate_strength: Values
    ultimate_strain: Values

    @property
    def yield_strain(self) -> Values:
        return self.yield_strength / self.modulus

    def stress(self, strain: Values) -> Values:
        size = np.abs(strain)
        left = np.clip((self.ultimate_strain - size) / (self.ultimate_strain - self.yield_strain), 0, 1)
        hardened = self.ultimate_strength - (self.ultimate_strength - self.yield_strength) * left**2
        return np.sign(strain) * np.minimum(self.modulus * size, hardened)


class Point(NamedTuple):
    """Of the moment-curvature relation, in N m and 1/m."""

    moment: Values
    curvature: Values


class ConcreteSection(NamedTuple):
    """In one direction of bending, with dynamic strengths. Depths are from the compressed face."""

    width: Values
    depth: Values
    area: Values
    steel: Steel
    concrete: Concrete
    other_depth: Any = 0.0  # the bars of the compressed face, which only the moment-curvature counts
    other_area: Any = 0.0

    @property
    def ratio(self) -> Values:
        return self.area / (self.width * self.depth)  # Eq. 4-131

    @property
    def block_depth(self) -> Values:
        return self.area * self.steel.yield_strength / (0.85 * self.width * self.concrete.strength)  # Eq. 4-130

    @property
    def design_moment(self) -> Values:
        return self.area * self.steel.yield_strength * (self.depth - self.block_depth / 2)  # Eq. 4-129

    @property
    def balanced_ratio(self) -> Values:
        """Eq. 4-132. K1 stops at 0.65, as in ACI 318: the printed rule would make it vanish in strong concrete."""
        concrete, steel = self.concrete.strength / PSI, self.steel.yield_strength / PSI
        k1 = np.clip(0.85 - 0.05 * (concrete - 4000) / 1000, 0.65, 0.85)
        return 0.85 * k1 * concrete / steel * 87000 / (87000 + steel)

    @property
    def cracked_second_moment(self) -> Values:
        """F b d³ (Eq. 4-8b), with F from the transformed section instead of the chart of Figure 4-11."""
        transformed = self.ratio * self.steel.modulus / self.concrete.modulus
        k = np.sqrt(transformed * (transformed + 2)) - transformed
        return (k**3 / 3 + transformed * (1 - k) ** 2) * self.width * self.depth**3

    def at(self, bar_strain: Values) -> Point:
        """Where the tension bars reach a strain, or the concrete crushes if that comes first."""
        low, high = bisect(lambda axis: self._resultants(axis, bar_strain)[0] > 0, 0.0, self.depth, 44)
        return self._resultants((low + high) / 2, bar_strain)[1]

    def _resultants(self, axis: Values, bar_strain: Values) -> tuple[Values, Point]:
        """The net compression and the moment, for plane sections with this depth of neutral axis.

        Concrete follows a parabola up to its peak strain and then a plateau, and takes no tension.
        """
        curvature = np.minimum(self.concrete.ultimate_strain / axis, bar_strain / (self.depth - axis))
        top = curvature * axis / self.concrete.peak_strain
        x = np.minimum(top, 1.0)
        area = x**2 - x**3 / 3 + top - x  # under the stress-strain curve, and its moment about zero strain
        first_moment = 2 * x**3 / 3 - x**4 / 4 + (top**2 - x**2) / 2
        block = self.concrete.strength * self.width * axis * area / top
        other = self.other_area * self.steel.stress(curvature * (axis - self.other_depth))
        tension = self.area * self.steel.stress(curvature * (self.depth - axis))
        arm = self.depth - axis + axis * first_moment / (area * top)
        return block + other - tension, Point(block * arm + other * (self.depth - self.other_depth), curvature)
