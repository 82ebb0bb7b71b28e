"""A steel plate that spans two ways, such as a blast door, after UFC 3-340-02, Chapter 5."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..components import protection_categories
from ..components.steel.material import SHEAR_YIELD, Steel
from ..components.two_way.member import AGREEMENT, ASSUMPTIONS, SAME_IN_REBOUND, Moments, TwoWayMember
from ..definition.damage import Levels
from ..definition.named_limits import limit_set
from ..parameters import Check, Parameter, Quantity, Values

_POISSON_RATIO = 0.3
_FULL_MOMENT = 0.67  # of the shear capacity: above it, shear lowers the moment at a fixed edge (Eq. 5-23)


class SteelPlate(Steel, TwoWayMember):
    """A steel plate on four, three or two adjacent edges, in bending.

    Its levels are the limits of protection categories 1 and 2 in UFC 3-340-02, Table 5-8.
    """

    name = "steel_plate"
    source = "UFC 3-340-02 (2008, Change 2)"
    assumptions = (
        *ASSUMPTIONS,
        SAME_IN_REBOUND,
        "A thin plate whose edges are held is much stronger than this. Fixings are unchecked.",
    )
    agreement = AGREEMENT
    level_meanings = protection_categories.MEANINGS
    damage_states = protection_categories.STATES

    thickness = Parameter("m", "Thickness of the plate")

    poisson_ratio = np.array([_POISSON_RATIO])

    @property
    def moments(self) -> Moments:
        return Moments(*[5 * self._strength * self.thickness**2 / 24] * 4)  # f (S + Z) / 2, Section 5-28

    @property
    def rigidity(self) -> Values:
        return self.steel_modulus * self.thickness**3 / (12 * (1 - _POISSON_RATIO**2))

    @property
    def areal_mass(self) -> Values:
        return self.steel_density * self.thickness

    @property
    def _shear_capacity(self) -> Values:
        return SHEAR_YIELD * self._strength * self.thickness

    @cached_property
    def shear_strengths(self) -> dict[str, Values]:
        return {"direct_shear": self._shear_capacity / np.maximum(*self._unit_shears()) * self.loaded_area}

    def levels(self) -> Levels:
        return limit_set("ufc_steel_beam").levels

    def properties(self) -> dict[str, Quantity]:
        capacity = Quantity(self._shear_capacity, "N/m", "shear capacity")
        return self._grade_properties() | super().properties() | {"shear_capacity": capacity}

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        allowed = _FULL_MOMENT if "C" in self.edges else np.inf if self._limits("direct_shear") else 1.0
        yield Check(
            "shear",
            self._ultimate_load <= allowed * self.shear_strengths["direct_shear"],
            "The plate is so thick that shear lowers its resistance (UFC 3-340-02, Eq. 5-23), so the capacity is "
            "overstated. Use two_way_panel, with the lower moments.",
        )
