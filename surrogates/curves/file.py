"""The layout of a curve surrogate in a netCDF file: plain arrays, nothing pickled."""

from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...models.errors import InputError
from ...models.file_format import FORMAT_VERSION
from ...models.labels import labels
from ..gp.stored_posterior import KERNEL_LAYOUT, read_posterior
from .parts import Box, LevelFit, LevelFits
from .validation import Validation

if TYPE_CHECKING:
    import xarray as xr

_ABSCISSA = "the abscissa"  # Stands for the dimension that the caller names.
_MIXED = "that of each input"

# By field: the dimensions after the level, the unit and the long name.
_SCORES = KERNEL_LAYOUT | {
    "weights": (("component", "term"), "1", "weights of the correlations with the runs, and then of the trend terms"),
    "variance": (("component",), "1", "variance of the process"),
}
_CURVES = {
    "shapes": (("piece", "power", "component"), "1", "components as cubics in the log abscissa; the ends are tails"),
    "process_std": ((_ABSCISSA,), "1", "standard deviation of the logarithm, for a relative variance of 1"),
    "truncation_std": ((_ABSCISSA,), "1", "standard deviation of the logarithm from the dropped components"),
}
# By field: all the dimensions, and the long name.
_VALIDATION = {
    "rms_error": (("level",), "root-mean-square relative error on the check runs"),
    "max_error": (("level",), "worst relative error on the check runs"),
    "coverage": (("level",), "share of the checked values inside the 95 % interval"),
    "interpolation_error": (("level",), "worst relative error of a spline through half the grid"),
    "tolerance": ((), "root-mean-square relative error that was asked for"),
    "training_runs": ((), "model runs made for training"),
    "check_runs": ((), "model runs made for the check"),
    "failed_runs": ((), "training and check runs that failed"),
    "failed_check_runs": ((), "check runs that failed"),
    "model": (("pair", "level"), "checked value, from the model"),
    "surrogate": (("pair", "level"), "checked value, from the surrogate"),
}


def to_dataset(
    box: Box, grid: np.ndarray, levels: LevelFits, validation: Validation, dimension: str, units: str, value_units: str
) -> "xr.Dataset":
    """Label the parts of a surrogate."""
    import xarray as xr

    def variable(dimensions: tuple[str, ...], data: Any, long_name: str, units: str = "1") -> xr.Variable:
        dimensions = tuple(dimension if name == _ABSCISSA else name for name in dimensions)
        return xr.Variable(dimensions, np.array(data), labels(units, long_name))

    variables = {
        "input": variable(("input",), np.array(box.names, dtype=str), "input"),
        "level": variable(("level",), list(levels), "level"),
        "logged": variable(("input",), box.logged, "whether the input enters by its logarithm"),
        "lower": variable(("input",), box.lower, "least training value", _MIXED),
        "upper": variable(("input",), box.upper, "greatest training value", _MIXED),
        "adequate": variable((), validation.adequate, "whether the error and the coverage are acceptable"),
    }
    for layout, owners in [(_SCORES, [level.scores for level in levels.values()]), (_CURVES, levels.values())]:
        for name, (dims, unit, long_name) in layout.items():
            variables[name] = variable(("level", *dims), [getattr(owner, name) for owner in owners], long_name, unit)
    for name, (dimensions, long_name) in _VALIDATION.items():
        unit = value_units if "pair" in dimensions else "1"
        variables[name] = variable(dimensions, getattr(validation, name), long_name, unit)
    variables[dimension] = variable((_ABSCISSA,), grid, dimension.replace("_", " "), units)
    return xr.Dataset(variables, attrs={"format_version": FORMAT_VERSION, "abscissa": dimension})


def read(path: str | PathLike[str]) -> tuple[Box, np.ndarray, LevelFits, Validation]:
    """Read the parts of a surrogate. A netCDF-4 file is an HDF5 file, and h5py opens it far sooner than xarray."""
    import h5py

    try:
        with Path(path).open("rb") as raw, h5py.File(raw, "r") as file:  # by path, HDF5 needs flock
            version = np.asarray(file.attrs["format_version"]).item()
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {version}, and this isodamage reads up to {FORMAT_VERSION}: "
                    "fit the surrogate again, or use the release that wrote it"
                )
            return _parts(file)
    except FileNotFoundError:
        raise InputError(f"there is no file {path}") from None
    except (OSError, KeyError) as error:
        raise InputError(f"{path} is not a readable surrogate file: fit and save the surrogate again") from error


def _parts(file: Any) -> tuple[Box, np.ndarray, LevelFits, Validation]:
    def value(name: str, index: Any = ()) -> Any:
        data = file[name][index]
        data = data.astype(bool) if name == "logged" else data  # netCDF has no boolean type.
        return data if data.ndim else data.item()

    levels = {
        level: LevelFit(read_posterior(partial(value, index=index)), **{name: value(name, index) for name in _CURVES})
        for index, level in enumerate(file["level"].asstr()[()])
    }
    box = Box(tuple(name.decode() for name in file["input"][()]), value("logged"), value("lower"), value("upper"))
    validation = Validation(**{name: value(name) for name in _VALIDATION})
    abscissa = file.attrs["abscissa"]
    return box, value(abscissa.decode() if isinstance(abscissa, bytes) else abscissa), levels, validation
