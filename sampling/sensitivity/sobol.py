"""Sobol sensitivity indices, with confidence limits from independent scrambles of the design."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...models.cautions import caution_attrs, warns
from ...models.labels import labels
from ..designs import Seed, check_count
from ..distributions.joint import Inputs
from ..execution.chunks import Function, check_alike
from ..execution.scheduling import ChunkProgress, OptionalClient
from .replicates import (
    SCRAMBLES,
    ChunkSummary,
    by_chunk,
    by_input,
    constant_outputs,
    group_labels,
    run_matrices,
    scrambles,
    share_of,
    with_limits,
)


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
    calls = SCRAMBLES * samples * ((2 if second_order else 1) * len(inputs.groups) + 2)
    run, sums = partial(_run, f, inputs, second_order), None
    where = {"client": client, "workers": workers, "progress": progress}
    for scramble, weight, found in by_chunk(
        run, scrambles(samples, 2 * len(inputs), seed), calls, "Sobol indices", **where
    ):
        sums = sums or Sums(found)
        sums.add(scramble, found, weight)
    assert sums is not None
    return sums.result(group_labels(inputs), second_order).assign_attrs(calls=calls, samples=samples)


def matrices(inputs: Inputs, pairs: bool, points: np.ndarray) -> list[dict[str, np.ndarray]]:
    """A, B and, for each group, A with that group from B (Saltelli et al. 2010). For `pairs`, also the reverse."""
    a, b = (inputs.from_unit(half) for half in np.hsplit(points, 2))
    found = [a, b, *(a | {x: b[x] for x in group} for group in inputs.groups)]
    return found + [b | {x: a[x] for x in group} for group in inputs.groups if pairs]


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


def _run(f: Function, inputs: Inputs, pairs: bool, points: np.ndarray) -> ChunkSummary:
    return run_matrices(f, matrices(inputs, pairs, points), len(points), partial(moments, groups=len(inputs.groups)))


def moments(y: np.ndarray, layout: xr.Dataset, groups: int) -> _Moments:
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


class Sums:
    """Running moments of each scramble, about the mean of the first chunk."""

    def __init__(self, first: _Moments) -> None:
        self.layout, self.origin = first.layout, first.mean
        self.mean, self.square = np.zeros((2, SCRAMBLES, 1, len(first.mean)))
        self.first_order, self.drift = np.zeros((2, SCRAMBLES, *first.drift.shape))
        self.total = np.zeros((SCRAMBLES, *first.total.shape))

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
        partials = {"first_order": self.first_order - centre * self.drift, "total": self.total}
        return {name: share_of(part, variances, self.origin) for name, part in partials.items()}

    def result(self, groups: Sequence[str], pairs: bool) -> xr.Dataset:
        indices = self.indices()
        cautions = constant_outputs(indices["total"], "Sobol indices")
        return _labelled(indices, self.layout, groups, pairs).assign_attrs(
            scrambles=SCRAMBLES, **caution_attrs(cautions)
        )


def _labelled(indices: dict[str, np.ndarray], layout: xr.Dataset, names: Sequence[str], pairs: bool) -> xr.Dataset:
    (output,) = layout.values()
    result, groups = by_input(layout, names), len(names)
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
