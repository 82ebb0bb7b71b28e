"""Bisection and quadrature on arrays. SciPy has both, but importing them would slow the start of every command."""

from collections.abc import Callable
from typing import Any

import numpy as np

ignoring_overflow = np.errstate(all="ignore")
"""A decorator. Absurd inputs overflow, and what comes of that is reported in words in place of NumPy's warnings."""


def bisect(reached: Callable[[Any], Any], low: Any, high: Any, halvings: int) -> tuple[Any, Any]:
    """Narrow each bracket around the point from which `reached` is true, and return its two ends."""
    for _ in range(halvings):
        middle = (low + high) / 2
        beyond = reached(middle)
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return low, high


def cumulative_integral(y: Any, x: Any) -> Any:
    """The integral of y over x from the first point up to each one, by trapezoids along the last axis."""
    strips = np.diff(x) * (y[..., 1:] + y[..., :-1]) / 2
    return np.insert(strips.cumsum(axis=-1), 0, 0.0, axis=-1)
