"""What a pressure record amounts to: its positive phase, and a condensed profile for runs by the thousand."""

from typing import NamedTuple

import numpy as np

from ..numerics import cumulative_integral
from ..parameters import Values
from .profile import Profile
from .thinning import RIPPLE, Thinning

_WINDOW = 0.02  # of the positive phase
_CORE = 0.005  # the share of the impulse at each end of the positive phase in which noise may cross zero


class Record(NamedTuple):
    """SI values, with profiles for a unit peak and a unit duration."""

    peak: float
    impulse: float
    duration: float
    negative_impulse: float
    whole: Profile
    condensed: Profile


def positive_impulse(time: Values, pressure: Values) -> float:
    (_, before), (_, after) = _positive_phase(time, pressure, cumulative_integral(pressure, time))
    return after - before


def analyse(time: Values, pressure: Values) -> Record:
    running = cumulative_integral(pressure, time)
    peak = pressure.max()
    (start, before), (end, after) = _positive_phase(time, pressure, running)
    duration, impulse = end - start, after - before
    if not (duration > 0 and impulse > 0):
        return Record(peak, 0.0, 0.0, 0.0, Profile.none(), Profile.none())
    t, p = (time - time[0]) / duration, pressure / peak
    # The median second difference sees noise, but not the few corners of the signal.
    noise = 1.4826 * np.median(np.abs(np.diff(p, 2))) / 6**0.5 if len(p) > 200 else 0.0
    return Record(
        peak,
        impulse,
        duration,
        max(after - running[time >= end].min(), 0.0),
        Profile(Profile.through(t[None], p[None]).pieces, RIPPLE),
        Thinning(t, p, noise, impulse / (peak * duration)).outline(),
    )


def _positive_phase(time: Values, pressure: Values, running: Values) -> list[tuple[float, float]]:
    """The time and the running impulse at the start and the end of the phase that holds the peak.

    It is the greatest rise of the running impulse, so a dip below zero between two reflections does not end it. From
    its core it is taken out to the nearest crossings of zero, so noise in the lead-in does not lengthen it.
    """
    top = int(pressure.argmax())
    low, high = int(running[: top + 1].argmin()), top + int(running[top:].argmax())
    margin = _CORE * (running[high] - running[low])
    first = np.flatnonzero(running[: top + 1] <= running[low] + margin)[-1]
    last = top + np.flatnonzero(running[top:] >= running[high] - margin)[0]
    # Noise crosses zero early in a long tail, so go on until the pressure is gone on average over a short window.
    ahead = np.interp(time[last:] + _WINDOW * (time[last] - time[first]), time, running)
    gone = np.flatnonzero((ahead <= running[last:]) & (pressure[last:] <= 0))
    last += gone[0] if gone.size else 0

    def crossing(outside: int, inside: int) -> tuple[float, float]:
        share = pressure[outside] / (pressure[outside] - pressure[inside]) if pressure[inside] > 0 else 0.0
        step = share * (time[inside] - time[outside])
        return time[outside] + step, running[outside] + step * pressure[outside] / 2

    before, after = np.flatnonzero(pressure[: first + 1] <= 0), last + np.flatnonzero(pressure[last:] <= 0)
    start = crossing(before[-1], before[-1] + 1) if before.size else (time[0], 0.0)
    end = crossing(after[0], after[0] - 1) if after.size else (time[-1], running[-1])
    return [start, end]
