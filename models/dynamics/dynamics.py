"""How a member is solved. Everything here is as calculated: `Solution` alone applies the model error."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..definition.member_definition import MemberDefinition, size_under
from ..errors import InputError
from ..loads.load import Axis, Load
from ..parameters import Quantity, Values, common_size

M = TypeVar("M", bound=MemberDefinition)


class ResistanceCurve(NamedTuple):
    """Of one member, along one degree of freedom: 0 for the displacement, and 1 for the second."""

    displacement: Quantity
    resistance: Quantity
    freedom: int = 0


class Dynamics(ABC, Generic[M]):
    """A way to solve a member. A closed form needs only the four abstract methods.

    Limits and stops are (sample, 2), as `MemberDefinition.limits` gives them, and a sweep is (sample, point).
    """

    def __init__(self, member: M) -> None:
        self.member = member

    @abstractmethod
    def extremes(self, load: Load, intensity: Values, stop: Values, size: int) -> Values:
        """The highest and lowest displacement and the largest second response, as (3, sample), under the load at this
        `intensity`. A run may end at `stop`."""

    @abstractmethod
    def capacities(self, sweep: Values, load: Load, limit: Values) -> Values:
        """The least intensities (sample, point) that reach one limit. NaN where the search fails."""

    @abstractmethod
    def sweep_range(self, load: Load) -> tuple[float, float]:
        """The ends of the default sweep."""

    @abstractmethod
    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        """What the ends of the curves tend to, each (sample, level). NaN if there is no limit."""

    def tails(self, load: Load) -> tuple[float, float] | None:
        """The slopes of capacity on log axes beyond the default sweep, or None if they are not known."""
        return None

    @property
    def has_response(self) -> bool:
        """False for a model that gives only its capacity."""
        return True

    def steps(self, load: Load, intensity: float) -> dict[str, Values]:
        """Every step of one member's motion. Empty if it is not followed in time."""
        return {}

    def resistance_curves(self, load: Load) -> list[ResistanceCurve]:
        """Up to the furthest limit. Empty if the model has no resistance."""
        return []

    def lowest_displacement(self, load: Load, intensity: Values, size: int) -> Values:
        raise InputError(f"{self.member.name} is followed only up to its peak, so it gives no rebound.")

    def peak_can_fall(self, load: Load) -> bool:
        """Whether a greater load of this shape and sweep might leave a smaller peak."""
        return self.has_response

    def has_ripples(self, load: Load) -> bool:
        """Whether the member is followed through its vibration. Long runs are then costly, and the curve ripples."""
        return False

    def cause_of_failure(self, load: Load, sweep: Values, failed: np.ndarray) -> str:
        """Why the results (sample, ...) marked as `failed` are missing. `sweep` broadcasts against them."""
        return "The model gave no usable number there. Check the values and units of its inputs."

    def curves(self, sweep: Values, load: Load, levels: Iterable[str] | None = None) -> Values:
        """The `capacities` of these levels, or of all, as (sample, level, point)."""
        size = common_size({"the member or load": size_under(self.member, load), "the sweep": len(sweep)})
        known = self.member.limits()
        limits = [known[level] for level in levels or known]
        out = np.empty((size, len(limits), sweep.shape[1]))
        for i, limit in enumerate(limits):
            out[:, i] = self.capacities(sweep, load, np.broadcast_to(limit, (size, 2)))
        return out

    def impulse_asymptote(self, short: Values, load: Load) -> Values:
        """From two very `short` durations (sample, 2), the shortest first."""
        return settled(self.curves(short, load) * short[:, None] * load.fullness[:, None, None])

    def no_asymptote(self, load: Load) -> Values:
        return np.full((size_under(self.member, load), len(self.member.limits())), np.nan)


def settled(pairs: Values, tolerance: float = 0.01) -> Values:
    """The first of each pair (..., 2) of far points on a curve, if the two agree. Else NaN."""
    return np.where(np.isclose(pairs[..., 0], pairs[..., 1], tolerance, 0), pairs[..., 0], np.nan)
