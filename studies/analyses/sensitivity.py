"""Sensitivity indices: which input's scatter makes the band wide, and which decides the response."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...models.cautions import Caution, caution_attrs, cautions_of, without_warning
from ...models.definition.member_definition import failure_limit
from ...models.labels import labels
from ...models.parameters import Values
from ...sampling.distributions.joint import Inputs
from ...sampling.sensitivity.morris import morris_screening
from ...sampling.sensitivity.replicates import NonFiniteOutputError, group_labels
from ...sampling.sensitivity.shapley import shapley_effects
from ...sampling.sensitivity.sobol import sobol_indices
from ..capacity.fitting import Fitted
from ..capacity.function import Capacity
from ..context import SENSITIVITY_STREAM, RunContext
from ..problem.problem import Problem, pilot
from ..reading.schema import Sensitivity
from .assumptions import shaped_by_size

_POINTS = {"surrogate": 1024, "model": 512}  # in each of eight scrambles
_GOOD_ENOUGH = 0.01  # the error of a surrogate: indices feel only its square


def sensitivity(
    problem: Problem, capacity: xr.DataArray, fitted: Fitted, settings: Sensitivity, context: RunContext
) -> xr.Dataset:
    """`first_order` and `total` (level, input, sweep) of the sampled `capacity`, with limits. NaN if undefined."""
    inputs, using = problem.capacity_inputs, settings.using
    _, level, sweep = capacity.dims
    f = fitted if using == "surrogate" else Capacity(problem, fitted.sweep)
    indices = _indices(f, inputs, _POINTS[using], settings, context, "capacity") if len(inputs) else xr.Dataset()
    if not indices:
        return _undefined(inputs, capacity).assign_attrs(indices.attrs)
    if using == "surrogate":
        indices = indices.rename(output_1=level, output_2=sweep)
    return indices.assign_coords(capacity.coords).transpose(level, ..., sweep).assign_attrs(using=using)


def response_sensitivity(problem: Problem, fitted: Fitted, settings: Sensitivity, context: RunContext) -> xr.Dataset:
    """Indices (output, input) of the peak displacement and of each level's safety margin.

    The load's inputs are included. The dataset is empty if they are undefined. The peaks come from the model, and so do
    the capacities unless the surrogate is good and knows this load.
    """
    grid, sweep = fitted.surrogate.grid, problem.load(pilot(problem.inputs)).sweep
    knows_load = grid[0] <= sweep.min() and sweep.max() <= grid[-1] and not any(shaped_by_size(problem))
    good = settings.using == "surrogate" and fitted.surrogate.validation.rms_error.max() < _GOOD_ENOUGH
    f = _Response(problem, fitted if good and knows_load and not problem.own_model else None)
    if not (indices := _indices(f, problem.inputs, _POINTS["model"], settings, context, "response")):
        return indices
    outputs = np.array(["peak_displacement", *(f"margin_{level}" for level in problem.levels)], dtype=object)
    meaning = "the peak displacement, held at that of failure; and capacity less load at each level"
    indices = indices.rename(output_1="output").assign_coords(output=("output", outputs, labels("", meaning)))
    return indices.transpose("output", ...)


@dataclass(frozen=True)
class _Response:
    problem: Problem
    fitted: Fitted | None

    def __call__(self, **values: Any) -> Values:
        member, load = self.problem.member(values), self.problem.load(values)
        capacity = (
            self.fitted.at_loads(values, load) if self.fitted else member.capacities(load.sweep[:, None], load)[..., 0]
        )
        # A member that fails has no peak. It counts at the displacement of failure, or the variance would be infinite.
        peak = np.minimum(member.extremes(load, mark_failure=False)[0], failure_limit(member)[:, 0])
        return np.column_stack([peak, capacity - load.intensity[:, None]])


def _indices(f: Any, inputs: Inputs, points: int, settings: Sensitivity, context: RunContext, of: str) -> xr.Dataset:
    seed, options = (context.seed, SENSITIVITY_STREAM), context.stage(f"Sensitivity of the {of}")
    try:
        sobol = without_warning(sobol_indices)
        indices = sobol(f, inputs, samples=points, seed=seed, second_order=settings.second_order, **options)
        morris = (
            without_warning(morris_screening)(f, inputs, seed=seed, **context.on_dask)
            if settings.morris
            else xr.Dataset()
        )
        if settings.shapley:
            effects = without_warning(shapley_effects)(f, inputs, samples=2 * points, seed=seed, **options)
            indices = indices.assign(effects.rename({n: f"shapley_{n}" for n in effects} | {"input": "single_input"}))
    except NonFiniteOutputError as error:
        caution = Caution("no_indices", f"There are no sensitivity indices of the {of}: {error}")
        return xr.Dataset(attrs=caution_attrs([caution]))
    return indices.assign(morris).assign_attrs(caution_attrs(cautions_of(indices) + cautions_of(morris)))


def _undefined(inputs: Inputs, capacity: xr.DataArray) -> xr.Dataset:
    groups = np.array(group_labels(inputs), dtype=str)
    dims, shape = ("level", "input", capacity.dims[2]), (capacity.shape[1], len(groups), capacity.shape[2])
    names = [index + suffix for index in ("first_order", "total") for suffix in ("", "_lower", "_upper")]
    variables = {name: (dims, np.full(shape, np.nan), labels("", "undefined Sobol index")) for name in names}
    return xr.Dataset(variables, coords={**capacity.coords, "input": ("input", groups, labels("", "input"))})
