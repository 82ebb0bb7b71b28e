"""Bands: quantiles of the capacity along the sweep, with the limits of our confidence in them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from ...models.curves import labels
from ...models.declaration import Values
from ...sampling.designs import Design
from ...sampling.quantiles import quantiles
from .surrogate import Fitted

if TYPE_CHECKING:
    from ..study import Study

_SURROGATE_SAMPLES = 1 << 15
_VALUES_IN_MEMORY = 1 << 24


def bands(study: Study, samples: xr.Dataset, fitted: Fitted, failed_share: float) -> xr.Dataset:
    """The load at which each share of members reaches each level. A failed run counts as a member of no capacity."""
    problem, using = study.problem, study.settings.bands.using
    diagram, load, capacity = problem.diagram, problem.load(), samples["capacity"]
    probabilities = np.unique(study.settings.bands.probabilities)
    if using == "model":
        limits = _from_runs(capacity, probabilities)
    else:
        limits = _from_surrogate(study, fitted, probabilities, failed_share)

    dims = ("level", "probability", diagram.sweep.name)
    share = ("probability", probabilities, labels("", "share of members that reach the level"))
    result = xr.Dataset(coords={**capacity.coords, "probability": share}, attrs={"using": using})
    at_mean = problem.member().capacities(fitted.sweep[None], load)[0]
    parts = {
        "": (dims, limits[0], ""),
        "_lower": (dims, limits[1], ", lower 95 % confidence limit"),
        "_upper": (dims, limits[2], ", upper 95 % confidence limit"),
        "_at_mean": (dims[::2], at_mean, " for the member with mean inputs"),
    }
    for suffix, (on, intensity, note) in parts.items():
        dose = diagram.dose_of(intensity, fitted.sweep, load.fullness)
        for axis, values in ((diagram.intensity, intensity), (diagram.dose, dose)):
            result[axis.name + suffix] = (on, values, labels(axis.unit, axis.long_name + note))
    return result


def _from_runs(capacity: xr.DataArray, probabilities: Values) -> Values:
    """(estimate or limit, level, probability, point), a block of columns at a time."""
    count, levels, points = capacity.shape
    out = np.empty((3, levels, len(probabilities), points))
    width = max(1, _VALUES_IN_MEMORY // count)
    for level in range(levels):
        for start in range(0, points, width):
            block = slice(start, start + width)
            out[:, level, :, block] = quantiles(capacity[:, level, block].values, probabilities)
    return out


def _from_surrogate(study: Study, fitted: Fitted, probabilities: Values, failed_share: float) -> Values:
    inputs = study.member_inputs
    design = Design("sobol", _SURROGATE_SAMPLES, len(inputs), (study.settings.seed, 12))
    curves = fitted(**inputs.from_unit(design.points()))
    curves = np.broadcast_to(curves, (_SURROGATE_SAMPLES, *curves.shape[1:]))
    solved = (probabilities - failed_share) / (1 - failed_share)  # the same quantile among the runs that solved
    limits = np.stack(quantiles(curves, np.maximum(solved, 1e-12))).swapaxes(1, 2)
    limits[:, :, solved <= 0] = 0.0
    # The surrogate's own error widens the limits that sampling leaves.
    widening = np.exp(1.96 * fitted.surrogate.validation.rms_error)[:, None, None]
    return np.stack([limits[0], limits[1] / widening, limits[2] * widening])
