"""What beams and one-way slabs share: the equivalent system of Biggs (1964) and UFC 3-340-02, Chapter 3."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..base.strikable import Strikable
from ..loads.impact import GRAVITY
from ..loads.load import Load
from ..numerics import bisect
from ..parameters import Check, Choice, Parameter, Quantity, Values
from .staged import StagedMember, Stages
from .staged_springs import Constants
from .static_load import dead_load
from .ufc_tables import CASES, Bending, Case, elastic_load_share, reaction_factors

ASSUMPTIONS = (
    "Bending in one assumed shape, on rigid supports. No membrane action, and no static load unless it is given.",
    "No increase factor is applied unless it is given.",
    "Unless set otherwise, the load-mass factor is the average of the elastic and plastic ones, as in the manual.",
    "Ductility refers to the yield displacement of the elastic-plastic curve of equal energy, under the load. "
    "A member that is weaker in rebound yields sooner in that direction.",
)
_LIGHT = 0.1  # of the resistance: the weight of a striker that may be left out


class OneWayMember(StagedMember, Strikable):
    """A member that spans one way. A subclass gives its section: `bending` and `mass_per_length`."""

    assumptions = ASSUMPTIONS

    span = Parameter("m", "Span, or the length of a cantilever")
    support = Choice(
        ("simple", "propped", "fixed", "cantilever"), "The ends. Propped is one fixed and one simple", default="simple"
    )
    loaded_width = Parameter("m", "Width whose pressure the member carries")
    loading = Choice(
        ("uniform", "point"),
        "A point load is the pressure on span times loaded width, gathered at mid-span or the tip. A striker is one",
        default="uniform",
    )
    carried_mass = Parameter(
        "kg/m**2", "Mass that moves with the member, spread over the loaded width", default=0.0, at_least=0.0
    )
    dead_load = dead_load()
    damping = StagedMember.damping
    resistance_curve = Choice(
        ("staged", "bilinear"), "Hinge by hinge, or the manual's equivalent elastic stiffness", default="staged"
    )
    load_mass_rule = Choice(
        ("average", "elastic", "plastic", "by_range"),
        "Which load-mass factor of UFC 3-340-02, Table 3-12 to use. by_range switches as the member yields",
        default="average",
    )
    load_mass_factor = Parameter("", "A load-mass factor of your own, instead of the rule", optional=True, at_most=1.0)

    _under_impact: ClassVar = {"loading": Choice(("point",), "A striker acts at mid-span or the tip", default="point")}

    bending: Any
    """A property: the section's `Bending`."""
    mass_per_length: Any
    """A property or a parameter: the mass in kg/m, without what is carried."""

    @property
    def hardened_bending(self) -> Bending:
        """The moments at the end of any `hardening_branch`."""
        return self.bending

    def requirements(self) -> Iterator[Check]:
        yield Check(
            "load_mass_factor",
            not (self.given("load_mass_factor") and self.given("load_mass_rule")),
            "Give load_mass_factor or load_mass_rule, not both.",
        )
        yield Check(
            "dead_load",
            self.loading == "uniform" or not self.dead_load.any(),
            "A dead load is uniform, and cannot share the shape of a point load or a striker. Leave it out, and take "
            "its moment off the section's.",
        )
        yield from super().requirements()

    @property
    def _case(self) -> Case:
        return CASES[self.support, self.loading]

    @cached_property
    def stages(self) -> Stages:
        stages = self._case.stages(self.span, self.bending)
        return stages.bilinear() if self.resistance_curve == "bilinear" else stages

    @property
    def _mass(self) -> Values:
        return (self.mass_per_length + self.carried_mass * self.loaded_width) * self.span

    @property
    def _load_mass_factors(self) -> list[Values]:
        return [self.either("load_mass_factor", f) for f in self._case.load_mass_factors(self.load_mass_rule)]

    @property
    def equivalent_masses(self) -> list[Values]:
        return [factor * self._mass for factor in self._load_mass_factors]

    @property
    def loaded_area(self) -> Values:
        return self.span * self.loaded_width

    @property
    def struck_mass(self) -> Values:
        return self.equivalent_masses[0]

    def constants_with(self, striker: Values) -> Constants:
        elastic, between, plastic = (1 / (mass + striker) for mass in self.equivalent_masses)
        return self.constants()._replace(
            inverse_elastic_mass=elastic, inverse_yielding_mass=between, inverse_plastic_mass=plastic
        )

    def load_checks(self, load: Load) -> Iterator[Check]:
        if load.given("drop_height"):
            yield Check(
                "weight of the striker",
                load.sweep * GRAVITY <= _LIGHT * self._greatest_resistance,
                f"The striker's weight is above {_LIGHT:g} of the resistance. Its work after contact is left out, so "
                "the capacity is overstated. Add the deflection to drop_height.",
            )

    @property
    def loaded_length(self) -> Values:
        return self.span

    @property
    def _greatest_resistance(self) -> Values:
        return self._case.resistance(self.span, *self.hardened_bending[1:])

    @property
    def _support_shear(self) -> Values:
        """At the more loaded end, in equilibrium with the mechanism."""
        if self.support == "cantilever":
            return self._greatest_resistance
        unbalanced = self.hardened_bending.support_moment if self.support == "propped" else 0.0
        return self._greatest_resistance / 2 + unbalanced / self.span

    @property
    def _load_share(self) -> float:
        return elastic_load_share(self.support, self.loading)

    def _relief(self, distance: Any) -> Any:
        """The share of the load within this distance of a support, but at most a quarter."""
        return np.minimum(distance / self.span, 0.25) if self.loading == "uniform" else 0.0

    def _load_at_shear(self, capacity: Values, distance: Any = 0.0) -> Values:
        """The static load in N that brings the shear to `capacity`, at this distance from the more loaded end."""
        relief = self._relief(distance)
        if self.support != "propped":
            return capacity / ((1.0 if self.support == "cantilever" else 0.5) - relief)

        def reached(load: Values) -> Any:
            return load * (0.5 - relief) + self._propped_moment(load) / self.span >= capacity

        return bisect(reached, 0.0, capacity / (0.5 - relief), 40)[1]

    @property
    def rotation_arm(self) -> Values:
        return self.span if self.support == "cantilever" else self.span / 2

    def properties(self) -> dict[str, Quantity]:
        stages, bending, (elastic, _, plastic) = self.stages, self.hardened_bending, self._load_mass_factors
        found = super().properties()
        if self.support != "simple":
            found["support_moment"] = Quantity(bending.support_moment, "N*m", "moment capacity at a fixed support")
        if self.support != "cantilever":
            found["span_moment"] = Quantity(bending.span_moment, "N*m", "moment capacity in the span")
        found["load_mass_factor"] = Quantity(np.atleast_1d(elastic), "", "load-mass factor")
        if self.load_mass_rule == "by_range":
            found["plastic_load_mass_factor"] = Quantity(np.atleast_1d(plastic), "", "load-mass factor once plastic")
        return found | {
            "mass": Quantity(self._mass, "kg", "mass, with what is carried"),
            "equivalent_mass": Quantity(elastic * self._mass, "kg", "mass times load-mass factor"),
            "stiffness": Quantity(stages.elastic_stiffness, "N/m", "initial stiffness"),
            "equivalent_stiffness": Quantity(stages.bilinear().elastic_stiffness, "N/m", "equivalent stiffness"),
            "first_yield_resistance": Quantity(stages.first_yield, "N", "resistance at first yield"),
            "ultimate_resistance": Quantity(self._greatest_resistance, "N", "ultimate resistance"),
            "rebound_resistance": Quantity(
                self.rebound_ratio * self._greatest_resistance, "N", "resistance in rebound"
            ),
            "yield_displacement": Quantity(self.yield_displacement, "m", "equivalent yield displacement"),
            "support_shear": Quantity(self._support_shear, "N", "support shear at the ultimate resistance"),
        }

    def outputs(self, steps: Mapping[str, Values]) -> dict[str, Quantity]:
        resistance, stage = steps["resistance"], steps["stage"].astype(int)
        net = resistance - self.softening * steps["u1"]
        force = (steps["pressure"] + self.dead_load) * self.loaded_area + steps.get("contact_force", 0.0)
        ends = [f[stage, 0] * net + f[stage, 1] * force for f in reaction_factors(self.support, self.loading)]
        reactions = {"reaction": (ends[0], "dynamic reaction")}
        if self.support == "propped":
            couple = np.where(stage > 0, self._propped_moment(resistance) / self.span, 0.0)
            reactions = {
                "reaction": (ends[0] + couple, "dynamic reaction at the fixed end"),
                "prop_reaction": (ends[1] - couple, "dynamic reaction at the simple end"),
            }
        found = super().outputs(steps)
        for name, (history, meaning) in reactions.items():
            found[name] = Quantity(history, "N", meaning)
            found[f"peak_{name}"] = Quantity(history.max(), "N", f"peak {meaning}")
            found[f"min_{name}"] = Quantity(history.min(), "N", f"lowest {meaning}")
        return found

    def _propped_moment(self, resistance: Values) -> Values:
        """The moment at the fixed end: the elastic one, or what a hinge in the span leaves over, up to its capacity."""
        case, (_, mn, mp) = self._case, self.hardened_bending
        scale = np.where(resistance < 0, -self.rebound_ratio, 1.0)
        total = resistance / scale * self.span
        left_over = (total - case.ultimate[1] * mp) / case.ultimate[0]
        return scale * np.minimum(np.maximum(total / case.first_yield[0], left_over), mn)
