"""Design to a target: the value of one input at which a level's probability is the one asked for."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.optimize import brentq
from scipy.special import ndtri

from ...models.errors import IsodamageWarning
from ...models.labels import labels
from ...models.parameters import Values
from ...sampling.distributions.joint import Inputs
from ..capacity.fitting import Fitted
from ..context import Effort
from ..reading.study_file import pilot
from ..units.display import number
from .input_check import outside_sentence, validity
from .reliability import Margin, estimate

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

    def margin(self, values: Any, load: Any) -> Values:
        surrogate, known = self.fitted.surrogate, self.fitted.fixed | values
        at_loads = surrogate.predict_paired(surrogate.admitted({n: known[n] for n in surrogate.names}), load.sweep)
        return np.log(at_loads[:, surrogate.levels.index(self.level)] / load.intensity)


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

    study: Study
    target: Target
    fitted: Fitted | None
    effort: Effort

    def outcome(self) -> _Outcome:
        self.effort.report(f"Design: searching on the {'surrogate' if self.fitted else 'model'}")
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
        if not len(self.study.inputs):  # the probability jumps from 1 to 0, so step to the safe side
            value = float(np.clip(value + np.sign(excess[i + 1]) * 0.01 * (high - low), *ends))
            confirmed = self._confirm(value, 0)
            status = "found" if confirmed["probability"] == 0 else "unconfirmed"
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

    def _excess(self, probability: xr.DataArray) -> float:
        """The reliability index beyond the target's."""
        return float(np.clip(-ndtri(probability.item()), -_FURTHEST, _FURTHEST) + ndtri(self.target.probability))

    def _trial(self, value: float) -> xr.Dataset:
        inputs, fixed = _moved(self.study, self.target.variable, value)
        about = (self.study.problem, self.target.level, fixed)
        g = _SurrogateMargin(*about, self.fitted) if self.fitted else Margin(*about)
        options = {"seed": (self.study.settings.seed, 30), "target_cov": _SEARCH_COV}
        return estimate(
            g, inputs, "importance", Effort(self.effort.workers) if self.fitted else self.effort, **options
        )[0]

    def _confirm(self, value: float, attempt: int) -> xr.Dataset:
        self.effort.report("Design: confirming on the model")
        inputs, fixed = _moved(self.study, self.target.variable, value)
        options = {"seed": (self.study.settings.seed, 31, attempt), "target_cov": _CONFIRM_COV}
        return estimate(Margin(self.study.problem, self.target.level, fixed), inputs, "auto", self.effort, **options)[0]


def design(study: Study, target: Target, fitted: Fitted, effort: Effort) -> xr.Dataset:
    """Search on the surrogate, and confirm on the model.

    The surrogate knows only the shape of the mean load. If the design input changes that shape, or the model does not
    confirm the result, the search is made on the model itself.
    """
    shapes = [study.problem.load({target.variable: end}).profile().pieces for end in target.ends]
    using = "surrogate" if shapes[0].shape == shapes[1].shape and np.allclose(shapes[0], shapes[1]) else "model"
    found = _Search(study, target, fitted if using == "surrogate" else None, effort).outcome()
    if found.status == "unconfirmed" and using == "surrogate":
        using, found = "model", _Search(study, target, None, effort).outcome()

    name, unit = target.variable, study.variables[target.variable].unit
    statement = _statement(study, target, found.status, found.value, found.confirmed)
    notes = [statement] * (found.status != "found")
    notes += [f"The probability crosses the target more than once as {name} changes."] * (found.crossings > 1)
    inputs, fixed = _moved(study, name, found.value)
    notes += [
        f"At the designed {name}, {outside_sentence(c)}" for c in validity(study.problem, pilot(inputs) | fixed)[1]
    ]
    for note in notes:
        warnings.warn(note, IsodamageWarning, stacklevel=2)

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
    return xr.Dataset(
        variables,
        coords={"trial": ("trial", list(found.trials), labels(unit, name))},
        attrs={"variable": name, "level": target.level, "status": found.status, "using": using, "statement": statement},
    ).assign(confirmed)


def _moved(study: Study, name: str, value: float) -> tuple[Inputs, dict[str, float]]:
    """The uncertain and the fixed inputs with one mean moved, its CoV kept."""
    variable, inputs = study.variables[name], study.inputs
    if variable.distribution is None:
        return inputs, {name: value}
    moved = variable.distribution.moved(value / variable.nominal)
    return Inputs({**inputs.distributions, name: moved}, inputs.correlation), {}


def _holds(confirmed: xr.Dataset, probability: float) -> bool:
    inside = confirmed["probability_lower"] <= probability <= confirmed["probability_upper"]
    return bool(inside and confirmed["converged"] and not confirmed["is_bound"])


def _statement(study: Study, target: Target, status: str, value: float, confirmed: xr.Dataset) -> str:
    unit = study.variables[target.variable].unit
    at, ends = study.display.text(value, unit), " to ".join(study.display.text(end, unit) for end in target.ends)
    goal = f"a probability of {number(target.probability, 3)} for level {target.level}"
    found = f"{'below ' * bool(confirmed['is_bound'])}{number(confirmed['probability'].item(), 3)}"
    limits = "95 % limits " + " to ".join(
        number(confirmed[f"probability_{end}"].item(), 3) for end in ("lower", "upper")
    )
    if status == "found" and not len(study.inputs):
        return f"With {target.variable} at {at}, the member just stays short of level {target.level}."
    variable = study.variables[target.variable]
    scaled = variable.kind in ("uniform", "triangular", "beta")
    kept = (
        ""
        if variable.distribution is None
        else " (its mean, the whole range scaled)"
        if scaled
        else " (its mean, CoV kept)"
    )
    name, outside = target.variable, f"The target, {goal}, lies outside the range"
    return {
        "found": f"With {name} at {at}{kept}, there is {goal}. The model confirms {found} ({limits}).",
        "unconfirmed": f"The search for {goal} ended with {name} at {at}, but the model gives {found} there.",
        "met throughout": f"{outside}: every {name} from {ends} does better. At {at} it is {found}.",
        "out of reach": f"{outside}: no {name} from {ends} meets it. At {at} it is {found}. Widen the design range.",
    }[status]
