"""What to tell the user where a result is missing."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .loads.load import Load
from .parameters import Values
from .solver.drivers import MOST_CYCLES, MOST_STEPS

if TYPE_CHECKING:
    from .base.member import Member

_LONG = 1000  # natural periods: a run that lasts this long can use up the solver's steps


def unsolved(member: Member, load: Load, results: Values, sweep: Values) -> list[str]:
    """A warning with the likely cause, if any of `results` (sample, ...) is NaN. `sweep` broadcasts against them."""
    missing = np.isnan(results)
    if not missing.any():
        return []
    cause = "An input or a damage limit is probably far from any real one: check their values and units."
    if not member.mechanics:
        cause = "The model gave no usable number there. Check the values and units of its inputs."
    elif load.diagram.sweep.unit == "s":
        period = np.reshape(member.period, (-1, *[1] * (results.ndim - 1)))
        cycles = np.broadcast_to(sweep / period, results.shape)[missing].max()
        if _LONG < cycles < np.inf:
            cause = (
                f"The load lasts up to {cycles:.2g} natural periods, and the solver follows at most {MOST_CYCLES:,} "
                f"periods or {MOST_STEPS:,} steps. Check the units, or use shorter durations."
            )
    return [f"The solver failed for {missing.sum():,} of {missing.size:,} values, which are missing (NaN). {cause}"]
