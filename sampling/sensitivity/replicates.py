"""What the methods of sensitivity share: independent scrambles, run in chunks, and labelled shares with limits."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from ...models.cautions import Caution
from ...models.errors import InputError
from ...models.labels import labels
from ..designs import Design, Seed, seed_parts
from ..distributions.joint import Inputs
from ..execution.chunks import Function, blank, default_attrs, describe, run_chunk
from ..execution.files import FORMAT_ATTRS
from ..execution.scheduling import ChunkProgress, OptionalClient, map_chunks

_LIMITS = {"": "", "_lower": ", lower 95 % limit", "_upper": ", upper 95 % limit"}
SCRAMBLES = 8
_CHUNK_POINTS = 1024
_ROUNDING = 1e-13  # scatter below this share of the mean is rounding error


class NonFiniteOutputError(InputError):
    """Some model runs failed or gave an infinite output, so the variance is undefined.

    Attributes
    ----------
    count, calls
        The number of such runs, and of all runs made.
    """

    def __init__(self, message: str, count: int = 0, calls: int = 0) -> None:
        super().__init__(message, key="f")
        self.count, self.calls = count, calls


def non_finite(what: str, count: int, calls: int, error: Exception | None) -> NonFiniteOutputError:
    """Return the error for an analysis that cannot give `what`, from the first `error` that f raised, if any."""
    remedy = "bound the inputs to where f is finite" if error is None else describe(error)
    message = f"{count:,} of {calls:,} runs failed or gave NaN or infinity, so there are no {what}: {remedy}"
    return NonFiniteOutputError(message, count, calls)


class ChunkSummary(NamedTuple):
    calls: int
    bad: int
    error: Exception | None = None
    moments: Any = None


def by_chunk(
    run: Callable[[np.ndarray], ChunkSummary],
    designs: Iterator[Design],
    calls: int,
    what: str,
    *,
    client: OptionalClient,
    workers: int | None,
    progress: ChunkProgress | None,
) -> Iterator[tuple[int, float, Any]]:
    """Yield each chunk's scramble, its share of that scramble, and its moments. Refuse runs that fail."""
    chunks = (d.points(i, i + _CHUNK_POINTS) for d in designs for i in range(0, d.samples, _CHUNK_POINTS))
    done, bad, error = 0, 0, None
    with closing(map_chunks(run, chunks, client=client, workers=workers)) as results:
        for chunk in results:
            scramble, done, bad = SCRAMBLES * done // calls, done + chunk.calls, bad + chunk.bad
            error = chunk.error if error is None else error
            if bad == done:
                break  # nothing works, so do not go on counting
            if chunk.moments is not None:
                yield scramble, SCRAMBLES * chunk.calls / calls, chunk.moments
            if progress is not None:
                progress(done, calls)
    if bad:
        raise non_finite(what, bad, done, error) from error


def scrambles(samples: int, dimensions: int, seed: Seed) -> Iterator[Design]:
    return (Design("sobol", samples, dimensions, (*seed_parts(seed), k)) for k in range(SCRAMBLES))


def run_matrices(f: Function, matrices: list[dict[str, np.ndarray]], points: int, reduce: Callable) -> ChunkSummary:
    """Run f on all the matrices, and `reduce` its outputs (matrix, point, output) with their layout."""
    values, calls = {x: np.concatenate([matrix[x] for matrix in matrices]) for x in matrices[0]}, points * len(matrices)
    runs = run_chunk(f, values, calls)
    if runs.outputs is None:
        return ChunkSummary(calls, calls, runs.error)
    y = single_output(runs.outputs)
    if bad := int(np.count_nonzero(~np.isfinite(y).all(axis=1))):
        return ChunkSummary(calls, bad, runs.error)
    return ChunkSummary(calls, 0, moments=reduce(y.reshape(len(matrices), points, -1), blank(runs.outputs, 0)))


def single_output(outputs: xr.Dataset) -> np.ndarray:
    """Return the one output of a sensitivity analysis, with shape (sample, output)."""
    if len(outputs) != 1 or {"input", "other_input"} & {*outputs.dims, *outputs.coords}:
        message = "f must return a single output, with no dimension or coordinate named 'input' or 'other_input'"
        raise InputError(message, key="f")
    return next(iter(outputs.values())).values.astype(float, copy=False).reshape(outputs.sizes["sample"], -1)


def share_of(partials: np.ndarray, variances: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """A ratio of means over independent scrambles, with its limits: Student's t on its linearised error."""
    variance = variances.mean(axis=0)
    variance[variance <= (_ROUNDING * mean) ** 2] = np.nan
    index = partials.mean(axis=0) / variance
    error = (partials - index * variances).std(axis=0, ddof=1) / (variance * np.sqrt(SCRAMBLES))
    margin = stdtrit(SCRAMBLES - 1, 0.975) * error
    return np.array([index, index - margin, index + margin])


def constant_outputs(shares: np.ndarray, what: str) -> list[Caution]:
    constant = np.count_nonzero(np.isnan(shares[0]).any(axis=0))
    message = f"{constant} of {shares.shape[-1]} outputs are constant, so their {what} are undefined (NaN)"
    return [Caution("constant_output", message)] if constant else []


def group_labels(inputs: Inputs) -> list[str]:
    return [" + ".join(group) for group in inputs.groups]


def by_input(layout: xr.Dataset, names: Sequence[str]) -> xr.Dataset:
    """Return a result with no variables yet: the output's coordinates, and these labels of its inputs."""
    result = xr.Dataset(coords=layout.coords, attrs=FORMAT_ATTRS).assign_coords(input=np.array(names, str)).copy()
    for name, variable in result.variables.items():
        variable.attrs = default_attrs(name, variable) | variable.attrs
    return result


def with_limits(name: str, dims: tuple, values: np.ndarray, unit: str, title: str) -> dict[str, tuple]:
    """Return the variables of an estimate and of its lower and upper limits, which lie along the first axis."""
    rows = zip(_LIMITS.items(), values, strict=True)
    return {name + suffix: (dims, row, labels(unit, title + note)) for (suffix, note), row in rows}
