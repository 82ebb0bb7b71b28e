"""The resistance of a member, with its damage limits."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from ...models.dynamics.dynamics import ResistanceCurve
from ...models.parameters import Values
from ..units.display import Display
from .style import legend_below, line_style, plain


def draw_resistance(ax: Axes, curve: ResistanceCurve, limits: Mapping[str, Values], display: Display) -> None:
    """`limits` are those of `Member.limits`."""
    (x, _, across), (y, si, up) = curve.displacement, curve.resistance
    length, force = display.unit("m", x.max()), display.unit(si, np.abs(y).max())
    ax.plot(x / length.size, y / force.size, color="k")
    for i, (level, limit) in enumerate(limits.items()):
        if np.isfinite(at := limit[0, curve.freedom]):
            label = f"Level {plain(level)}, {display.text(at, 'm', 3)}"
            ax.axvline(at / length.size, color=line_style(i)["color"], linestyle="--", label=label)
    ax.set(xlabel=length.titled(plain(across).capitalize()), ylabel=force.titled(up.split(" (")[0].capitalize()))
    ax.set_xlim(left=min(x.min() / length.size, 0.0))
    ax.set_ylim(bottom=min(y.min() / force.size, 0.0))
    if ax.get_legend_handles_labels()[1]:
        legend_below(ax)
