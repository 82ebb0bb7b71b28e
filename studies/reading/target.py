"""The [design] table: which input to size, for which level, to what probability."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...models.errors import InputError
from ...models.parameters import suggest
from ..problem.hazard import Hazard
from ..problem.problem import Problem
from ..problem.variable import Variable
from .schema import Design

_RAREST = 6.0  # standard scores


class Target(NamedTuple):
    variable: str
    ends: tuple[float, float]
    level: str
    probability: float
    annual: bool


def read_target(table: Design, problem: Problem, hazard: Hazard | None) -> Target:
    name, levels, variables = table.variable, problem.levels, problem.variables
    if name not in variables:
        raise InputError(f"The study gives no input {name!r}. {suggest(name, variables)}", key="variable")
    ends, annual = variables[name].design, table.target_annual_probability is not None
    if annual and hazard is None:
        raise InputError("This needs the frequencies of the loads. Add [risk].", key="target_annual_probability")
    by_scenario = hazard.columns if hazard and annual else {}
    if name in map(problem.load_input, by_scenario):
        raise InputError(f"Each row of [risk] has its own {name}, so it cannot be designed.", key="variable")
    if ends is None and name == "standoff" and (fitted := problem.load_class.scaled_distances):
        ends = _every_standoff(variables["charge"], variables[name], fitted)
        ends = (
            ends[0],
            ends[1] * np.cbrt(np.nanmax(by_scenario.get("charge", 0.0) / variables["charge"].mean, initial=1)),
        )
    if ends is None:
        raise InputError(f"Give {name} the range to search: design = [low, high].", key="variable")
    level = table.level or (levels[0] if len(levels) == 1 else "")
    if level not in levels:
        raise InputError(f"Name the damage level. {suggest(level, levels)}", key="level")
    from_beta = None if table.target_beta is None else float(ndtr(-table.target_beta))
    targets = [p for p in (table.target_probability, from_beta, table.target_annual_probability) if p is not None]
    if len(targets) != 1:
        message = "Give one of target_probability, target_beta and target_annual_probability."
        raise InputError(message, key="target_probability")
    return Target(name, ends, level, targets[0], annual)


def _every_standoff(charge: Variable, standoff: Variable, fitted: tuple[float, float]) -> tuple[float, float]:
    """From the mean stand-off at which all but the rarest bursts lie within the `fitted` scaled distances, to that at
    which they all lie beyond. Farther still, nothing changes, as such a burst is taken at the end of the fit."""
    angle = np.linspace(0.0, np.pi / 2, 16)  # the rarest bursts have a large charge, a short stand-off or some of each

    def scattered(variable: Variable, scores: np.ndarray) -> np.ndarray:
        values = variable.distribution.from_score(scores) if variable.distribution else variable.mean
        return np.maximum(values, 0.2 * variable.mean)

    nearest = scattered(standoff, -_RAREST * np.cos(angle)) / np.cbrt(scattered(charge, _RAREST * np.sin(angle)))
    low, high = np.array(fitted) * standoff.nominal / np.min(nearest)
    return float(low) * 1.001, float(high) / 1.001
