"""Members under impact. Their capacity is a velocity, swept over the striker's mass."""

from typing import Any

import numpy as np

from ..loads.impact import Impact
from ..loads.load import Axis, Load
from ..parameters import Values
from .member import Member

_HEAVY = np.array([[1e3, 1e4]])  # times the heaviest striker of the default sweep


class ImpactMember(Member):
    """A member struck by a rigid mass. Its `mechanics` need a `strike`. Its `period` is with a typical striker."""

    default_load = Impact

    striker_masses: Any
    """The lightest and the heaviest striker of the default sweep, in kg. Their geometric mean is the typical one."""

    def sweep_range(self, load: Load) -> tuple[float, float]:
        low, high = (float(np.median(mass)) for mass in self.striker_masses)
        return low, high

    def _capacities(self, sweep: Values, load: Load, limit: Values) -> Values:
        low, high = self.striker_masses
        elastic = 2 * np.pi * limit.min(axis=1) / self.period * (low * high) ** 0.25
        return self.system(limit).capacities(load.profile(), sweep, limit, 0.5 * elastic[:, None] / np.sqrt(sweep))

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        """The kinetic energy that a very heavy striker needs. NaN where it has no limit, as with rate effects."""
        masses = np.reshape(self.striker_masses[1], (-1, 1)) * _HEAVY
        energy = load.diagram.dose_of(self.capacities(masses, load), masses[:, None], 1.0)
        return {
            load.diagram.dose: np.where(np.isclose(energy[..., 0], energy[..., 1], 2e-3, 0), energy[..., 1], np.nan)
        }

    def tails(self, load: Load) -> None:
        return None
