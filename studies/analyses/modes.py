"""Where a level limits shear too: which way of failing governs along the curve, and how likely each is."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ...models.cautions import Caution, caution_attrs, cautions_of
from ...models.components.shear_limits import BENDING
from ...models.dynamics.solution import shortfall
from ...models.labels import labels, level_coordinate
from ...models.numerics import ignoring_overflow
from ...models.parameters import Values
from ..capacity.function import in_chunks
from ..context import MODES_STREAM, RunContext
from ..problem.problem import Problem
from .reliability import estimate, to_target

_MEMBERS = 512
_TIE = 1.002  # capacities this close are one, and bending takes it
_SHORT_PULSES = Caution(
    "shear_of_short_pulses",
    "The shear holds a share of the pressure itself, so that end of the curve tends to a pressure. Far below the "
    "natural period it is very conservative, as a support needs some impulse to slip.",
    "capacity",
)
_PROBABILITIES = {
    "probability": "probability of reaching this limit, whatever the others do",
    "probability_lower": "its lower 95 % limit",
    "probability_upper": "its upper 95 % limit",
    "cov": "its coefficient of variation",
    "is_bound": "it is only an upper bound",
}


@dataclass(frozen=True)
class ModeMargin:
    """The logarithm of one mode's limit over the response to the load."""

    problem: Problem
    level: str
    mode: str

    def __call__(self, **values: Any) -> Values:
        member = self.problem.member(values)
        extremes = member.extremes(self.problem.load(values), mark_failure=False)
        margin = shortfall(extremes, member.failure_modes()[self.level][self.mode]).clip(-3.0, 3.0)
        return np.broadcast_to(margin, max(map(np.size, values.values()), default=1))


def modes(problem: Problem, samples: xr.Dataset, context: RunContext) -> xr.Dataset:
    """`share` (level, mode, duration) of the members in which each mode governs, and `probability` (level, mode)."""
    by_level, axis = problem.member().failure_modes(), problem.diagram.sweep
    names = list(dict.fromkeys(mode for limits in by_level.values() for mode in limits))
    context.report("Failure modes")
    values = {name: samples[name][:_MEMBERS].values for name in problem.capacity_inputs.names}
    sweep = samples[axis.name].values
    governing = in_chunks(partial(_governing, problem, sweep, names), values, (len(by_level), len(sweep)), context)
    solved = np.isfinite(governing).sum(axis=0)
    counts = np.stack([(governing == i).sum(axis=0) for i in range(len(names))], axis=1)
    share = counts / np.where(solved, solved, np.nan)[:, None]
    cautions = [_SHORT_PULSES] * problem.diagram.has_knee
    if unsolved := len(governing) - solved.min():
        text = f"Up to {unsolved} of {len(governing)} members have no result, and are left out of each mode's share."
        cautions.append(Caution("unsolved", text))
    result = xr.Dataset(
        {"share": (("level", "mode", axis.name), share, labels("", "share of the members in which this mode governs"))},
        {
            "level": level_coordinate(by_level),
            "mode": ("mode", names, labels("", "way of failing")),
            axis.name: (axis.name, sweep, labels(axis.unit, axis.long_name)),
        },
        {"members": len(governing)} | caution_attrs(cautions),
    )
    return _with_probabilities(result, problem, context) if problem.load().has_magnitude else result


@ignoring_overflow
def _governing(problem: Problem, sweep: Values, names: list[str], **values: Values) -> xr.DataArray:
    """The number of the mode that the least load reaches."""
    solution, load, found = problem.solution(values), problem.shape(values), []
    size = max(map(len, values.values()), default=1)
    for limits in solution.member.failure_modes().values():
        capacities = np.full((len(names), size, len(sweep)), np.inf)
        for mode, limit in limits.items():
            both = np.broadcast_to(np.minimum(limit, limits[BENDING]), (size, 2))
            capacity = solution.dynamics.capacities(sweep[None], load, both)
            capacities[names.index(mode)] = capacity * (1.0 if mode == BENDING else _TIE)
        found.append(np.where(np.isnan(capacities).any(axis=0), np.nan, capacities.argmin(axis=0)))
    return xr.DataArray(np.stack(found, axis=1), dims=("sample", "level", "point"), name="governing")


def _with_probabilities(result: xr.Dataset, problem: Problem, context: RunContext) -> xr.Dataset:
    names, cautions = result["mode"].values.tolist(), cautions_of(result)
    found = {
        name: np.zeros((result.sizes["level"], len(names)), bool if name == "is_bound" else float)
        for name in _PROBABILITIES
    }
    for i, (level, limits) in enumerate(problem.member().failure_modes().items()):
        for mode in limits:
            j, margin = names.index(mode), ModeMargin(problem, level, mode)
            run = partial(estimate, margin, problem.inputs, "auto", context, seed=(context.seed, MODES_STREAM, i, j))
            one = to_target(run, "auto", None)
            for name, array in found.items():
                array[i, j] = one[name].item()
            if cautions_of(one):
                text = f"Probability of {mode.replace('_', ' ')} at level {level}: {one.attrs['note']}"
                cautions.append(Caution("doubtful_probability", text, "load"))
    variables = {name: (("level", "mode"), found[name], labels("", text)) for name, text in _PROBABILITIES.items()}
    return result.assign(variables).assign_attrs(caution_attrs(cautions))
