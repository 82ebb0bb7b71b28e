"""The [design] table: which input to size, for which level, to what probability."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...models.declaration import suggest
from ...models.errors import InputError
from ...models.loads.surface_burst import SCALED_DISTANCES, SurfaceBurst
from ..problem import Problem
from .schema import Design
from .variables import Variable


class Target(NamedTuple):
    variable: str
    ends: tuple[float, float]
    level: str
    probability: float


def read_target(table: Design, problem: Problem, variables: Mapping[str, Variable]) -> Target:
    name, levels = table.variable, list(problem.member().limits())
    if name not in variables:
        raise InputError(f"The study gives no input {name!r}. {suggest(name, variables)}", key="variable")
    ends = variables[name].design
    if ends is None and name == "standoff" and problem.load_class is SurfaceBurst:
        ends = _every_standoff(variables["charge"], variables[name])
    if ends is None:
        raise InputError(f"Give {name} the range to search: design = [low, high].", key="variable")
    level = table.level or (levels[0] if len(levels) == 1 else "")
    if level not in levels:
        raise InputError(f"Name the damage level. {suggest(level, levels)}", key="level")
    if (table.target_probability is None) == (table.target_beta is None):
        raise InputError("Give target_probability or target_beta, and not both.", key="target_probability")
    return Target(name, ends, level, table.target_probability or float(ndtr(-(table.target_beta or 0.0))))


def _every_standoff(charge: Variable, standoff: Variable) -> tuple[float, float]:
    """The mean stand-offs at which practically all of the scatter stays within the Kingery-Bulmash fit."""

    def extremes(variable: Variable) -> np.ndarray:
        far = variable.distribution.from_score(np.array([-6.0, 6.0])) if variable.distribution else variable.mean
        return np.maximum(far, 0.2 * variable.mean) * np.ones(2)

    low, high = np.array(SCALED_DISTANCES) * np.cbrt(extremes(charge))[::-1] * standoff.nominal / extremes(standoff)
    return float(low) * 1.001, float(high) / 1.001
