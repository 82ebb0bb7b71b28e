"""The probability that a vectorised function of uncertain inputs is zero or less."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
import xarray as xr

from ...models.cautions import warns
from ...models.errors import InputError
from ..designs import Seed, check_count, generator
from ..distributions.joint import Inputs
from ..execution.chunks import Function
from ..execution.scheduling import OptionalClient
from .form import form
from .importance import importance
from .limit_state import Estimate, LimitState, check_target_cov, to_dataset
from .monte_carlo import monte_carlo
from .subset import subset
from .systems import System, system_probability

Method = Literal["auto", "form", "monte_carlo", "importance", "subset"]

_MONTE_CARLO_BUDGET = 60_000  # up to this many runs, Monte Carlo is preferred because it assumes nothing
_MAX_CHECK_CALLS = 20_000  # the most runs spent on checking subset simulation
_NEGLIGIBLE = 1e-14


@warns
def failure_probability(
    g: Function,
    inputs: Inputs,
    *,
    method: Method = "auto",
    system: System | None = None,
    seed: Seed = 1,
    target_cov: float = 0.05,
    max_calls: int = 2_000_000,
    client: OptionalClient = None,
    workers: int | None = None,
) -> xr.Dataset:
    """Estimate the probability that ``g <= 0``. The result does not depend on the workers.

    Parameters
    ----------
    g
        As the function of `evaluate`, with one number a sample. A run that raises or gives NaN counts as a failure.
    inputs
        The uncertain inputs. With none, the probability is exactly 0 or 1.
    method
        ``"form"``, ``"monte_carlo"``, ``"importance"`` or ``"subset"``. ``"auto"`` takes Monte Carlo where that is
        cheap, then importance sampling, then subset simulation. A method that cannot start hands over, and says so.
    system
        ``"series"`` fails when any of its components does, and ``"parallel"`` when all do. `g` then returns a dict of
        margins, one for each component, in any units.
    target_cov
        The coefficient of variation at which sampling stops.
    max_calls
        The most runs of `g`, at least 100. One run is one sample.
    seed, client, workers
        As for `evaluate`.

    Returns
    -------
    xarray.Dataset
        ``probability`` with its 95 % limits ``probability_lower`` and ``probability_upper``, ``beta``, ``cov``,
        ``calls``, ``failed_runs``, ``converged`` and ``is_bound``. If no failure was seen, ``is_bound`` is true and
        ``probability`` is an upper bound. FORM gives NaN for ``cov`` and the limits, and ``probability_second_order``
        instead. Where a design point was found, ``design_point`` and ``importance`` (which sums to 1) are given over
        ``input``. The attribute ``method`` names the method really used, and ``note`` holds anything else to know.
        For a system, ``component_probability`` with its limits, ``component_beta``, ``component_converged`` and
        ``component_is_bound`` are given over ``component``. Each of them may take `max_calls` too.

    Raises
    ------
    IsodamageError
        If every run failed. It is an `InputError` if `g` raised one.

    Warns
    -----
    IsodamageWarning
        If the method did not converge (code ``"not_converged"``), or else if some runs failed (``"failed_runs"``).
        The result holds the same caution.
    """
    if method not in get_args(Method):
        raise InputError(f"method must be one of {', '.join(get_args(Method))}, not {method!r}", key="method")
    target_cov, max_calls = check_target_cov(target_cov), check_count(max_calls, "max_calls", 100)
    solve = partial(_solve, inputs, target_cov, max_calls, {"client": client, "workers": workers})
    if system is None:
        return solve(g, method, generator(seed), [])[0]
    return system_probability(solve, g, inputs, system, method, seed)


def _solve(
    inputs: Inputs,
    target_cov: float,
    max_calls: int,
    where: dict[str, Any],
    g: Function,
    method: Method,
    rng: np.random.Generator,
    known_failures: list[np.ndarray],
) -> tuple[xr.Dataset, Estimate]:
    state = LimitState(g, inputs, **where)
    state.known_failures = known_failures
    estimate = _estimate(method, state, rng, target_cov, max_calls)
    if not estimate.converged and estimate.cov > target_cov:
        estimate = estimate.with_note(
            f"The CoV is {estimate.cov:.2g} after {state.calls:,} runs, above the target of {target_cov:g}: "
            "raise max_calls or try another method."
        )
    return to_dataset(estimate, state), estimate


def _estimate(method: Method, state: LimitState, rng: np.random.Generator, cov: float, max_calls: int) -> Estimate:
    if not state.dimensions:
        fails = float(state(np.empty((1, 0)))[0] <= 0)
        name = "monte_carlo" if method == "auto" else method
        return Estimate(name, fails, 0, notes=("No input is uncertain, so the outcome is certain.",))
    match method:
        case "auto":
            return _automatic(state, rng, cov, max_calls)
        case "monte_carlo":
            return monte_carlo(state, rng, cov, max_calls)
        case "subset":
            return _checked_subset(state, rng, cov, max_calls)
        case "importance":
            if estimate := importance(state, rng, cov, max_calls - max_calls // 10):  # the rest is for handing over
                return estimate
            note = "Importance sampling found no limit state to sample at, so subset simulation was used."
            return subset(state, rng, cov, max_calls).with_note(note)
        case "form":
            if estimate := form(state, max_calls // 2):
                return estimate
            estimate = _automatic(state, rng, cov, max_calls)
            note = f"FORM did not converge to a design point, so the method {estimate.method!r} was used instead."
            return replace(estimate, converged=False, notes=(note, *estimate.notes))


def _automatic(state: LimitState, rng: np.random.Generator, cov: float, max_calls: int) -> Estimate:
    def share(parts: int) -> int:
        return state.calls + (max_calls - state.calls) // parts

    plain = monte_carlo(state, rng, cov, share(4), max_needed=min(_MONTE_CARLO_BUDGET, max_calls // 4))
    if plain.converged and plain.probability < 0.998:  # nearer 1, too few samples survive to fix beta
        return plain
    weighted = importance(state, rng, cov, share(3))
    if weighted is not None and weighted.converged and _agrees(weighted, plain):
        return weighted
    if plain.converged:
        return plain
    if weighted is not None and weighted.probability < _NEGLIGIBLE:  # then only look for a region that it missed
        max_calls = min(max_calls, state.calls + _MAX_CHECK_CALLS // 4)
    nested = subset(state, rng, cov, max_calls)
    found = [estimate for estimate in (nested, weighted, plain) if estimate is not None and not estimate.is_bound]
    # These methods err by missing a region, so an estimate that is clearly below another is not to be trusted.
    trusted = [estimate for estimate in found if all(_agrees(estimate, other) for other in found)]
    return min(trusted, key=lambda estimate: estimate.cov, default=min(nested, plain, key=lambda e: e.probability))


def _checked_subset(state: LimitState, rng: np.random.Generator, cov: float, max_calls: int) -> Estimate:
    """Chains follow g downhill, and can pass by a region where it drops abruptly. A wide search does not."""
    check = importance(state, rng, cov, min(_MAX_CHECK_CALLS, max_calls // 10))
    nested = subset(state, rng, cov, max_calls)
    if check is None or check.probability > 0.5 or _agrees(nested, check):
        return nested
    return check.with_note("Subset simulation missed a failure region, so importance sampling was used.")


def _agrees(estimate: Estimate, other: Estimate) -> bool:
    """Return whether `estimate` does not make the rarer outcome, failure or survival, clearly rarer than `other`."""
    if estimate.is_bound or other.is_bound:
        return other.is_bound or other.probability <= estimate.probability
    shortfall = (other.probability - estimate.probability) * (1 if other.probability < 0.5 else -1)
    return shortfall <= 3 * (estimate.probability * estimate.cov + other.probability * other.cov)
