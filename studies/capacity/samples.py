"""The capacities that bands and fragility curves are read from: the model runs, or many more from the surrogate."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr

from ...models.cautions import Caution
from ...models.parameters import Values
from ...sampling.designs import Design
from ...sampling.execution.status import Status
from ...sampling.quantiles import Z95
from ..context import SURROGATE_STREAM, RunContext
from ..problem.problem import Problem
from .fitting import Fitted
from .function import Capacity

_SURROGATE_SAMPLES = 1 << 15
_VALUES_IN_MEMORY = 1 << 23
_RUN_AGAIN = {"surrogate": 512, "model": 4096}  # the most samples at a further point. They also check the surrogate
_SHARE_OF_SCATTER, _LEAST_ERROR = 0.05, 0.002  # the surrogate serves where its rms error is within either


class Column(NamedTuple):
    """The members at one point of the sweep. A failed run is a member of no capacity."""

    capacity: Values  # (sample, level)
    fullness: Values  # (sample,), or one for all
    widening: Values  # (level,): the factor by which the surrogate's error widens a 95 % limit
    using: str


@dataclass(frozen=True)
class _Members:
    """Capacities (sample, level, point) at the points of `sweep`, in memory or in the store."""

    capacity: Any
    fullness: Values
    sweep: Values

    def columns(self, points: Values) -> Iterator[Values]:
        """(sample, level) at each of these points. Stored runs are read a few points at a time, to bound memory."""
        count, levels, _ = self.capacity.shape
        indices, width = np.searchsorted(self.sweep, points), max(1, _VALUES_IN_MEMORY // (count * levels))
        for start in range(0, len(indices), width):
            block = np.asarray(self.capacity[:, :, indices[start : start + width]])
            yield from np.fmax(block.T, 0.0, order="C").swapaxes(1, 2)  # each level's samples lie together


@dataclass(frozen=True)
class Population:
    """Members at each point of `sweep`. The surrogate gives them only where it matches the model's runs there."""

    sweep: Values
    sources: tuple[_Members, ...]
    source: np.ndarray
    """The number of each point's source: the stored runs, further runs, or the surrogate."""
    error: Values
    """(level, point): the surrogate's rms error, where it is the source."""
    cautions: list[Caution]

    @classmethod
    def of(
        cls, problem: Problem, samples: xr.Dataset, fitted: Fitted, sweep: Values, using: str, context: RunContext
    ) -> Self:
        """At `sweep`, which holds the points of the stored runs. At the others, some samples are run again."""
        inputs, shape, stored = problem.capacity_inputs, problem.shape, samples["capacity"]
        of_shape = {name: samples[name].values for name in inputs.names if name in shape.keys}
        sources = [_Members(stored, shape.fullness(of_shape), fitted.sweep)]
        count = _RUN_AGAIN[using]
        values = {name: samples[name][:count].values for name in inputs.names}
        is_further = ~np.isin(sweep, fitted.sweep)
        runs = np.empty((min(len(stored), count), stored.sizes["level"], len(sweep)))
        runs[..., ~is_further] = stored[:count].values
        if is_further.any():
            runs[..., is_further] = Capacity(problem, sweep[is_further]).on_dask(values, context)
        sources.append(_Members(runs, sources[0].fullness[:count], sweep))
        if using == "model":
            return cls(sweep, tuple(sources), is_further.astype(int), np.zeros(runs.shape[1:]), [])

        def predicted(values: dict[str, Values]) -> Values:
            return fitted.surrogate.predict(fitted.surrogate.admitted(fitted.fixed | values), sweep)

        solved = samples["status"][:count].values != Status.FAILED
        error, dispersion = _compared(predicted(values), runs, solved)
        serves = np.asarray((error <= np.maximum(_SHARE_OF_SCATTER * dispersion, _LEAST_ERROR)).all(axis=0))
        many = inputs.from_unit(
            Design("sobol", _SURROGATE_SAMPLES, len(inputs), (context.seed, SURROGATE_STREAM)).points()
        )
        capacity = np.empty((_SURROGATE_SAMPLES, *runs.shape[1:]), order="F")
        capacity[:] = predicted(many)
        failed = int(np.ceil(np.mean(samples["status"].values == Status.FAILED) * len(capacity)))
        capacity[:failed] = 0.0  # the first points of the sequence are a fair sample
        sources.append(_Members(capacity, shape.fullness({name: many[name] for name in of_shape}), sweep))
        cautions = _model_stands_in(int(np.sum(~serves & ~is_further)), len(fitted.sweep), len(stored))
        return cls(sweep, tuple(sources), np.where(serves, 2, is_further), np.where(serves, error, 0.0), cautions)

    def columns(self, points: Values) -> Iterator[Column]:
        """The members at each of these rising points of the sweep."""
        indices = np.searchsorted(self.sweep, points)
        readers = [members.columns(points[self.source[indices] == k]) for k, members in enumerate(self.sources)]
        for i in indices:
            k = self.source[i]
            using = "surrogate" if k == 2 else "model"
            yield Column(next(readers[k]), self.sources[k].fullness, np.exp(Z95 * self.error[:, i]), using)


def _compared(predicted: Values, runs: Values, solved: np.ndarray) -> tuple[Values, Values]:
    """The rms error of the logarithm, and its scatter, each (level, point), over the samples that were `solved`."""
    if not solved.any():
        return np.full(runs.shape[1:], np.inf), np.zeros(runs.shape[1:])
    with np.errstate(divide="ignore"):
        logs, predicted = np.log(np.fmax(runs[solved], 0.0)), np.log(np.broadcast_to(predicted, runs.shape)[solved])
    return np.sqrt(np.mean((predicted - logs) ** 2, axis=0)), predicted.std(axis=0)


def _model_stands_in(count: int, points: int, runs: int) -> list[Caution]:
    text = (
        f"The surrogate does not match the model at {count} of the {points} points of the bands. There the bands and "
        f"the fragility are read from the {runs:,} model runs, and their limits are wider. Raise samples in [sampling] "
        "to narrow them."
    )
    return [Caution("bands_from_runs", text)] if count else []
