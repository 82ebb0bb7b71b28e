"""A striker that sticks to a member for blast. The two share their momentum, and move on as one mass."""

from typing import Any, NamedTuple

import numpy as np

from ..definition.member_definition import failure_limit
from ..errors import InputError
from ..loads.load import Load
from ..parameters import Values
from ..solver.compiler import compiled
from ..solver.interpolation import LookupTable
from ..solver.mechanics import variant
from ..solver.system import System
from .time_stepping import Collision

_STRIKERS = (0.1, 100.0)  # the ends of the default sweep, in equivalent masses


@compiled
def _set_off(constants: Any, mass: float, velocity: float) -> tuple[float, tuple[float]]:
    return velocity, (0.0,)


class _Joined(NamedTuple):
    """Members with their strikers, one for each (point, sample)."""

    system: System
    share: Values  # of the striker's velocity that is left


class PlasticCollision(Collision[Any]):
    """A `Strikable` member under a striker."""

    @property
    def _masses(self) -> Any:
        return [factor * self.member.struck_mass for factor in _STRIKERS]

    def _joined(self, striker: Values) -> _Joined:
        """`striker` holds the masses as (point, sample)."""
        member = self.member

        def flat(values: Any) -> Any:
            return values if isinstance(values, LookupTable) else np.broadcast_to(values, striker.shape).ravel()

        constants, total = member.constants_with(striker), member.struck_mass + striker
        period = member.period * np.sqrt(total / member.struck_mass)
        mechanics = variant(member.mechanics, strike=_set_off)
        system = System(mechanics, constants._make(map(flat, constants)), flat(period), flat(member.weaker_in_rebound))
        return _Joined(system, flat(striker / total))

    def extremes(self, load: Load, intensity: Values, stop: Values, size: int) -> Values:
        system, share = self._joined(np.broadcast_to(load.sweep, (1, size)))
        return system.peaks(load.profile(), share * intensity, load.sweep, stop, size)

    def lowest_displacement(self, load: Load, intensity: Values, size: int) -> Values:
        raise InputError("A striker is taken to stick to the member, so its rebound cannot be compared with a test.")

    def capacities(self, sweep: Values, load: Load, limit: Values) -> Values:
        striker = np.broadcast_to(sweep, (len(limit), sweep.shape[1])).T
        system, share = self._joined(striker)
        pressure, inverse_mass, travel = self._push(limit, (np.arange(6) + 0.5) / 6)
        alone = np.sqrt(2 * pressure.mean(axis=1) * travel * inverse_mass)  # the velocity that the member alone needs
        estimate = np.tile(alone, len(striker)) * np.sqrt(1 - share)
        limits = np.tile(limit, (len(striker), 1))
        together = system.capacities(load.profile(), striker.reshape(-1, 1), limits, estimate[:, None])
        return (together[:, 0] / share).reshape(striker.shape).T

    def steps(self, load: Load, intensity: float) -> dict[str, Values]:
        system, share = self._joined(load.sweep[None])
        steps = system.history(load.history()[0], share[0] * intensity, load.sweep[0], failure_limit(self.member))
        return steps | {"striker_mass": load.sweep, "contact_force": -load.sweep * steps["a1"]}

    def peak_can_fall(self, load: Load) -> bool:
        return False

    def has_ripples(self, load: Load) -> bool:
        return False
