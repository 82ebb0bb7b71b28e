"""A surrogate of runs that were made elsewhere, such as a finite-element campaign."""

import json
import os
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Literal, Self

import numpy as np
import pandas as pd
import xarray as xr

from ...models.cautions import Caution, caution_attrs, warn
from ...models.errors import InputError
from ...models.labels import labels
from ...sampling.designs import check_count
from ...sampling.execution.files import write_netcdf
from ..files.read_table import Table, TableFile
from ..migrations import migrate_table_fit
from .file import read_dataset, to_dataset, to_regression
from .runs_table import Label, read_column, read_runs

_MAX_SUGGESTED = 200
_PREDICTED = {
    "mean": "predicted mean",
    "std": "standard deviation of a new run",
    "lower": "lower 95 % limit",
    "upper": "upper 95 % limit",
}


class TableSurrogate:
    """Gaussian processes fitted to a table of runs. Get one from `fit` or `load`. It keeps the table's own units.

    Parameters
    ----------
    dataset
        The content of a file that `save` wrote.

    Attributes
    ----------
    summary : dict
        The columns used and left out, the rows that did not finish, the cross-validation, the Sobol indices and the
        cautions: what ``isodamage fit --json`` prints.
    dataset : xarray.Dataset
        What `save` writes.
    """

    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset = dataset
        current, self.summary, self._format_cautions = migrate_table_fit(dataset)
        columns = json.loads(dataset.attrs["columns"])
        self._inputs = [Label(*label) for label in columns["inputs"]]
        self._constants = [(Label(*label), value) for label, value in columns["constants"]]
        self._fit = to_regression(current)

    @staticmethod
    def plan(
        path: str | os.PathLike[str],
        *,
        samples: int | None = None,
        method: Literal["lhs", "sobol"] | None = None,
        indices: bool = False,
    ) -> pd.DataFrame:
        """Design the runs for a study, or for a TOML file with an ``[inputs]`` table.

        Parameters
        ----------
        path
            The study or TOML file.
        samples, method
            By default those of the file's ``[sampling]``, or else a Latin hypercube of ten runs an input.
        indices
            List the runs of `isodamage.sampling.sobol_design` instead, with 32 `samples` by default.

        Returns
        -------
        pandas.DataFrame
            A row for each run, numbered from 1. Each heading gives its column's unit.
        """
        from .plan import plan_indices, plan_runs

        if indices and method:
            raise InputError("Sobol indices have a design of their own, so leave out the method.", key="method")
        return _numbered(plan_indices(Path(path), samples) if indices else plan_runs(Path(path), samples, method), 1)

    @classmethod
    def fit(
        cls,
        table: Table,
        target: str,
        *,
        inputs: Sequence[str] | None = None,
        ignore: Sequence[str] = (),
    ) -> Self:
        """Fit and cross-validate. Read ``summary["warnings"]`` before you trust the result.

        Parameters
        ----------
        table
            A DataFrame, or a CSV, TSV, space-separated or xlsx file, with a row for each run.
        target
            The column to predict.
        inputs, ignore
            The columns to use, or to leave out. By default all numeric ones but run counters and constants are used.

        Returns
        -------
        TableSurrogate
        """
        from .assessment import fit_runs

        file = TableFile.of(table)
        inputs = [inputs] if isinstance(inputs, str) else inputs
        ignore = [ignore] if isinstance(ignore, str) else ignore
        runs = read_runs(file, target, inputs, ignore)
        try:
            fit, held_out, summary = fit_runs(runs)
        except InputError as error:
            raise InputError(f"{file.path}: {error}") from None
        versions = {package: version(package) for package in ("isodamage", "numpy", "scipy", "scikit-learn", "SALib")}
        texts = {
            "columns": {"inputs": runs.inputs, "target": runs.target, "constants": runs.constants},
            "summary": summary,
            "provenance": {"table": file.path.name, "target": target, "rows": runs.rows, "versions": versions},
        }
        return cls(to_dataset(fit, held_out, {"observed": runs.y, "unfinished": runs.unfinished_x}, texts))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file that `save` wrote. A damaged or newer one raises an `InputError`.

        Parameters
        ----------
        path
            The netCDF file.

        Returns
        -------
        TableSurrogate
        """
        return cls(read_dataset(Path(path)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the surrogate as plain netCDF arrays.

        Parameters
        ----------
        path
            The file to write. One that exists is replaced.
        """
        write_netcdf(self.dataset, path)

    def predict(self, table: Table | TableFile) -> xr.Dataset:
        """Predict each row of a table, whose columns may be in any order, letter case and compatible unit.

        Parameters
        ----------
        table
            A DataFrame, or a CSV, TSV, space-separated or xlsx file, with a column for each input.

        Returns
        -------
        xarray.Dataset
            `mean`, `std` and the 95 % limits `lower` and `upper` of a new run, in the unit of the target column, by
            `row` of the file. `extrapolated` flags a row that the runs cannot speak for, and `reason` says why. The
            attribute `warnings` has a line for each caution, and `cautions` has them with their codes, as JSON.

        Warns
        -----
        IsodamageWarning
            If an earlier release made the fit.
        """
        predicted = predict_table(self, TableFile.of(table))
        warn(self._format_cautions)
        return predicted

    def suggest(self, runs: int = 5) -> pd.DataFrame:
        """The next runs: where the surrogate is least sure, spread out, and away from the runs that did not finish.

        Parameters
        ----------
        runs
            How many, at most 200.

        Returns
        -------
        pandas.DataFrame
            Laid out as by `plan`, in the units of the fitted table, and numbered on from its count of runs.
        """
        from ...surrogates.regression.next_points import next_runs

        x = next_runs(self._fit, check_count(runs, "runs", 1, _MAX_SUGGESTED), self.dataset["unfinished"].values)
        columns = {label.heading: column for label, column in zip(self._inputs, x.T, strict=True)}
        columns |= {label.heading: np.full(runs, value) for label, value in self._constants}
        return _numbered(columns, self.summary["runs"]["used"] + self.summary["runs"]["unfinished"] + 1)

    def __repr__(self) -> str:
        return f"<TableSurrogate of {self.summary['target']} on {', '.join(self.summary['inputs'])}>"


