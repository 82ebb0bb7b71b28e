"""Draws from a posterior, by the ensemble sampler emcee (Foreman-Mackey et al. 2013).

The walkers move in the independent normal scores of the prior, where nothing is bounded and all has one scale. They
take the differential-evolution steps of ter Braak (2006), of which some are long enough to pass between modes.
"""

from functools import partial
from typing import Any

import emcee
import numpy as np
import xarray as xr
from scipy.special import ndtri
from scipy.stats import rankdata

from ...models.cautions import Caution, caution_attrs, warns
from ...models.errors import InputError
from ...models.labels import labels
from ..designs import Design, Seed, check_count, generator
from ..distributions.joint import Inputs
from ..execution.chunks import Function, describe, run_scalar
from ..execution.files import FORMAT_ATTRS
from ..execution.scheduling import ChunkProgress, OptionalClient, map_chunks

_CHUNK = 16
_PRIOR_DRAWS = 2048
_WARM_UP, _ROUND = 60, 100  # steps
_LEAST_LENGTH = 50  # autocorrelation times, as emcee's authors advise
_GREATEST_R_HAT = 1.05
_FAR_FROM_PRIOR = 3.5  # standard scores
_RESERVED = {"chain", "draw", "input", "r_hat", "effective_draws", "converged"}


class _LogPosterior:
    """Of normal scores (n, d). A run that fails has no likelihood, and is counted."""

    def __init__(self, log_likelihood: Function, inputs: Inputs, client: OptionalClient, workers: int | None) -> None:
        self._run, self._where = partial(_run, log_likelihood, inputs), {"client": client, "workers": workers}
        self.calls = self.failed = 0
        self.error: Exception | None = None

    def __call__(self, z: np.ndarray) -> np.ndarray:
        if any(self._where.values()):
            parts = list(map_chunks(self._run, np.split(z, range(_CHUNK, len(z), _CHUNK)), **self._where))
        else:
            parts = [self._run(z)]
        found = np.concatenate([values for values, _ in parts])
        failed = np.isnan(found) | (found == np.inf)
        self.calls, self.failed = self.calls + len(z), self.failed + int(failed.sum())
        self.error = self.error or next((error for _, error in parts if error), None)
        return np.where(failed, -np.inf, found - (z**2).sum(axis=1) / 2)

    @property
    def cause(self) -> str:
        return "it gave NaN or infinity" if self.error is None else describe(self.error)


def _run(log_likelihood: Function, inputs: Inputs, z: np.ndarray) -> tuple[np.ndarray, Exception | None]:
    return run_scalar(log_likelihood, inputs.from_normal(z), len(z))


