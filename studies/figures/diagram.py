"""Iso-damage diagrams: bands, and the curves of one member."""

from typing import Any, Literal

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from ...models.loads import LOADS
from ...models.loads.load import Diagram, Load
from ..display import Display, percent
from .style import axes_or_new, legend_beside, line_style, log_axes, plain

Units = Literal["SI", "US"]


class Plane:
    """The two axes of a dataset's diagram, in engineering units."""

    def __init__(self, dataset: xr.Dataset, units: Units) -> None:
        self.diagram = diagram_of(dataset)
        self.axes = (getattr(self.diagram, self.diagram.across), self.diagram.intensity)
        self.display = Display(units)
        self.units = [self.display.unit(axis.unit, dataset[axis.name]) for axis in self.axes]

    def points(self, dataset: xr.Dataset, suffix: str = "") -> list[Any]:
        names = [axis.name + suffix if axis.name + suffix in dataset else axis.name for axis in self.axes]
        arrays = (a.transpose(..., self.diagram.sweep.name) for a in xr.broadcast(*(dataset[name] for name in names)))
        return [array.values / unit.size for array, unit in zip(arrays, self.units, strict=True)]

    def finish(self, ax: Axes, dataset: xr.Dataset, load: Load | None) -> Axes:
        """Mark the load, frame the knee of the curves and label the axes."""
        x, y = (values[np.isfinite(values) & (values > 0)] for values in self.points(dataset))
        spread = max(values.max() / values.min() for values in self._nearest(dataset))
        limits = [[v.min() / 1.5, min(v.max() * 1.5, v.min() * spread * 25)] for v in (x, y) if v.size]
        if self.diagram.across == "sweep" and x.size:
            limits = [[x.min() / 1.1, x.max() * 1.1], [y.min() / 1.5, y.max() * 1.2]]
        if load is not None and load.has_magnitude:
            known = {self.diagram.intensity: load.intensity, self.diagram.sweep: load.sweep}
            dose = self.diagram.dose_of(load.intensity, load.sweep, load.fullness)
            point = [float(known.get(a, dose)[0]) / u.size for a, u in zip(self.axes, self.units, strict=True)]
            ax.plot(*point, "k*", markersize=11, label="Mean load", zorder=5)
            limits = [[min(low, p / 1.5), max(high, p * 1.5)] for (low, high), p in zip(limits, point, strict=False)]
        if limits:
            ax.set(xlim=limits[0], ylim=limits[1])
        log_axes(ax)
        x_label, y_label = (u.titled(a.long_name.capitalize()) for a, u in zip(self.axes, self.units, strict=True))
        ax.set(xlabel=x_label, ylabel=y_label)
        if self.diagram.across == "sweep":
            self._draw_doses(ax)
        legend_beside(ax)
        return ax

    def _draw_doses(self, ax: Axes) -> None:
        """Lines of equal kinetic energy, labelled along the right edge."""
        diagram, (across, up) = self.diagram, self.units
        x, y = np.array(ax.get_xlim()) * across.size, np.array(ax.get_ylim()) * up.size
        at_edge = diagram.dose_of(y, x[1], 1.0) * np.array([1.2, 0.8])
        unit = self.display.unit(diagram.dose.unit)
        values = np.asarray(LogLocator(subs=(1, 2, 5)).tick_values(*at_edge / unit.size)) * unit.size
        for i, dose in enumerate(values[(values > at_edge[0]) & (values < at_edge[1])]):
            line = (dose / diagram.dose_of(1.0, x, 1.0)) ** (1 / diagram.power) / up.size
            label = None if i else f"Equal {diagram.dose.long_name}"
            ax.plot(x / across.size, line, ":", color="#777777", linewidth=0.8, zorder=0.6, label=label)
            text = self.display.text(dose, diagram.dose.unit, 2)
            ax.annotate(
                text,
                (x[1] / across.size, line[1]),
                (-2, -2),
                textcoords="offset points",
                ha="right",
                va="top",
                size=7.5,
                color="#555555",
            )

    def _nearest(self, dataset: xr.Dataset) -> list[Any]:
        """How near each curve comes to each axis."""
        least = (np.nanmin(values, axis=-1, initial=np.inf) for values in self.points(dataset))
        return [v[(v > 0) & (v < np.inf)] if ((v > 0) & (v < np.inf)).any() else np.ones(1) for v in least]


def diagram_of(dataset: xr.Dataset) -> Diagram:
    return next(load.diagram for load in LOADS.values() if load.diagram.sweep.name in dataset.dims)


def plot_bands(bands: xr.Dataset, ax: Axes | None = None, *, load: Load | None = None, units: Units = "SI") -> Axes:
    """Draw `Results.bands` on log axes, with the curve of the mean member and a load."""
    ax, plane = axes_or_new(ax), Plane(bands, units)
    probabilities = bands["probability"].values
    marker = "o" if bands.sizes[plane.diagram.sweep.name] < 8 else ""
    for i, level in enumerate(bands["level"].values):
        x, y = plane.points(bands.sel(level=level))
        colour, name = line_style(i)["color"], f"Level {plain(level)}"
        inner = range(1, len(x) - 1) if len(x) > 1 else range(1)
        if len(x) > 1:
            label = f"{name}, {percent(probabilities[0])} to {percent(probabilities[-1])}"
            outline = np.append(x[0], x[-1, ::-1]), np.append(y[0], y[-1, ::-1])
            ax.fill(*outline, color=colour, alpha=0.2, linewidth=0, label=label)
            ax.plot(x[[0, -1]].T, y[[0, -1]].T, color=colour, linewidth=0.7, marker=marker, markersize=3)
        for j in inner:
            label = f"{name}, {', '.join(percent(probabilities[k]) for k in inner[:3])}" + ", …" * (len(inner) > 3)
            ax.plot(x[j], y[j], color=colour, marker=marker, markersize=4, label=label if j == inner[0] else None)
        at_mean = plane.points(bands.sel(level=level).drop_dims("probability"), "_at_mean")
        last = i == bands.sizes["level"] - 1
        ax.plot(*at_mean, "k--", linewidth=0.9, label="Mean inputs" if last else None)
    return plane.finish(ax, bands, load)


def plot_curves(curves: xr.Dataset, ax: Axes | None = None, *, load: Load | None = None, units: Units = "SI") -> Axes:
    """Draw the `curve` of one member on log axes, with a load."""
    curves = curves.isel(sample=0, missing_dims="ignore")
    ax, plane = axes_or_new(ax), Plane(curves, units)
    for i, level in enumerate(curves["level"].values):
        ax.plot(*plane.points(curves.sel(level=level)), marker=".", label=f"Level {plain(level)}", **line_style(i))
    return plane.finish(ax, curves, load)
