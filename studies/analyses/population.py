"""The capacities that bands and fragility curves are read from: the model runs, or many more from the surrogate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ...models.declaration import Values
from ...sampling.designs import Design
from .surrogate import Fitted

if TYPE_CHECKING:
    from ..study import Study

_SURROGATE_SAMPLES = 1 << 15
_VALUES_IN_MEMORY = 1 << 23


@dataclass(frozen=True)
class Population:
    """Capacities (sample, level, point), in which a failed run is a member of no capacity."""

    capacity: Any
    sweep: Values
    widening: Values
    """For each level, the factor by which the surrogate's error widens a 95 % limit."""

    @classmethod
    def of(cls, study: Study, samples: xr.Dataset, fitted: Fitted, failed_share: float, sweep: Values) -> Population:
        """At `sweep` if the study uses the surrogate. The model runs keep their own."""
        if study.settings.bands.using == "model":
            return cls(samples["capacity"], fitted.sweep, np.ones(samples.sizes["level"]))
        inputs = study.member_inputs
        design = Design("sobol", _SURROGATE_SAMPLES, len(inputs), (study.settings.seed, 12))
        capacity = np.empty((_SURROGATE_SAMPLES, samples.sizes["level"], len(sweep)))
        capacity[:] = fitted.surrogate.predict(fitted.fixed | inputs.from_unit(design.points()), sweep)
        capacity[: int(np.ceil(failed_share * len(capacity)))] = (
            0.0  # the first points of the sequence are a fair sample
        )
        return cls(capacity, sweep, np.exp(1.96 * fitted.surrogate.validation.rms_error))

    def columns(self) -> Iterator[Values]:
        """(sample, level) at each point in turn. Stored runs are read a few points at a time, to bound memory."""
        count, levels, points = self.capacity.shape
        width = max(1, _VALUES_IN_MEMORY // (count * levels))
        for start in range(0, points, width):
            block = np.fmax(np.asarray(self.capacity[:, :, start : start + width]), 0.0)
            yield from np.moveaxis(block, 2, 0)
