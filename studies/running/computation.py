"""From a study to its datasets, its summary and its lookups. Nothing is drawn, and only the samples may be stored."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xarray as xr

from ...models.calculations.iso_damage import default_sweep
from ...models.errors import InputError
from ...models.labels import labels
from ...models.parameters import Values
from ...sampling.execution.evaluation import evaluate
from ..analyses import assumptions
from ..analyses.bands import bands
from ..analyses.formulae import formulae_of
from ..analyses.fragility import fragility
from ..analyses.reliability import reliability
from ..analyses.sensitivity import response_sensitivity, sensitivity
from ..analyses.target_design import design
from ..capacity import fitting as surrogate
from ..capacity.distribution import CapacityDistribution
from ..capacity.function import Capacity
from ..capacity.lookup import Lookup, shape_note
from ..capacity.samples import Population
from ..capacity.stored import scatter_settings
from ..context import Effort
from .identity import digest
from .own_warnings import gathered
from .summary import summarise

if TYPE_CHECKING:
    from ..study import Study


class Computed(NamedTuple):
    datasets: dict[str, xr.Dataset]
    summary: dict[str, Any]
    lookup: Lookup


def trial_run(study: Study) -> Values:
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


def compute(
    study: Study,
    sweep: Values,
    effort: Effort,
    store: Path | None,
    attrs: Mapping[str, Any],
    skip: Collection[str] = (),
) -> Computed:
    """Run every analysis but those named in `skip`. The samples go to the `store`, if any, with these `attrs`."""
    problem, own_model = study.problem, not isinstance(study.problem.model, type)
    with gathered(own_model=own_model) as of_capacity:  # these bear on lookups too
        samples = _samples(study, sweep, effort, store, attrs)
        fitted = surrogate.fit(study, sweep, effort)
        distribution = surrogate.distribution(study, fitted, effort)
    of_capacity = [*problem.member().describe(()).splitlines(), *of_capacity]

    effort.report("Bands and fragility")
    with gathered(own_model=own_model) as notes:
        datasets, formulae = _curves(study, samples, fitted, distribution, effort)
    datasets = {"samples": samples, "surrogate": surrogate.to_dataset(study, distribution)} | datasets
    notes += [
        *assumptions.shape_scatter(problem, study.inputs),
        *assumptions.load_beyond_bands(study.problem, sweep, study.display),
    ]
    for name, (key, analysis) in _further_analyses(study, samples, fitted, effort).items():
        if name in skip:
            continue
        dataset = _kept(effort, [name, key], analysis, own_model)
        notes += dataset.attrs["warnings"].splitlines()
        if dataset:
            datasets[name] = dataset

    summary = summarise(study, datasets, fitted.surrogate.validation, list(dict.fromkeys(of_capacity + notes)))
    summary["formulae"] = formulae
    settings = _lookup_settings(study, distribution, summary, of_capacity)
    datasets["surrogate"].attrs["lookup"] = json.dumps(settings, default=np.ndarray.tolist)
    return Computed(datasets, summary, Lookup(distribution, settings))


def _samples(study: Study, sweep: Values, effort: Effort, store: Path | None, attrs: Mapping[str, Any]) -> xr.Dataset:
    inputs, settings = study.capacity_inputs, study.settings
    return evaluate(
        Capacity(study.problem, sweep).with_status,
        inputs,
        method=settings.sampling.method,
        samples=settings.sampling.samples,
        seed=settings.seed,
        store=store,
        resume=True,
        attrs=attrs,
        variable_attrs={name: labels(v.unit, v.meaning) for name, v in study.variables.items() if name in inputs.names},
        **effort.stage("Model runs"),
    )


def _curves(
    study: Study, samples: xr.Dataset, fitted: surrogate.Fitted, distribution: CapacityDistribution, effort: Effort
) -> tuple[dict[str, xr.Dataset], list[dict[str, Any]]]:
    """The bands at the study's sweep, the fragility there and at its load, and formulae for the whole of each band."""
    member, load, sweep = study.problem.member(), study.problem.load(), fitted.sweep
    between_runs = study.settings.bands.using == "model" and sweep[0] <= load.sweep[0] <= sweep[-1]
    with_load = np.union1d(sweep, [float(f"{load.sweep[0]:.9g}")] if load.has_magnitude and not between_runs else [])
    whole = np.union1d(sweep, default_sweep(member, load)) if load.diagram.has_knee else sweep
    population = Population.of(study, samples, fitted, np.union1d(with_load, whole), effort)
    everywhere = bands(study, population, distribution, whole)
    found = {
        "bands": everywhere.sel({load.diagram.sweep.name: sweep}),
        "fragility": fragility(study, population, with_load),
    }
    return found, [] if fitted.jumps else formulae_of(everywhere, member, load)


def _further_analyses(
    study: Study, samples: xr.Dataset, fitted: surrogate.Fitted, effort: Effort
) -> dict[str, tuple[list[Any], Callable[[], xr.Dataset | None]]]:
    """By name: the settings that an analysis depends on beside the study's identity, and the analysis."""
    settings, levels = study.settings, list(fitted.surrogate.levels)
    ranges, indices = {name: v.design for name, v in study.variables.items()}, settings.sensitivity
    analyses: dict[str, tuple[list[Any], Callable[[], xr.Dataset | None]]] = {
        "sensitivity": ([indices, ranges], lambda: sensitivity(study, samples, fitted, effort))
    }
    if study.problem.load().has_magnitude:
        analyses["reliability"] = ([settings.reliability], lambda: reliability(study, levels, effort))
        if len(study.inputs) and study.problem.member().has_response:
            options = [indices.second_order, indices.morris]
            analyses["response_sensitivity"] = (options, lambda: response_sensitivity(study, levels, effort))
    if target := study.target:
        analyses["design"] = ([target, ranges, settings.units], lambda: design(study, target, fitted, effort))
    return analyses


def _kept(effort: Effort, key: Any, analysis: Callable[[], xr.Dataset | None], own_model: bool) -> xr.Dataset:
    """An analysis that runs the model, or what an earlier run kept of it for the same `key`, with its warnings."""

    def run() -> xr.Dataset:
        with gathered(own_model=own_model) as notes:
            dataset = analysis()
        return (xr.Dataset() if dataset is None else dataset).assign_attrs(warnings="\n".join(notes))

    return effort.checkpoint(digest(key), run)


def _lookup_settings(
    study: Study, distribution: CapacityDistribution, summary: Mapping[str, Any], notes: list[str]
) -> dict[str, Any]:
    """What a lookup needs beside the surrogate's arrays."""
    problem, member, load = study.problem, study.problem.member(), study.problem.load()
    on_shape = (*load.shape_checks(), *member.shape_checks(load))
    return scatter_settings(distribution.scatter, problem.shape) | {
        "model": problem.member_class.name if isinstance(problem.model, type) else None,  # opening runs no user's code
        "member": dict(problem.member_means),
        "damage": problem.damage,
        "shape": problem.load_class.name,
        "fullness": float(load.fullness[0]),
        "units": {name: variable.unit for name, variable in study.variables.items()},
        "asymptotic": member.tails(load) is not None,
        "meets_impossible": distribution.meets_impossible,
        "agreement": member.agreement,
        "display": study.settings.units,
        "failed_share": summary["samples"]["failed"] / summary["samples"]["total"],
        "warnings": [*notes, *shape_note(load)] + [check.message for check in on_shape if not np.all(check.passed)],
    }
