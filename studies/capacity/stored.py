"""What a result stores for its lookups, beside the surrogate's arrays, and the reading of it in each format."""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ...models.loads import load_class
from ...models.members import member_class
from ...models.parameters import Parameter, Points, Values
from ...sampling.distributions.families import DISTRIBUTIONS
from ...sampling.distributions.joint import Inputs
from ...surrogates.curves.surrogate import CurveSurrogate
from ..problem.problem import LOAD, Problem
from ..problem.shape import Shape
from .distribution import CapacityDistribution
from .model import ModelCapacity
from .scatter import Scatter

TABLE = "table_"
"""Stands before the name of a table of the load, which is stored as an array."""


def scatter_settings(scatter: Scatter, shape: Shape) -> dict[str, Any]:
    """The scatter and the shape of the load as plain values. Tables are left to be stored as arrays."""
    return {
        "inputs": {
            name: {"distribution": type(d).__name__.lower()}
            | {field.name: getattr(d, field.name) for field in fields(d)}
            for name, d in scatter.inputs.distributions.items()
        },
        "correlation": [[*pair, coefficient] for pair, coefficient in scatter.inputs.correlation.items()],
        "names": scatter.names,
        "designs": [scatter.nominal, scatter.lower, scatter.upper],
        "truncated": list(scatter.truncated),
        "load": {key: value for key, value in shape.means.items() if np.ndim(value) < 2},
        "shape_inputs": dict(shape.keys),
    }


def read(path: Path) -> tuple[CapacityDistribution, dict[str, Any]]:
    """The distribution of the capacity and the settings of its lookups. No code of the user's is run."""
    import h5py

    surrogate = CurveSurrogate.load(path)
    with path.open("rb") as raw, h5py.File(raw, "r") as file:  # by path, HDF5 needs flock
        stored: Any = file
        settings = json.loads(stored.attrs["lookup"])
        if "lookup_error" in stored:
            errors, gaps = stored["lookup_error"][()], stored["lookup_gap"][()].astype(bool)
            settings["load"] |= {n.removeprefix(TABLE): stored[n][()] for n in stored if n.startswith(TABLE)}
        else:
            errors = np.full((len(surrogate.levels), len(surrogate.grid) + 1), np.inf)
            gaps = np.zeros(errors.shape, dtype=bool)
            designs = [stored[name][()] for name in ("nominal", "design_lower", "design_upper")]
            settings |= _from_format_1(settings, json.loads(stored.attrs["provenance"])["study"], surrogate, designs)
    return _distribution(surrogate, settings, errors, gaps), settings


def _distribution(
    surrogate: CurveSurrogate, settings: Mapping[str, Any], errors: Values, gaps: np.ndarray
) -> CapacityDistribution:
    distributions = {
        name: DISTRIBUTIONS[entry["distribution"]](**{key: v for key, v in entry.items() if key != "distribution"})
        for name, entry in settings["inputs"].items()
    }
    inputs = Inputs(distributions, {(a, b): coefficient for a, b, coefficient in settings["correlation"]})
    nominal, lower, upper = np.array(settings["designs"], dtype=float)
    scatter = Scatter(inputs, tuple(settings["names"]), nominal, lower, upper, settings["truncated"])
    if settings["load"] is None:
        return CapacityDistribution(surrogate, scatter, None, None, errors, gaps, False)
    shape, model = Shape(load_class(settings["shape"]), settings["load"], settings["shape_inputs"]), None
    if settings["model"]:
        problem = Problem(member_class(settings["model"]), settings["member"], settings["damage"], shape.load_class, {})
        model = ModelCapacity.beside(surrogate.grid, problem.member, shape)
    return CapacityDistribution(surrogate, scatter, shape, model, errors, gaps, settings["meets_impossible"])


def _from_format_1(settings: Mapping[str, Any], study: str, surrogate: CurveSurrogate, designs: list[Values]) -> dict:
    """Format 1 holds samples in place of distributions, and no load. The text of its study gives both.

    Its surrogate was never measured in the tails, so the model answers wherever it can be built.
    """
    from ..reading.variables import read_variable

    text, load = tomllib.loads(study), load_class(settings["shape"])
    entries = {key: entry for key, entry in text.get("load", {}).items() if key != "shape"}
    names = {key: LOAD + key if LOAD + key in settings["units"] else key for key in entries}
    written = text["member"] | {names[key]: entry for key, entry in entries.items()}
    variables = {
        name: read_variable(written[name], Parameter(unit, name, above=-np.inf, infinite=True))
        for name, unit in settings["units"].items()
    }
    means, keys = None, {}
    if not any(isinstance(load.declarations[key], Points) for key in entries):  # a record was not stored
        means = {key: variables[names[key]].mean if names[key] in variables else e for key, e in entries.items()}
        keys = {names[key]: key for key in load(**means).shape_keys if key in means}
    of_shape = [name for name in keys if variables[name].distribution]

    moving, stated = (*surrogate.names, *of_shape), [variables[name].nominal for name in of_shape]
    uncertain = {name: d for name in moving if (d := variables[name].distribution)}
    pairs = {tuple(entry["between"]): _coefficient(entry["coefficient"]) for entry in text.get("correlation", [])}
    inputs = Inputs(uncertain, {pair: r for pair, r in pairs.items() if set(pair) <= uncertain.keys()})
    nominal, lower, upper = (np.append(values, stated) for values in designs)
    truncated = [name for name in moving if variables[name].truncated]
    scatter = Scatter(inputs, moving, nominal, np.minimum(lower, nominal), np.maximum(upper, nominal), truncated)
    return scatter_settings(scatter, Shape(load, means or {}, keys)) | {"load": means, "meets_impossible": False}


def _coefficient(entry: Any) -> float:
    from ..units.parse import quantity

    return quantity(entry, "")
