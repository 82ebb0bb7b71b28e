"""A masonry wall that spans vertically, after UFC 3-340-02, Chapter 6, whose equation numbers are given."""

from collections.abc import Iterator, Mapping
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ...components import protection_categories
from ...components.axial_load import EULER, p_delta, slenderness_check, standing_checks
from ...components.bars import Bars, Reinforced
from ...components.names import Grade, Name, grade_properties, nominal_strength
from ...components.staged import StagedMember, Stages
from ...components.ufc_tables import CASES, Bending, elastic_load_share
from ...definition.damage import CRITERIA, Levels
from ...definition.named_limits import limit_set
from ...loads.impact import GRAVITY
from ...loads.load import Load
from ...parameters import Check, Choice, Parameter, Quantity, Values
from ...solver.mechanics import Mechanics, variant
from ...tables import PSI
from . import law
from .arch import Arch
from .blocks import BLOCKS, block_of

_SIMPLE_SPAN = CASES["simple", "uniform"]
_BAR_RATIOS = (0.0006, 0.005)  # Table 6-4
_HOLLOW_PRESSURE = 40 * PSI
_ONLY_FOR = {
    "tensile_strength": ("unreinforced", "arching"),
    "gap": ("arching",),
    **dict.fromkeys(("bar_area", "effective_depth", "steel_yield_strength", "grade"), ("reinforced",)),
}


