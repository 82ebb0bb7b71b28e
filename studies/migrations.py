"""How each stored format of an earlier release is brought up to today's.

A reader checks a file as it was written, and then passes it through here, so that all other code knows one layout.
Files are never rewritten. What an old file cannot give is told in a caution.
"""

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from ..models.cautions import Caution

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
    summary.setdefault("cautions", [Caution("uncoded", text)._asdict() for text in summary["warnings"]])
    if "shares" in stored:
        return stored, summary, []
    scores = abs(stored["observed"] - stored["held_out_mean"]) / stored["held_out_std"]
    factors = np.full(1 + stored.sizes["input"], widening(scores.values))
    average = stored.assign({f"process_{name}": stored[name].expand_dims("process") for name in _PROCESS})
    return average.assign(shares=("process", [1.0]), widening=("place", factors)), summary, [_EARLIER_TABLE_FIT]
