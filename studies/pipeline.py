"""The main job: from a study to its datasets, tables and figures in a folder."""

from __future__ import annotations

import json
import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..models.curves import default_sweep, labels
from ..models.declaration import Values
from ..models.errors import InputError, IsodamageWarning
from ..sampling.cluster import check_cluster, release
from ..sampling.evaluation import evaluate
from ..sampling.store import FORMAT_ATTRS, write_netcdf
from .analyses import surrogate
from .analyses.bands import bands
from .analyses.capacity import Capacity
from .analyses.design import design
from .analyses.effort import Effort
from .analyses.fragility import fragility
from .analyses.population import Population
from .analyses.reliability import reliability
from .analyses.sensitivity import response_sensitivity, sensitivity
from .analyses.summary import count_samples, summarise
from .figures.gallery import draw_results
from .folder import SUMMARY, Folder
from .identity import digest, identity, same_model_on_workers
from .lookup import lookup_settings
from .plain import to_json
from .report.page import write_report
from .results import Results, digest_of
from .tables import write_tables

if TYPE_CHECKING:
    from .study import Study

_OF_THE_LOAD = ("reliability", "response_sensitivity", "design")  # whose warnings do not bear on a lookup
_PACKAGES = ("numpy", "scipy", "numba", "scikit-learn", "SALib", "xarray", "dask", "zarr")


def run(study: Study, directory: Path, effort: Effort, *, overwrite: bool) -> Results:
    """Resume or start the study in its folder. It may be cut off at any moment, and loses no finished chunk."""
    effort.report("Preparing the solver")
    with study.naming_errors():
        sweep = _trial_run(study)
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
        with _notes() as notes, same_model_on_workers(study.problem, sweep, effort.client):
            datasets, fitted = _analyse(study, sweep, folder, replace(effort, checkpoint=folder.checkpoint), attrs)
        notes = study.problem.member().describe(()).splitlines() + notes
        summary = summarise(study, datasets, fitted.surrogate.validation, notes)
        of_the_load = "\n".join(datasets[name].attrs["warnings"] for name in _OF_THE_LOAD if name in datasets)
        settings = lookup_settings(study, summary, [note for note in notes if note not in of_the_load])
        datasets["surrogate"].attrs["lookup"] = json.dumps(settings, default=np.ndarray.tolist)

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
        write_report(study, datasets | at_mean, summary, folder.staging)
        summary["written"] = sorted([SUMMARY, *(path.name for path in folder.staging.iterdir())])
        (folder.staging / SUMMARY).write_text(to_json(summary, indent=2), encoding="utf-8")
        folder.publish()
    for note in summary["warnings"]:
        warnings.warn(note, IsodamageWarning, stacklevel=3)
    return Results.open(directory)


def _trial_run(study: Study) -> Values:
    """Solve the mean member before anything is written, and return the study's sweep."""
    member, load = study.problem.member(), study.problem.load()
    default = default_sweep(member, load)
    sweep = default if study.sweep is None else study.sweep
    for points, key in ((default, "member"), (sweep, "bands")):
        if (failed := ~np.isfinite(member.capacities(points[None], load)).all(axis=(0, 1))).any():
            axis = load.diagram.sweep
            at = f"{axis.long_name} of {study.display.text(points[failed][0], axis.unit)}"
            raise InputError(
                f"The member at its mean inputs has no capacity at a {at}. Check the values and units.", key=key
            )
        if study.sweep is None:
            break
    return sweep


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


@contextmanager
def _notes() -> Iterator[list[str]]:
    """Gather our warnings, into a list that is filled when the block ends."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", IsodamageWarning)
        yield notes
    notes.extend(dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, IsodamageWarning)))


def _kept(effort: Effort, key: Any, analysis: Callable[[], xr.Dataset | None]) -> xr.Dataset | None:
    """An analysis that runs the model, or what an earlier run kept of it for the same `key`, with its warnings."""

    def compute() -> xr.Dataset:
        with _notes() as notes:
            dataset = analysis()
        return (xr.Dataset() if dataset is None else dataset).assign_attrs(warnings="\n".join(notes))

    dataset = effort.checkpoint(digest(key), compute)
    for note in dataset.attrs["warnings"].splitlines():
        warnings.warn(note, IsodamageWarning, stacklevel=2)
    return dataset or None


def _analyse(
    study: Study, sweep: Values, folder: Folder, effort: Effort, attrs: dict[str, Any]
) -> tuple[dict[str, xr.Dataset], surrogate.Fitted]:
    problem, settings, inputs, diagram = study.problem, study.settings, study.member_inputs, study.problem.diagram
    samples = evaluate(
        Capacity(problem, sweep).with_status,
        inputs,
        method=settings.sampling.method,
        samples=settings.sampling.samples,
        seed=settings.seed,
        store=folder.samples,
        resume=True,
        attrs=attrs,
        variable_attrs={name: labels(v.unit, v.meaning) for name, v in study.variables.items() if name in inputs.names},
        **effort.stage("Model runs"),
    )
    counts = count_samples(samples)
    fitted = surrogate.fit(study, sweep, effort)
    stored = fitted.surrogate.to_dataset(diagram.sweep.name, diagram.sweep.unit, value_units=diagram.intensity.unit)
    levels, load = list(fitted.surrogate.levels), problem.load()
    effort.report("Bands and fragility")
    with_load = np.union1d(sweep, [float(f"{load.sweep[0]:.9g}")]) if load.has_magnitude else sweep
    population = Population.of(study, samples, fitted, counts["failed"] / counts["total"], with_load)
    datasets: dict[str, xr.Dataset | None] = {
        "samples": samples,
        "surrogate": stored.assign(surrogate.lookup_samples(study, fitted)),
        "bands": bands(study, samples, population),
        "fragility": fragility(study, population, levels),
    }
    ranges, indices = {name: v.design for name, v in study.variables.items()}, settings.sensitivity
    analyses: dict[str, tuple[list[Any], Callable[[], xr.Dataset | None]]] = {
        "sensitivity": ([indices, ranges], lambda: sensitivity(study, samples, fitted, effort))
    }
    if load.has_magnitude:
        analyses["reliability"] = ([settings.reliability], lambda: reliability(study, levels, effort))
        if len(study.inputs) and problem.member().has_response:
            options = [indices.second_order, indices.morris]
            analyses["response_sensitivity"] = (options, lambda: response_sensitivity(study, levels, effort))
    if target := study.target:
        analyses["design"] = ([target, ranges, settings.units], lambda: design(study, target, fitted, effort))
    datasets |= {name: _kept(effort, [name, key], analysis) for name, (key, analysis) in analyses.items()}
    return {name: dataset for name, dataset in datasets.items() if dataset is not None}, fitted
