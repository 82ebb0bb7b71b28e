"""Two pulses that only a blast wave gives: one that clears, and a triangle that suction follows."""

import numpy as np

from ...parameters import Parameter, Values
from ..profile import Profile
from ..pulses import Pulse, mild_suction, shared, suction_in_words


class Cleared(Pulse):
    """The reflected peak falls to the triangle of the stagnation pressure within the clearing time."""

    stagnation_pressure = Parameter("Pa", "Side-on plus dynamic pressure, at the start")
    clearing_time = Parameter("s", "The time at which the reflection is gone. At most the duration")

    @property
    def fullness(self) -> Values:
        stagnation = self.stagnation_pressure / self.peak_pressure
        return ((1 - stagnation) * self.clearing_time / self.duration + stagnation) / 2

    def shape_in_words(self) -> str:
        share = (self.clearing_time / self.duration)[0]
        return f"clearing within {100 * share:.3g} % of its duration" if share < 1 else ""

    def profile(self) -> Profile:
        time = self.clearing_time / self.duration
        time, knee = np.broadcast_arrays(time, self.stagnation_pressure / self.peak_pressure * (1 - time))
        one = np.ones_like(time)
        return Profile.through(np.stack([0 * one, time, one], axis=1), np.stack([one, knee, 0 * one], axis=1))


class TriangleAndSuction(Pulse):
    """A triangle, a pause, and a triangular suction that is deepest after a quarter (UFC 3-340-02, 2-15.2)."""

    suction_start = Parameter("s", "The end of the real positive phase")
    negative_pressure = Parameter("Pa", "Peak suction")
    negative_duration = Parameter("s", "Duration of the suction")

    @property
    def fullness(self) -> Values:
        return np.array([0.5])

    def shape_in_words(self) -> str:
        return suction_in_words(self)

    def profile(self) -> Profile:
        start, length, depth = np.broadcast_arrays(
            shared(np.maximum(self.suction_start / self.duration, 1.0)),
            shared(self.negative_duration / self.duration),
            shared(self.negative_pressure / self.peak_pressure),
        )
        zero = np.zeros_like(start)
        times = np.stack([zero, zero + 1, start, start + length / 4, start + length], axis=1)
        whole = Profile.through(times, np.stack([zero + 1, zero, zero, -depth, zero], axis=1))
        return mild_suction(whole, depth, length, decay=zero)
