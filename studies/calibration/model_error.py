"""A member's model error, estimated from a table of tests."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize, stats

from ...models.cautions import Caution, caution_entries
from ...models.definition.member_definition import member_cautions
from ...models.errors import InputError
from ...models.parameters import Parameter, Values, suggest
from ..files.read_table import Column, TableFile
from ..problem.problem import Problem
from ..study import Study
from ..units.parse import factor
from .matching_load import matching_load

_LABELS = ("test", "case", "specimen", "name", "id", "note")
_LOADS = ("Pa", "Pa*s", "N", "N*s", "m/s")
_FEWEST, _FEW = 3, 10
_DIFFERENT = 0.05  # between the table's predicted peak and ours
_NO_SCATTER = 1e-4  # in the logarithm: within the error of the search


def calibrate(table: str | os.PathLike[str], study: Study | None = None) -> dict[str, Any]:
    """Estimate `model_error`, the true over the calculated capacity, from tests.

    Parameters
    ----------
    table
        A file with a row for each test. With a study, `measured` is the peak displacement in the direction of the
        load, or else `measured_rebound` that against it, and columns named as parameters of the member or the load
        replace the study's means. Without one, `measured` and `predicted` are
        capacities.
    study
        The model. Any `model_error` in it is left out.

    Returns
    -------
    dict
        `count`; the lognormal `mean` and `cov`, with their 95 % `mean_limits` and `cov_limits`; the distribution
        `for_study`, widened for the size of the sample, and its `line`; the `tests`, in SI units; `warnings`; and
        those with their codes as `cautions`.
    """
    file = TableFile(Path(table))
    tests, inputs, cautions = _through_model(file, study.problem) if study else _from_capacities(file)
    if len(tests) < _FEWEST:
        raise InputError(f"{file.path}: a scatter needs at least {_FEWEST} tests, not {len(tests)}.")
    logs = np.log([test["model_error"] for test in tests])
    found = _lognormal(logs)
    mean, cov = found["for_study"].values()
    if len(logs) < _FEW:
        text = f"Only {len(logs)} tests: the scatter is poorly known, and the lower tail is an assumption."
        cautions.append(Caution("few_tests", text))
    if cov >= 1:
        text = "The scatter is too wide to design with. Check the table's units and the model, or add tests."
        cautions.append(Caution("wide_scatter", text))
    if logs.std() < _NO_SCATTER:
        text = "Every test gives the same model error, so they show no scatter. Are they independent tests?"
        cautions.append(Caution("no_scatter", text))
        line = f"model_error = {mean:.4g}"
    else:
        cautions += _trends(logs, inputs)
        line = f'model_error = {{ distribution = "lognormal", mean = {mean:.4g}, cov = {cov:.3g} }}'
    label = next(filter(None, map(file.find, _LABELS)), None)
    names = label.cells if label else map(str, range(1, len(tests) + 1))
    tests = [{"test": name, "row": int(row)} | test for name, row, test in zip(names, file.rows, tests, strict=True)]
    return found | {
        "line": line,
        "tests": tests,
        **caution_entries(cautions),
    }


Found = tuple[list[dict[str, Any]], dict[str, Values], list[Caution]]
"""The tests, the inputs that may explain a trend, and the warnings."""


def _through_model(file: TableFile, problem: Problem) -> Found:
    of_member = _numeric(problem.member_class.declarations)
    of_load = {problem.load_input(key): p for key, p in _numeric(problem.load_class.declarations).items()}
    if not problem.solution().dynamics.has_response:
        raise InputError("This model gives no displacement. Give measured and predicted capacities, without the study.")
    for name in (*problem.member_class.declarations, *map(problem.load_input, problem.load_class.declarations)):
        if name not in of_member | of_load and file.find(name):
            raise InputError(f"{file.path}: {name} cannot change from test to test. Remove that column.")
    rebound = file.find("measured_rebound") is not None
    if rebound and file.find("measured"):
        raise InputError(f"{file.path}: give measured or measured_rebound. Both come from one test, so keep one.")
    columns = _columns(file, [*of_member, *of_load, "measured", "measured_rebound", "predicted"])
    measured = _positive(file, file.column("measured_rebound" if rebound else "measured"), "m")
    predicted = _positive(file, columns["predicted"], "m") if "predicted" in columns else None
    inputs = {name: file.in_si(columns[name], p.unit) for name, p in (of_member | of_load).items() if name in columns}

    tests, outside, ambiguous = [], {}, []
    for i, row in enumerate(file.rows):
        member = {name: values[i] for name, values in inputs.items() if name in of_member}
        load = {of_load[name].name: values[i] for name, values in inputs.items() if name in of_load}
        try:
            test, messages, several = _one_test(problem, member, load, measured[i], rebound)
        except InputError as error:
            raise InputError(f"{file.path}: row {row}: {error}") from None
        tests.append(test if predicted is None else test | {"predicted": predicted[i]})
        if several:
            ambiguous.append(row)
        for message in messages:
            outside.setdefault(message, []).append(row)

    cautions = [
        Caution("outside_validity", f"Outside the model's validity, but counted: {_rows(rows)}. {text}")
        for text, rows in outside.items()
    ]
    if ambiguous:
        text = (
            f"The peak does not rise steadily with the load, and several loads give the one measured in "
            f"{_rows(ambiguous)}. The one nearest the applied load was taken, which may understate the model error."
        )
        cautions.append(Caution("several_loads", text))
    cautions += member_cautions(problem.member(), ())
    if "model_error" in problem.load_means:
        text = "The load's model_error was left out, so this estimate includes the error of the tests' loads."
        cautions.append(Caution("load_error_left_out", text))
    if predicted is not None:
        apart = ~(np.abs(np.array([test["calculated"] for test in tests]) / predicted - 1) <= _DIFFERENT)
        if apart.any():
            text = (
                f"The column 'predicted' differs from the model's own peak by more than {100 * _DIFFERENT:g} % in "
                f"{_rows(file.rows[apart])}. The estimate is for the study's model: check that its inputs are the same."
            )
            cautions.append(Caution("predictions_differ", text))
    return tests, inputs | {"the measured displacement": measured}, cautions


def _one_test(
    problem: Problem, of_member: dict[str, Any], of_load: dict[str, Any], measured: float, rebound: bool
) -> tuple[dict[str, Any], list[str], bool]:
    """The applied load is the true capacity for the displacement that it caused.

    Also the failed checks of validity, and whether several loads give that displacement.
    """
    load = problem.load_class(**_without_error(problem.load_class.revised(problem.load_means, of_load)))
    values = _without_error({**problem.member_means, **of_member})
    member = problem.member_class(damage={"measured": {"displacement": measured}}, **values)
    peak, factor, several = matching_load(member, load, measured, rebound=rebound)
    applied, messages = load.intensity[0], [check.message for check in member.failed_checks(load)]
    test = {"measured": measured, "calculated": peak, "displacement_ratio": peak / measured, "applied": applied}
    return test | {"capacity": applied * factor, "model_error": 1 / factor, "valid": not messages}, messages, several


def _from_capacities(file: TableFile) -> Found:
    measured, predicted = (file.find(f"{name}_capacity") or file.find(name) for name in ("measured", "predicted"))
    if measured is None or predicted is None:
        raise InputError(
            f"{file.path}: without a study, the table needs the columns measured and predicted, both capacities. For "
            "measured displacements, name the study first: isodamage calibrate STUDY TABLE."
        )
    unit = next((unit for unit in _LOADS if _is_in(measured, unit)), None)
    if _is_in(measured, "m"):
        raise InputError(
            f"{file.path}: these are displacements, and a ratio of displacements is not a ratio of capacities: it "
            "depends on the member and the load. Convert through the model: isodamage calibrate STUDY TABLE."
        )
    if unit is None:
        raise InputError(
            f"{file.path}: column {measured.heading!r} needs the unit of a pressure, an impulse, a force or a "
            "striker's velocity, as in measured [kPa]. A ratio of energies, rotations or ductilities is not a ratio "
            "of capacities."
        )
    _columns(file, [measured.name, predicted.name])
    true, calculated = _positive(file, measured, unit), _positive(file, predicted, unit)
    tests = [
        {"measured": t, "predicted": c, "unit": unit, "model_error": t / c}
        for t, c in zip(true, calculated, strict=True)
    ]
    return tests, {"the predicted capacity": calculated}, []


def _lognormal(logs: Values) -> dict[str, Any]:
    n, centre, s = len(logs), logs.mean(), logs.std(ddof=1)
    # What the true deviation could be, at equal steps of confidence. Given it, the true centre is normal.
    sigma = max(s, 1e-12) * np.sqrt((n - 1) / stats.chi2.ppf((np.arange(4000) + 0.5) / 4000, n - 1))

    def excess(shift: float, confidence: float) -> float:
        return stats.norm.cdf((shift - sigma**2 / 2) * np.sqrt(n) / sigma).mean() - confidence

    reach = sigma.max() * (sigma.max() + 10)
    shifts = np.array([optimize.brentq(excess, -reach, reach, args=(p,)) for p in (0.025, 0.975)])
    # The logarithm of a further test follows Student's t. This normal has the same median and 5 % fractile.
    widened = s * np.sqrt(1 + 1 / n) * stats.t.ppf(0.95, n - 1) / stats.norm.ppf(0.95)
    with np.errstate(over="ignore"):
        return {
            "count": n,
            "mean": np.exp(centre + s**2 / 2),
            "mean_limits": np.exp(centre + shifts),
            "cov": np.sqrt(np.expm1(s**2)),
            "cov_limits": np.sqrt(np.expm1(s**2 * (n - 1) / stats.chi2.ppf([0.975, 0.025], n - 1))),
            "for_study": {"mean": np.exp(centre + widened**2 / 2), "cov": np.sqrt(np.expm1(widened**2))},
        }


def _trends(logs: Values, inputs: Mapping[str, Values]) -> Iterator[Caution]:
    """Correlations with the rank of each input, at 5 % over all of them (Bonferroni)."""
    varied = {name: values for name, values in inputs.items() if values.min() < values.max()}
    for name, values in varied.items():
        fit: Any = stats.pearsonr(stats.rankdata(values), logs)
        if fit.pvalue < 0.05 / len(varied):
            yield Caution(
                "trend",
                f"The model error {'rises' if fit.statistic > 0 else 'falls'} with {name} (correlation "
                f"{fit.statistic:.2f}). One factor does not fit all these tests: use those most like your design.",
            )


def _columns(file: TableFile, names: list[str]) -> dict[str, Column]:
    """The columns of these names. Any other, unless it is a label, is refused."""
    known = [*names, *_LABELS]
    found = {name: column for name in known if (column := file.find(name))}
    for column in file.columns:
        if not any(column is other for other in found.values()):
            raise InputError(f"{file.path}: column {column.heading!r} is not known. {suggest(column.name, known)}")
    return found


def _positive(file: TableFile, column: Column, unit: str) -> Values:
    values = file.in_si(column, unit)
    if (values <= 0).any():
        raise file.error(column, int(np.argmax(values <= 0)), "must be above zero.")
    return values


def _is_in(column: Column, unit: str) -> bool:
    try:
        return bool(factor(column.unit or "", unit))
    except InputError:
        return False


def _numeric(declarations: Mapping[str, Any]) -> dict[str, Parameter]:
    return {name: item for name, item in _without_error(declarations).items() if isinstance(item, Parameter)}


def _without_error(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name != "model_error"}


def _rows(rows: Iterable[int]) -> str:
    numbers = list(map(str, rows))
    return ("rows " if len(numbers) > 1 else "row ") + ", ".join(numbers)
