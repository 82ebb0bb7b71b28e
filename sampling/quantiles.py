"""Quantiles of sampled capacities, with confidence limits that assume no distribution."""

import numpy as np
from numpy.typing import ArrayLike

from ..models.errors import InputError

Z95 = 1.959963984540054  # half the width of a 95 % interval, in standard deviations


def quantiles(values: ArrayLike, probabilities: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Estimate quantiles of a capacity, with 95 % confidence limits from its order statistics.

    Parameters
    ----------
    values
        Capacities of shape (n, ...), from zero to infinity. NaN is a failed run, and counts as zero capacity.
    probabilities
        The probabilities of not exceeding, strictly between 0 and 1.

    Returns
    -------
    estimate, lower, upper
        Each of shape (probability, ...). The estimate interpolates linearly, as `numpy.quantile` does. A limit is 0 or
        infinite where n is too small to bound the quantile. The limits are those of independent samples, so they are
        usually wider than a Latin hypercube or a Sobol design needs.
    """
    from scipy.stats import binom  # slow to import, and the package imports this module at once

    values, p = np.asarray(values, float), np.atleast_1d(np.asarray(probabilities, float))
    if p.ndim != 1 or not ((p > 0) & (p < 1)).all():
        raise InputError(f"probabilities must lie strictly between 0 and 1, not {p.tolist()}", key="probabilities")
    if values.ndim == 0 or len(values) == 0 or (values < 0).any():
        raise InputError("values must hold at least one sample, and no capacity below zero", key="values")

    # Row k is the kth smallest value, between the bounds of any capacity.
    n = len(values)
    ranked = np.moveaxis(np.empty((*values.shape[1:], n + 2)), -1, 0)  # contiguous along the sort
    ranked[0], ranked[-1] = 0, np.inf
    np.fmax(values, 0, out=ranked[1:-1])  # turns NaN into 0
    ranked[1:-1].sort(axis=0)

    rank = 1 + (n - 1) * p
    below, above = ranked[np.floor(rank).astype(int)], ranked[np.ceil(rank).astype(int)]
    gap = np.subtract(above, below, out=np.zeros_like(below), where=above > below)  # never inf - inf
    estimate = below + np.expand_dims(rank % 1, tuple(range(1, values.ndim))) * gap

    # The number of samples below the true quantile is binomial. Each limit errs at most 2.5 % of the time.
    lower = ranked[binom.ppf(0.025, n, p).astype(int)]
    upper = ranked[binom.ppf(0.975, n, p).astype(int) + 1]
    return estimate, np.minimum(lower, estimate), np.maximum(upper, estimate)
