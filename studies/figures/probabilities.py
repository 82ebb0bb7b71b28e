"""Fragility curves, the probability map, and the design curve."""

import matplotlib as mpl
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
    """Draw fragility curves with their confidence intervals and lognormal fits.

    Parameters
    ----------
    fragility
        `Results.fragility`.
    ax
        The axes to draw on. By default those of a new figure.
    at
        A duration in s, or a mass in kg. The nearest that was computed is drawn, and by default the middle one.
    against
        The horizontal axis: "pressure" or "impulse", or for impact "velocity" or "energy". By default the first.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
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
    ax.set(xlabel=unit.titled(load.attrs["long_name"].capitalize()), ylabel="Probability of reaching the level")
    ax.set_title(f"At a {diagram.sweep.long_name} of {display.text(sweep[point], diagram.sweep.unit, 3)}")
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
    """Draw the probability of reaching one level over the plane of the diagram.

    Parameters
    ----------
    fragility
        `Results.fragility`.
    ax
        The axes to draw on. By default those of a new figure.
    level
        The name of a damage level. By default the last.
    load
        A load to mark on the diagram.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = axes_or_new(ax)
    one = (fragility.isel(level=-1) if level is None else fragility.sel(level=level)).reset_coords()
    plane, diagram = Plane(one, units), diagram_of(one)
    x, y = (values.T for values in plane.points(one))
    # Each ray runs on to far below and above its curves, so that the whole plane is filled.
    x, y = _extended(x, 1e4 if diagram.has_knee else 1), _extended(y, 1e4)
    probability = _extended(one["probability"].transpose(diagram.sweep.name, ...).values, 1)
    shades = list(mpl.colormaps["YlOrBr"](np.linspace(0.0, 0.8, len(_CONTOURS) + 1)))
    filled = ax.contourf(x, y, probability, levels=[-1, *_CONTOURS, 2], colors=shades)
    bar = ax.figure.colorbar(filled, ax=ax, ticks=_CONTOURS, label=f"Probability of level {plain(one['level'].item())}")
    bar.ax.set_yticklabels([percent(share) for share in _CONTOURS])
    medians = xr.Dataset({diagram.intensity.name: one["median"], diagram.dose.name: one[f"median_{diagram.dose.name}"]})
    return plane.finish(ax, medians, load, legend=False)


def _extended(rays: np.ndarray, ratio: float) -> np.ndarray:
    """Each row with one more point at either end, this ratio beyond it."""
    return np.hstack([rays[:, :1] / ratio, rays, rays[:, -1:] * ratio])


def plot_design(design: xr.Dataset, ax: Axes | None = None, *, units: Units = "SI") -> Axes:
    """Draw the probability against the design input, with the target and the check on the model.

    Parameters
    ----------
    design
        `Results.design`.
    ax
        The axes to draw on. By default those of a new figure.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, trial = axes_or_new(ax), design["trial"]
    unit, target = Display(units).unit(trial.attrs["units"], trial.median()), design["target_probability"].item()
    resolved = design["trial_probability"].where(~design["trial_is_bound"])
    ax.plot(trial / unit.size, resolved, ".-", color=COLOURS[0], label=f"Search, on the {design.attrs['using']}")
    ax.axhline(target, color="k", linestyle="--", linewidth=1, label="Target")
    confirmed_at = design["confirmed_at"] / unit.size
    ax.plot(confirmed_at, design["probability"], "o", color=COLOURS[1], label="Check on the model")
    shown = np.nanmin([resolved.min(), design["probability"].item()])
    ax.set(
        yscale="log",
        ylim=(min(max(shown, target * 1e-4), target) / 3, min(3 * np.nanmax([resolved.max(), target]), 1.5)),
    )
    ax.set_xlabel(unit.titled(plain(design.attrs["variable"]).capitalize()))
    ax.set_ylabel(f"{design.attrs.get('measure', 'probability').capitalize()} of level {plain(design.attrs['level'])}")
    if trial[0] > 0 and trial[-1] > 8 * trial[0]:
        ax.set_xscale("log")
        log_axes(ax, "x")
    legend_below(ax)
    return ax
