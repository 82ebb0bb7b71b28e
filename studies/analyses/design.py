"""Design to a target: the value of one input at which a level's probability is the one asked for."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from scipy.optimize import brentq
from scipy.special import ndtri

from ...models.curves import labels
from ...models.declaration import Values
from ...models.errors import IsodamageWarning
from ...sampling.inputs import Inputs
from ..display import number
from ..reading.study_file import pilot
from .check import outside_sentence, validity
from .effort import Effort
from .reliability import Margin, estimate
from .surrogate import Fitted

if TYPE_CHECKING:
    from ..reading.target import Target
    from ..study import Study

_POINTS = 9
_SEARCH_COV, _CONFIRM_COV = 0.03, 0.02
_CORRECTIONS = 3
_FURTHEST = 9.0  # a reliability index beyond which nothing is resolved


@dataclass(frozen=True)
class _SurrogateMargin(Margin):
    fitted: Any = None

    def capacity(self, values: Any, load: Any) -> Values:
        surrogate, known = self.fitted.surrogate, self.fitted.fixed | values
        at_loads = surrogate.predict_paired({name: known[name] for name in surrogate.names}, load.sweep)
        return at_loads[:, surrogate.levels.index(self.level)]


def design(study: Study, target: Target, fitted: Fitted, effort: Effort) -> xr.Dataset:
    """Search on the surrogate, then confirm on the model, and correct the value until the model agrees."""
    problem, variable, seed = study.problem, study.variables[target.variable], study.settings.seed
    goal = -ndtri(target.probability)

    @cache
    def on_surrogate(value: float) -> xr.Dataset:
        inputs, fixed = _moved(study, target.variable, value)
        g = _SurrogateMargin(problem, target.level, fixed, fitted)
        return estimate(g, inputs, "importance", Effort(effort.workers), seed=(seed, 30), target_cov=_SEARCH_COV)[0]

    def on_model(value: float, attempt: int) -> xr.Dataset:
        effort.report("Design: confirming on the model")
        inputs, fixed = _moved(study, target.variable, value)
        g = Margin(problem, target.level, fixed)
        return estimate(g, inputs, "auto", effort, seed=(seed, 31, attempt), target_cov=_CONFIRM_COV)[0]

    def beta(found: xr.Dataset) -> float:
        return float(np.clip(found["beta"].item(), -_FURTHEST, _FURTHEST))

    effort.report("Design: searching on the surrogate")
    values = (np.geomspace if target.ends[0] > 0 else np.linspace)(*target.ends, _POINTS)
    excess = np.array([beta(on_surrogate(value)) for value in values.tolist()]) - goal
    crossings = np.flatnonzero((excess[:-1] < 0) != (excess[1:] < 0))
    notes = []
    if len(crossings):
        # Of several crossings, the one beyond which the target stays met.
        i = crossings[-1] if excess[-1] >= excess[0] else crossings[0]
        low, high = values[i : i + 2]
        value = float(brentq(lambda x: beta(on_surrogate(x)) - goal, low, high, xtol=2e-3 * (high - low)))  # pyright: ignore[reportArgumentType]
        step = 0.25 * (high - low)
        near = [float(np.clip(value + sign * step, *target.ends)) for sign in (-1, 1)]
        slope = (beta(on_surrogate(near[1])) - beta(on_surrogate(near[0]))) / (near[1] - near[0])
        slope = slope or (excess[i + 1] - excess[i]) / (high - low)
        confirmed = on_model(value, 0)
        for attempt in range(1, _CORRECTIONS + 1):
            if _holds(confirmed, target.probability) or not len(study.inputs):
                break
            value = float(np.clip(value + (goal - beta(confirmed)) / slope, *target.ends))
            confirmed = on_model(value, attempt)
        status = "found" if _holds(confirmed, target.probability) or not len(study.inputs) else "unconfirmed"
        limits = np.clip(
            -ndtri([confirmed[f"probability_{end}"].item() for end in ("lower", "upper")]), -_FURTHEST, _FURTHEST
        )
        spread = np.sort(value + (goal - limits) / slope) if len(study.inputs) else (value, value)
        if len(crossings) > 1:
            notes.append(
                f"The probability crosses the target more than once as {target.variable} changes: see design.png."
            )
    else:
        # The end nearest to the target, on the model.
        spread = (np.nan, np.nan)
        value = float(values[[0, -1]][np.abs(excess[[0, -1]]).argmin()])
        confirmed, status = on_model(value, 0), "met throughout" if excess[0] >= 0 else "out of reach"

    statement = _statement(study, target, status, value, confirmed)
    if status != "found":
        notes.append(statement)
    inputs, fixed = _moved(study, target.variable, value)
    for check in validity(problem, pilot(inputs) | fixed)[1]:
        notes.append(f"At the designed {target.variable}, {outside_sentence(check)}")
    for note in notes:
        warnings.warn(note, IsodamageWarning, stacklevel=2)

    solved = status in ("found", "unconfirmed")
    curve = [on_surrogate(x) for x in values.tolist()]
    scalars = {
        "value": (value if solved else np.nan, variable.unit, f"designed {target.variable}"),
        "value_lower": (spread[0], variable.unit, "its lower 95 % confidence limit"),
        "value_upper": (spread[1], variable.unit, "its upper 95 % confidence limit"),
        "confirmed_at": (value, variable.unit, "the value that was run on the model"),
        "target_probability": (target.probability, "", "target probability"),
        "target_beta": (goal, "", "target reliability index"),
    }
    result = xr.Dataset(
        {name: ((), value, labels(unit, text)) for name, (value, unit, text) in scalars.items()},
        coords={"trial": ("trial", values, labels(variable.unit, target.variable))},
        attrs={"variable": target.variable, "level": target.level, "status": status, "statement": statement},
    )
    for name in ("probability", "probability_lower", "probability_upper", "beta", "cov", "calls"):
        result[name] = confirmed[name]
    result["trial_probability"] = (
        "trial",
        [c["probability"].item() for c in curve],
        labels("", "probability, on the surrogate"),
    )
    result["trial_is_bound"] = ("trial", [c["is_bound"].item() for c in curve], labels("", "it is only an upper bound"))
    return result


def _moved(study: Study, name: str, value: float) -> tuple[Inputs, dict[str, float]]:
    """The uncertain and the fixed inputs with one mean moved, its CoV kept."""
    variable, inputs = study.variables[name], study.inputs
    if variable.distribution is None:
        return inputs, {name: value}
    scaled = variable.distribution.scaled(value / variable.nominal)
    return Inputs({**inputs.distributions, name: scaled}, inputs.correlation), {}


def _holds(confirmed: xr.Dataset, probability: float) -> bool:
    inside = confirmed["probability_lower"] <= probability <= confirmed["probability_upper"]
    return bool(inside and confirmed["converged"] and not confirmed["is_bound"])


def _statement(study: Study, target: Target, status: str, value: float, confirmed: xr.Dataset) -> str:
    unit = study.variables[target.variable].unit
    at, ends = study.display.text(value, unit), " to ".join(study.display.text(end, unit) for end in target.ends)
    goal = f"a probability of {number(target.probability, 3)} for level {target.level}"
    found = f"{'below ' * bool(confirmed['is_bound'])}{number(confirmed['probability'].item(), 3)}"
    limits = " to ".join(number(confirmed[f"probability_{end}"].item(), 3) for end in ("lower", "upper"))
    name, outside = target.variable, f"The target, {goal}, lies outside the range"
    return {
        "found": f"A {name} of {at} gives {goal}. The model confirms {found} (95 % limits {limits}).",
        "unconfirmed": f"The search for {goal} ended at a {name} of {at}, but the model gives {found} there.",
        "met throughout": f"{outside}: every {name} from {ends} does better. At {at} it is {found}.",
        "out of reach": f"{outside}: no {name} from {ends} meets it. At {at} it is {found}. Widen the design range.",
    }[status]
