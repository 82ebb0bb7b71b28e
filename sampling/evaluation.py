"""Evaluating a vectorised function over a design, into a labelled dataset with a status for each sample."""

import os
import warnings
from collections.abc import Mapping
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..models.errors import InputError, IsodamageError, IsodamageWarning
from .designs import Design, Method, Seed
from .inputs import Inputs
from .runs import Function, Runs, blank, check_alike, default_attrs, describe, run_chunk
from .scheduling import Progress, chunk_size, map_chunks
from .status import Status
from .store import FORMAT_ATTRS, MemoryStore, ZarrStore

if TYPE_CHECKING:
    from distributed import Client


def evaluate(
    f: Function,
    inputs: Inputs,
    *,
    method: Method = "lhs",
    samples: int = 512,
    seed: Seed = 1,
    client: "Client | None" = None,
    workers: int | None = None,
    store: str | os.PathLike[str] | None = None,
    attrs: Mapping[str, Any] | None = None,
    variable_attrs: Mapping[str, Mapping[str, Any]] | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Evaluate a function at sampled inputs, in chunks on dask. The result does not depend on the workers.

    Parameters
    ----------
    f
        Takes each input as a keyword array of n values, from several threads at once. Returns an array of shape
        (n, ...), stored as ``output``; or a DataArray with a ``sample`` dimension; or a Dataset of them, which may
        hold a ``status``. Coordinates along ``sample`` are dropped, and the others must be the same on every call.
        If there are no inputs it returns one sample, which stands for all.
    inputs
        The uncertain inputs.
    method, samples, seed
        The design: see `Design`.
    client, workers
        A ``distributed.Client`` to run on, or else the number of local threads (by default the usable cores).
    store
        A path for a zarr store, which keeps memory bounded. The result then reads from it on demand. An earlier
        store of samples there is replaced, and anything else is refused.
    attrs
        Attributes for the dataset.
    variable_attrs
        Attributes such as ``units`` and ``long_name``, by variable. Units that nobody gives are ``"unknown"``.
    progress
        Called as ``progress(done, samples)`` after each chunk, from the calling thread.

    Returns
    -------
    xarray.Dataset
        Each input, each output as floats, and the `Status` of each sample as ``status``. A sample has failed if `f`
        says so, raises an error for it or gives any NaN, and then all its outputs are NaN. The first such error's
        message is the attribute ``first_error``.

    Raises
    ------
    IsodamageError
        If every sample failed. It is an `InputError` if `f` raised one.

    Warns
    -----
    IsodamageWarning
        If some samples failed.
    """
    design = Design(method, samples, len(inputs), seed)
    target = MemoryStore() if store is None else ZarrStore(store)
    size = chunk_size(samples)
    starts = range(0, samples, size)
    attrs = {"method": method, "seed": str(seed), **(attrs or {}), **FORMAT_ATTRS}

    layout = error = None
    failed = 0
    chunks = (design.points(start, start + size) for start in starts)
    with closing(map_chunks(partial(_run, f, inputs), chunks, client=client, workers=workers)) as results:
        for start, (values, runs) in zip(starts, results, strict=True):
            failed += np.count_nonzero(runs.status == Status.FAILED)
            error = runs.error if error is None else error
            if layout is None and runs.outputs is not None and failed < start + len(runs.status):
                # The first success shows what f returns. The chunks before it hold failures only.
                layout = blank(runs.outputs, 0)
                target.allocate(_labelled(layout, inputs, attrs, variable_attrs or {}), samples, size)
                for earlier in range(0, start, size):
                    lost = inputs.from_unit(design.points(earlier, earlier + size))
                    target.write(earlier, lost | {"status": np.full(size, Status.FAILED, np.int8)})
            if layout is not None:
                if runs.outputs is not None:
                    check_alike(layout, runs.outputs)
                    values |= {name: runs.outputs.variables[name].values for name in layout}
                target.write(start, values | {"status": runs.status})
            if progress is not None:
                progress(start + len(runs.status), samples)

    cause = "f gave NaN or a failed status" if error is None else describe(error)
    if layout is None:
        message = f"all {samples:,} samples failed: {cause}"
        raise (
            InputError(message, key=error.key) if isinstance(error, InputError) else IsodamageError(message)
        ) from error
    if failed:
        message = f"{failed:,} of {samples:,} samples failed, and their outputs are NaN: {cause}"
        warnings.warn(message, IsodamageWarning, stacklevel=2)
    return target.finish({} if error is None else {"first_error": cause})


def _run(f: Function, inputs: Inputs, points: np.ndarray) -> tuple[dict[Any, np.ndarray], Runs]:
    values = inputs.from_unit(points)
    return values, run_chunk(f, values, len(points))


def _labelled(
    outputs: xr.Dataset, inputs: Inputs, attrs: Mapping[str, Any], variable_attrs: Mapping[str, Mapping[str, Any]]
) -> xr.Dataset:
    """Return the result's layout, with no samples: inputs, outputs and status, each with its attributes."""
    for name in inputs.names:
        if name in {*outputs.variables, *outputs.dims, "status"}:
            raise InputError(f"the result already uses the name {name!r}: rename that input", key="inputs")
    flags = {
        "units": "1",
        "long_name": "outcome of the model run",
        "flag_values": np.array(list(Status), np.int8),
        "flag_meanings": " ".join(status.name.lower() for status in Status),
    }
    variables: dict[Any, Any] = {name: ("sample", np.empty(0)) for name in inputs.names}
    variables |= {**outputs, "status": ("sample", np.empty(0, np.int8), flags)}
    layout = xr.Dataset(variables, outputs.coords, {**outputs.attrs, **attrs}).copy()
    for name, variable in layout.variables.items():
        variable.attrs = {**default_attrs(name, variable), **variable.attrs, **variable_attrs.get(str(name), {})}
    return layout
