"""Morris screening: a ranking of the inputs from a few hundred runs."""

from contextlib import closing
from functools import partial

import numpy as np
import xarray as xr
from SALib.analyze.morris import analyze
from SALib.sample.morris import sample

from ...models.cautions import caution_attrs, warns
from ...models.errors import InputError
from ...models.labels import labels
from ..designs import Seed, check_count, generator
from ..distributions.joint import Inputs
from ..execution.chunks import Function, check_alike
from ..execution.evaluation import run_points
from ..execution.scheduling import OptionalClient, chunk_size, map_chunks
from .replicates import by_input, group_labels, non_finite, single_output, with_limits

_TAIL = 0.01  # the grid's four levels are evenly spaced in probability, from this quantile to its complement
_TRAJECTORY_STREAM, _BOOTSTRAP_STREAM = 0, 1


@warns
def morris_screening(
    f: Function,
    inputs: Inputs,
    *,
    trajectories: int = 50,
    seed: Seed = 1,
    client: OptionalClient = None,
    workers: int | None = None,
) -> xr.Dataset:
    """Rank the inputs by their elementary effects, on a grid of four levels from the 1 % to the 99 % quantile.

    Parameters
    ----------
    f
        As for `evaluate`, with a single output variable of any shape.
    inputs
        The uncertain inputs. Correlated ones move together, and share one row, labelled ``"a + b"``.
    trajectories
        The number of effects of each input. With g groups of inputs, `f` is run ``trajectories * (g + 1)`` times.
    seed, client, workers
        As for `evaluate`.

    Returns
    -------
    xarray.Dataset
        The effects' mean ``mu``, their mean size ``mu_star`` with its 95 % limits ``_lower`` and ``_upper``, and their
        deviation ``sigma``, over ``input`` and the output's own dimensions. An effect is the change in the output
        over a step, scaled to the width of the grid, so it has the output's units. A group moves in no one direction,
        so its ``mu`` and ``sigma`` are NaN. The attribute ``calls`` counts the runs.

    Raises
    ------
    InputError
        If any run failed or gave an infinite output.
    """
    trajectories = check_count(trajectories, "trajectories", 2)
    if not len(inputs):
        raise InputError("there is nothing to screen: give at least one uncertain input", key="inputs")
    group_of = {name: " + ".join(group) for group in inputs.groups for name in group}
    problem = {
        "num_vars": len(inputs),
        "names": list(inputs.names),
        "bounds": [[0.0, 1.0]] * len(inputs),
        "groups": [group_of[name] for name in inputs.names],
    }
    grid = sample(dict(problem), trajectories, seed=generator(seed, _TRAJECTORY_STREAM))
    calls, size = len(grid), chunk_size(len(grid))
    chunks = (_TAIL + (1 - 2 * _TAIL) * grid[start : start + size] for start in range(0, calls, size))
    with closing(map_chunks(partial(run_points, f, inputs), chunks, client=client, workers=workers)) as results:
        runs = [run for _, run in results]

    outputs = [run.outputs for run in runs if run.outputs is not None]
    if bad := calls - sum(int(np.isfinite(single_output(part)).all(axis=1).sum()) for part in outputs):
        error = next((run.error for run in runs if run.error is not None), None)
        raise non_finite("Morris effects", bad, calls, error) from error
    for part in outputs:
        check_alike(outputs[0], part)

    columns = np.concatenate([single_output(part) for part in outputs]).T
    bootstrap = partial(generator, seed, _BOOTSTRAP_STREAM)  # the same resamples for each output
    found = [analyze(dict(problem), grid, y, num_resamples=1000, seed=bootstrap()) for y in columns]
    (output,) = outputs[0].values()
    dims, unit = ("input", *output.dims[1:]), output.attrs.get("units", "unknown")
    mu, mu_star, sigma, margin = (
        np.column_stack([np.ma.filled(effects[key], np.nan) for effects in found]).reshape(-1, *output.shape[1:])
        for key in ("mu", "mu_star", "sigma", "mu_star_conf")
    )
    mu[[len(group) > 1 for group in inputs.groups]] = np.nan
    result = by_input(outputs[0], group_labels(inputs)).assign_attrs(
        calls=calls, trajectories=trajectories, **caution_attrs([])
    )
    result["mu"] = (dims, mu, labels(unit, "mean elementary effect"))
    result["sigma"] = (dims, sigma, labels(unit, "deviation of the elementary effects"))
    values = np.array([mu_star, mu_star - margin, mu_star + margin])
    return result.assign(with_limits("mu_star", dims, values, unit, "mean absolute elementary effect"))
