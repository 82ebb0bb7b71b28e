"""Design to a target: the value of one input at which a level's probability is the one asked for."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.optimize import brentq
from scipy.special import ndtri

from ...models.cautions import Caution, caution_attrs, cautions_of
from ...models.labels import labels
from ...models.loads.profile import same_shape
from ...models.parameters import Values
from ...sampling.distributions.joint import Inputs
from ..capacity.fitting import Fitted
from ..context import CONFIRMATION_STREAM, SEARCH_STREAM, RunContext
from ..problem.hazard import Hazard
from ..problem.problem import Problem, pilot
from ..reading.target import Target
from ..units.display import number
from .assumptions import left_out_suction
from .input_check import outside_sentence, validity
from .reliability import Margin, estimate
from .risk import FINE_COV, annual, ends_of_curve, level_risk, load_validity

_POINTS = 9
_SEARCH_COV, _CONFIRM_COV = 0.03, 0.02
_CORRECTIONS = 3
_FURTHEST = 9.0  # a reliability index beyond which nothing is resolved


@dataclass(frozen=True)
class _SurrogateMargin(Margin):
    fitted: Any = None

    def margin(self, values: Any, load: Any) -> Values:
        return np.log(self.fitted.at_loads(values, load)[:, self.problem.levels.index(self.level)] / load.intensity)

    sign = margin


class _Outcome(NamedTuple):
    status: str
    value: float
    limits: tuple[float, float]
    confirmed: xr.Dataset
    """The model's probability at `value`."""
    trials: dict[float, xr.Dataset]
    crossings: int


@dataclass(frozen=True)
class _Search:
    """A search on the surrogate, or if `fitted` is None on the model, that the model then confirms."""

    problem: Problem
    target: Target
    fitted: Fitted | None
    context: RunContext

    def outcome(self) -> _Outcome:
        self.context.report(f"Design: searching on the {'surrogate' if self.fitted else 'model'}")
        ends, trial = self.target.ends, cache(self._trial)
        values = (np.geomspace if ends[0] > 0 else np.linspace)(*ends, _POINTS).tolist()
        trials = {value: trial(value) for value in values}
        excess = np.array([self._excess(found["probability"]) for found in trials.values()])
        crossings = np.flatnonzero((excess[:-1] < 0) != (excess[1:] < 0))
        if not len(crossings):
            at_ends = {end: self._confirm(end, 0) for end in ends}
            excesses = {end: self._excess(found["probability"]) for end, found in at_ends.items()}
            agrees = all((value < 0) == (excess[0] < 0) for value in excesses.values())
            status = "unconfirmed" if not agrees else "out of reach" if excess[0] < 0 else "met throughout"
            nearest = min(ends, key=lambda end: abs(excesses[end]))
            return _Outcome(status, nearest, (np.nan, np.nan), at_ends[nearest], trials, 0)

        def excess_at(value: float) -> float:
            return self._excess(trial(value)["probability"])

        i = crossings[-1] if excess[-1] >= excess[0] else crossings[0]  # the one beyond which the target stays met
        low, high = values[i : i + 2]
        value = float(brentq(excess_at, low, high, xtol=2e-3 * (high - low)))  # pyright: ignore[reportArgumentType]
        if self.is_certain:  # the probability jumps, so step to the safe side
            value = float(np.clip(value + np.sign(excess[i + 1]) * 0.01 * (high - low), *ends))
            confirmed = self._confirm(value, 0)
            status = "found" if confirmed["probability"] <= self.target.probability else "unconfirmed"
            return _Outcome(status, value, (value, value), confirmed, trials, len(crossings))
        before, after = np.clip(value + np.array([-0.25, 0.25]) * (high - low), *ends).tolist()
        slope = (excess_at(after) - excess_at(before)) / (after - before) or (excess[i + 1] - excess[i]) / (high - low)
        confirmed = self._confirm(value, 0)
        for attempt in range(1, _CORRECTIONS + 1):
            if not _holds(confirmed, self.target.probability):
                value = float(np.clip(value - self._excess(confirmed["probability"]) / slope, *ends))
                confirmed = self._confirm(value, attempt)
        lower, upper = sorted(
            value - self._excess(confirmed[f"probability_{end}"]) / slope for end in ("lower", "upper")
        )
        status = "found" if _holds(confirmed, self.target.probability) else "unconfirmed"
        return _Outcome(status, value, (lower, upper), confirmed, trials, len(crossings))

    @property
    def is_certain(self) -> bool:
        return not len(self.problem.inputs)

    def cautions_at(self, found: _Outcome) -> list[Caution]:
        """What else to know about the load at the designed value."""
        return left_out_suction(self.problem, *_moved(self.problem, self.target.variable, found.value))

    def _excess(self, probability: xr.DataArray) -> float:
        """The reliability index beyond the target's."""
        return float(np.clip(-ndtri(probability.item()), -_FURTHEST, _FURTHEST) + ndtri(self.target.probability))

    def _trial(self, value: float) -> xr.Dataset:
        inputs, fixed = _moved(self.problem, self.target.variable, value)
        about = (self.problem, self.target.level, fixed)
        g = _SurrogateMargin(*about, self.fitted) if self.fitted else Margin(*about)
        options = {"seed": (self.context.seed, SEARCH_STREAM), "target_cov": _SEARCH_COV}
        context = RunContext(self.context.workers) if self.fitted else self.context
        return estimate(g, inputs, "importance", context, **options)

    def _confirm(self, value: float, attempt: int) -> xr.Dataset:
        self.context.report("Design: confirming on the model")
        inputs, fixed = _moved(self.problem, self.target.variable, value)
        options = {"seed": (self.context.seed, CONFIRMATION_STREAM, attempt), "target_cov": _CONFIRM_COV}
        return estimate(Margin(self.problem, self.target.level, fixed), inputs, "auto", self.context, **options)


