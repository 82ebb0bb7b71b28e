"""Iso-damage diagrams: bands, and the curves of one member."""

from typing import Any, Literal

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator
from scipy.interpolate import PchipInterpolator

from ...models.cautions import cautions_of
from ...models.loads import LOADS
from ...models.loads.load import Diagram, Load
from ...models.loads.profile import same_shape
from ..units.display import Display, percent
from .style import axes_or_new, legend_below, line_style, log_axes, plain

Units = Literal["SI", "US"]

_FEW = 8  # points of a curve: fewer are marked, and joined by straight lines
_HALO = [withStroke(linewidth=2.5, foreground="white")]
_NOTE: Any = {"textcoords": "offset points", "size": 7.5}
_GUIDE: Any = {"color": "#666666", "linewidth": 0.8, "zorder": 1.5}


class Plane:
    """The two axes of a dataset's diagram, in engineering units."""

    def __init__(self, dataset: xr.Dataset, units: Units) -> None:
        self.diagram = diagram_of(dataset)
        self.axes = (self.diagram.horizontal, self.diagram.intensity)
        self.display = Display(units)
        self.units = [self.display.unit(axis.unit, dataset[axis.name]) for axis in self.axes]

    def points(self, dataset: xr.Dataset, suffix: str = "") -> list[Any]:
        names = [axis.name + suffix if axis.name + suffix in dataset else axis.name for axis in self.axes]
        arrays = (a.transpose(..., self.diagram.sweep.name) for a in xr.broadcast(*(dataset[name] for name in names)))
        return [array.values / unit.size for array, unit in zip(arrays, self.units, strict=True)]

    def curves(self, dataset: xr.Dataset, suffix: str = "") -> list[Any]:
        """The `points`, with more between them so that the knee is round. Few points, or a jump, stay as they are."""
        points, sweep = self.points(dataset, suffix), np.log(dataset[self.diagram.sweep.name].values)
        jumps = any(caution.code == "capacity_jumps" for caution in cautions_of(dataset))
        usable = all(((values > 0) & (values < np.inf)).all() for values in points) and (np.diff(sweep) > 0).all()
        if jumps or not usable or len(sweep) < _FEW:
            return points
        fine = np.interp(np.arange(8 * len(sweep) - 7) / 8, np.arange(len(sweep)), sweep)
        return [np.exp(PchipInterpolator(sweep, np.log(values), axis=-1)(fine)) for values in points]

    def place(self, load: Load | None) -> list[float] | None:
        """Where a load lies, if it has a size."""
        if load is None or not load.has_magnitude:
            return None
        known = {self.diagram.intensity: load.intensity, self.diagram.sweep: load.sweep}
        values = (known.get(axis, load.dose) for axis in self.axes)
        return [float(value[0]) / unit.size for value, unit in zip(values, self.units, strict=True)]

    def frame(self, dataset: xr.Dataset, load: Load | None) -> list[list[float]]:
        """The limits of each axis, which hold the knee of the curves and the load."""
        x, y = (values[np.isfinite(values) & (values > 0)] for values in self.points(dataset))
        if not x.size or not y.size:
            x, y = np.ones(1), np.ones(1)
        spread = max(values.max() / values.min() for values in self._nearest(dataset))
        limits = [[v.min() / 1.5, min(v.max() * 1.5, v.min() * spread * 20)] for v in (x, y)]
        limits[0][1] = max(limits[0][1], 3 * self._levelled_out(dataset))
        if not self.diagram.has_knee:
            limits = [[x.min() / 1.1, x.max() * 1.1], [y.min() / 1.5, y.max() * 1.2]]
        if point := self.place(load):
            limits = [[min(low, p / 1.5), max(high, p * 1.5)] for (low, high), p in zip(limits, point, strict=True)]
        return [[float(low), float(high)] for low, high in limits]

    def finish(self, ax: Axes, dataset: xr.Dataset, load: Load | None, *, legend: bool = True) -> Axes:
        """Mark the load, frame the curves and label the axes."""
        if point := self.place(load):
            ax.plot(*point, "k*", markersize=12, markeredgecolor="w", markeredgewidth=0.6, label="Mean load", zorder=5)
        across, up = self.frame(dataset, load)
        x_label, y_label = (u.titled(a.long_name.capitalize()) for a, u in zip(self.axes, self.units, strict=True))
        ax.set(xlim=across, ylim=up, xlabel=x_label, ylabel=y_label)
        log_axes(ax)
        if not self.diagram.has_knee:
            self._draw_doses(ax)
        if load and load.scaled_distances and _keeps_its_shape(load):
            self._draw_bursts(ax, load)
        if legend:
            legend_below(ax)
        return ax

    def _draw_bursts(self, ax: Axes, load: Any) -> None:
        """The loads of a few charges at every range, with round stand-offs marked."""
        (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
        metre = 0.3048 if self.display.system == "US" else 1.0
        rounds = metre * np.outer(10.0 ** np.arange(-1, 4), [1, 2, 5]).ravel()
        note: Any = _NOTE | {"color": "#444444", "path_effects": _HALO}
        for i, charge in enumerate(load.charge[0] * np.array([0.1, 1, 10])):
            nearest, furthest = np.array(load.scaled_distances) * np.cbrt(charge)
            marked = rounds[(rounds > nearest) & (rounds < furthest)]
            bursts = load.replace(charge=charge, standoff=np.append(marked, np.geomspace(nearest, furthest, 200)))
            x, y = bursts.impulse / self.units[0].size, bursts.peak_pressure / self.units[1].size
            inside = (x > 1.1 * left) & (x < right / 1.6) & (y > 1.15 * bottom) & (y < top / 1.15)
            count, label = len(marked), None if i else "Charge and stand-off"
            ax.plot(x[count:], y[count:], label=label, **_GUIDE)
            if (seen := count + np.flatnonzero(inside[count:])).size:
                text = self.display.text(charge, "kg", 3)
                along = seen[len(seen) * (3 - i) // 12]  # staggered, so that neighbours do not collide
                ax.annotate(text, (x[along], y[along]), (-4, 0), ha="right", va="center", weight="bold", **note)
            for j in np.flatnonzero(inside[:count]):
                ax.plot(x[j], y[j], "o", color="#666666", markersize=3)
                ax.annotate(f"{marked[j] / metre:g} {'m' if metre == 1 else 'ft'}", (x[j], y[j]), (4, -5), **note)

    def _draw_doses(self, ax: Axes) -> None:
        """Lines of equal kinetic energy, labelled along the right edge."""
        diagram, (across, up) = self.diagram, self.units
        x, y = np.array(ax.get_xlim()) * across.size, np.array(ax.get_ylim()) * up.size
        at_edge = diagram.dose_of(y, x[1], 1.0) * np.array([1.2, 0.8])
        unit, steps = self.display.unit(diagram.dose.unit), (1, 2, 5) if at_edge[1] < 1e4 * at_edge[0] else (1,)
        values = np.asarray(LogLocator(subs=steps).tick_values(*at_edge / unit.size)) * unit.size
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
        note = _NOTE | {"color": "#222222", "bbox": box}
        for i, dose in enumerate(values[(values > at_edge[0]) & (values < at_edge[1])]):
            line = (dose / diagram.dose_of(1.0, x, 1.0)) ** (1 / diagram.power) / up.size
            label = None if i else f"Equal {diagram.dose.long_name}"
            ax.plot(x / across.size, line, ":", label=label, **_GUIDE)
            text = self.display.text(dose, diagram.dose.unit, 2)
            ax.annotate(text, (x[1] / across.size, line[1]), (-2, -2), ha="right", va="top", **note)

    def _levelled_out(self, dataset: xr.Dataset) -> float:
        """How far across the last curve comes within twice its least pressure. A limit on shear puts that far out."""
        x, y = self.points(dataset)
        with np.errstate(invalid="ignore"):
            near = (y <= 2 * np.nanmin(y, axis=-1, keepdims=True, initial=np.inf)) & np.isfinite(x)
        first = np.min(x, axis=-1, where=near, initial=np.inf)
        return float(np.max(first, where=first < np.inf, initial=0.0))

    def _nearest(self, dataset: xr.Dataset) -> list[Any]:
        """How near each curve comes to each axis."""
        least = (np.nanmin(values, axis=-1, initial=np.inf) for values in self.points(dataset))
        return [v[(v > 0) & (v < np.inf)] if ((v > 0) & (v < np.inf)).any() else np.ones(1) for v in least]


def _keeps_its_shape(burst: Any) -> bool:
    """Otherwise the bands do not hold for other bursts."""
    charge, (low, high) = burst.charge[0], burst.scaled_distances
    others = burst.replace(charge=charge, standoff=np.geomspace(low, high, 9) * np.cbrt(charge))
    return bool(same_shape(others.profile().pieces, burst.profile().pieces[:1]).all())


def diagram_of(dataset: xr.Dataset) -> Diagram:
    return next(load.diagram for load in LOADS.values() if load.diagram.sweep.name in dataset.dims)


def plot_bands(bands: xr.Dataset, ax: Axes | None = None, *, load: Load | None = None, units: Units = "SI") -> Axes:
    """Draw the probability bands on log axes, with the curve of the mean member.

    Parameters
    ----------
    bands
        `Results.bands`.
    ax
        The axes to draw on. By default those of a new figure.
    load
        A load to mark on the diagram.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, plane = axes_or_new(ax), Plane(bands, units)
    probabilities = bands["probability"].values
    marker = "o" if bands.sizes[plane.diagram.sweep.name] < _FEW else ""
    for i, level in enumerate(bands["level"].values):
        x, y = plane.curves(bands.sel(level=level))
        colour, name = line_style(i)["color"], f"Level {plain(level)}"
        inner = range(1, len(x) - 1) if len(x) > 1 else range(1)
        if len(x) > 1:
            label = f"{name}, {percent(probabilities[0])} to {percent(probabilities[-1])}"
            outline = np.append(x[0], x[-1, ::-1]), np.append(y[0], y[-1, ::-1])
            ax.fill(*outline, color=colour, alpha=0.2, linewidth=0, label=label)
            ax.plot(x[[0, -1]].T, y[[0, -1]].T, color=colour, linewidth=0.7, marker=marker, markersize=3)
        label = ", ".join([name, *(percent(probabilities[k]) for k in inner[:3])]) + (", …" if len(inner) > 3 else "")
        for j in inner:
            ax.plot(x[j], y[j], color=colour, marker=marker, markersize=4, label=label if j == inner[0] else None)
        at_mean = plane.curves(bands.sel(level=level).drop_dims("probability"), "_at_mean")
        last = i == bands.sizes["level"] - 1
        ax.plot(*at_mean, "k--", linewidth=0.9, label="Mean inputs" if last else None)
    return plane.finish(ax, bands, load)


def plot_curves(curves: xr.Dataset, ax: Axes | None = None, *, load: Load | None = None, units: Units = "SI") -> Axes:
    """Draw the iso-damage curves of one member on log axes.

    Parameters
    ----------
    curves
        From `Member.curve` or `Study.curve`. Of several samples, the first is drawn.
    ax
        The axes to draw on. By default those of a new figure.
    load
        A load to mark on the diagram.
    units
        The engineering units of the axes, "SI" or "US".

    Returns
    -------
    matplotlib.axes.Axes
    """
    curves = curves.isel(sample=0, missing_dims="ignore")
    ax, plane = axes_or_new(ax), Plane(curves, units)
    for i, level in enumerate(curves["level"].values):
        ax.plot(*plane.curves(curves.sel(level=level)), label=f"Level {plain(level)}", **line_style(i))
        ax.plot(*plane.points(curves.sel(level=level)), ".", color=line_style(i)["color"])
    return plane.finish(ax, curves, load)
