"""The two ends of a pressure-impulse curve."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..loads.load import Load
from ..parameters import Values

if TYPE_CHECKING:
    from ..base.member import Member


def energy_balance(member: Member, limit: Values, points: int) -> tuple[Values, Values]:
    """The step pressure and the impulse that supply the energy of a slow push to `limit`, by the midpoint rule."""
    reach = np.where(np.isfinite(limit[:, 0]), limit[:, 0], limit[:, 1])
    reach = np.broadcast_to(reach, max(len(reach), member.size))
    pressure, mobility = member.system(limit).static_pressure(reach[:, None] * (np.arange(points) + 0.5) / points)
    mean = pressure.mean(axis=1)
    return mean, np.sqrt(2 * mean * reach / mobility[:, 0])


def knees(member: Member, load: Load) -> Values:
    """The duration at which the energy asymptotes cross, as (sample, level)."""
    ends = [energy_balance(member, limit, 8) for limit in member.limits().values()]
    return np.stack([impulse / pressure / load.fullness for pressure, impulse in ends], axis=1)


def pulse_asymptotes(member: Member, load: Load) -> tuple[Values, Values]:
    """The pressure and the impulse that the curves of this pulse tend to, each (sample, level).

    They are found from the motion itself, so they hold with damping, rate effects, instability, rise time and suction,
    where an energy balance does not. The impulse is NaN if there is no limit, as when suction cancels it.
    """
    knee, profile = knees(member, load), load.profile()
    short = knee.min(axis=1, keepdims=True) * np.array([1e-6, 1e-5])
    impulses = member.capacities(short, load) * short[:, None] * load.fullness[:, None, None]
    impulse = np.where(np.isclose(impulses[..., 0], impulses[..., 1], rtol=0.01, atol=0), impulses[..., 0], np.nan)

    rebounds = profile.has_suction.any() or np.any(member.weaker_in_rebound)
    gradual = profile.falling_from.any()
    if gradual and not rebounds and member.mechanics.degrees_of_freedom == 1:
        # A rise that scales with the duration ends as a static load.
        return _static_capacities(member), impulse
    # A pulse that must be followed to its end cannot be made as long as one that is decided in the first swing.
    followed = (profile.has_suction & np.isinf(profile.mild_from)).any() or np.any(member.weaker_in_rebound)
    factor = 1e3 if gradual or followed or (rebounds and member.mechanics.degrees_of_freedom == 2) else 1e7
    long = [member.capacities(knee[:, [i]] * factor, load, [level]) for i, level in enumerate(member.limits())]
    return np.concatenate(long, axis=1)[..., 0], impulse


def _static_capacities(member: Member) -> Values:
    fractions = np.linspace(0.0, 1.0, 513)[1:]
    pushes = [
        (limit, np.broadcast_to(limit[:, :1], (member.size, 1)) * fractions) for limit in member.limits().values()
    ]
    static = [member.system(limit).static_pressure(path)[0].max(axis=1) for limit, path in pushes]
    return np.stack(static, axis=1) * member.model_error[:, None]
