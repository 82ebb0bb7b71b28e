"""Calling the user's function on one chunk of samples, so that a failure marks only the samples at fault."""

import pickle
import platform
import sys
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from subprocess import CalledProcessError

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...models.errors import InputError, IsodamageError
from ...models.labels import labels
from .status import Status

Function = Callable[..., ArrayLike | xr.DataArray | xr.Dataset]
InputValues = Mapping[str, np.ndarray]

# Memory, a module, a disk or network, a file cut short, a killed process: elsewhere the same sample would have run.
_MACHINE_FAULTS = (MemoryError, ImportError, OSError, EOFError, BrokenExecutor)
_NOT_RUN_EXIT_CODES = (-9, 137, 127)  # a program that was killed, as for lack of memory, or that was not found


@dataclass(frozen=True)
class ChunkResult:
    """The outcome of a chunk.

    Attributes
    ----------
    outputs
        Float variables with ``sample`` first, NaN throughout where a sample failed. None if every call raised.
    status
        The `Status` of each sample.
    error
        The first error that the function raised for a single sample.
    """

    outputs: xr.Dataset | None
    status: np.ndarray
    error: Exception | None


def run_chunk(f: Function, values: InputValues, size: int) -> ChunkResult:
    """Call `f` on the `size` samples in `values`."""
    status = np.full(size, Status.FAILED, np.int8)
    outputs = error = None
    for rows, outcome in _isolate_failures(f, values, np.arange(size)):
        if isinstance(outcome, Exception):
            error = _picklable(outcome) if error is None else error
            continue
        part = _as_dataset(outcome, len(rows), constant=not values)
        status[rows] = _status(part)
        part = part.drop_vars("status", errors="ignore")
        if outputs is None:
            outputs = blank(part, size)
        check_alike(outputs, part)
        for name in outputs:
            outputs.variables[name].values[rows] = part.variables[name].values
            outputs.variables[name].values[rows[status[rows] == Status.FAILED]] = np.nan
    return ChunkResult(outputs, status, error)


def run_scalar(g: Function, values: InputValues, size: int) -> tuple[np.ndarray, Exception | None]:
    """Call a function of one number a sample. Return its values, NaN where a run failed, and the first error."""
    result, error = np.full(size, np.nan), None
    for rows, outcome in _isolate_failures(g, values, np.arange(size)):
        if isinstance(outcome, Exception):
            error = _picklable(outcome) if error is None else error
        elif type(outcome) is np.ndarray and outcome.dtype.kind == "f" and outcome.shape == rows.shape:
            result[rows] = outcome  # labelling would cost more than many functions do
        else:
            part = _as_dataset(outcome, len(rows), constant=not values)
            output, *others = part.drop_vars("status", errors="ignore").values()
            if others or output.size != output.sizes["sample"] or output.dtype == bool:
                raise InputError("g must return one number a sample, zero or less at failure", key="g")
            result[rows] = np.where(_status(part) == Status.FAILED, np.nan, output.values.ravel())
    return result, error


def blank(like: xr.Dataset, size: int) -> xr.Dataset:
    """Return outputs with the layout of `like` for `size` samples, all NaN."""
    variables = {}
    for name in like:
        variable = like.variables[name]
        dtype = np.float32 if variable.dtype == np.float32 else np.float64
        variables[name] = (variable.dims, np.full((size, *variable.shape[1:]), np.nan, dtype), variable.attrs)
    return xr.Dataset(variables, like.coords, like.attrs)


def check_alike(first: xr.Dataset, other: xr.Dataset) -> None:
    """Refuse outputs whose layout varies from call to call: joining them would put values under wrong labels."""

    def layout(outputs: xr.Dataset) -> dict:
        return {name: (outputs.variables[name].dims, outputs.variables[name].shape[1:]) for name in outputs}

    if layout(first) != layout(other) or not first.coords.equals(other.coords):
        raise InputError(
            "f must return the same variables, shapes and coordinates on every call: fix them outside f", key="f"
        )


def default_attrs(name: Hashable, variable: xr.Variable) -> dict[str, str]:
    """Return the ``units`` and ``long_name`` of a variable that was given none."""
    return labels("unknown" if variable.dtype.kind in "iuf" else "", str(name).replace("_", " "))


def describe(error: BaseException) -> str:
    """Return an error's message, with its class unless it is one of ours."""
    return str(error) if isinstance(error, IsodamageError) else f"{type(error).__name__}: {error}"


