"""A one-way reinforced concrete slab or beam, after UFC 3-340-02, Chapter 4, whose equation numbers are given."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..components.bars import Bars
from ..components.concrete import material
from ..components.concrete.material import ReinforcedConcrete
from ..components.concrete.section import ConcreteSection, Point
from ..components.one_way import ASSUMPTIONS, OneWayMember
from ..components.ufc_tables import Bending
from ..parameters import Check, Choice, Parameter, Quantity, Values


class RCSlab(ReinforcedConcrete, OneWayMember):
    """A one-way reinforced concrete slab or rectangular beam in bending, worked out from its bars.

    Its levels are a ductility of 1, then support rotations of 2, 5 and 10 degrees. Each is the top of the damage that
    it is named after.
    """

    name = "rc_slab"
    source = "Biggs (1964); UFC 3-340-02 (2008, Change 2)"
    assumptions = (
        *ASSUMPTIONS,
        "The hinges keep their moment at any rotation.",
        "Without rebound_bar_area, the member is taken to be as strong in rebound as under the load.",
        *material.ASSUMPTIONS,
    )
    agreement = (
        "It reproduces Example 4A-6 of UFC 3-340-02 within 1 %, but for the values that the manual reads from charts. "
        "On seven slabs in a blast simulator, with some inputs inferred, the design resistance gives 0.49 to 1.55 of "
        "the measured peak. Under a striker it gives 1.09 to 1.29 on seven beams that pass its check on shear, and "
        "0.48 to 1.18 on seven that do not."
    )

    width = Parameter("m", "Width of the beam, or of the strip of slab that the bar areas refer to")
    thickness = Parameter("m", "Overall depth")
    bar_area = Bars("m**2", "Tension bars within the width, in the span or at the root of a cantilever")
    effective_depth = Parameter("m", "From the compressed face to the centre of those bars")
    support_bar_area = Bars("m**2", "Tension bars at a fixed support. By default bar_area", optional=True)
    support_effective_depth = Parameter(
        "m", "Effective depth of the bars in the loaded face. By default effective_depth", optional=True
    )
    rebound_bar_area = Bars(
        "m**2",
        "Bars in the opposite face of each section. Without it rebound is taken as equally strong",
        optional=True,
    )
    diagonal_bar_area = Bars("m**2", "Bars at 45 degrees across each support", default=0.0, at_least=0.0)
    loaded_width = Parameter("m", "Width whose pressure the member carries. By default its own", optional=True)
    theory = Choice(
        ("design", "best_estimate", "crushed"),
        "The manual's design resistance; moment-curvature with strain hardening; or the manual's without the cover",
        default="design",
    )

    def _complete(self) -> None:
        super()._complete()
        self._fill("loaded_width", self.width)
        self._fill("support_bar_area", self.bar_area)
        self._fill("support_effective_depth", self.effective_depth)

    def requirements(self) -> Iterator[Check]:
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
        if self.theory == "crushed":
            apart = self._sections[1].depth > self._sections[1].other_depth
            yield Check("theory", apart, 'theory = "crushed" needs a layer of bars in each face.')
        yield from super().requirements()

    # The section

    @property
    def _other_bar_area(self) -> Any:
        """In the compressed face. A crushed section has none without them."""
        return self.either("rebound_bar_area", self.bar_area if self.theory == "crushed" else 0.0)

    @cached_property
    def _sections(self) -> tuple[ConcreteSection, ConcreteSection]:
        """At a fixed support and in the span."""
        loaded, far, other = self.support_effective_depth, self.effective_depth, self._other_bar_area
        steel, concrete = self._steel, self._concrete
        return (
            ConcreteSection(self.width, loaded, self.support_bar_area, steel, concrete, self.thickness - far, other),
            ConcreteSection(self.width, far, self.bar_area, steel, concrete, self.thickness - loaded, other),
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

    @property
    def _hinges(self) -> tuple[ConcreteSection, ...]:
        return self._hinging(self._sections)

    @cached_property
    def _yield_points(self) -> list[Point]:
        return [section.at(self._steel.yield_strain) for section in self._sections]

    @cached_property
    def _ultimate_points(self) -> list[Point]:
        return [section.at(self._steel.ultimate_strain) for section in self._sections]

    @property
    def _cracked_second_moment(self) -> Values:
        return _mean([section.cracked_second_moment for section in self._hinges])

    def _moment(self, section: ConcreteSection) -> Values:
        """The greatest that it carries."""
        if self.theory == "best_estimate":
            return section.at(self._steel.ultimate_strain).moment
        return section.crushed_moment if self.theory == "crushed" else section.design_moment

    @property
    def _design_bending(self) -> Bending:
        average = (self.width * self.thickness**3 / 12 + self._cracked_second_moment) / 2  # Eqs. 4-7 and 4-8
        moments = [self._moment(section) for section in self._hinges]
        return Bending(self.concrete_modulus * average, moments[0], moments[-1])

    @cached_property
    def bending(self) -> Bending:
        if self.theory != "best_estimate":
            return self._design_bending
        secant = _mean([point.moment / point.curvature for point in self._hinging(self._yield_points)])
        return Bending(secant, *(point.moment for point in self._yield_points))

    @property
    def hardened_bending(self) -> Bending:
        if self.theory != "best_estimate":
            return self.bending
        return Bending(self.bending.rigidity, *(point.moment for point in self._ultimate_points))

    @property
    def hardening_branch(self) -> tuple[Any, Any]:
        """Plastic curvature grows in step with the moment above yield. Its integral over the zone that yields, in
        the span or at the root of a cantilever, is the displacement that hardening takes."""
        if self.theory != "best_estimate":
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
        if not (self.given("rebound_bar_area") or (np.any(self._other_bar_area) and self.given("support_bar_area"))):
            return np.ones(1)
        moments = [self._moment(self._reversed(section)) for section in self._sections]
        return np.round(self._case.resistance(self.span, *moments) / self._greatest_resistance, 12)  # equal bars: 1

    @property
    def mass_per_length(self) -> Values:
        return self.concrete_density * self.width * self.thickness

    # Shear, and what the manual asks of the bars

    @property
    def _equal_faces(self) -> Any:
        return not self.given("rebound_bar_area") or material.every(section.has_equal_faces for section in self._hinges)

    @property
    def _fixed_support_shear(self) -> Any:
        return 0.0 if self.support == "simple" else self._support_shear

    @cached_property
    def shear_strengths(self) -> dict[str, Values]:
        section = self._hinges[0]
        diagonal = self._shear_strength(section) * section.width * section.depth
        return {
            "diagonal_shear": self._load_at_shear(diagonal, section.depth),
            "direct_shear": self._load_at_shear(self._direct_shear_capacity(section)),
        }

    def properties(self) -> dict[str, Quantity]:
        section = self._hinges[0]
        at_depth = self._support_shear - self._greatest_resistance * self._relief(section.depth)
        return (
            super().properties()
            | self._material_properties()
            | {
                "bar_area": Quantity(self.bar_area, "m**2", "tension bars in the span"),
                "cracked_second_moment": Quantity(self._cracked_second_moment, "m**4", "cracked second moment of area"),
                "second_moment": Quantity(
                    self.bending.rigidity / self.concrete_modulus, "m**4", "second moment in use"
                ),
                "shear_stress": Quantity(
                    at_depth / (self.width * section.depth), "Pa", "shear stress at d from the support"
                ),
                "concrete_shear_strength": Quantity(
                    self._concrete_shear_strength(section), "Pa", "shear strength of the concrete"
                ),
                "shear_strength": Quantity(self._shear_strength(section), "Pa", "shear strength in all"),
                "direct_shear_capacity": Quantity(self._direct_shear_capacity(section), "N", "direct shear capacity"),
            }
        )

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        yield from self._shear_checks(self._greatest_resistance)
        yield from self._bar_checks(self.thickness)


def _mean(values: list[Values]) -> Values:
    return np.mean(np.broadcast_arrays(*values), axis=0)
