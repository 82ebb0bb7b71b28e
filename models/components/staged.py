"""A member whose resistance softens in stages, as hinges form: the equivalent system of Biggs (1964)."""

from collections.abc import Iterator, Mapping
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from ..parameters import Check, Parameter, Quantity, Values
from ..solver.mechanics import Mechanics, variant
from .shear_limits import ShearLimited
from .staged_springs import MECHANICS, Constants
from .static_load import Loaded, dead_load_check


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


class StagedMember(Loaded, ShearLimited):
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
    softening: Any = 0.0
    """The stiffness in N/m that an axial load takes away."""
    dead_load: Any = 0.0
    """A static pressure in Pa, in the direction of the load."""

    _load_share: Any = 0.0  # of the reactions. The rest follows the resistance
    _collapse_is_damage = True

    @property
    def mechanics(self) -> Mechanics:
        elastic, between, plastic = self.equivalent_masses
        jumps = bool(np.any(elastic != between) or np.any(between != plastic))
        return variant(MECHANICS, jumps=jumps, preloaded=bool(np.any(self.dead_load)), force=self._limited_force)

    @property
    def hardening_branch(self) -> tuple[Any, Any]:
        """The slope in N/m once the mechanism has formed, and the displacement in m for which it lasts."""
        return 0.0, 0.0

    @property
    def weaker_in_rebound(self) -> Any:
        return self.rebound_ratio < 1

    @property
    def period(self) -> Values:
        stiffness = self.stages.elastic_stiffness
        return 2 * np.pi * np.sqrt(self.equivalent_masses[0] / np.maximum(stiffness - self.softening, 1e-3 * stiffness))

    @property
    def yield_displacement(self) -> Values:
        return self.stages.bilinear().displacements[0]

    @cached_property
    def _corners(self) -> list[tuple[Values, Values]]:
        """The displacement and the resistance at each corner of the curve."""
        stages, (slope, length) = self.stages, self.hardening_branch
        first, second = stages.displacements
        return [
            (first, stages.first_yield),
            (second, stages.ultimate),
            (second + length, stages.ultimate + slope * length),
        ]

    def static_checks(self) -> Iterator[Check]:
        if np.any(self.softening):
            message = "axial_load takes all the member's stiffness, so it buckles."
            yield Check("axial_load", ~(self.softening >= self.stages.elastic_stiffness), message)
        if np.any(self.dead_load):
            scale = np.where(self.dead_load < 0, self.rebound_ratio, 1.0)
            most = scale * reduce(np.maximum, [r - self.softening * u for u, r in self._corners]) / self.loaded_area
            yield dead_load_check(self.dead_load, most)

    @property
    def failure_displacements(self) -> tuple[Any, Any]:
        """Collapse, where an axial load leaves no net resistance."""
        collapse = np.inf
        if np.any(self.softening):  # the curve bends one way, so of its straight lines the first to cross counts
            slopes = (self.stages.second_stiffness, self.hardening_branch[0], 0.0)
            with np.errstate(all="ignore"):
                for (u, r), slope in zip(self._corners, slopes, strict=True):
                    crossing = np.where(self.softening > slope, (r - slope * u) / (self.softening - slope), np.inf)
                    collapse = np.minimum(collapse, crossing)
        return collapse if self._stands.all() else np.where(self._stands, collapse, 0.0), np.inf

    def constants(self) -> Constants:
        stages, slope = self.stages, self.hardening_branch[0]
        elastic, between, plastic = self.equivalent_masses
        reach1, reach2, reach3 = (u for u, _ in self._corners)
        return Constants(
            stiffness1=stages.elastic_stiffness - stages.second_stiffness,
            stiffness2=stages.second_stiffness - slope,
            stiffness3=slope,
            reach1=reach1,
            reach2=reach2,
            reach3=reach3,
            rebound=self.rebound_ratio,
            softening=self.softening,
            damping=2 * self.damping * np.sqrt(stages.elastic_stiffness * elastic),
            area=self.loaded_area,
            static_load=self.dead_load * self.loaded_area,
            load_share=self._load_share,
            inverse_elastic_mass=1 / elastic,
            inverse_yielding_mass=1 / between,
            inverse_plastic_mass=1 / plastic,
        )

    def properties(self) -> dict[str, Quantity]:
        found = super().properties()
        if np.any(self.softening):
            found["collapse_displacement"] = Quantity(self.failure_displacements[0], "m", "displacement at collapse")
        return found

    def outputs(self, steps: Mapping[str, Values]) -> dict[str, Quantity]:
        found = {"resistance": Quantity(steps["resistance"], "N", "resistance")}
        for name, strength in self.shear_strengths.items():
            meaning = f"peak {name.replace('_', ' ')} over its capacity"
            found[f"{name}_ratio"] = Quantity(steps["shear_load"].max() / strength, "", meaning)
        return found
