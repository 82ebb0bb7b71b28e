"""A member's model error, estimated from a table of tests."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...models.cautions import Caution, caution_entries
from ...models.definition.member_definition import member_cautions
from ...models.dynamics.solution import Solution
from ...models.errors import InputError
from ...models.loads.pulses import Triangular
from ...models.parameters import Values
from ..files.read_table import Column, Table, TableFile
from ..units.parse import factor
from .matching_load import matching_load
from .setup import Setup, Source
from .statistics import by_series, lognormal_fit, trends
from .table_of_tests import TableOfTests, Test, labels_of, rows_in_words, unused_columns

_LOADS = ("Pa", "Pa*s", "N", "N*s", "m/s")
_FEWEST, _FEW = 3, 10
_DIFFERENT = 0.05  # between the table's predicted peak and ours
_NO_SCATTER = 1e-4  # in the logarithm: within the error of the search
_LONG = 0.4  # natural periods: from here on the shape of a pulse matters, and not its impulse alone

Found = tuple[list[dict[str, Any]], dict[str, Values], list[Caution]]
"""The tests, the inputs that may explain a trend, and the warnings."""


def calibrate(
    table: Table,
    study: Source | Setup | None = None,
    *,
    update: Sequence[str] = (),
    ignore: Sequence[str] = (),
    seed: int = 1,
) -> dict[str, Any]:
    """Estimate `model_error`, the true over the calculated capacity, from tests.

    Parameters
    ----------
    table
        A file or a DataFrame with a row for each test. With a study, `measured` is the peak displacement in the
        direction of the load, or else `measured_rebound` that against it. Columns named as inputs of the member or the
        load replace the study's, and `record` names a test's own pressure record. Without a study, `measured` and
        `predicted` are capacities. `series` groups the tests that share a bias.
    study
        The model: a `Study`, or the path or the dict of one, which may then lack what the table gives. Any
        `model_error` in it is left out.
    update
        Inputs to update along with the model error, by Bayes' rule. Their distributions in the study are the prior.
    ignore
        Columns to leave out.
    seed
        For the sampling of `update`.

    Returns
    -------
    dict
        `count`; the lognormal `mean` and `cov`, with their 95 % `mean_limits` and `cov_limits`; the distribution
        `for_study`, widened for the size of the sample, and its `line`; any `series`; the `tests`, in SI units;
        `warnings`; and those with their codes as `cautions`. With `update` also `updated`, a summary of each input;
        `converged`; the `posterior` draws; and for the next study its `inputs` and its `lines`.
    """
    file, setup = TableFile.of(table), None if study is None else Setup.of(study)
    update, ignore = ([names] if isinstance(names, str) else list(names) for names in (update, ignore))
    if update and setup is None:
        raise InputError("Inputs are updated through the model, so name the study first.", key="update")
    of_model = setup and TableOfTests(file, setup, ignore)
    tests, inputs, cautions = _through_model(of_model) if of_model else _from_capacities(file)
    if len(tests) < _FEWEST:
        raise InputError(f"{file.path}: a scatter needs at least {_FEWEST} tests, not {len(tests)}.")
    logs = np.log([test["model_error"] for test in tests])
    found = lognormal_fit(logs) | (by_series(logs, [test["series"] for test in tests]) if "series" in tests[0] else {})
    mean, cov = found["for_study"].values()
    if setup and "model_error" in setup.problem.load_means:
        text = "The load's model_error was left out, so this estimate includes the error of the tests' loads."
        cautions.append(Caution("load_error_left_out", text))
    cautions += _about_the_sample(logs, cov, len(found.get("series", ())))
    if logs.std() < _NO_SCATTER:
        line = f"model_error = {mean:.4g}"
    else:
        cautions += trends(logs, inputs)
        line = f'model_error = {{ distribution = "lognormal", mean = {mean:.4g}, cov = {cov:.3g} }}'
    found |= {"line": line, "tests": tests}
    if setup and of_model and update:
        from .updating import updated  # its sampler is slow to import

        more, of_updating = updated(setup, of_model, update, -logs, seed)
        found, cautions = found | more, [c for c in cautions if c.code != "trend"] + of_updating
    return found | caution_entries(cautions)


def _about_the_sample(logs: Values, cov: float, series: int) -> Iterator[Caution]:
    if len(logs) < _FEW:
        text = f"Only {len(logs)} tests: the scatter is poorly known, and the lower tail is an assumption."
        yield Caution("few_tests", text)
    if series == 1:
        text = "The tests are of one series, so their scatter leaves out that between series, which is often as large."
        yield Caution("one_series", text)
    if cov >= 1:
        text = "The scatter is too wide to design with. Check the table's units and the model, or add tests."
        yield Caution("wide_scatter", text)
    if logs.std() < _NO_SCATTER:
        text = "Every test gives the same model error, so they show no scatter. Are they independent tests?"
        yield Caution("no_scatter", text)


def _through_model(table: TableOfTests) -> Found:
    tests, about = [], {}
    for test in table.tests:
        with table.naming(test.position):
            found, cautions = _one_test(table, test)
        tests.append(labels_of(table.file, test.position) | found)
        for caution in cautions:
            about.setdefault(caution, []).append(tests[-1]["row"])
    cautions = [
        caution._replace(text=caution.text.replace("{rows}", rows_in_words(rows))) for caution, rows in about.items()
    ]
    positions = [test.position for test in table.tests]
    columns = {name: [cells[i] for i in positions] for name, cells in (table.of_member | table.of_load).items()}
    inputs = {name: np.array(cells) for name, cells in columns.items() if all(isinstance(x, float) for x in cells)}
    return (
        tests,
        inputs | {"the measured displacement": np.array([t.measured for t in table.tests])},
        cautions + table.cautions,
    )


def _one_test(table: TableOfTests, test: Test) -> tuple[dict[str, Any], list[Caution]]:
    """The applied load is the true capacity for the displacement that it caused. The cautions lack their ``{rows}``."""
    load = test.load_class(**test.load)
    member = table.member_class(damage={"measured": {"displacement": test.measured}}, **test.member)
    if not Solution(member).dynamics.has_response:
        raise InputError("This model gives no displacement. Give measured and predicted capacities, without the study.")
    peak, factor, several = matching_load(member, load, test.measured, rebound=table.rebound)
    applied, failed = load.intensity[0], member.failed_checks(load)
    found = {"measured": test.measured, "calculated": peak, "displacement_ratio": peak / test.measured}
    found |= {"applied": applied, "capacity": applied * factor, "model_error": 1 / factor, "valid": not failed}
    found |= {"unit": load.diagram.intensity.unit} | ({"predicted": test.predicted} if test.predicted else {})

    outside = "Outside the model's validity, but counted: {rows}. "
    cautions = [Caution("outside_validity", outside + check.message) for check in failed]
    if several:
        text = (
            "The peak does not rise steadily with the load, and several loads give the one measured in {rows}. The one "
            "nearest the applied load was taken, which may understate the model error."
        )
        cautions.append(Caution("several_loads", text))
    cautions += member_cautions(member, ())
    if test.predicted and not abs(peak / test.predicted - 1) <= _DIFFERENT:
        text = (
            f"The column 'predicted' differs from the model's own peak by more than {100 * _DIFFERENT:g} % in "
            "{rows}. The estimate is for the study's model: check that its inputs are the same."
        )
        cautions.append(Caution("predictions_differ", text))
    if isinstance(load, Triangular) and "impulse" in table.of_load and load.sweep[0] > _LONG * member.period[0]:
        text = (
            "In {rows} a triangle stands for a pulse that is long enough for its shape to matter. A real one decays "
            "faster, so the triangle overrates the member: by 20 % on slabs in a blast simulator (Reynolds 2015). Name "
            "each test's own record in a column 'record'."
        )
        cautions.append(Caution("triangle_for_record", text))
    return found, cautions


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
    unused = unused_columns(file, [c for c in file.columns if c is not measured and c is not predicted], [])
    true, calculated = _positive(file, measured, unit), _positive(file, predicted, unit)
    tests = [
        labels_of(file, i) | {"measured": t, "predicted": c, "unit": unit, "model_error": t / c}
        for i, (t, c) in enumerate(zip(true, calculated, strict=True))
    ]
    return tests, {"the predicted capacity": calculated}, unused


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
