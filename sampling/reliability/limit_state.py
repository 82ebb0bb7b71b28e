"""What the estimators of a failure probability share: the limit state that they call, and the result that they give."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Self

import numpy as np
import xarray as xr
from scipy.special import ndtr, ndtri

from ...models.cautions import Caution, caution_attrs
from ...models.errors import InputError
from ...models.labels import labels
from ..designs import check_count
from ..distributions.joint import Inputs
from ..execution.chunks import Function, all_failed, describe, run_scalar
from ..execution.files import FORMAT_ATTRS
from ..execution.scheduling import OptionalClient, map_chunks
from ..quantiles import Z95

_CHUNK_SIZE = 8192
_MAX_FAILED_AT_START = 1000  # if this many runs fail before one works, the fault lies in g


class LimitState:
    """A limit-state function in independent standard normal space, which counts its runs.

    Call it with points of shape (n, d) for n values. A run that raises an error or gives NaN has the value -inf.
    If `g` has a method `same_sign`, a cheaper function of the same sign, that serves where only failures are counted.

    Attributes
    ----------
    calls, failed_runs
        The points evaluated so far, and those of them whose run failed.
    nearest_failed
        The least distance of a failed run from the origin.
    known_failures
        Points that a search for the regions of failure must not pass over.
    """

    def __init__(
        self, g: Function, inputs: Inputs, *, client: OptionalClient = None, workers: int | None = None
    ) -> None:
        if not callable(g):
            raise InputError(f"g must be a function of the inputs, not {g!r}", key="g")
        if not isinstance(inputs, Inputs):
            raise InputError("inputs must be an Inputs, as in Inputs({'x': Normal(mean=5, std=1)})", key="inputs")
        self.inputs = inputs
        self.dimensions = len(inputs)
        self.calls = self.failed_runs = 0
        self.nearest_failed = math.inf
        self.error: Exception | None = None
        self.known_failures: list[np.ndarray] = []
        self._run, self._run_for_sign = partial(_run, g, inputs), partial(_run, getattr(g, "same_sign", g), inputs)
        self._client = client
        self._workers = None if workers is None else check_count(workers, "workers", 1)

    def __call__(self, z: np.ndarray) -> np.ndarray:
        return self._values(self._run, z)

    def fails(self, z: np.ndarray) -> np.ndarray:
        return self._values(self._run_for_sign, z) <= 0

    def _values(self, run: Callable, z: np.ndarray) -> np.ndarray:
        if len(z) <= _CHUNK_SIZE and self._client is None:  # starting threads would cost more than most small calls
            values = self._counted(*run(z)) if len(z) else np.empty(0)
        else:
            chunks = (z[start : start + _CHUNK_SIZE] for start in range(0, len(z), _CHUNK_SIZE))
            with closing(map_chunks(run, chunks, client=self._client, workers=self._workers)) as results:
                values = np.concatenate([np.empty(0), *(self._counted(*result) for result in results)])
        self.nearest_failed = float(np.linalg.norm(z[np.isnan(values)], axis=1).min(initial=self.nearest_failed))
        return np.where(np.isnan(values), -np.inf, values)

    @property
    def cause(self) -> str:
        """Why the first failed run failed."""
        return "g gave NaN or a failed status" if self.error is None else describe(self.error)

    def raise_if_all_failed(self) -> None:
        """Raise an error if every run has failed: that is a fault in g, not a probability of 1."""
        if 0 < self.failed_runs == self.calls:
            raise all_failed(f"all {self.calls:,} runs failed: {self.cause}", self.error) from self.error

    def _counted(self, values: np.ndarray, error: Exception | None) -> np.ndarray:
        self.calls += len(values)
        self.failed_runs += int(np.count_nonzero(np.isnan(values)))
        self.error = error if self.error is None else self.error
        if self.calls >= _MAX_FAILED_AT_START:
            self.raise_if_all_failed()
        return values


def _run(g: Function, inputs: Inputs, z: np.ndarray) -> tuple[np.ndarray, Exception | None]:
    return run_scalar(g, inputs.from_normal(z), len(z))


@dataclass(frozen=True)
class Estimate:
    """A failure probability, as one method found it.

    Attributes
    ----------
    method, probability
        The name of the method, and its estimate.
    cov
        The estimate's coefficient of variation. NaN if its error is not statistical.
    limits
        The 95 % limits. By default they follow from `cov`, as symmetric limits on the log odds.
    converged, is_bound
        Whether the method met its target, and whether `probability` is only an upper bound.
    design_point
        The most likely point of failure, in independent standard normal space.
    direction
        The direction in that space in which g falls at the design point. By default, that of the point itself.
    second_order
        The probability corrected for curvature.
    notes
        Whole sentences for the user.
    """

    method: str
    probability: float
    cov: float = math.nan
    limits: tuple[float, float] | None = None
    converged: bool = True
    is_bound: bool = False
    design_point: np.ndarray | None = None
    direction: np.ndarray | None = None
    second_order: float | None = None
    notes: tuple[str, ...] = ()

    def with_note(self, note: str) -> Self:
        """Return the estimate with one more note."""
        return replace(self, notes=(*self.notes, note))


def check_target_cov(value: object) -> float:
    """Return `value` as a float, or raise an `InputError` if it is no coefficient of variation to aim at."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"target_cov must lie between 0 and 1, such as 0.05, not {value!r}", key="target_cov")
    return float(value)


