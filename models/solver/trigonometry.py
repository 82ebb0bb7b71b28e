"""An inverse trigonometric function for force laws, in arithmetic and selections alone so that it vectorises."""

import math

from .compiler import compiled

_SERIES = tuple((-1) ** n / (2 * n + 1) for n in range(12))
_TAN_EIGHTH = math.tan(math.pi / 8)


@compiled
def inclination(rise: float, run: float) -> float:
    """atan2(rise, run) for run >= 0, to 2e-11 rad. The arcsine of y is ``inclination(y, sqrt(1 - y * y))``."""
    low, high = min(abs(rise), run), max(abs(rise), run)
    far = low > _TAN_EIGHTH * high
    t = (low - high if far else low) / max(low + high if far else high, 1e-300)
    c, t2 = _SERIES, t * t
    t4 = t2 * t2
    even = c[0] + t4 * (c[2] + t4 * (c[4] + t4 * (c[6] + t4 * (c[8] + t4 * c[10]))))
    odd = c[1] + t4 * (c[3] + t4 * (c[5] + t4 * (c[7] + t4 * (c[9] + t4 * c[11]))))
    angle = t * (even + t2 * odd) + (math.pi / 4 if far else 0.0)
    angle = math.pi / 2 - angle if abs(rise) > run else angle
    return -angle if rise < 0.0 else angle
