"""How each stored format of an earlier release is brought up to today's.

A reader checks a file as it was written, and then passes it through here, so that all other code knows one layout.
Files are never rewritten. What an old file cannot give is told in a caution.
"""

import json
import tomllib
from typing import TYPE_CHECKING, Any

import numpy as np

from ..models.cautions import Caution, read_cautions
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

if TYPE_CHECKING:
    import xarray as xr

_PROCESS = ("logged", "log_target", "centre", "inverse_length", "points", "nu", "noise", "trend", "weights", "variance")
_EARLIER_TABLE_FIT = Caution(
    "earlier_release",
    "This surrogate was fitted by an earlier release, which left out the doubt about its kernel and scales, and did "
    "not check between the levels of a grid. Its intervals may be too narrow. Fit the table again.",
)


def migrate_table_fit(stored: "xr.Dataset") -> tuple["xr.Dataset", dict[str, Any], list[Caution]]:
    """The arrays and the summary of a table surrogate as they are today, and the cautions of its format.

    Format 1 holds a single process, which becomes an average of one. Its intervals are widened by its own
    cross-validation, which shows some of what they lack.
    """
    from ..surrogates.regression.cross_validation import widening  # slow to import

    summary = json.loads(stored.attrs["summary"])
    summary.setdefault("cautions", [caution._asdict() for caution in read_cautions(summary)])
    if "shares" in stored:
        return stored, summary, []
    scores = abs(stored["observed"] - stored["held_out_mean"]) / stored["held_out_std"]
    factors = np.full(1 + stored.sizes["input"], widening(scores.values))
    average = stored.assign({f"process_{name}": stored[name].expand_dims("process") for name in _PROCESS})
    return average.assign(shares=("process", [1.0]), widening=("place", factors)), summary, [_EARLIER_TABLE_FIT]


def migrate_lookups(stored: Any, surrogate: CurveSurrogate) -> tuple[dict[str, Any], Values, np.ndarray]:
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
