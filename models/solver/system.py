"""The solver's Python face: a batch of members under one shape of load."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..loads.profile import Profile
from ..numerics import bisect, cumulative_integral
from ..parameters import Values
from . import drivers, root_search
from .interpolation import LookupTable
from .lanes import K1, LANES, STATE, new_block
from .lowest_root import FULL_DEPTH, Cases, first_crossing
from .mechanics import TRACED, Mechanics

_TOLERANCE = 2.5e-4
_TOLERANCE_WITH_JUMPS = _TOLERANCE / 4  # a step across a jump can be four times as far out as its estimate says
_FREE_CYCLES = 4
_SOFTENED = 0.9  # of the greatest resistance so far
_ONE_PUSH_DEPTH = 0.12
_IMPULSIVE = 0.125  # natural periods
_SPARE, _SPARE_IF_SLOW = 1.3, 0.45  # the energy absorbed in rebound over that released: see `_weak_below`
_RIPPLES = 4.0  # the depth of a scan, in amplitudes of vibration
_ANY_DISTANCE = np.append(0.0, np.geomspace(1e-6, 10.0, 281))  # in m
_STEP_FOR_A_FORCE = 0.01  # periods. Steps land on the peaks of a displacement, but not on those of a force


@dataclass(frozen=True)
class System:
    """A force law with its constants and natural period, each an array over the samples or of length one."""

    mechanics: Mechanics
    constants: tuple[Any, ...]
    period: Values
    weaker_in_rebound: Any = False

    def __post_init__(self) -> None:
        # The law reads its constants by their place, so other names or another order would mix them up.
        expected = self.mechanics.constants._fields
        given = getattr(self.constants, "_fields", None)
        if len(self.constants) != len(expected) or given not in (None, expected):
            raise TypeError(f"`constants` must return {self.mechanics.constants.__name__}({', '.join(expected)}).")

    def peaks(self, profile: Profile, intensity: Values, sweep: Values, stop: Values, size: int) -> Values:
        """The highest and lowest first displacement and the largest second one, as (3, sample). NaN if failed."""
        if profile.thinned:
            peaks, (intensity, sweep, _) = np.empty((3, size)), np.broadcast_arrays(intensity, sweep, np.empty(size))
            for thinned, own in profile.by_resolution(sweep / self.period):
                batch = self._batch(thinned, self.rest)
                peaks[:, own] = _peaks(batch, np.flatnonzero(own), intensity[own], sweep[own], stop)
        else:
            peaks = _peaks(self._batch(profile, self.rest), np.arange(size), intensity, sweep, stop)
        return np.where(np.isinf(self.rest), [[np.inf], [0.0], [0.0]], peaks) if self.mechanics.preloaded else peaks

    def capacities(self, profile: Profile, sweep: Values, limit: Values, estimate: Values) -> Values:
        """The least intensities (sample, point) that reach `limit` (sample, degree of freedom). NaN if failed."""
        out = np.array(estimate, order="C")
        if profile.thinned:
            sweep = np.broadcast_to(sweep, out.shape)
            for thinned, own in profile.by_resolution(sweep / self.period[:, None]):
                points = own.any(axis=0)  # a search at a duration of NaN ends at once
                found = self.capacities(thinned, np.where(own, sweep, np.nan)[:, points], limit, estimate[:, points])
                out[own] = found[own[:, points]]
            return out
        searches = np.zeros(len(root_search.Search._fields) * LANES)
        settled, block = np.zeros(out.shape, dtype=bool), new_block(len(self.constants))
        batch = self._batch(profile, self.rest, self._weak_below(profile, limit))
        root_search.capacities(batch, block, _new_slots(), searches, _as_floats(sweep), _as_floats(limit), out, settled)
        out[self._reached_at_rest(limit)[:, None] | (estimate == 0)] = 0.0  # the second absorbs no energy

        depth = np.broadcast_to(_scan_depth(batch, profile, sweep, settled), out.shape)
        if not depth.any():
            return out
        samples, points = np.nonzero((depth > 0) & (out > 0) & (out < np.inf))
        sweeps = np.broadcast_to(sweep, out.shape)[samples, points]

        def response(cases: Cases, intensity: Values) -> Values:
            high, low, second = _peaks(batch, samples[cases], intensity, sweeps[cases], limit)
            limits = limit[samples[cases]]
            return np.maximum(np.maximum(high, -low) / limits[:, 0], second / limits[:, 1])

        softens_at = self._softens_at(limit)[samples]
        out[samples, points] = first_crossing(response, out[samples, points], depth[samples, points], softens_at)
        return out

    def has_one_root(self, profile: Profile, sweep: Values) -> bool:
        """Whether every peak is sure to rise with the intensity, at this `sweep` (sample, point)."""
        return not _scan_depth(self._batch(profile, self.rest), profile, sweep, False).any()

    def _weak_below(self, profile: Profile, limit: Values) -> Any:
        """The duration, in natural periods, below which a weak rebound might reach `limit`.

        A load that only falls does no work on the rebound. So that cannot reach the limit if it must absorb more energy
        on its way than any peak short of the limit releases. If the load falls slowly, it takes back two thirds.
        """
        if (
            not np.any(self.weaker_in_rebound)
            or self.mechanics.strike
            or self.mechanics.degrees_of_freedom == 2
            or self.mechanics.force
        ):
            return np.inf
        reach, least = np.broadcast_to(limit[:, :1], (len(limit), 1)), np.inf
        for share in np.geomspace(1 / 16, 1, 5):
            # Out to a peak, back by as far again as an elastic member would go, and on to the limit.
            path = reach * np.concatenate([[share], np.linspace(share, -share, 17), np.linspace(-share, -1, 9)[1:]])
            work = cumulative_integral(-self._pushed(path)[:, 1:], path[:, 1:])
            least = np.minimum(least, 1 - work[:, -1] / work.min(axis=1))
        sudden, sloping = profile.vibration(np.array([[np.inf, 1 / (2 * np.pi)]])).T
        slow = np.where(sudden < 1.001, 5 * np.maximum(sloping - sudden, 2), np.inf)
        below = np.select([least >= _SPARE, (least >= _SPARE_IF_SLOW) & (profile.falling_from == 0)], [0, slow], np.inf)
        return np.where(profile.has_suction | profile.pushes_again | (self.rest != 0), np.inf, below)

    def _softens_at(self, limit: Values) -> Values:
        """The share of its limit at which each sample's static resistance starts a marked fall. Infinite if none."""
        shares, reach, rest = (
            np.linspace(0.0, 1.0, 33)[1:],
            self.reach(limit, nearest=True)[:, None],
            self.rest[:, None],
        )
        resistance = self.static_pressure(rest + (reach - rest) * shares)[0]
        marked = (resistance < _SOFTENED * np.maximum.accumulate(resistance, axis=1)).any(axis=1)
        return np.where(marked, shares[(np.diff(resistance) < 0).argmax(axis=1)], np.inf)

    def history(self, profile: Profile, intensity: float, sweep: float, stop: Values) -> dict[str, Values]:
        """Every step of the first sample: `TRACED` and the fields of the state."""
        if np.isinf(self.rest[0]):
            raise InputError("The member cannot carry its static load, so it has no response. Lower that load.")
        batch = self._batch(profile, self.rest)
        if self.mechanics.unloads:
            batch = batch._replace(
                rebounds_below=np.array([np.inf]),
                may_settle=np.zeros(1, dtype=bool),
                turns=max(_FREE_CYCLES, batch.turns),
            )
        block = new_block(len(self.constants))
        piece = drivers.begin_trace(batch, block, intensity, sweep, (stop[0, 0], stop[0, 1]))
        names = (*TRACED, *self.mechanics.state._fields)
        parts = []
        while piece >= 0:
            rows = np.empty((8192, len(names)))
            count, piece = drivers.trace(batch, block, piece, rows)
            parts.append(rows[:count])
        rows = np.concatenate(parts)
        if block[drivers.STEPS * LANES] > drivers.MAX_STEPS or not np.isfinite(rows[:, : len(TRACED)]).all():
            raise InputError(
                f"The motion could not be followed to its end within the solver's limits of {drivers.MAX_CYCLES:,} "
                f"natural periods and {drivers.MAX_STEPS:,} steps. Check the values and units of the load and the "
                f"member: the natural period is {self.period[0]:.3g} s."
            )
        # Where the load jumps, two rows share a time. The first moves a hair earlier, so that time can be an index.
        shared = np.flatnonzero(np.diff(rows[:, 0]) <= 0)
        rows[shared, 0] = np.nextafter(rows[shared, 0], -np.inf)
        rows = rows[np.append(True, np.diff(rows[:, 0]) > 0)]
        return dict(zip(names, rows.T, strict=True))

    def static_pressure(self, displacements: Values) -> tuple[Values, Values]:
        """Push slowly through `displacements` (sample, point), with any second degree of freedom held.

        Returns the pressure that holds each one, and the acceleration per unit pressure at rest (sample, 1).
        """
        unloaded = self._pushed(displacements)
        trial = 1e3  # Pa: large enough to keep the digits of the difference
        inverse_mass = (self._pushed(displacements, trial) - unloaded) / trial
        return -unloaded / inverse_mass, inverse_mass[:, :1]

    @cached_property
    def rest(self) -> Values:
        """The first displacement at which the preload is in equilibrium. Infinite if it is carried nowhere."""
        if not self.mechanics.preloaded:
            return np.zeros(1)
        side = np.sign(self._pushed(np.zeros((self._table.shape[1], 1))))

        def is_held(distance: Values) -> Any:
            return side * self._pushed(side * distance) <= 0

        held = is_held(_ANY_DISTANCE)
        first = held.argmax(axis=1)[:, None]
        distance = bisect(is_held, _ANY_DISTANCE[np.maximum(first - 1, 0)], _ANY_DISTANCE[first], 40)[1]
        return np.where(held.any(axis=1), (side * distance)[:, 0], np.inf)

    def reach(self, limit: Values, *, nearest: bool = False) -> Values:
        """A displacement on the scale of each `limit` (sample, 2): the first if it has one, or else the `nearest`."""
        if not self.mechanics.force:
            return limit.min(axis=1) if nearest else np.where(np.isfinite(limit[:, 0]), limit[:, 0], limit[:, 1])
        path = np.maximum(self.rest, 0.0)[:, None] + _ANY_DISTANCE[1:] * np.ones(
            (max(len(limit), self._table.shape[1]), 1)
        )
        force = self._static_force(path)
        enough = force >= np.minimum(limit[:, 1:], 0.9 * force.max(axis=1, keepdims=True))  # the load may add the rest
        by_force = path[np.arange(len(path)), enough.argmax(axis=1)]
        return np.minimum(limit[:, 0], np.where(np.isfinite(limit[:, 1]), by_force, np.inf))

    def _reached_at_rest(self, limit: Values) -> Any:
        reached = np.abs(self.rest) >= limit[:, 0]
        if self.mechanics.preloaded and self.mechanics.force:
            return reached | (self._static_force(self.rest[:, None])[:, 0] >= limit[:, 1])
        return reached

    def _static_force(self, displacements: Values) -> Values:
        return np.abs(
            self._pushed(displacements, read=STATE + self.mechanics.state._fields.index(self.mechanics.force))
        )

    def _pushed(self, displacements: Values, pressure: float = 0.0, read: int = K1) -> Values:
        """The first acceleration, or another row of the block, along a slow push."""
        out, batch = np.empty(displacements.shape), self._batch(Profile.none(), np.zeros(1))
        drivers.push(batch, new_block(len(self.constants)), _as_floats(displacements), pressure, read, out)
        return out

    @cached_property
    def _table(self) -> Values:
        """The constants, as (constant, sample)."""
        return _as_floats(np.stack(np.broadcast_arrays(*map(_constant, self.constants))))

    def _batch(self, profile: Profile, rest: Values, weak_below: Any = np.inf) -> drivers.Batch:
        mechanics = self.mechanics
        one_swing = mechanics.turns == mechanics.degrees_of_freedom == 1 and not mechanics.force
        springs_back = one_swing and not mechanics.goes_slack
        by_suction = np.where(profile.has_suction, profile.mild_from if springs_back else np.inf, 0.0)
        weak = np.logical_or(self.weaker_in_rebound, rest < 0)  # a preload against the load helps the rebound
        rebounds_below = np.where(weak, weak_below, by_suction) if mechanics.unloads else np.zeros(1)
        ends = (profile.falling_from, np.array([profile.pieces.shape[1]]))
        return drivers.Batch(
            code=mechanics.callbacks(),
            states=len(mechanics.state._fields),
            constants=self._table,
            period=_as_floats(self.period),
            rest=rest,
            tolerance=_TOLERANCE_WITH_JUMPS if mechanics.jumps else _TOLERANCE,
            longest_step=_STEP_FOR_A_FORCE if mechanics.force else np.inf,
            pieces=_as_floats(profile.pieces),
            falling_from=profile.falling_from,
            waiting=np.stack([profile.time_to(end) for end in ends], axis=1),
            past_peak=profile.past_peak,
            may_settle=~weak & springs_back,
            rebounds_below=_as_floats(rebounds_below),
            turns=mechanics.turns,
            one_swing=one_swing,
        )


