"""A surrogate of runs that were made elsewhere, such as a finite-element campaign."""

import json
import os
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
import xarray as xr

from ...models.errors import InputError, IsodamageWarning
from ...sampling.designs import check_count
from ...sampling.execution.store import write_netcdf
from ..files.read_table import TableFile
from .file import is_averaged, read_dataset, to_dataset, to_regression
from .runs_table import Label, read_column, read_runs

_MOST_SUGGESTED = 200
_PREDICTED = {
    "mean": "predicted mean",
    "std": "standard deviation of a new run",
    "lower": "lower 95 % limit",
    "upper": "upper 95 % limit",
}
_EARLIER_RELEASE = (
    "This surrogate was fitted by an earlier release, which left out the doubt about its kernel and scales, and did "
    "not check between the levels of a grid. Its intervals may be too narrow. Fit the table again."
)


class TableSurrogate:
    """Gaussian processes fitted to a table of runs. Get one from `fit` or `load`. It keeps the table's own units.

    Attributes
    ----------
    summary : dict
        The columns used and left out, the rows that did not finish, the cross-validation, the Sobol indices and the
        warnings: what ``isodamage fit --json`` prints.
    dataset : xarray.Dataset
        What `save` writes.
    """

    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset = dataset
        self.summary: dict[str, Any] = json.loads(dataset.attrs["summary"])
        columns = json.loads(dataset.attrs["columns"])
        self._inputs = [Label(*label) for label in columns["inputs"]]
        self._constants = [(Label(*label), value) for label, value in columns["constants"]]
        self._fit = to_regression(dataset)

    @staticmethod
    def plan(
        path: str | os.PathLike[str], *, samples: int | None = None, method: Literal["lhs", "sobol"] | None = None
    ) -> pd.DataFrame:
        """Design the runs for a study, or for a TOML file with an ``[inputs]`` table.

        Parameters
        ----------
        samples, method
            By default those of the file's ``[sampling]``, or else a Latin hypercube of ten runs an input.

        Returns
        -------
        pandas.DataFrame
            A row for each run, numbered from 1. Each heading gives its column's unit.
        """
        from .plan import plan_runs

        return _numbered(plan_runs(Path(path), samples, method), 1)

    @classmethod
    def fit(
        cls,
        table: str | os.PathLike[str],
        target: str,
        *,
        inputs: Sequence[str] | None = None,
        ignore: Sequence[str] = (),
    ) -> Self:
        """Fit and cross-validate. Read ``summary["warnings"]`` before you trust the result.

        Parameters
        ----------
        table
            A CSV, TSV, space-separated or xlsx file with a row for each run.
        target
            The column to predict.
        inputs, ignore
            The columns to use, or to leave out. By default all numeric ones but run counters and constants are used.
        """
        from .assessment import fit_runs

        file = TableFile(Path(table))
        inputs, ignore = (
            [inputs] if isinstance(inputs, str) else inputs,
            [ignore] if isinstance(ignore, str) else ignore,
        )
        runs = read_runs(file, target, inputs, ignore)
        try:
            fit, held_out, summary = fit_runs(runs)
        except InputError as error:
            raise InputError(f"{table}: {error}") from None
        versions = {package: version(package) for package in ("isodamage", "numpy", "scipy", "scikit-learn", "SALib")}
        texts = {
            "columns": {"inputs": runs.inputs, "target": runs.target, "constants": runs.constants},
            "summary": summary,
            "provenance": {"table": file.path.name, "target": target, "rows": runs.rows, "versions": versions},
        }
        return cls(to_dataset(fit, held_out, {"observed": runs.y, "unfinished": runs.unfinished_x}, texts))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file that `save` wrote. A damaged or newer one raises an `InputError`."""
        return cls(read_dataset(Path(path)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write plain netCDF arrays."""
        write_netcdf(self.dataset, path)

    def predict(self, table: str | os.PathLike[str] | TableFile) -> xr.Dataset:
        """Predict each row of a table file, whose columns may be in any order, letter case and compatible unit.

        Returns
        -------
        xarray.Dataset
            `mean`, `std` and the 95 % limits `lower` and `upper` of a new run, in the unit of the target column, by
            `row` of the file. `extrapolated` flags a row that the runs cannot speak for, and `reason` says why. The
            attribute `warnings` has a line for each caution.

        Warns
        -----
        IsodamageWarning
            If an earlier release made the fit.
        """
        file = table if isinstance(table, TableFile) else TableFile(Path(table))
        x = np.column_stack([np.asarray(read_column(file, label)) for label in self._inputs])
        causes = self._causes_to_flag(file, x)
        reasons = np.array(["; ".join(cause for cause, rows in causes.items() if rows[i]) for i in range(len(x))])
        if not is_averaged(self.dataset):
            warnings.warn(_EARLIER_RELEASE, IsodamageWarning, stacklevel=2)
        unit = self.summary["unit"] or "1"
        variables = {
            name: ("row", values, {"units": unit, "long_name": _PREDICTED[name]})
            for name, values in self._fit.predict(x)._asdict().items()
        }
        variables["extrapolated"] = ("row", reasons != "", {"units": "1", "long_name": "whether no run is near"})
        variables["reason"] = ("row", reasons, {"units": "1", "long_name": "why the row is flagged"})
        rows = ("row", file.rows, {"units": "1", "long_name": "row of the table"})
        return xr.Dataset(variables, {"row": rows}, {"warnings": "\n".join(self._cautions(causes, reasons != ""))})

    def _causes_to_flag(self, file: TableFile, x: np.ndarray) -> dict[str, np.ndarray]:
        """For each cause, the rows that have it."""
        reach, causes = self._fit.reach, {}
        outside, unchecked = reach.outside(x), reach.unchecked(x)
        for i, label in enumerate(self._inputs):
            causes[f"{label.name} is outside the range of the runs"] = outside[:, i]
            causes[f"{label.name} was run at only {len(reach.levels[i])} levels and is between them"] = unchecked[:, i]
        causes["far from every run"] = reach.in_a_gap(x) & ~(outside | unchecked).any(axis=1)
        for label, value in self._constants:
            if (given := read_column(file, label, required=False)) is not None:
                causes[f"{label.name} had another value in every run"] = np.abs(given - value) > 1e-6 * abs(value)
        return causes

    def _cautions(self, causes: dict[str, np.ndarray], flagged: np.ndarray) -> list[str]:
        check, unfinished = self.summary["cross_validation"], self.summary["unfinished"]
        notes = [] if is_averaged(self.dataset) else [_EARLIER_RELEASE]
        if not check["adequate"]:
            notes.append(check["verdict"])
        if unfinished:
            notes.append(f"The fit lacks {len(unfinished)} unfinished run(s), and may be unsafe near them.")
        if flagged.any():
            counts = "; ".join(f"{cause} ({rows.sum()})" for cause, rows in causes.items() if rows.any())
            notes.append(f"{flagged.sum()} of {len(flagged)} rows are extrapolated: {counts}. Do not rely on them.")
        return notes

    def suggest(self, runs: int = 5) -> pd.DataFrame:
        """The next runs: where the surrogate is least sure, spread out, and away from the runs that did not finish.

        They are laid out as by `plan`, in the units of the fitted table, and numbered on from its count of runs.
        """
        from ...surrogates.regression.next_points import next_runs

        x = next_runs(self._fit, check_count(runs, "runs", 1, _MOST_SUGGESTED), self.dataset["unfinished"].values)
        columns = {label.heading: column for label, column in zip(self._inputs, x.T, strict=True)}
        columns |= {label.heading: np.full(runs, value) for label, value in self._constants}
        return _numbered(columns, self.summary["runs"]["used"] + self.summary["runs"]["unfinished"] + 1)

    def __repr__(self) -> str:
        return f"<TableSurrogate of {self.summary['target']} on {', '.join(self.summary['inputs'])}>"


def _numbered(columns: dict[str, np.ndarray], first: int) -> pd.DataFrame:
    frame = pd.DataFrame(columns)
    return frame.set_axis(pd.RangeIndex(first, first + len(frame), name="run"))
