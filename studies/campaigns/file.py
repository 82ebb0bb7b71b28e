"""The layout of a table surrogate in a netCDF file: plain arrays and JSON text, nothing pickled.

The parts in `_LAYOUT` hold the likeliest process, and are in every file. Those in `_AVERAGE` hold all the processes
and the widening, under a checksum of their own. Files of format 1 lack them.
"""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ...models.errors import InputError
from ...models.file_format import FORMAT_VERSION
from ...sampling.execution.store import FORMAT_ATTRS
from ...surrogates.gp.posterior import Posterior
from ...surrogates.regression.cross_validation import widening
from ...surrogates.regression.fit import Prediction, Regression
from ...surrogates.regression.scaled_process import ScaledProcess
from ..files.to_json import to_json

_TEXTS = ("columns", "summary", "provenance")
_MIXED, _TARGET = "that of each input", "that of the target"
# By name: the dimensions, the unit and the long name.
_LAYOUT = {
    "x": (("run", "input"), _MIXED, "inputs of the runs in the fit"),
    "y": (("run",), _TARGET, "target of the runs in the fit"),
    "logged": (("input",), "1", "whether the input enters by its logarithm"),
    "log_target": ((), "1", "whether the target enters by its logarithm"),
    "centre": (("input",), "that of each feature", "centre of each feature, which is the input or its logarithm"),
    "inverse_length": (("input",), "per unit of each feature", "inverse length scale of each feature"),
    "points": (("input", "run"), "1", "training features, centred and in length scales"),
    "nu": ((), "1", "smoothness of the Matern kernel; infinity is the squared exponential"),
    "noise": ((), "1", "variance of the noise over that of the process"),
    "trend": (("trend_term",), "1", "whether the trend holds the constant, and then each feature"),
    "weights": (("output", "term"), "that of the target or its logarithm", "weights of the runs and the trend terms"),
    "variance": (("output",), "square of that of the target or its logarithm", "variance of the process"),
    "unfinished": (("unfinished_run", "input"), _MIXED, "inputs of the runs that did not finish"),
    "observed": (("row",), _TARGET, "target in each finished row of the table"),
    "held_out_mean": (("row",), _TARGET, "mean from the fit that did not see the row"),
    "held_out_std": (("row",), _TARGET, "standard deviation from the fit that did not see the row"),
    "held_out_lower": (("row",), _TARGET, "lower 95 % limit from the fit that did not see the row"),
    "held_out_upper": (("row",), _TARGET, "upper 95 % limit from the fit that did not see the row"),
}
_PROCESS = ("logged", "log_target", "centre", "inverse_length", "points", "nu", "noise", "trend", "weights", "variance")
_AVERAGE = {
    **{f"process_{name}": (("process", *_LAYOUT[name][0]), *_LAYOUT[name][1:]) for name in _PROCESS},
    "shares": (("process",), "1", "weight of each process in the average"),
    "widening": (("place",), "1", "factor on the intervals anywhere, and then between the levels of each input"),
}


def to_dataset(fit: Regression, held_out: Prediction, arrays: dict[str, Any], texts: dict[str, Any]) -> xr.Dataset:
    """Label the parts of a surrogate. `arrays` holds `observed` and `unfinished`, and `texts` the JSON attributes."""
    processes = [vars(process) | vars(process.posterior) for process in fit.processes]
    parts = vars(fit) | processes[0] | arrays
    parts |= {f"process_{name}": [process[name] for process in processes] for name in _PROCESS}
    parts |= {f"held_out_{name}": values for name, values in held_out._asdict().items()}
    units = {_TARGET: texts["summary"]["unit"] or "1"}
    dataset = xr.Dataset(
        {
            name: (dims, np.asarray(parts[name], dtype=float), {"units": units.get(unit, unit), "long_name": meaning})
            for name, (dims, unit, meaning) in (_LAYOUT | _AVERAGE).items()
        },
        coords={"input": ("input", texts["summary"]["inputs"], {"units": "1", "long_name": "input"})},
        attrs=FORMAT_ATTRS | {name: to_json(texts[name]) for name in _TEXTS},
    )
    return dataset.assign_attrs(checksum=_checksum(dataset, _LAYOUT), average_checksum=_checksum(dataset, _AVERAGE))


def is_averaged(dataset: xr.Dataset) -> bool:
    """Whether the file holds an average of processes, and not the single one of format 1."""
    return "shares" in dataset


def to_regression(dataset: xr.Dataset) -> Regression:
    x, y = dataset["x"].values, dataset["y"].values
    if is_averaged(dataset):
        shares, factors = dataset["shares"].values, dataset["widening"].values
        stored = [{name: dataset[f"process_{name}"].values[i] for name in _PROCESS} for i in range(len(shares))]
    else:  # its own cross-validation shows some of what its intervals lack
        scores = abs(dataset["observed"] - dataset["held_out_mean"]) / dataset["held_out_std"]
        shares, factors = np.ones(1), np.full(1 + x.shape[1], widening(scores.values))
        stored = [{name: dataset[name].values for name in _PROCESS}]
    return Regression(x, y, [_process(parts, x) for parts in stored], shares, factors)


def _process(parts: dict[str, Any], x: np.ndarray) -> ScaledProcess:
    names = ("centre", "inverse_length", "points", "weights", "variance")
    state = {name: np.array(parts[name], order="C") for name in names}
    posterior = Posterior(**state, nu=float(parts["nu"]), noise=float(parts["noise"]), trend=parts["trend"] > 0)
    return ScaledProcess(parts["logged"] > 0, bool(parts["log_target"]), x.min(axis=0), posterior)


def read_dataset(path: Path) -> xr.Dataset:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Give the file that `isodamage fit` wrote.")
    refusal = InputError(f"{path}: is damaged, or is not a file that `isodamage fit` wrote. Fit the table again.")
    try:
        dataset = xr.load_dataset(path.read_bytes(), engine="h5netcdf", phony_dims="sort")
        version = int(dataset.attrs["format_version"])
        intact = version > FORMAT_VERSION or _is_intact(dataset)
    except Exception:  # a damaged file fails in many ways
        raise refusal from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {version}, and this isodamage reads up to {FORMAT_VERSION}. "
            "Use the release that wrote it, or fit the table again."
        )
    if not intact:
        raise refusal
    return dataset


def _is_intact(dataset: xr.Dataset) -> bool:
    average = _checksum(dataset, _AVERAGE) if is_averaged(dataset) else None
    return dataset.attrs["checksum"] == _checksum(dataset, _LAYOUT) and dataset.attrs.get("average_checksum") == average


def _checksum(dataset: xr.Dataset, names: Iterable[str]) -> str:
    """HDF5 does not notice a changed number, and it would give a plausible wrong prediction."""
    arrays = (dataset[name].values.astype("<f8").tobytes() for name in names)
    return hashlib.sha256(b"".join([*arrays, *(dataset.attrs[name].encode() for name in _TEXTS)])).hexdigest()
