"""A record as few straight pieces, each of which keeps the impulse of its stretch and the centroid of that."""

import heapq
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..numerics import cumulative_integral
from ..parameters import Values
from .profile import RESOLUTION_STEP, SMALL_PUSH, Profile

_PRESSURE_ERROR = 2e-4  # of the peak
_IMPULSE_ERROR = 3e-4  # of the positive impulse
RIPPLE = 2 * _PRESSURE_ERROR  # not the noise: a long, low second phase can hide in that, and still govern
_MAX_PIECES = 2000
_NOISE_SIGMAS = 6.0  # standard deviations
_WALK_SIGMAS = 1.0  # of the impulse of the noise. About its own line it strays a third as far
_PIECES_PER_PERIOD = 4
_HIGH = 0.9  # of the peak
_BEFORE, _AFTER = 30.0, 2.0  # natural periods: noise is kept for at least so long, around the pushes of the load


class _Line(NamedTuple):
    rank: float  # minus its error over what is allowed, so that the heap gives the worst
    first: int
    last: int
    split: int
    start: float
    end: float


class Thinning:
    """Thins times `t` and pressures `p`, for a unit duration and a unit peak, with this `noise` and `impulse`."""

    def __init__(self, t: Values, p: Values, noise: float, impulse: float) -> None:
        self._t, self._p, self._noise, self._thinned = t, p, noise, {}
        self._allowed = max(_PRESSURE_ERROR, _NOISE_SIGMAS * noise), _IMPULSE_ERROR * impulse
        # Split where they err most. A spike, however short, errs in pressure and so gets pieces of its own.
        lines = [self._line(0, len(t) - 1)]
        while lines[0].rank < -1 and len(lines) < _MAX_PIECES:
            worst = heapq.heappop(lines)
            heapq.heappush(lines, self._line(worst.first, worst.split))
            heapq.heappush(lines, self._line(worst.split, worst.last))
        self._lines = sorted(lines, key=lambda line: line.first)

    def outline(self) -> Profile:
        """The pulse itself, with no lead-in or tail that cannot be told from zero."""
        return Profile(self._pieces(self._lines, self._noise), RIPPLE, noise=self._noise, thinned=self.thinned)

    def thinned(self, periods: float) -> Profile:
        """The whole record for a duration of up to so many natural periods, with the noise that the member feels."""
        if periods not in self._thinned:
            t, rows = self._t, {line.first for line in self._lines} | {len(self._t) - 1}
            if self._noise > _PRESSURE_ERROR:
                (first, last), period = self._pushes(), RESOLUTION_STEP / periods
                start, end = max(first - _BEFORE * period, 0.0), min(last + _AFTER * period, t[-1])
                count = int(min((end - start) * periods * _PIECES_PER_PERIOD, _MAX_PIECES))
                rows |= set(np.searchsorted(t, np.linspace(start, end, count + 2)).tolist())
            lines = [self._line(first, last) for first, last in pairwise(sorted(rows))]
            self._thinned[periods] = Profile(self._pieces(lines, 0.0), RIPPLE, noise=self._noise)
        return self._thinned[periods]

    def _pushes(self) -> tuple[float, float]:
        """The times between which the load is near its peak, or pushes again."""
        _, first, last, _, start, end = np.array(self._lines).T
        upper, lower = np.maximum(start, end), np.minimum(start, end)
        past_peak = np.arange(len(upper)) > upper.argmax()
        least_before = np.minimum.accumulate(np.where(past_peak, np.append(np.inf, lower[:-1]), np.inf))
        again = upper > np.maximum(least_before, 0.0) + SMALL_PUSH + self._allowed[0]
        pushing = np.flatnonzero((upper >= _HIGH * upper.max()) | again)
        return self._t[int(first[pushing[0]])], self._t[int(last[pushing[-1]])]

    def _pieces(self, lines: list[_Line], noise: float) -> Values:
        """Those between the first and the last that stand out from this noise."""
        _, first, last, _, start, end = np.array(lines).T
        noise_floor = np.maximum(1e-7, 2 * _NOISE_SIGMAS * noise / np.sqrt(last - first))
        significant = np.flatnonzero(np.maximum(abs(start), abs(end)) > noise_floor)
        kept = slice(significant[0], significant[-1] + 1) if significant.size else slice(None)
        lengths = self._t[last.astype(int)] - self._t[first.astype(int)]
        return np.column_stack([lengths, start, end - start, 0 * end, 0 * end])[None, kept]

    def _line(self, first: int, last: int) -> _Line:
        t, p, allowed = self._t, self._p, self._allowed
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
        of_noise = _WALK_SIGMAS * self._noise * length / np.sqrt(last - first)
        error = max(np.abs(residual).max() / allowed[0], impulse_error / max(allowed[1], of_noise))
        # Split at the corner furthest from the chord, but not so near an end that a long stretch barely shrinks.
        edge = max(1, (last - first) // 8)
        from_chord = np.abs(y - y[0] - (y[-1] - y[0]) * s)[edge : len(y) - edge]
        return _Line(-error, first, last, first + edge + int(from_chord.argmax()), start, end)
