"""A measured or computed pressure history."""

import hashlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..parameters import Check, Parameter, Points, Quantity, Values
from .atmosphere import ATMOSPHERE, vacuum_check
from .baseline import Baseline, find_baseline
from .profile import Profile
from .pulses import Pressure, Triangular
from .record_analysis import Record, analyse

MAX_ROWS = 5_000_000
_ABSOLUTE = (0.55 * ATMOSPHERE, 1.1 * ATMOSPHERE)  # a baseline that could be the air's own pressure
_HOW_TO_FLIP = "To turn a file over: file = { path = …, pressure.scale = -1 }."
_latest: dict[bytes, tuple[Record, Baseline | None]] = {}  # a study builds the same load for every chunk of samples


class Recorded(Pressure):
    """A pressure history, as straight lines between its points. It is zero before the first and after the last.

    Parameters
    ----------
    time, pressure
        In s and Pa (overpressure). The times may be unevenly spaced, and two may be equal where the pressure jumps.
    """

    name = "recorded"
    size_keys = ("model_error",)

    file = Points({"time": "s", "pressure": "Pa"}, "The record")
    model_error = Parameter("", "True over recorded pressure", default=1.0)

    def __init__(self, time: ArrayLike | None = None, pressure: ArrayLike | None = None, **values: Any) -> None:
        if "file" not in values:
            if np.ndim(time) != 1 or np.shape(time) != np.shape(pressure):  # pyright: ignore[reportArgumentType, reportCallIssue]
                raise InputError("Give time in s and pressure in Pa, as two arrays of one length.", key="time")
            values["file"] = np.column_stack([np.asarray(time), np.asarray(pressure)])
        super().__init__(**values)

    @cached_property
    def _analysed(self) -> tuple[Record, Baseline | None]:
        key = hashlib.sha1(self.file.tobytes(), usedforsecurity=False).digest()
        if (found := _latest.get(key)) is None:
            time, pressure = np.ascontiguousarray(self.file.T)
            found = analyse(time, pressure), find_baseline(time, pressure)
            _latest.clear()
            _latest[key] = found
        return found

    @property
    def _record(self) -> Record:
        return self._analysed[0]

    def requirements(self) -> Iterator[Check]:
        """What a record must meet: a limit on its rows, and a positive phase.

        Returns
        -------
        iterator of Check
        """
        message = f"The record has more than the limit of {MAX_ROWS:,} rows. Keep the part around the pulse."
        yield Check("file", len(self.file) <= MAX_ROWS, message)
        message = f"The record has no positive phase. Give overpressure, positive towards the member. {_HOW_TO_FLIP}"
        yield Check("file", self.file[:, 1].max() > 0 and self._record.impulse > 0, message)

    def shape_checks(self) -> Iterator[Check]:
        """The checks of the end, the sign, the baseline and the suction of the record.

        Returns
        -------
        iterator of Check
        """
        pressure = self.file[:, 1] / self._record.peak
        yield Check(
            "end of the record",
            abs(pressure[-max(1, len(pressure) // 200) :].mean()) <= 0.05,
            "The record ends while the pressure is above 5 % of its peak, and is taken as zero after that. Check that "
            "it is complete, and that it is overpressure with no offset.",
        )
        message = f"The record's suction exceeds its peak pressure. Check its sign. {_HOW_TO_FLIP}"
        yield Check("sign", pressure.min() >= -1, message)
        if baseline := self._analysed[1]:
            yield Check("baseline", np.array([False]), self._describe(baseline))
        yield vacuum_check(-self.file[:, 1].min() * self.model_error, "Check the record's unit, sign and zero.")

    def _describe(self, baseline: Baseline) -> str:
        before, after, impulse = baseline
        settings, found = [], []
        if before:
            absolute = ", as an absolute pressure does" if _ABSOLUTE[0] < before < _ABSOLUTE[1] else ""
            found.append(f"rests on a baseline of {before / 1e3:.4g} kPa{absolute}")
            settings.append(f'pressure.zero = "{before / 1e3:.6g} kPa"')
        if after != before:
            found.append(f"settles at {after / 1e3:.4g} kPa after the peak, as if its baseline shifted")
            settings.append(f'pressure.shift_after_peak = "{(after - before) / 1e3:.6g} kPa"')
        return (
            f"The record {', and '.join(found)}. That offset is taken as load: the positive impulse is "
            f"{self._record.impulse:.4g} kPa·ms with it, and {impulse:.4g} kPa·ms without. If it is no load, subtract "
            f"that much more from the pressures: {Recorded.file.written_with(*settings)}."
        )

    @property
    def peak_pressure(self) -> Values:
        """The greatest overpressure, in Pa."""
        return self._record.peak * self.model_error

    @property
    def impulse(self) -> Values:
        """The impulse of the positive phase, in Pa s."""
        return self._record.impulse * self.model_error

    @property
    def duration(self) -> Values:
        """The duration of the positive phase, in s."""
        return np.array([self._record.duration])

    @property
    def intensity(self) -> Values:
        """The peak pressure, in Pa."""
        return self.peak_pressure

    @property
    def sweep(self) -> Values:
        """The duration of the positive phase, in s."""
        return self.duration

    @property
    def fullness(self) -> Values:
        """The pulse shape factor: the positive impulse over peak pressure times duration."""
        return self._record.impulse / (self._record.peak * self.duration)

    def equivalent(self) -> Triangular:
        """The triangular pulse of the same peak pressure and positive impulse.

        Returns
        -------
        Triangular
        """
        return Triangular(peak_pressure=self.peak_pressure, impulse=self.impulse)

    def profile(self) -> Profile:
        """The record's outline, and its thinning for runs in bulk.

        Returns
        -------
        Profile
            For a unit peak and a unit duration.
        """
        return self._record.condensed

    def history(self) -> tuple[Profile, float]:
        """The record with all its points, for one time history.

        Returns
        -------
        profile : Profile
            For a unit peak and a unit duration.
        start : float
            The time of its first point, in s.
        """
        return self._record.whole, float(self.file[0, 0])

    def properties(self) -> dict[str, Quantity]:
        """The size of the positive phase and of the suction, for the first sample.

        Returns
        -------
        dict of str to Quantity
            In SI units.
        """
        factor = self.model_error[0]
        return super().properties() | {
            "equivalent_duration": Quantity(self.equivalent().duration[0], "s", "duration of the equivalent triangle"),
            "negative_pressure": Quantity(factor * max(-self.file[:, 1].min(), 0.0), "Pa", "peak suction"),
            "negative_impulse": Quantity(factor * self._record.negative_impulse, "Pa*s", "impulse of the suction"),
        }
