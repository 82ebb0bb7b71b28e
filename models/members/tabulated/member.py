"""A single-degree-of-freedom member whose resistance is a table of points."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...base.strikable import Strikable
from ...components.measured_curve import FORCE_CURVE, ResistancePoints
from ...components.static_load import Loaded, dead_load, dead_load_check
from ...definition.damage import Levels
from ...parameters import Check, Choice, Parameter, Quantity, Values
from ...solver.compiler import compiled
from ...solver.interpolation import LookupTable, interpolate
from ...solver.mechanics import Mechanics, variant
from .curve import ResistanceCurve

_ROUGH = 2.0  # the steepest slope over the steepest sustained one


class Constants(NamedTuple):
    force: Any  # the table
    steepest: Any  # a table of the steepest slope up to each displacement
    knee: Any  # in the table's displacements
    to_table: Any  # the table's displacement for one metre of the member's
    per_force: Any  # this and the rest are per unit mass
    damping: Any
    area: Any
    static_load: Any


class State(NamedTuple):
    """In the table's own displacements and forces, before the factors."""

    x: float
    force: float
    forward: float  # the furthest reached
    backward: float


@compiled
def elastic_law(c: Constants, u: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """m u'' + c u' + R = A p + W, with R elastic between the curve's forces at the furthest point in each direction.

    The slope k never falls, and R never changes faster than k allows, so the work done is at least the gain in the
    stored energy R^2 / 2k: no path creates energy.
    """
    x = u * c.to_table
    forward, backward = max(state.forward, x), max(state.backward, -x)
    trial = state.force + interpolate(c.steepest, max(forward, backward)) * (x - state.x)
    # Up to the knee, going one way counts for the other too: a member that has yielded resists as soon as it turns.
    upper = interpolate(c.force, max(forward, min(backward, c.knee)))
    lower = -interpolate(c.force, max(backward, min(forward, c.knee)))
    force = min(max(trial, lower), upper)
    return c.area * pressure + c.static_load - c.per_force * force - c.damping * v, State(x, force, forward, backward)


@compiled
def retracing_law(c: Constants, u: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """m u'' + c u' + R = A p + W, with R on the curve or its mirror image."""
    x = u * c.to_table
    force = interpolate(c.force, abs(x)) * (1.0 if x >= 0.0 else -1.0)
    after = State(x, force, max(state.forward, x), max(state.backward, -x))
    return c.area * pressure + c.static_load - c.per_force * force - c.damping * v, after


_MECHANICS = {
    "elastic": Mechanics(elastic_law, Constants, State),
    "retrace": Mechanics(retracing_law, Constants, State),
}


class Tabulated(Loaded, Strikable):
    """A mass on a spring whose resistance curve you give as points, from a test or a push-over analysis."""

    name = "tabulated"
    source = "Biggs (1964), with your own resistance curve"
    assumptions = (
        "Mass and resistance are those of the equivalent system: any load-mass factor is already in them.",
        "The curve is used as given: any increase for strain rate is already in it, or in force_factor.",
        "The member is as strong in rebound as forwards, and fails at the last point of the curve in either direction.",
        "A loading curve does not tell how a member unloads. That follows the rule chosen by `unloading`.",
        "Damping stays constant along the curve.",
    )
    agreement = "A general equation: how well it matches a test depends on the curve given."

    mass = Parameter("kg", "Equivalent mass")
    resistance = ResistancePoints(FORCE_CURVE, "The resistance curve, from the origin to failure")
    unloading = Choice(
        tuple(_MECHANICS), "With the steepest slope passed so far, or back along the curve", default="elastic"
    )
    force_factor = Parameter("", "Multiplies every force of the curve", default=1.0)
    displacement_factor = Parameter("", "Multiplies every displacement of the curve", default=1.0)
    displacement_at_yield = Parameter("m", "On the curve as given, only for limits on ductility", optional=True)
    damping = Parameter("", "Viscous damping over the critical value", default=0.0, at_least=0.0, below=1.0)
    area = Parameter("m**2", "Area that the pressure acts on", default=1.0)
    span = Parameter("m", "Span between two supports, only for limits on rotation", optional=True)
    dead_load = dead_load()

    @cached_property
    def _curve(self) -> ResistanceCurve:
        return ResistanceCurve(self.resistance)

    def requirements(self) -> Iterator[Check]:
        within = self.either("displacement_at_yield", 0.0) <= self._curve.end
        yield Check("displacement_at_yield", within, "displacement_at_yield must not lie beyond the last point.")
        yield from super().requirements()

    def static_checks(self) -> Iterator[Check]:
        if self.dead_load.any():
            most = self._curve.force.max() * self.force_factor / self.area
            yield dead_load_check(self.dead_load, most)

    @property
    def mechanics(self) -> Mechanics:
        return variant(_MECHANICS[self.unloading], preloaded=bool(self.dead_load.any()))

    @property
    def _stiffness(self) -> Values:
        return self._curve.initial_stiffness * self.force_factor / self.displacement_factor

    @property
    def period(self) -> Values:
        return 2 * np.pi * np.sqrt(self.mass / self._stiffness)

    @property
    def yield_displacement(self) -> Values | None:
        return self.displacement_at_yield * self.displacement_factor if self.given("displacement_at_yield") else None

    @property
    def rotation_arm(self) -> Values | None:
        return self.span / 2 if self.given("span") else None

    @property
    def largest_real_deflection(self) -> Any:
        return np.sqrt(self.area) if self.given("area") else super().largest_real_deflection

    @property
    def failure_displacements(self) -> tuple[Any, Any]:
        return self._curve.end * self.displacement_factor, np.inf

    def levels(self) -> Levels:
        return {"failure": {"displacement": self.failure_displacements[0]}}

    @property
    def struck_mass(self) -> Values:
        return self.mass

    def constants(self) -> Constants:
        return self.constants_with(np.zeros(1))

    def constants_with(self, striker: Values) -> Constants:
        curve, mass = self._curve, self.mass + striker
        return Constants(
            force=LookupTable(curve.displacement, curve.force),
            steepest=LookupTable(*curve.steepest_so_far),
            knee=curve.knee,
            to_table=1 / self.displacement_factor,
            per_force=self.force_factor / mass,
            damping=2 * self.damping * np.sqrt(self._stiffness / self.mass) * (self.mass / mass),
            area=self.area / mass,
            static_load=self.dead_load * self.area / mass,
        )

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        roughness = self._curve.roughness
        yield Check(
            "smooth curve",
            np.array([self.unloading == "retrace" or roughness <= _ROUGH]),
            f"A short piece of the resistance curve is {roughness:.3g} times as steep as any sustained rise, as with "
            "noise. It sets the unloading stiffness, so the rebound may be too small. Smooth the curve or thin it out.",
        )
        message = "The resistance curve starts far softer than it goes on, as if it was not zeroed."
        if false_zero := self._curve.false_zero:
            (zero, slope), curve = false_zero, self._curve
            setting = Tabulated.resistance.written_with(f'displacement.zero = "{1e3 * zero:.6g} mm"')
            message += (
                f" Measured from {1e3 * zero:.4g} mm, its initial stiffness is {slope / 1e6:.3g} kN/mm and not "
                f"{curve.initial_stiffness / 1e6:.3g}, and it ends at {1e3 * (curve.end - zero):.4g} mm and not "
                f"{1e3 * curve.end:.4g}. If so, subtract that much more from its displacements: {setting}."
            )
        yield Check("zero of the curve", np.array([false_zero is None]), message)

    def properties(self) -> dict[str, Quantity]:
        curve, force, length = self._curve, self.force_factor, self.displacement_factor
        found = {
            "period": Quantity(self.period, "s", "natural period, at the initial stiffness"),
            "initial_stiffness": Quantity(self._stiffness, "N/m", "initial stiffness"),
            "greatest_resistance": Quantity(curve.force.max() * force, "N", "greatest resistance"),
            "energy_to_failure": Quantity(curve.work(curve.end) * force * length, "J", "energy absorbed up to failure"),
        }
        if self.unloading == "elastic":
            steepest = curve.steepest_so_far[1][-1] * force / length
            found["unloading_stiffness"] = Quantity(steepest, "N/m", "unloading stiffness, at most")
            found["reverse_resistance"] = Quantity(curve.at(curve.knee) * force, "N", "resistance at reverse yield")
        return found

    def outputs(self, steps: Any) -> dict[str, Quantity]:
        return {"resistance": Quantity(steps["force"] * self.force_factor, "N", "resistance")}
