"""Bayesian updating of a study's inputs, together with its model error, from tests.

In each test the logarithm of the model error is normal, with an unknown centre and dispersion. What was measured is
the displacement, so the likelihood has the slope of that logarithm against the displacement's as a factor.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...models.base.member import Member
from ...models.cautions import Caution, cautions_of, without_warning
from ...models.dynamics.solution import Solution
from ...models.errors import InputError
from ...models.labels import labels
from ...models.numerics import ignoring_overflow
from ...models.parameters import Values, suggest
from ...sampling.designs import generator
from ...sampling.distributions.families import LogNormal, lognormal_moments
from ...sampling.distributions.joint import Inputs
from ...sampling.updating.as_inputs import fitted_inputs
from ...sampling.updating.posterior import posterior
from ..files.encoding import ASCII
from ..problem.problem import Problem
from ..units.display import Display
from .setup import Setup
from .table_of_tests import TableOfTests, Test

MEDIAN, DISPERSION = "model_error_median", "model_error_dispersion"
_VAGUE = {MEDIAN: (0.0, 0.5), DISPERSION: (np.log(0.1), 1.0)}  # the centre and the deviation of each one's logarithm
_SOLVER_ERROR = 1e-3  # so that exact, made-up tests leave a dispersion
_STEP, _SEARCHES, _FOUND = 0.02, 12, 5e-4  # in the logarithms of the load and the peak
_UNINFORMED = 0.9  # of the prior's deviation


@dataclass(frozen=True)
class _Batch:
    """Tests that are solved in one call, as they share their choices and any record."""

    problem: Problem
    tests: Sequence[Test]
    start: Values  # the logarithm of the factor on each test's load, at the study's means
    rebound: bool

    def _arguments(self, part: str, count: int, updated: Mapping[str, Values]) -> dict[str, Any]:
        own = [getattr(test, part) for test in self.tests]
        shared = {k: np.tile([one[k] for one in own], count) if isinstance(x, float) else x for k, x in own[0].items()}
        return shared | {key: values.repeat(len(own)) for key, values in updated.items()}

    @ignoring_overflow
    def matched(self, values: Mapping[str, Values], count: int) -> tuple[Values, Values]:
        """As (sample, test): the logarithm of the factor on the load that gives the measured peak, and the slope of
        the peak against the load on log axes there. NaN where the search fails."""
        problem, first = self.problem, self.tests[0]
        of_member = {key: x for key, x in values.items() if key in problem.member_means}
        of_load = {key: values[name] for key in first.load if (name := problem.load_input(key)) in values}
        member: Member = problem.member_class(**self._arguments("member", count, of_member))
        solution, load = Solution(member), first.load_class.sampled(**self._arguments("load", count, of_load))
        measured = np.tile([test.measured for test in self.tests], count)

        def excess(logs: Values) -> Values:
            scaled = load.at(np.exp(logs) * load.intensity, load.sweep)
            peak = -solution.lowest_displacement(scaled) if self.rebound else solution.extremes(scaled)[0]
            return np.log(peak / measured).clip(-3.0, 3.0)

        logs, slope = np.tile(self.start, count), np.full(len(measured), 2.0)
        low, high, found = np.full(len(logs), -np.inf), np.full(len(logs), np.inf), excess(logs)
        for _ in range(_SEARCHES):  # secant steps, kept within the bracket
            if not (np.abs(found) > _FOUND).any():
                break
            low, high = np.where(found < 0, logs, low), np.where(found < 0, high, logs)
            trial = logs - (found / slope).clip(-0.7, 0.7)
            trial = np.where((low <= trial) & (trial <= high), trial, (low + high) / 2)
            at_trial = excess(trial)
            slope = np.where(np.abs(trial - logs) > 1e-4, ((at_trial - found) / (trial - logs)).clip(0.2, 100.0), slope)
            logs, found = trial, at_trial
        slope = (found - excess(logs - _STEP)) / _STEP
        logs = np.where((np.abs(found) < 40 * _FOUND) & (slope > 0), logs - found / slope, np.nan)
        return logs.reshape(count, -1), slope.reshape(count, -1)


@dataclass(frozen=True)
class _LogLikelihood:
    batches: Sequence[_Batch]

    @ignoring_overflow
    def __call__(self, **values: Values) -> Values:
        centre, dispersion = np.log(values.pop(MEDIAN)), np.hypot(values.pop(DISPERSION), _SOLVER_ERROR)
        logs, slopes = map(np.hstack, zip(*(batch.matched(values, len(centre)) for batch in self.batches), strict=True))
        scores = (logs + centre[:, None]) / dispersion[:, None]
        return np.nan_to_num(
            -(scores**2 / 2 + np.log(dispersion[:, None] * slopes)).sum(axis=1), nan=-np.inf, neginf=-np.inf
        )


def updated(
    setup: Setup, table: TableOfTests, names: Sequence[str], start: Values, seed: int
) -> tuple[dict[str, Any], list[Caution]]:
    """What `calibrate` adds to its result, and the cautions."""
    problem, names = setup.problem, [name for name in dict.fromkeys(names) if name != "model_error"]
    prior = _prior(problem, table, names)
    kinds: dict[Any, list[int]] = {}
    for i, test in enumerate(table.tests):
        parts = (*test.member.items(), *test.load.items())
        kinds.setdefault(
            tuple(k if isinstance(x, float) else (k, id(x) if np.ndim(x) else x) for k, x in parts), []
        ).append(i)
    batches = [_Batch(problem, [table.tests[i] for i in own], start[own], table.rebound) for own in kinds.values()]
    draws = without_warning(posterior)(_LogLikelihood(batches), prior, draws=1000, max_steps=4000, seed=seed)

    noise = generator(seed, 1).standard_normal(draws[MEDIAN].shape)
    draws["model_error"] = draws[MEDIAN] * np.exp(draws[DISPERSION] * noise)
    for name in (*prior.names, "model_error"):
        draws[name].attrs |= labels(problem.variables[name].unit if name in names else "", name.replace("_", " "))
    draws["model_error"].attrs["support"] = (0.0, np.inf)
    inputs, of_fit = fitted_inputs(draws[[*names, "model_error"]])
    found = {
        "updated": {name: _summary(draws, name) for name in (*prior.names, "model_error")},
        "converged": bool(draws["converged"]),
        "posterior": draws,
        "inputs": inputs,
        "lines": "\n".join(_lines(inputs, problem, setup.display)),
    }
    return found, [*cautions_of(draws), *of_fit, *_cautions(table, prior, names, draws)]


def _prior(problem: Problem, table: TableOfTests, names: Sequence[str]) -> Inputs:
    for name in names:
        if name in table.of_member or name in map(problem.load_input, table.of_load):
            raise InputError(f"The table gives {name} for each test, so it cannot be updated.", key="update")
        if name not in problem.inputs.names:
            known = [*problem.member_class.declarations, *map(problem.load_input, problem.load_class.declarations)]
            fix = 'Give it a prior in the study, as in { distribution = "uniform", lower = …, upper = … }.'
            raise InputError(f"{name} does not scatter. {fix if name in known else suggest(name, known)}", key="update")
        if name == problem.load_input("model_error"):
            raise InputError("Tests cannot tell the load's model error from the member's. Leave it out.", key="update")
    vague = {name: lognormal_moments(*logs) for name, logs in _VAGUE.items()}
    own = problem.inputs.only(names)
    return Inputs(
        {**own.distributions} | {name: LogNormal(mean=m, std=s) for name, (m, s) in vague.items()}, own.correlation
    )


def _summary(draws: xr.Dataset, name: str) -> dict[str, Any]:
    values = draws[name].values.ravel()
    found = {"unit": draws[name].attrs["units"], "mean": values.mean(), "std": values.std()}
    checks = {key: draws[key].sel(input=name).item() for key in ("r_hat", "effective_draws") if name in draws["input"]}
    return found | {"limits": np.quantile(values, [0.025, 0.975])} | checks


def _cautions(table: TableOfTests, prior: Inputs, names: Sequence[str], draws: xr.Dataset) -> Iterator[Caution]:
    for name in names:
        scores = prior.distributions[name].to_score(draws[name].values)
        if scores.std() > _UNINFORMED and abs(scores.mean()) < 0.5:
            text = (
                f"The tests say little of {name}: it is nearly as it was. Add tests in which it matters in other ways."
            )
            yield Caution("not_informed", text)
    if (series := table.file.find("series")) and series.cells.nunique() > 1:
        yield Caution(
            "series_pooled", "The update takes all series to share one bias, so its limits may be too narrow."
        )


def _lines(inputs: Inputs, problem: Problem, display: Display) -> Iterator[str]:
    """The inputs as a study writes them."""
    for name, distribution in inputs.distributions.items():
        keys = distribution.as_keys()
        unit = display.unit(problem.variables[name].unit if name in problem.variables else "", keys["mean"])
        label, kind = unit.label.translate(ASCII), keys.pop("distribution")
        written = (f'{key} = "{x / unit.size:.5g} {label}"' if label else f"{key} = {x:.5g}" for key, x in keys.items())
        own = name if name in problem.member_class.declarations else name.removeprefix("load_")
        yield f'{own} = {{ distribution = "{kind}", {", ".join(written)} }}' + "  # in [load]" * (
            name not in problem.member_class.declarations
        )
    for (a, b), coefficient in inputs.correlation.items():
        yield f'\n[[correlation]]\nbetween = ["{a}", "{b}"]\ncoefficient = {np.clip(coefficient, -0.9999, 0.9999):.4f}'
