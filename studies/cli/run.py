"""`run`: the main job, and its short summary."""

import warnings
from contextlib import ExitStack
from pathlib import Path

from ...models.errors import InputError, IsodamageError, IsodamageWarning
from ...sampling.execution.cluster import connected
from ..report import text
from ..results.results import Results
from ..study import Study
from .console import print_json, print_table, warn
from .interrupt import how_to_resume
from .progress import compiling_notice, progress_bar


def run(path: Path, output: Path, workers: int | None, scheduler: str | None, overwrite: bool, as_json: bool) -> None:
    if workers and scheduler:
        raise InputError("Give --workers or --scheduler, not both: a cluster has its own workers.")
    study = Study.load(path)
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore", IsodamageWarning)  # they are printed last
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
    summary, shown = results.summary, (results.bands, study.problem.diagram, study.display)
    print(f"{summary['title']} ({summary['model']})")
    if summary["risk"]:
        print(text.risk_answer(summary))
    print(f"{text.answer(summary, *shown)} {text.stated_load_sentence(summary)}".strip())
    if summary["design"]:
        print(summary["design"]["statement"])
    print_table(*text.level_table(summary["level_meanings"]))
    if summary["risk"]:
        print_table(*text.risk_table(summary))
    if summary["reliability"]:
        print_table(*text.reliability_table(summary))
    if summary["system"]:
        print_table(*text.system_table(summary))
    if summary["modes"]:
        print_table(*text.mode_table(summary, *shown[1:]))
    print_table(*text.band_table(*shown))
    if study.problem.load_class.scaled_distances:
        print_table(*text.standoff_table(results.standoff, study.problem.load_means["charge"], study.display))
    lines = [*text.driver_sentences(summary), text.runs_sentence(summary), text.surrogate_sentence(summary)]
    lines.append(text.lookup_sentence(summary))
    lines += text.origin_sentences(summary["inputs"])
    if not summary["model_error_included"]:
        lines.append(text.NO_MODEL_ERROR)
    print(*lines, f"Agreement with tests: {summary['agreement']}", sep="\n")
    print(f"The report is {results.directory / 'report.html'}")
