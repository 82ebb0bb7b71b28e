"""Drivers that carry runs from their start to their end: peaks of a batch, one time history, a static push."""

import math
from typing import Any, NamedTuple

from .compiler import compiled, kernel
from .lanes import CONSTANTS, GROUP, K1, LANES, MOTION, PIECE, RUN, STATE, Both, Motion, Piece, Run, call, load, store
from .mechanics import Callbacks
from .remaining_load import is_settled
from .step import is_busy, pressure_at

MAX_STEPS = 5_000_000
"""A run that needs more has failed. Nothing can hang the solver."""

MAX_CYCLES = 100_000
"""A run that must be followed for more natural periods than this fails before its first step."""

STEPS_PER_CALL = 2
_LONG_WAIT = 10.0  # natural periods
_SLOW_SPEED = 0.5  # displacements per period
_SLOW_PIECE = 5.0  # natural periods
_MOST_STRETCH = 10.0  # so that a step stays stable where the motion is too small to size it
_TRIALS = 64.0
_FOREVER = 1e30
_COUNTING = PIECE + Piece._fields.index("counting")
_RUN_TOLERANCE, _LONGEST_STEP, _MINIMA_COUNT, _TRIALS_LEFT = (
    RUN + Run._fields.index(name) for name in ("tolerance", "longest_step", "minima_count", "trials")
)
_LEFT, _TURNS_LEFT, STEPS, _BUSY = (MOTION + Motion._fields.index(n) for n in ("left", "turns_left", "steps", "busy"))


class Batch(NamedTuple):
    """Members and load shapes as arrays. An axis of length one stands for all samples."""

    code: Callbacks
    states: int
    constants: Any  # (constant, sample)
    period: Any  # (sample,)
    rest: Any  # (sample,) the displacement under the preload alone
    tolerance: float  # of a step's error in velocity, over the greatest speed
    longest_step: float  # in periods
    pieces: Any  # (sample, piece, 5): its length in durations, then its cubic for a unit peak
    falling_from: Any  # (sample,) the piece from which turning points count, unless rebound is followed
    waiting: Any  # (sample, 2): the time until then and until the end of the load, in durations
    past_peak: Any  # (sample,) the first piece after the peak of the load
    may_settle: Any  # (sample,) whether `is_settled` may end a run
    rebounds_below: Any  # (sample,) rebound is followed if the duration is less than so many periods
    turns: int
    one_swing: bool  # whether the first peak under a falling load decides, with one degree of freedom


@compiled
def row(array: Any, sample: int) -> int:
    return sample if len(array) > 1 else 0


@compiled
def rebounds(batch: Batch, sample: int, sweep: float) -> bool:
    return sweep < batch.rebounds_below[row(batch.rebounds_below, sample)] * batch.period[row(batch.period, sample)]


@compiled
def load_constants(batch: Batch, block: Any, lane: int, sample: int) -> None:
    """Put a sample's constants in a lane."""
    column = sample if batch.constants.shape[1] > 1 else 0
    for i in range(len(batch.constants)):
        store(block, CONSTANTS + i, lane, (batch.constants[i, column],))


@compiled
def _hold(block: Any, lane: int, u: float, first_step: float, turns: float, steps: float) -> None:
    """Put a lane at rest at the displacement u."""
    motion = Motion(
        time=0.0,
        left=0.0,
        step=first_step,
        u1=u,
        u2=0.0,
        v1=0.0,
        v2=0.0,
        high1=max(u, 0.0),
        low1=min(u, 0.0),
        high2=0.0,
        speed=0.0,
        a1=0.0,
        turns_left=turns,
        steps=steps,
        busy=0.0,
    )
    store(block, MOTION, lane, motion)


@compiled
def begin(batch: Batch, block: Any, lane: int, sample: int, intensity: float, sweep: float, stop: Any) -> int:
    """Start a run from rest, and return the number of its first piece of load."""
    period = batch.period[row(batch.period, sample)]
    minima = rebounds(batch, sample, sweep)
    # Over many cycles the small loss of amplitude in each step adds up, so a long wait takes shorter steps. But a
    # vibration that is small beside the displacement needs only a few digits.
    cycles = batch.waiting[row(batch.waiting, sample), int(minima)] * sweep / period
    tolerance = batch.tolerance if cycles < _LONG_WAIT else batch.tolerance * (_LONG_WAIT / cycles) ** 0.6
    slow_scale = 0.0 if cycles < _LONG_WAIT else _SLOW_SPEED / period
    solvable = cycles <= MAX_CYCLES and 0.0 < period < math.inf and math.isfinite(intensity * sweep)
    shape = row(batch.pieces, sample)
    waits = minima or batch.falling_from[shape] > batch.past_peak[shape]
    trials = _TRIALS if waits and batch.may_settle[row(batch.may_settle, sample)] else 0.0
    longest, rest = batch.longest_step * period, batch.rest[row(batch.rest, sample)]
    minima_count = 1.0 if minima and not trials else 0.0
    turns = batch.turns * (1.0 + minima_count)
    run = Run(intensity, sweep, period, tolerance, longest, stop[0], stop[1], turns, minima_count, trials, slow_scale)
    store(block, RUN, lane, run)
    _hold(block, lane, rest, first_step=period / 60.0, turns=turns, steps=0.0 if solvable else math.inf)
    for i in range(batch.states):
        store(block, STATE + i, lane, (0.0,))
    if batch.code.strike:
        call(batch.code.strike, block, lane)
    return _enter(batch, block, lane, sample, 0)


