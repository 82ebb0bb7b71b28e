"""The surrogate of a study's capacity, and its accuracy in lookups."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline

from ...models.calculations.iso_damage import default_sweep
from ...models.errors import IsodamageWarning
from ...models.labels import labels
from ...models.parameters import Values
from ...sampling.reliability.limit_state import generator
from ...surrogates.curves.surrogate import CurveSurrogate
from ...surrogates.curves.training import fit_curves
from ..context import Effort
from ..problem.problem import Problem
from ..running.identity import digest
from ..units.display import percent
from .accuracy import measured
from .distribution import CapacityDistribution
from .function import Capacity
from .model import ModelCapacity
from .scatter import Scatter
from .stored import TABLE

if TYPE_CHECKING:
    from ..study import Study

_BETWEEN = 0.002  # the error allowed between grid points
_JUMP = 0.02  # an error that refinement leaves as large as this is a jump
_REFINEMENTS = 3
_RUNS_AN_INPUT = 20
_RIPPLING = 20.0  # natural periods: the ripples of a longer pulse are too close for any grid


@dataclass(frozen=True)
class Fitted:
    """A surrogate as a function of the uncertain inputs, with each fixed design input at its stated value."""

    surrogate: CurveSurrogate
    fixed: dict[str, float]
    sweep: Values
    jumps: bool
    """Whether the curve of the mean member jumps."""

    def __call__(self, **values: Any) -> Values:
        return self.surrogate.predict(self.surrogate.admitted(self.fixed | values), self.sweep)


def fit(study: Study, sweep: Values, effort: Effort) -> Fitted:
    problem = study.problem
    grid, jumps = _grid(study, sweep)
    capacity = Capacity(problem, grid)
    designed = {
        name: variable for name, variable in study.variables.items() if variable.design and name in problem.member_means
    }
    ranges = {}
    for name, v in designed.items():
        low, high = np.multiply(v.design or (), v.mean / v.nominal if v.distribution else 1.0)
        ranges[name] = (min(low, v.mean), max(high, v.mean))
    surrogate = fit_curves(
        lambda values: capacity.on_dask(values, effort),
        study.capacity_inputs,
        grid=grid,
        levels=list(problem.member().limits()),
        ranges=ranges,
        tails=problem.member().tails(problem.load()),
        seed=study.settings.seed,
        progress=effort.report,
        give_up=isinstance(problem.model, type),  # a built-in model stands in for a poor surrogate
        **_runs(len({*study.capacity_inputs.names, *ranges}), jumps, _has_ripples(problem)),
    )
    return Fitted(surrogate, {name: v.mean for name, v in designed.items() if not v.distribution}, sweep, jumps)


def _has_ripples(problem: Problem) -> bool:
    """Whether a built-in member is followed through its vibration. Long runs are then costly, and ripple."""
    profile, member = problem.load().profile(), problem.member()
    followed = profile.falling_from.any() or profile.has_suction.any() or np.any(member.weaker_in_rebound)
    return bool(isinstance(problem.model, type) and member.mechanics and followed)


def _runs(inputs: int, jumps: bool, ripples: bool) -> dict[str, Any]:
    """No number of runs makes a smooth fit to a jump or to ripples. The model itself answers there instead."""
    if not ripples:
        return {"most_runs": 256} if jumps else {}
    runs = min(max(1 << (_RUNS_AN_INPUT * inputs).bit_length(), 64), 256)
    return {"runs": runs, "most_runs": 256, "check_runs": 64}


def _grid(study: Study, sweep: Values) -> tuple[Values, bool]:
    """The default sweep and the study's own, with more points where a spline misses the mean member's curve.

    Also whether that curve jumps. More points are of no use there, so those intervals are left as they were.
    """
    member, load = study.problem.member(), study.problem.load()

    def log_capacity(points: Values) -> Values:
        with np.errstate(divide="ignore"):
            return np.log(member.capacities(np.exp(points)[None], load)[0])

    base = np.log(default_sweep(member, load))
    for point in np.log(sweep):  # points too close together would turn solver noise into slope
        base = base if np.abs(base - point).min() < 0.05 else np.sort(np.append(base, point))
    grid, error = base, np.zeros(len(base) - 1)
    longest = np.log(_RIPPLING * np.max(member.period)) if _has_ripples(study.problem) else np.inf
    for refinements_left in range(_REFINEMENTS, -1, -1):
        middle = (grid[1:] + grid[:-1]) / 2
        curves, between = log_capacity(grid), log_capacity(middle)
        if not np.isfinite([*curves.flat, *between.flat]).all():
            return np.exp(grid), False
        error = np.abs(CubicSpline(grid, curves, axis=1)(middle) - between).max(axis=0)
        missed = (error > _BETWEEN) & (np.diff(grid) > 0.05) & (middle < longest)
        if not missed.any() or not refinements_left:
            break
        grid = np.sort(np.append(grid, middle[missed]))

    at_jumps = ((grid[1:] + grid[:-1]) / 2)[error > _JUMP]
    if at_jumps.size:
        _warn_of_jumps(study, np.exp(at_jumps), float(np.expm1(error.max())))
    useless = np.isin(np.searchsorted(base, grid), np.searchsorted(base, at_jumps)) & ~np.isin(grid, base)
    return np.exp(grid[~useless]), bool(at_jumps.size)


def _warn_of_jumps(study: Study, points: Values, size: float) -> None:
    axis = study.problem.diagram.sweep
    where = " to ".join(dict.fromkeys(study.display.text(point, axis.unit, 2) for point in points[[0, -1]]))
    warnings.warn(
        f"The capacity jumps along the curve, at a {axis.long_name} of {where}: a smooth line misses it by "
        f"{percent(size, 2)} or more. The bands hold at their own points only, so do not interpolate there.",
        IsodamageWarning,
        stacklevel=2,
    )


def distribution(study: Study, fitted: Fitted, effort: Effort) -> CapacityDistribution:
    """The distribution of the capacity, with the surrogate measured against the model."""
    problem, surrogate = study.problem, fitted.surrogate
    variables = {name: study.variables[name] for name in surrogate.names}
    nominal = np.array([variable.nominal for variable in variables.values()])
    ranges = [(v.design if name in problem.member_means else None) or (v.nominal,) for name, v in variables.items()]
    lower = np.minimum([min(ends) for ends in ranges], nominal)
    upper = np.maximum([max(ends) for ends in ranges], nominal)
    truncated = [name for name, variable in variables.items() if variable.truncated]
    scatter = Scatter(study.capacity_inputs, surrogate.names, nominal, lower, upper, truncated)
    model = ModelCapacity.beside(surrogate.grid, problem.member, problem.shape, **effort.on_dask)
    unmeasured = CapacityDistribution(
        surrogate, scatter, problem.shape, model, np.empty(0), np.empty(0, dtype=bool), False
    )

    def measure() -> xr.Dataset:
        asymptotic = problem.member().tails(problem.load()) is not None
        found = measured(unmeasured, asymptotic, generator(study.settings.seed, 11))
        return xr.Dataset(
            {
                "errors": (("level", "interval"), found.errors),
                "gaps": (("level", "interval"), found.gaps),
                "impossible": found.meets_impossible,
            }
        )

    effort.report("Checking lookups against the model")
    found = effort.checkpoint(digest(["lookups", surrogate.grid, lower, upper]), measure)
    if found["gaps"].any():
        warnings.warn(
            f"A greater {problem.diagram.intensity.long_name} can leave a smaller peak here. The bands and the "
            "fragility count a member from the least load that takes it to the level. A probability from the model "
            "counts it only if that very load does, and can be lower: a weaker load may then do more damage.",
            IsodamageWarning,
            stacklevel=2,
        )
    return replace(
        unmeasured, errors=found["errors"].values, gaps=found["gaps"].values, meets_impossible=bool(found["impossible"])
    )


def to_dataset(study: Study, capacity: CapacityDistribution) -> xr.Dataset:
    """The surrogate with its errors, and the tables that the model needs to stand in for it."""
    diagram, scatter, own = study.problem.diagram, capacity.scatter, "that of each input"
    stored = capacity.surrogate.to_dataset(diagram.sweep.name, diagram.sweep.unit, value_units=diagram.intensity.unit)
    meaning = "error in the reliability index below the grid, between each two of its points, and above it"
    tables = {
        TABLE + key: ((f"row_of_{key}", "column"), table, labels("SI", f"the load's {key}"))
        for key, table in study.problem.load_means.items()
        if np.ndim(table) == 2
    }
    return stored.assign(tables).assign(
        lookup_error=(("level", "interval"), capacity.errors, labels("", meaning)),
        lookup_gap=(("level", "interval"), capacity.gaps, labels("", "a load above the capacity can fall short")),
        nominal=("input", scatter.nominal, labels(own, "stated mean")),
        design_lower=("input", scatter.lower, labels(own, "lower end of the design range")),
        design_upper=("input", scatter.upper, labels(own, "upper end of the design range")),
    )
