"""Shapley effects (Owen 2014; Song et al. 2016): each input's share of the variance, however they are correlated.

Each point of the design has a random order of the inputs. One input after another is given the value that it has in a
first sample, and the rest are drawn given those. The fall in the squared difference from that first sample's output is
credited to the input, as in Goda (2021).
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.special import ndtri

from ...models.cautions import caution_attrs, warns
from ...models.errors import InputError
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
    run_matrices,
    scrambles,
    share_of,
    with_limits,
)


class _Credits(NamedTuple):
    layout: xr.Dataset
    mean: np.ndarray
    variances: np.ndarray  # (input, output)


@warns
def shapley_effects(
    f: Function,
    inputs: Inputs,
    *,
    samples: int = 4096,
    seed: Seed = 1,
    client: OptionalClient = None,
    workers: int | None = None,
    progress: ChunkProgress | None = None,
) -> xr.Dataset:
    """Share the variance of an output among the inputs. Correlated inputs each get their own share.

    Parameters
    ----------
    f
        As for `evaluate`, with a single output variable of any shape.
    inputs
        The uncertain inputs.
    samples
        The points in each of eight independent scrambles of a Sobol design, best a power of two. With d inputs, `f` is
        run ``8 * samples * (d + 1)`` times.
    seed, client, workers, progress
        As for `sobol_indices`.

    Returns
    -------
    xarray.Dataset
        ``effect``, with its 95 % limits ``effect_lower`` and ``effect_upper``, over ``input`` and the output's own
        dimensions. The effects sum to 1. An input that `f` ignores has one too, if it is correlated with one that
        matters. The attribute ``calls`` counts the runs.

    Raises
    ------
    InputError
        If any run failed or gave an infinite output.

    Warns
    -----
    IsodamageWarning
        If an output is constant (code ``"constant_output"``). Its effects are NaN.
    """
    samples = check_count(samples, "samples", 2)
    if not len(inputs):
        raise InputError("Shapley effects need at least one uncertain input", key="inputs")
    calls, designs = SCRAMBLES * samples * (len(inputs) + 1), scrambles(samples, 3 * len(inputs), seed)
    where = {"client": client, "workers": workers, "progress": progress}
    chunks = list(by_chunk(partial(_run, f, inputs), designs, calls, "Shapley effects", **where))
    first: _Credits = chunks[0][2]
    variances = np.zeros((SCRAMBLES, *first.variances.shape))
    for scramble, weight, credits in chunks:
        check_alike(first.layout, credits.layout)
        variances[scramble] += weight * credits.variances
    effects, (output,) = share_of(variances, variances.sum(axis=1, keepdims=True), first.mean), first.layout.values()
    result, dims = by_input(first.layout, inputs.names), ("input", *output.dims[1:])
    result.update(with_limits("effect", dims, effects.reshape(3, len(inputs), *output.shape[1:]), "", "Shapley effect"))
    return result.assign_attrs(
        calls=calls, samples=samples, **caution_attrs(constant_outputs(effects, "Shapley effects"))
    )


def _run(f: Function, inputs: Inputs, points: np.ndarray) -> ChunkSummary:
    first, second, keys = np.hsplit(points, 3)
    order = keys.argsort(axis=1)
    place = order.argsort(axis=1)
    first, second = (np.take_along_axis(ndtri(half), order, axis=1) for half in (first, second))
    # In each point's own order, the Cholesky factor makes an input depend on the earlier ones alone.
    correlation = inputs.factor @ inputs.factor.T
    factor = np.linalg.cholesky(correlation[order[:, :, None], order[:, None, :]])
    steps, scores = (factor * (first - second)[:, None, :]).cumsum(axis=2), (factor * second[:, None, :]).sum(axis=2)
    matrices = []
    for step in (0.0, *np.moveaxis(steps, 2, 0)):
        own = np.take_along_axis(scores + step, place, axis=1).T
        matrices.append({x: d.from_score(z) for (x, d), z in zip(inputs.distributions.items(), own, strict=True)})
    return run_matrices(f, matrices, len(points), partial(_credits, place))


def _credits(place: np.ndarray, y: np.ndarray, layout: xr.Dataset) -> _Credits:
    """From outputs (inputs fixed, point, output), of which the last is that of the first sample itself."""
    falls = -np.diff((y - y[-1]) ** 2 / 2, axis=0)
    return _Credits(layout, y[-1].mean(axis=0), falls[place.T, np.arange(len(place))].mean(axis=1))
