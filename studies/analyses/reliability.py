"""The probability that the uncertain load takes the uncertain member to each damage level."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from ...models.cautions import Caution, caution_attrs, cautions_of, without_warning
from ...models.labels import labels, level_coordinate
from ...models.loads.load import Load
from ...models.parameters import Values
from ...sampling.distributions.joint import Inputs
from ...sampling.reliability.methods import failure_probability
from ..context import RELIABILITY_STREAM, RunContext
from ..problem.problem import Problem

_SEARCH_ERROR = 1e-3  # of a capacity


@dataclass(frozen=True)
class Margin:
    """The limit state of one level: the logarithm of capacity over load, each sample at its own duration and shape.

    Where a load above the capacity can fall short of the level, the run under that very load decides.
    """

    problem: Problem
    level: str
    fixed: Mapping[str, float] = field(default_factory=dict)

    def __call__(self, **values: Any) -> Values:
        values = {**self.fixed, **values}
        load = self.problem.load(values)
        return np.broadcast_to(self.margin(values, load), max(map(np.size, values.values()), default=1))

    @np.errstate(divide="ignore")
    def margin(self, values: Mapping[str, Any], load: Load) -> Values:
        solution = self.problem.solution(values)
        margin = np.log(solution.capacities(load.sweep[:, None], load, [self.level])[:, 0, 0] / load.intensity)
        if not solution.dynamics.peak_can_fall(load):
            return margin
        shortfall = solution.peak_shortfall(load, self.level)
        return np.where((np.sign(margin) == -np.sign(shortfall)) & (np.abs(margin) > _SEARCH_ERROR), shortfall, margin)


def estimate(g: Margin, inputs: Inputs, method: Any, context: RunContext, **options: Any) -> xr.Dataset:
    """One failure probability."""
    if method != "active":
        return without_warning(failure_probability)(g, inputs, method=method, **options, **context.on_dask)
    from ...surrogates.active.ak_mcs import active_failure_probability

    return without_warning(active_failure_probability)(g, inputs, **options, **context.on_dask)


def reliability(problem: Problem, method: str, target_cov: float, context: RunContext) -> xr.Dataset:
    """`probability`, `beta`, `cov` and `calls` by level, on the model itself."""
    found, cautions = [], []
    for i, level in enumerate(problem.levels):
        context.report("Failure probabilities", i, len(problem.levels))
        seed = (context.seed, RELIABILITY_STREAM, i)
        one = estimate(Margin(problem, level), problem.inputs, method, context, seed=seed, target_cov=target_cov)
        curved = one.get("probability_second_order", one["probability"]).item() / max(one["probability"].item(), 1e-300)
        if cautions_of(one) or (one.attrs["method"] == "form" and one.attrs["note"] and not 2 / 3 < curved < 3 / 2):
            text = f"Failure probability of level {level}: {one.attrs['note']}"
            cautions.append(Caution("doubtful_probability", text, "load"))
        said = {name: ((), np.array(one.attrs[name], dtype=object), labels("", name)) for name in ("method", "note")}
        found.append(one.assign(said).drop_attrs(deep=False))
    level = xr.DataArray(xr.Variable(*level_coordinate(problem.levels)), name="level")
    # Only some methods find a design point, so the others get NaN for it.
    result = xr.concat(found, level, data_vars="all", coords="minimal", compat="override", join="outer")
    for name, variable in result.variables.items():
        variable.attrs = next((one[name].attrs for one in found if name in one.variables), variable.attrs)
    methods = ", ".join(dict.fromkeys(one["method"].item() for one in found))
    return result.assign_attrs(caution_attrs(cautions), method=methods)
