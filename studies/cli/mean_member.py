"""`check`, `response` and `curve`: a study at its mean inputs."""

from pathlib import Path
from typing import Any

from ...models.cautions import Caution, caution_entries, cautions_of
from ...models.definition.member_definition import has_levels
from ..report import text
from ..study import Study
from ..units.display import number, percent
from .console import print_json, print_table, warn
from .progress import compiling_notice


def check(path: Path, as_json: bool) -> None:
    study = Study.load(path)
    with compiling_notice():
        found = study.check()
    display = study.display
    warn(found["warnings"])
    if as_json:
        return print_json(found)
    print(f"{study.title}: the study {'can be run, but see the warnings' if found['warnings'] else 'is sound'}.")
    print_table(*text.input_table(found["inputs"], display))
    for sentence in text.origin_sentences(found["inputs"]):
        print(sentence)
    rows = [(entry["meaning"], display.text(entry["value"], entry["unit"])) for entry in found["properties"].values()]
    rows += [(f"limit of level {level}", display.text(limit, "m")) for level, limit in found["levels"].items()]
    print_table(["At the mean inputs", ""], rows)
    print_table(*text.level_table(found["level_meanings"]))
    print(f"Outside the model's validity: {percent(found['outside_validity'])} of the samples.")


def response(path: Path, output: Path | None, as_json: bool) -> None:
    study = Study.load(path)
    with compiling_notice():
        history = study.response()
        member, load, display = study.problem.member(), study.problem.load(), study.display
        on_curve = has_levels(member) and load.diagram.has_knee
        regimes = member.regime(load)[0].to_series().to_dict() if on_curve else {}
    scalars = {str(name): array for name, array in history.items() if not array.dims and name != "failed"}
    reached = history["reached"].to_series().to_dict() if "reached" in history else {}
    cautions = cautions_of(history)
    if history["failed"]:
        words = "The member fails under this load, so it has no peak displacement. The history stops there."
        cautions.append(Caution("member_fails", words, "load"))
    if member.given("model_error"):
        words = f"The load was divided by the mean model_error, {number(member.model_error[0])}."
        cautions.append(Caution("load_divided", words, "load"))
    warn(caution.text for caution in cautions)
    if output:
        from ...models.calculations.time_history import pulse_history
        from ..report.figures import draw_response

        if "time" in history.dims:
            _save(study, history[[name for name in history if history[name].dims == ("time",)]], output, "response")
        if load.diagram.has_knee:
            _save(study, pulse_history(load), output, "pulse")
        draw_response(study, history, output)
    if as_json:
        about = {name: quantity.values for name, quantity in load.properties().items()}
        outcome = {"failed": history["failed"], "reached": reached, "regime": regimes}
        return print_json(scalars | about | outcome | caution_entries(cautions) | {"agreement": member.agreement})
    rows = [(q.long_name, display.text(q.values, q.unit)) for q in load.properties().values()]
    rows += [(name, value) for name, value in text.response_rows(history, display)]
    for level, yes in reached.items():
        regime = f" ({regimes[level]} loading)" if regimes else ""
        rows.append((f"level {level}", ("reached" if yes else "not reached") + regime))
    print_table([study.title, ""], rows)
    print(f"Agreement with tests: {member.agreement}")


def curve(path: Path, output: Path | None, as_json: bool) -> None:
    from ..analyses.formulae import formula_of, whole_curve

    study = Study.load(path)
    with compiling_notice():
        curves = study.curve()
        diagram, display = study.problem.diagram, study.display
        whole = whole_curve(study.problem, curves if study.sweep is None else None) if diagram.has_knee else None
    axes = (diagram.sweep, diagram.intensity, diagram.dose)
    cautions = cautions_of(curves)
    warn(caution.text for caution in cautions)
    if output:
        from ..report.figures import draw_curves

        _save(study, curves[[axis.name for axis in axes[1:]]], output, "curve")
        draw_curves(study, curves, output)
    levels = {level: curves.sel(level=level) for level in curves["level"].values}
    formulae = {level: formula_of(whole.sel(level=level)) if whole else None for level in levels}
    if as_json:
        names = [*curves, diagram.sweep.name]
        content = {level: {n: one[n] for n in names} | {"formula": formulae[level]} for level, one in levels.items()}
        return print_json({"levels": content, **caution_entries(cautions), "agreement": curves.attrs["agreement"]})
    for level, one in levels.items():
        ends = [
            f"{a.attrs['long_name']} {display.text(float(a), a.attrs['units'])}" for a in one.values() if not a.dims
        ]
        print(f"Level {level}: {', '.join(ends)}")
        if formula := formulae[level]:
            p_cr, i_cr = (
                display.text(formula["pressure_asymptote"], "Pa"),
                display.text(formula["impulse_asymptote"], "Pa*s"),
            )
            errors = f"{percent(formula['min_error'])} to {percent(formula['max_error'])} (positive is unsafe)"
            print(f"  P {formula['spreadsheet']}\n  with P_cr = {p_cr} and I_cr = {i_cr}. It errs by {errors}.")
    columns = [(axes[0], curves, "")] + [
        (axis, one, f"{level}: ") for level, one in levels.items() for axis in axes[1:]
    ]
    units = [display.unit(axis.unit, curves[axis.name]) for axis, _, _ in columns]
    cells = [[number(v) for v in one[a.name].values / u.size] for (a, one, _), u in zip(columns, units, strict=True)]
    print_table([u.titled(p + a.name) for (a, _, p), u in zip(columns, units, strict=True)], zip(*cells, strict=True))


def _save(study: Study, table: Any, directory: Path, name: str) -> None:
    from ..files.write_table import make_folder, write_table

    make_folder(directory)
    write_table(table, directory / f"{name}.csv", study.display)
