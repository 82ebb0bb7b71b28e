"""The steel-polyurethane foam-SCS panel of Wang et al. (2023), Section 11.3.3, whose equation numbers stand here.

This file holds the section and the limits. The equations of motion are in `law`.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...base.impact import ImpactMember
from ...definition.damage import Levels
from ...dynamics.time_stepping import Collision
from ...loads.impact import Impact
from ...loads.load import Axis, Load
from ...parameters import Check, Choice, Parameter, Quantity, Values
from .law import CONCRETE_INCREASE, MECHANICS, STEEL_INCREASE, TESTED_PLATEAU, Constants, floor_share, ring_width

_TRUSTED_STRAIN = 0.85  # of the foam: the most that the flat hammer reached in a test
_LAST_STRAIN = 0.98  # Eq. 11.14 is singular at one
_STOPPING = 2000  # the indentation may come to rest within the period over this
_TESTED = {  # the least and the most in the tests (Tables 11.2 and 11.8), and the same in words
    "span": (0.95, 0.95, "950 mm"),
    "width": (0.9, 0.9, "900 mm"),
    "core_thickness": (0.07, 0.1, "70 to 100 mm"),
    "top_plate_thickness": (0.00367, 0.00367, "3.67 mm"),
    "foam_thickness": (0.05, 0.05, "50 mm"),
    "foam_plateau_stress": (TESTED_PLATEAU, TESTED_PLATEAU, "2.21 MPa"),
    "foam_density": (193.27, 193.27, "193 kg/m³"),
    "striker_diameter": (0.2, 0.2, "200 mm"),
}
_OVERCRUSHED = "The foam is crushed by more than 85 % of its thickness, where its stress curve (Eq. 11.14) is untested."


class _Indentation(Collision["FoamSCSPanel"]):
    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        """None: the foam's strength keeps falling with the velocity, so the energy has no limit to speak of."""
        return {load.diagram.dose: self.no_asymptote(load)}

    def steps(self, load: Load, intensity: float) -> dict[str, Values]:
        """The history ends once the indentation is held and the panel turns back. The solver may run a cycle more."""
        steps = super().steps(load, intensity)
        over = (steps["v1"] <= 0) & (steps["v2"] <= 0)
        return {name: values[: over.argmax() + 1] for name, values in steps.items()} if over.any() else steps


