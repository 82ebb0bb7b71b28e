"""Analytic pressure pulses.

Each takes two of `peak_pressure`, `duration` and `impulse`. When an iso-damage curve sweeps the duration, the pulse
keeps its shape: rise time and suction scale with it.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Self

import numpy as np

from ..errors import InputError
from ..parameters import Check, Parameter, Quantity, Values
from .atmosphere import vacuum_check
from .load import Axis, Diagram, Load
from .profile import Profile


def _impulse(pressure: Values, duration: Values, fullness: Values) -> Values:
    return pressure * duration * fullness


PRESSURE_IMPULSE = Diagram(
    kind="blast",
    intensity=Axis("pressure", "Pa", "peak pressure"),
    sweep=Axis("duration", "s", "duration"),
    dose=Axis("impulse", "Pa*s", "impulse"),
    dose_of=_impulse,
    power=1,
    has_knee=True,
    sweep_key="durations",
    pelicun_demand=("Peak Pressure", "Pa"),
    least_intensity=1e3,
)

STEEPEST_DECAY = 100.0
_MILD = 0.6  # suction over peak pressure
_SLOW = 5.0  # natural periods for the load to decay in, and for the suction to last


class Pressure(Load):
    """A uniform pressure that varies in time."""

    diagram = PRESSURE_IMPULSE

    def properties(self) -> dict[str, Quantity]:
        return {
            "peak_pressure": Quantity(self.intensity[0], "Pa", "peak pressure"),
            "impulse": Quantity(self.dose[0], "Pa*s", "positive impulse"),
            "duration": Quantity(self.sweep[0], "s", "positive duration"),
        }


class Pulse(Pressure):
    """A pressure given by two of its peak, its duration and its impulse."""

    size_keys = ("peak_pressure", "duration", "impulse")
    alternatives = ("duration", "impulse", "peak_pressure")

    peak_pressure = Parameter("Pa", "Peak overpressure", optional=True)
    duration = Parameter("s", "Duration of the positive phase", optional=True)
    impulse = Parameter("Pa*s", "Impulse of the positive phase, instead of the duration or the peak", optional=True)

    @property
    def intensity(self) -> Values:
        return self.peak_pressure

    @property
    def sweep(self) -> Values:
        return self.duration

    @classmethod
    def of(cls, intensity: Any, sweep: Any) -> Self:
        return cls(peak_pressure=intensity, duration=sweep)

    def _complete(self) -> None:
        if all(map(self.given, self.size_keys)):
            message = "Give only two of peak_pressure, duration and impulse: the third follows from them."
            raise InputError(message, key="impulse")
        if self.given("impulse") and not (self.given("peak_pressure") or self.given("duration")):
            raise InputError("An impulse needs its peak_pressure or its duration.", key="peak_pressure")
        if self.given("peak_pressure") and not (self.given("duration") or self.given("impulse")):
            raise InputError("A peak_pressure needs its duration or impulse.", key="duration")
        if self.given("impulse") and self.given("duration"):
            self._values["peak_pressure"] = self.impulse / (self.duration * self.fullness)
        elif self.given("impulse"):
            self._values["duration"] = self.impulse / (self.peak_pressure * self.fullness)
        else:
            self._values["impulse"] = self.peak_pressure * self.duration * self.fullness


class Triangular(Pulse):
    """A linear rise to the peak, then a linear fall to zero at the end of the duration."""

    name = "triangular"

    rise_time = Parameter("s", "Time to the peak", default=0.0, at_least=0.0)

    @property
    def fullness(self) -> Values:
        return np.array([0.5])

    def requirements(self) -> Iterator[Check]:
        if self.rise_time.any():
            message = "rise_time must not exceed the duration. Give a duration (or an impulse) that holds it."
            yield Check("rise_time", self.rise_time <= self.duration, message)

    def shape_in_words(self) -> str:
        share = (self.rise_time / self.duration)[0]
        return f"a rise time of {100 * share:.3g} % of its duration" if self.rise_time.any() else ""

    def profile(self) -> Profile:
        rise = shared(self.rise_time / self.duration) if self.rise_time.any() else np.zeros(1)
        return Profile.through(np.stack([0 * rise, rise, 1 + 0 * rise], axis=1), np.array([[0.0, 1.0, 0.0]]))


class Rectangular(Pulse):
    """The peak pressure, held for the duration."""

    name = "rectangular"

    def profile(self) -> Profile:
        return Profile.through(np.array([[0.0, 1.0]]), np.ones((1, 2)))


class HalfSine(Pulse):
    """P sin(pi t / duration)."""

    name = "half_sine"

    @property
    def fullness(self) -> Values:
        return np.array([2 / np.pi])

    def profile(self) -> Profile:
        return Profile.of(lambda t: np.sin(np.pi * t), np.linspace(0.0, 1.0, 13)[None])


class Exponential(Pulse):
    """P exp(-decay t / duration), which runs on past the duration. Its impulse is P duration / decay."""

    name = "exponential"

    decay = Parameter("", "Decay coefficient. With 1, the duration is the time constant", default=1.0, at_least=0.01)

    @property
    def fullness(self) -> Values:
        return 1 / self.decay

    def profile(self) -> Profile:
        decay = shared(self.decay)
        end = 16.0  # time constants, which leaves out 1e-7 of the impulse
        return Profile.of(lambda t: np.exp(-decay[:, None, None] * t), _graded(np.array([end])) * end / decay[:, None])


class Friedlander(Pulse):
    """P (1 - t / duration) exp(-decay t / duration), then an optional cubic suction phase.

    The suction is -negative_pressure (27/4) s (1 - s)^2, with s = 0..1 over `negative_duration`. Given both `duration`
    and `impulse`, the decay follows from them.
    """

    name = "friedlander"

    decay = Parameter("", "Decay coefficient", default=1.0, at_least=0.0, at_most=STEEPEST_DECAY)
    negative_pressure = Parameter("Pa", "Peak suction, as a positive number", default=0.0, at_least=0.0)
    negative_duration = Parameter("s", "Duration of the suction", default=0.0, at_least=0.0)

    @property
    def fullness(self) -> Values:
        return _friedlander_fullness(self.decay)

    @property
    def _decay_follows(self) -> bool:
        return all(map(self.given, self.size_keys)) and not self.given("decay")

    @property
    def shape_keys(self) -> tuple[str, ...]:
        return (*super().shape_keys, "impulse") if self._decay_follows else super().shape_keys

    def _complete(self) -> None:
        if self._decay_follows:
            self._values["decay"] = friedlander_decay(self.impulse / (self.peak_pressure * self.duration))
        else:
            super()._complete()

    def requirements(self) -> Iterator[Check]:
        yield Check(
            "impulse",
            np.isfinite(self.decay),
            "No Friedlander pulse has this impulse: it must be 1 % to 50 % of peak_pressure times duration. "
            "Leave out the duration and give a decay.",
        )
        if self.negative_pressure.any():
            yield Check("negative_duration", self.negative_duration > 0, "Suction needs its negative_duration.")
            message = "Suction scales with the positive phase, so it needs a peak_pressure and a duration."
            yield Check("peak_pressure", np.array([self.has_magnitude]), message)
        elif self.negative_duration.any() and not self.given("negative_pressure"):
            yield Check("negative_pressure", np.array([False]), "A negative_duration needs its negative_pressure.")

    def shape_in_words(self) -> str:
        return suction_in_words(self) if self.negative_pressure.any() else ""

    def shape_checks(self) -> Iterator[Check]:
        yield vacuum_check(self.negative_pressure, "Lower negative_pressure.")

    def profile(self) -> Profile:
        positive = friedlander_profile(self.decay)
        if not self.negative_pressure.any():
            return positive
        depth = shared(self.negative_pressure / self.peak_pressure)[:, None, None]
        length = shared(self.negative_duration / self.duration)[:, None]

        def suction(t: Values) -> Values:
            s = t / length[..., None]
            return -depth * 6.75 * s * (1 - s) ** 2

        whole = positive.then(Profile.of(suction, length * np.array([0.0, 1 / 3, 1.0])))
        return mild_suction(whole, depth[:, 0, 0], length[:, 0], shared(self.decay))


def suction_in_words(pulse: Any) -> str:
    depth, length = (pulse.negative_pressure / pulse.peak_pressure)[0], (pulse.negative_duration / pulse.duration)[0]
    return f"a suction of {100 * depth:.3g} % of its peak, for {length:.3g} times its duration"


def mild_suction(profile: Profile, depth: Values, length: Values, decay: Values) -> Profile:
    """Mark from which duration a suction of this relative `depth` and `length` cannot govern.

    A sudden load that then changes slowly leaves a vibration smaller than its own static effect. With a slow suction
    well short of the peak on top, that stays below the first swing.
    """
    return replace(profile, mild_from=np.where(depth <= _MILD, _SLOW * np.maximum(1 + decay, 1 / length), np.inf))


def friedlander_profile(decay: Values) -> Profile:
    decay = shared(decay)
    return Profile.of(lambda t: (1 - t) * np.exp(-decay[:, None, None] * t), _graded(decay))


def friedlander_decay(fullness: Values) -> Values:
    """The decay of the Friedlander pulse with this impulse over peak times duration, or NaN if there is none."""
    possible = (fullness <= 0.5 * (1 + 1e-12)) & (fullness >= _friedlander_fullness(np.array(STEEPEST_DECAY)))
    # 1 / fullness - 2 is two thirds of the decay at first, and all of it in the end. That ratio changes slowly.
    decays = np.geomspace(1e-3, STEEPEST_DECAY, 4096)
    excesses, excess = 1 / _friedlander_fullness(decays) - 2, np.maximum(1 / fullness - 2, 0.0)
    decay = excess * np.interp(excess, excesses, decays / excesses)
    for _ in range(4):
        decay *= np.where(decay > 1e-3, excess / np.maximum(1 / _friedlander_fullness(decay) - 2, 1e-4), 1.0)
    return np.where(possible, np.minimum(decay, STEEPEST_DECAY), np.nan)


def _friedlander_fullness(decay: Values) -> Values:
    b = np.maximum(decay, 1e-4)  # below that the closed form loses its digits
    return np.where(decay < 1e-4, 0.5 - decay / 6 + decay**2 / 24, (b + np.expm1(-b)) / b**2)


def _graded(decay: Values) -> Values:
    """Knots on 0..1 that share the error of a cubic fit to exp(-decay t) evenly."""
    rate = np.maximum(decay, 1e-6)[:, None] / 5
    knots = -np.log1p(np.linspace(0.0, 1.0, 13) * np.expm1(-rate)) / rate
    knots[:, -1] = 1.0
    return knots


def shared(values: Values) -> Values:
    """One value if all samples have the same, so that they share a profile."""
    return values[:1] if (values == values[0]).all() else values
