"""The root search: an intensity of load that just takes a member to its limit.

Each lane walks one sample along the sweep. It starts from an estimate, corrected by what the previous two points of the
sweep needed, and closes in by a safeguarded secant on the logarithm of the intensity. The function it zeroes is
(G - 1) / (G + 1), where G is the peak over the limit: that is nearly straight at the root, and finite at collapse.
Where there can be several roots, `first_crossing` then looks for the lowest.
"""

import math
from typing import Any, NamedTuple

from .compiler import compiled, kernel
from .drivers import (
    MAX_STEPS,
    Batch,
    advance,
    begin,
    has_failed,
    load_constants,
    next_piece,
    rebounds,
    row,
    waiting_lanes,
)
from .lanes import LANES, MOTION, RUN, Motion, Run, load, store

_MARGIN = 1.02  # a run is cut short only this far past the limit, so G is exact near the root
_MAX_RUNS = 200
# The steps that one sample may take along a sweep. It leaves room for the costly curves of a pulse with suction.
_STEPS_PER_POINT, _MIN_BUDGET = 2e6, 6e7
_LONGEST_MOVE = math.log(8.0)
_BRACKET = 1e-5
_EXACT, _NEAR = 1e-5, 2.5e-4  # of the function that is zeroed
_SECANT_ERROR = 4e-6  # the error of a secant step goes as the product of its two values
_LAST_MOVE = 5e-4  # a step this short is taken without a run to confirm it
_PATIENCE, _STRIDE = 5.0, 0.03  # after so many runs with no bracket, each move is at least this long


class Search(NamedTuple):
    """One lane's search. Intensities are logarithms, relative to the estimate."""

    x: float  # being tried
    last_x: float
    last_y: float
    slope: float
    below: float  # the bracket
    above: float
    runs: float
    point: float  # along the sweep
    root: float  # at the previous point
    budget: float  # steps left for the rest of the sweep


@compiled
def _demand_ratio(m: Motion, limit1: float, limit2: float, one_swing: bool) -> float:
    """G: how far a run went towards its limit, which it reached if G >= 1."""
    if one_swing and m.speed > 0.0:
        # The energy to spare at the limit. Unlike the peak, it stays smooth where the member nears instability.
        spare = (0.5 * m.v1 * m.v1 - min(m.a1, 0.0) * (m.u1 - limit1)) / (m.speed * m.speed)
        spare += 0.05 * (min(m.high1 / limit1, _MARGIN) - 1.0)  # it must vanish at the limit alone
        if (spare >= 0.0) == (m.high1 >= limit1):
            return 1.0 + spare if spare >= 0.0 else 1.0 / (1.0 - spare)
    first, second = max(m.high1, -m.low1) / limit1, m.high2 / limit2
    if abs(m.u1) >= _MARGIN * limit1:  # cut short: take the peak that its present deceleration would give
        first = (abs(m.u1) + 0.5 * m.v1 * m.v1 / abs(m.a1)) / limit1 if m.u1 * m.a1 < 0.0 else math.inf
    if abs(m.u2) >= _MARGIN * limit2:
        second += (m.v2 / m.speed) ** 2
    return max(first, second)


@compiled
def _narrow(s: Search, ratio: float) -> tuple[Search, bool]:
    """Take in one run's result. Return the search with its next trial, and whether that is the root."""
    y = 1.0 - 2.0 / (ratio + 1.0)
    below, above = (s.x, s.above) if y < 0.0 else (s.below, s.x)
    secant = (y - s.last_y) / (s.x - s.last_x)
    slope = secant if s.runs > 0.0 and 0.02 < secant < math.inf else s.slope
    move = -y / slope
    converging = s.runs > 0.0 and abs(y) < _NEAR and abs(y * s.last_y) < _SECANT_ERROR and abs(move) < _LAST_MOVE
    found = abs(y) < _EXACT or converging
    x = s.x + max(-_LONGEST_MOVE, min(move, _LONGEST_MOVE))
    if above - below < math.inf:
        stalled = s.runs > 2.0 and abs(y) > 0.5 * abs(s.last_y) and s.runs % 2.0 == 1.0
        if not found and (stalled or not below < x < above):
            x = 0.5 * (below + above)
        found = found or above - below < _BRACKET
    elif s.runs > _PATIENCE and not found:  # stride over a hump that stops just short of the limit
        x = s.x + math.copysign(max(abs(x - s.x), _STRIDE), move)
    return Search(x, s.x, y, slope, below, above, s.runs + 1.0, s.point, s.root, s.budget), found


