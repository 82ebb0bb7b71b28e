"""The model's own capacity, each sample at its own point of the sweep."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from ...models.base.member import Member
from ...models.dynamics.solution import Solution
from ...models.parameters import Values
from ..problem.shape import Shape, where_possible

_CHUNK = 2048
_PAST_THE_GRID = 10.0
_SWEEP, _INTENSITY = "the sweep", "the intensity"  # these travel with the inputs, under names that none can have


@dataclass(frozen=True)
class ModelCapacity:
    """Runs the model.

    Attributes
    ----------
    member
        Builds the members at given inputs.
    longest
        Beyond this point of the sweep a run would take too long, and the curve follows its asymptote.
    where
        The arguments of `map_chunks` that say where to run.
    """

    member: Callable[[Mapping[str, Any]], Member]
    shape: Shape
    longest: float
    where: Mapping[str, Any]

    @classmethod
    def beside(cls, grid: Values, member: Callable[..., Member], shape: Shape, **where: Any) -> Self:
        """The model that stands in for a surrogate on this grid."""
        return cls(member, shape, _PAST_THE_GRID * grid[-1], where)

    def __call__(self, values: Mapping[str, Values], sweep: Values, level: str) -> Values:
        """The capacity of each sample. NaN where its inputs are impossible or its run fails."""
        run, scale = self._within_reach(sweep)
        f = partial(_capacity, self.member, self.shape, level)
        return on_dask(f, {**values, _SWEEP: run}, len(run), self.where) * scale

    def shortfall(self, values: Mapping[str, Values], sweep: Values, intensity: Values, level: str) -> Values:
        """`Solution.peak_shortfall` of each sample under its own load, or NaN."""
        run, scale = self._within_reach(sweep)
        columns = {**values, _SWEEP: run, _INTENSITY: intensity / scale}
        return on_dask(partial(_shortfall, self.member, self.shape, level), columns, len(run), self.where)

    def possible(self, values: Mapping[str, Values]) -> Values:
        """1 for each sample, or NaN if no member or no load has these inputs. Nothing is run."""
        return where_possible(lambda some: np.ones(max(self.member(some).size, self.shape(some).size)), values)

    def peak_can_fall(self, sweep: Values) -> bool:
        return Solution(self.member({})).dynamics.peak_can_fall(self.shape({}).at(1.0, sweep))

    def _within_reach(self, sweep: Values) -> tuple[Values, Any]:
        """The points to run in place of these, and the factor from their capacities to the ones wanted."""
        if sweep.max() <= self.longest or not (tails := Solution(self.member({})).dynamics.tails(self.shape({}))):
            return sweep, 1.0
        run = np.minimum(sweep, self.longest)
        return run, (sweep / run) ** tails[1]


def on_dask(f: Callable[..., Values], columns: Mapping[str, Values], size: int, where: Mapping[str, Any]) -> Values:
    """``f(columns)`` for so many samples, one number each, or NaN where a run fails. `where` is for `map_chunks`."""
    from ...sampling.execution.scheduling import map_chunks  # only a lookup that runs the model waits for dask

    starts, run = range(0, size, _CHUNK), partial(_run, f)
    chunks = [
        ({name: column[i : i + _CHUNK] for name, column in columns.items()}, min(_CHUNK, size - i)) for i in starts
    ]
    return np.concatenate([run(chunks[0])] if len(chunks) == 1 else list(map_chunks(run, chunks, **where)))


def _capacity(member: Callable[..., Member], shape: Shape, level: str, values: Mapping[str, Values]) -> Values:
    return member(values).capacities(values[_SWEEP][:, None], shape(values), [level])[:, 0, 0]


def _shortfall(member: Callable[..., Member], shape: Shape, level: str, values: Mapping[str, Values]) -> Values:
    return Solution(member(values)).peak_shortfall(shape(values).at(values[_INTENSITY], values[_SWEEP]), level)


def _run(f: Callable[..., Values], chunk: tuple[Mapping[str, Values], int]) -> Values:
    from ...sampling.execution.chunks import run_scalar

    return run_scalar(lambda **values: f(values), *chunk)[0]
