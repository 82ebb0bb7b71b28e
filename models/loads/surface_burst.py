"""The blast of a hemispherical TNT charge on the ground: Kingery & Bulmash (1984), in the fits of Swisdak (1994)."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.polynomial.polynomial import polyval

from ..parameters import Check, Choice, Parameter, Quantity, Values
from .profile import Profile
from .pulses import Pressure, Triangular

SCALED_DISTANCES = (0.2, 40.0)  # m/kg^(1/3)
_CLOSE_IN = 1.2

# ln(value) is a polynomial in ln(Z), in pieces: the greatest Z of each, and its coefficients from the constant up.
# Pressures are in kPa. Impulses (kPa ms) and durations (ms) are for 1 kg.
_FITS = {
    "incident_pressure": {
        2.9: (7.2106, -2.1069, -0.3229, 0.1117, 0.0685),
        23.8: (7.5938, -3.0523, 0.40977, 0.0261, -0.01267),
        np.inf: (6.0536, -1.4066),
    },
    "reflected_pressure": {
        2.0: (9.006, -2.6893, -0.6295, 0.1011, 0.29255, 0.13505, 0.019736),
        np.inf: (8.8396, -1.733, -2.64, 2.293, -0.8232, 0.14247, -0.0099),
    },
    "incident_impulse": {
        0.96: (5.522, 1.117, 0.6, -0.292, -0.087),
        2.38: (5.465, -0.308, -1.464, 1.362, -0.432),
        33.7: (5.2749, -0.4677, -0.2499, 0.0588, -0.00554),
        np.inf: (5.9825, -1.062),
    },
    "reflected_impulse": {np.inf: (6.7853, -1.3466, 0.101, -0.01123)},
    "positive_duration": {
        1.02: (0.5426, 3.2299, -1.5931, -5.9667, -4.0815, -0.9149),
        2.8: (0.5440, 2.7082, -9.7354, 14.3425, -9.7791, 2.8535),
        np.inf: (-2.4608, 7.1639, -5.6215, 2.2711, -0.44994, 0.03486),
    },
}


class SurfaceBurst(Pressure):
    """A charge on the ground, as the triangular pulse of equal peak pressure and impulse (UFC 3-340-02, Chapter 2).

    The reflected load is that on a large wall which faces the charge. Clearing, angle of incidence and suction are left
    out.
    """

    name = "surface_burst"
    size_keys = ("charge", "standoff", "model_error")
    scaled_distances = SCALED_DISTANCES

    charge = Parameter("kg", "TNT equivalent of the charge")
    standoff = Parameter("m", "Distance from the charge to the member")
    incident = Choice((False, True), "Take the side-on load instead of the reflected one", default=False)
    model_error = Parameter("", "True over calculated pressure, and so impulse", default=1.0)

    _moved_in: Any = False

    @classmethod
    def sampled(cls, **values: Any) -> Self:
        """A burst beyond the far end of the fit is moved in to that end, which overstates its load."""
        furthest = SCALED_DISTANCES[1] * np.cbrt(np.abs(values["charge"]))
        bursts = cls(**values | {"standoff": np.minimum(values["standoff"], furthest)})
        bursts._moved_in = values["standoff"] > furthest
        return bursts

    @cached_property
    def scaled_distance(self) -> Values:
        """Z, in m/kg^(1/3)."""
        return self.standoff / np.cbrt(self.charge)

    def _fit(self, name: str) -> Values:
        z, pieces = self.scaled_distance, _FITS[name]
        return np.exp(np.select([z <= end for end in pieces], [polyval(np.log(z), c) for c in pieces.values()]))

    @cached_property
    def peak_pressure(self) -> Values:
        return 1e3 * self.model_error * self._fit("incident_pressure" if self.incident else "reflected_pressure")

    @cached_property
    def impulse(self) -> Values:
        scaled = self._fit("incident_impulse" if self.incident else "reflected_impulse")
        return self.model_error * np.cbrt(self.charge) * scaled

    @property
    def positive_duration(self) -> Values:
        """Of the real wave, in s. The triangle's is shorter."""
        return 1e-3 * np.cbrt(self.charge) * self._fit("positive_duration")

    @property
    def intensity(self) -> Values:
        return self.peak_pressure

    @property
    def sweep(self) -> Values:
        return 2 * self.impulse / self.peak_pressure

    @property
    def fullness(self) -> Values:
        return np.array([0.5])

    def profile(self) -> Profile:
        return Triangular().profile()

    def properties(self) -> dict[str, Quantity]:
        return super().properties() | {
            "duration": Quantity(self.sweep[0], "s", "duration of the equivalent triangle"),
            "positive_duration": Quantity(self.positive_duration[0], "s", "positive duration of the wave"),
            "scaled_distance": Quantity(self.scaled_distance[0], "m/kg^(1/3)", "scaled distance"),
        }

    def requirements(self) -> Iterator[Check]:
        z, (low, high) = self.scaled_distance, SCALED_DISTANCES
        inside = (z >= low * (1 - 1e-12)) & (z <= high * (1 + 1e-12))
        yield Check(
            "standoff",
            inside,
            f"The scaled distance, {z[np.argmin(inside)]:.3g} m/kg^(1/3), is outside the Kingery-Bulmash fit of "
            f"{low:g} to {high:g}. Change the standoff or the charge, or give the pulse itself.",
        )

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
