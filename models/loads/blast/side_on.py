"""A wave that is given by its side-on pressure, after ASCE's Design of Blast-Resistant Buildings in Petrochemical
Facilities. We have its equations 3.5 to 3.11 second-hand."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import InputError
from ...parameters import Check, Parameter, Values
from ..pulses import Pulse, Triangular
from .shapes import Cleared
from .swept import DRAG, load_factor
from .wave import BlastWave

_STRONGEST = 138.0  # kPa


class SideOn(BlastWave):
    """The load on one face of a building from a triangular wave in the free field, as a siting study gives it.

    The front face reflects it head-on. What the member gets is in `properties`.
    """

    name = "side_on"
    size_keys = ("peak_pressure", "duration", "impulse", "model_error")
    alternatives = ("duration", "impulse")

    peak_pressure = Parameter("Pa", "Side-on peak overpressure in the free field")
    duration = Parameter("s", "Of the triangle with that peak and the wave's impulse", optional=True)
    impulse = Parameter("Pa*s", "Side-on impulse, instead of the duration", optional=True)

    def _complete(self) -> None:
        if self.given("duration") and self.given("impulse"):
            message = "Give duration or impulse, not both: the wave is a triangle. If they disagree, keep the impulse."
            raise InputError(message, key="impulse")
        self._fill("duration", 2 * self.impulse / self.peak_pressure if self.given("impulse") else None, "an impulse")
        self._fill("impulse", self.peak_pressure * self.duration / 2)

    @property
    def severity(self) -> Values:
        return self.peak_pressure

    @property
    def _side_on_duration(self) -> Values:
        return self.duration

    @property
    def _kilopascals(self) -> Values:
        return self.peak_pressure / 1e3

    @property
    def _speed(self) -> Values:
        return 345 * np.sqrt(1 + 0.0083 * self._kilopascals)

    @property
    def _clearing_time(self) -> Values:
        return np.minimum(3 * self._clearing_distances[0] / self._speed, self.duration)

    @cached_property
    def _on_member(self) -> Pulse:
        side_on = self.peak_pressure
        if self.face != "front":
            # Beyond its range the drag would grow until it cancelled the load, so there it keeps its share.
            dynamic = 0.0032 * np.minimum(self._kilopascals, _STRONGEST) * side_on
            return self._rising(load_factor(self._wavelength) * side_on + DRAG * dynamic)
        reflected = (2 + 0.0073 * self._kilopascals) * side_on
        if not self._clears:
            return Triangular(peak_pressure=reflected, duration=self.duration)
        return Cleared(
            peak_pressure=reflected,
            duration=self.duration,
            stagnation_pressure=side_on + 0.0032 * self._kilopascals * side_on,
            clearing_time=self._clearing_time,
        )

    def checks(self, span: Any) -> Iterator[Check]:
        yield from super().checks(span)
        yield Check(
            "side-on pressure",
            self._kilopascals <= _STRONGEST,
            f"The side-on pressure is above {_STRONGEST:g} kPa (20 psi), where the ASCE equations end. Give the charge "
            "and its stand-off, or the pulse on the member itself.",
        )
