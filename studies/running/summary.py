"""The short account of a run, as plain values for ``summary.json``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ...models.calculations.iso_damage import dips
from ...models.cautions import Caution, caution_entries
from ...models.definition.member_definition import SIZE_OF_DEFLECTION
from ...sampling.execution.status import Status
from ...sampling.quantiles import quantiles
from ...surrogates.curves.validation import Validation
from ..analyses.input_check import describe_inputs, outside_sentence, validity
from ..analyses.levels import level_meanings
from ..capacity.accuracy import LOAD_ERROR, stated_accuracy
from ..problem.problem import Problem, pilot
from ..units.display import Display

_CHECKED = 1 << 15
_LEADING = 5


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


def _modes(found: xr.Dataset | None, problem: Problem) -> dict[str, Any] | None:
    """By level and mode: the stretches of the sweep where it governs most members, and its probability."""
    if found is None:
        return None
    sweep, modes = found[problem.diagram.sweep.name].values, {}
    for level, limits in problem.member().failure_modes().items():
        leading = found["mode"].values[found["share"].sel(level=level).fillna(0).values.argmax(axis=0)]
        stretches = np.split(np.arange(len(sweep)), np.flatnonzero(leading[1:] != leading[:-1]) + 1)
        modes[level] = {
            mode: {"governs": [sweep[points[[0, -1]]].tolist() for points in stretches if leading[points[0]] == mode]}
            | _scalars(found.sel(level=level, mode=mode))
            for mode in limits
        }
    return modes


def _system(found: xr.Dataset | None) -> dict[str, Any] | None:
    if found is None:
        return None
    by_component = {name: found[f"component_{name}"].values.tolist() for name in ("probability", "is_bound")}
    components = {
        level: {name: values[i] for name, values in by_component.items()}
        for i, level in enumerate(found["component"].values.tolist())
    }
    return _scalars(found) | {"system": found.attrs["system"], "components": components}


def _risk(found: xr.Dataset | None) -> dict[str, Any] | None:
    """By level: its rate and annual probability, and the shares of its `leading` scenarios."""
    if found is None:
        return None
    shares = {level: found["share"].sel(level=level).to_series().nlargest(_LEADING) for level in found["level"].values}
    return {
        level: _scalars(found.sel(level=level))
        | {"leading": {name: share for name, share in leading.items() if share > 0}}
        for level, leading in shares.items()
    }


def _failed_checks(problem: Problem, samples: xr.Dataset) -> list[dict[str, Any]]:
    values = {name: samples[name][:_CHECKED].values for name in problem.capacity_inputs.names}
    if len(problem.inputs) > len(values):  # the load's scatter counts too
        values = pilot(problem.inputs)
    of_sweep = problem.member().sweep_checks(samples[problem.diagram.sweep.name].values)
    failed = [{"check": c.name, "share": 1.0, "message": c.message} for c in of_sweep if not np.all(c.passed)]
    return validity(problem, values)[1] + failed


def _further_cautions(problem: Problem, bands: xr.Dataset, failed_runs: int) -> Iterator[Caution]:
    if problem.diagram.has_knee:
        for axis, end in problem.diagram.ends:
            at_mean = bands[f"{axis.name}_at_mean"].values
            yield from dips(axis, at_mean, at_mean[:, [end]])
    if failed_runs:
        text = f"The {failed_runs} failed runs count as members of no capacity in the bands and in lookups."
        yield Caution("failed_runs_counted", text)
    if problem.has_response:
        member = problem.member()
        for check in member.failed_checks(extremes=member.extremes(problem.load())):
            if check.name == SIZE_OF_DEFLECTION:
                yield Caution("absurd_deflection", f"Under the mean load: {check.message}", "load")


def summarise(
    problem: Problem, datasets: dict[str, xr.Dataset], validation: Validation, cautions: list[Caution], display: Display
) -> dict[str, Any]:
    samples, member, levels = datasets["samples"], problem.member(), problem.levels
    counts, failed_checks = count_samples(samples), _failed_checks(problem, samples)
    outside = [Caution("outside_validity", outside_sentence(check)) for check in failed_checks]
    cautions = [*outside, *cautions, *_further_cautions(problem, datasets["bands"], counts["failed"])]
    cautions = list({caution.text: caution for caution in cautions}.values())
    accuracy = stated_accuracy(*(datasets["surrogate"][name].values for name in ("lookup_error", "lookup_gap")))
    drivers = datasets["sensitivity"]["total"].mean(problem.diagram.sweep.name, skipna=False)
    return {
        "model": member.name,
        "source": member.source,
        "units": display.system,
        "shape": problem.load_class.name,
        "levels": levels,
        "level_meanings": level_meanings(member, display),
        "inputs": describe_inputs(problem),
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
        | {"load_error": LOAD_ERROR, "model_stands_in": not problem.own_model},
        "convergence": _convergence(samples, datasets["bands"], problem.diagram.intensity.name),
        "reliability": _by_level(datasets.get("reliability")),
        "system": _system(datasets.get("system")),
        "modes": _modes(datasets.get("modes"), problem),
        "risk": _risk(datasets.get("risk")),
        "design": _scalars(datasets["design"]) | datasets["design"].attrs if "design" in datasets else None,
        "assumptions": list(member.assumptions),
        "agreement": member.agreement,
        **caution_entries(cautions),
    }
