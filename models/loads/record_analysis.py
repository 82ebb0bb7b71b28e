"""What a pressure record amounts to: its positive phase, and a condensed profile for runs by the thousand."""

import heapq
from typing import NamedTuple

import numpy as np

from ..numerics import cumulative_integral
from ..parameters import Values
from .profile import Profile

_PRESSURE_ERROR = 2e-4  # of the peak
_IMPULSE_ERROR = 3e-4  # of the positive impulse
_RIPPLE = 2 * _PRESSURE_ERROR  # not the noise: a long, low second phase can hide in that, and still govern
_MAX_PIECES = 2000
_NOISE_SIGMAS = 6.0  # standard deviations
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
        Profile(Profile.through(t[None], p[None]).pieces, _RIPPLE),
        _condensed(t, p, noise, impulse / (peak * duration)),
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


class _Line(NamedTuple):
    rank: float  # minus its error over what is allowed, so that the heap gives the worst
    first: int
    last: int
    split: int
    start: float
    end: float


def _condensed(t: Values, p: Values, noise: float, impulse: float) -> Profile:
    """Straight pieces that each keep the impulse of their stretch and its centroid, split where they err most.

    A spike, however short, errs in pressure and so gets pieces of its own.
    """
    allowed = max(_PRESSURE_ERROR, _NOISE_SIGMAS * noise), _IMPULSE_ERROR * impulse
    lines = [_line(t, p, 0, len(t) - 1, allowed)]
    while lines[0].rank < -1 and len(lines) < _MAX_PIECES:
        worst = heapq.heappop(lines)
        heapq.heappush(lines, _line(t, p, worst.first, worst.split, allowed))
        heapq.heappush(lines, _line(t, p, worst.split, worst.last, allowed))
    _, first, last, _, start, end = np.array(sorted(lines, key=lambda line: line.first)).T
    # A lead-in or a tail that cannot be told from zero is left out.
    noise_floor = np.maximum(1e-7, 2 * _NOISE_SIGMAS * noise / np.sqrt(last - first))
    significant = np.flatnonzero(np.maximum(abs(start), abs(end)) > noise_floor)
    kept = slice(significant[0], significant[-1] + 1) if significant.size else slice(None)
    pieces = np.column_stack([t[last.astype(int)] - t[first.astype(int)], start, end - start, 0 * end, 0 * end])
    return Profile(pieces[None, kept], _RIPPLE)


def _line(t: Values, p: Values, first: int, last: int, allowed: tuple[float, float]) -> _Line:
    length, y = t[last] - t[first], p[first : last + 1]
    if last - first == 1 or length == 0:
        return _Line(0.0, first, last, first, y[0], y[-1])
    s = (t[first : last + 1] - t[first]) / length
    ds, y0, y1 = np.diff(s), y[:-1], y[1:]
    mean = np.sum(ds * (y0 + y1)) / 2
    moment = np.sum(ds * (s[:-1] * (y0 + y1) / 2 + ds * (y0 + 2 * y1) / 6))
    start, end = 4 * mean - 6 * moment, 6 * moment - 2 * mean
    residual = y - start - (end - start) * s
    impulse_error = np.abs(cumulative_integral(residual, s)).max() * length
    error = max(np.abs(residual).max() / allowed[0], impulse_error / allowed[1])
    # Split at the corner furthest from the chord, but not so near an end that a long stretch barely shrinks.
    edge = max(1, (last - first) // 8)
    from_chord = np.abs(y - y[0] - (y[-1] - y[0]) * s)[edge : len(y) - edge]
    return _Line(-error, first, last, first + edge + int(from_chord.argmax()), start, end)
