"""Whether the rest of a load can still matter, once a member stands at a peak.

From its peak the member unloads elastically. Under the pressure p1 of that moment it would swing between its peak
resistance R1 and 2 p1 - R1 for ever. A later change of pressure adds its static effect p - p1, and a vibration that
Duhamel's integral bounds by the jumps of the load plus its changes of slope over the natural frequency. If the sum
stays between -2 p1 and zero, the resistance stays within R1 in both directions, and the peak is final. A load that has
only fallen cannot raise the peak, whatever vibration it leaves.
"""

import math
from typing import Any

from .compiler import compiled

_SOFTER = 1.5  # the member may vibrate this much more slowly than at its `period`
_NEGLIGIBLE = 2e-4  # of the peak pressure


@compiled
def is_settled(pieces: Any, piece: int, s: float, periods: float) -> bool:
    """The peak is at `s` within this `piece` of a `Profile`, whose unit duration lasts so many natural `periods`."""
    per_frequency = _SOFTER / (2.0 * math.pi * periods)
    at_peak = pieces[piece, 1] + s * (pieces[piece, 2] + s * (pieces[piece, 3] + s * pieces[piece, 4]))
    pressure, slope, vibration, rises = at_peak, 0.0, 0.0, 0.0
    for i in range(piece, len(pieces)):
        length, c0, c1, c2, c3 = pieces[i, 0], pieces[i, 1], pieces[i, 2], pieces[i, 3], pieces[i, 4]
        if not length > 0.0:
            continue
        start, end = at_peak if i == piece else c0, c0 + c1 + c2 + c3
        bending = abs(c1 / length - slope) + max(abs(2.0 * c2), abs(2.0 * c2 + 6.0 * c3)) / length
        vibration += abs(start - pressure) + per_frequency * bending
        rises += max(start - pressure, 0.0) + max(end - start, 0.0)
        if (rises > _NEGLIGIBLE and max(start, end) + vibration > at_peak) or min(start, end) - vibration < -at_peak:
            return False
        pressure, slope = end, (c1 + 2.0 * c2 + 3.0 * c3) / length
    return vibration + abs(pressure) + per_frequency * abs(slope) <= at_peak  # once the load has ended
