"""One colour-blind-safe style, and how figures are saved."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation

from ...sampling.execution.files import replacing
from ..units.display import number

# Okabe & Ito (2008)
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
_DASHES = ("-", "--", "-.", ":")

_STYLE: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.6,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "svg.hashsalt": "isodamage",
}


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index // len(COLOURS) % len(_DASHES)]}


def plain(text: object) -> str:
    """Users' text, which matplotlib must not read as mathematics, nor hide for a leading underscore."""
    return str(text).replace("$", r"\$").replace("_", " ")


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    with mpl.rc_context(_STYLE):
        return plt.subplots(layout="constrained")[1]


def log_axes(ax: Axes, which: str = "xy") -> None:
    """Logarithmic axes, labelled in plain numbers. Call it once the limits are set."""
    for name in which:
        getattr(ax, f"set_{name}scale")("log")
        axis, (low, high) = getattr(ax, f"{name}axis"), getattr(ax, f"get_{name}lim")()
        long_labels = high > 3e4 or low < 3e-3
        max_ratio = 1e3 if name == "y" else 60 if long_labels else 300  # beyond it, only decades are labelled
        steps = (1,) if high > max_ratio * low else (1, 2, 5) if high > 5 * low else (1, 1.5, 2, 3, 4, 5, 6, 8)
        axis.set_major_locator(LogLocator(subs=steps, numticks=8 if name == "x" else 12))
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 3)))
        axis.set_minor_formatter(NullFormatter())


def legend_below(ax: Axes) -> None:
    """A legend under the axis label, where it covers nothing, in as many columns as fit."""
    labels = ax.get_legend_handles_labels()[1]
    longest = max((len(line) for label in labels for line in label.splitlines()), default=1)
    under = ax.transAxes + ScaledTranslation(0, -0.48, ax.figure.dpi_scale_trans)
    options: Any = {"ncols": min(max(78 // (longest + 7), 1), 4), "columnspacing": 1.2, "handlelength": 1.6}
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=under, borderaxespad=0, **options)


@contextmanager
def saved(stem: Path, rows: int = 1, height: float = 4.8) -> Iterator[list[Axes]]:
    """Yield a column of axes, then save them as PNG and SVG."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        figure = Figure(figsize=(6.0, height), dpi=150)
        yield list(figure.subplots(rows, squeeze=False)[:, 0])
        if _lacks_letters(figure):
            mpl.rcParams["svg.fonttype"] = "none"  # the viewer's own fonts then draw the text
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        TightLayoutEngine(pad=0.5).execute(figure)  # once, and not again for each format
        for suffix, metadata in ((".png", None), (".svg", {"Date": None})):
            with replacing(stem.with_suffix(suffix)) as temporary:
                figure.savefig(temporary, dpi=150, metadata=metadata)


def _lacks_letters(figure: Figure) -> bool:
    """Whether users' names are in a script that matplotlib's font does not have."""
    font, letters = get_font(findfont(FontProperties())), "".join(text.get_text() for text in figure.findobj(Text))
    return not all(letter.isascii() or font.get_char_index(ord(letter)) for letter in set(letters))
