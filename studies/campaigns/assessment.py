"""Fit a surrogate to outside runs, check it, and say what drives it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import bdtr

from ...models.cautions import Caution, caution_entries, without_warning
from ...models.errors import InputError
from ...sampling.distributions.families import Uniform
from ...sampling.distributions.joint import Inputs
from ...sampling.sensitivity.sobol import sobol_indices
from ...surrogates.curves.validation import MIN_COVERAGE
from ...surrogates.gp.estimator import MAX_POINTS
from ...surrogates.regression.cross_validation import CrossValidation, cross_validate
from ...surrogates.regression.fit import Prediction, Regression
from ..units.display import percent
from .runs_table import RunsTable

_MIN_R2 = 0.9
_OUTLIER = 5.0  # standard deviations
_CORRELATED = 0.7
_KERNELS = {1.5: "Matern 3/2", 2.5: "Matern 5/2", np.inf: "squared exponential"}


def fit_runs(runs: RunsTable) -> tuple[Regression, Prediction, dict[str, Any]]:
    """The fit, the held-out prediction of each run, and a summary in the units of the table."""
    x, y, names = runs.x, runs.y, [label.name for label in runs.inputs]
    distinct, min_runs = len(np.unique(x, axis=0)), max(5, len(names) + 3)
    if distinct < min_runs:
        raise InputError(
            f"{distinct} different runs finished, and a fit to {', '.join(names)} needs at least {min_runs}. "
            "Add runs (ten an input is usual), or choose fewer inputs with --inputs."
        )
    if len(y) > MAX_POINTS:
        raise InputError(f"{len(y):,} runs are more than the limit of {MAX_POINTS:,}. Fit some, and predict the rest.")
    if np.ptp(y) <= 1e-12 * np.abs(y).max():
        raise InputError(f"column {runs.target.heading!r} is {y[0]:g} in every run. Choose a target that varies.")
    fit = Regression.fit(x, y)
    validation = cross_validate(fit, x, y)
    fit, likeliest = replace(fit, widening=validation.widening), fit.processes[0]
    few = {name: len(levels) for name, levels in zip(names, fit.reach.levels, strict=True) if levels.too_few}
    check = _scores(y, validation, list(few)) | {
        "folds": validation.folds,
        "by_level": [name for name, held in zip(names, validation.by_level, strict=True) if held],
        "far_rows": runs.rows[validation.remote],
        "widening": validation.widening.max(),
    }
    cautions = [
        *runs.cautions,
        *fit.cautions,
        *validation.cautions,
        *_row_cautions(runs, validation),
        *_design_cautions(runs, few),
    ]
    if not check["adequate"]:
        cautions.append(Caution("poor_surrogate", check["verdict"]))
    summary = {
        "target": runs.target.name,
        "unit": runs.target.unit,
        "inputs": names,
        "ranges": {
            label.name: {"lower": column.min(), "upper": column.max(), "unit": label.unit}
            for label, column in zip(runs.inputs, x.T, strict=True)
        },
        "few_levels": few,
        "left_out": runs.left_out,
        "runs": {"used": len(y), "distinct": distinct, "unfinished": len(runs.unfinished)},
        "unfinished": runs.unfinished,
        "kernel": _KERNELS[likeliest.posterior.nu],
        "log_inputs": [name for name, logged in zip(names, likeliest.logged, strict=True) if logged],
        "log_target": fit.log_target,
        "noise": fit.noise * (float(np.median(y)) if fit.log_target else 1),
        "cross_validation": check,
        "sensitivity": _sobol_indices(fit, names),
        "sensitivity_basis": "independent inputs, each uniform over its range in the table",
        **caution_entries(cautions),
    }
    return fit, validation.held_out, summary


def _scores(y: np.ndarray, validation: CrossValidation, few_levels: list[str]) -> dict[str, Any]:
    near = ~validation.remote
    y, held_out = y[near], Prediction(*(values[near] for values in validation.held_out))
    error = held_out.mean - y
    r2 = 1 - np.mean(error**2) / y.var() if np.ptp(y) > 0 else np.nan
    held = int(np.sum((held_out.lower <= y) & (y <= held_out.upper)))
    coverage = held / len(y)
    problems = []
    if not r2 >= _MIN_R2:
        problems.append(f"it explains only {percent(np.fmax(r2, 0))} of the variance of runs that it never saw")
    if coverage < MIN_COVERAGE and bdtr(held, len(y), 0.95) < 0.05:  # in a short table, a few misses are chance
        problems.append(f"its 95 % intervals hold only {percent(coverage)} of held-out runs")
    if problems:
        remedy = "Add runs at new levels" if few_levels else "Add runs"
        advice = f"{remedy}, and look for noise, a jump in the response or a missing input."
        verdict = f"The surrogate is POOR: {', and '.join(problems)}. {advice}"
    elif few_levels:
        verdict = f"The surrogate is good at the levels of {', '.join(few_levels)}, and unchecked between them."
    else:
        verdict = "The surrogate is good."
    return {
        "rms_error": np.sqrt(np.mean(error**2)),
        "max_error": np.abs(error).max(),
        "r2": r2,
        "coverage": coverage,
        "adequate": not problems,
        "verdict": verdict,
    }


def _sobol_indices(fit: Regression, names: list[str]) -> dict[str, dict[str, float]]:
    box = {f"x{i}": Uniform(lower=column.min(), upper=column.max()) for i, column in enumerate(fit.x.T)}
    found = without_warning(sobol_indices)(
        lambda **x: fit.median(np.column_stack([x[key] for key in box])), Inputs(box), samples=1024
    )
    return {name: {str(key): float(found[key][i]) for key in found} for i, name in enumerate(names)}


def _row_cautions(runs: RunsTable, validation: CrossValidation) -> Iterator[Caution]:
    if runs.unfinished:
        yield Caution(
            "unfinished_runs",
            f"{len(runs.unfinished)} of {len(runs.unfinished) + len(runs.y)} runs did not finish and are not in the "
            "fit. If they stopped because the member collapsed, predictions near them are unsafe.",
        )
    if far := ", ".join(map(str, runs.rows[validation.remote][:20])):
        yield Caution(
            "remote_runs",
            f"The inputs in row {far} are far from those of the other runs, which cannot check the result there. "
            "It is in the fit, but not in the cross-validation. Check it, or add runs between.",
        )
    error = np.abs(validation.held_out.mean - runs.y)
    unexplained = (error > _OUTLIER * validation.held_out.std) & (error > 0.25 * runs.y.std()) & ~validation.remote
    if outliers := ", ".join(map(str, runs.rows[unexplained][:20])):
        yield Caution("outlying_runs", f"The other runs do not explain the result in row {outliers}. Check it.")


def _design_cautions(runs: RunsTable, few_levels: dict[str, int]) -> Iterator[Caution]:
    if counts := ", ".join(f"{name} ({count})" for name, count in few_levels.items()):
        yield Caution(
            "few_levels",
            f"Too few levels were run of {counts}: it takes three to show a bend, and a fourth to check it. "
            "Predictions between them are unchecked and are flagged, and the Sobol indices rest on such predictions. "
            "`isodamage suggest` gives runs between the levels.",
        )
    correlation = np.abs(np.triu(np.atleast_2d(np.corrcoef(runs.x.T)), 1))
    if correlation.max() > _CORRELATED:
        first, second = (runs.inputs[i].name for i in np.unravel_index(correlation.argmax(), correlation.shape))
        yield Caution(
            "correlated_inputs",
            f"{first} and {second} are correlated in the table. The Sobol indices take them as independent, so they "
            "rest on combinations that were never run.",
        )
