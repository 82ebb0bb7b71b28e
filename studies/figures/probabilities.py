"""Fragility curves, the probability map, and the design curve."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from scipy.special import ndtr

from ...models.loads.load import Load
from ..units.display import Display, percent
from .diagram import Plane, Units, diagram_of
from .style import COLOURS, axes_or_new, legend_below, line_style, log_axes, plain

_CONTOURS = (0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


def plot_fragility(
    fragility: xr.Dataset,
    ax: Axes | None = None,
    *,
    at: float | None = None,
    against: str | None = None,
    units: Units = "SI",
) -> Axes:
    """Draw `Results.fragility` with its confidence limits and lognormal fits.

    `at` picks the nearest duration in s, or mass in kg, and by default the middle one. `against` is "pressure" or
    "impulse", or for impact "velocity" or "energy".
    """
    ax, diagram, display = axes_or_new(ax), diagram_of(fragility), Display(units)
    sweep = fragility[diagram.sweep.name].values
    point = len(sweep) // 2 if at is None else int(np.abs(np.log(sweep / at)).argmin())
    ray = fragility.isel({diagram.sweep.name: point})
    load = ray[against or diagram.intensity.name]
    unit = display.unit(load.attrs["units"], load.median())
    x = load.values / unit.size
    for i, level in enumerate(ray["level"].values):
        one, colour = ray.sel(level=level), line_style(i)["color"]
        ax.fill_between(x, one["probability_lower"], one["probability_upper"], color=colour, alpha=0.25, linewidth=0)
        ax.plot(x, one["probability"], color=colour, label=f"Level {plain(level)}")
        if one["dispersion"] > 0:
            fitted = ndtr(np.log(one[diagram.intensity.name] / one["median"]) / one["dispersion"])
            ax.plot(x, fitted, "k:", linewidth=1, label="Lognormal fit" if i == ray.sizes["level"] - 1 else None)
    title = f"At a {diagram.sweep.long_name} of {display.text(sweep[point], diagram.sweep.unit, 3)}"
    ax.set(
        xlabel=unit.titled(load.attrs["long_name"].capitalize()),
        ylabel="Probability of reaching the level",
        title=title,
    )
    legend_below(ax)
    return ax


def plot_probability_map(
    fragility: xr.Dataset,
    ax: Axes | None = None,
    *,
    level: str | None = None,
    load: Load | None = None,
    units: Units = "SI",
) -> Axes:
    """Draw the probability of one level, by default the last, over the plane of the diagram."""
    ax = axes_or_new(ax)
    one = fragility.isel(level=-1) if level is None else fragility.sel(level=level)
    plane = Plane(one.reset_coords(), units)
    x, y = (
        values.T if values.shape != one["probability"].shape else values for values in plane.points(one.reset_coords())
    )
    # Each ray runs on to far below and above its curves, so that the whole plane is filled.
    beyond = np.array([1e-4, 1e4])
    x, y = (
        np.hstack([v[:, :1] * f[0], v, v[:, -1:] * f[1]])
        for v, f in ((x, beyond if plane.diagram.dose in plane.axes else (1, 1)), (y, beyond))
    )
    probability = np.pad(one["probability"].values, ((0, 0), (1, 1)), mode="edge")
    filled = ax.contourf(x, y, probability, levels=[-1, *_CONTOURS, 2], colors=_shades())
    bar = ax.figure.colorbar(filled, ax=ax, ticks=_CONTOURS, label=f"Probability of level {plain(one['level'].item())}")
    bar.ax.set_yticklabels([percent(share) for share in _CONTOURS])
    diagram = plane.diagram
    medians = xr.Dataset({diagram.intensity.name: one["median"], diagram.dose.name: one[f"median_{diagram.dose.name}"]})
    plane.finish(ax, medians, load, legend=False)
    return ax


def _shades() -> list:
    import matplotlib as mpl

    return list(mpl.colormaps["YlOrBr"](np.linspace(0.0, 0.8, len(_CONTOURS) + 1)))


def plot_design(design: xr.Dataset, ax: Axes | None = None, *, units: Units = "SI") -> Axes:
    """Draw `Results.design`: the probability against the design input, the target, and the check on the model."""
    ax, trial = axes_or_new(ax), design["trial"]
    unit, target = Display(units).unit(trial.attrs["units"], trial.median()), design["target_probability"].item()
    resolved = design["trial_probability"].where(~design["trial_is_bound"])
    ax.plot(trial / unit.size, resolved, ".-", color=COLOURS[0], label=f"Search, on the {design.attrs['using']}")
    ax.axhline(target, color="k", linestyle="--", linewidth=1, label="Target")
    ax.plot(
        design["confirmed_at"] / unit.size, design["probability"], "o", color=COLOURS[1], label="Check on the model"
    )
    shown = np.nanmin([resolved.min(), design["probability"].item()])
    ax.set(yscale="log", ylim=(min(max(shown, target * 1e-4), target) / 3, 1.5))
    ax.set(
        xlabel=unit.titled(plain(design.attrs["variable"]).capitalize()),
        ylabel=f"Probability of level {plain(design.attrs['level'])}",
    )
    if trial[0] > 0 and trial[-1] > 8 * trial[0]:
        ax.set_xscale("log")
        log_axes(ax, "x")
    legend_below(ax)
    return ax
