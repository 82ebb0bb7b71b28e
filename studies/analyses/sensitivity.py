"""Sensitivity indices: which input's scatter makes the band wide, and which decides the response."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ...models.errors import IsodamageWarning
from ...models.labels import labels
from ...models.parameters import Values
from ...sampling import morris_screening
from ...sampling.distributions.joint import Inputs
from ...sampling.sensitivity.sobol import NonFiniteOutputError, sobol_indices
from ..capacity.fitting import Fitted
from ..capacity.function import Capacity
from ..context import Effort
from ..problem.problem import Problem

if TYPE_CHECKING:
    from ..study import Study

_POINTS = {"surrogate": 1024, "model": 512}  # in each of eight scrambles


def sensitivity(study: Study, samples: xr.Dataset, fitted: Fitted, effort: Effort) -> xr.Dataset:
    """`first_order` and `total` (level, input, sweep), with their limits. NaN if they are undefined."""
    inputs, using = study.capacity_inputs, study.settings.sensitivity.using
    _, level, sweep = samples["capacity"].dims
    if not len(inputs):
        return _undefined(study, samples)
    f = fitted if using == "surrogate" else Capacity(study.problem, fitted.sweep)
    if (indices := _indices(study, f, inputs, _POINTS[using], effort, "capacity")) is None:
        return _undefined(study, samples)
    if using == "surrogate":
        indices = indices.rename(output_1=level, output_2=sweep)
    return indices.assign_coords(samples["capacity"].coords).transpose(level, ..., sweep).assign_attrs(using=using)


def response_sensitivity(study: Study, levels: list[str], effort: Effort) -> xr.Dataset | None:
    """Indices (output, input) of the peak displacement and of each level's safety margin, on the model.

    The load's inputs are included. None if they are undefined.
    """
    indices = _indices(study, _Response(study.problem), study.inputs, _POINTS["model"], effort, "response")
    if indices is None:
        return None
    outputs = np.array(["peak_displacement", *(f"margin_{level}" for level in levels)], dtype=object)
    meaning = "the peak displacement, held at that of failure; and capacity less load at each level"
    return (
        indices.rename(output_1="output")
        .assign_coords(output=("output", outputs, labels("", meaning)))
        .transpose("output", ...)
    )


@dataclass(frozen=True)
class _Response:
    problem: Problem

    def __call__(self, **values: Any) -> Values:
        member, load = self.problem.member(values), self.problem.load(values)
        margin = member.capacities(load.sweep[:, None], load)[..., 0] - load.intensity[:, None]
        # A member that fails has no peak. It counts at the displacement of failure, or the variance would be infinite.
        return np.column_stack(
            [np.minimum(member.extremes(load, mark_failure=False)[0], member.failure_limit()[:, 0]), margin]
        )


def _indices(study: Study, f: Any, inputs: Inputs, points: int, effort: Effort, of: str) -> xr.Dataset | None:
    settings, seed = study.settings.sensitivity, (study.settings.seed, 13)
    try:
        options = effort.stage(f"Sensitivity of the {of}")
        indices = sobol_indices(f, inputs, samples=points, seed=seed, second_order=settings.second_order, **options)
        return indices.assign(morris_screening(f, inputs, seed=seed, **effort.on_dask)) if settings.morris else indices
    except NonFiniteOutputError as error:
        warnings.warn(f"There are no sensitivity indices of the {of}: {error}", IsodamageWarning, stacklevel=2)
        return None


def _undefined(study: Study, samples: xr.Dataset) -> xr.Dataset:
    capacity = samples["capacity"]
    groups = np.array([" + ".join(group) for group in study.capacity_inputs.groups], dtype=str)
    dims, shape = ("level", "input", capacity.dims[2]), (capacity.shape[1], len(groups), capacity.shape[2])
    names = [index + suffix for index in ("first_order", "total") for suffix in ("", "_lower", "_upper")]
    variables = {name: (dims, np.full(shape, np.nan), labels("", "undefined Sobol index")) for name in names}
    return xr.Dataset(variables, coords={**capacity.coords, "input": ("input", groups, labels("", "input"))})