class FoamSCSPanel(ImpactMember):
    """A simply supported steel-concrete-steel panel, faced with foam and a steel plate, struck by a flat hammer.

    Its levels are illustrative: `moderate` is a support rotation of 3.5° and `heavy` one of 5°, both within the tested
    range. Either is also reached if the foam is crushed by 85 %.
    """

    name = "foam_scs_panel"
    source = "Wang et al. (2023), Section 11.3.3"
    assumptions = (
        "One-way simple supports, end plates that give full composite action, and a rigid flat hammer at mid-span.",
        "The indentation never recovers. The motion is followed to its peak, without gravity or damping.",
        "The foam's stress curve is that of one 193 kg/m³ polyurethane, scaled by the plateau stress.",
        "Tearing of the top plate, seen in the tests, is not modelled. The forces do not predict the contact force.",
        "The member's own damage levels are illustrative: none are published.",
    )
    caution = (
        "This model does not reproduce the analytical values of Wang et al. (2023, Table 11.10): its mid-span "
        "deflections are 1.09 to 1.53 times theirs (0.86 to 1.15 with flow_stress). It rests on four tests, all with "
        "610 kg at 9.5 to 9.7 m/s: other strikers are an extrapolation."
    )
    agreement = (
        "In four flat-hammer tests, calculated over measured is 1.02 to 1.73 for mid-span deflection, 1.00 to 1.20 for "
        "hammer travel and 0.77 to 0.98 for indentation (with flow_stress: 0.83 to 1.29, 0.91 to 1.03, 0.88 to 0.99). "
        "The modelling choices were judged against these same tests, so they are no independent validation."
    )
    mechanics = MECHANICS
    solved_by = _Indentation
    second_limit = {"indentation": "Depth of the dent under the hammer"}  # noqa: RUF012
    striker_masses = (200.0, 2000.0)

    span = Parameter("m", "Span between the supports")
    width = Parameter("m", "Width of the panel")
    top_plate_thickness = Parameter("m", "Thickness of the struck plate, over the foam")
    foam_thickness = Parameter("m", "Thickness of the foam")
    middle_plate_thickness = Parameter("m", "Thickness of the plate between the foam and the concrete")
    core_thickness = Parameter("m", "Thickness of the concrete core")
    bottom_plate_thickness = Parameter("m", "Thickness of the plate on the far face")
    striker_diameter = Parameter("m", "Diameter of the hammer's flat face")
    concrete_strength = Parameter("Pa", "Compressive strength of the concrete")
    concrete_modulus = Parameter("Pa", "Young's modulus of the concrete")
    steel_yield_strength = Parameter("Pa", "Yield strength of the bottom plate, taken for the middle one too")
    steel_ultimate_strength = Parameter("Pa", "Tensile strength of the bottom plate, taken for the middle one too")
    steel_modulus = Parameter("Pa", "Young's modulus of the bottom and middle plates", default=200e9)
    top_plate_yield_strength = Parameter("Pa", "Yield strength of the top plate, if it differs", optional=True)
    top_plate_ultimate_strength = Parameter("Pa", "Tensile strength of the top plate, if it differs", optional=True)
    foam_plateau_stress = Parameter("Pa", "Static plateau stress of the foam", default=TESTED_PLATEAU)
    foam_density = Parameter("kg/m**3", "Density of the foam", default=193.27)
    concrete_density = Parameter("kg/m**3", "Density of the concrete", default=2400.0)
    steel_density = Parameter("kg/m**3", "Density of the plates", default=7850.0)
    flow_stress = Choice(
        (False, True),
        "Bend at sqrt(yield x tensile strength): closer to the tests, but it can be unsafe, and is not published",
        default=False,
    )

    @property
    def _top_strengths(self) -> tuple[Values, Values]:
        return (
            self.either("top_plate_yield_strength", self.steel_yield_strength),
            self.either("top_plate_ultimate_strength", self.steel_ultimate_strength),
        )

    @cached_property
    def _elastic_section(self) -> tuple[Values, Values]:
        """The depth of the neutral axis in the core, and the flexural rigidity."""
        tm, tc, tb = self.middle_plate_thickness, self.core_thickness, self.bottom_plate_thickness
        n = self.steel_modulus / self.concrete_modulus
        z = np.sqrt((n * (tb + tm)) ** 2 + n * (tb**2 + 2 * tb * tc - tm**2)) - n * (tb + tm)  # Eq. 11.20
        tension, compression = tb * (tc - z + tb / 2), tm * (z + tm / 2)  # Eqs. 11.22, 11.23
        moment = tension * (tc - z / 3 + tb / 2) + compression * (z / 3 + tm / 2)  # Eq. 11.21
        return z, self.steel_modulus * self.width * moment  # Eq. 11.25, from which the curvature of Eq. 11.24 cancels

    @cached_property
    def _plastic_section(self) -> tuple[Values, Values]:
        """The depth of the concrete's stress block, and the ultimate moment."""
        tm, tc, tb = self.middle_plate_thickness, self.core_thickness, self.bottom_plate_thickness
        fy = self.steel_yield_strength
        fy = STEEL_INCREASE * (np.sqrt(fy * self.steel_ultimate_strength) if self.flow_stress else fy)
        block = fy * np.maximum(tb - tm, 0) / (CONCRETE_INCREASE * self.concrete_strength)  # lambda z of Eq. 11.28
        moment = tb * (tc - block / 2 + tb / 2) + np.minimum(tm, tb) * (block / 2 + tm / 2)  # Eqs. 11.26 and 11.29
        return block, fy * self.width * moment

    @cached_property
    def _constants(self) -> Constants:
        tt, (fy, fu) = self.top_plate_thickness, self._top_strengths
        flow = np.sqrt(fy * fu)
        plate, foam = self.steel_density * tt, self.foam_density * self.foam_thickness
        plates = self.steel_density * (self.middle_plate_thickness + self.bottom_plate_thickness)
        m1 = (plate + foam + plates + self.concrete_density * self.core_thickness) * self.width  # Eq. 11.36
        c = Constants(
            span=self.span,
            diameter=self.striker_diameter,
            foam_thickness=self.foam_thickness,
            plateau=self.foam_plateau_stress,
            hinge_force=2 * np.pi * flow * tt**2 / 4,  # under Eq. 11.8
            membrane_force=flow * tt,
            plate_mass=plate,
            foam_mass=foam,
            panel_mass=m1 * self.span / 3,  # Eq. 11.35 with km = 1/6. Eq. 11.48 prints half of this.
            stiffness=48 * self._elastic_section[1] / self.span**3,  # Eq. 11.31
            strength=4 * self._plastic_section[1] / self.span,
            stopping_rate=0.0,
        )
        return c._replace(stopping_rate=_STOPPING / self._period_of(c))

    def constants(self) -> Constants:
        return self._constants

    @cached_property
    def period(self) -> Values:
        return self._period_of(self._constants)

    def _period_of(self, c: Constants) -> Values:
        light, heavy = self.striker_masses
        return 2 * np.pi * np.sqrt((c.panel_mass + np.sqrt(light * heavy) * floor_share(c) ** 2) / c.stiffness)

    @property
    def rotation_arm(self) -> Values:
        return self.span / 2

    @property
    def failure_displacements(self) -> tuple[Any, Any]:
        return np.inf, _LAST_STRAIN * self.foam_thickness

    def levels(self) -> Levels:
        crushed = _TRUSTED_STRAIN * self.foam_thickness
        return {
            "moderate": {"rotation": np.radians(3.5), "indentation": crushed},
            "heavy": {"rotation": np.radians(5.0), "indentation": crushed},
        }

    def requirements(self) -> Iterator[Check]:
        yield Check(
            "steel_ultimate_strength",
            self.steel_ultimate_strength >= self.steel_yield_strength,
            "steel_ultimate_strength must be at least steel_yield_strength.",
        )
        yield Check(
            "top_plate_ultimate_strength",
            np.less_equal(*self._top_strengths),
            "The top plate's tensile strength is below its yield strength. Give both of them.",
        )
        yield Check(
            "core_thickness",
            (self._elastic_section[0] > 0)
            & (np.maximum(self._elastic_section[0], self._plastic_section[0] / 0.8) < self.core_thickness),
            "The neutral axis falls outside the concrete core. Thicken the core, or make the plates more alike.",
        )
        yield Check(
            "striker_diameter",
            self.striker_diameter + 2 * ring_width(self._constants, _LAST_STRAIN * self.foam_thickness)
            < np.minimum(self.span, self.width),
            "The dent around the hammer (Eq. 11.12) would outgrow the panel. Use a smaller hammer or a larger panel.",
        )

    def checks(self) -> Iterator[Check]:
        for name, (least, most, words) in _TESTED.items():
            value = getattr(self, name)
            message = f"{name} is more than 25 % outside that of the tests, {words}."
            yield Check(f"tested {name}", (value >= 0.75 * least) & (value <= 1.25 * most), message)

    def _mass_check(self, mass: Values) -> Check:
        light, heavy = self.striker_masses
        message = f"The striker's mass lies outside {light:g} to {heavy:g} kg, the decade around the tested 610 kg."
        return Check("striker mass", (mass >= light * (1 - 1e-9)) & (mass <= heavy * (1 + 1e-9)), message)

    def sweep_checks(self, sweep: Values) -> Iterator[Check]:
        yield self._mass_check(sweep)
        passed = True  # the member's own levels stop at the trusted strain
        if self.damage:
            for mass in np.min(sweep), np.max(sweep):
                velocity = self.capacities(np.array([[mass]]), Impact()).max(axis=(1, 2))
                passed &= self._foam_holds(Impact(mass=mass, velocity=np.nan_to_num(velocity, nan=1.0))).all()
        yield Check("foam strain", passed, f"{_OVERCRUSHED} Add a limit on indentation to each damage level.")

    def load_checks(self, load: Load) -> Iterator[Check]:
        yield self._mass_check(load.sweep)
        yield Check(
            "striker velocity",
            (load.intensity >= 4.8) & (load.intensity <= 19.2),
            "The striker's velocity is not within a factor of two of the tested 9.6 m/s.",
        )
        yield Check("foam strain", self._foam_holds(load), _OVERCRUSHED)

    def _foam_holds(self, load: Load) -> Any:
        return self.extremes(load)[2] <= 1.001 * _TRUSTED_STRAIN * self.foam_thickness  # a level may lie just there

    def properties(self) -> dict[str, Quantity]:
        c = self._constants
        return {
            "period": Quantity(self.period, "s", "elastic period with a typical striker"),
            "panel_mass": Quantity(3 * c.panel_mass, "kg", "mass of the span"),
            "neutral_axis": Quantity(self._elastic_section[0], "m", "elastic neutral axis below the top of the core"),
            "stiffness": Quantity(c.stiffness, "N/m", "initial bending stiffness"),
            "ultimate_resistance": Quantity(c.strength, "N", "ultimate bending resistance"),
            "ring_width": Quantity(ring_width(c, 0.0), "m", "width of the dent's sloping ring at contact"),
        }

    def outputs(self, steps: Mapping[str, Values]) -> dict[str, Quantity]:
        travel = steps["u2"] + floor_share(self._constants) * steps["u1"]
        histories = {
            "striker_travel": Quantity(travel, "m", "travel of the hammer"),
            "indentation": Quantity(steps["u2"], "m", "indentation"),
            "resistance": Quantity(steps["resistance"], "N", "bending resistance"),
            "indentation_resistance": Quantity(steps["indentation_resistance"], "N", "resistance to indentation"),
        }
        failed = steps["u2"].max() >= self.failure_displacements[1][0]  # the history then stops short of its peaks
        return histories | {
            f"peak_{name}": Quantity(np.nan if failed else values.max(), unit, f"peak {words}")
            for name, (values, unit, words) in histories.items()
        }
