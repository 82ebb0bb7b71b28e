"""The figures that the commands save."""

from collections.abc import Callable, Mapping
from pathlib import Path

import xarray as xr

from ..figures.charts import plot_history, plot_modes, plot_response_sensitivity, plot_sensitivity, plot_validation
from ..figures.diagram import plot_bands, plot_curves
from ..figures.probabilities import plot_design, plot_fragility, plot_probability_map
from ..figures.style import plain, saved
from ..reading.study_file import StudyDefinition


def draw_results(study: StudyDefinition, datasets: Mapping[str, xr.Dataset], directory: Path) -> None:
    units, load = study.settings.units, study.problem.load()
    with saved(directory / "bands") as (ax,):
        plot_bands(datasets["bands"], ax, load=load, units=units).set_title(plain(study.title), wrap=True)
    if datasets["sensitivity"]["total"].notnull().any():
        _for_each_level(plot_sensitivity, datasets["sensitivity"], directory / "sensitivity", units)
    if "modes" in datasets:
        _for_each_level(plot_modes, datasets["modes"], directory / "modes", units)
    fragility, at = datasets["fragility"], load.sweep[0] if load.has_magnitude else None
    with saved(directory / "fragility", height=3.9) as (ax,):
        plot_fragility(fragility, ax, at=at, units=units)
    if fragility.sizes[load.diagram.sweep.name] > 2:
        with saved(directory / "probability_map") as (ax,):
            plot_probability_map(fragility, ax, load=load, units=units)
    if (indices := datasets.get("response_sensitivity")) and indices["total"].notnull().any():
        with saved(directory / "response_sensitivity", height=1.6 + 0.36 * indices.sizes["input"]) as (ax,):
            plot_response_sensitivity(indices, ax)
    if "design" in datasets:
        with saved(directory / "design", height=3.9) as (ax,):
            plot_design(datasets["design"], ax, units=units)
    if datasets["surrogate"].sizes["input"]:
        with saved(directory / "surrogate", height=3.7) as (ax,):
            plot_validation(datasets["surrogate"], ax, units=units)
    if "response" in datasets and "time" in datasets["response"].dims:
        draw_response(study, datasets["response"], directory)


def _for_each_level(plot: Callable[..., object], dataset: xr.Dataset, stem: Path, units: str) -> None:
    levels = dataset["level"].values
    with saved(stem, len(levels), 1.0 + 2.1 * len(levels)) as axes:
        for ax, level in zip(axes, levels, strict=True):
            plot(dataset, ax, level=level, units=units)
        for ax in axes[:-1]:
            ax.legend().remove()


def draw_curves(study: StudyDefinition, curves: xr.Dataset, directory: Path) -> None:
    with saved(directory / "curve") as (ax,):
        plot_curves(curves, ax, load=study.problem.load(), units=study.settings.units)
        ax.set_title(plain(study.title), wrap=True)


def draw_response(study: StudyDefinition, response: xr.Dataset, directory: Path) -> None:
    shown = [name for name in ("pressure", *study.problem.member().second_limit, "displacement") if name in response]
    with saved(directory / "response", len(shown), 1.3 + 1.8 * len(shown)) as axes:
        for ax, name in zip(axes, shown, strict=True):
            plot_history(response, ax, of=name, units=study.settings.units)
