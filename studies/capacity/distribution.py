"""Probabilities and quantiles of the capacity: by the surrogate where it was seen to be accurate, else by the model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from ...models.parameters import Values
from ...sampling.reliability.lines import TARGET_ERROR, line_sampling, tail_quantiles
from ...surrogates.curves.surrogate import CurveSurrogate
from ..problem.shape import Shape
from .model import ModelCapacity
from .scatter import Scatter

TRUSTED_ERROR = 0.06
"""The surrogate answers where its measured error in the reliability index is at most this."""
DEEPEST = 5.3
"""The reliability index down to which that error is measured."""
BOUND_FROM = 5.5
"""Beyond this reliability index a lookup gives only a bound, which the measured error makes sure of."""

_LOG_RANGE = 50.0  # a capacity of zero or infinity stands at this logarithm
_WIDEST_MARGIN = 3.0
_SOLVER_ERROR = 1e-4  # of a capacity


class Cases(NamedTuple):
    """Questions about the capacity, a row each.

    Where the shape of the load scatters, so does its fullness. If a load is known by its impulse, each sample then has
    its own duration, or its own peak: `sweep_power` or `intensity_power` is 1, and that quantity is multiplied by the
    mean fullness over the sample's.
    """

    level: NDArray[np.intp]
    sweep: Values
    design: Values  # (case, name)
    sweep_power: int = 0
    intensity_power: int = 0

    def take(self, rows: np.ndarray) -> "Cases":
        return self._replace(level=self.level[rows], sweep=self.sweep[rows], design=self.design[rows])


class Probabilities(NamedTuple):
    """For each case."""

    probability: Values
    error: Values  # in the reliability index. Infinite if it is not known
    on_model: NDArray[np.bool_]
    unsolved: NDArray[np.bool_]  # runs of the model that failed add to the probability


@dataclass(frozen=True)
class CapacityDistribution:
    """The scatter of the capacity.

    Attributes
    ----------
    shape, model
        None if they cannot be built from what was stored.
    errors
        (level, interval): the surrogate's measured error in the reliability index, below the first point of its grid,
        between each two, and above the last.
    gaps
        (level, interval): whether a load above the capacity was seen to fall short of the level. The surrogate knows
        only the capacity.
    meets_impossible
        Whether the far tails hold impossible members. They count as failed, which the surrogate does not know either.
    """

    surrogate: CurveSurrogate
    scatter: Scatter
    shape: Shape | None
    model: ModelCapacity | None
    errors: Values
    gaps: NDArray[np.bool_]
    meets_impossible: bool

    @property
    def dimensions(self) -> int:
        return len(self.scatter.inputs)

    @property
    def shape_scatters(self) -> bool:
        return self.shape is not None and not self.shape.keys.keys().isdisjoint(self.scatter.names)

    def stated(self, level: np.ndarray, sweep: np.ndarray) -> Cases:
        """Cases at the stated design, from arrays that broadcast."""
        level, sweep = (array.ravel() for array in np.broadcast_arrays(level, sweep))
        return Cases(level, sweep, np.tile(self.scatter.nominal, (len(level), 1)))

    def interval(self, cases: Cases) -> tuple[np.ndarray, np.ndarray]:
        """The index of each case in `errors` and `gaps`. The ends of the grid, even rounded, lie within it."""
        edges = self.surrogate.grid.copy()
        edges[[0, -1]] *= (0.9999, 1.0001)
        return cases.level, np.searchsorted(edges, cases.sweep)

    def error(self, cases: Cases) -> Values:
        """The surrogate's error in the reliability index. Infinite where it was not measured."""
        return np.where(self.scatter.beyond(cases.design).any(axis=1), np.inf, self.errors[self.interval(cases)])

    def probabilities(self, cases: Cases, intensity: Values) -> Probabilities:
        """The probability that a load of this `intensity` reaches the level, for each case."""
        error, has_model = self.error(cases), self.model is not None
        probability, spread = np.zeros((2, len(error)))
        unsolved = np.zeros(len(error), dtype=bool)

        def answer(rows: np.ndarray, by_model: bool) -> None:
            if rows.size:
                found = self.estimate(cases.take(rows), intensity[rows], by_model)
                probability[rows], spread[rows], unsolved[rows] = found

        on_model = ((error > TRUSTED_ERROR) | self.gaps[self.interval(cases)]) & has_model
        answer(np.flatnonzero(~on_model), by_model=False)
        unmeasured = (probability < ndtr(-DEEPEST)) & (probability >= ndtr(-BOUND_FROM))
        on_model |= unmeasured & has_model
        answer(np.flatnonzero(on_model), by_model=True)
        error = 2 * np.maximum(spread, TARGET_ERROR) + np.select([on_model, unmeasured], [0.0, np.inf], error)
        return Probabilities(probability, error, on_model, unsolved)

    def estimate(self, cases: Cases, intensity: Values, by_model: bool) -> tuple[Values, Values, NDArray[np.bool_]]:
        """The probabilities, their standard errors in the reliability index, and whether failed runs add to them."""
        f, nearest_failed = self.log_capacity(cases, by_model), np.full(len(intensity), np.inf)

        def margin(rows: np.ndarray, z: Values) -> Values:
            logs = f(rows, z)
            failed = logs < -_LOG_RANGE
            np.minimum.at(nearest_failed, rows[failed], np.linalg.norm(z[failed], axis=1))
            return np.clip(logs - np.log(intensity)[rows], -_WIDEST_MARGIN, _WIDEST_MARGIN)

        def shortfall(rows: np.ndarray, z: Values) -> Values:
            return self.shortfall(cases.take(rows), z, intensity[rows])

        # Where gaps were seen, or never looked for, only the run under the load itself says that it reaches the level.
        suspect = by_model and (self.gaps[self.interval(cases)] | np.isinf(self.error(cases))).any()
        direct = suspect and self.model and self.model.peak_can_fall(cases.sweep)
        found = line_sampling(margin, len(intensity), self.dimensions, shortfall if direct else None)
        return found.probability, found.error, nearest_failed < np.clip(found.beta + 1, 1, DEEPEST)

    def quantiles(self, cases: Cases, scores: Values, *, on_model: bool = True, near: float = 0.15) -> Values:
        """The quantiles at standard `scores`, with their lower and upper 95 % limits, as (3, case). NaN if not found.

        With `on_model` false the surrogate gives all of them, whatever its error.
        """
        error = np.where(np.abs(scores) > DEEPEST, np.inf, self.error(cases))
        by_model = (error > TRUSTED_ERROR) & (self.model is not None) & on_model
        logs = np.empty((3, len(scores)))
        for model in np.unique(by_model):
            rows = np.flatnonzero(by_model == model)
            f = self.log_capacity(cases.take(rows), model)
            tail = tail_quantiles(f, scores[rows], self.dimensions, near)
            logs[:, rows] = tail.with_limits(0.0 if model else np.minimum(error[rows], 1.0), noise=_SOLVER_ERROR)
        return np.select([logs < 10 - _LOG_RANGE, logs > _LOG_RANGE - 10], [0.0, np.inf], np.exp(logs))

    def log_capacity(self, cases: Cases, by_model: bool) -> Callable[[np.ndarray, Values], Values]:
        """``f(rows, z)``: the logarithm of the capacity of the numbered cases, at normal scores. It is finite."""

        def f(rows: np.ndarray, z: Values) -> Values:
            capacity = np.empty(len(rows))
            for own, level, values, sweep, scale in self._by_level(cases.take(rows), z):
                if by_model and self.model:
                    capacity[own] = self.model(values, sweep, level) / scale
                else:
                    capacity[own] = self._predicted(values, sweep, level) / scale
            with np.errstate(divide="ignore"):
                logs = np.log(capacity).clip(-_LOG_RANGE, _LOG_RANGE)
            logs[np.isnan(logs)] = -_LOG_RANGE - 1  # a failed run is a member of no capacity
            return logs

        return f

    def shortfall(self, cases: Cases, z: Values, intensity: Values) -> Values:
        """`Solution.peak_shortfall` of one member of each case, from the model. A failed run reaches the level."""
        found = np.zeros(len(z))
        if self.model:
            for own, level, values, sweep, scale in self._by_level(cases, z):
                found[own] = self.model.shortfall(values, sweep, intensity[own] * scale, level)
        return np.nan_to_num(found)

    def _by_level(self, cases: Cases, z: Values) -> Iterator[tuple[np.ndarray, str, dict[str, Values], Values, Any]]:
        """The rows of each level, with their inputs, their own sweep, and the factor to their own intensity."""
        every = self.scatter.values(z, cases.design)
        for level in np.flatnonzero(np.bincount(cases.level)):
            own = np.flatnonzero(cases.level == level)
            values, ratio = {name: column[own] for name, column in every.items()}, 1.0
            if self.shape and self.shape_scatters and (cases.sweep_power or cases.intensity_power):
                ratio = self.shape({}).fullness / self.shape.fullness(values)
            sweep = cases.sweep[own] * ratio**cases.sweep_power
            yield own, self.surrogate.levels[level], values, sweep, ratio**cases.intensity_power

    def _predicted(self, values: dict[str, Values], sweep: Values, level: str) -> Values:
        known = self.surrogate.admitted({name: values[name] for name in self.surrogate.names})
        at = sweep[:1] if (sweep == sweep[0]).all() else sweep  # one abscissa is quicker
        predicted = self._surrogates[level].predict_paired(known, at)[:, 0]
        return predicted * self.model.possible(values) if self.meets_impossible and self.model else predicted

    @cached_property
    def _surrogates(self) -> dict[str, CurveSurrogate]:
        return {level: self.surrogate.only(level) for level in self.surrogate.levels}
