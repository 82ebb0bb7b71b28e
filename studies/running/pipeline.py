"""The main job: from a study to its results, in memory or as datasets, tables and figures in a folder."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...models.cautions import caution_attrs, read_cautions
from ...models.errors import InputError
from ...models.parameters import Values
from ...sampling.execution.cluster import check_cluster, release
from ...sampling.execution.files import FORMAT_ATTRS, write_netcdf
from ...sampling.execution.scheduling import chunk_size
from ...sampling.execution.store import write_store
from ..context import RunContext, digest
from ..files.to_json import to_json
from ..reading.study_file import StudyDefinition
from ..report.figures import draw_results
from ..report.page import write_report
from ..results.digest import digest_of
from ..results.folder import SUMMARY, Folder
from ..results.results import Results, ResultsInMemory
from .computation import Computed, compute, trial_run
from .identity import identity, same_model_on_workers
from .tables import write_tables

_PACKAGES = ("numpy", "scipy", "numba", "scikit-learn", "SALib", "xarray", "dask", "zarr")


class _Plan(NamedTuple):
    """What is settled before any work."""

    sweep: Values
    at_mean: dict[str, xr.Dataset]
    identity: dict[str, str]
    provenance: dict[str, Any]

    @property
    def attrs(self) -> dict[str, Any]:
        return FORMAT_ATTRS | {"provenance": json.dumps(self.provenance)}


def run(study: StudyDefinition, directory: Path, context: RunContext, *, overwrite: bool) -> Results:
    """Resume or start the study in its folder. It may be cut off at any moment, and loses no finished chunk."""
    plan = _planned(study, context)
    with _claimed(study, plan, directory, overwrite) as folder:
        computed = _computed(study, plan, replace(context, checkpoint=folder.checkpoint), folder.samples)
        context.report("Writing tables, figures and the report")
        _publish(study, plan, computed, folder)
    return Results.open(directory)


def compute_in_memory(study: StudyDefinition, context: RunContext) -> Results:
    plan = _planned(study, context)
    computed = _computed(study, plan, context, None)

    def save(directory: Path, overwrite: bool) -> None:
        with _claimed(study, plan, directory, overwrite) as folder:
            write_store(computed.datasets["samples"], folder.samples, chunk_size(study.settings.sampling.samples))
            _publish(study, plan, computed, folder)

    return ResultsInMemory(computed.datasets, json.loads(to_json(computed.summary)), computed.lookup, save)


def _planned(study: StudyDefinition, context: RunContext) -> _Plan:
    context.report("Preparing the solver")
    with study.naming_errors():
        sweep = trial_run(study)
        problem = study.problem
        at_mean = {"response": problem.member().response(problem.load())} if problem.has_response else {}
    if context.client is not None:
        context.report("Waiting for the cluster")
        check_cluster(context.client)
    versions = {"isodamage": release()} | {package: version(package) for package in _PACKAGES}
    provenance = {"study": study.text, "seed": study.settings.seed, "versions": versions} | _sources(study)
    return _Plan(sweep, at_mean, identity(study, sweep), provenance)


@contextmanager
def _claimed(study: StudyDefinition, plan: _Plan, directory: Path, overwrite: bool) -> Iterator[Folder]:
    sampling = study.settings.sampling
    claim = {"extends": sampling.method == "sobol", "overwrite": overwrite}
    with Folder.claimed(directory, plan.identity, sampling.samples, **claim) as folder:
        _check_space(study, folder, len(plan.sweep))
        yield folder


def _computed(study: StudyDefinition, plan: _Plan, context: RunContext, store: Path | None) -> Computed:
    """Every dataset and the summary, each with its provenance and the study's warnings."""
    with same_model_on_workers(study.problem, plan.sweep, context.client):
        datasets, summary, _ = computed = compute(study, plan.sweep, context, store, plan.attrs)
    for name in datasets.keys() - {"samples"}:
        datasets[name].attrs |= plan.attrs | caution_attrs(read_cautions(summary)) | {"agreement": summary["agreement"]}
    count = study.settings.sampling.samples
    summary |= FORMAT_ATTRS | {"provenance": plan.provenance, "identity": plan.identity, "sample_count": count}
    return computed


def _publish(study: StudyDefinition, plan: _Plan, computed: Computed, folder: Folder) -> None:
    datasets, summary = computed.datasets, computed.summary | {"files": {}}
    for name, dataset in datasets.items():
        if name != "samples":
            write_netcdf(dataset, path := folder.staging / f"{name}.nc")
            summary["files"][path.name] = digest_of(path)
    write_tables(study.problem, datasets, summary, study.display, folder.staging)
    draw_results(study, datasets | plan.at_mean, folder.staging)
    write_report(study, datasets | plan.at_mean, summary, computed.lookup, folder.staging)
    summary["written"] = sorted([SUMMARY, *(path.name for path in folder.staging.iterdir())])
    (folder.staging / SUMMARY).write_text(to_json(summary, indent=2), encoding="utf-8")
    folder.publish()


def _sources(study: StudyDefinition) -> dict[str, Any]:
    """What the study's text only names: the user's model, and a digest of each table."""
    problem = study.problem
    tables = {key: digest(v) for key, v in {**problem.member_means, **problem.load_means}.items() if np.ndim(v) == 2}
    tables |= {"risk": digest(study.hazard)} if study.hazard else {}
    sources = {"tables": tables, "model": problem.own_model and problem.own_model.source}
    return {key: source for key, source in sources.items() if source}


def _check_space(study: StudyDefinition, folder: Folder, points: int) -> None:
    needed = 8 * study.settings.sampling.samples * (points * len(study.problem.levels) + len(study.inputs))
    needed -= sum(path.stat().st_size for path in folder.samples.rglob("*") if path.is_file())
    if needed > (free := shutil.disk_usage(folder.path).free):
        raise InputError(
            f"{folder.path}: the samples need {needed / 1e9:.3g} GB more, but {free / 1e9:.3g} GB are free. Make room, "
            "or ask for fewer samples.",
            key="sampling.samples",
        )