def all_failed(message: str, error: Exception | None) -> IsodamageError:
    """Return the error to raise when no run succeeded. It is an `InputError` if the function's own `error` was."""
    return InputError(message, key=error.key) if isinstance(error, InputError) else IsodamageError(message)


def _isolate_failures(f: Function, values: InputValues, rows: np.ndarray) -> Iterator[tuple[np.ndarray, object]]:
    """Yield groups of these samples, each with what `f` returned, or with the error for which they are at fault."""
    callers_error = sys.exception()  # we may have been called from an except block
    try:
        outcome = f(**{name: value[rows] for name, value in values.items()})  # copies, as f may write to them
    except MemoryError:
        raise
    except Exception as error:
        if (fault := _machine_fault(error, [callers_error])) is not None:
            raise IsodamageError(
                f"The model stopped on {platform.node()} with a fault of the machine ({describe(fault)}), so no sample "
                "is marked as failed. If a sample is at fault after all, have the model return NaN for it."
            ) from error
        outcome = error
    named = np.asarray(outcome.samples if isinstance(outcome, InputError) else None)
    if np.shape(named) != rows.shape or not np.any(named):
        named = np.arange(len(rows)) < len(rows) // 2
    if not isinstance(outcome, Exception) or len(rows) == 1 or not values or np.all(named):
        yield rows, outcome
    else:  # split off the samples that the error names, or else half of them
        yield from _isolate_failures(f, values, rows[named])
        yield from _isolate_failures(f, values, rows[np.logical_not(named)])


def _machine_fault(error: BaseException | None, seen: list[BaseException | None]) -> BaseException | None:
    """The fault of the machine that an error is, holds, or was raised for. Errors that were `seen` do not count."""
    if error is None or any(error is other for other in seen):
        return None
    not_run = isinstance(error, CalledProcessError) and error.returncode in _NOT_RUN_EXIT_CODES
    if not_run or isinstance(error, _MACHINE_FAULTS):
        return error
    cause = error.__cause__ if error.__suppress_context__ else error.__context__
    causes = error.exceptions if isinstance(error, BaseExceptionGroup) else [cause]
    return next(filter(None, (_machine_fault(cause, [*seen, error]) for cause in causes)), None)


def _as_dataset(outcome: object, size: int, *, constant: bool) -> xr.Dataset:
    """Check and label what `f` returned. With no inputs it is `constant`, and one sample stands for all."""
    if isinstance(outcome, dict):
        raise InputError('f returned a dict. For the margins of a system, say system="series" or "parallel".', key="f")
    if not isinstance(outcome, xr.DataArray | xr.Dataset):
        array = np.ma.filled(outcome.astype(float), np.nan) if isinstance(outcome, np.ma.MaskedArray) else outcome
        array = np.array(array, copy=None, ndmin=1 if constant else 0)
        outcome = xr.DataArray(array, dims=[f"output_{axis}" if axis else "sample" for axis in range(array.ndim)])
    if isinstance(outcome, xr.DataArray):
        outcome = outcome.to_dataset(name="output" if outcome.name is None else outcome.name)
    if not set(outcome) - {"status"}:
        raise InputError("f must return at least one output beside its status", key="f")
    for name in outcome:
        variable = outcome.variables[name]
        if variable.dtype.kind not in "biuf":
            raise InputError(f"f must return real numbers, but its {name} has dtype {variable.dtype}", key="f")
        if variable.sizes.get("sample") not in (size, 1 if constant else size):
            raise InputError(
                f"f must work on arrays and return one row for each of its {size} samples, along the first axis or a "
                f"dimension named 'sample', but its {name} has sizes {dict(variable.sizes)}",
                key="f",
            )
    along_samples = [name for name in outcome.coords if "sample" in outcome.variables[name].dims]
    return outcome.drop_vars(along_samples).transpose("sample", ...)


def _status(part: xr.Dataset) -> np.ndarray:
    status = part.variables["status"].values if "status" in part else np.full(part.sizes["sample"], Status.OK)
    known = np.isin(status, [Status.OK, Status.OUTSIDE_VALIDITY, Status.FAILED])
    if status.ndim != 1 or status.dtype == bool or not known.all():
        raise InputError("f's status must be one Status a sample: OK, OUTSIDE_VALIDITY or FAILED", key="f")
    for name in part:
        array = part.variables[name].values
        status = np.where(np.isnan(array).any(axis=tuple(range(1, array.ndim))), Status.FAILED, status)
    return status


def _picklable(error: Exception) -> Exception:
    """Return the error, or a stand-in if it could not travel back from a worker process."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return IsodamageError(describe(error))
    return error
