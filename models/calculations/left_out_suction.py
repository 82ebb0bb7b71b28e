"""Whether the suction that a burst leaves out would govern a member."""

import numpy as np
from numpy.typing import NDArray

from ..cautions import Caution
from ..dynamics.solution import Solution
from ..loads.load import Load

_NOTABLY = 1.05  # times the peak without it


def suction_governs(solution: Solution, load: Load) -> NDArray[np.bool_]:
    """For each sample: whether the suction would take it notably further, in either direction."""
    pair = load.with_suction()
    if pair is None or not solution.dynamics.has_response:
        return np.zeros(1, dtype=bool)
    without, whole = (np.abs(solution.extremes(one)[:2]).max(axis=0) for one in pair)
    return whole > _NOTABLY * without


def suction_cautions(solution: Solution, load: Load, least_share: float = 0.0) -> list[Caution]:
    """A caution, if it governs in more than this share of the samples."""
    governs = suction_governs(solution, load)
    if governs.mean() <= least_share:
        return []
    which = "this member" if governs.all() else f"in {100 * governs.mean():.2g} % of the cases"
    return [suction_caution(load, which)]


def suction_caution(load: Load, which: str) -> Caution:
    pair = load.with_suction()
    if pair and pair[0] is load:
        how = f"would govern {which}: the swing outward would pass the peak that is given. Add suction = true"
    else:
        how = f"is not known at an angle or with clearing. Face-on it would govern {which}, so check that case too"
    return Caution("suction_left_out", f"The burst's suction is left out, and {how}.", "load")
