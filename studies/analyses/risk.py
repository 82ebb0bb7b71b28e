"""Annual risk: how often the loads of a hazard take the member to each level, on the model itself."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import ndtr, stdtrit

from ...models.calculations.left_out_suction import suction_caution, suction_governs
from ...models.cautions import Caution, caution_attrs, cautions_of
from ...models.definition.member_definition import checks_of_shape, checks_of_size
from ...models.labels import labels, level_coordinate
from ...models.parameters import Values
from ...sampling.designs import Seed
from ...sampling.distributions.joint import Inputs
from ...sampling.reliability.scenarios import REPLICATES, RESOLUTION, scenario_rate
from ..capacity.model import on_dask
from ..context import RISK_STREAM, RunContext
from ..problem.hazard import Hazard
from ..problem.problem import Problem
from ..units.display import number, percent
from .reliability import Margin

PER_YEAR = "1/yr"
FINE_COV = 0.002
_USUAL_COV = 0.05
_SOLVER_ERROR = 0.002  # of a rate: a capacity is good to about 0.01 %, and a tail magnifies that
_NOTABLE = 0.01  # of the rate
_MEANINGS = {
    "annual_probability": "probability of reaching the level in a year",
    "annual_probability_lower": "its lower 95 % limit",
    "annual_probability_upper": "its upper 95 % limit, with all that events beyond a curve may add",
    "rate": "rate of reaching the level",
    "rate_lower": "its lower 95 % limit",
    "rate_upper": "its upper 95 % limit, with all that events beyond a curve may add",
    "rate_beyond": "the most that events beyond the last point of a curve may add",
    "first_point_probability": "probability of the level at the first point of the curve",
    "cov": "coefficient of variation of the rate",
    "calls": "model runs",
    "converged": "the sampling is accurate enough",
    "is_bound": "the rate is only an upper bound",
    "share": "the scenario's share of the rate",
    "probability": "probability of the level in the scenario",
    "probability_error": "its standard error",
}


@dataclass
class _Events:
    """The limit state of one level in each scenario, at normal scores. It counts its runs."""

    problem: Problem
    hazard: Hazard
    level: str
    inputs: Inputs
    fixed: Mapping[str, float]
    context: RunContext
    calls: int = 0
    nearest_failed: Values = field(init=False)

    def __post_init__(self) -> None:
        self.nearest_failed = np.full(len(self.hazard.stated), np.inf)

    def margin(self, cases: np.ndarray, z: Values) -> Values:
        return np.nan_to_num(self._run(cases, z, sign_only=False), nan=-3.0).clip(-3.0, 30.0)

    def fails(self, cases: np.ndarray, z: Values) -> np.ndarray:
        signs = self._run(cases, z, sign_only=True)
        np.minimum.at(self.nearest_failed, cases[np.isnan(signs)], np.linalg.norm(z[np.isnan(signs)], axis=1))
        return ~(signs > 0)

    def _run(self, cases: np.ndarray, z: Values, *, sign_only: bool) -> Values:
        found, self.calls = np.empty(len(cases)), self.calls + len(cases)
        for rows, problem in self.hazard.by_kind(self.problem, cases):
            values = self.inputs.from_normal(z[rows, : len(self.inputs)])
            means = self.hazard.means(problem, cases[rows], z[rows, -1] if self.hazard.is_curve else None)
            for name, mean in means.items():
                values[name] = values[name] * mean / problem.variables[name].stated if name in values else mean
            f = partial(Margin(problem, self.level, self.fixed).of, sign_only=sign_only)
            found[rows] = on_dask(f, values, len(rows), self.context.on_dask)
        return found


def level_risk(
    problem: Problem,
    hazard: Hazard,
    level: str,
    context: RunContext,
    seed: Seed,
    target_cov: float,
    design: tuple[Inputs, Mapping[str, float]] | None = None,
) -> xr.Dataset:
    """The risk of one level, at the stated design or with these uncertain and fixed inputs. Its limits are those of
    the sampling and the solver alone."""
    events = _Events(problem, hazard, level, *(design or (problem.inputs, {})), context)
    frequency, dimensions = hazard.frequency, len(events.inputs) + hazard.is_curve
    found = scenario_rate(events.margin, events.fails, frequency, dimensions, seed, target_cov)
    least = RESOLUTION * frequency.sum() * bool(dimensions)
    is_bound = found.rate < least
    cov = np.hypot(found.rate_error / found.rate, _SOLVER_ERROR) if dimensions and not is_bound else 0.0
    rate, factor = max(found.rate, least), np.exp(stdtrit(REPLICATES - 1, 0.975) * cov)
    rates = {"": rate, "_lower": 0.0 if is_bound else rate / factor, "_upper": min(rate * factor, frequency.sum())}
    beyond = frequency[-1] * (1 - found.probability[-1]) * hazard.is_curve
    scalars = {f"rate{end}": value for end, value in rates.items()} | {"rate_beyond": beyond}
    scalars |= {"cov": cov, "calls": events.calls, "converged": cov <= _USUAL_COV, "is_bound": is_bound}
    by_scenario = {
        "share": frequency * found.probability / (found.rate or np.inf),
        "probability": found.probability,
        "probability_error": found.probability_error,
    }
    cautions = []
    if cov > _USUAL_COV:
        text = f"The rate of level {level} is known only to a CoV of {percent(cov, 2)}. Go by its limits."
        cautions.append(Caution("not_converged", text, "load"))
    if frequency @ ndtr(-events.nearest_failed) > 1e-3 * rate:
        text = f"The model gave no result for some members or loads. They count as reaching level {level} in the risk."
        cautions.append(Caution("failed_runs", text, "load"))
    result = xr.Dataset(scalars | {name: ("scenario", values) for name, values in by_scenario.items()})
    return _labelled(result).assign_attrs(caution_attrs(cautions))


def _labelled(found: xr.Dataset) -> xr.Dataset:
    found = found[[name for name in _MEANINGS if name in found]]
    for name, variable in found.items():
        variable.attrs = labels(PER_YEAR if str(name).startswith("rate") else "", _MEANINGS[str(name)])
    return found


def annual(rate: Any) -> Any:
    """The probability of at least one such event in a year."""
    return -np.expm1(-rate)


def risk(problem: Problem, hazard: Hazard, context: RunContext) -> xr.Dataset:
    """`rate` and `annual_probability` (level) with their limits, and each scenario's `share` (level, scenario)."""
    levels, cautions = [], list(hazard.cautions)
    for i, level in enumerate(problem.levels):
        context.report("Annual risk", i, len(problem.levels))
        seed = (context.seed, RISK_STREAM, i)
        one = level_risk(problem, hazard, level, context, seed, FINE_COV)
        cautions += cautions_of(one)
        if hazard.is_curve:
            first = level_risk(problem, hazard.first_point(), level, context, seed, _USUAL_COV)
            one["first_point_probability"] = first["probability"][0].item()
            cautions += ends_of_curve(one, level, first["probability"].item(), hazard)
        levels.append(one.drop_attrs())
    result: Any = xr.concat(levels, "level")
    result["rate_upper"] = result["rate_upper"] + result["rate_beyond"]
    for end in ("", "_lower", "_upper"):
        result[f"annual_probability{end}"] = annual(result[f"rate{end}"])
    result = _labelled(result)
    valid, outside = load_validity(problem, hazard, result["share"].values)
    result = result.assign_coords({"level": level_coordinate(problem.levels)} | _scenario_coordinates(problem, hazard))
    result.coords["valid"] = ("scenario", valid, labels("", "the scenario's mean load is within the model's validity"))
    return result.assign_attrs(
        caution_attrs(cautions + outside), hazard="exceedance" if hazard.is_curve else "scenarios"
    )


