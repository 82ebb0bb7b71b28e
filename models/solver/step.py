"""One adaptive time step, for any force law with one or two degrees of freedom.

The scheme is the classical fourth-order Runge-Kutta-Nyström method (Abramowitz & Stegun 1964, 25.5.20). Each run picks
its own steps, from its own motion alone:

- The second difference of the acceleration over a step bounds the error in velocity, even where the member yields
  within the step. It is held below a share of the greatest speed so far.
- A step ends exactly at each corner of the load.
- A step lands on each turning point, so peaks need no interpolation and unloading starts from the true peak.

The body has no branch that the compiler cannot turn into a selection, so a block of runs advances as vectors.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import overload

from .compiler import compiled
from .lanes import (
    CONSTANTS,
    DT,
    GROUP,
    K1,
    K2,
    K3,
    K4,
    LANES,
    MOTION,
    PIECE,
    RUN,
    STATE,
    Both,
    Motion,
    Piece,
    Run,
    load,
    store,
)

Pair = tuple[float, float]

_SHORTEST = 1e-7  # of the period: a step this short is accepted, so a jump in force cannot stall a run
_LANDING = 3e-4  # of the period: how far past a turning point a step aims
_OVERSHOOT = 2e-5  # of the peak: how far a step may fall back from a turning point within it
_LOOK_AHEAD = 5.0  # steps: the speed about to be gained counts too, or the start from rest would be needlessly slow
_AT_REST = 1e-6  # of the greatest speed
_SLIDING = 1e-3  # of the greatest speed
_LAST_FORCE = K4 + 1  # at the end of a step. With one degree of freedom this row is free


def as_pair(x: Any) -> Pair:
    """A law with one degree of freedom speaks in floats, and the step in pairs."""
    raise NotImplementedError("only compiled code calls this")


@overload(as_pair, jit_options={"forceinline": True})
def _as_pair(x):  # noqa: ANN001, ANN202 (numba wants the signature of the lambdas)
    return (lambda x: (x, 0.0)) if isinstance(x, types.Number) else (lambda x: (1.0 * x[0], 1.0 * x[1]))


@compiled
def _ahead(x: Pair, h: float, rate: Pair) -> Pair:
    return x[0] + h * rate[0], x[1] + h * rate[1]


@compiled
def pressure_at(piece: Piece, left: float) -> float:
    s = 1.0 - left * piece.rate
    return piece.c0 + s * (piece.c1 + s * (piece.c2 + s * piece.c3))


@compiled
def _time_to_stop(v: float, a: float, otherwise: float) -> float:
    return -v / a if v * a < 0.0 else otherwise


@compiled
def _overshoots(before: float, after: float, dt: float, reach: float) -> bool:
    return (before * after < 0.0) & (after * after * dt > 2.0 * _OVERSHOOT * reach * abs(after - before))


@compiled
def is_busy(run: Run, left: float, turns_left: float, u1: float, u2: float) -> bool:
    return (left > 0.0) & (turns_left > 0.0) & (abs(u1) < run.stop1) & (abs(u2) < run.stop2)


@compiled
def _first(x: Pair) -> float:
    return x[0]


@compiled
def _both(x: Pair) -> Pair:
    return x


@compiled
def _phase(block: Any, lane: int, two: bool) -> tuple[Pair, Pair]:
    m = load(Motion, block, MOTION, lane)
    return (m.u1, m.u2 if two else 0.0), (m.v1, m.v2 if two else 0.0)


@compiled
def _fetch(block: Any, row: int, lane: int, two: bool) -> Pair:
    x = load(Both, block, row, lane)
    return x.first, x.second if two else 0.0


@compiled
def _keep(block: Any, row: int, lane: int, two: bool, x: Pair) -> None:
    store(block, row, lane, (x[0],))
    if two:
        store(block, row + 1, lane, (x[1],))


@compiled
def _pressure_after(block: Any, lane: int, time: float) -> float:
    return pressure_at(load(Piece, block, PIECE, lane), load(Motion, block, MOTION, lane).left - time)


@compiled
def _choose_step(block: Any, lane: int, two: bool, v: Pair, k1: Pair) -> None:
    run, m = load(Run, block, RUN, lane), load(Motion, block, MOTION, lane)
    landing = _time_to_stop(v[0], k1[0], m.step)
    if two:
        landing = min(landing, _time_to_stop(v[1], k1[1], m.step))
    store(block, DT, lane, (min(min(m.step, m.left), min(run.longest_step, landing + _LANDING * run.period)),))


@compiled
def _accept_or_reject(block: Any, lane: int, two: bool, one_way1: bool, one_way2: bool, force: int) -> None:
    """Accept or reject the step whose stages are in the block, and size the next."""
    run, piece, m = load(Run, block, RUN, lane), load(Piece, block, PIECE, lane), load(Motion, block, MOTION, lane)
    (u, v), dt = _phase(block, lane, two), block[DT * LANES + lane]
    k1, k2 = _fetch(block, K1, lane, two), _fetch(block, K2, lane, two)
    k3, k4 = _fetch(block, K3, lane, two), _fetch(block, K4, lane, two)
    inner, outer, sixth = _ahead(k2, 1.0, k3), _ahead(k1, 1.0, k4), dt * (1.0 / 6.0)
    u1, u2 = _ahead(u, dt, _ahead(v, sixth, _ahead(k1, 1.0, inner)))
    v1, v2 = _ahead(v, sixth, _ahead(outer, 2.0, inner))

    # The bend of the load can cancel that of the law by chance. The two middle stages then still differ.
    error = sixth * (abs(outer[0] - inner[0]) + 0.25 * abs(k2[0] - k3[0]))
    speed = max(m.speed, abs(v1))
    remaining_motion = abs(v1) + abs(k4[0]) * run.period
    overshot = _overshoots(v[0], v1, dt, max(max(m.high1, -m.low1), abs(u1)))
    if two:
        error += sixth * abs(outer[1] - inner[1])
        speed = max(speed, abs(v2))
        remaining_motion += abs(v2) + abs(k4[1]) * run.period
        overshot |= _overshoots(v[1], v2, dt, max(m.high2, abs(u2)) + abs(u1))
    allowed = run.tolerance * (max(speed, run.slow_scale * abs(u1)) + _LOOK_AHEAD * dt * max(min(k1[0], k4[0]), 0.0))
    busy = m.busy > 0.0
    sound = (error <= allowed) & (not overshot)
    accept = busy & (sound | (dt <= _SHORTEST * run.period))

    # The error goes as the cube of the step, and this is Halley's cube root of target over error.
    target = 0.6 * allowed
    factor = (error + 2.0 * target) / (2.0 * error + target) if error > 0.02 * target else 4.0
    step = dt * (factor if sound | (error > allowed) else 0.5)
    step = max(m.step if sound & (dt < m.step) else step, _SHORTEST * run.period)

    turned = 1.0 if (v[0] > 0.0) & (v1 <= 0.0) else run.minima_count if (v[0] < 0.0) & (v1 >= 0.0) else 0.0
    turns_left = m.turns_left - turned * piece.counting
    if one_way1:
        v1 = max(v1, 0.0)
    if one_way2:  # while it slides, the count starts again
        v2 = max(v2, 0.0)
        turns_left = run.turns if v2 > _SLIDING * speed else turns_left
    turns_left = 0.0 if (piece.free > 0.0) & (remaining_motion <= _AT_REST * speed) else turns_left

    if force >= 0:  # the greatest force so far takes the place of a second displacement
        u2 = max(m.u2, max(abs(block[(STATE + force) * LANES + lane]), abs(block[_LAST_FORCE * LANES + lane])))
    second = two | (force >= 0)

    u1, u2 = u1 if accept else u[0], u2 if accept & second else m.u2
    left = m.left - dt if accept else m.left
    turns_left = turns_left if accept else m.turns_left
    after = Motion(
        time=m.time + dt if accept else m.time,
        left=left,
        step=step if busy else m.step,
        u1=u1,
        u2=u2,
        v1=v1 if accept else v[0],
        v2=v2 if accept & two else m.v2,
        high1=max(m.high1, u1),
        low1=min(m.low1, u1),
        high2=max(m.high2, abs(u2)) if second else m.high2,
        speed=speed if accept else m.speed,
        a1=k4[0] if accept else m.a1,
        turns_left=turns_left,
        steps=m.steps + 1.0,
        busy=1.0 if busy & is_busy(run, left, turns_left, u1, u2 if second else 0.0) else 0.0,
    )
    store(block, MOTION, lane, after)


def advance_with(
    law: Callable[..., Any], constants: Any, state: Any, two: bool, one_way1: bool, one_way2: bool, force: int
) -> Callable[..., None]:
    """Return ``advance(block, groups)``, which tries a step in every lane of the first `groups`.

    The options are constants to the compiler, which drops what a member does not use. `force` is the place in the state
    of a force to be limited, or -1.
    """
    own = _both if two else _first

    def advance(block: Any, groups: int) -> None:
        # Each stage is a chain of dependent operations. In a loop of its own it is short enough for the processor to
        # overlap several vectors of lanes.
        lanes = min(groups, LANES // GROUP) * GROUP  # so the compiler knows that they fill whole vectors
        for lane in range(lanes):  # only this evaluation moves the member's state on: the others are trials
            c, s = load(constants, block, CONSTANTS, lane), load(state, block, STATE, lane)
            u, v = _phase(block, lane, two)
            a, s = law(c, own(u), own(v), s, _pressure_after(block, lane, 0.0))
            store(block, STATE, lane, s)
            _keep(block, K1, lane, two, as_pair(a))
        for lane in range(lanes):
            _choose_step(block, lane, two, _phase(block, lane, two)[1], _fetch(block, K1, lane, two))
        for lane in range(lanes):
            c, s = load(constants, block, CONSTANTS, lane), load(state, block, STATE, lane)
            (u, v), k1 = _phase(block, lane, two), _fetch(block, K1, lane, two)
            half = 0.5 * block[DT * LANES + lane]
            middle, pressure = own(_ahead(u, half, _ahead(v, 0.5 * half, k1))), _pressure_after(block, lane, half)
            k2 = as_pair(law(c, middle, own(_ahead(v, half, k1)), s, pressure)[0])
            _keep(block, K2, lane, two, k2)
            _keep(block, K3, lane, two, as_pair(law(c, middle, own(_ahead(v, half, k2)), s, pressure)[0]))
        for lane in range(lanes):
            c, s = load(constants, block, CONSTANTS, lane), load(state, block, STATE, lane)
            (u, v), k3 = _phase(block, lane, two), _fetch(block, K3, lane, two)
            dt = block[DT * LANES + lane]
            end, pressure = own(_ahead(u, dt, _ahead(v, 0.5 * dt, k3))), _pressure_after(block, lane, dt)
            a, s = law(c, end, own(_ahead(v, dt, k3)), s, pressure)
            _keep(block, K4, lane, two, as_pair(a))
            if force >= 0:
                store(block, _LAST_FORCE, lane, (s[force],))
        for lane in range(lanes):
            _accept_or_reject(block, lane, two, one_way1, one_way2, force)

    return advance