class MasonryWall(Reinforced, StagedMember):
    """A masonry wall between two supports: reinforced, cracking and rocking, or arching.

    It is given for one metre of its length. Its levels are the limits of protection categories 1 and 2 in
    UFC 3-340-02, Table 6-3.
    """

    name = "masonry_wall"
    source = "UFC 3-340-02 (2008, Change 2)"
    assumptions = (
        "The wall spans one way between simple supports that hold in both directions. It has no openings.",
        "No increase factor is applied unless it is given. Damping is off by default, and matters: 2 % can halve the "
        "peak of a rocking wall.",
        "A rocking wall carries its axial load on the face away from the blast. At the centre it resists less.",
        "Arching needs rigid supports and a solid section. The manual advises against relying on it.",
        "A reinforced wall is as strong in rebound as under the load. Its axial load gives P-delta, and no gain.",
    )
    agreement = (
        "Against fibre beams, four arching walls give 0.66 to 0.90 of the peak resistance: safe for displacement, but "
        "not for shear. On four reinforced block walls in field tests it gives 1.61 to 2.35 of the peak. Rocking and "
        "arching have not been compared with physical tests."
    )
    level_meanings = protection_categories.MEANINGS
    damage_states = protection_categories.STATES

    construction = Choice(("reinforced", "unreinforced", "arching"), "How the wall resists")
    span = Parameter("m", "Height between the supports")
    thickness = Parameter("m", "Actual thickness. Give it or a block", optional=True)
    areal_mass = Parameter("kg/m**2", "Mass of the wall, with its grout and any veneer")
    block = Name(BLOCKS, "A hollow concrete block, by its nominal size")
    grouted_share = Parameter("", "Share of the block's cells that are grouted", default=0.0, at_least=0.0, at_most=1.0)
    second_moment = Parameter("m**4/m", "Of the uncracked section. By default solid, or the block's", optional=True)
    net_area = Parameter("m**2/m", "Area of the section. By default solid, or the block's", optional=True)
    masonry_strength = Parameter("Pa", "Static compressive strength, f'm", optional=True)
    masonry_modulus = Parameter("Pa", "By default 900 f'm, as for concrete blocks. Clay has 700 f'm", optional=True)
    masonry_dynamic_increase = Parameter("", "Dynamic over static f'm. Table 6-2: 1.19 in bending", default=1.0)
    tensile_strength = Parameter(
        "Pa",
        "Dynamic, across the joints. By default the manual's 200 psi, but none in an arch",
        optional=True,
        at_least=0,
    )
    axial_load = Parameter("N/m", "Constant load on top of the wall", default=0.0, at_least=0.0)
    gap = Parameter("m", "For arching: the gap at the supports, in all", default=0.0, at_least=0.0)
    bar_area = Bars("m**2/m", "Bars in tension", optional=True)
    effective_depth = Parameter("m", "Depth of those bars. By default half the thickness", optional=True)
    grade = Grade.of("bars")
    steel_yield_strength = Parameter("Pa", "Static yield strength of the bars. Give it or a grade", optional=True)
    static_increase = Parameter(
        "", "Mean over nominal yield strength: 1.1 in the manual. Never apply it to a mean", default=1.0
    )
    dynamic_increase = Parameter("", "Dynamic over static yield. Table 6-2: 1.17", default=1.0)

    _load_share = elastic_load_share("simple", "uniform")

    def _complete(self) -> None:
        if self.block:
            block = block_of(self.block, self.grouted_share)
            thickness = self._fill("thickness", block.thickness)
            self._fill("net_area", block.solid_share * thickness)
            self._fill("second_moment", block.second_moment)
        else:
            self._fill("net_area", thickness := self._fill("thickness", None, "a block"))
            self._fill("second_moment", thickness**3 / 12)
        if self.construction != "unreinforced" or not self.given("masonry_modulus"):
            self._fill("masonry_strength", None, "masonry_modulus" * (self.construction == "unreinforced"))
        self._fill("masonry_modulus", 900 * self.masonry_strength)  # Eq. 6-2
        self._fill("tensile_strength", 200 * PSI * (self.construction == "unreinforced"))
        self._fill("effective_depth", thickness / 2 if self._reinforced else thickness)
        if self._reinforced:
            self._fill("bar_area", None)
            self._fill("steel_yield_strength", self.grade and nominal_strength(self.grade), "a grade")

    def requirements(self) -> Iterator[Check]:
        for name, constructions in _ONLY_FOR.items():
            message = f"{name} has no effect on a wall that is {self.construction}. Leave it out."
            yield Check(name, self.construction in constructions or not self.given(name), message)
        yield Check("grouted_share", bool(self.block) or not self.grouted_share.any(), "grouted_share needs a block.")
        yield Check("net_area", self.net_area <= 1.001 * self.thickness, "net_area is more than that of a solid wall.")
        yield Check("effective_depth", self.effective_depth <= self.thickness, "effective_depth exceeds the thickness.")
        if self._reinforced:
            message = "bar_area is more than the masonry can balance. Check its unit."
            yield Check("bar_area", self._block_depth(0.0) < self.effective_depth, message)
        else:
            message = "The wall would bend by half its thickness before it cracks. Check the units of its modulus."
            yield Check("masonry_modulus", 2 * self._cracking_displacement < self.thickness, message)
        yield from super().requirements()

    def static_checks(self) -> Iterator[Check]:
        if self.axial_load.any():
            squash = np.nan_to_num(0.8 * self._strength * self.net_area, nan=np.inf)
            yield from standing_checks(self.axial_load, squash, self._euler_load, "kN/m")
        if self.construction == "arching":
            yield Check("gap", self._arch.gap < 2, "gap is at or above 2 t² / L, so no arch forms.")
        yield from super().static_checks()

    @property
    def _reinforced(self) -> bool:
        return self.construction == "reinforced"

    @property
    def _strength(self) -> Values:
        return self.masonry_dynamic_increase * self.masonry_strength

    @property
    def _rigidity(self) -> Values:
        if not self._reinforced:
            return self.masonry_modulus * self.second_moment
        return self.masonry_modulus * (self.second_moment + 0.005 * self.effective_depth**3) / 2  # Eqs. 6-10 and 6-11

    @property
    def _euler_load(self) -> Values:
        return EULER["simple"] * self._rigidity / self.span**2

    # Up to yield or cracking, each construction is a simple span

    @property
    def _bar_force(self) -> Values:
        return self.bar_area * self.static_increase * self.dynamic_increase * self.steel_yield_strength

    def _block_depth(self, axial_load: Any) -> Values:
        return (self._bar_force + axial_load) / (0.8 * self._strength)

    @property
    def _moment(self) -> Values:
        if not self._reinforced:
            return 2 * self.second_moment / self.thickness * (self.tensile_strength + self.axial_load / self.net_area)
        return self._bar_force * (self.effective_depth - self._block_depth(0.0) / 2)  # Eq. 6-9

    @cached_property
    def stages(self) -> Stages:
        return _SIMPLE_SPAN.stages(self.span, Bending(self._rigidity, np.ones(1), self._moment))

    @property
    def equivalent_masses(self) -> list[Values]:
        factors = {"reinforced": _SIMPLE_SPAN.load_mass_factors("average")[0], "unreinforced": law.ELASTIC_FACTOR}
        return [factors.get(self.construction, law.CRACKED_FACTOR) * self.areal_mass * self.span] * 3

    @property
    def loaded_area(self) -> Values:
        return self.span

    @property
    def softening(self) -> Any:
        """The rocking resistance already holds its P-delta."""
        return p_delta("simple", "uniform") * self.axial_load / self.span if self._reinforced else 0.0

    @property
    def rotation_arm(self) -> Values:
        return self.span / 2

    @property
    def yield_displacement(self) -> Values | None:  # pyright: ignore[reportIncompatibleMethodOverride]
        """A cracking wall's ductility counts from its first crack. An arch has none."""
        return None if self.construction == "arching" else self._cracking_displacement

    # Rocking and arching

    @property
    def _cracking_displacement(self) -> Values:
        return self.stages.displacements[0]

    @property
    def _rocking_slope(self) -> Values:
        """An arch is taken alone, unless it is given something to crack or to rock under."""
        rocks = self.construction == "unreinforced" or self.given("tensile_strength") or self.given("axial_load")
        return rocks * 8 * (self.axial_load + self.areal_mass * GRAVITY * self.span / 2) / self.span  # Eq. 6-13

    @cached_property
    def _arch(self) -> Arch:
        return Arch(self.span, self.thickness, self._strength, self.masonry_modulus, self.gap)

    @property
    def _greatest_resistance(self) -> Values:
        if self._reinforced:
            return self.stages.ultimate
        rocking = self._rocking_slope * (self.thickness - 2 * self._cracking_displacement)
        arch = self._arch.greatest_resistance if self.construction == "arching" else 0.0
        return np.maximum(np.maximum(self.stages.ultimate, rocking), arch)

    @property
    def mechanics(self) -> Mechanics:
        if self._reinforced:
            return super().mechanics
        return variant(law.MECHANICS[self.construction], force=self._limited_force)

    @property
    def failure_displacements(self) -> tuple[Any, Any]:
        if self._reinforced:
            return super().failure_displacements
        return np.where(
            self._stands, self._arch.collapse if self.construction == "arching" else self.thickness, 0
        ), np.inf

    def constants(self) -> Any:
        staged = super().constants()
        if self._reinforced:
            return staged
        cracking, arch = self._cracking_displacement, self._arch
        return law.Constants(
            stiffness=self.stages.elastic_stiffness,
            cracking=cracking,
            rocking=self._rocking_slope * (self.thickness - 2 * cracking),
            rocking_slope=self._rocking_slope,
            thickness=self.thickness,
            arch=arch.scale,
            gap=arch.gap,
            crushing=arch.crushing,
            damping=staged.damping,
            area=self.span,
            load_share=self._load_share,
            inverse_mass=1 / (self.areal_mass * self.span),
        )

    # Limits and validity

    @property
    def _shear_capacity(self) -> Values:
        return (
            2 * np.sqrt(self.masonry_strength * PSI) * self.net_area / self.thickness * self.effective_depth
        )  # Eq. 6-3

    @property
    def _shear_share(self) -> Values:
        """Of the load, at d from the support."""
        return 0.5 - np.minimum(self.effective_depth / self.span, 0.25)

    @property
    def shear_strengths(self) -> dict[str, Values]:
        return {"diagonal_shear": self._shear_capacity / self._shear_share} if self.given("masonry_strength") else {}

    def criteria(self) -> dict[str, Parameter]:
        return super().criteria() | {"deflection_over_thickness": CRITERIA["deflection_over_thickness"]}

    def _bending_limit(self, criteria: Mapping[str, Any]) -> Values:
        displacement = np.minimum(
            criteria.get("displacement", np.inf), criteria.get("deflection_over_thickness", np.inf) * self.thickness
        )
        by_thickness = "deflection_over_thickness" in criteria
        return super()._bending_limit({**criteria, "displacement": displacement} if by_thickness else criteria)

    def levels(self) -> Levels:
        return limit_set("ufc_reinforced_masonry" if self._reinforced else "ufc_unreinforced_masonry").levels

    def properties(self) -> dict[str, Quantity]:
        span, stages = self.span, self.stages
        found = grade_properties(self.grade) | super().properties()
        found |= {
            "second_moment": Quantity(self._rigidity / self.masonry_modulus, "m**4/m", "second moment in use"),
            "masonry_modulus": Quantity(self.masonry_modulus, "Pa", "modulus of the masonry"),
            "stiffness": Quantity(stages.elastic_stiffness / span, "Pa/m", "initial stiffness"),
            "ultimate_resistance": Quantity(self._greatest_resistance / span, "Pa", "greatest resistance"),
            "support_shear": Quantity(self._greatest_resistance / 2, "N/m", "support shear at that resistance"),
            "shear": Quantity(self._greatest_resistance * self._shear_share, "N/m", "shear at d from the support"),
        }
        if self.shear_strengths:
            found["shear_capacity"] = Quantity(self._shear_capacity, "N/m", "shear capacity")
        if self._reinforced:
            return found | {
                "span_moment": Quantity(self._moment, "N*m/m", "moment capacity"),
                "yield_displacement": Quantity(self._cracking_displacement, "m", "yield displacement"),
            }
        return found | {
            "cracking_resistance": Quantity(stages.ultimate / span, "Pa", "resistance at cracking"),
            "cracking_displacement": Quantity(self._cracking_displacement, "m", "displacement at cracking"),
            "rocking_resistance": Quantity(self.constants().rocking / span, "Pa", "greatest resistance in rocking"),
            "collapse_displacement": Quantity(self.failure_displacements[0], "m", "displacement at collapse"),
        }

    def outputs(self, steps: Mapping[str, Values]) -> dict[str, Quantity]:
        return super().outputs(steps) | {"resistance": Quantity(steps["resistance"] / self.span, "Pa", "resistance")}

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        yield slenderness_check(self.axial_load / self._euler_load)
        if self.shear_strengths and not self._limits("diagonal_shear"):
            yield Check(
                "shear",
                self._greatest_resistance <= self.shear_strengths["diagonal_shear"],
                "The wall fails in shear before it reaches its resistance (UFC 3-340-02, Eq. 6-3), so the capacity is "
                "overstated. Thicken or grout it, or add diagonal_shear = 1 to each damage level.",
            )
        if self._reinforced:
            ratio, (least, most) = self.bar_area / self.effective_depth, _BAR_RATIOS
            message = f"The bar ratio is outside {least:g} to {most:g} (UFC 3-340-02, Table 6-4). Change the bars."
            yield Check("bar ratio", (least <= ratio) & (ratio <= most), message)
            yield Check(
                "axial load",
                self._block_depth(self.axial_load) <= self.effective_depth / 2,
                "The compressed zone is over half the depth of the bars, so the masonry may crush before they yield. "
                "Use a thicker wall.",
            )
        if self.construction == "arching":
            yield Check(
                "solid section",
                self.net_area >= 0.999 * self.thickness,
                "The arch is worked out for a solid wall, so that of a hollow one is overstated. Use unreinforced.",
            )
            yield Check(
                "contact",
                reduce(np.minimum, [limit[:, 0] for limit in self.limits().values()]) > self._arch.contact,
                "The wall reaches a limit before its gap closes, so arching adds nothing to that level.",
            )

    def load_checks(self, load: Load) -> Iterator[Check]:
        yield Check(
            "hollow units",
            (self.net_area >= 0.999 * self.thickness) | (load.intensity <= _HOLLOW_PRESSURE),
            "Above 40 psi (276 kPa) the manual allows no empty cells, whose shells can break away. Grout them all.",
        )
