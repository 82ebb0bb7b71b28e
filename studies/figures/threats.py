"""The load and how often it comes: the pulse, the bands of a burst, and the annual risk."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ...models.calculations.time_history import pulse_history
from ...models.loads.load import Load
from ..units.display import Display, percent
from .diagram import Units
from .style import axes_or_new, legend_below, line_style, log_axes, plain

_SHOWN = 8  # scenarios


def plot_pulse(load: Load, ax: Axes | None = None, *, units: Units = "SI") -> Axes:
    """Draw the whole pressure history that a member gets, with any suction.

    Parameters
    ----------
    load
        A pressure with its size. Of several, the first is drawn.
    ax
        The axes to draw on. By default those of a new figure.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, display, pulse = axes_or_new(ax), Display(units), pulse_history(load)
    time, unit = display.unit("s"), display.unit("Pa", load.intensity[0])
    times, pressures = pulse["time"].values / time.size, pulse["pressure"].values / unit.size
    ax.axhline(0, color="#888888", linewidth=0.7)
    ax.plot(times, pressures, color="k", clip_on=False)
    ax.set(xlabel=time.titled("Time"), ylabel=unit.titled("Pressure"))
    ax.set_xlim(min(times[0], 0.0), times[-1] + 0.03 * np.ptp(times))
    if pressures.min() >= -1e-9 * pressures.max():
        ax.set_ylim(bottom=0)
    return ax


def plot_standoff(
    standoff: xr.Dataset, ax: Axes | None = None, *, load: Load | None = None, units: Units = "SI"
) -> Axes:
    """Draw the bands of a burst as stand-off against charge, on log axes. A cross marks a load outside the validity.

    Parameters
    ----------
    standoff
        `Results.standoff`.
    ax
        The axes to draw on. By default those of a new figure.
    load
        A burst to mark.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, display, shares = axes_or_new(ax), Display(units), standoff["probability"].values
    across, up = display.unit("kg"), display.unit("m", 10.0)
    x = standoff["charge"].values / across.size
    for i, level in enumerate(standoff["level"].values):
        y, colour = standoff["standoff"].sel(level=level).values / up.size, line_style(i)["color"]
        if len(y) > 1:
            label = f"Level {plain(level)}, {percent(shares[0])} to {percent(shares[-1])}"
            ax.fill_between(x, y[0], y[-1], color=colour, alpha=0.2, linewidth=0, label=label)
            ax.plot(x, y[[0, -1]].T, color=colour, linewidth=0.7)
        for j in range(1, len(y) - 1) if len(y) > 1 else range(1):
            label = f"Level {plain(level)}, {percent(shares[j])}" if j == len(y) // 2 else None
            ax.plot(x, y[j], ".-", color=colour, label=label)
    outside = (standoff["standoff"].where(~standoff["valid"]) / up.size).transpose(..., "charge").values
    if np.isfinite(outside).any():
        points = np.broadcast_to(x, outside.shape).ravel(), outside.ravel()
        ax.plot(*points, "x", color="#444444", markersize=4, markeredgewidth=0.8, label="Outside the validity")
    if load:
        point = (np.ravel(getattr(load, key))[0] / unit.size for key, unit in (("charge", across), ("standoff", up)))
        ax.plot(*point, "k*", markersize=12, markeredgecolor="w", markeredgewidth=0.6, label="Mean load", zorder=5)
    ax.set(xscale="log", yscale="log", xlabel=across.titled("Charge of TNT"), ylabel=up.titled("Stand-off"))
    log_axes(ax)
    legend_below(ax)
    return ax


def plot_risk(risk: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Draw the rate of each level with its limits, and below it what the leading scenarios add to it.

    Parameters
    ----------
    risk
        `Results.risk`.
    ax
        The axes to draw on. By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, rates = axes_or_new(ax), (risk["share"] * risk["rate"]).transpose("level", "scenario").values
    shown = np.sort(np.argsort(-risk["share"].max("level").values, kind="stable")[:_SHOWN])
    names = ["All", *(plain(name[:30] + "…" * (len(name) > 30)) for name in risk["scenario"].values[shown])]
    parts = np.column_stack([risk["rate"], rates[:, shown]])
    if rest := rates.shape[1] - len(shown):
        names, parts = [*names, f"{rest:,} others"], np.column_stack([parts, np.delete(rates, shown, 1).sum(axis=1)])
    seen = risk["rate"].values[risk["rate"].values > 0]
    least = (seen.min() if seen.size else float(risk["frequency"].sum())) / 300
    rows, height = -np.arange(len(names)), 0.8 / len(parts)
    for i, level in enumerate(risk["level"].values):
        at, one = rows + 0.4 - (i + 0.5) * height, risk.isel(level=i)
        label = f"Level {plain(level)}" + (", at most" if one["is_bound"] else "")
        ax.barh(at, parts[i], height, color=line_style(i)["color"], label=label)
        ax.plot([one["rate_lower"], one["rate_upper"]], at[[0, 0]], "k|-", linewidth=0.9, markersize=5)
    ax.set_yticks(rows, names)
    ax.set(xscale="log", xlim=(least, 2 * max(risk["rate_upper"].max().item(), 300 * least)))
    ax.set(xlabel="Rate of reaching the level [1/yr]")
    ax.grid(visible=False, axis="y")
    legend_below(ax)
    return ax
