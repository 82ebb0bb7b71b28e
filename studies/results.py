"""The results of a study, as they lie in their folder."""

from __future__ import annotations

import json
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ..models.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    from .lookup import Lookup

FORMAT_VERSION = 1


class Results:
    """A folder of results. Its datasets are read when first used.

    Attributes
    ----------
    directory : pathlib.Path
    summary : dict
        The content of ``summary.json``: sample counts, validity, the surrogate's check and all warnings.
    """

    def __init__(self, directory: Path, summary: dict[str, Any]) -> None:
        self.directory, self.summary = directory, summary

    @classmethod
    def open(cls, directory: str | os.PathLike[str]) -> Self:
        """Open the folder that `Study.run` wrote."""
        path = Path(directory) / "summary.json"
        try:
            summary = json.loads(path.read_bytes())
            version = int(summary["format_version"])
        except OSError:
            raise InputError(
                f"{directory}: holds no finished result. Make one with `isodamage run STUDY -o DIR`."
            ) from None
        except (ValueError, LookupError, TypeError):
            raise InputError(f"{path}: is damaged. Run the study again.") from None
        if version > FORMAT_VERSION:
            raise InputError(f"{path}: has format version {version}, from a newer isodamage. Upgrade to open it.")
        return cls(Path(directory), summary)

    @cached_property
    def samples(self) -> xr.Dataset:
        """The model runs: each uncertain input of the member, `capacity` and `status`. Read on demand."""
        return self._dataset("samples.zarr")

    @cached_property
    def bands(self) -> xr.Dataset:
        """`pressure` and `impulse` (level, probability, duration), with their confidence limits."""
        return self._dataset("bands.nc")

    @cached_property
    def sensitivity(self) -> xr.Dataset:
        """`first_order` and `total` (level, input, duration) of the capacity, with their confidence limits."""
        return self._dataset("sensitivity.nc")

    @cached_property
    def response_sensitivity(self) -> xr.Dataset:
        """The same indices (output, input) of the peak displacement and the safety margins, load inputs included."""
        return self._dataset("response_sensitivity.nc", "a load with a size, and an uncertain input")

    @cached_property
    def fragility(self) -> xr.Dataset:
        """`probability` (level, duration, point) against the load, damage states, and the lognormal fits."""
        return self._dataset("fragility.nc")

    @cached_property
    def reliability(self) -> xr.Dataset:
        """`probability`, `beta`, `cov` and `calls` (level) under the study's uncertain load."""
        return self._dataset("reliability.nc", "a load with a size")

    @cached_property
    def design(self) -> xr.Dataset:
        """The designed `value`, the model's `probability` there, and the curve that was searched."""
        return self._dataset("design.nc", "a [design] table")

    @cached_property
    def surrogate(self) -> xr.Dataset:
        """The fitted Gaussian processes as arrays, with their validation."""
        return self._dataset("surrogate.nc")

    def lookup(self, **query: Any) -> xr.Dataset:
        """The probability that a load reaches each damage level, from the surrogate.

        Parameters
        ----------
        **query
            In SI units: two of `pressure`, `impulse` and `duration` (for impact, of `mass`, `velocity` and
            `energy`), and the new mean of any design input. Arrays are
            broadcast along the dimension `case`.

        Returns
        -------
        xarray.Dataset
            `probability` (level); `extrapolated`, if a design value lies outside its range; and `outside_validity`, the
            share of members beyond the model's checks. The attribute `warnings` explains both.
        """
        import numpy as np
        import xarray as xr

        answer = self._lookup(query)
        many = any(np.ndim(value) for value in query.values())
        case, rows = (("case",), slice(None)) if many else ((), 0)

        def variable(dims: tuple[str, ...], values: Any, long_name: str) -> xr.Variable:
            return xr.Variable(dims, values, {"units": "1", "long_name": long_name})

        return xr.Dataset(
            {
                "probability": variable(
                    (*case, "level"), answer.probability[rows], "probability of reaching the level"
                ),
                "extrapolated": variable(case, answer.extrapolated[rows], "a design value is outside its range"),
                "outside_validity": variable(case, answer.outside_validity[rows], "share outside the model's validity"),
            },
            coords={"level": variable(("level",), list(self._lookup.levels), "damage level")},
            attrs={"warnings": "\n".join(answer.warnings)},
        )

    def __repr__(self) -> str:
        return f"<Results of {self.summary['title']!r} in {self.directory}>"

    @cached_property
    def _lookup(self) -> Lookup:
        from .lookup import Lookup

        return Lookup(self.directory / "surrogate.nc")

    def _dataset(self, name: str, needs: str = "") -> xr.Dataset:
        import xarray as xr

        path = self.directory / name
        if needs and name not in self.summary["files"]:
            raise InputError(f"{self.directory}: has no {name}, which needs a study with {needs}.")
        try:
            if name.endswith(".zarr"):
                return xr.open_dataset(path, engine="zarr", cache=False, decode_timedelta=False)
            return xr.load_dataset(path, engine="h5netcdf", decode_timedelta=False)
        except (OSError, ValueError, LookupError) as error:
            raise InputError(f"{path}: is missing or damaged. Run the study again.") from error
