"""What members of reinforced concrete share: materials, shear strengths and levels, after UFC 3-340-02, Chapter 4."""

from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from typing import Any, ClassVar

import numpy as np

from ...definition.damage import UNDAMAGED, Levels
from ...definition.named_limits import limit_set
from ...parameters import Check, Parameter, Quantity, Values
from ...tables import PSI
from ..bars import Reinforced
from ..materials import Concrete
from ..names import Grade, grade_properties, nominal_strength
from ..shear_limits import ShearLimited
from .section import ConcreteSection, Steel, root_psi

ASSUMPTIONS = (
    "It unloads with its initial stiffness. Bar rupture, spall, breach, punching and anchorage are unchecked.",
    "The levels are those of PDC-TR 06-08 without shear steel, quoted second-hand. Confirm them before use.",
)

_POUND_PER_CUBIC_FOOT = 16.018463374  # kg/m³
_CRUSHING, _LACING = np.radians(2), np.radians(6)  # support rotations (Section 4-9)
_LEAST_STIRRUPS = 0.0015  # Section 4-18


class ReinforcedConcrete(Reinforced, ShearLimited):
    """A subclass gives its sections, and the shear at its supports."""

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

    stirrup_ratio = Parameter("", "Area of stirrups over width times spacing", default=0.0, at_least=0.0, below=0.1)
    concrete_strength = Parameter("Pa", "Static cylinder strength", at_least=1e6, at_most=140e6)
    concrete_modulus = Parameter("Pa", "By default from the strength and density (Section 4-14.1)", optional=True)
    concrete_density = Parameter("kg/m**3", "Density, with the bars", default=2400.0)
    grade = Grade.of("bars")
    steel_yield_strength = Parameter(
        "Pa", "Static yield strength of the bars and stirrups. Give it or a grade", optional=True
    )
    steel_ultimate_strength = Parameter("Pa", "Static tensile strength, for a theory with hardening", optional=True)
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
    direct_shear_increase = Parameter("", "Dynamic over static strength in direct shear. Table 4-1: 1.1", default=1.0)

    theory: Any
    diagonal_bar_area: Any
    _hinges: Any  # the sections that yield
    _equal_faces: Any = True
    _fixed_support_shear: Any  # at the ultimate resistance, as `diagonal_bar_area` is given. Zero if none is fixed

    def _complete(self) -> None:
        super()._complete()
        modulus = 33 * (self.concrete_density / _POUND_PER_CUBIC_FOOT) ** 1.5 * root_psi(self.concrete_strength)
        self._fill("concrete_modulus", modulus)
        self._fill("steel_yield_strength", self.grade and nominal_strength(self.grade), "a grade")

    @cached_property
    def _steel(self) -> Steel:
        strength = self.static_increase * self.dynamic_increase * self.steel_yield_strength  # Eq. 4-3
        ultimate = np.fmax(self.ultimate_dynamic_increase * self.steel_ultimate_strength, strength)
        return Steel(self.steel_modulus, strength, ultimate, self.steel_ultimate_strain)

    @cached_property
    def _concrete(self) -> Concrete:
        strength = self.concrete_dynamic_increase * self.concrete_strength
        return Concrete.of(self.concrete_strength)._replace(strength=strength, modulus=self.concrete_modulus)

    def _concrete_shear_strength(self, section: ConcreteSection) -> Values:
        root = root_psi(self.concrete_strength)
        return np.minimum(1.9 * root + 2500 * PSI * section.ratio, 3.5 * root)  # Eqs. 4-23 and 4-140

    def _shear_strength(self, section: ConcreteSection) -> Values:
        stirrups = 0.85 * self.stirrup_ratio * self.static_increase * self.steel_yield_strength  # Eq. 4-141
        return np.minimum(self._concrete_shear_strength(section) + stirrups, 10 * root_psi(self.concrete_strength))

    @property
    def _diagonal_bar_capacity(self) -> Values:
        strength = self.direct_shear_increase * self.static_increase * self.steel_yield_strength
        return self.diagonal_bar_area * strength * np.sin(np.radians(45))  # Eq. 4-31

    def _direct_shear_capacity(self, section: ConcreteSection) -> Values:
        """Eq. 4-30, for slabs. The manual allows beams 0.18."""
        concrete = 0.16 * self.direct_shear_increase * self.concrete_strength * section.width * section.depth
        return concrete + self._diagonal_bar_capacity

    @property
    def _crushing_displacement(self) -> Values:
        return self._bending_limit({"rotation": _CRUSHING})[:, 0]

    @property
    def _direct_shear_ends(self) -> Any:
        """Beyond 2 degrees, only diagonal bars carry the shear at a fixed support (Section 4-19.2)."""
        held = self._diagonal_bar_capacity >= self._fixed_support_shear
        return np.where(held, np.inf, self._crushing_displacement)

    def levels(self) -> Levels:
        return limit_set("pdc_concrete").levels

    @property
    def caution(self) -> str:
        """What the manual asks of a section beyond 2 degrees, and this one lacks."""
        beyond = {level: (limit[:, 0] / self._crushing_displacement).max() for level, limit in self.limits().items()}
        if not (crushed := [level for level, ratio in beyond.items() if ratio > 1.001]):
            return ""
        lacks = {
            "equal bars on both faces": not np.all(self._equal_faces),
            f"a stirrup_ratio of at least {_LEAST_STIRRUPS:g}": (self.stirrup_ratio < _LEAST_STIRRUPS).any(),
            "diagonal bars at fixed supports": np.isfinite(self._direct_shear_ends).any(),
            'the moment of a section without its cover (theory = "crushed")': self.theory == "design",
            "lacing or membrane action beyond 6 degrees": max(beyond.values())
            > 1.001 * np.tan(_LACING) / np.tan(_CRUSHING),
        }
        if not any(lacks.values()):
            return ""
        return (
            f"UFC 3-340-02 would not allow this section at level {' or '.join(crushed)}. Beyond a support rotation of "
            f"2 degrees the concrete crushes, and it asks for {'; '.join(need for need in lacks if lacks[need])}."
        )

    def _material_properties(self) -> dict[str, Quantity]:
        return grade_properties(self.grade) | {
            "dynamic_strength": Quantity(self._steel.yield_strength, "Pa", "dynamic yield strength"),
            "dynamic_concrete_strength": Quantity(self._concrete.strength, "Pa", "dynamic concrete strength"),
            "concrete_modulus": Quantity(self.concrete_modulus, "Pa", "modulus of the concrete"),
        }

    def _shear_checks(self, ultimate: Values) -> Iterator[Check]:
        """`ultimate` is the resistance in N."""
        if not self._limits("diagonal_shear"):
            yield Check(
                "diagonal shear",
                ultimate <= self.shear_strengths["diagonal_shear"],
                "The member fails in diagonal tension before it reaches its bending resistance (UFC 3-340-02, Eqs. "
                "4-139 to 4-141), so the capacity is overstated. Thicken it, give stirrup_ratio, or add "
                "diagonal_shear = 1 to each damage level.",
            )
        if not self._limits("direct_shear"):
            yield Check(
                "direct shear",
                ultimate <= self.shear_strengths["direct_shear"],
                "The support shear exceeds the direct shear capacity (UFC 3-340-02, Section 4-19.2). Thicken the "
                "member, give diagonal_bar_area, or add direct_shear = 1 to each damage level.",
            )

    def _cracking_moment(self, section: ConcreteSection, thickness: Values) -> Values:
        return 7.5 * root_psi(self.concrete_strength) * section.width * thickness**2 / 6  # ACI 318, Eq. 19.2.3.1

    def _bar_checks(self, thickness: Values) -> Iterator[Check]:
        yield Check(
            "most bars",
            every(section.ratio <= 0.75 * section.balanced_ratio for section in self._hinges),
            "The bars exceed 0.75 of the balanced ratio (UFC 3-340-02, Eq. 4-132), so the concrete may crush before "
            "a hinge forms. Use fewer bars or a deeper section.",
        )
        yield Check(
            "least bars",
            every(section.design_moment >= self._cracking_moment(section, thickness) for section in self._hinges),
            "The bars carry less than the moment that cracks the concrete, so failure is sudden. Add bars.",
        )


def every(conditions: Iterable[Any]) -> Any:
    return reduce(np.logical_and, conditions)
