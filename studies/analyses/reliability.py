"""The probability that the uncertain load takes the uncertain member to each damage level."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ...models.errors import IsodamageWarning
from ...models.labels import labels
from ...models.loads.load import Load
from ...models.parameters import Values
from ...sampling.distributions.joint import Inputs
from ...sampling.reliability.methods import failure_probability
from ..context import Effort
from ..problem.problem import Problem
from ..running.own_warnings import gathered

if TYPE_CHECKING:
    from ..study import Study

_SEARCH_ERROR = 1e-3  # of a capacity


@dataclass(frozen=True)
class Margin:
    """The limit state of one level: the logarithm of capacity over load, each sample at its own duration and shape.

    Where a load above the capacity can fall short of the level, the run under that very load decides.
    """

    problem: Problem
    level: str
    fixed: Mapping[str, float] = field(default_factory=dict)

    def __call__(self, **values: Any) -> Values:
        values = {**self.fixed, **values}
        load = self.problem.load(values)
        return np.broadcast_to(self.margin(values, load), max(map(np.size, values.values()), default=1))

    @np.errstate(divide="ignore")
    def margin(self, values: Mapping[str, Any], load: Load) -> Values:
        member = self.problem.member(values)
        margin = np.log(member.capacities(load.sweep[:, None], load, [self.level])[:, 0, 0] / load.intensity)
        if not member.peak_can_fall(load):
            return margin
        shortfall = member.peak_shortfall(load, self.level)
        return np.where((np.sign(margin) == -np.sign(shortfall)) & (np.abs(margin) > _SEARCH_ERROR), shortfall, margin)


def estimate(g: Margin, inputs: Inputs, method: str, effort: Effort, **options: Any) -> tuple[xr.Dataset, bool]:
    """One failure probability, and whether its `note` is a warning."""
    estimator: Any = partial(failure_probability, method=method)  # pyright: ignore[reportArgumentType]
    if method == "active":
        from ...surrogates.active.ak_mcs import active_failure_probability as estimator
    with gathered() as notes:
        found = estimator(g, inputs, **options, **effort.on_dask)
    return found, bool(notes)


def reliability(study: Study, levels: list[str], effort: Effort) -> xr.Dataset:
    """`probability`, `beta`, `cov` and `calls` by level, on the model itself."""
    settings, found = study.settings.reliability, []
    for i, level in enumerate(levels):
        effort.report("Failure probabilities", i, len(levels))
        options = {"seed": (study.settings.seed, 20, i), "target_cov": settings.target_cov}
        one, doubtful = estimate(Margin(study.problem, level), study.inputs, settings.method, effort, **options)
        curved = one.get("probability_second_order", one["probability"]).item() / max(one["probability"].item(), 1e-300)
        if doubtful or (one.attrs["method"] == "form" and one.attrs["note"] and not 2 / 3 < curved < 3 / 2):
            warnings.warn(f"Failure probability of level {level}: {one.attrs['note']}", IsodamageWarning, stacklevel=2)
        said = {name: ((), np.array(one.attrs[name], dtype=object), labels("", name)) for name in ("method", "note")}
        found.append(one.assign(said).drop_attrs(deep=False).assign_attrs({}))
    level = xr.DataArray(np.array(levels, dtype=object), dims="level", name="level", attrs=labels("", "damage level"))
    # Only some methods find a design point, so the others get NaN for it.
    result = xr.concat(found, level, data_vars="all", coords="minimal", compat="override", join="outer")
    for name, variable in result.variables.items():
        variable.attrs = next((one[name].attrs for one in found if name in one.variables), variable.attrs)
    return result.assign_attrs(method=", ".join(dict.fromkeys(one["method"].item() for one in found)))