def predict_table(surrogate: TableSurrogate, table: TableFile) -> xr.Dataset:
    """What `TableSurrogate.predict` returns, for callers that pass the cautions on themselves."""
    x = np.column_stack([np.asarray(read_column(table, label)) for label in surrogate._inputs])
    causes = _causes_to_flag(surrogate, table, x)
    reasons = np.array(["; ".join(cause for cause, rows in causes.items() if rows[i]) for i in range(len(x))])
    variables = {
        name: ("row", values, labels(surrogate.summary["unit"], _PREDICTED[name]))
        for name, values in surrogate._fit.predict(x)._asdict().items()
    }
    variables["extrapolated"] = ("row", reasons != "", labels("", "whether no run is near"))
    variables["reason"] = ("row", reasons, labels("", "why the row is flagged"))
    cautions = [*surrogate._format_cautions, *_prediction_cautions(surrogate.summary, causes, reasons != "")]
    return xr.Dataset(variables, {"row": ("row", table.rows, labels("", "row of the table"))}, caution_attrs(cautions))


def _causes_to_flag(surrogate: TableSurrogate, table: TableFile, x: np.ndarray) -> dict[str, np.ndarray]:
    """For each cause, the rows that have it."""
    reach, causes = surrogate._fit.reach, {}
    outside, unchecked = reach.outside(x), reach.unchecked(x)
    for i, label in enumerate(surrogate._inputs):
        causes[f"{label.name} is outside the range of the runs"] = outside[:, i]
        causes[f"{label.name} was run at only {len(reach.levels[i])} levels and is between them"] = unchecked[:, i]
    causes["far from every run"] = reach.in_a_gap(x) & ~(outside | unchecked).any(axis=1)
    for label, value in surrogate._constants:
        if (given := read_column(table, label, required=False)) is not None:
            causes[f"{label.name} had another value in every run"] = np.abs(given - value) > 1e-6 * abs(value)
    return causes


def _prediction_cautions(summary: dict, causes: dict[str, np.ndarray], flagged: np.ndarray) -> Iterator[Caution]:
    if not summary["cross_validation"]["adequate"]:
        yield Caution("poor_surrogate", summary["cross_validation"]["verdict"])
    if count := len(summary["unfinished"]):
        yield Caution("unfinished_runs", f"The fit lacks {count} unfinished run(s), and may be unsafe near them.")
    if counts := "; ".join(f"{cause} ({rows.sum()})" for cause, rows in causes.items() if rows.any()):
        message = f"{flagged.sum()} of {len(flagged)} rows are extrapolated: {counts}. Do not rely on them."
        yield Caution("extrapolated", message)


def _numbered(columns: dict[str, np.ndarray], first: int) -> pd.DataFrame:
    frame = pd.DataFrame(columns)
    return frame.set_axis(pd.RangeIndex(first, first + len(frame), name="run"))
