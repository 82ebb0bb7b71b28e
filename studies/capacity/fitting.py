"""The surrogate of a study's capacity, and its accuracy in lookups."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline

from ...models.cautions import Caution
from ...models.labels import labels
from ...models.loads.load import Axis, Load
from ...models.parameters import Values
from ...sampling.designs import generator
from ...surrogates.curves.surrogate import CurveSurrogate
from ...surrogates.curves.training import fit_curves
from ..context import LOOKUP_STREAM, RunContext, digest
from ..problem.problem import Problem
from ..units.display import Display, percent
from .accuracy import measured
from .distribution import CapacityDistribution
from .function import Capacity
from .model import ModelCapacity
from .scatter import Scatter
from .stored import TABLE

_BETWEEN = 0.002  # the error allowed between grid points
_JUMP = 0.02  # an error that refinement leaves as large as this is a jump
_REFINEMENTS = 3
_RUNS_PER_INPUT = 20
_RIPPLING = 20.0  # natural periods: the ripples of a longer pulse are too close for any grid


@dataclass(frozen=True)
class Fitted:
    """A surrogate as a function of the uncertain inputs, with each fixed design input at its stated value."""

    surrogate: CurveSurrogate
    fixed: dict[str, float]
    sweep: Values
    jumps: list[Caution]
    """Where the curve of the mean member jumps, if it does."""

    def __call__(self, **values: Any) -> Values:
        return self.surrogate.predict(self.surrogate.admitted(self.fixed | values), self.sweep)

    def at_loads(self, values: Mapping[str, Any], load: Load) -> Values:
        """The capacities (sample, level), each at the sweep of its own load."""
        known = self.fixed | dict(values)
        return self.surrogate.predict_paired(
            self.surrogate.admitted({n: known[n] for n in self.surrogate.names}), load.sweep
        )


def fit(problem: Problem, sweep: Values, context: RunContext) -> Fitted:
    grid, jumps = _grid(problem, sweep, context.display)
    capacity = Capacity(problem, grid)
    designed = {
        name: variable
        for name, variable in problem.variables.items()
        if variable.design and name in problem.member_means
    }
    ranges = {}
    for name, v in designed.items():
        low, high = np.multiply(v.design or (), v.mean / v.nominal if v.distribution else 1.0)
        ranges[name] = (min(low, v.mean), max(high, v.mean))
    surrogate = fit_curves(
        lambda values: capacity.on_dask(values, context),
        problem.capacity_inputs,
        grid=grid,
        levels=problem.levels,
        ranges=ranges,
        tails=problem.tails,
        seed=context.seed,
        progress=context.report,
        give_up=not problem.own_model,  # a built-in model stands in for a poor surrogate
        **_runs(len({*problem.capacity_inputs.names, *ranges}), bool(jumps), _has_ripples(problem)),
    )
    return Fitted(surrogate, {name: v.mean for name, v in designed.items() if not v.distribution}, sweep, jumps)


def _has_ripples(problem: Problem) -> bool:
    return not problem.own_model and problem.solution().dynamics.has_ripples(problem.load())


def _runs(inputs: int, jumps: bool, ripples: bool) -> dict[str, Any]:
    """No number of runs makes a smooth fit to a jump or to ripples. The model itself answers there instead."""
    if not ripples:
        return {"max_runs": 256} if jumps else {}
    runs = min(max(1 << (_RUNS_PER_INPUT * inputs).bit_length(), 64), 256)
    return {"runs": runs, "max_runs": 256, "check_runs": 64}


def _grid(problem: Problem, sweep: Values, display: Display) -> tuple[Values, list[Caution]]:
    """The default sweep and the study's own, with more points where a spline misses the mean member's curve.

    Also where that curve jumps. More points are of no use there, so those intervals are left as they were.
    """
    member, load = problem.member(), problem.load()

    def log_capacity(points: Values) -> Values:
        with np.errstate(divide="ignore"):
            return np.log(member.capacities(np.exp(points)[None], load)[0])

    base = np.log(problem.default_sweep)
    for point in np.log(sweep):  # points too close together would turn solver noise into slope
        base = base if np.abs(base - point).min() < 0.05 else np.sort(np.append(base, point))
    grid, error = base, np.zeros(len(base) - 1)
    longest = np.log(_RIPPLING * np.max(member.period)) if _has_ripples(problem) else np.inf
    for refinements_left in range(_REFINEMENTS, -1, -1):
        middle = (grid[1:] + grid[:-1]) / 2
        curves, between = log_capacity(grid), log_capacity(middle)
        if not np.isfinite([*curves.flat, *between.flat]).all():
            return np.exp(grid), []
        error = np.abs(CubicSpline(grid, curves, axis=1)(middle) - between).max(axis=0)
        missed = (error > _BETWEEN) & (np.diff(grid) > 0.05) & (middle < longest)
        if not missed.any() or not refinements_left:
            break
        grid = np.sort(np.append(grid, middle[missed]))

    at_jumps = ((grid[1:] + grid[:-1]) / 2)[error > _JUMP]
    jumps = [_jumps(problem.diagram.sweep, np.exp(at_jumps), np.expm1(error.max()), display)] if at_jumps.size else []
    useless = np.isin(np.searchsorted(base, grid), np.searchsorted(base, at_jumps)) & ~np.isin(grid, base)
    return np.exp(grid[~useless]), jumps


def _jumps(axis: Axis, points: Values, size: float, display: Display) -> Caution:
    where = " to ".join(dict.fromkeys(display.text(point, axis.unit, 2) for point in points[[0, -1]]))
    text = (
        f"The capacity jumps along the curve, at a {axis.long_name} of {where}: a smooth line misses it by "
        f"{percent(size, 2)} or more. The bands hold at their own points only, so do not interpolate there."
    )
    return Caution("capacity_jumps", text, "capacity")


def distribution(problem: Problem, fitted: Fitted, context: RunContext) -> CapacityDistribution:
    """The distribution of the capacity, with the surrogate measured against the model."""
    surrogate = fitted.surrogate
    variables = {name: problem.variables[name] for name in surrogate.names}
    nominal = np.array([variable.nominal for variable in variables.values()])
    ranges = [(v.design if name in problem.member_means else None) or (v.nominal,) for name, v in variables.items()]
    lower = np.minimum([min(ends) for ends in ranges], nominal)
    upper = np.maximum([max(ends) for ends in ranges], nominal)
    truncated = [name for name, variable in variables.items() if variable.truncated]
    scatter = Scatter(problem.capacity_inputs, surrogate.names, nominal, lower, upper, truncated)
    model = ModelCapacity.beside(surrogate.grid, problem.member, problem.shape, **context.on_dask)
    unmeasured = CapacityDistribution(
        surrogate, scatter, problem.shape, model, np.empty(0), np.empty(0, dtype=bool), False
    )

    def measure() -> xr.Dataset:
        found = measured(unmeasured, problem.tails is not None, generator(context.seed, LOOKUP_STREAM))
        dims = ("level", "interval")
        return xr.Dataset(
            {"errors": (dims, found.errors), "gaps": (dims, found.gaps), "impossible": found.meets_impossible}
        )

    context.report("Checking lookups against the model")
    found = context.checkpoint(digest(["lookups", surrogate.grid, lower, upper]), measure)
    return replace(
        unmeasured, errors=found["errors"].values, gaps=found["gaps"].values, meets_impossible=bool(found["impossible"])
    )


def capacity_cautions(problem: Problem, fitted: Fitted, capacity: CapacityDistribution) -> list[Caution]:
    gaps = (
        f"A greater {problem.diagram.intensity.long_name} can leave a smaller peak here. The bands and the fragility "
        "count a member from the least load that takes it to the level. A probability from the model counts it only if "
        "that very load does, and can be lower: a weaker load may then do more damage."
    )
    cautions = fitted.jumps + fitted.surrogate.cautions
    return [*cautions, Caution("peak_can_fall", gaps, "capacity")] if capacity.gaps.any() else cautions


def to_dataset(problem: Problem, capacity: CapacityDistribution) -> xr.Dataset:
    """The surrogate with its errors, and the tables that the model needs to stand in for it."""
    diagram, scatter, own = problem.diagram, capacity.scatter, "that of each input"
    stored = capacity.surrogate.to_dataset(diagram.sweep.name, diagram.sweep.unit, value_units=diagram.intensity.unit)
    meaning = "error in the reliability index below the grid, between each two of its points, and above it"
    tables = {
        TABLE + key: ((f"row_of_{key}", "column"), table, labels("SI", f"the load's {key}"))
        for key, table in problem.load_means.items()
        if np.ndim(table) == 2
    }
    return stored.assign(tables).assign(
        lookup_error=(("level", "interval"), capacity.errors, labels("", meaning)),
        lookup_gap=(("level", "interval"), capacity.gaps, labels("", "a load above the capacity can fall short")),
        nominal=("input", scatter.nominal, labels(own, "stated mean")),
        design_lower=("input", scatter.lower, labels(own, "lower end of the design range")),
        design_upper=("input", scatter.upper, labels(own, "upper end of the design range")),
    )
