"""Evaluating a vectorised function over a design, into a labelled dataset with a status for each sample."""

import os
from collections.abc import Mapping
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ...models.cautions import Caution, caution_attrs, warns
from ...models.errors import InputError
from ...models.labels import labels
from ..designs import Design, DesignMethod, Seed
from ..distributions.joint import Inputs
from .chunks import ChunkResult, Function, all_failed, blank, check_alike, default_attrs, describe, run_chunk
from .files import FORMAT_ATTRS
from .scheduling import ChunkProgress, OptionalClient, chunk_size, map_chunks
from .status import Status
from .store import MemoryStore, ZarrStore, damaged_chunks


@warns
def evaluate(
    f: Function,
    inputs: Inputs,
    *,
    method: DesignMethod = "lhs",
    samples: int = 512,
    seed: Seed = 1,
    client: OptionalClient = None,
    workers: int | None = None,
    store: str | os.PathLike[str] | None = None,
    resume: bool = False,
    attrs: Mapping[str, Any] | None = None,
    variable_attrs: Mapping[str, Mapping[str, Any]] | None = None,
    progress: ChunkProgress | None = None,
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
    resume
        Keep the finished samples of the store, and run only the rest. A Sobol design may have grown. `f` must be the
        same function as before: only the design can be checked.
    attrs
        Attributes for the dataset. ``warnings`` and ``cautions`` are reserved for its own cautions.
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
        If every sample failed. It is an `InputError` if `f` raised one. Also if `f` meets a fault of the machine, such
        as an `ImportError` or an `OSError`: its samples stay pending. A `MemoryError` is passed on as it is.

    Warns
    -----
    IsodamageWarning
        If some samples failed (code ``"failed_samples"``). The result holds the same caution.
    """
    design = Design(method, samples, len(inputs), seed)
    target = MemoryStore() if store is None else ZarrStore(store)
    size = chunk_size(samples)
    attrs = {"method": method, "seed": str(seed), **(attrs or {}), **FORMAT_ATTRS, **caution_attrs([])}

    layout = error = first_error = None
    status = np.zeros(samples, np.int8)
    if resume and isinstance(target, ZarrStore) and target.has_samples:
        stored = _resumed(target, design, inputs, attrs)
        layout = blank(stored.drop_vars([*inputs.names, "status"]), 0)
        status, first_error = stored["status"].values, stored.attrs.get("first_error")
    jobs = [
        (start + int(pending[0]), min(start + size, samples))
        for start in range(0, samples, size)
        if (pending := np.flatnonzero(status[start : start + size] == Status.PENDING)).size
    ]
    done = samples - sum(stop - start for start, stop in jobs)
    chunks = (design.points(*job) for job in jobs)
    with closing(map_chunks(partial(run_points, f, inputs), chunks, client=client, workers=workers)) as results:
        for (start, stop), (values, runs) in zip(jobs, results, strict=True):
            status[start:stop] = runs.status
            error = runs.error if error is None else error
            if layout is None and runs.outputs is not None and (runs.status != Status.FAILED).any():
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
                if error is not None and first_error is None:
                    first_error = describe(error)
                    target.annotate({"first_error": first_error})
                target.write(start, values | {"status": runs.status})
            done += stop - start
            if progress is not None:
                progress(done, samples)

    cause = first_error or ("f gave NaN or a failed status" if error is None else describe(error))
    if layout is None:
        raise all_failed(f"all {samples:,} samples failed: {cause}", error) from error
    if failed := np.count_nonzero(status == Status.FAILED):
        message = f"{failed:,} of {samples:,} samples failed, and their outputs are NaN: {cause}"
        target.annotate(caution_attrs([Caution("failed_samples", message)]))
    return target.read()


def _resumed(target: ZarrStore, design: Design, inputs: Inputs, attrs: Mapping[str, Any]) -> xr.Dataset:
    """The earlier store, grown to the design and with its damaged chunks pending again."""
    stored = target.read()
    for rows in list(damaged_chunks(stored)):
        target.discard(stored, rows)
    done = np.flatnonzero(stored["status"].values != Status.PENDING)
    rows = slice(done[0], done[0] + 1) if done.size and done[0] < design.samples else slice(0, 0)
    drawn = inputs.from_unit(design.points(rows.start, rows.stop))
    same = all(name in stored and np.allclose(stored[name][rows], drawn[name], rtol=1e-9, atol=0) for name in drawn)
    grows = design.samples - stored.sizes["sample"]
    if not same or grows < 0 or (grows and design.method == "lhs") or stored.attrs["seed"] != attrs["seed"]:
        raise InputError("the store holds another design: choose another path, or do not resume", key="store")
    target.reopen(design.samples, attrs)
    return target.read()


def run_points(f: Function, inputs: Inputs, points: np.ndarray) -> tuple[dict[Any, np.ndarray], ChunkResult]:
    """Return the values of the inputs at points of the unit cube, and the outcome of `f` there."""
    values = inputs.from_unit(points)
    return values, run_chunk(f, values, len(points))


def _labelled(
    outputs: xr.Dataset, inputs: Inputs, attrs: Mapping[str, Any], variable_attrs: Mapping[str, Mapping[str, Any]]
) -> xr.Dataset:
    """Return the result's layout, with no samples: inputs, outputs and status, each with its attributes."""
    for name in inputs.names:
        if name in {*outputs.variables, *outputs.dims, "status"}:
            raise InputError(f"the result already uses the name {name!r}: rename that input", key="inputs")
    flags = labels("", "outcome of the model run") | {
        "flag_values": np.array(list(Status), np.int8),
        "flag_meanings": " ".join(status.name.lower() for status in Status),
    }
    variables: dict[Any, Any] = {name: ("sample", np.empty(0)) for name in inputs.names}
    variables |= {**outputs, "status": ("sample", np.empty(0, np.int8), flags)}
    layout = xr.Dataset(variables, outputs.coords, {**outputs.attrs, **attrs}).copy()
    for name, variable in layout.variables.items():
        variable.attrs = {**default_attrs(name, variable), **variable.attrs, **variable_attrs.get(str(name), {})}
    return layout
