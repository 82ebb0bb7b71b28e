"""Draws of a posterior as the inputs of the next analysis."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np
import xarray as xr
from scipy.special import chdtr, ndtri
from scipy.stats import rankdata

from ...models.cautions import Caution, warn
from ...models.errors import InputError
from ..distributions.base import Distribution
from ..distributions.families import Beta, Gamma, Gumbel, LogNormal, Normal, Weibull, lognormal_moments
from ..distributions.joint import Inputs

_MISFIT = 0.1  # in probability
_WEAK = 0.05  # a correlation that some thousand draws hardly tell from none


def posterior_inputs(draws: xr.Dataset) -> Inputs:
    """Fit inputs to the draws of a `posterior`: for each the family that fits best, and their correlations.

    Parameters
    ----------
    draws
        From `posterior`.

    Returns
    -------
    Inputs

    Warns
    -----
    IsodamageWarning
        If they miss the draws by more than 0.1 in probability (code ``"poor_fit"``), as they do with several modes.
    """
    inputs, cautions = fitted_inputs(draws)
    warn(cautions)
    return inputs


def fitted_inputs(draws: xr.Dataset) -> tuple[Inputs, list[Caution]]:
    arrays = {str(name): array for name, array in draws.items() if set(array.dims) == {"chain", "draw"}}
    if not arrays:
        raise InputError("Give the dataset that posterior returns.", key="draws")
    values = {name: array.transpose("chain", "draw").values.ravel() for name, array in arrays.items()}
    distributions = {
        name: min(
            _candidates(x, *arrays[name].attrs.get("support", (-np.inf, np.inf))), key=lambda d: _misfit(d.cdf(x))
        )
        for name, x in values.items()
    }
    scores = {name: ndtri((rankdata(x) - 0.5) / len(x)) for name, x in values.items()}
    correlation = {(a, b): float(np.corrcoef(scores[a], scores[b])[0, 1]) for a, b in combinations(values, 2)}
    inputs = Inputs(distributions, correlation)
    with suppress(InputError):  # unless the rest would contradict each other
        inputs = Inputs(distributions, {pair: r for pair, r in correlation.items() if abs(r) >= _WEAK})

    misfits = {name: _misfit(distributions[name].cdf(x)) for name, x in values.items()}
    misfits["their dependence"] = _misfit(
        chdtr(len(inputs), (np.linalg.solve(inputs.factor, [*scores.values()]) ** 2).sum(axis=0))
    )
    text = "The fit to the posterior misses {} by {:.2g} in probability. Work with the draws themselves."
    return inputs, [Caution("poor_fit", text.format(*item)) for item in misfits.items() if item[1] > _MISFIT]


def _candidates(x: np.ndarray, low: float, high: float) -> Iterator[Distribution]:
    """Each stays within the support of the prior."""
    bounds, moments = {"lower": low, "upper": high}, [(family, x.mean(), x.std()) for family in (Normal, Gumbel)]
    if x.min() > 0:
        moments += [(LogNormal, *lognormal_moments(np.log(x).mean(), np.log(x).std()))]
        moments += [(family, x.mean(), x.std()) for family in (Gamma, Weibull)]
    moments += [(Beta, x.mean(), x.std())] * bool(np.isfinite([low, high]).all())
    for family, mean, std in moments:
        with suppress(InputError, ArithmeticError):
            is_own_bound = family in (LogNormal, Gamma, Weibull) and low <= 0
            yield family(mean=float(mean), std=float(std), **bounds | ({"lower": None} if is_own_bound else {}))


def _misfit(probabilities: np.ndarray) -> float:
    """Their Kolmogorov distance from the uniform distribution."""
    return float(np.abs(np.sort(probabilities) - (np.arange(len(probabilities)) + 0.5) / len(probabilities)).max())
