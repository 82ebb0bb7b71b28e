"""Morris screening: a ranking of the inputs from a few hundred runs."""

from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from SALib.analyze.morris import analyze
from SALib.sample.morris import sample

from ...models.errors import InputError
from ..designs import Seed, check_count
from ..distributions.joint import Inputs
from ..execution.chunks import Function, Runs, check_alike, describe, run_chunk
from ..execution.scheduling import chunk_size, map_chunks
from ..reliability.limit_state import generator
from .sobol import LIMITS, NonFiniteOutputError, by_input, single_output

if TYPE_CHECKING:
    from distributed import Client

_TAIL = 0.01  # the grid's four levels are evenly spaced in probability, from this quantile to its complement


def morris_screening(
    f: Function,
    inputs: Inputs,
    *,
    trajectories: int = 50,
    seed: Seed = 1,
    client: "Client | None" = None,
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
    labels = {name: " + ".join(group) for group in inputs.groups for name in group}
    problem = {
        "num_vars": len(inputs),
        "names": list(inputs.names),
        "bounds": [[0.0, 1.0]] * len(inputs),
        "groups": [labels[name] for name in inputs.names],
    }
    grid = sample(dict(problem), trajectories, seed=generator(seed, 0))
    calls, size = len(grid), chunk_size(len(grid))
    chunks = (_TAIL + (1 - 2 * _TAIL) * grid[start : start + size] for start in range(0, calls, size))
    with closing(map_chunks(partial(_run, f, inputs), chunks, client=client, workers=workers)) as results:
        runs = list(results)

    outputs = [run.outputs for run in runs if run.outputs is not None]
    if bad := calls - sum(int(np.isfinite(single_output(part)).all(axis=1).sum()) for part in outputs):
        error = next((run.error for run in runs if run.error is not None), None)
        remedy = "bound the inputs to where f is finite" if error is None else describe(error)
        message = f"{bad:,} of {calls:,} runs failed or gave NaN or infinity, so there are no Morris effects: {remedy}"
        raise NonFiniteOutputError(message, bad, calls) from error
    for part in outputs:
        check_alike(outputs[0], part)

    columns = np.concatenate([single_output(part) for part in outputs]).T
    found = [analyze(dict(problem), grid, y, num_resamples=1000, seed=generator(seed, 1)) for y in columns]
    mu, mu_star, sigma, margin = (
        np.column_stack([np.ma.filled(effects[key], np.nan) for effects in found])
        for key in ("mu", "mu_star", "sigma", "mu_star_conf")
    )
    mu[[len(group) > 1 for group in inputs.groups]] = np.nan
    variables = {"mu": (mu, "mean elementary effect"), "sigma": (sigma, "deviation of the elementary effects")}
    for (suffix, note), values in zip(LIMITS.items(), (mu_star, mu_star - margin, mu_star + margin), strict=True):
        variables["mu_star" + suffix] = (values, "mean absolute elementary effect" + note)

    (output,) = outputs[0].values()
    result = by_input(outputs[0], inputs).assign_attrs(calls=calls, trajectories=trajectories)
    for name, (values, title) in variables.items():
        attrs = {"units": output.attrs.get("units", "unknown"), "long_name": title}
        result[name] = (("input", *output.dims[1:]), values.reshape(-1, *output.shape[1:]), attrs)
    return result


def _run(f: Function, inputs: Inputs, points: np.ndarray) -> Runs:
    return run_chunk(f, inputs.from_unit(points), len(points))
