"""A study: one member, its scatter, its load and the analyses wanted."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ..models.cautions import warn
from ..sampling.distributions.joint import Inputs
from .context import Progress, RunContext
from .files.text import decode, read_bytes
from .reading.study_file import StudyDefinition

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client

    from .results.results import Results


class Study(StudyDefinition):
    """A checked study. Get one from `load`, `parse` or `from_dict`.

    Parameters
    ----------
    text, name
        The content of a study file, and what messages call it.
    folder
        Where the files that it names are found from.

    Raises
    ------
    InputError
        For a wrong key, unit or range. The message names the file, the key and the fix.
    """

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a study file.

        Parameters
        ----------
        path
            The files that it names are found from its folder.

        Returns
        -------
        Study
        """
        return cls(decode(read_bytes(Path(path), most=1_000_000)), str(path), Path(path).parent)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a study from its text.

        Parameters
        ----------
        text
            The files that it names are found from the working folder.

        Returns
        -------
        Study
        """
        return cls(text)

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        """Make a study from the keys of a study file. The files that it names are found from the working folder.

        Parameters
        ----------
        content
            A dict for each table. A value is as in the file, or a number in SI units, or a distribution of
            `isodamage.sampling` or `scipy.stats`. A curve may be an array of (point, 2) numbers in SI units. A
            DataFrame with units in its headings may stand for any file.

        Returns
        -------
        Study
        """
        from .reading.from_dict import study_text

        return cls(study_text(content, Path()))

    @property
    def member_inputs(self) -> Inputs:
        """The uncertain inputs of the member."""
        return self.inputs.only(self.problem.member_means)

    def check(self) -> dict:
        """What the inputs amount to.

        Returns
        -------
        dict
            In SI units: the moments and quantiles of each input, the member's derived values, and its validity checks.
        """
        from .analyses.input_check import check

        with self.naming_errors():
            return check(self.problem, self.display, self.hazard.cautions if self.hazard else ())

    def response(self) -> xr.Dataset:
        """One time history at the mean inputs, under the mean load.

        Returns
        -------
        xarray.Dataset
            As from `Member.response`.
        """
        with self.naming_errors():
            return self.problem.member().response(self.problem.load())

    def curve(self) -> xr.Dataset:
        """The iso-damage curves at the mean inputs.

        Returns
        -------
        xarray.Dataset
            As from `Member.curve`, without the dimension `sample`.
        """
        with self.naming_errors():
            return self.problem.member().curve(self.sweep, self.problem.load()).isel(sample=0)

    def compute(
        self, *, workers: int | None = None, client: Client | None = None, progress: Progress | None = None
    ) -> Results:
        """Compute what `run` does, in memory. No file is written and no figure drawn until `Results.save`.

        Parameters
        ----------
        workers, client, progress
            As for `run`.

        Returns
        -------
        Results
        """
        from .running.pipeline import compute_in_memory

        results = compute_in_memory(self, RunContext(workers, client, progress))
        warn(results.cautions)
        return results

    def run(
        self,
        directory: str | os.PathLike[str],
        *,
        workers: int | None = None,
        client: Client | None = None,
        overwrite: bool = False,
        progress: Progress | None = None,
    ) -> Results:
        """Run the study, and write its datasets, tables, figures and report.

        Parameters
        ----------
        directory
            The folder for the results. If it holds this study, the run resumes, and reuses what it can.
        workers, client
            The number of local threads (by default the usable cores), or a ``distributed.Client``. The numbers that
            come out do not depend on either.
        overwrite
            Replace a different study in the folder, or write beside other files. Only our own files are removed.
        progress
            Called as ``progress(stage, done, total)``.

        Returns
        -------
        Results
        """
        from .running.pipeline import run

        results = run(self, Path(directory), RunContext(workers, client, progress), overwrite=overwrite)
        warn(results.cautions)
        return results

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {self.problem.member_class.name}, {len(self.inputs)} uncertain inputs>"
