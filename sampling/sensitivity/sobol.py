"""Sobol sensitivity indices, with confidence limits from independent scrambles of the design."""

import warnings
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from ...models.errors import InputError, IsodamageWarning
from ..designs import Design, Seed, check_count, seed_parts
from ..distributions.joint import Inputs
from ..execution.chunks import Function, blank, check_alike, default_attrs, describe, run_chunk
from ..execution.scheduling import Progress, map_chunks
from ..execution.store import FORMAT_ATTRS

if TYPE_CHECKING:
    from distributed import Client

LIMITS = {"": "", "_lower": ", lower 95 % limit", "_upper": ", upper 95 % limit"}

_SCRAMBLES = 8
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
        self.count = count
        self.calls = calls


def sobol_indices(
    f: Function,
    inputs: Inputs,
    *,
    samples: int = 4096,
    second_order: bool = False,
    seed: Seed = 1,
    client: "Client | None" = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Estimate the shares of an output's variance that each input causes, alone and with its interactions.

    Parameters
    ----------
    f
        As for `evaluate`, with a single output variable of any shape.
    inputs
        The uncertain inputs. Correlated ones cannot be told apart, so they share one index, labelled ``"a + b"``.
    samples
        The points in each of eight independent scrambles of a Sobol design, best a power of two. With g groups of
        inputs, `f` is run ``8 * samples * (g + 2)`` times.
    second_order
        Whether to estimate the share of each pair's interaction too. It takes ``8 * samples * (2 * g + 2)`` runs.
    seed, client, workers
        As for `evaluate`.
    progress
        Called as ``progress(done, calls)`` after each chunk, from the calling thread.

    Returns
    -------
    xarray.Dataset
        ``first_order`` and ``total``, each with its 95 % limits ``_lower`` and ``_upper``, over ``input`` and the
        output's own dimensions. The attribute ``calls`` counts the runs. Nothing is clipped: a small index can come
        out below zero, and its limits show that it is noise. On request, ``second_order`` and its limits are
        given over ``input`` and ``other_input``: symmetric, with NaN on the diagonal.

    Raises
    ------
    InputError
        If any run failed or gave an infinite output.

    Warns
    -----
    IsodamageWarning
        If an output is constant. Its indices are NaN.
    """
    samples = check_count(samples, "samples", 2)
    starts = range(0, samples, _CHUNK_POINTS)
    designs = (Design("sobol", samples, 2 * len(inputs), (*seed_parts(seed), k)) for k in range(_SCRAMBLES))
    chunks = (design.points(start, start + _CHUNK_POINTS) for design in designs for start in starts)
    calls = _SCRAMBLES * samples * ((2 if second_order else 1) * len(inputs.groups) + 2)

    layout = sums = error = None
    done = bad = 0
    run = partial(_run, f, inputs, second_order)
    with closing(map_chunks(run, chunks, client=client, workers=workers)) as results:
        for (scramble, _), chunk in zip(product(range(_SCRAMBLES), starts), results, strict=True):
            done, bad = done + chunk.calls, bad + chunk.bad
            error = chunk.error if error is None else error
            if bad == done:
                break  # nothing works, so do not go on counting
            if chunk.layout is not None and chunk.moments is not None:
                if layout is None or sums is None:
                    layout, sums = chunk.layout, _Sums(chunk.moments)
                check_alike(layout, chunk.layout)
                sums.add(scramble, chunk.moments, weight=_SCRAMBLES * chunk.calls / calls)
            if progress is not None:
                progress(done, calls)

    if bad or layout is None or sums is None:
        remedy = "bound the inputs to where f is finite" if error is None else describe(error)
        message = f"{bad:,} of {done:,} runs failed or gave NaN or infinity, so there are no Sobol indices: {remedy}"
        raise NonFiniteOutputError(message, bad, done) from error
    indices = sums.indices()
    if constant := np.count_nonzero(np.isnan(indices["total"]).any(axis=0)):
        message = f"{constant} of {sums.origin.size} outputs are constant, so their Sobol indices are undefined (NaN)"
        warnings.warn(message, IsodamageWarning, stacklevel=2)
    result = _labelled(indices, layout, inputs, second_order)
    return result.assign_attrs(calls=calls, samples=samples, scrambles=_SCRAMBLES)


@dataclass(frozen=True)
class _Moments:
    """Means over the points of a chunk. The last three have a row for each group of inputs.

    For second-order indices, `first_order` and `drift` go on with a row for each pair of groups.
    """

    mean: np.ndarray
    variance: np.ndarray
    first_order: np.ndarray  # the partial variance, from outputs centred on this chunk's mean
    total: np.ndarray
    drift: np.ndarray  # the mean of f(AB) - f(A), which moves `first_order` to another centre


@dataclass(frozen=True)
class _Chunk:
    calls: int
    bad: int
    error: Exception | None = None
    layout: xr.Dataset | None = None
    moments: _Moments | None = None


def _run(f: Function, inputs: Inputs, pairs: bool, points: np.ndarray) -> _Chunk:
    """Run f on the matrices A, B and, for each group, A with that group from B (Saltelli et al. 2010).

    For `pairs`, run it also on B with each group from A.
    """
    a, b = (inputs.from_unit(half) for half in np.hsplit(points, 2))
    groups = inputs.groups
    matrices = [a, b, *(a | {x: b[x] for x in group} for group in groups)]
    matrices += [b | {x: a[x] for x in group} for group in groups if pairs]
    values = {x: np.concatenate([matrix[x] for matrix in matrices]) for x in a}
    calls = len(points) * len(matrices)
    runs = run_chunk(f, values, calls)
    if runs.outputs is None:
        return _Chunk(calls, calls, runs.error)
    y = single_output(runs.outputs)
    if bad := int(np.count_nonzero(~np.isfinite(y).all(axis=1))):
        return _Chunk(calls, bad, runs.error)
    moments = _moments(y.reshape(len(matrices), len(points), -1), len(groups))
    return _Chunk(calls, 0, layout=blank(runs.outputs, 0), moments=moments)


def single_output(outputs: xr.Dataset) -> np.ndarray:
    """Return the one output of a sensitivity analysis, with shape (sample, output)."""
    if len(outputs) != 1 or {"input", "other_input"} & {*outputs.dims, *outputs.coords}:
        message = "f must return a single output, with no dimension or coordinate named 'input' or 'other_input'"
        raise InputError(message, key="f")
    return next(iter(outputs.values())).values.astype(float, copy=False).reshape(outputs.sizes["sample"], -1)


def _moments(y: np.ndarray, groups: int) -> _Moments:
    """Reduce outputs of shape (matrix, point, output), overwriting them."""
    # The first-order estimator is noisy about a large mean, so centre. Taking one value off first keeps a constant
    # output exactly constant.
    origin = y[0, 0].copy()
    y -= origin
    offset = y[:2].mean(axis=(0, 1))
    y -= offset
    a, b, mixed, mirrored = y[0], y[1], y[2 : groups + 2], y[groups + 2 :]
    # The estimators of Saltelli et al. (2010). These partial variances add up over chunks, and indices do not.
    first = [(b * (ab - a)).mean(axis=0) for ab in mixed]
    total = [0.5 * ((a - ab) ** 2).mean(axis=0) for ab in mixed]
    drift = [(ab - a).mean(axis=0) for ab in mixed]
    for j, k in combinations(range(len(mirrored)), 2):
        # Saltelli (2002).
        first.append((mirrored[j] * mixed[k] - a * b).mean(axis=0) - first[j] - first[k])
        drift.append((mirrored[j] - b).mean(axis=0) - drift[j])
    first, total, drift = (np.reshape(rows, (-1, len(origin))) for rows in (first, total, drift))
    return _Moments(origin + offset, y[:2].var(axis=(0, 1)), first, total, drift)


class _Sums:
    """Running moments of each scramble, about the mean of the first chunk."""

    def __init__(self, first: _Moments) -> None:
        self.origin = first.mean
        self.mean, self.square = np.zeros((2, _SCRAMBLES, 1, len(first.mean)))
        self.first_order, self.drift = np.zeros((2, _SCRAMBLES, *first.drift.shape))
        self.total = np.zeros((_SCRAMBLES, *first.total.shape))

    def add(self, scramble: int, chunk: _Moments, weight: float) -> None:
        offset = chunk.mean - self.origin
        self.mean[scramble] += weight * offset
        self.square[scramble] += weight * (chunk.variance + offset**2)
        self.first_order[scramble] += weight * (chunk.first_order + offset * chunk.drift)
        self.total[scramble] += weight * chunk.total
        self.drift[scramble] += weight * chunk.drift

    def indices(self) -> dict[str, np.ndarray]:
        """Return the indices and their limits, each of shape (group, output)."""
        centre = self.mean.mean(axis=0)
        variances = self.square - 2 * centre * self.mean + centre**2
        variance = variances.mean(axis=0)
        variance[variance <= (_ROUNDING * self.origin) ** 2] = np.nan
        indices = {}
        for name, partials in {"first_order": self.first_order - centre * self.drift, "total": self.total}.items():
            # A ratio of means over independent scrambles: Student's t on its linearised error.
            index = partials.mean(axis=0) / variance
            error = (partials - index * variances).std(axis=0, ddof=1) / (variance * np.sqrt(_SCRAMBLES))
            margin = stdtrit(_SCRAMBLES - 1, 0.975) * error
            indices |= {name: index, f"{name}_lower": index - margin, f"{name}_upper": index + margin}
        return indices


def by_input(layout: xr.Dataset, inputs: Inputs) -> xr.Dataset:
    """Return a result with no variables yet: the output's coordinates, and a label for each group of inputs."""
    labels = np.array([" + ".join(group) for group in inputs.groups], str)
    result = xr.Dataset(coords=layout.coords, attrs=FORMAT_ATTRS).assign_coords(input=labels).copy()
    for name, variable in result.variables.items():
        variable.attrs = default_attrs(name, variable) | variable.attrs
    return result


def _labelled(indices: dict[str, np.ndarray], layout: xr.Dataset, inputs: Inputs, pairs: bool) -> xr.Dataset:
    (output,) = layout.values()
    result, groups = by_input(layout, inputs), len(inputs.groups)
    dims, shape = ("input", *output.dims[1:]), (groups, *output.shape[1:])
    for name, title in {"first_order": "first-order Sobol index", "total": "total Sobol index"}.items():
        for suffix, note in LIMITS.items():
            values = indices[name + suffix][:groups].reshape(shape)
            result[name + suffix] = (dims, values, {"units": "1", "long_name": title + note})
    if pairs:
        result.coords["other_input"] = (
            "other_input",
            result["input"].values,
            {"units": "1", "long_name": "other input"},
        )
        j, k = np.triu_indices(groups, 1)
        for suffix, note in LIMITS.items():
            values = np.full((groups, *shape), np.nan)
            values[j, k] = values[k, j] = indices["first_order" + suffix][groups:].reshape(len(j), *shape[1:])
            attrs = {"units": "1", "long_name": "second-order Sobol index" + note}
            result["second_order" + suffix] = (("input", "other_input", *dims[1:]), values, attrs)
    return result