@dataclass(frozen=True)
class _AnnualSearch(_Search):
    """The same search for an annual probability, on the model throughout."""

    hazard: Any = None

    @property
    def is_certain(self) -> bool:
        return super().is_certain and not self.hazard.is_curve

    def _trial(self, value: float) -> xr.Dataset:
        return self._annual(value, (self.context.seed, SEARCH_STREAM), _SEARCH_COV)

    def _confirm(self, value: float, attempt: int) -> xr.Dataset:
        self.context.report("Design: confirming on the model")
        return self._annual(value, (self.context.seed, CONFIRMATION_STREAM, attempt), FINE_COV)

    def _annual(self, value: float, seed: tuple[int, ...], cov: float, hazard: Hazard | None = None) -> xr.Dataset:
        moved = _moved(self.problem, self.target.variable, value)
        found = level_risk(self.problem, hazard or self.hazard, self.target.level, self.context, seed, cov, moved)
        found = found.rename(probability="in_scenario")
        for end in ("", "_lower", "_upper"):
            meaning = "annual probability" + (f", {end[1:]} 95 % limit" if end else "")
            found[f"probability{end}"] = ((), annual(found[f"rate{end}"].item()), labels("", meaning))
        found["beta"] = ((), -ndtri(found["probability"].item()), labels("", "reliability index for one year"))
        return found

    def cautions_at(self, found: _Outcome) -> list[Caution]:
        confirmed, level, at = found.confirmed, self.target.level, {self.target.variable: np.array([found.value])}
        cautions = cautions_of(confirmed)
        cautions += load_validity(self.problem, self.hazard, confirmed["share"].values[None], at)[1]
        if self.hazard.is_curve:
            first = self._annual(
                found.value, (self.context.seed, SEARCH_STREAM), _SEARCH_COV, self.hazard.first_point()
            )
            cautions += ends_of_curve(confirmed, level, first["in_scenario"].item(), self.hazard)
        return cautions


def _searched(
    problem: Problem, target: Target, fitted: Fitted, hazard: Hazard | None, context: RunContext
) -> tuple[_Search, _Outcome]:
    """The surrogate knows only the shape of the mean load. If the design input changes that shape, or the model does
    not confirm the result, the search is made on the model itself."""
    if target.annual:
        search = _AnnualSearch(problem, target, None, context, hazard)
        return search, search.outcome()
    shapes = [problem.load({target.variable: end}).profile().pieces for end in target.ends]
    if same_shape(*shapes).all():
        search = _Search(problem, target, fitted, context)
        if (found := search.outcome()).status != "unconfirmed":
            return search, found
    search = _Search(problem, target, None, context)
    return search, search.outcome()


