"""The curved steel-concrete-steel shell under a falling mass: Wang et al. (2023), Section 7.5.

The striker indents the crown. The top plate acts as a membrane on the core, which is an elastic foundation.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..base.impact import ImpactMember
from ..definition.damage import Levels
from ..dynamics.solution import Solution
from ..loads.load import Load
from ..parameters import Check, Parameter, Quantity, Values
from ..solver.compiler import compiled
from ..solver.mechanics import Mechanics

_MEMBRANE = 3.18  # Eq. 7.8
_HARDENING = 0.11  # Eq. 7.9: the mean ratio of the two stiffnesses in three static tests (Table 7.4)
_TESTED_MASS = 800.0  # kg
_TESTED_TRAVEL = 0.0553  # m: the most that left a top plate intact


class Constants(NamedTuple):
    stiffness: Any
    yield_force: Any


class State(NamedTuple):
    inverse_mass: float  # one over the striker's mass
    resistance: float


@compiled
def strike(c: Constants, mass: float, velocity: float) -> tuple[float, State]:
    """The shell's own moving mass (Eq. 7.13) is left out: it is zero at contact, and 2 to 3 kg at the tested peak."""
    return velocity, State(1.0 / mass, 0.0)


@compiled
def law(c: Constants, d: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """mh d'' + R(d) = 0 (Eq. 7.14), with R bilinear (Eqs. 7.8, 7.9)."""
    elastic = c.stiffness * d
    resistance = min(elastic, c.yield_force + _HARDENING * (elastic - c.yield_force))
    return -state.inverse_mass * resistance, State(state.inverse_mass, resistance)


class CurvedSCSShellImpact(ImpactMember):
    """A clamped, curved steel-concrete-steel shell struck at its crown. The displacement is the striker's travel."""

    name = "curved_scs_shell_impact"
    source = "Wang et al. (2023), Section 7.5"
    assumptions = (
        "Curvature, span, bottom plate, bolts and the striker's nose act only through yield_force. One geometry was "
        "tested: 1200 mm span, 750 mm radius, fixed ends, a 100 mm hemispherical nose.",
        "Only kinetic energy matters: no shell mass, gravity or rate effect. The motion is followed to its peak.",
        "With yield_force fixed, a thicker core deflects more, contrary to the tests. Do not size the core with it.",
        "The damage levels (25 and 50 mm of travel) are illustrative. Set your own.",
    )
    caution = (
        "Tearing of the top plate, seen in six of nine tests, is not predicted and makes the result unsafe. "
        "yield_force is a fitting constant that the source does not give, so its own results are not reproduced. "
        "The force is about twice the measured one. Only 800 kg was tested: the rest of a curve is extrapolated."
    )
    agreement = (
        "With yield_force fitted to one shell, travel is 1.02 and 0.98 of that measured on the two others whose top "
        "plate stayed intact, which is weak evidence: they had the same core and energy. For the six that tore it is "
        "0.47 to 0.98."
    )
    mechanics = Mechanics(law, Constants, State, unloads=False, strike=strike)
    striker_masses = (250.0, 2500.0)

    plate_thickness = Parameter("m", "Thickness of the top, struck plate")
    core_thickness = Parameter("m", "Thickness of the concrete core")
    steel_modulus = Parameter("Pa", "Young's modulus of the top plate", default=200e9)
    concrete_modulus = Parameter("Pa", "Young's modulus of the concrete")
    yield_force = Parameter("N", "Force at the knee of the resistance. Fit it to a test: it is not a strength")

    @property
    def _membrane_constant(self) -> Values:
        """K in F = K d^2 (Eq. 7.8)."""
        return _MEMBRANE * np.sqrt(
            self.steel_modulus * self.plate_thickness * self.concrete_modulus / self.core_thickness
        )

    @property
    def yield_displacement(self) -> Values:
        return np.sqrt(self.yield_force / self._membrane_constant)

    @property
    def largest_real_deflection(self) -> float:
        return 0.6  # half the tested span

    def constants(self) -> Constants:
        return Constants(self.yield_force / self.yield_displacement, self.yield_force)  # Eq. 7.8

    @property
    def period(self) -> Values:
        return 2 * np.pi * np.sqrt(_TESTED_MASS / self.constants().stiffness)

    def levels(self) -> Levels:
        return {"moderate": {"displacement": 0.025}, "heavy": {"displacement": 0.05}}

    def properties(self) -> dict[str, Quantity]:
        stiffness = self.constants().stiffness
        return {
            "period": Quantity(self.period, "s", "elastic period with an 800 kg striker"),
            "membrane_constant": Quantity(self._membrane_constant, "Pa", "force over indentation squared (Eq. 7.8)"),
            "yield_displacement": Quantity(self.yield_displacement, "m", "yield displacement"),
            "stiffness": Quantity(stiffness, "N/m", "elastic stiffness"),
            "plastic_stiffness": Quantity(_HARDENING * stiffness, "N/m", "stiffness after yield (Eq. 7.9)"),
        }

    def checks(self) -> Iterator[Check]:
        yield Check(
            "plate thickness",
            (self.plate_thickness >= 2.4e-3) & (self.plate_thickness <= 5.3e-3),
            "The top plate lies outside 2.4 to 5.3 mm: the tested 2.87 to 4.54 mm, with a margin of about 15 %.",
        )
        yield Check(
            "core thickness",
            (self.core_thickness >= 0.059) & (self.core_thickness <= 0.081),
            "The core lies outside 59 to 81 mm. Every shell whose top plate stayed intact had 70 mm, and the model "
            "has the effect of the core the wrong way round.",
        )
        deepest = np.max(np.broadcast_arrays(*(limit[:, 0] for limit in self.limits().values())), axis=0)
        yield Check(
            "tested travel",
            deepest <= _TESTED_TRAVEL,
            "A damage level lies beyond 55 mm of travel. Every tested shell that went further tore its top plate.",
        )

    def load_checks(self, load: Load) -> Iterator[Check]:
        mass, velocity = load.sweep, load.intensity
        yield Check(
            "tested striker",
            (mass >= 600) & (mass <= 1000) & (velocity >= 5.75) & (velocity <= 9.6),
            "The striker's mass or speed is more than 25 % from the tested 800 kg at 7.7 m/s.",
        )
        stiffness, plastic = self.constants().stiffness, np.maximum(_TESTED_TRAVEL - self.yield_displacement, 0)
        absorbed = stiffness * (_TESTED_TRAVEL**2 - (1 - _HARDENING) * plastic**2) / 2
        yield Check(
            "tearing",
            mass * Solution(self).to_calculated(velocity) ** 2 / 2 <= absorbed,
            "The striker travels more than 55 mm. Every tested shell that went further tore its top plate, and moved "
            "up to twice as far as calculated.",
        )

    def outputs(self, steps: Any) -> dict[str, Quantity]:
        return {"resistance": Quantity(steps["resistance"], "N", "resistance (about twice the measured force)")}
