"""A steel beam in bending, after Biggs (1964) and UFC 3-340-02, Chapter 5."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..components import protection_categories
from ..components.names import nominal_strength
from ..components.one_way import ASSUMPTIONS, OneWayMember
from ..components.steel.material import SHEAR_YIELD, Steel
from ..components.steel.sections import Plates, Properties, named_section, section_name
from ..components.ufc_tables import Bending
from ..definition.damage import Levels
from ..definition.named_limits import limit_set
from ..parameters import Check, Choice, Parameter, Quantity, Values

_NO_SECTION = Properties(None, None, None)
_COMPACT_FLANGE, _COMPACT_WEB = 0.38, 3.76  # AISC 360-16, Table B4.1b, cases 10, 13 and 15


class SteelBeam(Steel, OneWayMember):
    """A steel beam, girt or purlin in bending, under a uniform or a point load, or a striker.

    Its levels are the limits of protection categories 1 and 2 in UFC 3-340-02, Table 5-8.
    """

    name = "steel_beam"
    source = "Biggs (1964); UFC 3-340-02 (2008, Change 2)"
    assumptions = (
        *ASSUMPTIONS,
        "The section is compact and braced, and does not harden. Lateral buckling and the connections are unchecked.",
        "Shear is unchecked unless web_area or a section is given, and local buckling unless a section is. Thin "
        "sheeting and corrugations can buckle, and are then on the unsafe side.",
    )
    agreement = (
        "It reproduces Example 5A-1 of UFC 3-340-02 within 1 %, but for the ductility, which the manual reads from a "
        "chart. It gives 0.84 to 1.34 of the measured peak on three rolled beams, and 0.74 to 3.60 on 17 thin sheets "
        "and corrugations. On three that buckled locally it gives only 0.03 to 0.05."
    )
    level_meanings = protection_categories.MEANINGS
    damage_states = protection_categories.STATES

    section = section_name()
    axis = Choice(("strong", "weak"), "The axis of bending, for a section or its plates", default="strong")
    section_depth = Parameter("m", "Overall depth. With the next three, instead of a section", optional=True)
    flange_width = Parameter("m", "Width of each flange", optional=True)
    flange_thickness = Parameter("m", "Thickness of each flange", optional=True)
    web_thickness = Parameter("m", "Thickness of the web", optional=True)
    mass_per_length = Parameter("kg/m", "Mass of the beam itself. By default from the section", optional=True)
    second_moment = Parameter("m**4", "Second moment of area, I. By default from the section", optional=True)
    plastic_modulus = Parameter("m**3", "Plastic section modulus, Z. By default from the section", optional=True)
    elastic_section_modulus = Parameter(
        "m**3",
        "S. If given, the moment is from (S + Z) / 2, as the manual has it up to a ductility of 3",
        optional=True,
    )
    web_area = Parameter("m**2", "Area that carries shear. Without it or a section, shear is unchecked", optional=True)
    support_moment_ratio = Parameter("", "Moment capacity at a fixed support over that of the section", default=1.0)
    rebound_ratio = Parameter(
        "", "Resistance in rebound over that under the load, as with an unbraced flange", default=1.0, at_most=1.0
    )

    def _complete(self) -> None:
        super()._complete()
        area, second_moment, plastic_modulus = self._section_properties
        self._fill("mass_per_length", None if area is None else self.steel_density * area, "a section")
        self._fill("second_moment", second_moment, "a section")
        self._fill("plastic_modulus", plastic_modulus, "a section")
        if self._plates:
            self._fill("web_area", self._plates.shear_area(self.axis))

    @cached_property
    def _plates(self) -> Plates | None:
        if not (self.section or any(map(self.given, Plates._fields))):
            return None
        named = named_section(self.section, self.axis)[0] if self.section else [None] * 4
        return Plates(*(self._fill(name, size, "a section") for name, size in zip(Plates._fields, named, strict=True)))

    @property
    def _section_properties(self) -> Properties:
        if self._plates is None:
            return _NO_SECTION
        fillets = named_section(self.section, self.axis)[1] if self.section else (0.0, 0.0, 0.0)
        return Properties(*(a + b for a, b in zip(self._plates.properties(self.axis), fillets, strict=True)))

    def requirements(self) -> Iterator[Check]:
        if self._plates:
            depth, width, web, flange = self._plates
            yield Check("flange_thickness", 2 * flange < depth, "The two flanges must be thinner than section_depth.")
            yield Check("web_thickness", web <= width, "web_thickness cannot exceed flange_width.")
        yield Check(
            "axis",
            bool(self._plates) or self.axis == "strong",
            "axis picks the properties of a section. Without one, give those about the weak axis, and leave axis out.",
        )
        yield Check(
            "elastic_section_modulus",
            self.either("elastic_section_modulus", 0.0) <= self.plastic_modulus,
            "The elastic section modulus cannot exceed the plastic one. Check whether the two are swapped.",
        )
        yield from super().requirements()

    @property
    def _moment(self) -> Values:
        return (
            self._strength * (self.either("elastic_section_modulus", self.plastic_modulus) + self.plastic_modulus) / 2
        )

    @property
    def bending(self) -> Bending:
        return Bending(self.steel_modulus * self.second_moment, self.support_moment_ratio * self._moment, self._moment)

    @property
    def _shear_capacity(self) -> Values:
        return SHEAR_YIELD * self._strength * self.web_area

    @property
    def _has_web(self) -> bool:
        return not np.isnan(self.web_area[0])

    @cached_property
    def shear_strengths(self) -> dict[str, Values]:
        return {"direct_shear": self._load_at_shear(self._shear_capacity)} if self._has_web else {}

    def levels(self) -> Levels:
        return limit_set("ufc_steel_beam").levels

    def properties(self) -> dict[str, Quantity]:
        found = self._grade_properties() | super().properties()
        if self._plates:
            found = {
                "section_area": Quantity(self._section_properties.area, "m**2", "area of the section"),
                "second_moment": Quantity(self.second_moment, "m**4", "second moment of area"),
                "plastic_modulus": Quantity(self.plastic_modulus, "m**3", "plastic section modulus"),
                "mass_per_length": Quantity(self.mass_per_length, "kg/m", "mass of the section"),
            } | found
        if self._has_web:
            found["shear_capacity"] = Quantity(self._shear_capacity, "N", "shear capacity of the web")
        return found

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        if self._has_web and not self._limits("direct_shear"):
            yield Check(
                "shear",
                self._support_shear <= self._shear_capacity,
                "The web yields in shear before the beam reaches its bending resistance, so the capacity is "
                "overstated. Choose a larger web, or add direct_shear = 1 to each damage level.",
            )
        if self._plates:
            yield self._compactness(self._plates)

    def _compactness(self, plates: Plates) -> Check:
        depth, width, web, flange = plates
        root = np.sqrt(self.steel_modulus / (nominal_strength(self.grade) if self.grade else self.steel_yield_strength))
        return Check(
            "local buckling",
            (width / (2 * flange) <= _COMPACT_FLANGE * root)
            & ((self.axis == "weak") | ((depth - 2 * flange) / web <= _COMPACT_WEB * root)),
            "The section is not compact (AISC 360-16, Table B4.1b), so local buckling can take its moment away, and "
            "the capacity is overstated. Thin-walled tests that buckled moved over 20 times as far as calculated. "
            "Choose thicker flanges or a thicker web.",
        )
