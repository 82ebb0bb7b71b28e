"""Sobol sensitivity indices, with confidence limits from independent scrambles of the design."""

from contextlib import closing
from functools import partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from ...models.cautions import Caution, caution_attrs, warns
from ...models.errors import InputError
from ...models.labels import labels
from ..designs import Design, Seed, check_count, seed_parts
from ..distributions.joint import Inputs
from ..execution.chunks import Function, blank, check_alike, default_attrs, describe, run_chunk
from ..execution.files import FORMAT_ATTRS
from ..execution.scheduling import ChunkProgress, OptionalClient, map_chunks

_LIMITS = {"": "", "_lower": ", lower 95 % limit", "_upper": ", upper 95 % limit"}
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
        self.count, self.calls = count, calls


def non_finite(what: str, count: int, calls: int, error: Exception | None) -> NonFiniteOutputError:
    """Return the error for an analysis that cannot give `what`, from the first `error` that f raised, if any."""
    remedy = "bound the inputs to where f is finite" if error is None else describe(error)
    message = f"{count:,} of {calls:,} runs failed or gave NaN or infinity, so there are no {what}: {remedy}"
    return NonFiniteOutputError(message, count, calls)


@warns
def sobol_indices(
    f: Function,
    inputs: Inputs,
    *,
    samples: int = 4096,
    second_order: bool = False,
    seed: Seed = 1,
    client: OptionalClient = None,
    workers: int | None = None,
    progress: ChunkProgress | None = None,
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
        If an output is constant (code ``"constant_output"``). Its indices are NaN. The result holds the same caution.
    """
    samples = check_count(samples, "samples", 2)
    starts = range(0, samples, _CHUNK_POINTS)
    designs = (Design("sobol", samples, 2 * len(inputs), (*seed_parts(seed), k)) for k in range(_SCRAMBLES))
    chunks = (design.points(start, start + _CHUNK_POINTS) for design in designs for start in starts)
    calls = _SCRAMBLES * samples * ((2 if second_order else 1) * len(inputs.groups) + 2)

    sums = error = None
    done = bad = 0
    run = partial(_run, f, inputs, second_order)
    with closing(map_chunks(run, chunks, client=client, workers=workers)) as results:
        for (scramble, _), chunk in zip(product(range(_SCRAMBLES), starts), results, strict=True):
            done, bad = done + chunk.calls, bad + chunk.bad
            error = chunk.error if error is None else error
            if bad == done:
                break  # nothing works, so do not go on counting
            if chunk.moments is not None:
                sums = sums or _Sums(chunk.moments)
                sums.add(scramble, chunk.moments, weight=_SCRAMBLES * chunk.calls / calls)
            if progress is not None:
                progress(done, calls)

    if bad or sums is None:
        raise non_finite("Sobol indices", bad, done, error) from error
    indices, cautions = sums.indices(), []
    if constant := np.count_nonzero(np.isnan(indices["total"][0]).any(axis=0)):
        message = f"{constant} of {sums.origin.size} outputs are constant, so their Sobol indices are undefined (NaN)"
        cautions.append(Caution("constant_output", message))
    result = _labelled(indices, sums.layout, inputs, second_order)
    return result.assign_attrs(calls=calls, samples=samples, scrambles=_SCRAMBLES, **caution_attrs(cautions))


class _Moments(NamedTuple):
    """Means over the points of a chunk. The last three have a row for each group of inputs.

    For second-order indices, `first_order` and `drift` go on with a row for each pair of groups.
    """

    layout: xr.Dataset  # of the output, with no samples
    mean: np.ndarray
    variance: np.ndarray
    first_order: np.ndarray  # the partial variance, from outputs centred on this chunk's mean
    total: np.ndarray
    drift: np.ndarray  # the mean of f(AB) - f(A), which moves `first_order` to another centre


class _ChunkSummary(NamedTuple):
    calls: int
    bad: int
    error: Exception | None = None
    moments: _Moments | None = None


def _run(f: Function, inputs: Inputs, pairs: bool, points: np.ndarray) -> _ChunkSummary:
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
        return _ChunkSummary(calls, calls, runs.error)
    y = single_output(runs.outputs)
    if bad := int(np.count_nonzero(~np.isfinite(y).all(axis=1))):
        return _ChunkSummary(calls, bad, runs.error)
    y = y.reshape(len(matrices), len(points), -1)
    return _ChunkSummary(calls, 0, moments=_moments(y, len(groups), blank(runs.outputs, 0)))


def single_output(outputs: xr.Dataset) -> np.ndarray:
    """Return the one output of a sensitivity analysis, with shape (sample, output)."""
    if len(outputs) != 1 or {"input", "other_input"} & {*outputs.dims, *outputs.coords}:
        message = "f must return a single output, with no dimension or coordinate named 'input' or 'other_input'"
        raise InputError(message, key="f")
    return next(iter(outputs.values())).values.astype(float, copy=False).reshape(outputs.sizes["sample"], -1)


def _moments(y: np.ndarray, groups: int, layout: xr.Dataset) -> _Moments:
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
    return _Moments(layout, origin + offset, y[:2].var(axis=(0, 1)), first, total, drift)


class _Sums:
    """Running moments of each scramble, about the mean of the first chunk."""

    def __init__(self, first: _Moments) -> None:
        self.layout, self.origin = first.layout, first.mean
        self.mean, self.square = np.zeros((2, _SCRAMBLES, 1, len(first.mean)))
        self.first_order, self.drift = np.zeros((2, _SCRAMBLES, *first.drift.shape))
        self.total = np.zeros((_SCRAMBLES, *first.total.shape))

    def add(self, scramble: int, chunk: _Moments, weight: float) -> None:
        check_alike(self.layout, chunk.layout)
        offset = chunk.mean - self.origin
        self.mean[scramble] += weight * offset
        self.square[scramble] += weight * (chunk.variance + offset**2)
        self.first_order[scramble] += weight * (chunk.first_order + offset * chunk.drift)
        self.total[scramble] += weight * chunk.total
        self.drift[scramble] += weight * chunk.drift

    def indices(self) -> dict[str, np.ndarray]:
        """Return each kind of index with its lower and upper limit, as (3, group, output)."""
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
            indices[name] = np.array([index, index - margin, index + margin])
        return indices


def by_input(layout: xr.Dataset, inputs: Inputs) -> xr.Dataset:
    """Return a result with no variables yet: the output's coordinates, and a label for each group of inputs."""
    groups = np.array([" + ".join(group) for group in inputs.groups], str)
    result = xr.Dataset(coords=layout.coords, attrs=FORMAT_ATTRS).assign_coords(input=groups).copy()
    for name, variable in result.variables.items():
        variable.attrs = default_attrs(name, variable) | variable.attrs
    return result


def with_limits(name: str, dims: tuple, values: np.ndarray, unit: str, title: str) -> dict[str, tuple]:
    """Return the variables of an estimate and of its lower and upper limits, which lie along the first axis."""
    rows = zip(_LIMITS.items(), values, strict=True)
    return {name + suffix: (dims, row, labels(unit, title + note)) for (suffix, note), row in rows}


def _labelled(indices: dict[str, np.ndarray], layout: xr.Dataset, inputs: Inputs, pairs: bool) -> xr.Dataset:
    (output,) = layout.values()
    result, groups = by_input(layout, inputs), len(inputs.groups)
    dims, shape = output.dims[1:], output.shape[1:]
    for name, title in {"first_order": "first-order Sobol index", "total": "total Sobol index"}.items():
        values = indices[name][:, :groups].reshape(3, groups, *shape)
        result.update(with_limits(name, ("input", *dims), values, "", title))
    if pairs:
        result.coords["other_input"] = ("other_input", result["input"].values, labels("", "other input"))
        j, k = np.triu_indices(groups, 1)
        values = np.full((3, groups, groups, *shape), np.nan)
        values[:, j, k] = values[:, k, j] = indices["first_order"][:, groups:].reshape(3, len(j), *shape)
        dims = ("input", "other_input", *dims)
        result.update(with_limits("second_order", dims, values, "", "second-order Sobol index"))
    return result
