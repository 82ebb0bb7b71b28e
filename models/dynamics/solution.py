"""A member's peaks and capacities as bare arrays. This is the one place where its model error is applied."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..cautions import Caution
from ..definition.member_definition import MemberDefinition, failure_limit, size_under
from ..errors import InputError
from ..loads.load import Axis, Load
from ..numerics import ignoring_overflow
from ..parameters import Values
from .dynamics import Dynamics, ResistanceCurve

_POINTS = 32


class Solution:
    """A member with its `dynamics`. The methods that `Member` has too are described there."""

    def __init__(self, member: MemberDefinition) -> None:
        self.member = member
        self.dynamics: Dynamics[Any] = member.solved_by(member)

    def to_true(self, calculated: Any, power: int = 1) -> Values:
        """The model error multiplies a capacity (sample, ...), and to its `power` a dose."""
        error = self.member.model_error
        return calculated * error.reshape(-1, *[1] * (np.ndim(calculated) - 1)) ** power

    def to_calculated(self, intensity: Any) -> Values:
        """So it divides a load (sample, ...), and a peak still reaches a limit at the capacity."""
        return intensity / self.member.model_error.reshape(-1, *[1] * (np.ndim(intensity) - 1))

    @ignoring_overflow
    def extremes(self, load: Load, *, mark_failure: bool = True) -> Values:
        size, stop = size_under(self.member, load, magnitude=True), failure_limit(self.member)
        extremes = self.dynamics.extremes(load, self.to_calculated(load.intensity), stop, size)
        if mark_failure and np.isfinite(stop).any():
            extremes[0, (np.maximum(extremes[0], -extremes[1]) >= stop[:, 0]) | (extremes[2] >= stop[:, 1])] = np.inf
        return extremes

    @ignoring_overflow
    def lowest_displacement(self, load: Load) -> Values:
        """The displacement in m furthest against the load, for each sample: zero, or negative."""
        size = size_under(self.member, load, magnitude=True)
        return self.dynamics.lowest_displacement(load, self.to_calculated(load.intensity), size)

    @ignoring_overflow
    def peak_shortfall(self, load: Load, level: str) -> Values:
        """The logarithm of a level's limit over the peak under this very load. At zero or less the level is reached."""
        return shortfall(self.extremes(load), self.member.limits()[level])

    def steps(self, load: Load) -> dict[str, Values]:
        return self.dynamics.steps(load, float(self.to_calculated(load.intensity)[0]))

    @ignoring_overflow
    def capacities(self, sweep: Values, load: Load, levels: Iterable[str] | None = None) -> Values:
        calculated = self.dynamics.curves(sweep, load, levels)
        return self.to_true(calculated) if self.member.given("model_error") else calculated

    @ignoring_overflow
    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        powers = {load.diagram.intensity: 1, load.diagram.dose: load.diagram.power}
        return {axis: self.to_true(values, powers[axis]) for axis, values in self.dynamics.asymptotes(load).items()}

    @ignoring_overflow
    def resistance_curves(self, load: Load) -> list[ResistanceCurve]:
        """As calculated: the model error belongs to the capacity."""
        return self.dynamics.resistance_curves(load)

    @ignoring_overflow
    def default_sweep(self, load: Load) -> Values:
        """Log-spaced values that reach both asymptotes of every level, within about 0.5 % for a load of one push."""
        low, high = self.dynamics.sweep_range(load)
        if not 1e-300 < low < high < 1e300:
            raise InputError(
                "The member has no finite capacity at these inputs. Check their values and units.", key="member"
            )
        return np.geomspace(float(f"{low:.1e}"), float(f"{high:.1e}"), _POINTS)  # round ends survive a change of units

    @ignoring_overflow
    def unsolved(self, load: Load, results: Values, sweep: Values) -> list[Caution]:
        """A caution with the likely cause, if any of `results` (sample, ...) is NaN."""
        if not (failed := np.isnan(results)).any():
            return []
        count = f"The solver failed for {failed.sum():,} of {failed.size:,} values, which are missing (NaN)."
        return [Caution("unsolved", f"{count} {self.dynamics.cause_of_failure(load, sweep, failed)}")]


@ignoring_overflow
def shortfall(extremes: Values, limit: Values) -> Values:
    """The logarithm of a `limit` (sample, 2) over the `extremes` (3, sample) of a motion."""
    high, low, second = extremes
    demand = np.fmax(np.maximum(high, -low) / limit[:, 0], second / limit[:, 1])
    return -np.log(np.where(np.isinf(high) | (limit[:, 0] == 0), np.inf, demand))
