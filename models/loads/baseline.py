"""The level that a pressure record rests on, which for overpressure is zero. The margins here are our own."""

from typing import NamedTuple

import numpy as np

from ..parameters import Values
from .record_analysis import positive_impulse

_IMPULSE_TOLERANCE = 0.02  # the change in the positive impulse from which an offset is reported
_ARRIVAL = 0.1  # of the rise from the first reading to the peak
_MAX_SHIFT = 0.3  # of that rise: a level above it is a load that is held
_TAILS = (0.25, 0.1)  # shares of the time after the peak in which to look for a level
_MAX_DRIFT = 1.2  # the relative change of a level over the time after the peak. A decaying tail changes faster
_MAX_SCATTER = 0.3  # of a level: the most by which the means of its parts may stray from a straight line
_PARTS = 8


class Baseline(NamedTuple):
    before: float
    after: float
    """In Pa: up to the peak, and from the peak on."""
    impulse: float
    """Of the positive phase measured from them, in Pa s."""


def find_baseline(time: Values, pressure: Values) -> Baseline | None:
    """The record's baseline, if it is not zero and that changes the impulse."""
    top = int(pressure.argmax())
    before = _level_before(time, pressure, top)
    if before is None:
        before = after = _level_after(time[top:], pressure[top:])
    else:
        shift = _level_after(time[top:], pressure[top:] - before)
        after = before + shift if shift < _MAX_SHIFT * (pressure[top] - before) else before
    if before == after == 0 or np.isclose(after, pressure[top]):
        return None

    def above(before: float, after: float) -> Baseline:
        level = np.where(np.arange(len(time)) < top, before, after)
        return Baseline(before, after, positive_impulse(time, pressure - level))

    def differ(one: Baseline, other: Baseline) -> bool:
        return abs(one.impulse - other.impulse) > _IMPULSE_TOLERANCE * min(one.impulse, other.impulse)

    shifted, constant = above(before, after), above(before, before)
    found = shifted if differ(shifted, constant) else constant
    return found if differ(found, above(0.0, 0.0)) else None


def _level_before(time: Values, pressure: Values, top: int) -> float | None:
    """The level of the lead-in, or None if the record starts within the pulse."""
    last = pressure[-max(1, len(pressure) // 50) :].mean()
    if not top or pressure[top] - pressure[0] < pressure[0] - last:
        return None
    arrival = int(np.argmax(pressure > pressure[0] + _ARRIVAL * (pressure[top] - pressure[0])))
    if (np.diff(pressure[:arrival]) >= 0).all():
        level = float(pressure[0])
    else:
        level = _level(time[: arrival // 2 + 1], pressure[: arrival // 2 + 1], _MAX_DRIFT * _TAILS[0])
    return level if abs(last - level) < abs(last) else 0.0  # what is gone at the end was a load


def _level_after(time: Values, pressure: Values) -> float:
    for share in _TAILS:
        start = time[-1] - share * (time[-1] - time[0])
        tail = np.append(start, time[time > start])
        if level := _level(tail, np.interp(tail, time, pressure), _MAX_DRIFT * share):
            return level
    return 0.0


def _level(time: Values, pressure: Values, drift: float) -> float:
    """The mean of a stretch if it stands out of the noise and changes by less than `drift` of itself. Else zero."""
    even = np.interp(np.linspace(time[0], time[-1], _PARTS * len(time)), time, pressure)
    means, middles = even.reshape(_PARTS, -1).mean(axis=1), (np.arange(_PARTS) + 0.5) / _PARTS - 0.5
    change, level = np.polyfit(middles, means, 1)
    scatter = np.std(means - change * middles)
    steady = scatter < _MAX_SCATTER * abs(level) and abs(change) < drift * abs(level) + 3 * scatter
    return float(level) if steady else 0.0
