"""Subset simulation, with an error that follows each failure back to the independent sample it descends from.

The usual formula ignores the correlation between levels, and so is too small. The families that grow from the first
level are nearly independent of each other, so the scatter between them holds every correlation.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from .limit_state import Estimate, LimitState, odds_limits
from .monte_carlo import binomial, zero_count_bound

_CHAIN_LENGTH = 10  # the states of a Markov chain, and so the ratio of the probabilities of two levels
_FIRST_BATCH, _MAX_BATCH = 2000, 200_000
_MIN_PROBABILITY = 1e-20  # the descent ends here
_NEGLIGIBLE = 1e-12  # a bound below this is not worth a longer run


@dataclass(frozen=True)
class _Descent:
    """One run. Each family's score has the probability as its mean. If all are zero, `bound` is an upper bound."""

    scores: np.ndarray
    bound: float
    levels: int


def subset(state: LimitState, rng: np.random.Generator, target_cov: float, max_calls: int) -> Estimate:
    """Pool runs, each sized from those before it, until the target is met."""
    runs: list[_Descent] = []
    size = min(_FIRST_BATCH, max((max_calls - state.calls) // 10, _CHAIN_LENGTH))
    while True:
        runs.append(_descend(state, rng, size // _CHAIN_LENGTH, max_calls))
        scores = np.concatenate([run.scores for run in runs])
        levels, bound = max(run.levels for run in runs), min(run.bound for run in runs)
        if levels == 1:
            estimate = binomial("subset", int(scores.sum()), len(scores), target_cov)
        else:
            estimate = _pooled(scores, bound, target_cov)
        growth = 10 if estimate.is_bound else min(1.15 * (estimate.cov / target_cov) ** 2 - 1, 20)
        affordable = (max_calls - state.calls) // (levels + 1)
        if estimate.converged or affordable < len(runs[0].scores) or (estimate.is_bound and bound < _NEGLIGIBLE):
            return estimate
        size = min(max(math.ceil(growth * len(scores)), _FIRST_BATCH), _MAX_BATCH, affordable)


def _pooled(scores: np.ndarray, bound: float, target_cov: float) -> Estimate:
    if not scores.any():
        note = "No failure was reached, so the probability is an upper bound. It assumes that g falls towards failure."
        return Estimate("subset", bound, limits=(0, bound), converged=False, is_bound=True, notes=(note,))
    probability, shares = float(scores.mean()), scores / scores.sum()
    cov = math.sqrt(max(shares @ shares - 1 / len(scores), 0))
    quantile = float(stdtrit(max(1 / (shares @ shares) - 1, 1), 0.975))  # from the effective number of families
    return Estimate("subset", probability, cov, odds_limits(probability, cov, quantile), converged=cov <= target_cov)


def _descend(state: LimitState, rng: np.random.Generator, chains: int, max_calls: int) -> _Descent:
    size = chains * _CHAIN_LENGTH
    z = rng.standard_normal((size, state.dimensions))
    values, families = state(z), np.arange(size)
    reached, step, levels = 1.0, 0.6, 1
    while (threshold := _threshold(values, chains)) > 0 and reached > _MIN_PROBABILITY:
        inside = np.flatnonzero(values <= threshold)
        if not len(inside) or state.calls + size - chains > max_calls:
            break
        reached *= len(inside) / size
        seeds = inside[(np.arange(chains) * len(inside) + rng.integers(len(inside))) // chains]  # ties change the count
        z, values, step = _grow_chains(state, rng, z[seeds], values[seeds], threshold, step)
        families, levels = np.tile(families[seeds], _CHAIN_LENGTH), levels + 1
    # Only the families count as independent trials. Their sizes give the error of the level's own probability.
    shares = np.bincount(families) / size
    margin = math.exp(2 * math.sqrt(max(shares @ shares - 1 / size, 0)))
    bound = min(reached * margin * zero_count_bound(int(np.count_nonzero(shares))), zero_count_bound(size))
    return _Descent(reached * np.bincount(families[values <= 0], minlength=size), bound, levels)


def _threshold(values: np.ndarray, chains: int) -> float:
    """Return the value that bounds the next level. If that falls on a wide plateau, step off its lower edge."""
    threshold = float(np.partition(values, chains - 1)[chains - 1])
    if np.mean(values <= threshold) > 0.5:
        return float(values[values < threshold].max(initial=-np.inf))
    return threshold


def _grow_chains(
    state: LimitState, rng: np.random.Generator, z: np.ndarray, values: np.ndarray, threshold: float, step: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """Grow a chain from each seed by conditional sampling, with the step tuned to accept 44 % of moves."""
    states = [(z, values)]
    for _ in range(_CHAIN_LENGTH - 1):
        trial = math.sqrt(1 - step**2) * z + step * rng.standard_normal(z.shape)  # keeps the standard normal
        found = state(trial)
        accepted = found <= threshold
        z, values = np.where(accepted[:, None], trial, z), np.where(accepted, found, values)
        states.append((z, values))
        step = min(step * math.exp(accepted.mean() - 0.44), 1)
    return np.concatenate([z for z, _ in states]), np.concatenate([values for _, values in states]), step