@compiled
def _start_search(point: int, start: float, slope: float, root: float, budget: float) -> Search:
    return Search(start, 0.0, 0.0, slope, -math.inf, math.inf, 0.0, float(point), root, budget)


@compiled
def _less_steps(s: Search, m: Motion) -> Search:
    """Pay for a run. One that ran out of steps takes all that is left, as the longer ones after it would do too."""
    cost = m.steps if m.steps <= MAX_STEPS else s.budget if m.steps < math.inf else 0.0
    return Search(s.x, s.last_x, s.last_y, s.slope, s.below, s.above, s.runs, s.point, s.root, s.budget - cost)


@kernel
def capacities(
    batch: Batch, block: Any, slots: Any, searches: Any, sweep: Any, limit: Any, out: Any, settled: Any
) -> None:
    """Replace the estimates in `out` (sample, point) by capacities, or by NaN where the search fails.

    Mark as `settled` those whose last run ended at a peak that the rest of the load could not raise.
    """
    samples, pieces, found = slots[0], slots[1], slots[2]
    following = running = 0
    count = LANES
    for lane in range(LANES):
        found[lane], samples[lane] = lane, -1
    while True:
        for lane in found[:count]:
            i = samples[lane]
            s = load(Search, searches, 0, lane)
            if i >= 0:
                pieces[lane] = next_piece(batch, block, lane, i, pieces[lane])
                if pieces[lane] >= 0:
                    continue
                m = load(Motion, block, MOTION, lane)
                one_swing = batch.one_swing and batch.falling_from[row(batch.pieces, i)] == 0
                one_swing = one_swing and not rebounds(batch, i, sweep[row(sweep, i), int(s.point)])
                ratio = _demand_ratio(m, limit[row(limit, i), 0], limit[row(limit, i), 1], one_swing)
                s, done = _narrow(_less_steps(s, m), ratio)
                failed = has_failed(m) or s.runs > _MAX_RUNS or s.budget <= 0.0
                if done or failed:
                    point = int(s.point)
                    out[i, point] *= math.nan if failed else math.exp(s.x)
                    settled[i, point] = load(Run, block, RUN, lane).trials > 0.0 and m.turns_left <= 0.0
                    root = s.root if failed else s.x
                    trend = max(-0.1, min(root - s.root, 0.1)) if point > 0 else 0.0
                    s = _start_search(point + 1, root + trend, 0.5 if failed else min(s.slope, 20.0), root, s.budget)
                    if point + 1 == out.shape[1] or s.budget <= 0.0:
                        for later in range(point + 1, out.shape[1]):
                            out[i, later] = math.nan
                        i = samples[lane] = -1
                        running -= 1
            if i < 0:
                if following == len(out):
                    continue
                i = samples[lane] = following
                following += 1
                running += 1
                load_constants(batch, block, lane, i)
                budget = max(_STEPS_PER_POINT * out.shape[1], _MIN_BUDGET)
                s = _start_search(0, 0.0, 0.5, 0.0, budget)
            store(searches, 0, lane, s)
            stop = (_MARGIN * limit[row(limit, i), 0], _MARGIN * limit[row(limit, i), 1])
            intensity = out[i, int(s.point)] * math.exp(s.x)
            pieces[lane] = begin(batch, block, lane, i, intensity, sweep[row(sweep, i), int(s.point)], stop)
        if running == 0:
            return
        advance(batch, block, slots, searches, running)
        count = waiting_lanes(block, samples, found)
