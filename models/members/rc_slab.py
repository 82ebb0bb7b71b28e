"""A one-way reinforced concrete slab or beam, after UFC 3-340-02, Chapter 4, whose equation numbers are given."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..components.concrete_section import PSI, ConcreteSection, Point, Steel, root_psi
from ..components.materials import Concrete
from ..components.one_way import ASSUMPTIONS, OneWayMember
from ..components.ufc_tables import Bending
from ..definition.damage import UNDAMAGED, Levels
from ..parameters import Check, Choice, Parameter, Quantity, Values

_POUND_PER_CUBIC_FOOT = 16.018463374  # kg/m³


class RCSlab(OneWayMember):
    """A one-way reinforced concrete slab or rectangular beam in bending, worked out from its bars.

    Its levels are a ductility of 1, then support rotations of 2, 5 and 10 degrees. Each is the top of the damage that
    it is named after.
    """

    name = "rc_slab"
    source = "Biggs (1964); UFC 3-340-02 (2008, Change 2)"
    assumptions = (
        *ASSUMPTIONS,
        "The hinges keep their moment at any rotation. Beyond 2 degrees the manual counts the concrete as crushed, "
        "and asks for equal, tied bars on both faces.",
        "Without rebound_bar_area, the member is taken to be as strong in rebound as under the load.",
        "It unloads with its initial stiffness. Bar rupture, spall, breach, punching and anchorage are unchecked.",
        "The levels are those of PDC-TR 06-08 without shear steel, quoted second-hand. Confirm them before use.",
    )
    agreement = (
        "It reproduces Example 4A-6 of UFC 3-340-02 within 1 %, but for the values that the manual reads from charts. "
        "On three slabs in the ERDC blast simulator, with some inputs inferred and the clear span, the design "
        "resistance gives 0.54 to 1.91 of the measured peak, and the best estimate 0.85 to 1.60."
    )

    # Each limit is the top of the damage that it is named after, so the state beyond it has the next name.
    level_meanings: ClassVar = {
        "superficial": "The damage is worse than superficial: moderate, or more",
        "moderate": "The damage is worse than moderate: heavy, or more",
        "heavy": "The damage is worse than heavy: hazardous failure, or more",
        "hazardous": "The damage is worse than hazardous failure: blowout",
    }
    damage_states: ClassVar = {
        UNDAMAGED: "superficial",
        "superficial": "moderate",
        "moderate": "heavy",
        "heavy": "hazardous",
        "hazardous": "blowout",
    }

    width = Parameter("m", "Width of the beam, or of the strip of slab that the bar areas refer to")
    thickness = Parameter("m", "Overall depth")
    bar_area = Parameter("m**2", "Tension bars within the width, in the span or at the root of a cantilever")
    effective_depth = Parameter("m", "From the compressed face to the centre of those bars")
    support_bar_area = Parameter("m**2", "Tension bars at a fixed support. By default bar_area", optional=True)
    support_effective_depth = Parameter(
        "m", "Effective depth of the bars in the loaded face. By default effective_depth", optional=True
    )
    rebound_bar_area = Parameter(
        "m**2",
        "Bars in the opposite face of each section. Without it rebound is taken as equally strong",
        optional=True,
    )
    stirrup_ratio = Parameter("", "Area of stirrups over width times spacing", default=0.0, at_least=0.0, below=0.1)
    loaded_width = Parameter("m", "Width whose pressure the member carries. By default its own", optional=True)
    concrete_strength = Parameter("Pa", "Static cylinder strength", at_least=1e6, at_most=140e6)
    concrete_modulus = Parameter("Pa", "By default from the strength and density (Section 4-14.1)", optional=True)
    concrete_density = Parameter("kg/m**3", "Density, with the bars", default=2400.0)
    steel_yield_strength = Parameter("Pa", "Static yield strength of the bars and stirrups")
    steel_ultimate_strength = Parameter("Pa", "Static tensile strength, for the best estimate", optional=True)
    steel_ultimate_strain = Parameter(
        "", "Strain at that strength. The default is the least for Eurocode 2's class C", default=0.075, below=1.0
    )
    steel_modulus = Parameter("Pa", "Young's modulus of the bars", default=200e9)
    static_increase = Parameter(
        "", "Mean over nominal yield strength: 1.1 in the manual. Never apply it to a mean", default=1.0
    )
    dynamic_increase = Parameter("", "Dynamic over static yield. Table 4-1: 1.17 far, 1.23 close-in", default=1.0)
    ultimate_dynamic_increase = Parameter("", "Dynamic over static tensile strength. Table 4-1: 1.05", default=1.0)
    concrete_dynamic_increase = Parameter(
        "", "Dynamic over static concrete strength. Table 4-1: 1.19 far, 1.25 close-in", default=1.0
    )
    theory = Choice(
        ("design", "best_estimate"),
        "The manual's design resistance, or moment-curvature with strain hardening",
        default="design",
    )

    def _complete(self) -> None:
        modulus = 33 * (self.concrete_density / _POUND_PER_CUBIC_FOOT) ** 1.5 * root_psi(self.concrete_strength)
        for name, otherwise in {
            "loaded_width": self.width,
            "support_bar_area": self.bar_area,
            "support_effective_depth": self.effective_depth,
            "concrete_modulus": modulus,
        }.items():
            self._values[name] = self.either(name, otherwise)

    def requirements(self) -> Iterator[Check]:
        yield from super().requirements()
        for name in ("effective_depth", "support_effective_depth"):
            message = f"{name} must be less than the thickness: it is the thickness less the cover to the bars' centre."
            yield Check(name, getattr(self, name) < self.thickness, message)
        areas = {"bar_area": self._sections[1], "support_bar_area": self._sections[0]}
        if self.given("rebound_bar_area"):
            areas["rebound_bar_area"] = self._reversed(self._sections[1])
        for name, section in areas.items():
            message = f"{name} is more than the concrete can balance. Check its unit, and that it is for this width."
            yield Check(name, section.block_depth < section.depth, message)
        if self.theory == "best_estimate":
            yield Check(
                "steel_ultimate_strength",
                self.steel_ultimate_strength >= self.steel_yield_strength,
                'theory = "best_estimate" needs a steel_ultimate_strength of at least the yield strength.',
            )
            yield Check(
                "steel_ultimate_strain",
                self.steel_ultimate_strain > self._steel.yield_strain,
                "steel_ultimate_strain must exceed the yield strain.",
            )

    # The section

    @cached_property
    def _steel(self) -> Steel:
        strength = self.static_increase * self.dynamic_increase * self.steel_yield_strength  # Eq. 4-3
        ultimate = np.fmax(self.ultimate_dynamic_increase * self.steel_ultimate_strength, strength)
        return Steel(self.steel_modulus, strength, ultimate, self.steel_ultimate_strain)

    @cached_property
    def _sections(self) -> tuple[ConcreteSection, ConcreteSection]:
        """At a fixed support and in the span."""
        strength = self.concrete_dynamic_increase * self.concrete_strength
        concrete = Concrete.of(self.concrete_strength)._replace(strength=strength, modulus=self.concrete_modulus)
        loaded, far, other = self.support_effective_depth, self.effective_depth, self.either("rebound_bar_area", 0.0)
        return (
            ConcreteSection(
                self.width, loaded, self.support_bar_area, self._steel, concrete, self.thickness - far, other
            ),
            ConcreteSection(self.width, far, self.bar_area, self._steel, concrete, self.thickness - loaded, other),
        )

    def _reversed(self, section: ConcreteSection) -> ConcreteSection:
        return section._replace(
            depth=self.thickness - section.other_depth,
            area=section.other_area,
            other_depth=self.thickness - section.depth,
            other_area=section.area,
        )

    def _hinging(self, pair: Any) -> Any:
        """Of a pair at the support and in the span, those where this member has a hinge."""
        return {"simple": pair[1:], "cantilever": pair[:1]}.get(self.support, pair)

    @cached_property
    def _yield_points(self) -> list[Point]:
        return [section.at(self._steel.yield_strain) for section in self._sections]

    @cached_property
    def _ultimate_points(self) -> list[Point]:
        return [section.at(self._steel.ultimate_strain) for section in self._sections]

    @property
    def _cracked_second_moment(self) -> Values:
        return _mean([section.cracked_second_moment for section in self._hinging(self._sections)])

    @cached_property
    def bending(self) -> Bending:
        if self.theory == "design":
            average = (self.width * self.thickness**3 / 12 + self._cracked_second_moment) / 2  # Eqs. 4-7 and 4-8
            return Bending(self.concrete_modulus * average, *(section.design_moment for section in self._sections))
        secant = _mean([point.moment / point.curvature for point in self._hinging(self._yield_points)])
        return Bending(secant, *(point.moment for point in self._yield_points))

    @property
    def hardened_bending(self) -> Bending:
        if self.theory == "design":
            return self.bending
        return Bending(self.bending.rigidity, *(point.moment for point in self._ultimate_points))

    @property
    def hardening_branch(self) -> tuple[Any, Any]:
        """Plastic curvature grows in step with the moment above yield. Its integral over the zone that yields, in
        the span or at the root of a cantilever, is the displacement that hardening takes."""
        if self.theory == "design":
            return 0.0, 0.0
        first, last = self._hinging(self._yield_points)[-1], self._hinging(self._ultimate_points)[-1]
        curvature = np.maximum(last.curvature - first.curvature * last.moment / first.moment, 0.0)
        free_moment = self._greatest_resistance * self.span / max(self._case.ultimate)
        share = np.maximum(last.moment - first.moment, 0.0) / free_moment
        if self.loading == "point":  # the moment above yield is a triangle
            spread = share / 2 * (1 - share / 3)
        elif self.support == "cantilever":  # the flank of a parabola
            spread = share / 4
        else:  # its top
            spread = 2 / 3 * np.sqrt(share) - share / 4
        gain = np.maximum(self._greatest_resistance - self.stages.ultimate, 0.0)
        length = curvature * spread * self.rotation_arm**2 + gain / self.stages.second_stiffness
        return gain / np.maximum(length, np.finfo(float).tiny), length

    @cached_property
    def rebound_ratio(self) -> Values:
        if not self.given("rebound_bar_area"):
            return np.ones(1)
        sections, strain = map(self._reversed, self._sections), self._steel.ultimate_strain
        moments = [s.design_moment if self.theory == "design" else s.at(strain).moment for s in sections]
        return np.round(self._case.resistance(self.span, *moments) / self._greatest_resistance, 12)  # equal bars: 1

    @property
    def mass_per_length(self) -> Values:
        return self.concrete_density * self.width * self.thickness

    def levels(self) -> Levels:
        rotations = {"moderate": 2, "heavy": 5, "hazardous": 10}
        return {"superficial": {"ductility": 1}} | {name: {"rotation": np.radians(r)} for name, r in rotations.items()}

    def properties(self) -> dict[str, Quantity]:
        section, root = self._hinging(self._sections)[0], root_psi(self.concrete_strength)
        web = section.width * section.depth
        relief = self._greatest_resistance * section.depth / self.span if self.loading == "uniform" else 0.0
        concrete = np.minimum(1.9 * root + 2500 * PSI * section.ratio, 3.5 * root)  # Eq. 4-140
        stirrups = 0.85 * self.stirrup_ratio * self.static_increase * self.steel_yield_strength  # Eq. 4-141
        return super().properties() | {
            "dynamic_strength": Quantity(self._steel.yield_strength, "Pa", "dynamic yield strength"),
            "dynamic_concrete_strength": Quantity(section.concrete.strength, "Pa", "dynamic concrete strength"),
            "concrete_modulus": Quantity(self.concrete_modulus, "Pa", "modulus of the concrete"),
            "cracked_second_moment": Quantity(self._cracked_second_moment, "m**4", "cracked second moment of area"),
            "second_moment": Quantity(self.bending.rigidity / self.concrete_modulus, "m**4", "second moment in use"),
            "shear_stress": Quantity((self._support_shear - relief) / web, "Pa", "shear stress at d from the support"),
            "concrete_shear_strength": Quantity(concrete, "Pa", "shear strength of the concrete"),
            "shear_strength": Quantity(np.minimum(concrete + stirrups, 10 * root), "Pa", "shear strength in all"),
            # Section 4-19.2, for slabs, without its increase of 1.1. The manual allows beams 0.18.
            "direct_shear_capacity": Quantity(0.16 * self.concrete_strength * web, "N", "direct shear capacity"),
        }

    def checks(self) -> Iterator[Check]:
        value = {name: quantity.values for name, quantity in self.properties().items()}
        yield Check(
            "diagonal shear",
            value["shear_stress"] <= value["shear_strength"],
            "The member fails in diagonal tension before it reaches its bending resistance (UFC 3-340-02, Eqs. 4-139 "
            "to 4-141), so the capacity is overstated. Thicken it, or give stirrup_ratio.",
        )
        yield Check(
            "direct shear",
            value["support_shear"] <= value["direct_shear_capacity"],
            "The support shear exceeds the direct shear capacity of the concrete (UFC 3-340-02, Section 4-19.2). "
            "Thicken the member, or design diagonal bars.",
        )
        sections = self._hinging(self._sections)
        yield Check(
            "most bars",
            _all([section.ratio <= 0.75 * section.balanced_ratio for section in sections]),
            "The bars exceed 0.75 of the balanced ratio (UFC 3-340-02, Eq. 4-132), so the concrete may crush before "
            "a hinge forms. Use fewer bars or a deeper section.",
        )
        cracking = 7.5 * root_psi(self.concrete_strength) * self.width * self.thickness**2 / 6  # ACI 318's rupture
        yield Check(
            "least bars",
            _all([section.design_moment >= cracking for section in sections]),
            "The bars carry less than the moment that cracks the concrete, so failure is sudden. Add bars.",
        )


def _mean(values: list[Values]) -> Values:
    return np.mean(np.broadcast_arrays(*values), axis=0)


def _all(conditions: list[Any]) -> Any:
    return np.all(np.broadcast_arrays(*conditions), axis=0)
