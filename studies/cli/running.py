"""`run`: the main job, and its short summary."""

import warnings
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ...models.errors import InputError, IsodamageError, IsodamageWarning
from ...sampling.cluster import connected
from ..display import number, percent
from ..results import Results
from ..study import Study
from .console import print_json, print_table, warn
from .interrupt import how_to_resume
from .progress import compiling_notice, progress_bar


def run(path: Path, output: Path, workers: int | None, scheduler: str | None, overwrite: bool, as_json: bool) -> None:
    if workers and scheduler:
        raise InputError("Give --workers or --scheduler, not both: a cluster has its own workers.")
    study = Study.load(path)
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore", IsodamageWarning)  # the summary repeats them
        client = stack.enter_context(connected(scheduler)) if scheduler else None
        stack.enter_context(compiling_notice())
        report = stack.enter_context(progress_bar())
        try:
            results = study.run(output, workers=workers, client=client, overwrite=overwrite, progress=report)
        except InputError:
            raise
        except (OSError, IsodamageError) as error:
            raise IsodamageError(f"{str(error).rstrip('.')}. {how_to_resume(output, overwrite)}") from error
    if as_json:
        print_json(results.summary)
    else:
        _print_summary(study, results)
    warn(results.summary["warnings"])


def _print_summary(study: Study, results: Results) -> None:
    summary, bands, diagram = results.summary, results.bands, study.problem.diagram
    counts, check = summary["samples"], summary["surrogate"]
    print(f"{summary['title']} ({summary['model']})")
    print(
        f"{counts['total']:,} model runs: {counts['failed']:,} failed, and "
        f"{percent(summary['outside_validity'])} are outside the model's validity."
    )

    sweep = bands[diagram.sweep.name].values
    rows = []
    for level in summary["levels"]:
        for axis, end in (
            (getattr(diagram, "dose" if diagram.across == "dose" else "intensity"), 0),
            (diagram.intensity, -1),
        ):
            values = bands[axis.name].sel(level=level).values[:, end]
            unit = study.display.unit(axis.unit, bands[axis.name])
            where = f"{unit.titled(axis.long_name)} at {study.display.text(sweep[end], diagram.sweep.unit)}"
            rows.append([level, where, *(number(value) for value in values / unit.size)])
    print_table(["Level", "Load that this share of members fails at", *map(percent, bands["probability"].values)], rows)

    if summary["reliability"]:
        rows = [
            [
                level,
                "below " * r["is_bound"] + number(r["probability"], 3),
                ""
                if r["cov"] is None
                else " to ".join(number(r[f"probability_{end}"], 3) for end in ("lower", "upper")),
                "" if r["beta"] is None else "above " * r["is_bound"] + f"{r['beta']:.2f}",
                r["method"] + ("" if r["converged"] else ", NOT CONVERGED"),
                f"{r['calls']:,}",
            ]
            for level, r in summary["reliability"].items()
        ]
        print_table(["Level", "Probability under the load", "95 % limits", "Beta", "Method", "Model runs"], rows)
    if summary["design"]:
        print(f"Design: {summary['design']['statement']}")
    for level, indices in summary["drivers"].items():
        if top := [f"{name} {index:.2f}" for name, index in indices.items() if index is not None][:3]:
            print(f"Scatter at level {level} comes from: {', '.join(top)} (mean total Sobol index).")
    if check["check_runs"]:
        rms, worst = (percent(np.max(list(check[name].values()))) for name in ("rms_error", "max_error"))
        verdict, coverage = "good" if check["adequate"] else "POOR", percent(min(check["coverage"].values()))
        print(
            f"Surrogate: {verdict}. On {check['check_runs']} runs that it never saw, its error is {rms} rms and "
            f"{worst} at worst, and its 95 % intervals hold {coverage}."
        )
    if not summary["model_error_included"]:
        print("Model error was left out: the bands show the scatter of the inputs only.")
    print(f"Agreement with tests: {summary['agreement']}")
    print(f"Results are in {results.directory}.")
