"""Shear as a way to fail: damage levels that limit it, and the modes that follow."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.member import Member
from ..definition.damage import CRITERIA
from ..definition.member_definition import LARGEST_ROTATION, failure_limit
from ..parameters import Parameter, Values

BENDING = "bending"
SHEARS = ("diagonal_shear", "direct_shear")


class ShearLimited(Member):
    """A member whose law tracks a `shear_load`: the static load in N that gives the same shear."""

    shear_strengths: Any = {}  # noqa: RUF012
    """A property: for "diagonal_shear" and "direct_shear", the static load in N that brings it to its capacity."""

    @property
    def _direct_shear_ends(self) -> Any:
        """The displacement in m beyond which the supports no longer carry their shear."""
        return np.inf

    @property
    def _limited_force(self) -> str | None:
        return "shear_load" if any(name in SHEARS for level in (self.damage or {}).values() for name in level) else None

    def _limits(self, shear: str) -> bool:
        """Whether every level limits this shear. It is then no reason to doubt a result."""
        return bool(self.damage) and all(shear in level for level in (self.damage or {}).values())

    def criteria(self) -> dict[str, Parameter]:
        return super().criteria() | {name: CRITERIA[name] for name in self.shear_strengths}

    def _limit(self, criteria: Mapping[str, Any]) -> Values:
        limit = self._bending_limit(criteria)
        for name in criteria.keys() & SHEARS:
            limit = np.minimum(limit, self._shear_limit(name, criteria[name]))
        return limit

    def _bending_limit(self, criteria: Mapping[str, Any]) -> Values:
        """A level that limits only shear still ends where any member has failed."""
        return super()._limit(criteria if criteria.keys() - SHEARS else {"rotation": LARGEST_ROTATION})

    def _shear_limit(self, name: str, ratio: Values) -> Values:
        displacement = self._direct_shear_ends if name == "direct_shear" else np.inf
        return np.stack(np.broadcast_arrays(displacement, ratio * self.shear_strengths[name]), axis=1)

    def failure_modes(self) -> dict[str, dict[str, Values]]:
        return {
            level: {BENDING: np.minimum(self._bending_limit(criteria), failure_limit(self))}
            | {name: self._shear_limit(name, criteria[name]) for name in SHEARS if name in criteria}
            for level, criteria in (self.damage or {}).items()
            if criteria.keys() & SHEARS
        }
