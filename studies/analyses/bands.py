"""Bands: quantiles of the capacity along the sweep, with the limits of our confidence in them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from ...models.curves import labels
from ...sampling.quantiles import quantiles
from .population import Population

if TYPE_CHECKING:
    from ..study import Study


def bands(study: Study, samples: xr.Dataset, population: Population) -> xr.Dataset:
    """The load at which each share of members reaches each level. A failed run counts as a member of no capacity."""
    problem, using = study.problem, study.settings.bands.using
    diagram, load, capacity = problem.diagram, problem.load(), samples["capacity"]
    sweep = capacity[diagram.sweep.name].values
    probabilities = np.unique(study.settings.bands.probabilities)
    # As (estimate or limit, level, probability, point). The surrogate's error widens the limits that sampling leaves.
    limits = np.stack([quantiles(column, probabilities) for column in population.columns()], axis=-1).swapaxes(1, 2)
    limits = limits[..., np.isin(population.sweep, sweep)]
    limits *= (population.widening ** np.array([[0], [-1], [1]]))[..., None, None]

    dims = ("level", "probability", diagram.sweep.name)
    share = ("probability", probabilities, labels("", "share of members that reach the level"))
    result = xr.Dataset(coords={**capacity.coords, "probability": share}, attrs={"using": using})
    at_mean = problem.member().capacities(sweep[None], load)[0]
    parts = {
        "": (dims, limits[0], ""),
        "_lower": (dims, limits[1], ", lower 95 % confidence limit"),
        "_upper": (dims, limits[2], ", upper 95 % confidence limit"),
        "_at_mean": (dims[::2], at_mean, " for the member with mean inputs"),
    }
    for suffix, (on, intensity, note) in parts.items():
        dose = diagram.dose_of(intensity, sweep, load.fullness)
        for axis, values in ((diagram.intensity, intensity), (diagram.dose, dose)):
            result[axis.name + suffix] = (on, values, labels(axis.unit, axis.long_name + note))
    return result
