"""A `Posterior` as the variables of a netCDF file. Each file labels `weights` and `variance` for its own outputs."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from .posterior import Posterior

# By field: the dimensions, the unit and the long name. Checksums depend on this order.
KERNEL_LAYOUT = {
    "centre": (("input",), "that of each feature", "centre of each feature, which is the input or its logarithm"),
    "inverse_length": (("input",), "per unit of each feature", "inverse length scale of each feature"),
    "points": (("input", "run"), "1", "training features, centred and in length scales"),
    "nu": ((), "1", "smoothness of the Matern kernel; infinity is the squared exponential"),
    "noise": ((), "1", "variance of the noise over that of the process"),
    "trend": (("trend_term",), "1", "whether the trend holds the constant, and then each feature"),
}


def read_posterior(stored: Callable[[str], Any]) -> Posterior:
    """Rebuild a posterior from ``stored(name)``, the array of each field. netCDF has no boolean type."""
    state: dict[str, Any] = {field.name: np.array(stored(field.name), order="C") for field in fields(Posterior)}
    return Posterior(**state | {"nu": float(state["nu"]), "noise": float(state["noise"]), "trend": state["trend"] > 0})
