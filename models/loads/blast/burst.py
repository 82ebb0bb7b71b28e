"""The load on one face of a building from a charge of TNT, after UFC 3-340-02, Chapter 2."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ...parameters import Check, Choice, Parameter, Quantity, Values
from ..atmosphere import vacuum_check
from ..pulses import Friedlander, Pulse, Triangular
from . import oblique, shock, swept
from .kingery_bulmash import FREE_AIR, SCALED_DISTANCES, SUCTION_ENDS, SURFACE, Fits, fitted
from .shapes import Cleared, TriangleAndSuction
from .wave import BlastWave

_CLOSE_IN = 1.2  # m/kg^(1/3)


class Burst(BlastWave):
    """A subclass gives the `_fits` of its kind of burst."""

    size_keys = ("charge", "standoff", "model_error")
    scaled_distances = SCALED_DISTANCES

    charge = Parameter("kg", "TNT equivalent of the charge")
    standoff = Parameter("m", "Slant distance to the member: to its near edge, or for a rear wall the roof's back edge")
    incident = Choice((False, True), "Take the side-on load instead of the reflected one", default=False)
    angle = Parameter(
        "rad", "Between the wall's normal and the line to the burst", default=0.0, at_least=0.0, at_most=np.pi / 2
    )
    pulse = Choice(("triangular", "friedlander"), "The shape that has the peak and the impulse", default="triangular")
    suction = Choice((False, True), "Add the negative phase", default=False)

    _fits: ClassVar[Fits]
    _of_the_front = (*BlastWave._of_the_front, "incident", "angle")
    _moved_in: Any = False

    @classmethod
    def sampled(cls, **values: Any) -> Self:
        """A burst beyond the far end of the fit is moved in to that end, which overstates its load."""
        furthest = SCALED_DISTANCES[1] * np.cbrt(np.abs(values["charge"]))
        bursts = cls(**values | {"standoff": np.minimum(values["standoff"], furthest)})
        bursts._moved_in = values["standoff"] > furthest
        return bursts

    def requirements(self) -> Iterator[Check]:
        yield from super().requirements()
        z, (low, high) = self.scaled_distance, SCALED_DISTANCES
        inside = (z >= low * (1 - 1e-12)) & (z <= high * (1 + 1e-12))
        yield Check(
            "standoff",
            inside,
            f"The scaled distance, {z[np.argmin(inside)]:.3g} m/kg^(1/3), is outside the Kingery-Bulmash fit of "
            f"{low:g} to {high:g}. Change the standoff or the charge, or give the pulse itself.",
        )
        if self.incident:
            message = "A side-on load has no angle of incidence. Leave out angle or incident."
            yield Check("angle", self.angle == 0, message)
            message = "A side-on load is not reflected, so it has nothing to clear. Leave out incident or the building."
            yield Check("building_height", not self._clears, message)
        if self.pulse == "friedlander":
            message = f"The manual gives its own shape {self._departure}, so leave out pulse."
            yield Check("pulse", self.face == "front" and not self._clears, message)
        if self.suction:
            yield Check(
                "suction",
                not self._departure,
                f"The suction is known only on a large wall that faces the burst, and not {self._departure}. Leave it "
                'out, or give the whole pulse, as shape = "friedlander" or a record.',
            )

    @property
    def _departure(self) -> str:
        """How it differs from the load on a large wall that faces the burst, if it does."""
        ways = {
            f"on the {self.face}": self.face != "front",
            "with clearing": self._clears,
            "side-on": self.incident,
            "at an angle": self.angle.any(),
        }
        return next((words for words, differs in ways.items() if differs), "")

    # The wave

    @cached_property
    def scaled_distance(self) -> Values:
        """Z, in m/kg^(1/3)."""
        return self.standoff / np.cbrt(self.charge)

    def _pressure(self, kind: str) -> Values:
        return 1e3 * fitted(self._fits[f"{kind}_pressure"], self.scaled_distance)

    def _impulse(self, kind: str) -> Values:
        return np.cbrt(self.charge) * fitted(self._fits[f"{kind}_impulse"], self.scaled_distance)

    @property
    def positive_duration(self) -> Values:
        """Of the real wave, in s. The triangle's is shorter."""
        return 1e-3 * np.cbrt(self.charge) * fitted(self._fits["positive_duration"], self.scaled_distance)

    @cached_property
    def severity(self) -> Values:  # pyright: ignore[reportIncompatibleMethodOverride]
        return self._pressure("incident")

    @cached_property
    def _side_on_duration(self) -> Values:
        return 2 * self._impulse("incident") / self.severity

    @property
    def _speed(self) -> Values:
        return shock.shock_speed(self.severity)

    # What the member gets

    @property
    def peak_pressure(self) -> Values:
        """On the member, in Pa."""
        return self.intensity

    @property
    def impulse(self) -> Values:
        """Of the positive phase on the member, in Pa s."""
        return self.dose

    @cached_property
    def _on_member(self) -> Pulse:
        if self.face != "front":
            return self._swept()
        kind = "incident" if self.incident else "reflected"
        peak, impulse = self._pressure(kind), self._impulse(kind)
        if self.angle.any():
            peak = oblique.oblique_pressure(self.severity, peak, self.angle)
            impulse = oblique.oblique_impulse(self._impulse("incident"), impulse, self.angle)
        if self._clears:
            return self._cleared(peak, impulse)
        if self.pulse == "friedlander":  # far out, a side-on wave is as full as a triangle, which is its limit
            duration = np.maximum(self.positive_duration, 2 * impulse / peak)
            return Friedlander(peak_pressure=peak, impulse=impulse, duration=duration, **self._negative_phase(9 / 16))
        if self.suction:
            negative = self._negative_phase(1 / 2)
            return TriangleAndSuction(
                peak_pressure=peak, impulse=impulse, suction_start=self.positive_duration, **negative
            )
        return Triangular(peak_pressure=peak, impulse=impulse)

    def _negative_phase(self, fullness: float) -> dict[str, Values]:
        """Its duration keeps its impulse, which the chart's own duration would not."""
        if not self.suction:
            return {}
        peak = self._pressure("suction")
        return {"negative_pressure": peak, "negative_duration": self._impulse("suction") / (fullness * peak)}

    @property
    def _clearing_time(self) -> Values:
        shorter, longer = self._clearing_distances
        return 4 * shorter / ((1 + shorter / longer) * shock.reflected_sound_speed(self.severity))

    def _cleared(self, peak: Values, impulse: Values) -> Pulse:
        """Section 2-15.3.2. Clearing counts only where it lowers the impulse, which leaves large faces as they are."""
        time = self._clearing_time
        stagnation, duration = self.severity + shock.dynamic_pressure(self.severity), self._side_on_duration
        lowers = (peak - stagnation) * time / 2 + stagnation * duration / 2 < impulse
        clears, uncleared = lowers & (time < duration) & (peak > stagnation), 2 * impulse / peak
        return Cleared(
            peak_pressure=peak,
            duration=np.where(clears, duration, uncleared),
            stagnation_pressure=stagnation,
            clearing_time=np.where(clears, time, uncleared),
        )

    def _swept(self) -> Pulse:
        """Sections 2-15.3.3 and 2-15.3.4."""
        wavelength = self._wavelength
        mean = swept.load_factor(wavelength) * self.severity
        duration = swept.whole_duration(wavelength, self.severity, self.charge, self._side_on_duration)
        return self._rising(mean + swept.DRAG * shock.dynamic_pressure(mean), duration)

    def with_suction(self) -> tuple[Self, Self] | None:
        if self.suction or self.incident or self.face != "front":
            return None
        facing = self.replace(angle=None, building_height=None, building_width=None) if self._departure else self
        return facing, facing.replace(suction=True)

    def properties(self) -> dict[str, Quantity]:
        found = super().properties()
        found["positive_duration"] = Quantity(self.positive_duration[0], "s", "positive duration of the wave")
        found["scaled_distance"] = Quantity(self.scaled_distance[0], "m/kg^(1/3)", "scaled distance")
        if self.pulse == "friedlander":
            found["decay"] = Quantity(self._on_member.decay[0], "", "decay coefficient")  # pyright: ignore
        else:
            found["duration"] = Quantity(self.sweep[0], "s", "duration of the equivalent pulse")
        if self.suction:
            peak, impulse = (self.model_error * x for x in (self._pressure("suction"), self._impulse("suction")))
            found["negative_pressure"] = Quantity(peak[0], "Pa", "peak suction")
            found["negative_impulse"] = Quantity(impulse[0], "Pa*s", "impulse of the suction")
        return found

    def checks(self, span: Any) -> Iterator[Check]:
        yield Check(
            "uniform load",
            (self.scaled_distance >= _CLOSE_IN) & (self.standoff >= span),
            f"The burst is too close for a uniform load: within {_CLOSE_IN} m/kg^(1/3), or nearer than the span. "
            "Local breach and shear can govern, and are not checked.",
        )
        yield Check(
            "far burst",
            np.logical_not(self._moved_in),
            f"A burst beyond {SCALED_DISTANCES[1]:g} m/kg^(1/3), where the Kingery-Bulmash fit ends, is taken at that "
            "scaled distance. That overstates its load, which is on the safe side.",
        )
        yield from super().checks(span)
        if self.face != "front":
            low, high = swept.CHARTED_PRESSURES
            yield Check(
                "side-on pressure",
                (low <= self.severity) & (self.severity <= high),
                f"The side-on pressure is outside {low / 1e3:.3g} to {high / 1e3:.3g} kPa (2 to 32 psi), where the "
                f"chart of the load's duration on the {self.face} ends. Its nearest curve is taken.",
            )
        elif self._clears or self.angle.any():
            yield Check(
                "side-on pressure",
                (self.severity <= oblique.STRONGEST) | ((self.angle == 0) & (not self._clears)),
                f"The side-on pressure is above {oblique.STRONGEST / 1e3:,.0f} kPa (200 psi), where the charts of the "
                "angle and of clearing end. Check the wall face-on and with no clearing too.",
            )
        if self.suction:
            message = f"The fit of the suction ends at {SUCTION_ENDS} m/kg^(1/3), and is extended beyond."
            yield Check("far suction", self.scaled_distance <= SUCTION_ENDS, message)
            yield vacuum_check(self.model_error * self._pressure("suction"), "It is that of a burst at close range.")


class SurfaceBurst(Burst):
    """A hemispherical charge on the ground (Kingery & Bulmash 1984).

    By default its load is the triangle of the reflected peak pressure and impulse, on a large wall that faces it.
    """

    name = "surface_burst"
    _fits = SURFACE


class FreeAirBurst(Burst):
    """A spherical charge in the air (Kingery & Bulmash 1984), with the same default load as `SurfaceBurst`.

    It holds only where no reflection from the ground arrives in time to matter. A low burst loads a wall harder.
    """

    name = "free_air_burst"
    _fits = FREE_AIR