@compiled
def _enter(batch: Batch, block: Any, lane: int, sample: int, piece: int) -> int:
    run = load(Run, block, RUN, lane)
    p, shape = batch.pieces, row(batch.pieces, sample)
    while piece < p.shape[1] and not p[shape, piece, 0] * run.sweep > 0.0:
        piece += 1
    if run.trials > 0.0 and piece >= (p.shape[1] if rebounds(batch, sample, run.sweep) else batch.falling_from[shape]):
        run = _stop_trying(batch, block, lane, sample)
    if piece < p.shape[1]:
        length, a = p[shape, piece, 0] * run.sweep, run.intensity
        counts_from = batch.past_peak[shape] if run.trials > 0.0 else batch.falling_from[shape]
        counting = 1.0 if not run.minima_count and piece >= counts_from else 0.0
        c0, c1, c2, c3 = p[shape, piece, 1], p[shape, piece, 2], p[shape, piece, 3], p[shape, piece, 4]
        store(block, PIECE, lane, Piece(1.0 / length, a * c0, a * c1, a * c2, a * c3, counting, 0.0))
    else:
        length = _FOREVER
        store(block, PIECE, lane, Piece(0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0))
    # A slow piece of load cannot move the peak of a force far from that of the displacement.
    stretch = min(max(length / run.period / _SLOW_PIECE, 1.0), _MOST_STRETCH)
    store(block, _LONGEST_STEP, lane, (batch.longest_step * run.period * stretch,))
    store(block, _LEFT, lane, (length,))
    store(block, _BUSY, lane, (1.0,))
    return piece


@compiled
def _stop_trying(batch: Batch, block: Any, lane: int, sample: int) -> Run:
    """Follow the run to its usual end."""
    minima = 1.0 if rebounds(batch, sample, load(Run, block, RUN, lane).sweep) else 0.0
    store(block, _MINIMA_COUNT, lane, (minima,))
    store(block, _TRIALS_LEFT, lane, (0.0,))
    store(block, _TURNS_LEFT, lane, (1.0 + minima,))
    return load(Run, block, RUN, lane)


