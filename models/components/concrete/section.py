"""A rectangular reinforced concrete section: the design formulae of UFC 3-340-02, and its moment-curvature."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...numerics import bisect
from ...parameters import Values
from ...tables import PSI
from ..materials import Concrete

_CRUSHING_STRAIN = 0.003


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
    other_depth: Any = 0.0  # the bars of the compressed face, which the design moment leaves out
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
    def has_equal_faces(self) -> Any:
        return np.isclose(self.area, self.other_area, rtol=0.1, atol=0.0)  # but for their scatter

    @property
    def crushed_moment(self) -> Values:
        """The couple of the two layers of bars, at the design stress of Table 4-2 for up to 6 degrees."""
        stress = self.steel.yield_strength + (self.steel.ultimate_strength - self.steel.yield_strength) / 4
        return np.minimum(self.area, self.other_area) * stress * (self.depth - self.other_depth)

    @property
    def _block_share(self) -> Values:
        """K1. It stops at 0.65, as in ACI 318: the printed rule would make it vanish in strong concrete."""
        return np.clip(0.85 - 0.05 * (self.concrete.strength / PSI - 4000) / 1000, 0.65, 0.85)

    @property
    def balanced_ratio(self) -> Values:
        concrete, steel = self.concrete.strength / PSI, self.steel.yield_strength / PSI
        return 0.85 * self._block_share * concrete / steel * 87000 / (87000 + steel)  # Eq. 4-132

    def moment_under(self, axial_load: Values, thickness: Values) -> Values:
        """The design moment about mid-depth, with both layers of bars."""
        forces = self._stress_block(thickness)
        axis = bisect(lambda axis: sum(force for force, _ in forces(axis)) >= axial_load, 0.0, 4 * thickness, 34)[1]
        moment = sum(force * (thickness / 2 - depth) for force, depth in forces(axis))
        return np.maximum(moment, 1e-6 * self.design_moment)

    def balanced_load(self, thickness: Values) -> Values:
        """The axial load at which the bars yield just as the concrete crushes."""
        axis = self.depth * _CRUSHING_STRAIN / (_CRUSHING_STRAIN + self.steel.yield_strain)
        return np.asarray(sum(force for force, _ in self._stress_block(thickness)(axis)))

    def _stress_block(self, thickness: Values) -> Callable[[Values], list[tuple[Values, Values]]]:
        """For a depth of neutral axis: the compression in the concrete and in each layer of bars, with its depth."""
        share, per_depth = self._block_share, 0.85 * self.concrete.strength * self.width
        stress, strength = _CRUSHING_STRAIN * self.steel.modulus, self.steel.yield_strength

        def forces(axis: Values) -> list[tuple[Values, Values]]:
            block = np.minimum(share * axis, thickness)
            layers = ((self.area, self.depth), (self.other_area, self.other_depth))
            bars = [
                (area * np.minimum(np.maximum(stress * (1 - d / axis), -strength), strength), d) for area, d in layers
            ]
            return [(per_depth * block, block / 2), *bars]

        return forces

    @property
    def cracked_second_moment(self) -> Values:
        """F b d³ (Eq. 4-8b), with F from the transformed section instead of the chart of Figure 4-11."""
        transformed = self.ratio * self.steel.modulus / self.concrete.modulus
        k = np.sqrt(transformed * (transformed + 2)) - transformed
        return (k**3 / 3 + transformed * (1 - k) ** 2) * self.width * self.depth**3

    def at(self, bar_strain: Values, axial_load: Any = 0.0, thickness: Any = 0.0) -> Point:
        """Where the tension bars reach a strain, or the concrete crushes if that comes first."""
        low, high = bisect(lambda axis: self._resultants(axis, bar_strain)[0] > axial_load, 0.0, self.depth, 44)
        about_bars, curvature = self._resultants((low + high) / 2, bar_strain)[1]
        return Point(about_bars - axial_load * (self.depth - thickness / 2), curvature)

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
