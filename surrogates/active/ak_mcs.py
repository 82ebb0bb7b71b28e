"""A failure probability by active learning: run the model only where the surrogate's sign is uncertain.

It is AK-MCS (Echard et al. 2011) with a weighted population, and a stopping rule on the error of the probability.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.special import ndtr, ndtri

from ...models.cautions import warns
from ...sampling.designs import Design, Seed, check_count, generator, seed_parts
from ...sampling.distributions.joint import Inputs
from ...sampling.execution.chunks import Function
from ...sampling.execution.scheduling import OptionalClient
from ...sampling.quantiles import Z95
from ...sampling.reliability.limit_state import Estimate, LimitState, check_target_cov, to_dataset
from ..gp.estimator import MAX_POINTS
from ..gp.linear_algebra import one_thread
from .limit_surface import LimitSurface
from .proposal import Proposal

_FIRST_RADIUS = 6.0  # The first runs go this many standard deviations out, where a rare failure lies.
_MIN_PROBABILITY = 1e-12  # Smaller probabilities are not resolved.
_SURROGATE_SHARE, _SAMPLING_SHARE = 0.2, 0.1  # Of the target. Sampling the surrogate costs no runs.
_CONFIRMATIONS = 3  # Successive fits that must meet the target.
_BLOCK, _MAX_SAMPLES = 2**13, 2**21
_CANDIDATES = 256
_FIRST_DESIGN_STREAM = 0


@warns
def active_failure_probability(
    g: Function,
    inputs: Inputs,
    *,
    seed: Seed = 1,
    target_cov: float = 0.05,
    max_calls: int = 400,
    client: OptionalClient = None,
    workers: int | None = None,
) -> xr.Dataset:
    """Estimate the probability that g <= 0 from few runs, on a Gaussian process that chooses its own runs.

    Parameters
    ----------
    g
        The limit state. It takes each input as a keyword array, and should be continuous. A run that raises an error
        or gives NaN counts as a failure, and is reported.
    inputs
        The uncertain inputs, which may be correlated.
    seed
        An integer from zero up, or a tuple of them.
    target_cov
        The coefficient of variation to reach, from the surrogate and from sampling together. Above a probability of
        one half, the runs aim at that of the probability of survival.
    max_calls
        The most runs of g.
    client, workers
        Where g runs, as in `evaluate`.

    Returns
    -------
    xarray.Dataset
        As from `failure_probability`: `probability`, `beta`, `cov`, `calls`, the 95 % limits `probability_lower` and
        `probability_upper`, `converged`, `failed_runs`, and `is_bound`, which is true if no failure was found.

    Warns
    -----
    IsodamageWarning
        As `failure_probability` does: if the target was not met, or if runs failed.
    """
    state = LimitState(g, inputs, client=client, workers=workers)
    rng, target_cov = generator(seed), check_target_cov(target_cov)
    check_count(max_calls, "max_calls", _first_runs(state.dimensions) if state.dimensions else 1, MAX_POINTS)
    if not state.dimensions:
        return to_dataset(Estimate("active", float(state(np.empty((1, 0)))[0] <= 0), 0.0), state)
    return to_dataset(_learn(state, _first_design(state.dimensions, seed), rng, target_cov, max_calls), state)


def _first_runs(dimensions: int) -> int:
    return 2 * dimensions + 16


def _first_design(dimensions: int, seed: Seed) -> np.ndarray:
    """The origin, and points in all directions far from it. From runs near the mean, all looks safe for certain."""
    count = _first_runs(dimensions) - 1
    normal = ndtri(Design("sobol", count, dimensions, (*seed_parts(seed), _FIRST_DESIGN_STREAM)).points())
    radii = np.linspace(_FIRST_RADIUS, _FIRST_RADIUS / 2, count)[:, None]
    return np.vstack([np.zeros(dimensions), radii * normal / np.linalg.norm(normal, axis=1, keepdims=True)])


@dataclass(frozen=True)
class _Event:
    """The rarer outcome on one surrogate: failure, or survival if `fails` is false."""

    surface: LimitSurface
    fails: bool

    def chance(self, z: np.ndarray) -> np.ndarray:
        """The chance that each point has this outcome."""
        return ndtr(self.surface.margin(z) * (-1 if self.fails else 1))

    def assess(self, z: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> tuple[float, float, np.ndarray]:
        """Return the probability, its standard error from the surrogate, and points drawn from the uncertain part."""
        margin = self.surface.margin(z)
        inside = (margin <= 0) == self.fails
        probability, wrong_sign = float(np.mean(weights * inside)), weights * ndtr(-np.abs(margin))
        if not wrong_sign.sum() > 0:
            return probability, 0.0, z[:0]
        uncertain = z[rng.choice(len(z), _CANDIDATES, p=wrong_sign / wrong_sign.sum())]
        # To first order, an error of e standard deviations at a point moves its chance by e times the normal density.
        slope = np.mean(weights * np.exp(-0.5 * np.minimum(np.abs(margin), 40) ** 2)) / math.sqrt(2 * math.pi)
        # A region that may hide a failure mode shows as a gap between the expected and the predicted probability.
        gap = np.mean(np.where(inside, -wrong_sign, wrong_sign))
        together = math.sqrt(np.clip(self.surface.posterior.correlation(uncertain).mean(), 0, 1))
        return probability, math.hypot(slope * together, gap), uncertain


def _learn(state: LimitState, points: np.ndarray, rng: np.random.Generator, target: float, max_calls: int) -> Estimate:
    values = state(points)
    state.raise_if_all_failed()
    proposal = Proposal(np.empty((0, state.dimensions)))
    rare_fails, confirmed, adequate = bool(values[0] > 0), 0, 0
    while True:
        with one_thread():
            surface = LimitSurface(points, values, _first_runs(state.dimensions))
            if np.mean(surface.fails(rng.standard_normal((512, state.dimensions))) == rare_fails) > 0.6:
                rare_fails = not rare_fails
            event = _Event(surface, rare_fails)
            for _ in range(1 if len(proposal.centres) else 3):
                proposal = proposal.towards(event.chance, _BLOCK // 2, rng)
            z, weights = proposal.draw(_BLOCK, rng)
            probability, error, uncertain = event.assess(z, weights, rng)
            confirmed = confirmed + 1 if error <= max(_SURROGATE_SHARE * target * probability, _MIN_PROBABILITY) else 0
            allowed = target * probability if rare_fails else target
            adequate = adequate + 1 if error <= max(allowed, _MIN_PROBABILITY) else 0
            if confirmed >= _CONFIRMATIONS or state.calls >= max_calls:
                break
            count = min(max(state.dimensions // 2, state.calls // 16, 2), max_calls - state.calls)
            new = surface.choose(uncertain, count) if len(uncertain) else z[:count]  # If sure, it is put to the test.
        points, values = np.vstack([points, new]), np.append(values, state(new))
    with one_thread():
        rare, error = _integrate(event, proposal, rng, _SAMPLING_SHARE * target)
    estimate = _estimate(rare, error, rare_fails, bool(np.any((values <= 0) == rare_fails)), target, state.calls)
    if estimate.converged and adequate < _CONFIRMATIONS:  # One fit alone may be sure and wrong.
        note = f"Active learning did not converge in {state.calls:,} runs: its error is unconfirmed. Raise max_calls."
        return replace(estimate, converged=False).with_note(note)
    return estimate


def _integrate(event: _Event, proposal: Proposal, rng: np.random.Generator, target: float) -> tuple[float, float]:
    """Return the probability from fresh points, and its standard error from the surrogate and sampling together."""
    for _ in range(2):
        proposal = proposal.towards(event.chance, 2 * _BLOCK, rng)
    _, surrogate_error, _ = event.assess(*proposal.draw(4 * _BLOCK, rng), rng)
    total = squares = probability = sampling_error = 0.0
    for size in range(_BLOCK, _MAX_SAMPLES + 1, _BLOCK):
        z, weights = proposal.draw(_BLOCK, rng)
        hits = weights[event.surface.fails(z) == event.fails]
        total, squares = total + hits.sum(), squares + np.sum(hits**2)
        probability, sampling_error = total / size, math.sqrt(max(squares - total**2 / size, 0)) / size
        if size >= 4 * _BLOCK and sampling_error <= max(target * probability, surrogate_error / 4):
            break
    return min(probability, 1.0), math.hypot(sampling_error, surrogate_error)


def _estimate(rare: float, error: float, rare_fails: bool, seen: bool, target: float, calls: int) -> Estimate:
    """State the result, from the probability of the rarer outcome and whether any run has `seen` that outcome."""
    unmet = f"Active learning did not converge in {calls:,} runs"
    remedy = "Raise max_calls, or use subset simulation if g is noisy or has jumps."
    if not seen or not _MIN_PROBABILITY < rare < 1:
        bound = min(max(rare + Z95 * error, _MIN_PROBABILITY), 1.0)
        converged = bound <= 10 * _MIN_PROBABILITY
        notes = () if converged else (f"{unmet}. {remedy}",)
        if rare_fails:
            found = "Failure is too rare to resolve" if seen else f"No failure was found in {calls:,} runs"
            note = f"{found}: the probability is an upper bound, which rests on the surrogate."
            return Estimate("active", bound, math.nan, (0.0, bound), converged, is_bound=True, notes=(note, *notes))
        note = "Failure is all but certain." if seen else f"All {calls:,} runs gave failure."
        return Estimate("active", 1 - rare, error, (1 - bound, 1.0), converged, notes=(note, *notes))
    probability = rare if rare_fails else 1 - rare
    cov = error / probability
    notes = () if cov <= target else (f"{unmet}: the CoV is {cov:.3g}, above the target of {target:g}. {remedy}",)
    return Estimate("active", probability, cov, converged=cov <= target, notes=notes)
