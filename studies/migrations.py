import json
import tomllib
from typing import Any

import numpy as np

from ..models.cautions import read_cautions
from ..models.loads import load_class
from ..models.parameters import Parameter, Points, Values
from ..sampling.distributions.joint import Inputs
from ..surrogates.curves.surrogate import CurveSurrogate
from .capacity.scatter import Scatter
from .capacity.stored import scatter_settings
from .problem.problem import LOAD
from .problem.shape import Shape
from .reading.variables import read_variable
from .units.parse import quantity


def lookups_from_format_1(stored: Any, surrogate: CurveSurrogate) -> tuple[dict[str, Any], Values, np.ndarray]:
    """The settings, the errors and the gaps of the lookups in an open ``surrogate.nc``.

    Format 1 holds samples in place of distributions, and no load. The text of its study gives both. Its surrogate was
    never measured in the tails, so the model answers wherever it can be built.
    """
    settings = json.loads(stored.attrs["lookup"])
    text, load = tomllib.loads(json.loads(stored.attrs["provenance"])["study"]), load_class(settings["shape"])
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
    pairs = {tuple(entry["between"]): quantity(entry["coefficient"], "") for entry in text.get("correlation", [])}
    inputs = Inputs(uncertain, {pair: r for pair, r in pairs.items() if set(pair) <= uncertain.keys()})
    nominal, lower, upper = (np.append(stored[n][()], stated) for n in ("nominal", "design_lower", "design_upper"))
    truncated = [name for name in moving if variables[name].truncated]
    scatter = Scatter(inputs, moving, nominal, np.minimum(lower, nominal), np.maximum(upper, nominal), truncated)
    settings |= scatter_settings(scatter, Shape(load, means or {}, keys))
    settings |= {"load": means, "meets_impossible": False, "cautions": read_cautions(settings)}
    errors = np.full((len(surrogate.levels), len(surrogate.grid) + 1), np.inf)
    return settings, errors, np.zeros(errors.shape, dtype=bool)
