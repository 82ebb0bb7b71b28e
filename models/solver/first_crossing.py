"""The lowest load that reaches a limit, where the peak does not always rise with the load."""

import numpy as np
from numpy.typing import NDArray

from ..declaration import Values
from ..loads.profile import Profile
from .system import System

_SHARES = np.linspace(0.6, 1.0, 41)  # of the known root
_HALVINGS = 8


def first_crossing(system: System, profile: Profile, sweep: Values, limit: Values, roots: Values) -> Values:
    """Scan below `roots` (sample, point) in steps of 1 %, and return a lower intensity wherever one reaches `limit`."""
    size, lowest = len(roots), roots.copy()

    def reaches(intensity: Values, point: int) -> NDArray[np.bool_]:
        high, low, second = system.peaks(profile, intensity, sweep[:, point], limit, size)
        return (np.maximum(high, -low) >= limit[:, 0]) | (second >= limit[:, 1])

    for point, root in enumerate(np.nan_to_num(roots.T, nan=1.0)):
        reached = np.array([reaches(share * root, point) for share in _SHARES[:-1]])
        lower = reached.any(axis=0) & np.isfinite(roots[:, point])
        if lower.any():
            first = reached.argmax(axis=0)
            above = _SHARES[first] * root
            below = np.where(first > 0, _SHARES[first - 1] * root, 0.0)
            for _ in range(_HALVINGS):
                middle = (below + above) / 2
                hit = reaches(middle, point)
                below, above = np.where(hit, below, middle), np.where(hit, middle, above)
            lowest[lower, point] = above[lower]
    return lowest
