"""What a result stores for its lookups, beside the surrogate's arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...models.loads import load_class
from ...models.members import member_class
from ...models.parameters import Values
from ...sampling.distributions.families import from_keys
from ...sampling.distributions.joint import Inputs
from ...surrogates.curves.surrogate import CurveSurrogate
from ..problem.problem import Problem
from ..problem.shape import Shape
from .distribution import CapacityDistribution
from .model import ModelCapacity
from .scatter import Scatter

TABLE = "table_"
"""Stands before the name of a table of the load, which is stored as an array."""


def input_settings(inputs: Inputs) -> dict[str, Any]:
    return {
        "inputs": {name: distribution.as_keys() for name, distribution in inputs.distributions.items()},
        "correlation": [[*pair, coefficient] for pair, coefficient in inputs.correlation.items()],
    }


def stored_inputs(settings: Mapping[str, Any]) -> Inputs:
    distributions = {name: from_keys(**entry) for name, entry in settings["inputs"].items()}
    return Inputs(distributions, {(a, b): coefficient for a, b, coefficient in settings["correlation"]})


def scatter_settings(scatter: Scatter, shape: Shape) -> dict[str, Any]:
    """The scatter and the shape of the load as plain values. Tables are left to be stored as arrays."""
    return input_settings(scatter.inputs) | {
        "names": scatter.names,
        "designs": [scatter.nominal, scatter.lower, scatter.upper],
        "truncated": list(scatter.truncated),
        "load": {key: value for key, value in shape.means.items() if np.ndim(value) < 2},
        "shape_inputs": dict(shape.keys),
    }


def stored_distribution(
    surrogate: CurveSurrogate, settings: Mapping[str, Any], errors: Values, gaps: np.ndarray
) -> CapacityDistribution:
    nominal, lower, upper = np.array(settings["designs"], dtype=float)
    scatter = Scatter(stored_inputs(settings), tuple(settings["names"]), nominal, lower, upper, settings["truncated"])
    if settings["load"] is None:
        return CapacityDistribution(surrogate, scatter, None, None, errors, gaps, False)
    shape, model = Shape(load_class(settings["shape"]), settings["load"], settings["shape_inputs"]), None
    if settings["model"]:
        problem = Problem(member_class(settings["model"]), settings["member"], settings["damage"], shape.load_class, {})
        model = ModelCapacity.beside(surrogate.grid, problem.member, shape)
    return CapacityDistribution(surrogate, scatter, shape, model, errors, gaps, settings["meets_impossible"])
