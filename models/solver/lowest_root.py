"""The lowest load that reaches a limit, where the peak does not always rise with the load.

A root search finds some load that just reaches the limit. A smaller one may reach it too: yielding under the first push
can eat into the rebound, or put the member out of step with a second push. So the loads below the root are scanned, and
the top of each hump in the response is sought. Loads are logarithms throughout.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..parameters import Values

Cases = NDArray[np.intp]
Response = Callable[[Cases, Values], Values]
"""``response(cases, intensities)``: the peak over its limit, for each of the numbered cases."""

FULL_DEPTH = float(np.log(4.0))
"""How far the scan goes below the lowest load that is known to reach the limit."""

_COARSE_STEPS, _EVEN_STEPS, _FINE_STEPS = (0.015, 0.08), (0.015, 0.015), (0.004, 0.01)  # the shortest and the longest
_FINE_DEPTH = 0.2
_FAR_SHORT = 0.25  # of the limit: no load below one that gives so low a peak reaches it
_NOISE = 1e-3  # of a peak
_LINEAR = 2e-3  # the slope on log axes is this near 1
_STEEPEST = 2.0  # a step leaves room for a hump with this slope on log axes
_LOWEST_HUMP = 0.6  # of the limit: a lower hump is not searched
_HUMP_STEPS, _HALVINGS = 10, 13
_GOLDEN = (3 - 5**0.5) / 2


class _Ends(NamedTuple):
    """The scan of each case ends this far below its lowest crossing, or at a peak this low."""

    depth: Values
    height: Values


class _Humps(NamedTuple):
    """Three loads of each case, of which the middle one gives the highest peak."""

    cases: Cases
    left: Values
    middle: Values
    right: Values
    height: Values


def first_crossing(response: Response, roots: Values, depth: Values, softens_at: Values) -> Values:
    """The lowest intensity that reaches the limit, down to `depth` below each of the `roots`. NaN if a run fails.

    A member that softens can snap through, so a low peak says little of the next, and all its steps are short.
    `softens_at` is the share of the limit at which it starts to, or infinite.
    """
    failed = np.zeros(len(roots), dtype=bool)

    def peak(cases: Cases, loads: Values) -> Values:
        found = response(cases, np.exp(loads))
        failed[cases[np.isnan(found)]] = True
        return found

    start = np.log(roots)
    below, above = start.copy(), start.copy()  # the bracket of the lowest crossing so far
    cases, softens = np.arange(len(roots)), np.isfinite(softens_at)
    ends, fine_ends = (_Ends(d, np.minimum(softens_at, _FAR_SHORT)) for d in (depth, np.minimum(depth, _FINE_DEPTH)))
    wavy = np.append(
        _scan(peak, cases[~softens], below, above, ends, _COARSE_STEPS),
        _scan(peak, cases[softens], below, above, ends, _EVEN_STEPS),
    )
    # A response that has fallen under a greater load once can have narrower humps too.
    _scan(peak, wavy, below, above, fine_ends, _FINE_STEPS)

    lower = np.flatnonzero(above < start)
    for _ in range(_HALVINGS if lower.size else 0):
        middle = (below[lower] + above[lower]) / 2
        reached = peak(lower, middle) >= 1
        below[lower[~reached]], above[lower[reached]] = middle[~reached], middle[reached]
    return np.where(failed, np.nan, np.where(above < start, np.exp(above), roots))


def _scan(peak: Response, cases: Cases, below: Values, above: Values, ends: _Ends, steps: tuple[float, float]) -> Cases:
    """Step down from each case's bracket, and move it to any lower crossing. Return the cases that are wavy."""
    if not cases.size:
        return cases
    (shortest, longest), floor = steps, above - 4 * FULL_DEPTH
    load, height = above[cases], np.ones(len(cases))
    last_load, last_height = load, np.full(len(cases), np.inf)
    passed, wavy, linear = [], np.zeros(len(above), dtype=bool), np.zeros(len(cases), dtype=bool)
    while cases.size:
        with np.errstate(divide="ignore"):
            step = np.clip(-np.log(height) / _STEEPEST, shortest, longest)
        next_load = load - np.where(height > 1, (shortest + longest) / 2, step)
        next_height = peak(cases, next_load)

        reached = next_height >= 1
        just_short = ~reached & (above[cases] == load)
        above[cases[reached]], below[cases[just_short]] = next_load[reached], next_load[just_short]
        is_hump = (height > np.maximum(next_height, last_height)) & (height < 1)
        passed.append([column[is_hump] for column in (cases, next_load, load, last_load, height)])

        # Where less load gives a higher peak, the scan is on the flank of a hump, and goes on over its top.
        climbing = next_height > height * (1 + _NOISE)
        wavy[cases[climbing | reached]] = True
        # Where the peak is in proportion to the load, the member is elastic, and so under every smaller load too.
        with np.errstate(divide="ignore", invalid="ignore"):
            was_linear, linear = linear, np.abs(np.log(next_height / height) / (next_load - load) - 1) < _LINEAR
        unfinished = ((next_load > above[cases] - ends.depth[cases]) & (next_height > ends.height[cases])) | climbing
        going = np.flatnonzero(
            unfinished & ~(linear & was_linear) & (next_load > floor[cases]) & ~np.isnan(next_height)
        )
        cases, last_load, last_height = cases[going], load[going], height[going]
        load, height, linear = next_load[going], next_height[going], linear[going]
    _climb(peak, _Humps(*map(np.concatenate, zip(*passed, strict=True))), below, above)
    return np.flatnonzero(wavy)


def _climb(peak: Response, humps: _Humps, below: Values, above: Values) -> None:
    """Seek the top of each hump by golden sections. Where one reaches the limit, move the bracket down to it."""
    keep = (humps.middle < above[humps.cases]) & (humps.height > _LOWEST_HUMP)
    for _ in range(_HUMP_STEPS):
        cases, left, middle, right, height = _Humps._make(column[keep] for column in humps)
        if not cases.size:
            return
        to_left = middle - left > right - middle
        trial = middle + _GOLDEN * (np.where(to_left, left, right) - middle)
        found = peak(cases, trial)
        for i in np.flatnonzero(found >= 1):  # a case can have several humps
            if trial[i] < above[cases[i]]:
                below[cases[i]], above[cases[i]] = left[i], trial[i]
        higher = found > height
        outer = np.where(higher, middle, trial)
        left, right = np.where(higher != to_left, outer, left), np.where(higher == to_left, outer, right)
        humps = _Humps(cases, left, np.where(higher, trial, middle), right, np.maximum(found, height))
        # Give up on a hump once even a steep rise within its bracket would leave it short.
        keep = (found < 1) & (humps.height * np.exp(2 * _STEEPEST * (right - left)) >= 1)
