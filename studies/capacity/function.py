"""The member's capacity as a vectorised function of the study's inputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...models.parameters import Values
from ...sampling.execution.chunks import run_chunk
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
        size = max(map(len, values.values()), default=1)
        step = chunk_size(size)
        chunks = [{name: column[i : i + step] for name, column in values.items()} for i in range(0, size, step)]

        def compute() -> xr.Dataset:
            runs = np.concatenate(list(map_chunks(self._chunk, chunks, **context.on_dask)))
            return xr.Dataset({"capacity": (("sample", "level", "point"), runs)})

        return context.checkpoint(digest([self.sweep, values]), compute)["capacity"].values

    def _chunk(self, values: Mapping[str, Values]) -> Values:
        size = max(map(len, values.values()), default=1)
        outputs = run_chunk(self, values, size).outputs
        if outputs is None:
            return np.full((size, len(self.problem.levels), len(self.sweep)), np.nan)
        return outputs["capacity"].values