def odds_limits(probability: float, cov: float, quantile: float = Z95) -> tuple[float, float]:
    """Return limits that are symmetric in the log odds, and so stay between 0 and 1."""
    if math.isnan(cov) or not 0 < probability < 1:
        return (math.nan, math.nan) if cov else (probability, probability)
    factor, rest = math.exp(min(quantile * cov / (1 - probability), 700)), 1 - probability
    return probability / (probability + rest * factor), probability / (probability + rest / factor)


def to_dataset(estimate: Estimate, state: LimitState) -> xr.Dataset:
    """Label an estimate, with a caution if it did not converge or if failed runs bear on it."""
    state.raise_if_all_failed()
    notes = list(estimate.notes)
    # A search far into the tails meets impossible inputs, which add nothing to the probability.
    harmful = ndtr(-state.nearest_failed) > 1e-3 * estimate.probability
    if state.failed_runs:
        effect = "count as failures" if harmful else "count as failures, but lie too far out to matter"
        notes.append(f"{state.failed_runs:,} of {state.calls:,} runs failed, and {effect}: {state.cause.rstrip('.')}.")
    note = " ".join(notes)
    code = "failed_runs" if estimate.converged else "not_converged"
    caution = Caution(code, note or f"{estimate.method} did not converge")
    attrs = caution_attrs([caution] if harmful or not estimate.converged else [])

    probability = float(estimate.probability)
    lower, upper = estimate.limits or odds_limits(probability, estimate.cov)
    scalars = {
        "probability": (probability, "probability of failure"),
        "beta": (0.0 - float(ndtri(probability)), "reliability index"),
        "cov": (float(estimate.cov), "coefficient of variation of the estimate"),
        "calls": (state.calls, "model runs"),
        "probability_lower": (float(lower), "probability of failure, lower 95 % limit"),
        "probability_upper": (float(upper), "probability of failure, upper 95 % limit"),
        "converged": (bool(estimate.converged), "whether the method met its target"),
        "is_bound": (bool(estimate.is_bound), "whether the probability is only an upper bound"),
        "failed_runs": (state.failed_runs, "model runs that failed, counted as failures"),
    }
    if estimate.second_order is not None:
        scalars["probability_second_order"] = (estimate.second_order, "probability of failure, second order")
    variables: dict = {name: ((), value, labels("", title)) for name, (value, title) in scalars.items()}
    if (point := estimate.design_point) is not None:
        values = np.concatenate(list(state.inputs.from_normal(point[None]).values()))
        shares = _importance(state.inputs, point if estimate.direction is None else estimate.direction)
        variables["input"] = ("input", np.array(state.inputs.names, str), labels("", "input"))
        variables["design_point"] = ("input", values, labels("those of each input", "most likely values at failure"))
        variables["importance"] = ("input", shares, labels("", "importance factor"))
    return xr.Dataset(variables, attrs={**FORMAT_ATTRS, "method": estimate.method, "note": note, **attrs})


def _importance(inputs: Inputs, direction: np.ndarray) -> np.ndarray:
    """Return the squared direction cosines of g's gradient with respect to each input's own normal score.

    Unlike those in independent space, they do not depend on the order of correlated inputs.
    """
    squares = np.linalg.solve(inputs.factor.T, direction) ** 2
    return squares / (squares.sum() or math.nan)
