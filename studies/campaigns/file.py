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
from ...models.labels import labels
from ...sampling.execution.files import FORMAT_ATTRS
from ...surrogates.gp.stored_posterior import KERNEL_LAYOUT, read_posterior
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
    **KERNEL_LAYOUT,
    "weights": (("output", "term"), "that of the target or its logarithm", "weights of the runs and the trend terms"),
    "variance": (("output",), "square of that of the target or its logarithm", "variance of the process"),
    "unfinished": (("unfinished_run", "input"), _MIXED, "inputs of the runs that did not finish"),
    "observed": (("row",), _TARGET, "target in each finished row of the table"),
    "held_out_mean": (("row",), _TARGET, "mean from the fit that did not see the row"),
    "held_out_std": (("row",), _TARGET, "standard deviation from the fit that did not see the row"),
    "held_out_lower": (("row",), _TARGET, "lower 95 % limit from the fit that did not see the row"),
    "held_out_upper": (("row",), _TARGET, "upper 95 % limit from the fit that did not see the row"),
}
_PROCESS = ("logged", "log_target", *KERNEL_LAYOUT, "weights", "variance")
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
    units = {_TARGET: texts["summary"]["unit"]}
    variables = {
        name: (dims, np.asarray(parts[name], dtype=float), labels(units.get(unit, unit), meaning))
        for name, (dims, unit, meaning) in (_LAYOUT | _AVERAGE).items()
    }
    coords = {"input": ("input", texts["summary"]["inputs"], labels("", "input"))}
    dataset = xr.Dataset(variables, coords, FORMAT_ATTRS | {name: to_json(texts[name]) for name in _TEXTS})
    return dataset.assign_attrs(checksum=_checksum(dataset, _LAYOUT), average_checksum=_checksum(dataset, _AVERAGE))


def to_regression(dataset: xr.Dataset) -> Regression:
    """The fit that a dataset of today's format holds."""
    x, shares = dataset["x"].values, dataset["shares"].values

    def process(index: int) -> ScaledProcess:
        def stored(name: str) -> Any:
            return dataset[f"process_{name}"].values[index]

        return ScaledProcess(stored("logged") > 0, bool(stored("log_target")), x.min(axis=0), read_posterior(stored))

    processes = [process(index) for index in range(len(shares))]
    return Regression(x, dataset["y"].values, processes, shares, dataset["widening"].values)


def read_dataset(path: Path) -> xr.Dataset:
    """The file as it was written, in any format up to today's."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Give the file that `isodamage fit` wrote.")
    try:
        dataset = xr.load_dataset(path.read_bytes(), engine="h5netcdf", phony_dims="sort")
        version = int(dataset.attrs["format_version"])
        intact = version <= FORMAT_VERSION and _is_intact(dataset)
    except Exception:  # a damaged file fails in many ways
        dataset, version, intact = xr.Dataset(), 0, False
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {version}, and this isodamage reads up to {FORMAT_VERSION}. "
            "Use the release that wrote it, or fit the table again."
        )
    if not intact:
        raise InputError(f"{path}: is damaged, or is not a file that `isodamage fit` wrote. Fit the table again.")
    return dataset


def _is_intact(dataset: xr.Dataset) -> bool:
    average = _checksum(dataset, _AVERAGE) if "shares" in dataset else None
    return dataset.attrs["checksum"] == _checksum(dataset, _LAYOUT) and dataset.attrs.get("average_checksum") == average


def _checksum(dataset: xr.Dataset, names: Iterable[str]) -> str:
    """HDF5 does not notice a changed number, and it would give a plausible wrong prediction."""
    arrays = (dataset[name].values.astype("<f8").tobytes() for name in names)
    return hashlib.sha256(b"".join([*arrays, *(dataset.attrs[name].encode() for name in _TEXTS)])).hexdigest()
