"""The probability that the uncertain load takes the uncertain member to each damage level."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import ndtri

from ...models.cautions import Caution, caution_attrs, cautions_of, without_warning
from ...models.labels import labels, level_coordinate
from ...models.loads.load import Load
from ...models.parameters import Values
from ...sampling.distributions.joint import Inputs
from ...sampling.reliability.methods import failure_probability
from ..context import RELIABILITY_STREAM, SYSTEM_STREAM, RunContext
from ..problem.problem import Problem
from ..reading.schema import Reliability

_FINE_COV, _FINE_CALLS, _USUAL_COV = 0.02, 400_000, 0.05
_NEGLIGIBLE = 1e-10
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
        return self._each_sample(self.margin, values)

    def of(self, values: Mapping[str, Any], *, sign_only: bool) -> Values:
        return self._each_sample(self.sign if sign_only else self.margin, values)

    def same_sign(self, **values: Any) -> Values:
        return self._each_sample(self.sign, values)

    def _each_sample(self, f: Callable[[Mapping[str, Any], Load], Values], values: Mapping[str, Any]) -> Values:
        values = {**self.fixed, **values}
        return np.broadcast_to(f(values, self.problem.load(values)), max(map(np.size, values.values()), default=1))

    def sign(self, values: Mapping[str, Any], load: Load) -> Values:
        return np.clip(self.shortfall(values, load), -1.0, 1.0)

    def shortfall(self, values: Mapping[str, Any], load: Load) -> Values:
        """One run under the load itself says whether it reaches the level. A capacity takes several."""
        solution = self.problem.solution(values)
        return (
            solution.peak_shortfall(load, self.level) if solution.dynamics.has_response else self.margin(values, load)
        )

    @np.errstate(divide="ignore")
    def margin(self, values: Mapping[str, Any], load: Load) -> Values:
        solution = self.problem.solution(values)
        margin = np.log(solution.capacities(load.sweep[:, None], load, [self.level])[:, 0, 0] / load.intensity)
        if not solution.dynamics.peak_can_fall(load):
            return margin
        shortfall = solution.peak_shortfall(load, self.level)
        return np.where((np.sign(margin) == -np.sign(shortfall)) & (np.abs(margin) > _SEARCH_ERROR), shortfall, margin)


def estimate(g: Callable[..., Any], inputs: Inputs, method: Any, context: RunContext, **options: Any) -> xr.Dataset:
    """One failure probability."""
    if method != "active":
        return without_warning(failure_probability)(g, inputs, method=method, **options, **context.on_dask)
    from ...surrogates.active.ak_mcs import active_failure_probability

    return without_warning(active_failure_probability)(g, inputs, **options, **context.on_dask)


def to_target(run: Callable[..., xr.Dataset], method: str, target_cov: float | None) -> xr.Dataset:
    """With no target, aim at a fine one where failures are only counted, and settle for the usual if that is costly."""
    if target_cov is None and method in ("auto", "monte_carlo", "importance"):
        fine = run(target_cov=_FINE_COV, max_calls=_FINE_CALLS)
        if fine["converged"] and not fine["is_bound"]:
            return fine
        if fine["probability_upper"] < _NEGLIGIBLE / 100:  # more runs would only add digits that mean nothing
            bound = {"probability": _NEGLIGIBLE, "probability_lower": 0.0, "probability_upper": _NEGLIGIBLE}
            bound |= {"beta": -ndtri(_NEGLIGIBLE), "cov": np.nan, "is_bound": True}
            fine = fine.assign({name: fine[name].copy(data=value) for name, value in bound.items()})
            return fine.assign_attrs(caution_attrs([]), note="The probability is far below this bound.")
    return run(target_cov=target_cov or _USUAL_COV)


def reliability(problem: Problem, method: str, target_cov: float | None, context: RunContext) -> xr.Dataset:
    """`probability`, `beta`, `cov` and `calls` by level, on the model itself."""
    found, cautions = [], []
    for i, level in enumerate(problem.levels):
        context.report("Failure probabilities", i, len(problem.levels))
        seed = (context.seed, RELIABILITY_STREAM, i)
        one = to_target(
            partial(estimate, Margin(problem, level), problem.inputs, method, context, seed=seed), method, target_cov
        )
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


def _margins(problem: Problem, levels: Sequence[str], /, **values: Any) -> dict[str, Values]:
    return {level: Margin(problem, level)(**values).clip(-30.0, 30.0) for level in levels}


def system(problem: Problem, levels: Sequence[str], settings: Reliability, context: RunContext) -> xr.Dataset:
    """The probability that the load takes the member to any of these levels, or to all, and that of each."""
    context.report("The system's probability")
    method = "auto" if settings.method == "active" else settings.method
    options = {"system": settings.system, "target_cov": settings.target_cov, "seed": (context.seed, SYSTEM_STREAM)}
    found = estimate(partial(_margins, problem, levels), problem.inputs, method, context, **options)
    cautions = [Caution("doubtful_probability", f"The system: {c.text}", "load") for c in cautions_of(found)]
    return found.assign_attrs(caution_attrs(cautions))
