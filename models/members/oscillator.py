"""The general single-degree-of-freedom oscillator."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..base.strikable import Strikable
from ..components.materials import yielding_force
from ..components.static_load import Loaded, dead_load, dead_load_check
from ..definition.damage import Levels
from ..parameters import Check, Parameter, Quantity, Values
from ..solver.compiler import compiled
from ..solver.mechanics import Mechanics, variant


class Constants(NamedTuple):
    """Per unit mass."""

    stiffness: Any
    tangent: Any
    strength: Any
    damping: Any
    area: Any
    static_load: Any


class State(NamedTuple):
    u: float
    resistance: float  # per unit mass


@compiled
def law(c: Constants, u: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """m u'' + c u' + R = A p + W, with R elastic between the lines b k u - (1 - b) Ry and b k u + (1 - b) Ry."""
    resistance = yielding_force(state.resistance + c.stiffness * (u - state.u), c.tangent * u, c.strength)
    return c.area * pressure + c.static_load - resistance - c.damping * v, State(u, resistance)


_MECHANICS = Mechanics(law, Constants, State)


class Oscillator(Loaded, Strikable):
    """A mass on a bilinear spring with viscous damping: elastic, elastic-plastic, hardening or softening."""

    name = "oscillator"
    source = "Biggs (1964)"
    assumptions = (
        "Mass, stiffness and resistance are those of the equivalent system: any load-mass factor is already in them.",
        "The spring is the same in both directions, and unloads with its elastic stiffness (kinematic hardening).",
        "Damping stays constant in the plastic range.",
        "The default damage levels (ductility 1, 3 and 10) are illustrative. Set those of your own standard.",
    )
    agreement = "A general equation: how well it matches a test depends on the constants given."

    mass = Parameter("kg", "Equivalent mass")
    stiffness = Parameter("N/m", "Elastic stiffness")
    yield_resistance = Parameter("N", "Resistance at yield. Leave it out for an elastic spring", optional=True)
    hardening = Parameter(
        "", "Stiffness after yield over the elastic one. Negative softens", default=0, above=-1, below=1
    )
    damping = Parameter("", "Viscous damping over the critical value", default=0.0, at_least=0.0, below=1.0)
    area = Parameter("m**2", "Area that the pressure acts on", default=1.0)
    span = Parameter("m", "Span between two supports, only for limits on rotation", optional=True)
    dead_load = dead_load()

    @property
    def mechanics(self) -> Mechanics:
        return variant(_MECHANICS, preloaded=bool(self.dead_load.any()))

    def static_checks(self) -> Iterator[Check]:
        if self.dead_load.any():
            most = np.where(self.hardening > 0, np.inf, self.either("yield_resistance", np.inf) / self.area)
            yield dead_load_check(self.dead_load, most)

    @property
    def period(self) -> Values:
        return 2 * np.pi * np.sqrt(self.mass / self.stiffness)

    @property
    def yield_displacement(self) -> Values | None:
        return self.yield_resistance / self.stiffness if self.given("yield_resistance") else None

    @property
    def rotation_arm(self) -> Values | None:
        return self.span / 2 if self.given("span") else None

    @property
    def largest_real_deflection(self) -> Any:
        return np.sqrt(self.area) if self.given("area") else super().largest_real_deflection

    @property
    def failure_displacements(self) -> tuple[Any, Any]:
        """A softening spring fails where its resistance has fallen to zero."""
        if self.hardening.min() >= 0 or self.yield_displacement is None:
            return np.inf, np.inf
        with np.errstate(divide="ignore"):
            return self.yield_displacement * (1 + 1 / np.abs(np.minimum(self.hardening, 0))), np.inf

    def levels(self) -> Levels:
        if not self.given("yield_resistance"):
            return {}
        return {"yield": {"ductility": 1}, "moderate": {"ductility": 3}, "heavy": {"ductility": 10}}

    @property
    def struck_mass(self) -> Values:
        return self.mass

    def constants(self) -> Constants:
        return self.constants_with(np.zeros(1))

    def constants_with(self, striker: Values) -> Constants:
        mass = self.mass + striker
        stiffness = self.stiffness / mass
        return Constants(
            stiffness=stiffness,
            tangent=self.hardening * stiffness,
            strength=(1 - self.hardening) * self.either("yield_resistance", np.inf) / mass,
            damping=2 * self.damping * np.sqrt(self.stiffness / self.mass) * (self.mass / mass),
            area=self.area / mass,
            static_load=self.dead_load * self.area / mass,
        )

    def outputs(self, steps: Any) -> dict[str, Quantity]:
        return {
            "resistance": Quantity(
                steps["resistance"] * (self.mass + steps.get("striker_mass", 0.0)), "N", "resistance"
            )
        }
