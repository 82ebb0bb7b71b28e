"""Bands: quantiles of the capacity along the sweep, with the limits of our confidence in them."""

import numpy as np
import xarray as xr
from scipy.special import ndtri

from ...models.cautions import Caution, caution_attrs
from ...models.labels import labels, level_coordinate
from ...models.parameters import Values
from ...sampling.quantiles import quantiles
from ..capacity.distribution import CapacityDistribution
from ..capacity.samples import Column, Population
from ..problem.problem import Problem
from ..units.display import number

# The samples expected beyond a quantile for it to be read from them. With fewer than 3.7, they give it no 95 % limit.
_FEWEST_BEYOND = {"model": 3.7, "surrogate": 100.0}


def bands(
    problem: Problem, population: Population, distribution: CapacityDistribution, sweep: Values, probabilities: Values
) -> xr.Dataset:
    """The load at which each share of members reaches each level. A failed run counts as a member of no capacity."""
    diagram, load, cautions = problem.diagram, problem.load(), []
    intensity, using = _quantiles(population, distribution, sweep, probabilities, by_dose=False)
    # Where the shape scatters, so does the impulse of a given peak and duration, and it has quantiles of its own.
    for_dose = intensity
    if distribution.shape_scatters:
        for_dose = _quantiles(population, distribution, sweep, probabilities, by_dose=True)[0]
    if np.isnan(intensity[0]).any():
        missing = ", ".join(number(p) for p in probabilities[np.isnan(intensity[0]).any(axis=(0, 2))])
        text = f"The band at a probability of {missing} lies beyond the samples, and the search for it did not settle"
        cautions.append(Caution("band_missing", f"{text} at some points. It is missing (NaN) there."))

    dims = ("level", "probability", diagram.sweep.name)
    coords = {
        "level": level_coordinate(problem.levels),
        diagram.sweep.name: (diagram.sweep.name, sweep, labels(diagram.sweep.unit, diagram.sweep.long_name)),
        "probability": ("probability", probabilities, labels("", "share of members that reach the level")),
    }
    result = xr.Dataset(coords=coords, attrs={"using": " and the ".join(sorted(set(using), reverse=True))})
    at_mean = problem.member().capacities(sweep[None], load)[0]
    parts = {
        "": (dims, intensity[0], for_dose[0], ""),
        "_lower": (dims, intensity[1], for_dose[1], ", lower 95 % confidence limit"),
        "_upper": (dims, intensity[2], for_dose[2], ", upper 95 % confidence limit"),
        "_at_mean": (dims[::2], at_mean, at_mean, " for the member with mean inputs"),
    }
    for suffix, (on, own, equivalent, note) in parts.items():
        dose = diagram.dose_of(equivalent, sweep, load.fullness)
        for axis, values in ((diagram.intensity, own), (diagram.dose, dose)):
            result[axis.name + suffix] = (on, values, labels(axis.unit, axis.long_name + note))
    return result.assign_attrs(caution_attrs(population.cautions + cautions))


def _quantiles(
    population: Population, distribution: CapacityDistribution, sweep: Values, probabilities: Values, by_dose: bool
) -> tuple[Values, list[str]]:
    """The intensity as (estimate or limit, level, probability, point), and what each point was read from.

    `by_dose`, each capacity is that of the pulse of the mean shape with the same dose.
    """
    mean_fullness = distribution.shape({}).fullness if distribution.shape else np.ones(1)
    limits, beyond, using = [], [], []
    for column in population.columns(sweep):
        capacity = column.capacity * (column.fullness / mean_fullness)[:, None] if by_dose else column.capacity
        widening = column.widening ** np.array([[[0]], [[-1]], [[1]]])
        limits.append((np.array(quantiles(capacity, probabilities)) * widening).swapaxes(1, 2))
        beyond.append(_beyond_samples(column, probabilities))
        using.append(column.using)
    found = np.stack(limits, axis=-1)

    level, share, point = np.nonzero(np.broadcast_to(np.stack(beyond, axis=-1), found.shape[1:]))
    if level.size:
        cases = distribution.stated(level, sweep[point])._replace(intensity_power=int(by_dose))
        found[:, level, share, point] = distribution.quantiles(cases, ndtri(probabilities[share]))
    return found, using


def _beyond_samples(column: Column, probabilities: Values) -> np.ndarray:
    """Which bands (level, probability) the samples do not reach. Those that failed runs decide, they do reach."""
    expected = np.minimum(probabilities, 1 - probabilities) * len(column.capacity)
    decided = (column.capacity == 0).mean(axis=0)[:, None] > probabilities
    return (expected < _FEWEST_BEYOND[column.using]) & ~decided