def _peaks(batch: drivers.Batch, samples: Cases, intensity: Values, sweep: Values, stop: Values) -> Values:
    out, block = np.empty((3, len(samples))), new_block(len(batch.constants))
    drivers.peaks(batch, block, _new_slots(), samples, _as_floats(intensity), _as_floats(sweep), _as_floats(stop), out)
    return out


def _scan_depth(batch: drivers.Batch, profile: Profile, sweep: Values, settled: Any) -> Values:
    """How far below a root a lower one can lie, as a logarithm (sample, point). Zero where there is only one.

    In one swing under a falling load, a stronger load does more work up to every displacement, so the peak rises with
    it. A load that is slow and smooth is nearly static, and leaves room for other roots only within its ripple. Roots
    lie far apart only where a second push, or the rebound, meets a member that is already moving. They cannot where the
    first swing has `settled` the root, nor where the whole load is over before the member has moved.
    """
    periods = sweep / batch.period[:, None]
    settled = settled & profile.is_one_push[:, None]
    rebounds = (periods < batch.rebounds_below[:, None]) & ~settled
    impulsive = batch.may_settle[:, None] & (periods * batch.waiting[:, 1:] < _IMPULSIVE)
    one_root = (batch.one_swing & (batch.falling_from == 0)[:, None] & ~rebounds) | impulsive
    if one_root.all():
        return np.zeros((1, 1))
    ripple = profile.vibration(periods) if profile.pieces.size else np.inf
    deepest = np.where(rebounds | (profile.pushes_again[:, None] & ~settled), FULL_DEPTH, _ONE_PUSH_DEPTH)
    return np.where(one_root, 0.0, np.minimum(_RIPPLES * ripple, deepest))


def _constant(value: Any) -> Values:
    return np.atleast_1d(value.handle if isinstance(value, LookupTable) else value)


def _as_floats(values: ArrayLike) -> Values:
    """One array type for all calls, so that each driver is compiled once."""
    return np.require(values, np.float64, ["C", "W", "A"])


def _new_slots() -> Any:
    return np.zeros((3, LANES + 1), np.intp)
