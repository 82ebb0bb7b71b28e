"""The results of a study, as they lie in their folder or in memory."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ...models.cautions import Caution, caution_attrs, read_cautions
from ...models.errors import InputError
from ...models.file_format import FORMAT_VERSION
from ...models.labels import labels
from .digest import digest_of

if TYPE_CHECKING:
    import xarray as xr

    from ..capacity.lookup import Answer, Lookup

_ANSWER = {
    "probability": (("case", "level"), "probability of reaching the level"),
    "is_bound": (("case", "level"), "the probability is only an upper bound"),
    "beta_error": (("case", "level"), "error of the reliability index"),
    "extrapolated": (("case",), "a design value is outside its range"),
    "outside_validity": (("case",), "share outside the model's validity"),
}


class Results:
    """A folder of results. Its datasets are read when first used.

    Parameters
    ----------
    directory
        Where it lies.
    summary
        The content of ``summary.json``: sample counts, validity, the surrogate's check and all warnings.
    """

    _one_answer: xr.Dataset | None = None

    def __init__(self, directory: Path, summary: dict[str, Any]) -> None:
        self.directory, self.summary = directory, summary

    @classmethod
    def open(cls, directory: str | os.PathLike[str]) -> Self:
        """Open the folder that `Study.run` wrote. This runs no code, and refuses a damaged file by name.

        Parameters
        ----------
        directory
            Of this release or an earlier one.

        Returns
        -------
        Results
        """
        path = Path(directory) / "summary.json"
        try:
            summary = json.loads(path.read_bytes())
            _refuse_newer(path, int(summary["format_version"]))
            names = [name for name in dict(summary["files"]) if Path(name).name == name]
            if not summary.keys() >= {"title", "levels", "sample_count", "warnings"}:
                raise KeyError
        except InputError:
            raise
        except OSError:
            fix = "`isodamage run STUDY -o DIR` makes one, or resumes one that was stopped."
            raise InputError(f"{directory}: holds no finished result. {fix}") from None
        except (ValueError, LookupError, TypeError, RecursionError):
            raise InputError(f"{path}: is damaged. Run the study again to restore it.") from None
        results = cls(Path(directory), summary)
        for name in names:
            if (results.directory / name).exists():  # a lookup needs only some, so the others may be left behind
                results._verified(name)
        return results

    @property
    def cautions(self) -> list[Caution]:
        """The warnings of the summary, each with its code and its scope."""
        return read_cautions(self.summary)

    @cached_property
    def samples(self) -> xr.Dataset:
        """The model runs: each uncertain input of the member, `capacity` and `status`. Read on demand."""
        from ...sampling.execution.store import damaged_chunks, open_store

        stored = open_store(path := self.directory / "samples.zarr")
        if (
            any(damaged_chunks(stored))
            or not stored["status"].all()
            or stored.sizes["sample"] != self.summary["sample_count"]
        ):
            raise InputError(f"{path}: is damaged. Run the study again: that redoes only what is missing.")
        return stored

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
    def system(self) -> xr.Dataset:
        """The `probability` of a series or parallel system of levels, and each `component_probability` (component)."""
        return self._dataset("system.nc", "a system in [reliability]")

    @cached_property
    def modes(self) -> xr.Dataset:
        """The `share` (level, mode, duration) of members that a mode governs, and its `probability` (level, mode)."""
        return self._dataset("modes.nc", "a limit on shear in [damage]")

    @cached_property
    def standoff(self) -> xr.Dataset:
        """The bands of a burst: `standoff` (level, probability, charge), with its confidence limits."""
        return self._dataset("standoff.nc", "a burst as its load")

    @cached_property
    def risk(self) -> xr.Dataset:
        """`rate` and `annual_probability` (level) with their limits, and each `share` (level, scenario)."""
        return self._dataset("risk.nc", "a [risk] table")

    @cached_property
    def design(self) -> xr.Dataset:
        """The designed `value`, the model's `probability` there, and the curve that was searched."""
        return self._dataset("design.nc", "a [design] table")

    @cached_property
    def surrogate(self) -> xr.Dataset:
        """The fitted Gaussian processes as arrays, with their validation."""
        return self._dataset("surrogate.nc")

    def lookup(self, **query: Any) -> xr.Dataset:
        """The probability that a load reaches each damage level.

        The surrogate answers where the run found it accurate. Elsewhere the model itself does, if it is a built-in one.

        Parameters
        ----------
        **query
            In SI units: two of `pressure`, `impulse` and `duration` (for impact, of `mass`, `velocity` and
            `energy`), or for a burst `charge` and `standoff`; and the new mean of any design input. Arrays are
            broadcast along the dimension `case`.

        Returns
        -------
        xarray.Dataset
            `probability` (level), which `is_bound` at 1e-7 if it is surely smaller; `beta_error`, by how much its
            reliability index may be off; `extrapolated`, if a design value lies outside its range; and
            `outside_validity`, the share of members beyond the model's checks. The attribute `warnings` explains them.
        """
        import numpy as np

        answer = self._lookup(query)
        if any(np.ndim(value) for value in query.values()):
            return _labelled(answer, self._lookup.levels)
        if self._one_answer is None:  # copying a dataset takes a tenth of the time of making one
            self._one_answer = _labelled(answer, self._lookup.levels).isel(case=0)
        found = self._one_answer.copy(data={name: getattr(answer, name)[0] for name in _ANSWER})
        found.attrs = caution_attrs(answer.cautions)
        return found

    def save(self, directory: str | os.PathLike[str], *, overwrite: bool = False) -> Results:
        """Write the files that `Study.run` writes.

        Parameters
        ----------
        directory, overwrite
            As for `Study.run`.

        Returns
        -------
        Results
            Those in that folder.
        """
        self._write(Path(directory), overwrite)
        return Results.open(directory)

    def _write(self, directory: Path, overwrite: bool) -> None:
        from .folder import Folder

        if directory.resolve() == self.directory.resolve():
            return
        names = [name for name in self.summary["written"] if Path(name).name == name]
        if missing := [name for name in (*names, "samples.zarr") if not (self.directory / name).exists()]:
            raise InputError(f"{self.directory / missing[0]}: is missing. Run the study again to make it.")
        who, count = self.summary["identity"], self.summary["sample_count"]
        with Folder.claimed(directory, who, count, extends=False, overwrite=overwrite) as folder:
            shutil.copytree(self.directory / "samples.zarr", folder.samples, dirs_exist_ok=True)
            for name in names:
                shutil.copyfile(self.directory / name, folder.staging / name)
            folder.publish()

    def __repr__(self) -> str:
        return f"<Results of {self.summary['title']!r} in {self.directory}>"

    def _repr_html_(self) -> str:
        from ..report.page import notebook_view

        figure = self.directory and self.directory / "bands.png"
        return notebook_view(self.summary, self.bands, self._lookup, figure)

    @cached_property
    def _lookup(self) -> Lookup:
        from .lookup_file import open_lookup

        return open_lookup(self._verified("surrogate.nc"))

    def _dataset(self, name: str, needs: str = "") -> xr.Dataset:
        import xarray as xr

        if name not in self.summary["files"]:
            raise InputError(f"{self.directory}: has no {name}, which needs a study with {needs}.")
        return xr.load_dataset(self._verified(name).read_bytes(), engine="h5netcdf", decode_timedelta=False)

    def _verified(self, name: str) -> Path:
        """The path of a dataset, once it is seen to be the file that the run wrote."""
        path = self.directory / name
        if not path.is_file():
            raise InputError(f"{path}: is missing. Run the study again to make it.")
        if digest_of(path) != self.summary["files"].get(name):
            _refuse_newer(path, _version_in(path))
            raise InputError(f"{path}: is damaged, or was changed after the run. Run the study again to restore it.")
        return path