def design(problem: Problem, target: Target, fitted: Fitted, hazard: Hazard | None, context: RunContext) -> xr.Dataset:
    """Search on the surrogate where it serves, and confirm on the model."""
    search, found = _searched(problem, target, fitted, hazard, context)
    using = "surrogate" if search.fitted else "model"
    name, unit = target.variable, problem.variables[target.variable].unit
    statement = _statement(search, found.status, found.value, found.confirmed)
    cautions = [] if found.status == "found" else [Caution("design_not_found", statement)]
    tried = f"With {name} at {context.display.text(found.value, unit)}"
    where = f"At the designed {name}" if found.status == "found" else tried
    for caution in search.cautions_at(found):
        cautions.append(caution._replace(text=f"{where}: {caution.text}"))
    if found.crossings > 1:
        text = f"The probability crosses the target more than once as {name} changes."
        cautions.append(Caution("several_designs", text))
    inputs, fixed = _moved(problem, name, found.value)
    for check in validity(problem, pilot(inputs) | fixed)[1]:
        cautions.append(Caution("outside_validity", f"{where}, {outside_sentence(check)}"))

    def along(key: str) -> list[Any]:
        return [trial[key].item() for trial in found.trials.values()]

    variables = {
        "value": ((), found.value if found.status == "found" else np.nan, labels(unit, f"designed {name}")),
        "value_lower": ((), found.limits[0], labels(unit, "its lower 95 % confidence limit")),
        "value_upper": ((), found.limits[1], labels(unit, "its upper 95 % confidence limit")),
        "confirmed_at": ((), found.value, labels(unit, "the value that was run on the model")),
        "target_probability": ((), target.probability, labels("", "target probability")),
        "target_beta": ((), -ndtri(target.probability), labels("", "target reliability index")),
        "trial_probability": ("trial", along("probability"), labels("", f"probability, on the {using}")),
        "trial_is_bound": ("trial", along("is_bound"), labels("", "it is only an upper bound")),
    }
    confirmed = found.confirmed[["probability", "probability_lower", "probability_upper", "beta", "cov", "calls"]]
    return (
        xr.Dataset(
            variables,
            coords={"trial": ("trial", list(found.trials), labels(unit, name))},
            attrs={
                "variable": name,
                "level": target.level,
                "status": found.status,
                "using": using,
                "measure": "annual probability" if target.annual else "probability",
                "statement": statement,
            },
        )
        .assign(confirmed)
        .assign_attrs(caution_attrs(cautions))
    )


def _moved(problem: Problem, name: str, value: float) -> tuple[Inputs, dict[str, float]]:
    """The uncertain and the fixed inputs with one mean moved, its CoV kept."""
    variable, inputs = problem.variables[name], problem.inputs
    if variable.distribution is None:
        return inputs, {name: value}
    moved = variable.distribution.moved(value / variable.nominal)
    return Inputs({**inputs.distributions, name: moved}, inputs.correlation), {}


def _holds(confirmed: xr.Dataset, probability: float) -> bool:
    inside = confirmed["probability_lower"] <= probability <= confirmed["probability_upper"]
    return bool(inside and confirmed["converged"] and not confirmed["is_bound"])


def _statement(search: _Search, status: str, value: float, confirmed: xr.Dataset) -> str:
    problem, target, display = search.problem, search.target, search.context.display
    unit = problem.variables[target.variable].unit
    at, ends = display.text(value, unit), " to ".join(display.text(end, unit) for end in target.ends)
    goal = "an annual" if target.annual else "a"
    goal += f" probability of {number(target.probability, 3)} for level {target.level}"
    found = ("below " if confirmed["is_bound"] else "") + number(confirmed["probability"].item(), 3)
    limits = "95 % limits " + " to ".join(
        number(confirmed[f"probability_{end}"].item(), 3) for end in ("lower", "upper")
    )
    if status == "found" and search.is_certain and target.annual:
        return f"With {target.variable} at {at}, the annual probability of level {target.level} drops to {found}."
    if status == "found" and search.is_certain:
        return f"With {target.variable} at {at}, the member just stays short of level {target.level}."
    variable = problem.variables[target.variable]
    kept = ""
    if variable.distribution:
        kept = " (its mean, the whole range scaled)" if variable.has_range else " (its mean, CoV kept)"
    name, outside = target.variable, f"The target, {goal}, lies outside the range"
    return {
        "found": f"With {name} at {at}{kept}, there is {goal}. The model confirms {found} ({limits}).",
        "unconfirmed": f"The search for {goal} ended with {name} at {at}, but the model gives {found} there.",
        "met throughout": f"{outside}: every {name} from {ends} does better. At {at} it is {found}.",
        "out of reach": f"{outside}: no {name} from {ends} meets it. At {at} it is {found}. Widen the design range.",
    }[status]
