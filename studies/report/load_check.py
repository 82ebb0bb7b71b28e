"""The data of the report's load check: the quantiles of the capacity on the surrogate, as logarithms in SI units."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import ndtr, ndtri

from ...models.loads.load import Load
from ...models.parameters import Values
from ...sampling.designs import Design
from ..capacity.distribution import CapacityDistribution
from ..capacity.lookup import ACCURACY, Lookup
from ..figures.diagram import Plane
from ..figures.style import COLOURS

_TAIL, _BULK = np.array([-4.75, -3.5]), np.arange(-2.5, 3.51, 0.125)  # standard scores
_MEMBERS, _CENTRAL = 4096, 64
_UNKNOWN = 9.0  # an error in the reliability index that leaves nothing to say


def load_check(lookup: Lookup, bands: xr.Dataset, load: Load) -> dict[str, Any]:
    """The centre of the capacity is tabulated finely along the sweep, and the distances from it more coarsely."""
    capacity, knots = lookup.capacity, np.log(lookup.capacity.surrogate.grid)

    def refined(parts: int) -> Values:
        inside = np.interp(np.arange((len(knots) - 1) * parts + 1) / parts, np.arange(len(knots)), knots)
        return np.concatenate([[knots[0] - 15], inside, [knots[-1] + 15]])  # the tails are straight

    fine, coarse = refined(12), refined(2)
    centre = _log_capacities(capacity, np.exp(fine), _CENTRAL).mean(axis=0)
    members = _log_capacities(capacity, np.exp(coarse), _MEMBERS)
    bulk = np.quantile(members, ndtr(_BULK), axis=0)
    quantiles = np.concatenate([_tail(capacity, np.exp(coarse)), bulk])
    ordered = np.fmin.accumulate(quantiles[::-1])[::-1]
    spread = np.moveaxis(ordered - members[:_CENTRAL].mean(axis=0), 0, -1)

    plane = Plane(bands, lookup.display.system)
    return {
        "levels": [{"name": level, "colour": COLOURS[i % len(COLOURS)]} for i, level in enumerate(lookup.levels)],
        "axes": [
            {"name": axis.name, "title": unit.titled(axis.long_name.capitalize()), "size": unit.size, "start": start}
            for axis, unit, start in zip(plane.axes, plane.units, plane.place(load) or (None, None), strict=True)
        ],
        "frame": plane.frame(bands, load),
        "acrossDose": lookup.diagram.has_knee,
        "fullness": float(load.fullness[0]),
        "fitted": None if lookup.asymptotic else capacity.surrogate.grid[[0, -1]].tolist(),
        "failedShare": lookup.failed_share,
        "knots": knots.round(6).tolist(),
        "errors": np.minimum(capacity.errors, _UNKNOWN).round(2).tolist(),
        "accuracy": ACCURACY,
        "scores": [*_TAIL.tolist(), *_BULK.tolist()],
        "fine": fine.round(6).tolist(),
        "coarse": coarse.round(6).tolist(),
        "centre": centre.round(5).tolist(),
        "spread": spread.round(5).tolist(),
    }


def _log_capacities(capacity: CapacityDistribution, sweep: Values, count: int) -> Values:
    """The surrogate's (member, level, point), for the first so many members of one sequence."""
    z, levels = ndtri(Design("sobol", count, capacity.dimensions, 0).points()), np.arange(len(capacity.errors))
    if not capacity.shape_scatters:
        logs = np.log(capacity.surrogate.predict(capacity.surrogate.admitted(capacity.scatter.stated(z)), sweep))
        return np.broadcast_to(logs, (count, *logs.shape[1:]))
    cases = capacity.stated(levels[:, None], sweep)._replace(sweep_power=1)  # the page takes a load by its impulse
    f, rows = capacity.log_capacity(cases, False), np.arange(len(cases.level))
    return np.array([f(np.full(count, row), z) for row in rows]).T.reshape(count, len(levels), len(sweep))


def _tail(capacity: CapacityDistribution, sweep: Values) -> Values:
    """The surrogate's quantiles (score, level, point) beyond those members."""
    scores, levels, sweep = np.broadcast_arrays(_TAIL[:, None, None], np.arange(len(capacity.errors))[:, None], sweep)
    cases = capacity.stated(levels, sweep)._replace(sweep_power=1)
    found = capacity.quantiles(cases, scores.ravel(), on_model=False, near=0.3)[0]
    return np.log(np.nan_to_num(found).clip(1e-20, 1e20)).reshape(
        scores.shape
    )  # one that was not found is taken as low
