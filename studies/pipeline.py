"""The main job: from a study to its datasets, tables and figures in a folder."""

from __future__ import annotations

import json
import shutil
import warnings
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..models.errors import InputError, IsodamageWarning
from ..sampling.cluster import check_cluster, release
from ..sampling.store import FORMAT_ATTRS, write_netcdf
from .analyses.effort import Effort
from .computation import compute, trial_run
from .figures.gallery import draw_results
from .folder import SUMMARY, Folder
from .identity import digest, identity, same_model_on_workers
from .plain import to_json
from .report.page import write_report
from .results import Results, digest_of
from .tables import write_tables

if TYPE_CHECKING:
    from .study import Study

_PACKAGES = ("numpy", "scipy", "numba", "scikit-learn", "SALib", "xarray", "dask", "zarr")


def run(study: Study, directory: Path, effort: Effort, *, overwrite: bool) -> Results:
    """Resume or start the study in its folder. It may be cut off at any moment, and loses no finished chunk."""
    effort.report("Preparing the solver")
    with study.naming_errors():
        sweep = trial_run(study)
        responds = study.problem.load().has_magnitude and study.problem.member().has_response
    at_mean = {"response": study.response()} if responds else {}
    if effort.client is not None:
        effort.report("Waiting for the cluster")
        check_cluster(effort.client)
    sampling, who = study.settings.sampling, identity(study, sweep)
    versions = {"isodamage": release()} | {package: version(package) for package in _PACKAGES}
    provenance = {"study": study.text, "seed": study.settings.seed, "versions": versions} | _sources(study)
    attrs = FORMAT_ATTRS | {"provenance": json.dumps(provenance)}

    claim = {"extends": sampling.method == "sobol", "overwrite": overwrite}
    with Folder.claimed(directory, who, sampling.samples, **claim) as folder:
        _check_space(study, folder, len(sweep))
        resuming = replace(effort, checkpoint=folder.checkpoint)
        with same_model_on_workers(study.problem, sweep, effort.client):
            datasets, summary, lookup = compute(study, sweep, resuming, folder.samples, attrs)

        effort.report("Writing tables, figures and the report")
        summary["files"] = {}
        for name, dataset in datasets.items():
            if name != "samples":
                dataset.attrs |= attrs | {"warnings": "\n".join(summary["warnings"]), "agreement": summary["agreement"]}
                write_netcdf(dataset, path := folder.staging / f"{name}.nc")
                summary["files"][path.name] = digest_of(path)
        summary |= FORMAT_ATTRS | {"provenance": provenance, "identity": who, "sample_count": sampling.samples}
        write_tables(study, datasets, summary, folder.staging)
        draw_results(study, datasets | at_mean, folder.staging)
        write_report(study, datasets | at_mean, summary, lookup, folder.staging)
        summary["written"] = sorted([SUMMARY, *(path.name for path in folder.staging.iterdir())])
        (folder.staging / SUMMARY).write_text(to_json(summary, indent=2), encoding="utf-8")
        folder.publish()
    for note in summary["warnings"]:
        warnings.warn(note, IsodamageWarning, stacklevel=3)
    return Results.open(directory)


def _sources(study: Study) -> dict[str, Any]:
    """What the study's text only names: the user's model, and a digest of each table."""
    problem = study.problem
    tables = {key: digest(v) for key, v in {**problem.member_means, **problem.load_means}.items() if np.ndim(v) == 2}
    return ({"tables": tables} if tables else {}) | (
        {} if isinstance(problem.model, type) else {"model": problem.model.source}
    )


def _check_space(study: Study, folder: Folder, points: int) -> None:
    needed = 8 * study.settings.sampling.samples * (points * len(study.problem.member().limits()) + len(study.inputs))
    needed -= sum(path.stat().st_size for path in folder.samples.rglob("*") if path.is_file())
    if needed > (free := shutil.disk_usage(folder.path).free):
        raise InputError(
            f"{folder.path}: the samples need {needed / 1e9:.3g} GB more, but {free / 1e9:.3g} GB are free. Make room, "
            "or ask for fewer samples.",
            key="sampling.samples",
        )
