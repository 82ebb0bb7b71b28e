"""Sensitivity indices, the check of the surrogate, and time histories."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..units.display import Display, percent
from .diagram import Units, diagram_of
from .style import axes_or_new, legend_below, line_style, log_axes, plain


def plot_sensitivity(
    indices: xr.Dataset, ax: Axes | None = None, *, level: str | None = None, of: str = "total", units: Units = "SI"
) -> Axes:
    """Draw the sensitivity indices of the capacity against duration or mass, with their confidence intervals.

    Parameters
    ----------
    indices
        `Results.sensitivity`.
    ax
        The axes to draw on. By default those of a new figure.
    level
        The name of a damage level. By default the last.
    of
        "total" or "first_order" for the Sobol indices, or "shapley_effect".
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, axis, title = axes_or_new(ax), diagram_of(indices).sweep, indices[of].attrs["long_name"]
    indices = indices[[of, f"{of}_lower", f"{of}_upper"]]
    indices = indices.rename(single_input="input") if "single_input" in indices.dims else indices
    order = indices[of].mean(["level", axis.name]).values.argsort()[::-1]
    indices = indices.isel(level=-1) if level is None else indices.sel(level=level)
    unit = Display(units).unit(axis.unit, indices[axis.name])
    x = indices[axis.name].values / unit.size
    for rank, i in enumerate(order):
        one, style = indices.isel(input=i), line_style(rank)
        ax.fill_between(x, one[f"{of}_lower"], one[f"{of}_upper"], color=style["color"], alpha=0.2, linewidth=0)
        label = plain(one["input"].item()).replace(" + ", "\n+ ")
        ax.plot(x, one[of], label=label, marker="o" if len(x) < 8 else "", **style)
    ax.set(ylim=(-0.02, 1.02), ylabel=title[0].upper() + title[1:], xlabel=unit.titled(axis.long_name.capitalize()))
    ax.set(xscale="log", title=f"Level {plain(indices['level'].item())}")
    log_axes(ax, "x")
    legend_below(ax)
    return ax


def plot_response_sensitivity(indices: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the total Sobol indices of the response as bars, with their confidence intervals.

    Parameters
    ----------
    indices
        `Results.response_sensitivity`.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = axes_or_new(ax)
    indices = indices.isel(input=indices["total"].mean("output").values.argsort())
    rows, height = np.arange(indices.sizes["input"]), 0.8 / indices.sizes["output"]
    for i, output in enumerate(indices["output"].values):
        one = indices.sel(output=output)
        label = plain(output).replace("margin ", "Margin, level ", 1).replace("peak", "Peak", 1)
        limits = (one["total_upper"] - one["total"]).values
        style = {"color": line_style(i - 1)["color"], "error_kw": {"linewidth": 0.7}}
        ax.barh(rows + 0.4 - (i + 0.5) * height, one["total"], height, xerr=limits, label=label, **style)
    ax.set_yticks(rows, [plain(name).replace(" + ", "\n+ ") for name in indices["input"].values])
    ax.set(xlabel="Total Sobol index", xlim=(0, None))
    ax.grid(visible=False, axis="y")
    legend_below(ax)
    return ax


def plot_modes(modes: xr.Dataset, ax: Axes | None = None, *, level: str | None = None, units: Units = "SI") -> Axes:
    """Draw the share of members in which each way of failing governs, against duration or mass.

    Parameters
    ----------
    modes
        `Results.modes`.
    ax
        The axes to draw on. By default those of a new figure.
    level
        The name of a damage level. By default the last.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, axis = axes_or_new(ax), diagram_of(modes).sweep
    share = (modes.isel(level=-1) if level is None else modes.sel(level=level))["share"]
    unit = Display(units).unit(axis.unit, share[axis.name])
    for i, mode in enumerate(share["mode"].values):
        label = plain(mode).capitalize()
        ax.plot(share[axis.name] / unit.size, 100 * share[i], marker=".", label=label, **line_style(i))
    ax.set(ylim=(-2, 102), ylabel="Members governed [%]", xlabel=unit.titled(axis.long_name.capitalize()))
    ax.set(xscale="log", title=f"Level {plain(share['level'].item())}")
    log_axes(ax, "x")
    legend_below(ax)
    return ax


def plot_validation(surrogate: xr.Dataset, ax: Axes | None = None, *, units: Units = "SI") -> Axes:
    """Draw the relative error of the surrogate against the model, on runs that the fit never saw.

    Parameters
    ----------
    surrogate
        `Results.surrogate`.
    ax
        The axes to draw on. By default those of a new figure.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = axes_or_new(ax)
    unit = Display(units).unit(surrogate["model"].attrs["units"], surrogate["model"])
    for i, level in enumerate(surrogate["level"].values):
        one = surrogate.sel(level=level)
        label = f"Level {plain(level)}: rms {percent(float(one['rms_error']))}"
        error = 100 * (one["surrogate"] / one["model"] - 1)
        ax.plot(one["model"] / unit.size, error, ".", markersize=4, color=line_style(i)["color"], label=label)
    ax.axhline(0, color="k", linewidth=0.7)
    ax.set(xscale="log", xlabel=unit.titled("Capacity from the model"), ylabel="Relative error [%]")
    log_axes(ax, "x")
    legend_below(ax)
    return ax


def plot_history(
    response: xr.Dataset, ax: Axes | None = None, *, of: str = "displacement", units: Units = "SI"
) -> Axes:
    """Draw one time history. That of the displacement shows the peak and the nearby limits.

    Parameters
    ----------
    response
        From `Member.response` or `Study.response`.
    ax
        The axes to draw on. By default those of a new figure.
    of
        The name of the variable to draw.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, display, history = axes_or_new(ax), Display(units), response[of]
    time, unit = display.unit("s"), display.unit(history.attrs["units"], np.abs(history).max())
    ax.plot(response["time"] / time.size, history / unit.size, color="k", label=plain(of).capitalize())
    if of == "displacement":
        if not response["failed"]:
            peak = float(response["peak_displacement"])
            label = f"Peak, {display.text(peak, 'm')}"
            ax.plot(response["time_of_peak"] / time.size, peak / unit.size, "ko", label=label)
        for i, level in enumerate(response["level"].values if "level" in response else ()):
            if (limit := float(response["limit"][i])) < 3 * np.abs(history).max():
                colour = line_style(i)["color"]
                ax.axhline(limit / unit.size, color=colour, linestyle="--", label=f"Level {plain(level)}")
        legend_below(ax)
    ax.set(xlabel=time.titled("Time"), ylabel=unit.titled(plain(of).capitalize()))
    ax.set_xlim(left=min(response["time"].values[0] / time.size, 0.0))
    return ax
