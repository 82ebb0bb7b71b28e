"""Tests beside the model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..units.display import Display
from .diagram import Units
from .style import axes_or_new, legend_below, line_style, log_axes, plain

_MARKERS = "osD^vP"


def plot_calibration(calibration: Mapping[str, Any], ax: Axes | None = None, *, units: Units = "SI") -> Axes:
    """Draw calculated against measured values, by series. A test outside the model's validity is hollow.

    Parameters
    ----------
    calibration
        From `calibrate`.
    ax
        The axes to draw on. By default those of a new figure.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, tests = axes_or_new(ax), calibration["tests"]
    of_peaks = "calculated" in tests[0]
    values = np.array([[test["measured"], test["calculated" if of_peaks else "predicted"]] for test in tests])
    unit = Display(units).unit("m" if of_peaks else tests[0]["unit"], values[:, 0])
    values, seen = values / unit.size, values[np.isfinite(values) & (values > 0)] / unit.size
    ends = np.array([seen.min() / 1.4, seen.max() * 1.4])
    names, valid = (
        np.array([test.get(key, default) for test in tests]) for key, default in (("series", "Tests"), ("valid", True))
    )
    for i, name in enumerate(dict.fromkeys(names)):
        own, colour = names == name, line_style(i)["color"]
        faces = np.where(valid[own], colour, "white").tolist()
        x, y = values[own].clip(*ends).T  # a member that the model has fail lies on the top edge
        ax.scatter(
            x, y, 26, faces, marker=_MARKERS[i % len(_MARKERS)], edgecolors=colour, label=plain(name), clip_on=False
        )
    ax.plot(ends, ends, "k", linewidth=0.9, label="Equal")
    ax.text(
        *((0.97, 0.04) if of_peaks else (0.16, 0.93)), "Unsafe", ha="right", color="#555555", transform=ax.transAxes
    )
    what = "peak" if of_peaks else "capacity"
    ax.set(xlim=ends, ylim=ends, xlabel=unit.titled(f"Measured {what}"), ylabel=unit.titled(f"Calculated {what}"))
    log_axes(ax)
    legend_below(ax)
    return ax