class ResultsInMemory(Results):
    """What `Study.compute` gives. Its `directory` is None."""

    def __init__(
        self,
        datasets: Mapping[str, xr.Dataset],
        summary: dict[str, Any],
        lookup: Lookup,
        write: Callable[[Path, bool], None],
    ) -> None:
        self.summary, self._datasets, self._writer = summary, datasets, write
        vars(self).update(directory=None, _lookup=lookup, samples=datasets["samples"].copy(deep=True))

    def __repr__(self) -> str:
        return f"<Results of {self.summary['title']!r} in memory>"

    def _write(self, directory: Path, overwrite: bool) -> None:
        self._writer(directory, overwrite)

    def _dataset(self, name: str, needs: str = "") -> xr.Dataset:
        if (key := name.removesuffix(".nc")) not in self._datasets:
            raise InputError(f"These results have no {key}, which needs a study with {needs}.")
        return self._datasets[key].copy(deep=True)  # what the user does to it is not saved


def _labelled(answer: Answer, levels: tuple[str, ...]) -> xr.Dataset:
    import xarray as xr

    variables = {name: (dims, getattr(answer, name), labels("", text)) for name, (dims, text) in _ANSWER.items()}
    coords = {"level": ("level", list(levels), labels("", "damage level"))}
    return xr.Dataset(variables, coords, caution_attrs(answer.cautions))


def _version_in(path: Path) -> int:
    import h5py
    import numpy as np

    try:
        with path.open("rb") as raw, h5py.File(raw, "r") as file:  # by path, HDF5 needs flock
            return int(np.ravel(np.asarray(file.attrs["format_version"]))[0])
    except (OSError, RuntimeError, LookupError, ValueError):
        return 0


def _refuse_newer(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: has format version {version}, from a newer isodamage. Upgrade to open it.")
