"""A one-way member under a constant compression, with one end free to move along its axis."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..parameters import Check, Parameter, Quantity, Values
from .one_way import OneWayMember
from .static_load import about

ASSUMPTIONS = (
    "The axial load is constant and central, and one end is free to move along the axis.",
    "The member collapses where the axial load leaves it no net resistance. That reaches every level.",
    "Buckling out of the plane of bending is unchecked.",
)
EULER = {"simple": np.pi**2, "propped": 20.19, "fixed": 4 * np.pi**2, "cantilever": np.pi**2 / 4}
"""The buckling load, in EI / L²."""

_CHECKED_SHARE = 0.3  # of the Euler load: as far as the comparisons go


def p_delta(support: str, loading: str) -> float:
    """The resistance that an axial load P takes, in P u / L, by virtual work on the mechanism."""
    return (2.0 if support == "cantilever" else 8.0) / (2.0 if loading == "point" else 1.0)


def standing_checks(axial_load: Values, squash_load: Values, euler_load: Values, unit: str) -> Iterator[Check]:
    for name, load in (("squash", squash_load), ("Euler", euler_load)):
        message = f"axial_load is at or above the {name} load{about(load, unit)}, so the member cannot stand."
        yield Check("axial_load", axial_load < load, message)


def slenderness_check(share_of_euler_load: Values) -> Check:
    return Check(
        "slenderness",
        share_of_euler_load <= _CHECKED_SHARE,
        f"The axial load is above {_CHECKED_SHARE:g} of the Euler load, beyond the cases that the model was checked "
        "on, and its capacity may be overstated. Use a stiffer section.",
    )


class Column(OneWayMember):
    """A subclass gives its `squash_load`, and its `bending` under the `carried_load`."""

    axial_load = Parameter("N", "Constant compression", at_least=0.0)

    squash_load: Any
    """A property: the axial load in N that the section can just carry."""

    @property
    def carried_load(self) -> Values:
        """The axial load, but short of the squash load, so that a member that cannot stand still has a section."""
        return np.minimum(self.axial_load, 0.999 * self.squash_load)

    @property
    def _euler_load(self) -> Values:
        return EULER[self.support] * self.bending.rigidity / self.span**2

    @property
    def softening(self) -> Values:
        return p_delta(self.support, self.loading) * self.axial_load / self.span

    def static_checks(self) -> Iterator[Check]:
        yield from standing_checks(self.axial_load, self.squash_load, self._euler_load, "kN")
        yield from super().static_checks()

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        yield slenderness_check(self.axial_load / self._euler_load)

    def properties(self) -> dict[str, Quantity]:
        return super().properties() | {
            "squash_load": Quantity(self.squash_load, "N", "squash load"),
            "euler_load": Quantity(self._euler_load, "N", "Euler load, in the plane of bending"),
        }
