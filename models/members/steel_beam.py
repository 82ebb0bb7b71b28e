"""A steel beam in bending, after Biggs (1964) and UFC 3-340-02, Chapter 5."""

from collections.abc import Iterator

from ..components import protection_categories
from ..components.one_way import ASSUMPTIONS, OneWayMember
from ..components.ufc_tables import Bending
from ..definition.damage import Levels
from ..parameters import Check, Parameter, Quantity, Values


class SteelBeam(OneWayMember):
    """A steel beam, girt or purlin in bending, under a uniform or a point load.

    Its levels are the limits of protection categories 1 and 2 in UFC 3-340-02, Table 5-8.
    """

    name = "steel_beam"
    source = "Biggs (1964); UFC 3-340-02 (2008, Change 2)"
    assumptions = (
        *ASSUMPTIONS,
        "The section is compact and braced, and does not harden. Buckling and the connections are unchecked.",
        "Shear is unchecked unless web_area is given.",
    )
    agreement = (
        "It reproduces Example 5A-1 of UFC 3-340-02 within 1 %, but for the ductility, which the manual reads from a "
        "chart. It has not been compared with physical tests."
    )
    level_meanings = protection_categories.MEANINGS
    damage_states = protection_categories.STATES

    mass_per_length = Parameter("kg/m", "Mass of the beam itself")
    second_moment = Parameter("m**4", "Second moment of area, I")
    plastic_modulus = Parameter("m**3", "Plastic section modulus, Z")
    elastic_section_modulus = Parameter(
        "m**3",
        "S. If given, the moment is from (S + Z) / 2, as the manual has it up to a ductility of 3",
        optional=True,
    )
    web_area = Parameter("m**2", "Area of the web. Without it shear is unchecked", optional=True)
    steel_yield_strength = Parameter("Pa", "Static yield strength")
    steel_modulus = Parameter("Pa", "Young's modulus", default=200e9)
    static_increase = Parameter(
        "", "Mean over nominal strength: 1.1 in the manual, up to 50 ksi. Never apply it to a mean", default=1.0
    )
    dynamic_increase = Parameter(
        "", "Dynamic over static yield. Table 5-2, far / close-in: A36 1.29 / 1.36, A588 1.19 / 1.24", default=1.0
    )
    support_moment_ratio = Parameter("", "Moment capacity at a fixed support over that of the section", default=1.0)
    rebound_ratio = Parameter(
        "", "Resistance in rebound over that under the load, as with an unbraced flange", default=1.0, at_most=1.0
    )

    def requirements(self) -> Iterator[Check]:
        yield from super().requirements()
        yield Check(
            "elastic_section_modulus",
            self.either("elastic_section_modulus", 0.0) <= self.plastic_modulus,
            "The elastic section modulus cannot exceed the plastic one. Check whether the two are swapped.",
        )

    @property
    def _strength(self) -> Values:
        return self.static_increase * self.dynamic_increase * self.steel_yield_strength  # Eq. 5-2

    @property
    def bending(self) -> Bending:
        modulus = (self.either("elastic_section_modulus", self.plastic_modulus) + self.plastic_modulus) / 2
        moment = self._strength * modulus
        return Bending(self.steel_modulus * self.second_moment, self.support_moment_ratio * moment, moment)

    @property
    def _shear_capacity(self) -> Values:
        return 0.55 * self._strength * self.web_area  # Section 5-13.4

    def levels(self) -> Levels:
        return protection_categories.LEVELS

    def properties(self) -> dict[str, Quantity]:
        found = super().properties() | {"dynamic_strength": Quantity(self._strength, "Pa", "dynamic yield strength")}
        if self.given("web_area"):
            found["shear_capacity"] = Quantity(self._shear_capacity, "N", "shear capacity of the web")
        return found

    def checks(self) -> Iterator[Check]:
        if self.given("web_area"):
            yield Check(
                "shear",
                self._support_shear <= self._shear_capacity,
                "The web yields in shear before the beam reaches its bending resistance, so the capacity is "
                "overstated. Choose a larger web.",
            )
