"""Plain Monte Carlo: it assumes nothing about g, and needs about 400 / probability runs for a CoV of 5 %."""

import math

import numpy as np
from scipy.special import betaincinv

from .limit_state import Estimate, LimitState

_FIRST_BATCH = 10_000
_MAX_BATCH = 2**17


def monte_carlo(
    state: LimitState, rng: np.random.Generator, target_cov: float, max_calls: int, max_needed: float = math.inf
) -> Estimate:
    """Sample until the target is met, or until that is seen to need more than `max_needed` runs."""
    samples = failures = 0
    size = _FIRST_BATCH
    while (size := min(size, _MAX_BATCH, max_calls - state.calls)) > 0:
        failures += int(np.count_nonzero(state.fails(rng.standard_normal((size, state.dimensions)))))
        samples += size
        needed = (samples - failures) / (max(failures, 0.1) * target_cov**2)
        if needed <= samples or needed > max_needed:
            break
        size = min(math.ceil(1.05 * needed) - samples, 3 * samples)
    return binomial("monte_carlo", failures, samples, target_cov)


def binomial(method: str, failures: int, samples: int, target_cov: float) -> Estimate:
    """Return the estimate from independent samples, with Clopper-Pearson limits (one-sided if all are alike)."""
    if not failures:
        bound = zero_count_bound(samples)
        note = f"No failure was seen in {samples:,} samples, so the probability is a 95 % upper bound."
        return Estimate(method, bound, limits=(0, bound), converged=False, is_bound=True, notes=(note,))
    if failures == samples:
        return Estimate(method, 1, 0, (1 - zero_count_bound(samples), 1), notes=(f"All {samples:,} samples failed.",))
    survivals = samples - failures
    cov = math.sqrt(survivals / (samples * failures))
    limits = float(betaincinv(failures, survivals + 1, 0.025)), float(betaincinv(failures + 1, survivals, 0.975))
    return Estimate(method, failures / samples, cov, limits, converged=cov <= target_cov)


def zero_count_bound(samples: int) -> float:
    """Return the 95 % upper bound on the probability of what no sample showed: about 3 / samples."""
    return -math.expm1(math.log(0.05) / samples)
