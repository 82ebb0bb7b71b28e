"""The solver's Python face: a batch of members under one shape of load."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..loads.profile import Profile
from ..parameters import Values
from . import drivers as runs
from . import root_search as search
from .interpolation import Table
from .lanes import LANES, new_block
from .lowest_root import FULL_DEPTH, Cases, first_crossing
from .mechanics import TRACED, Mechanics

_FREE_CYCLES = 4
_SOFTENED = 0.9  # of the greatest resistance so far
_ONE_PUSH_DEPTH = 0.12
_RIPPLES = 4.0  # the depth of a scan, in amplitudes of vibration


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
        return _peaks(self._batch(profile), np.arange(size), intensity, sweep, stop)

    def capacities(self, profile: Profile, sweep: Values, limit: Values, estimate: Values) -> Values:
        """The least intensities (sample, point) that reach `limit` (sample, degree of freedom). NaN if failed."""
        out = np.array(estimate, order="C")
        searches = np.zeros(len(search.Search._fields) * LANES)
        batch, block = self._batch(profile), new_block(len(self.constants))
        search.capacities(batch, block, _seats(), searches, _plain(sweep), _plain(limit), out)

        depth = np.broadcast_to(_scan_depth(batch, profile, sweep), out.shape)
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
        return not _scan_depth(self._batch(profile), profile, sweep).any()

    def _softens_at(self, limit: Values) -> Values:
        """The share of its limit at which each sample's static resistance starts a marked fall. Infinite if none."""
        shares = np.linspace(0.0, 1.0, 33)[1:]
        resistance = self.static_pressure(limit.min(axis=1, keepdims=True) * shares)[0]
        marked = (resistance < _SOFTENED * np.maximum.accumulate(resistance, axis=1)).any(axis=1)
        return np.where(marked, shares[(np.diff(resistance) < 0).argmax(axis=1)], np.inf)

    def history(self, profile: Profile, intensity: float, sweep: float, stop: Values) -> dict[str, Values]:
        """Every step of the first sample: `TRACED` and the fields of the state."""
        batch = self._batch(profile)
        if self.mechanics.unloads:
            batch = batch._replace(rebounds_below=np.array([np.inf]), turns=max(_FREE_CYCLES, batch.turns))
        block = new_block(len(self.constants))
        piece = runs.begin_trace(batch, block, intensity, sweep, (stop[0, 0], stop[0, 1]))
        names = (*TRACED, *self.mechanics.state._fields)
        parts = []
        while piece >= 0:
            rows = np.empty((8192, len(names)))
            count, piece = runs.trace(batch, block, piece, rows)
            parts.append(rows[:count])
        rows = np.concatenate(parts)
        if block[runs.STEPS * LANES] > runs.MOST_STEPS or not np.isfinite(rows[:, : len(TRACED)]).all():
            raise InputError(
                f"The motion could not be followed to its end within the solver's limits of {runs.MOST_CYCLES:,} "
                f"natural periods and {runs.MOST_STEPS:,} steps. Check the values and units of the load and the "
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
        displacements = _plain(displacements)
        batch = self._batch(Profile.none())

        def acceleration(at: Values, pressure: float) -> Values:
            out = np.empty(at.shape)
            runs.push(batch, new_block(len(self.constants)), at, pressure, out)
            return out

        unloaded = acceleration(displacements, 0.0)
        trial = 1e3  # Pa: large enough to keep the digits of the difference
        mobility = (acceleration(displacements, trial) - unloaded) / trial
        return -unloaded / mobility, mobility[:, :1]

    def _batch(self, profile: Profile) -> runs.Batch:
        mechanics = self.mechanics
        one_swing = mechanics.turns == mechanics.degrees_of_freedom == 1
        by_suction = np.where(profile.has_suction, profile.mild_from if one_swing else np.inf, 0.0)
        rebounds_below = np.where(self.weaker_in_rebound, np.inf, by_suction) if mechanics.unloads else np.zeros(1)
        ends = (profile.falling_from, np.array([profile.pieces.shape[1]]))
        return runs.Batch(
            code=mechanics.callbacks(),
            states=len(mechanics.state._fields),
            constants=_plain(np.stack(np.broadcast_arrays(*map(_constant, self.constants)))),
            period=_plain(self.period),
            pieces=_plain(profile.pieces),
            falling_from=profile.falling_from,
            waiting=np.stack([profile.time_to(end) for end in ends], axis=1),
            rebounds_below=_plain(rebounds_below),
            turns=mechanics.turns,
            one_swing=one_swing,
        )


def _peaks(batch: runs.Batch, samples: Cases, intensity: Values, sweep: Values, stop: Values) -> Values:
    out, block = np.empty((3, len(samples))), new_block(len(batch.constants))
    runs.peaks(batch, block, _seats(), samples, _plain(intensity), _plain(sweep), _plain(stop), out)
    return out


def _scan_depth(batch: runs.Batch, profile: Profile, sweep: Values) -> Values:
    """How far below a root a lower one can lie, as a logarithm (sample, point). Zero where there is only one.

    In one swing under a falling load, a stronger load does more work up to every displacement, so the peak rises with
    it. A load that is slow and smooth is nearly static, and leaves room for other roots only within its ripple. Roots
    lie far apart only where a second push, or the rebound, meets a member that is already moving.
    """
    periods = sweep / batch.period[:, None]
    rebounds = periods < batch.rebounds_below[:, None]
    one_root = batch.one_swing & (batch.falling_from == 0)[:, None] & ~rebounds
    if one_root.all():
        return np.zeros((1, 1))
    ripple = profile.vibration(periods) if profile.pieces.size else np.inf
    deepest = np.where(rebounds | profile.pushes_again[:, None], FULL_DEPTH, _ONE_PUSH_DEPTH)
    return np.where(one_root, 0.0, np.minimum(_RIPPLES * ripple, deepest))


def _constant(value: Any) -> Values:
    return np.atleast_1d(value.handle if isinstance(value, Table) else value)


def _plain(values: ArrayLike) -> Values:
    """One array type for all calls, so that each driver is compiled once."""
    return np.require(values, np.float64, ["C", "W", "A"])


def _seats() -> Any:
    return np.zeros((3, LANES + 1), np.intp)