def _scenario_coordinates(problem: Problem, hazard: Hazard) -> dict[str, Any]:
    meaning = "the events from this point of the curve up to the next" if hazard.is_curve else "scenario"
    coords = {
        "scenario": ("scenario", np.array(hazard.names, dtype=object), labels("", meaning)),
        "frequency": ("scenario", hazard.frequency, labels(PER_YEAR, "frequency of the scenario")),
    }
    if hazard.is_curve:
        coords["exceedance"] = ("scenario", hazard.stated, labels(PER_YEAR, "frequency of exceeding this point"))
    for key, column in hazard.columns.items():
        declared: Any = problem.load_class.declarations[key]
        coords[key] = ("scenario", column, labels(declared.unit, declared.meaning))
    return coords


def ends_of_curve(found: xr.Dataset, level: str, at_first_point: float, hazard: Hazard) -> Iterator[Caution]:
    """What the loads beyond either end of an exceedance curve leave unknown, where that matters."""
    rate, beyond = found["rate"].item(), found["rate_beyond"].item()
    if beyond > _NOTABLE * rate:
        yield Caution(
            "curve_ends_early",
            f"The exceedance curve ends before level {level} is certain. The events beyond it are counted at its last "
            f"load, and may raise the rate from {number(rate, 2)} to {number(rate + beyond, 2)} a year. Extend the "
            "curve to greater loads.",
            "load",
        )
    if at_first_point * hazard.stated[0] > _NOTABLE * rate:
        yield Caution(
            "curve_starts_late",
            f"Level {level} has a probability of {number(at_first_point, 2)} at the first "
            "point of the exceedance curve. Smaller loads are left out, so the rate is too low. Extend the curve to "
            "smaller loads.",
            "load",
        )


def load_validity(
    problem: Problem, hazard: Hazard, share: Values, values: Mapping[str, Any] | None = None
) -> tuple[np.ndarray, list[Caution]]:
    """Which scenarios' mean loads pass every check, and what to say of those that do not, by their `share`
    (level, scenario). The member is at the mean of its inputs, or at these `values`."""
    count, solution, values = len(hazard.stated), problem.solution(values), values or {}
    member, failing, by_suction = solution.member, {}, {}
    for rows, own in hazard.by_kind(problem, np.arange(count)):
        load = own.load({**values, **hazard.means(own, rows)})
        for check in (*checks_of_size(member, load), *checks_of_shape(member, load)):
            failing.setdefault(check.message, np.zeros(count, dtype=bool))[rows] = np.logical_not(check.passed)
        by_suction.setdefault(suction_caution(load, "{}"), np.zeros(count, dtype=bool))[rows] = suction_governs(
            solution, load
        )

    def which(rows: np.ndarray) -> str:
        first = hazard.names[int(np.where(rows, share.max(axis=0), -1).argmax())]
        others = f" and {rows.sum() - 1:,} more" if rows.sum() > 1 else ""
        return f"scenario {first!r}{others}, with up to {percent(share[:, rows].sum(axis=1).max(), 2)} of a rate"

    cautions = [
        Caution("outside_validity", f"Outside the model's validity: {which(rows)}. {message}", "load")
        for message, rows in failing.items()
        if rows.any()
    ]
    cautions += [c._replace(text=c.text.format(f"in {which(rows)}")) for c, rows in by_suction.items() if rows.any()]
    return ~np.any([np.zeros(count, dtype=bool), *failing.values()], axis=0), cautions
