"""The member's capacity as a vectorised function of the study's inputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ...models.parameters import Values
from ...sampling.execution.chunks import Function, run_chunk
from ...sampling.execution.scheduling import chunk_size, map_chunks
from ...sampling.execution.status import Status
from ..context import RunContext, digest
from ..problem.problem import Problem


@dataclass(frozen=True)
class Capacity:
    """The capacity over a fixed sweep, for the shape that the inputs give the load."""

    problem: Problem
    sweep: Values

    def __call__(self, **values: Any) -> xr.DataArray:
        return self.problem.member(values).capacity(self.sweep, self.problem.shape(values))

    def with_status(self, **values: Any) -> xr.Dataset:
        capacity = self(**values).drop_attrs(deep=False).assign_attrs(self._attrs)
        status = np.where(capacity["valid"], Status.OK, Status.OUTSIDE_VALIDITY)
        return xr.Dataset({"capacity": capacity, "status": ("sample", status)})

    @property
    def _attrs(self) -> dict[str, str]:
        axis = self.problem.diagram.intensity
        return {"units": axis.unit, "long_name": f"smallest {axis.long_name} that reaches the level"}

    def on_dask(self, values: Mapping[str, Values], context: RunContext) -> Values:
        """The capacities (sample, level, point) at given inputs. NaN where a run fails."""

        def compute() -> xr.Dataset:
            runs = in_chunks(self, values, (len(self.problem.levels), len(self.sweep)), context)
            return xr.Dataset({"capacity": (("sample", "level", "point"), runs)})

        return context.checkpoint(digest([self.sweep, values]), compute)["capacity"].values


def in_chunks(f: Function, values: Mapping[str, Values], shape: tuple[int, ...], context: RunContext) -> Values:
    """Run `f` on dask. It gives each sample an array of this `shape`, and a sample that fails gets NaN."""
    size = max(map(len, values.values()), default=1)
    step = chunk_size(size)
    chunks = [{name: column[i : i + step] for name, column in values.items()} for i in range(0, size, step)]
    return np.concatenate(list(map_chunks(partial(_chunk, f, shape), chunks, **context.on_dask)))


def _chunk(f: Function, shape: tuple[int, ...], values: Mapping[str, Values]) -> Values:
    size = max(map(len, values.values()), default=1)
    outputs = run_chunk(f, values, size).outputs
    return np.full((size, *shape), np.nan) if outputs is None else next(iter(outputs.values())).values
