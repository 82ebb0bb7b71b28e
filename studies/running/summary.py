"""The short account of a run, as plain values for ``summary.json``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ...models.base.member import SIZE_OF_DEFLECTION
from ...models.calculations.iso_damage import DIP, dip_warning
from ...sampling.execution.status import Status
from ...sampling.quantiles import quantiles
from ...surrogates.curves.validation import Validation
from ..analyses.input_check import describe_inputs, outside_sentence, validity
from ..analyses.levels import level_meanings
from ..capacity.accuracy import LOAD_ERROR, stated_accuracy
from ..reading.study_file import pilot

if TYPE_CHECKING:
    from ..study import Study

_CHECKED = 1 << 15


def count_samples(samples: xr.Dataset) -> dict[str, int]:
    counts = np.bincount(samples["status"].values, minlength=len(Status)).tolist()
    return {"total": sum(counts)} | {status.name.lower(): counts[status] for status in Status if status}


def _convergence(samples: xr.Dataset, bands: xr.Dataset, name: str) -> dict[str, Any]:
    """How well the bands are known, and how near the first so many model runs come to them."""
    reported, runs = bands[name].values, samples["capacity"][:_CHECKED].values
    counts = sorted({max(len(runs) // part, 2) for part in (8, 4, 2, 1)})

    def worst(values: Any) -> float:
        known = (reported > 0) & (reported < np.inf)
        return float(np.abs(np.divide(values, reported, out=np.ones_like(reported), where=known) - 1).max())

    return {
        "using": bands.attrs["using"],
        "confidence": max(worst(bands[f"{name}_{end}"].values) for end in ("lower", "upper")),
        "runs": counts,
        "difference": [worst(quantiles(runs[:count], bands["probability"])[0].swapaxes(0, 1)) for count in counts],
    }


def _scalars(dataset: xr.Dataset) -> dict[str, Any]:
    return {str(name): array.item() for name, array in dataset.items() if not array.dims}


def _by_level(dataset: xr.Dataset | None) -> dict[str, Any] | None:
    return None if dataset is None else {level: _scalars(dataset.sel(level=level)) for level in dataset["level"].values}


def summarise(
    study: Study, datasets: dict[str, xr.Dataset], validation: Validation, notes: list[str]
) -> dict[str, Any]:
    samples, member = datasets["samples"], study.problem.member()
    counts = count_samples(samples)
    values = {name: samples[name][:_CHECKED].values for name in study.capacity_inputs.names}
    if len(study.inputs) > len(values):  # the load's scatter counts too
        values = pilot(study.inputs)
    failed_checks = validity(study.problem, values)[1]
    sweep = samples[study.problem.diagram.sweep.name].values
    failed_checks += [
        {"check": c.name, "share": 1.0, "message": c.message}
        for c in member.sweep_checks(sweep)
        if not np.all(c.passed)
    ]
    levels = list(member.limits())
    notes = [*map(outside_sentence, failed_checks), *notes]
    diagram = study.problem.diagram
    for axis, end in diagram.ends if diagram.has_knee else ():
        at_mean = datasets["bands"][f"{axis.name}_at_mean"].values
        if (at_mean < DIP * at_mean[:, [end]]).any():
            notes.append(dip_warning(axis))
    if counts["failed"]:
        notes.append(f"The {counts['failed']} failed runs count as members of no capacity in the bands and in lookups.")
    if study.problem.load().has_magnitude and member.has_response:
        mean = member.failed_checks(extremes=member.extremes(study.problem.load()))
        notes += [f"Under the mean load: {c.message}" for c in mean if c.name == SIZE_OF_DEFLECTION]
    accuracy = stated_accuracy(*(datasets["surrogate"][name].values for name in ("lookup_error", "lookup_gap")))
    drivers = datasets["sensitivity"]["total"].mean(study.problem.diagram.sweep.name, skipna=False)
    return {
        "title": study.title,
        "model": member.name,
        "source": member.source,
        "units": study.settings.units,
        "shape": study.problem.load_class.name,
        "levels": levels,
        "level_meanings": level_meanings(member, study.display),
        "inputs": describe_inputs(study),
        "samples": counts,
        "outside_validity": counts["outside_validity"] / counts["total"],
        "failed_checks": failed_checks,
        "model_error_included": member.given("model_error"),
        "drivers": {
            level: drivers.sel(level=level).to_series().sort_values(ascending=False).to_dict() for level in levels
        },
        "surrogate": {
            "adequate": validation.adequate,
            "training_runs": validation.training_runs,
            "check_runs": validation.check_runs,
            "failed_runs": validation.failed_runs,
        }
        | {
            name: dict(zip(levels, getattr(validation, name), strict=True))
            for name in ("rms_error", "max_error", "coverage")
        },
        "lookups": dict(zip(("beta_error", "surrogate_share"), accuracy, strict=True))
        | {"load_error": LOAD_ERROR, "model_stands_in": isinstance(study.problem.model, type)},
        "convergence": _convergence(samples, datasets["bands"], study.problem.diagram.intensity.name),
        "reliability": _by_level(datasets.get("reliability")),
        "design": _scalars(datasets["design"]) | datasets["design"].attrs if "design" in datasets else None,
        "assumptions": list(member.assumptions),
        "agreement": member.agreement,
        "warnings": notes,
    }