@warns
def posterior(
    log_likelihood: Function,
    inputs: Inputs,
    *,
    draws: int = 4000,
    max_steps: int = 10_000,
    seed: Seed = 1,
    client: OptionalClient = None,
    workers: int | None = None,
    progress: ChunkProgress | None = None,
) -> xr.Dataset:
    """Update uncertain inputs with data, by Markov chain Monte Carlo.

    Parameters
    ----------
    log_likelihood
        Takes each input as a keyword array of n values, and returns n logarithms of the likelihood of the data, up to
        a constant. Minus infinity rules a sample out.
    inputs
        The prior.
    draws
        The number of effectively independent draws to reach.
    max_steps
        The most steps of each chain. There are at least 64 chains, and 8 for each input.
    seed
        As for `evaluate`.
    client, workers
        With either, each step is shared out on dask. That pays only if a run takes milliseconds.
    progress
        Called as ``progress(steps, expected)``.

    Returns
    -------
    xarray.Dataset
        Each input over ``chain`` and ``draw``, thinned and without the first part. ``r_hat`` and ``effective_draws``
        over ``input``; and ``converged``, if R-hat is below 1.05 and the chains are 50 autocorrelation times long.

    Warns
    -----
    IsodamageWarning
        If it did not converge (code ``"not_converged"``), if runs failed (``"failed_runs"``), or if the data lie far
        out in the prior (``"prior_conflict"``). The result holds the same cautions.
    """
    draws, max_steps = check_count(draws, "draws", 100), check_count(max_steps, "max_steps", 20)
    if not isinstance(inputs, Inputs) or not len(inputs) or _RESERVED & set(inputs.names):
        raise InputError(f"Give the prior as Inputs, with none called {', '.join(sorted(_RESERVED))}.", key="inputs")
    target, walkers = _LogPosterior(log_likelihood, inputs, client, workers), max(64, 8 * len(inputs))
    moves = [(emcee.moves.DEMove(sigma=0.2), 0.9), (emcee.moves.DEMove(gamma0=1.0), 0.1)]
    sampler = emcee.EnsembleSampler(walkers, len(inputs), target, moves=moves, vectorize=True)
    state, steps = _warmed_up(sampler, target, seed), _ROUND
    while True:
        state = _advance(sampler, state, min(steps, max_steps - sampler.iteration))
        chains: Any = sampler.get_chain(discard=sampler.iteration // 5)
        with np.errstate(all="ignore"):
            times = np.nan_to_num(emcee.autocorr.integrated_time(chains, tol=0), nan=np.inf).clip(1.0, len(chains))
            r_hat = _r_hat(chains)
        needed = times.max() * max(_LEAST_LENGTH, draws / walkers)
        converged = len(chains) >= needed and r_hat.max() < _GREATEST_R_HAT
        steps = int(np.clip(1.3 * (needed - len(chains)), _ROUND, sampler.iteration * 3))
        if progress:
            progress(sampler.iteration, sampler.iteration + steps * (not converged))
        if converged or sampler.iteration >= max_steps:
            break

    kept = chains[:: max(int(times.min() / 2), 1)].swapaxes(0, 1)
    values = inputs.from_normal(kept.reshape(-1, len(inputs)))
    variables: dict[str, Any] = {
        name: (
            ("chain", "draw"),
            values[name].reshape(kept.shape[:2]),
            labels("unknown", name) | {"support": d.support},
        )
        for name, d in inputs.distributions.items()
    }
    variables["r_hat"] = ("input", r_hat, labels("", "split, rank-normalised R-hat of the input's normal score"))
    variables["effective_draws"] = ("input", walkers * len(chains) / times, labels("", "effective number of draws"))
    variables["converged"] = ((), converged, labels("", "whether the chains met their targets"))
    coords = {"input": ("input", np.array(inputs.names, str), labels("", "input"))}
    cautions = _cautions(target, inputs, kept, None if converged else (float(r_hat.max()), len(chains) / times.max()))
    return xr.Dataset(variables, coords, {**FORMAT_ATTRS, "calls": target.calls, **caution_attrs(cautions)})


def _advance(sampler: Any, state: Any, steps: int) -> Any:
    with np.errstate(invalid="ignore"):
        return sampler.run_mcmc(state, steps, skip_initial_state_check=True)


def _warmed_up(sampler: Any, target: _LogPosterior, seed: Seed) -> Any:
    """Start at the likeliest draws of the prior, and move any walker that lags far behind to one that does not."""
    rng, (walkers, dimensions) = generator(seed), (sampler.nwalkers, sampler.ndim)
    z = ndtri(Design("sobol", _PRIOR_DRAWS, dimensions, seed).points())
    logs = target(z)
    if np.isfinite(logs).sum() < 2 * dimensions + 2:
        cause = target.cause if target.failed else "the data rule out nearly all of the prior, so widen or move it"
        raise InputError(f"The log-likelihood is finite at too few draws of the prior: {cause}", key="log_likelihood")
    keys = logs + (z**2).sum(axis=1) / 2 + rng.gumbel(size=len(z))  # a draw by likelihood, without replacement
    best = np.resize(np.argsort(-keys)[: min(walkers, np.isfinite(logs).sum())], walkers)
    state: Any = emcee.State(
        z[best], log_prob=logs[best], random_state=np.random.RandomState(rng.integers(2**32)).get_state()
    )
    for _ in range(10):
        before, state = np.median(state.log_prob), _advance(sampler, state, _WARM_UP)
        lags = state.log_prob < np.median(state.log_prob) - 10 - 2 * dimensions
        leaders = rng.choice(np.flatnonzero(~lags), lags.sum())
        state.coords[lags], state.log_prob[lags] = state.coords[leaders], state.log_prob[leaders]
        if not lags.any() and np.median(state.log_prob) < before + 1:
            break
    sampler.reset()
    return state


def _r_hat(chains: np.ndarray) -> np.ndarray:
    """Vehtari et al. (2021), for chains (step, walker, input)."""
    half = len(chains) // 2
    split = np.concatenate([chains[:half], chains[half : 2 * half]], axis=1)
    ranks = rankdata(split.reshape(-1, split.shape[2]), axis=0).reshape(split.shape)
    z = ndtri((ranks - 0.375) / (split[..., 0].size + 0.25))
    return np.sqrt((half - 1) / half + z.mean(axis=0).var(axis=0, ddof=1) / z.var(axis=0, ddof=1).mean(axis=0))


def _cautions(target: _LogPosterior, inputs: Inputs, z: np.ndarray, short: tuple[float, float] | None) -> list[Caution]:
    cautions = []
    if short:
        text = f"The chains have not converged: R-hat is {short[0]:.3g}, and they are {short[1]:.2g} autocorrelation"
        cautions.append(Caution("not_converged", f"{text} times long. Raise max_steps, or update fewer inputs."))
    if target.failed:
        text = f"{target.failed:,} of {target.calls:,} runs failed, and count as ruled out: {target.cause}"
        cautions.append(Caution("failed_runs", text))
    scores = np.median(z.reshape(-1, len(inputs)) @ inputs.factor.T, axis=0)
    for name in np.array(inputs.names)[np.abs(scores) > _FAR_FROM_PRIOR]:
        text = f"The data put {name} far out in the tail of its prior, which then decides much. Check both, and units."
        cautions.append(Caution("prior_conflict", text))
    return cautions
