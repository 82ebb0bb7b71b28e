"""A study: one member, its scatter, its load and the analyses wanted."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ..models.errors import InputError
from ..sampling.distributions.joint import Inputs
from .files.text import decode, read_bytes
from .problem.own_model import OwnModel
from .reading.study_file import read_study
from .units.display import Display

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client

    from .context import Progress
    from .results.results import Results


class Study:
    """A checked study. Get one from `load`, `parse` or `from_dict`.

    Raises
    ------
    InputError
        For a wrong key, unit or range. The message names the file, the key and the fix.
    """

    def __init__(self, text: str, name: str = "study", folder: str | os.PathLike[str] = ".") -> None:
        self.text, self.name = text, name
        with self.naming_errors():
            reading = read_study(text, Path(folder))
        self.settings, self.problem, self.variables = reading.settings, reading.problem, reading.variables
        self.inputs, self.sweep, self.target = reading.inputs, reading.sweep, reading.target
        self.title = self.settings.title or self.problem.member_class.name
        self.display = Display(self.settings.units)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a study file. The files that it names are found from its folder."""
        return cls(decode(read_bytes(Path(path), most=1_000_000)), str(path), Path(path).parent)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a study from its text. The files that it names are found from the working folder."""
        return cls(text)

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        """Make a study from the keys of a study file. The files that it names are found from the working folder.

        Parameters
        ----------
        content
            A dict for each table. A value is as in the file, or a number in SI units, or a distribution of
            `isodamage.sampling`. A curve may be an array of (point, 2) numbers in SI units.
        """
        from .reading.from_dict import study_text

        return cls(study_text(content, Path()))

    @property
    def member_inputs(self) -> Inputs:
        """The uncertain inputs of the member."""
        return self.inputs.only(self.problem.member_means)

    @property
    def capacity_inputs(self) -> Inputs:
        """The uncertain inputs that the capacity depends on: those of the member, and of the shape of the load."""
        return self.inputs.only([*self.problem.member_means, *self.problem.shape.keys])

    def check(self) -> dict:
        """The moments and quantiles of each input, the member's derived values, and its validity checks."""
        from .analyses.input_check import check

        with self.naming_errors():
            return check(self)

    def response(self) -> xr.Dataset:
        """One time history at the mean inputs, under the mean load."""
        with self.naming_errors():
            return self.problem.member().response(self.problem.load())

    def curve(self) -> xr.Dataset:
        """The iso-damage curves at the mean inputs."""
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
        """
        from .context import Effort
        from .running.pipeline import compute_in_memory

        return compute_in_memory(self, Effort(workers, client, progress))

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
        """
        from .context import Effort
        from .running.pipeline import run

        return run(self, Path(directory), Effort(workers, client, progress), overwrite=overwrite)

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {self.problem.member_class.name}, {len(self.inputs)} uncertain inputs>"

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        """Put the study's name and the key in front of any input error."""
        try:
            yield
        except Exception as raised:
            model = getattr(getattr(self, "problem", None), "model", None)
            error = (
                raised
                if isinstance(raised, InputError)
                else model.blame(raised)
                if isinstance(model, OwnModel)
                else None
            )
            if error is None:
                raise
            where = f"{self.name}: {error.key}" if error.key else self.name
            raise InputError(f"{where}: {error}", key=error.key) from None
