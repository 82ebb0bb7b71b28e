"""A blast wave, and the face of a closed box-shaped building on which the member stands."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...parameters import Check, Choice, Parameter, Quantity, Values
from ..profile import Profile
from ..pulses import Pressure, Pulse, Triangular
from .swept import SHORTEST_WAVE, load_factor

_OF_THE_BUILDING = ("building_height", "building_width")


class BlastWave(Pressure):
    """A subclass gives the wave in the free field, and the pulses that its own method makes of it."""

    face = Choice(("front", "side", "roof", "rear"), "Where on the building the member is", default="front")
    building_height = Parameter("m", "Of the front face. With its width, it turns clearing on", optional=True)
    building_width = Parameter("m", "Of the front face", optional=True)
    swept_length = Parameter(
        "m", "On other faces: the member's length along the wave's travel. For a rear wall, its height", optional=True
    )
    model_error = Parameter("", "True over calculated pressure, and so impulse", default=1.0)

    _of_the_front: tuple[str, ...] = _OF_THE_BUILDING
    _side_on_duration: Any  # of the triangle with the side-on peak and impulse
    _speed: Any  # of the shock
    _clearing_time: Any
    _on_member: Any  # the `Pulse`, before the model error

    @classmethod
    def revised(cls, stated: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        """A change of face drops the stated keys that belong to another."""
        if "face" in changes:
            foreign = ("swept_length",) if changes["face"] == "front" else cls._of_the_front
            stated = {key: value for key, value in stated.items() if key not in foreign}
        return super().revised(stated, changes)

    @property
    def shape_keys(self) -> tuple[str, ...]:
        return ()  # every number moves it on the diagram

    def requirements(self) -> Iterator[Check]:
        if self.face == "front":
            message = 'swept_length is for face = "side", "roof" or "rear". Name the face, or leave it out.'
            yield Check("swept_length", not self.given("swept_length"), message)
            for name, other in (_OF_THE_BUILDING, _OF_THE_BUILDING[::-1]):
                yield Check(name, self.given(name) or not self.given(other), f"Clearing needs {name} beside {other}.")
            return
        length = "its height" if self.face == "rear" else "its length along the wave's travel"
        message = f"A member on the {self.face} needs swept_length: {length}."
        yield Check("swept_length", self.given("swept_length"), message)
        for name in self._of_the_front:
            message = f"{name} is for the front face: the method for the {self.face} has no place for it. Leave it out."
            yield Check(name, not np.any(self._given.get(name, False)), message)

    @property
    def _clears(self) -> bool:
        return self.given("building_height")

    @property
    def _clearing_distances(self) -> tuple[Values, Values]:
        """S and G: the shorter and the longer way from the stagnation point to an edge."""
        half_width = self.building_width / 2
        return np.minimum(self.building_height, half_width), np.maximum(self.building_height, half_width)

    @property
    def _wavelength(self) -> Values:
        """Over the swept length. The speed times the triangle's duration stands for the charted one, by our rule."""
        return self._speed * self._side_on_duration / self.swept_length

    def _rising(self, peak: Values, duration: Any = 0.0) -> Pulse:
        """It rises while the wave crosses the member, and lasts at least until the wave has left it."""
        rise = self.swept_length / self._speed
        duration = np.maximum(duration, rise + self._side_on_duration)
        return Triangular(peak_pressure=peak, duration=duration, rise_time=rise)

    @property
    def intensity(self) -> Values:
        return self.model_error * self._on_member.peak_pressure

    @property
    def sweep(self) -> Values:
        return self._on_member.duration

    @property
    def fullness(self) -> Values:
        return self._on_member.fullness

    def profile(self) -> Profile:
        return self._on_member.profile()

    def shape_in_words(self) -> str:
        return self._on_member.shape_in_words()

    def properties(self) -> dict[str, Quantity]:
        found, pulse = super().properties(), self._on_member
        found["peak_pressure"] = found["peak_pressure"]._replace(long_name="peak pressure on the member")
        unscaled = "" if self.model_error[0] == 1 else " (before the model error)"
        found["side_on_pressure"] = Quantity(self.severity[0], "Pa", f"side-on peak pressure{unscaled}")
        if self.face != "front":
            found["rise_time"] = Quantity(pulse.rise_time[0], "s", "rise time")
            found["load_factor"] = Quantity(load_factor(self._wavelength)[0], "", "equivalent load factor")
        elif self._clears:
            stagnation = self.model_error * pulse.stagnation_pressure
            meaning = "clearing time" if pulse.shape_in_words() else "clearing time (too long to lower the load)"
            found["clearing_time"] = Quantity(self._clearing_time[0], "s", meaning)
            found["stagnation_pressure"] = Quantity(stagnation[0], "Pa", "stagnation pressure")
        return found

    def checks(self, span: Any) -> Iterator[Check]:
        if self.face != "front":
            yield Check(
                "wavelength",
                self._wavelength >= SHORTEST_WAVE,
                f"The wave is shorter than {SHORTEST_WAVE} of swept_length, where the charts of UFC 3-340-02 end, so "
                "their last values are taken. Such a load is far from uniform: check a shorter part of the member.",
            )
