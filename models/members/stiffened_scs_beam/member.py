"""The stiffener-enhanced steel-concrete-steel beam under impact: Wang et al. (2023), Section 6.2.3.

The section's equations are in `section`. A panel is a wide beam.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...base.impact import ImpactMember
from ...definition.damage import Levels
from ...definition.member_definition import size_under
from ...loads.load import Load
from ...parameters import Check, Choice, Parameter, Quantity, Values
from ...solver.compiler import compiled
from ...solver.mechanics import Mechanics
from .section import SandwichSection, after_contact, elastic_limit, tension, ultimate_limit

_MASS_FACTOR = 1 / 3  # Eq. 6.4 with the plastic shape of Eq. 6.5, throughout
_TYPICAL_RATIO, _TYPICAL_SPEED = 5.0, 5.0  # a striker like the tested ones: beam masses, and m/s


class State(NamedTuple):
    """The resistance curve at the rate of this strike."""

    inverse_mass: float  # one over the mass of striker and beam
    stiffness: float
    yield_force: float
    slope: float  # of the second branch, over the stiffness
    reserve: float  # Fu - Fy
    resistance: float


@compiled
def strike(s: SandwichSection, mass: float, velocity: float) -> tuple[float, State]:
    v0, increase = after_contact(s, mass, velocity)
    first, last = elastic_limit(s, increase), ultimate_limit(s, increase)
    stiffness, reserve = first.force / first.displacement, last.force - first.force
    slope = reserve / (last.displacement - first.displacement) / stiffness if s.trilinear > 0.0 else 1.0
    return v0, State(1.0 / (mass + s.mass), stiffness, first.force, slope, reserve, 0.0)


@compiled
def law(s: SandwichSection, d: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """(me + mh) D'' + F(D) = 0 (Eq. 6.2). F runs through (Dy, Fy) and (Du, Fu), and is then flat."""
    inverse_mass, stiffness, yield_force, slope, reserve, _ = state
    elastic = stiffness * d
    resistance = min(elastic, yield_force) + min(slope * max(elastic - yield_force, 0.0), reserve)
    return -inverse_mass * resistance, State(inverse_mass, stiffness, yield_force, slope, reserve, resistance)


class StiffenedSCSBeam(ImpactMember):
    """A simply supported steel-concrete-steel beam or one-way panel, struck at mid-span.

    Stiffeners stand on the bottom plate, and bolts join them to the top plate.
    """

    name = "stiffened_scs_beam"
    source = "Wang et al. (2023), Section 6.2.3"
    assumptions = (
        "Simple supports, a strike at mid-span and failure in bending. No slip, punching or local indentation.",
        "The striker stays on the beam. No gravity or damping. The motion is followed to its peak.",
        "The resistance is not the contact force, whose first spike reached 175 to 262 kN in the beam tests.",
        "The steel's rate factor is constant through a strike. Curves are checked at the rate of a striker of five "
        "beam masses at 5 m/s.",
        "The damage levels (support rotations of 2 and 4 degrees) are illustrative. Set your own.",
    )
    caution = (
        "Do not size the bolts with this model: fewer can give less deflection, and a beam that passed the shear check "
        "sheared its bolts. The source's own results are not reproduced: the tri-linear deflections lie 6 to 36 % "
        "above its Table 6.4. Tests covered 4.6 to 5.9 m/s and 1.7 to 5.7 beam masses: most of a curve is extrapolated."
    )
    agreement = (
        "Calculated over measured deflection is 1.05 to 1.67 for six stiffened beams and 1.40 to 1.62 for six panels "
        "(tri-linear), or 0.91 to 1.37 and 1.03 to 1.16 (elastic-plastic, an option chosen after seeing the beams). "
        "That option gives as little as 0.39 without stiffeners, and 0.75 with end plates."
    )
    mechanics = Mechanics(law, SandwichSection, State, unloads=False, strike=strike)

    span = Parameter("m", "Clear span")
    width = Parameter("m", "Width of the beam or panel")
    top_plate_thickness = Parameter("m", "Thickness of the struck plate")
    core_thickness = Parameter("m", "Thickness of the concrete core")
    bottom_plate_thickness = Parameter("m", "Thickness of the plate in tension")
    stiffener_count = Parameter("", "Number of stiffeners across the width", at_least=0)
    stiffener_height = Parameter("m", "Height of a stiffener above the bottom plate", at_least=0)
    stiffener_thickness = Parameter("m", "Thickness of one stiffener", at_least=0)
    steel_yield_strength = Parameter("Pa", "Static yield strength of the plates")
    stiffener_yield_strength = Parameter("Pa", "Yield strength of the stiffeners, if it differs", optional=True)
    steel_modulus = Parameter("Pa", "Young's modulus of the steel", default=200e9)
    concrete_strength = Parameter("Pa", "Cylinder strength of the concrete", at_least=1e6, at_most=140e6)
    concrete_modulus = Parameter("Pa", "Young's modulus of the concrete")
    concrete_ultimate_strain = Parameter("", "Crushing strain of the concrete", default=0.0035, below=0.02)
    bolt_count = Parameter("", "Number of bolts between mid-span and one support", at_least=1)
    bolt_diameter = Parameter("m", "Diameter of a bolt")
    bolt_strength = Parameter("Pa", "Ultimate tensile strength of the bolts")
    bolt_partial_factor = Parameter("", "Divides a bolt's shear strength (Eurocode 4)", default=1.25, at_least=1)
    concrete_density = Parameter("kg/m**3", "Density of the concrete", default=2400.0)
    steel_density = Parameter("kg/m**3", "Density of the steel", default=7850.0)
    resistance = Choice(
        ("trilinear", "elastic_plastic"),
        "The source's curve, or the elastic slope continued up to the ultimate force",
        default="trilinear",
    )

    @cached_property
    def _stiffener_area(self) -> Values:
        return self.stiffener_count * self.stiffener_thickness * self.stiffener_height

    @cached_property
    def _mass(self) -> Values:
        steel = self.width * (self.top_plate_thickness + self.bottom_plate_thickness) + self._stiffener_area
        concrete = self.width * self.core_thickness - self._stiffener_area
        return self.span * (self.steel_density * steel + self.concrete_density * concrete)

    @cached_property
    def _section(self) -> SandwichSection:
        shank, bearing = 0.2 * np.pi * self.bolt_strength, np.sqrt(self.concrete_strength * self.concrete_modulus)
        bolt = np.minimum(shank, 0.29 * bearing) * self.bolt_diameter**2 / self.bolt_partial_factor  # Eq. 6.7, alpha 1
        present = self._stiffener_area > 0
        return SandwichSection(
            span=self.span,
            width=self.width,
            tc=self.top_plate_thickness,
            hc=self.core_thickness,
            tt=self.bottom_plate_thickness,
            hs=present * self.stiffener_height,
            ts=present * self.stiffener_count * self.stiffener_thickness,
            es=self.steel_modulus,
            ec=self.concrete_modulus,
            fy=self.steel_yield_strength,
            fy_stiffener=self.either("stiffener_yield_strength", self.steel_yield_strength),
            fc=self.concrete_strength,
            ultimate_strain=self.concrete_ultimate_strain,
            connection=self.bolt_count * bolt,
            mass=_MASS_FACTOR * self._mass,  # Eq. 6.3
            trilinear=float(self.resistance == "trilinear"),
        )

    def constants(self) -> SandwichSection:
        return self._section

    def _contact(self, load: Load | None = None) -> tuple[Values, Values]:
        """The starting velocity and rate factor under a load, or else under the typical striker."""
        striker = (load.sweep, load.intensity) if load else (_TYPICAL_RATIO * self._mass, _TYPICAL_SPEED)
        return after_contact(self._section, *striker)

    @property
    def striker_masses(self) -> tuple[Values, Values]:  # pyright: ignore[reportIncompatibleVariableOverride]
        return 1.2 * self._mass, 12 * self._mass

    @cached_property
    def period(self) -> Values:
        first = elastic_limit(self._section, 1.0)
        return 2 * np.pi * np.sqrt((_TYPICAL_RATIO + _MASS_FACTOR) * self._mass * first.displacement / first.force)

    @property
    def rotation_arm(self) -> Values:
        return self.span / 2

    def levels(self) -> Levels:
        return {"moderate": {"rotation": np.radians(2)}, "heavy": {"rotation": np.radians(4)}}

    def properties(self, load: Load | None = None) -> dict[str, Quantity]:
        """Derived values at the rate of an impact.

        Parameters
        ----------
        load
            By default, five beam masses at 5 m/s.

        Returns
        -------
        dict of Quantity
        """
        if load is not None:
            size_under(self, load, magnitude=True)
        s, (v0, increase) = self._section, self._contact(load)
        first, last = elastic_limit(s, increase), ultimate_limit(s, increase)
        striker = "" if load else ", struck by five beam masses at 5 m/s"
        return {
            "period": Quantity(self.period, "s", "elastic period with a striker of five beam masses"),
            "equivalent_mass": Quantity(s.mass, "kg", "equivalent mass of the beam"),
            "bolt_resistance": Quantity(s.connection / self.bolt_count, "N", "shear strength of one bolt"),
            "starting_velocity": Quantity(v0, "m/s", f"velocity after contact{striker}"),
            "dynamic_increase": Quantity(increase, "", "rate factor on the steel, used in all that follows"),
            "elastic_depth": Quantity(first.depth, "m", "depth of the elastic neutral axis"),
            "plastic_depth": Quantity(last.depth, "m", "depth of the ultimate neutral axis"),
            "yield_moment": Quantity(first.moment, "N*m", "moment at the elastic limit"),
            "ultimate_moment": Quantity(last.moment, "N*m", "ultimate moment"),
            "yield_force": Quantity(first.force, "N", "force at the elastic limit"),
            "ultimate_force": Quantity(last.force, "N", "ultimate force"),
            "yield_displacement": Quantity(first.displacement, "m", "displacement at the elastic limit"),
            "ultimate_displacement": Quantity(
                last.displacement if s.trilinear else first.displacement * last.force / first.force,
                "m",
                "displacement at which the ultimate force is reached",
            ),
            "shear_transfer": Quantity(sum(tension(s, increase)) / s.connection, "", "tension over bolt strength"),
        }

    def requirements(self) -> Iterator[Check]:
        s = self._section
        yield Check("stiffener_height", s.hs <= s.hc, "The stiffeners are taller than the core. Check the units.")
        yield Check("stiffener_thickness", s.ts < s.width, "The stiffeners are wider than the beam. Check the units.")
        yield Check(
            "top_plate_thickness",
            elastic_limit(s, 1.0).depth > 0,
            "The top plate is so thick that the elastic neutral axis lies in it. The model needs it in the core.",
        )
        yield Check(
            "resistance",
            (ultimate_limit(s, 1.0).depth > 0) | (not s.trilinear),  # a rate factor can only deepen it
            "The top plate balances all the steel in tension, so the concrete never crushes and the tri-linear curve "
            'has no end (Eq. 6.26). Add stiffeners, or set resistance = "elastic_plastic".',
        )
        yield Check(
            "core_thickness",
            self._rises(1.0) & self._rises(self._contact()[1]),
            "The section's ultimate state comes before its elastic limit, so it has no resistance curve. Check the "
            "units of the thicknesses, strengths and moduli.",
        )

    def _rises(self, increase: Any) -> Any:
        first, last = elastic_limit(self._section, increase), ultimate_limit(self._section, increase)
        return (first.force > 0) & (last.force > first.force) & (last.displacement > first.displacement)

    def _section_checks(self, increase: Values) -> tuple[Any, Any]:
        """Whether the bolts carry the tension, and whether the stresses are those of Eqs. 6.22 and 6.24."""
        s = self._section
        xp, strain = ultimate_limit(s, increase).depth, increase * s.fy_stiffener / (s.es * s.ultimate_strain)
        foot_yields, tip_holds = xp * (1 + strain) <= s.hc, xp * (1 - strain) <= s.hc - s.hs
        return sum(tension(s, increase)) <= s.connection, foot_yields & tip_holds & self._rises(increase)

    def checks(self) -> Iterator[Check]:
        s, (bolts, stresses) = self._section, self._section_checks(self._contact()[1])
        yield Check(
            "shear transfer",
            bolts,
            "The bolts are weaker than the bottom plate and stiffeners in tension, so expect slip, which the model "
            "leaves out. Five of six such beams slipped. Add bolts.",
        )
        yield Check(
            "stress block",
            stresses,
            "At the ultimate moment the stiffeners' foot has not yielded, or their tip yields in compression, so "
            "Eqs. 6.22 and 6.24 do not hold. Deepen the core, or use less steel in tension.",
        )
        yield Check(
            "stiffeners",
            s.hs > 0,
            "Without stiffeners the result can be unsafe: one such beam sheared its bolts and moved more than 135 mm, "
            "against 53 mm calculated.",
        )
        yield Check(
            "slenderness",
            (s.span >= 7.2 * s.hc) & (s.span <= 23.6 * s.hc),
            "Span over core thickness is more than 10 % outside the tests: 8 to 12 for beams, and 17 to 21 for panels.",
        )
        yield Check(
            "plate thickness",
            (np.minimum(s.tc, s.tt) >= 2.5e-3) & (np.maximum(s.tc, s.tt) <= 5e-3),
            "A plate lies outside 2.5 to 5 mm: the tested 2.8 to 4.5 mm, with a margin of about 10 %.",
        )
        yield Check("concrete grade", s.fc <= 90e6, "The concrete is stronger than 90 MPa, where Eq. 6.15 ends.")
        deepest = np.max(np.broadcast_arrays(*(limit[:, 0] for limit in self.limits().values())), axis=0)
        yield Check(
            "tested rotation",
            deepest <= np.tan(np.radians(5.001)) * self.rotation_arm,
            "A damage level lies beyond 5 degrees of support rotation. The stiffened specimens reached 4.3 degrees, "
            "and the model's resistance never falls.",
        )

    def load_checks(self, load: Load) -> Iterator[Check]:
        ratio, velocity = load.sweep / self._mass, load.intensity
        yield Check(
            "tested speed",
            (velocity >= 3.9) & (velocity <= 6.8),
            "The speed lies outside 3.9 to 6.8 m/s: the tested 4.6 to 5.9 m/s, with a margin of 15 %.",
        )
        yield Check(
            "tested mass",
            (ratio >= 1.4) & (ratio <= 6.6),
            "The striker lies outside 1.4 to 6.6 beam masses: the tested 1.7 to 5.7, with a margin of about 15 %.",
        )
        typical, here = (self._section_checks(self._contact(strike)[1]) for strike in (None, load))
        yield Check(
            "shear transfer at this rate",
            here[0] | ~typical[0],  # `checks` has reported the others
            "At this speed the steel in tension is stronger than the bolts, so expect slip. Add bolts.",
        )
        yield Check(
            "stress block at this rate",
            here[1] | ~typical[1],
            "At this speed the stiffeners do not yield as Eqs. 6.22 and 6.24 assume. Deepen the core.",
        )

    def outputs(self, steps: Any) -> dict[str, Quantity]:
        return {"resistance": Quantity(steps["resistance"], "N", "resistance")}
