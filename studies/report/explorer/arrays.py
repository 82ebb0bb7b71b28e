"""Large arrays in the page."""

import base64

import numpy as np
from numpy.typing import ArrayLike

SCORES = np.linspace(-8.0, 8.0, 129)
"""The standard scores at which each uncertain input is tabulated."""


def packed(values: ArrayLike) -> str:
    """Doubles in base 64. The weights of a Gaussian process cancel, so they need every digit."""
    return base64.b64encode(np.ascontiguousarray(values, dtype="<f8").tobytes()).decode()
