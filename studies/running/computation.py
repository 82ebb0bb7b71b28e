"""From a study to its datasets, its summary and its lookups. Nothing is drawn, and only the samples may be stored."""

import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...models.cautions import Caution, caution_attrs, cautions_of, read_cautions, without_warning
from ...models.definition.member_definition import checks_of_shape, member_cautions
from ...models.errors import InputError
from ...models.labels import labels
from ...models.parameters import Values
from ...sampling.execution.evaluation import evaluate
from ..analyses import assumptions
from ..analyses.bands import bands
from ..analyses.formulae import formulae_of
from ..analyses.fragility import fragility
from ..analyses.modes import modes
from ..analyses.reliability import reliability, system
from ..analyses.risk import risk
from ..analyses.sensitivity import response_sensitivity, sensitivity
from ..analyses.standoff import standoff_bands
from ..analyses.target_design import design
from ..capacity import fitting
from ..capacity.distribution import CapacityDistribution
from ..capacity.fitting import Fitted
from ..capacity.function import Capacity
from ..capacity.lookup import Lookup, shape_cautions
from ..capacity.samples import Population
from ..capacity.stored import input_settings, scatter_settings
from ..context import MODEL_RUNS, RunContext, digest
from ..problem.problem import Problem
from ..reading.schema import Bands, Sampling
from ..reading.study_file import StudyDefinition
from .own_warnings import own_warnings
from .summary import summarise


class Computed(NamedTuple):
    datasets: dict[str, xr.Dataset]
    summary: dict[str, Any]
    lookup: Lookup


def trial_run(study: StudyDefinition) -> Values:
    """Solve the mean member before anything is written, and return the study's sweep."""
    member, load, default = study.problem.member(), study.problem.load(), study.problem.default_sweep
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


def compute(
    study: StudyDefinition,
    sweep: Values,
    context: RunContext,
    store: Path | None,
    attrs: Mapping[str, Any],
    skip: Collection[str] = (),
) -> Computed:
    """Run every analysis but those named in `skip`. The samples go to the `store`, if any, with these `attrs`."""
    problem, settings = study.problem, study.settings
    context = replace(context, seed=settings.seed, display=study.display)
    with own_warnings(bool(problem.own_model)) as of_own_model:
        samples = _samples(problem, sweep, settings.sampling, context, store, attrs)
        fitted = fitting.fit(problem, sweep, context)
        distribution = fitting.distribution(problem, fitted, context)
        context.report("Bands and fragility")
        datasets, formulae = _curves(problem, samples, fitted, distribution, settings.bands, context)
    cautions = [
        *member_cautions(problem.member(), ()),
        *problem.input_cautions,
        *(caution._replace(scope="capacity") for caution in cautions_of(samples)),
        *fitting.capacity_cautions(problem, fitted, distribution),
        *of_own_model,
        *cautions_of(datasets["bands"]),
        *assumptions.shape_scatter(problem),
        *assumptions.load_beyond_bands(problem, sweep, study.display),
        *assumptions.left_out_suction(problem, problem.inputs, {}),
    ]
    datasets = {"samples": samples, "surrogate": fitting.to_dataset(problem, distribution)} | datasets
    for name, (key, analysis) in _further_analyses(study, samples, fitted, context).items():
        if name not in skip:
            dataset = context.checkpoint(digest([name, key]), partial(_with_own_warnings, analysis, problem))
            cautions += cautions_of(dataset)
            datasets |= {name: dataset} if dataset else {}

    summary = summarise(problem, datasets, fitted.surrogate.validation, cautions, study.display)
    summary = {"title": study.title} | summary | {"formulae": formulae, "stated_scenario": study.stated_scenario}
    for_lookups = _lookup_settings(problem, distribution, summary)
    datasets["surrogate"].attrs["lookup"] = json.dumps(for_lookups, default=np.ndarray.tolist)
    return Computed(datasets, summary, Lookup(distribution, for_lookups))


def _samples(
    problem: Problem,
    sweep: Values,
    settings: Sampling,
    context: RunContext,
    store: Path | None,
    attrs: Mapping[str, Any],
) -> xr.Dataset:
    inputs = problem.capacity_inputs
    return without_warning(evaluate)(
        Capacity(problem, sweep).with_status,
        inputs,
        method=settings.method,
        samples=settings.samples,
        seed=context.seed,
        store=store,
        resume=True,
        attrs=attrs,
        variable_attrs={n: labels(v.unit, v.meaning) for n, v in problem.variables.items() if n in inputs.names},
        **context.stage(MODEL_RUNS),
    )