@compiled
def advance(batch: Batch, block: Any, slots: Any, searches: Any, running: int) -> None:
    """Try a few steps of each run. The last few runs first close ranks, so that fewer groups of lanes hold them."""
    groups = -(-running // GROUP)
    free = 0
    for lane in range(groups * GROUP, LANES):
        if slots[0, lane] >= 0:
            while slots[0, free] >= 0:
                free += 1
            _copy_lane(block, lane, free)
            _copy_lane(searches, lane, free)
            slots[0, free], slots[1, free], slots[0, lane] = slots[0, lane], slots[1, lane], -1
    for _ in range(STEPS_PER_CALL):
        call(batch.code.advance, block, groups)


@compiled
def _copy_lane(rows: Any, source: int, target: int) -> None:
    for first in range(0, len(rows), LANES):
        rows[first + target] = rows[first + source]


@compiled
def waiting_lanes(block: Any, samples: Any, found: Any) -> int:
    """List in `found` the occupied lanes that need their driver, and return how many."""
    count = 0
    for lane in range(LANES):
        found[count] = lane
        idle = (block[_BUSY * LANES + lane] == 0.0) | (block[STEPS * LANES + lane] > MAX_STEPS)
        count += idle & (samples[lane] >= 0)
    return count


@compiled
def next_piece(batch: Batch, block: Any, lane: int, sample: int, piece: int) -> int:
    """Give a waiting lane its next piece of load and return that piece's number, or -1 if the run has ended."""
    m, run = load(Motion, block, MOTION, lane), load(Run, block, RUN, lane)
    if run.trials > 0.0 and m.turns_left <= 0.0 and is_busy(run, 1.0, 1.0, m.u1, m.u2) and m.steps <= MAX_STEPS:
        return _after_trial(batch, block, lane, sample, piece)
    if is_busy(run, 1.0, m.turns_left, m.u1, m.u2) and m.steps <= MAX_STEPS:
        if piece >= batch.pieces.shape[1]:  # it has outlasted even the free motion after the load
            store(block, STEPS, lane, (math.inf,))
            return -1
        store(block, STEPS, lane, (m.steps - STEPS_PER_CALL,))  # the rows of a long record do not count against it
        return _enter(batch, block, lane, sample, piece + 1)
    return -1


@compiled
def _after_trial(batch: Batch, block: Any, lane: int, sample: int, piece: int) -> int:
    """At a maximum: end the run if the rest of the load cannot matter, or else go on to the next."""
    m, run = load(Motion, block, MOTION, lane), load(Run, block, RUN, lane)
    pieces, now = batch.pieces[row(batch.pieces, sample)], load(Piece, block, PIECE, lane)
    if is_settled(pieces, piece, 1.0 - m.left * now.rate, run.sweep / run.period):
        return -1
    store(block, _TRIALS_LEFT, lane, (run.trials - 1.0,))
    store(block, _TURNS_LEFT, lane, (1.0,))
    if run.trials == 1.0:
        _stop_trying(batch, block, lane, sample)
        store(block, _COUNTING, lane, (0.0,))
    if m.left > 0.0:
        store(block, _BUSY, lane, (1.0,))
        return piece
    return _enter(batch, block, lane, sample, piece + 1)


@compiled
def has_failed(m: Motion) -> bool:
    return m.steps > MAX_STEPS or not math.isfinite(m.u1 + m.u2 + m.v1 + m.v2)


@kernel
def peaks(batch: Batch, block: Any, slots: Any, samples: Any, intensity: Any, sweep: Any, stop: Any, out: Any) -> None:
    """Fill `out` (3, run) with the highest and lowest first displacement and the largest second one.

    `samples`, `intensity` and `sweep` run over the runs, and `stop` over the samples.
    """
    runs, pieces, found = slots[0], slots[1], slots[2]
    total = out.shape[1]
    following = running = 0
    count = LANES
    for lane in range(LANES):
        found[lane], runs[lane] = lane, -1
    while True:
        for lane in found[:count]:
            run = runs[lane]
            if run >= 0:
                pieces[lane] = next_piece(batch, block, lane, samples[run], pieces[lane])
                if pieces[lane] >= 0:
                    continue
                m = load(Motion, block, MOTION, lane)
                failed = math.nan if has_failed(m) else 0.0
                out[0, run], out[1, run], out[2, run] = m.high1 + failed, m.low1 + failed, m.high2 + failed
                runs[lane] = -1
                running -= 1
            if following < total:
                run = runs[lane] = following
                i = samples[run]
                load_constants(batch, block, lane, i)
                stops = (stop[row(stop, i), 0], stop[row(stop, i), 1])
                size, duration = intensity[row(intensity, run)], sweep[row(sweep, run)]
                pieces[lane] = begin(batch, block, lane, i, size, duration, stops)
                following += 1
                running += 1
        if running == 0:
            return
        advance(batch, block, slots, block[:0], running)
        count = waiting_lanes(block, runs, found)


@kernel
def begin_trace(batch: Batch, block: Any, intensity: float, sweep: float, stop: Any) -> int:
    """Start the one run that `trace` records."""
    load_constants(batch, block, 0, 0)
    piece = begin(batch, block, 0, 0, intensity, sweep, stop)
    store(block, _RUN_TOLERANCE, 0, (load(Run, block, RUN, 0).tolerance / 20.0,))
    return piece


@kernel
def trace(batch: Batch, block: Any, piece: int, out: Any) -> tuple[int, int]:
    """Fill rows of `out` with `TRACED` and the state. Return their count, and the piece to go on from or -1."""
    count = 0
    while count < len(out):
        m, p = load(Motion, block, MOTION, 0), load(Piece, block, PIECE, 0)
        run = load(Run, block, RUN, 0)
        drawable = min(run.period, math.inf if p.free else run.sweep) / 50.0
        store(block, _LONGEST_STEP, 0, (min(max(drawable, m.time / 5000.0), batch.longest_step * run.period),))
        # A lane that cannot step still evaluates its law, which closes a piece or the whole history.
        closing = not m.busy or m.steps > MAX_STEPS
        call(batch.code.advance, block, 1)
        if closing or load(Motion, block, MOTION, 0).time > m.time:
            a = load(Both, block, K1, 0)
            values = (m.time, pressure_at(p, m.left), m.u1, m.u2, m.v1, m.v2, a.first, a.second)
            for i in range(len(values)):
                out[count, i] = values[i]
            for i in range(batch.states):
                out[count, len(values) + i] = block[(STATE + i) * LANES]
            count += 1
        if closing:
            piece = next_piece(batch, block, 0, 0, piece)
            if piece < 0:
                break
    return count, piece


@kernel
def push(batch: Batch, block: Any, displacements: Any, pressure: float, read: int, out: Any) -> None:
    """Move each sample slowly through `displacements` (sample, point). Fill `out` from the row `read` of the block."""
    for first in range(0, len(out), LANES):
        lanes = min(LANES, len(out) - first)
        for lane in range(lanes):
            load_constants(batch, block, lane, first + lane)
            store(block, PIECE, lane, Piece(0.0, pressure, 0.0, 0.0, 0.0, 0.0, 0.0))
            for i in range(batch.states):
                store(block, STATE + i, lane, (0.0,))
        for point in range(out.shape[1]):
            for lane in range(lanes):
                _hold(block, lane, displacements[first + lane, point], first_step=0.0, turns=0.0, steps=0.0)
            call(batch.code.advance, block, -(-lanes // GROUP))
            for lane in range(lanes):
                out[first + lane, point] = block[read * LANES + lane]
