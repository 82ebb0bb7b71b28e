"""Sobol indices of the capacity: which input's scatter makes the band wide."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from ...models.curves import labels
from ...models.errors import IsodamageWarning
from ...sampling.sensitivity import NonFiniteOutputError, sobol_indices
from .capacity import Capacity
from .effort import Effort
from .surrogate import Fitted

if TYPE_CHECKING:
    from ..study import Study

_POINTS = {"surrogate": 1024, "model": 512}  # in each of eight scrambles


def sensitivity(study: Study, samples: xr.Dataset, fitted: Fitted, effort: Effort) -> xr.Dataset:
    """`first_order` and `total` (level, input, sweep), with their limits. NaN if they are undefined."""
    inputs, using = study.member_inputs, study.settings.sensitivity.using
    _, level, sweep = samples["capacity"].dims
    if not len(inputs):
        return _undefined(study, samples)
    f = fitted if using == "surrogate" else Capacity(study.problem, fitted.sweep)
    try:
        indices = sobol_indices(
            f, inputs, samples=_POINTS[using], seed=(study.settings.seed, 13), **effort.stage("Sensitivity indices")
        )
    except NonFiniteOutputError as error:
        warnings.warn(f"There are no sensitivity indices: {error}", IsodamageWarning, stacklevel=2)
        return _undefined(study, samples)
    if using == "surrogate":
        indices = indices.rename(output_1=level, output_2=sweep)
    return indices.assign_coords(samples["capacity"].coords).transpose(level, "input", sweep).assign_attrs(using=using)


def _undefined(study: Study, samples: xr.Dataset) -> xr.Dataset:
    capacity = samples["capacity"]
    groups = np.array([" + ".join(group) for group in study.member_inputs.groups], dtype=str)
    dims, shape = ("level", "input", capacity.dims[2]), (capacity.shape[1], len(groups), capacity.shape[2])
    names = [index + suffix for index in ("first_order", "total") for suffix in ("", "_lower", "_upper")]
    variables = {name: (dims, np.full(shape, np.nan), labels("", "undefined Sobol index")) for name in names}
    return xr.Dataset(variables, coords={**capacity.coords, "input": ("input", groups, labels("", "input"))})