def _curves(
    problem: Problem,
    samples: xr.Dataset,
    fitted: Fitted,
    distribution: CapacityDistribution,
    settings: Bands,
    context: RunContext,
) -> tuple[dict[str, xr.Dataset], list[dict[str, Any]]]:
    """The bands at the study's sweep, the fragility there and at its load, and formulae for the whole of each band."""
    load, sweep, has_formulae = problem.load(), fitted.sweep, problem.diagram.has_knee
    between_runs = settings.using == "model" and sweep[0] <= load.sweep[0] <= sweep[-1]
    with_load = np.union1d(sweep, [float(f"{load.sweep[0]:.9g}")] if load.has_magnitude and not between_runs else [])
    whole = np.union1d(sweep, problem.default_sweep) if has_formulae else sweep
    population = Population.of(problem, samples, fitted, np.union1d(with_load, whole), settings.using, context)
    everywhere = bands(problem, population, distribution, whole, np.unique(settings.probabilities))
    found = {
        "bands": everywhere.sel({load.diagram.sweep.name: sweep}),
        "fragility": fragility(problem, population, with_load),
    }
    return found, formulae_of(everywhere, problem) if has_formulae and not fitted.jumps else []


def _further_analyses(
    study: StudyDefinition, samples: xr.Dataset, fitted: Fitted, context: RunContext
) -> dict[str, tuple[list[Any], Callable[[], xr.Dataset]]]:
    """By name: the settings that an analysis depends on beside the study's identity, and the analysis."""
    problem, indices, chance = study.problem, study.settings.sensitivity, study.settings.reliability
    ranges = {name: variable.design for name, variable in problem.variables.items()}
    analyses: dict[str, tuple[list[Any], Callable[[], xr.Dataset]]] = {
        "sensitivity": ([indices, ranges], lambda: sensitivity(problem, samples["capacity"], fitted, indices, context))
    }
    if problem.load().has_magnitude:
        cov = chance.target_cov if "target_cov" in chance.model_fields_set else None
        analyses["reliability"] = ([chance.method, cov], lambda: reliability(problem, chance.method, cov, context))
        if levels := study.system:
            key = [chance.system, levels, chance.method, chance.target_cov]
            analyses["system"] = (key, lambda: system(problem, levels, chance, context))
    if problem.has_response and len(problem.inputs):
        analyses["response_sensitivity"] = (
            [indices, ranges],
            lambda: response_sensitivity(problem, fitted, indices, context),
        )
    if problem.member().failure_modes():
        analyses["modes"] = ([], lambda: modes(problem, samples, context))
    if problem.load_class.scaled_distances:
        shares = np.unique(study.settings.bands.probabilities)
        analyses["standoff"] = (
            [study.charges, shares],
            lambda: standoff_bands(problem, study.charges, shares, context),
        )
    if hazard := study.hazard:
        analyses["risk"] = ([hazard], lambda: risk(problem, hazard, context))
    if target := study.target:
        key = [target, ranges, study.settings.units, hazard if target.annual else None]
        analyses["design"] = (key, lambda: design(problem, target, fitted, hazard, context))
    return analyses


def _with_own_warnings(analysis: Callable[[], xr.Dataset], problem: Problem) -> xr.Dataset:
    with own_warnings(bool(problem.own_model)) as cautions:
        dataset = analysis()
    return dataset.assign_attrs(caution_attrs(cautions_of(dataset) + cautions))


def _lookup_settings(
    problem: Problem, distribution: CapacityDistribution, summary: Mapping[str, Any]
) -> dict[str, Any]:
    """What a lookup needs beside the surrogate's arrays."""
    member, load = problem.member(), problem.load()
    cautions = [caution for caution in read_cautions(summary) if caution.scope == "capacity"] + shape_cautions(load)
    for check in checks_of_shape(member, load):
        if not np.all(check.passed):
            cautions.append(Caution("outside_validity", check.message))
    keys = [(problem.load_input(key), key) for key in problem.load_means]
    return scatter_settings(distribution.scatter, problem.shape) | {
        "model": None if problem.own_model else member.name,  # opening runs no user's code
        "member": dict(problem.member_means),
        "damage": problem.damage,
        "shape": problem.load_class.name,
        "load_scatter": input_settings(problem.inputs) | {"keys": {n: k for n, k in keys if n in problem.variables}},
        "fullness": float(load.fullness[0]),
        "units": {name: variable.unit for name, variable in problem.variables.items()},
        "asymptotic": problem.tails is not None,
        "meets_impossible": distribution.meets_impossible,
        "agreement": member.agreement,
        "display": summary["units"],
        "failed_share": summary["samples"]["failed"] / summary["samples"]["total"],
        "cautions": cautions,
    }
