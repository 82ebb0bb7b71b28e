"""The cross-validation of a table surrogate, and its Sobol indices."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..figures.style import COLOURS, legend_below, log_axes, plain, saved
from ..units.display import percent


def draw_fit(dataset: xr.Dataset, summary: Mapping[str, Any], path: Path) -> None:
    """Save both charts as one figure, in PNG and SVG files that differ from `path` by their suffix."""
    with saved(path, rows=2, height=7.4) as (above, below):
        _plot_held_out(dataset, summary, above)
        _plot_indices(summary["sensitivity"], below)


def _plot_held_out(dataset: xr.Dataset, summary: Mapping[str, Any], ax: Axes) -> None:
    check = summary["cross_validation"]
    near = dataset.isel(row=~np.isin(json.loads(dataset.attrs["provenance"])["rows"], check["far_rows"]))
    y = near["observed"].values
    mean, lower, upper = (near[f"held_out_{name}"].values for name in ("mean", "lower", "upper"))
    inside = (lower <= y) & (y <= upper)
    for rows, colour, marker, word in ((inside, COLOURS[0], "o", "Inside"), (~inside, COLOURS[1], "s", "Outside")):
        ax.vlines(y[rows], lower[rows], upper[rows], color=colour, linewidth=0.7)
        ax.plot(y[rows], mean[rows], marker, markersize=3, color=colour, label=f"{word} its 95 % interval")
    ax.plot([y.min(), y.max()], [y.min(), y.max()], color="k", linewidth=0.7, zorder=1)
    name = plain(summary["target"] + (f" [{summary['unit']}]" if summary["unit"] not in (None, "-") else ""))
    r2 = "undefined" if check["r2"] is None else f"{check['r2']:.4f}"
    ax.set(xlabel=f"Observed {name}", ylabel="Cross-validated prediction")
    good = "Good at the levels only" if summary["few_levels"] else "Good"
    ax.set_title(f"{good if check['adequate'] else 'POOR'}: R² {r2}, intervals hold {percent(check['coverage'])}")
    if summary["log_target"] and y.max() > 20 * y.min():
        log_axes(ax)
    legend_below(ax)


def _plot_indices(indices: Mapping[str, Mapping[str, Any]], ax: Axes) -> None:
    names = sorted(indices, key=lambda name: indices[name]["total"] or 0)
    rows = np.arange(len(names))
    for shift, key, label, colour in ((0.2, "total", "Total", 0), (-0.2, "first_order", "First order", 5)):
        values = np.array([indices[name][key] for name in names], dtype=float)
        ax.barh(rows + shift, values, 0.4, color=COLOURS[colour], label=label)
    ax.set_yticks(rows, [plain(name) for name in names])
    ax.set(xlabel="Sobol index, with each input uniform over its range in the table")
    ax.grid(visible=False, axis="y")
    legend_below(ax)
