"""A member whose resistance softens in stages, as hinges form: the equivalent system of Biggs (1964)."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..base.member import Member
from ..parameters import Parameter, Quantity, Values
from ..solver.mechanics import Mechanics
from .staged_springs import MECHANICS, Constants


class Stages(NamedTuple):
    """Resistance in N against displacement in m, up to the mechanism.

    Parameters
    ----------
    first_yield, ultimate
        The resistance in N at the first hinge, and at the mechanism. They may be equal.
    elastic_stiffness, second_stiffness
        The slope in N/m up to the first hinge, and from there on.
    """

    first_yield: Values
    ultimate: Values
    elastic_stiffness: Values
    second_stiffness: Values

    @property
    def displacements(self) -> tuple[Values, Values]:
        """At first yield and at the mechanism."""
        first = self.first_yield / self.elastic_stiffness
        return first, first + (self.ultimate - self.first_yield) / self.second_stiffness

    def bilinear(self) -> "Stages":
        """The elastic-plastic curve that stores the same energy, as in UFC 3-340-02, Table 3-8.

        Returns
        -------
        Stages
        """
        first, second = self.displacements
        stiffness = self.ultimate / (first + second * (1 - self.first_yield / self.ultimate))
        return Stages(self.ultimate, self.ultimate, stiffness, stiffness)


class StagedMember(Member):
    """A member with no force law to write. A subclass gives its `stages`, `equivalent_masses` and `loaded_area`."""

    damping = Parameter("", "Viscous damping over the elastic critical value", default=0.0, at_least=0.0, below=1.0)

    stages: Any
    """A property: the `Stages` of the total resistance."""
    equivalent_masses: Any
    """A property: the mass in kg times the load-mass factor, when elastic, when yielding and when plastic."""
    loaded_area: Any
    """A property or a parameter, in m²."""
    rebound_ratio: Any = 1.0
    """The resistance in rebound over that under the load."""

    @property
    def mechanics(self) -> Mechanics:
        elastic, between, plastic = self.equivalent_masses
        return MECHANICS[bool(np.any(elastic != between) or np.any(between != plastic))]

    @property
    def hardening_branch(self) -> tuple[Any, Any]:
        """The slope in N/m once the mechanism has formed, and the displacement in m for which it lasts."""
        return 0.0, 0.0

    @property
    def weaker_in_rebound(self) -> Any:
        return self.rebound_ratio < 1

    @property
    def period(self) -> Values:
        return 2 * np.pi * np.sqrt(self.equivalent_masses[0] / self.stages.elastic_stiffness)

    @property
    def yield_displacement(self) -> Values:
        return self.stages.bilinear().displacements[0]

    def constants(self) -> Constants:
        stages, (slope, length) = self.stages, self.hardening_branch
        first, second = stages.displacements
        elastic, between, plastic = self.equivalent_masses
        return Constants(
            stiffness1=stages.elastic_stiffness - stages.second_stiffness,
            stiffness2=stages.second_stiffness - slope,
            stiffness3=slope,
            reach1=first,
            reach2=second,
            reach3=second + length,
            rebound=self.rebound_ratio,
            damping=2 * self.damping * np.sqrt(stages.elastic_stiffness * elastic),
            area=self.loaded_area,
            inverse_elastic_mass=1 / elastic,
            inverse_yielding_mass=1 / between,
            inverse_plastic_mass=1 / plastic,
        )

    def outputs(self, steps: Mapping[str, Values]) -> dict[str, Quantity]:
        return {"resistance": Quantity(steps["resistance"], "N", "resistance")}
