"""The main job: from a study to its datasets, tables and figures in a folder."""

from __future__ import annotations

import json
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..models.curves import default_sweep, labels
from ..models.errors import InputError, IsodamageWarning
from ..sampling.evaluation import evaluate
from ..sampling.store import FORMAT_ATTRS, replacing, write_netcdf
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
from .lookup import lookup_settings
from .plain import to_json
from .results import Results
from .tables import write_tables

if TYPE_CHECKING:
    from .study import Study

_PACKAGES = ("isodamage", "numpy", "scipy", "numba", "scikit-learn", "SALib", "xarray", "dask", "zarr")


def run(study: Study, directory: Path, effort: Effort) -> Results:
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{directory}: cannot be made a folder for results ({error.strerror}).") from None
    versions = {package: version(package) for package in _PACKAGES}
    provenance = {"study": study.text, "seed": study.settings.seed, "versions": versions}
    attrs = FORMAT_ATTRS | {"provenance": json.dumps(provenance)}

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", IsodamageWarning)
        datasets, fitted = _analyse(study, directory, effort, attrs)
    notes = list(dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, IsodamageWarning)))
    notes = study.problem.member().describe(()).splitlines() + notes
    summary = summarise(study, datasets, fitted.surrogate.validation, notes)
    datasets["surrogate"].attrs["lookup"] = json.dumps(
        lookup_settings(study, summary, notes), default=np.ndarray.tolist
    )

    effort.report("Writing tables and figures")
    for name, dataset in datasets.items():
        if name != "samples":
            dataset.attrs |= attrs | {"warnings": "\n".join(summary["warnings"]), "agreement": summary["agreement"]}
            write_netcdf(dataset, directory / f"{name}.nc")
    write_tables(study, datasets, summary, directory)
    draw_results(study, datasets, directory)
    summary["files"] = [f"{name}.zarr" if name == "samples" else f"{name}.nc" for name in datasets]
    with replacing(directory / "summary.json") as temporary:
        temporary.write_text(to_json(summary | FORMAT_ATTRS | {"provenance": provenance}, indent=2), encoding="utf-8")
    for note in summary["warnings"]:
        warnings.warn(note, IsodamageWarning, stacklevel=3)
    return Results.open(directory)


def _analyse(
    study: Study, directory: Path, effort: Effort, attrs: dict[str, Any]
) -> tuple[dict[str, xr.Dataset], surrogate.Fitted]:
    problem, inputs, diagram = study.problem, study.member_inputs, study.problem.diagram
    effort.report("Preparing the solver")
    sweep = default_sweep(problem.member(), problem.load()) if study.sweep is None else study.sweep
    samples = evaluate(
        Capacity(problem, sweep).with_status,
        inputs,
        method=study.settings.sampling.method,
        samples=study.settings.sampling.samples,
        seed=study.settings.seed,
        store=directory / "samples.zarr",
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
    datasets = {
        "samples": samples,
        "surrogate": stored.assign(surrogate.lookup_samples(study, fitted)),
        "bands": bands(study, samples, population),
        "fragility": fragility(study, population, levels),
        "sensitivity": sensitivity(study, samples, fitted, effort),
    }
    if load.has_magnitude:
        datasets["reliability"] = reliability(study, levels, effort)
        if (
            len(study.inputs)
            and problem.member().has_response
            and (indices := response_sensitivity(study, levels, effort))
        ):
            datasets["response_sensitivity"] = indices
    if study.target:
        datasets["design"] = design(study, study.target, fitted, effort)
    return datasets, fitted
