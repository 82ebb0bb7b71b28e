"""The figures that the commands save."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import xarray as xr

from ...models.dynamics.solution import Solution
from ..figures.charts import plot_history, plot_modes, plot_response_sensitivity, plot_sensitivity, plot_validation
from ..figures.diagram import plot_bands, plot_curves
from ..figures.probabilities import plot_design, plot_fragility, plot_probability_map
from ..figures.resistance import draw_resistance
from ..figures.style import plain, saved
from ..figures.threats import plot_pulse, plot_risk, plot_standoff
from ..reading.study_file import StudyDefinition
from .sketches.members import sketch


def draw_results(study: StudyDefinition, datasets: Mapping[str, xr.Dataset], directory: Path) -> None:
    units, load = study.settings.units, study.problem.load()
    with saved(directory / "bands") as (ax,):
        plot_bands(datasets["bands"], ax, load=load, units=units).set_title(plain(study.title), wrap=True)
    _draw_member(study, directory)
    if datasets["sensitivity"]["total"].notnull().any():
        _for_each_level(plot_sensitivity, datasets["sensitivity"], directory / "sensitivity", units)
        if "shapley_effect" in datasets["sensitivity"]:
            plot = partial(plot_sensitivity, of="shapley_effect")
            _for_each_level(plot, datasets["sensitivity"], directory / "shapley", units)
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
    if "standoff" in datasets:
        with saved(directory / "standoff") as (ax,):
            plot_standoff(datasets["standoff"], ax, load=load, units=units)
    if risk := datasets.get("risk"):
        bars = (1 + min(risk.sizes["scenario"], 9)) * (1 + risk.sizes["level"])
        with saved(directory / "risk", height=1.5 + 0.11 * bars) as (ax,):
            plot_risk(risk, ax)
    if "design" in datasets:
        with saved(directory / "design", height=3.9) as (ax,):
            plot_design(datasets["design"], ax, units=units)
    if datasets["surrogate"].sizes["input"]:
        with saved(directory / "surrogate", height=3.7) as (ax,):
            plot_validation(datasets["surrogate"], ax, units=units)
    if load.has_magnitude:
        draw_response(study, datasets.get("response", xr.Dataset()), directory)


def _draw_member(study: StudyDefinition, directory: Path) -> None:
    member = study.problem.member()
    if drawn := sketch(member, study.display):
        (directory / "sketch.svg").write_text(drawn, encoding="utf-8")
    if curves := Solution(member).resistance_curves(study.problem.load()):
        with saved(directory / "resistance", len(curves), 0.4 + 2.8 * len(curves)) as axes:
            for ax, curve in zip(axes, curves, strict=True):
                draw_resistance(ax, curve, member.limits(), study.display)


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
    """The whole pulse, even where the member is not followed to its end, and each history that the member has."""
    load, units = study.problem.load(), study.settings.units
    names = (*study.problem.member().second_limit, "displacement")
    plots = [partial(plot_history, response, of=name) for name in names if name in response]
    if load.diagram.has_knee:
        plots.insert(0, partial(plot_pulse, load))
    if plots:
        with saved(directory / "response", len(plots), 1.3 + 1.8 * len(plots)) as axes:
            for ax, plot in zip(axes, plots, strict=True):
                plot(ax, units=units)
