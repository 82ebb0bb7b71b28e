"""An SVG drawing, with the marks of an engineer's sketch. x runs to the right and y down, in points."""

from collections.abc import Iterable, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from ....models.parameters import Parameter
from ...units.display import Display

Point = Sequence[float] | np.ndarray

WIDTH = 440
INK, GUIDE, LOAD, MOTION = "#1c1c1c", "#666666", "#D55E00", "#0072B2"
STEEL, CONCRETE, FOAM, MASONRY = "#5b6770", "#dcdcd7", "#f6e3a8", "#e9cdb9"
LABELS = 262
"""The x at which the labels beside a section start."""


class Canvas:
    """Labels name the inputs of one `member`: in words with their values, or with no `display` by their keys."""

    def __init__(self, member: Any, display: Display | None) -> None:
        self.member, self._display = member, display
        self._root = Element("svg", xmlns="http://www.w3.org/2000/svg")
        SubElement(self._root, "rect", width="100%", height="100%", fill="white")
        self._group = SubElement(self._root, "g", {"font-family": "Helvetica, Arial, sans-serif", "font-size": "12"})
        self._bottom = 0.0

    def svg(self) -> str:
        height = round(self._bottom + 12)
        self._root.attrib |= {
            "viewBox": f"0 0 {WIDTH} {height}",
            "width": str(WIDTH * 5 // 4),
            "height": str(height * 5 // 4),
        }
        return tostring(self._root, encoding="unicode") + "\n"

    def _add(self, tag: str, lowest: float, **attributes: Any) -> Element:
        self._bottom = max(self._bottom, lowest)
        written = {k.replace("_", "-"): v if isinstance(v, str) else f"{v:.1f}" for k, v in attributes.items()}
        return SubElement(self._group, tag, written)

    # Shapes

    def line(self, *points: Point, colour: str = INK, width: float = 1.0, dashed: bool = False) -> None:
        dashes = {"stroke_dasharray": "5 3"} if dashed else {}
        style = {"fill": "none", "stroke": colour, "stroke_width": width, "stroke_linejoin": "round"} | dashes
        self._add("polyline", max(y for _, y in points), points=_listed(points), **style)

    def shape(self, *points: Point, fill: str, outline: str = INK) -> None:
        self._add(
            "polygon", max(y for _, y in points), points=_listed(points), fill=fill, stroke=outline, stroke_width=0.8
        )

    def box(self, left: float, top: float, right: float, bottom: float, fill: str) -> None:
        self.shape((left, top), (right, top), (right, bottom), (left, bottom), fill=fill)

    def dot(self, x: float, y: float, radius: float = 3.0, fill: str = INK) -> None:
        self._add("circle", y + radius, cx=x, cy=y, r=radius, fill=fill, stroke=INK, stroke_width=0.8)

    def arrow(self, tail: Point, tip: Point, colour: str = LOAD, width: float = 1.2) -> None:
        along = np.subtract(tip, tail) / np.hypot(*np.subtract(tip, tail))
        base, across = tip - 6 * along, 2.2 * np.array([along[1], -along[0]])
        self.line(tail, base, colour=colour, width=width)
        self.shape(tip, base + across, base - across, fill=colour, outline=colour)

    def ground(self, start: Point, end: Point) -> None:
        """A rigid surface, hatched on the right of the way from `start` to `end`."""
        length = np.hypot(*(way := np.subtract(end, start)))
        slant = 5 * np.array([-way[0] - way[1], way[0] - way[1]]) / length
        for point in np.linspace(start, end, int(length // 6) + 1)[1:]:
            self.line(point, point + slant, colour=GUIDE, width=0.7)
        self.line(start, end, width=1.4)

    def pin(self, x: float, y: float) -> None:
        self.shape((x, y), (x + 7, y + 11), (x - 7, y + 11), fill="white")
        self.ground((x - 12, y + 11), (x + 12, y + 11))

    def roller(self, x: float, y: float) -> None:
        self.dot(x, y + 5.5, 5.5, "white")
        self.ground((x - 12, y + 11), (x + 12, y + 11))

    def spring(self, start: Point, end: Point) -> None:
        way = np.subtract(end, start)
        across = 5 * np.array([way[1], -way[0]]) / np.hypot(*way)
        turns = [start + way * (0.25 + i / 10) + across * (-1) ** i for i in range(6)]
        self.line(start, start + 0.2 * way, *turns, start + 0.8 * way, end, width=1.2)

    # Words

    def text(self, x: float, y: float, words: str, anchor: str = "middle", colour: str = INK) -> Element:
        element = self._add("text", y + 2, x=x, y=y, text_anchor=anchor, fill=colour)
        element.text = words
        return element

    def title(self, y: float, words: str) -> None:
        self.text(8, y, words, "start", GUIDE).set("font-style", "italic")

    def has(self, name: str) -> bool:
        """Whether an input is to be shown: in the manual all are, and in a report those with a value."""
        if name not in self.member.declarations:
            return False
        value = getattr(self.member, name)
        unset = value is None or (isinstance(self.member.declarations[name], Parameter) and not abs(value[0]) > 0)
        return self._display is None or self.member.given(name) or not unset

    def label(self, x: float, y: float, name: str, anchor: str = "middle", *, stacked: bool = False) -> None:
        """A `stacked` one has its value under its name."""
        if not self.has(name):
            return
        if self._display is None:
            self.text(x, y, name, anchor).attrib |= {"font-family": "Menlo, Consolas, monospace", "font-size": "10.5"}
            return
        declared, value = self.member.declarations[name], getattr(self.member, name)
        shown = self._display.text(value[0], declared.unit) if isinstance(declared, Parameter) else str(value)
        element = self.text(x, y - 6 * stacked, name.replace("_", " ") + " ", anchor)
        below = {"x": f"{x:.1f}", "dy": "13"} if stacked else {}
        SubElement(element, "tspan", {"font-weight": "bold"} | below).text = shown
        self._bottom = max(self._bottom, y + 9 * stacked)

    def footnote(self, name: str) -> None:
        """Below all else, for an input that has no place in the drawing. Only a report shows it."""
        if self._display is not None:
            self.label(8, self._bottom + 20, name, "start")

    def callouts(self, top: float, targets: Iterable[tuple[str, Point | None]]) -> None:
        """A column of labels, each with a leader to its point, if it has one."""
        for i, (name, target) in enumerate(pair for pair in targets if self.has(pair[0])):
            y = top + i * (31 if self._display else 22)
            if target is not None:
                self.line(target, (LABELS - 14, y - 4), (LABELS - 4, y - 4), colour=GUIDE, width=0.7)
                self.dot(*target, radius=1.3, fill="white")
            self.label(LABELS, y, name, "start", stacked=True)

    def measure(self, start: Point, end: Point) -> None:
        """A dimension line, with a tick at each end."""
        along = np.subtract(end, start) / np.hypot(*np.subtract(end, start))
        across = 4 * np.array([along[1], -along[0]])
        self.line(start, end, colour=GUIDE, width=0.8)
        for point in np.array([start, end]):
            self.line(point - across, point + across, colour=GUIDE, width=0.8)
            self.line(point - 0.6 * across - 2.4 * along, point + 0.6 * across + 2.4 * along, width=1.1)

    def across(self, left: float, right: float, y: float, name: str, *, above: bool = False) -> None:
        if self.has(name):
            self.measure((left, y), (right, y))
            self.label((left + right) / 2, y - 7 if above else y + 15, name)

    def upright(self, x: float, top: float, bottom: float, name: str) -> None:
        """A vertical dimension, read from the right."""
        if self.has(name):
            self.measure((x, top), (x, bottom))
            stacked = self._display is not None and bottom - top < 160
            x, y = x - 7 - 7 * stacked, (top + bottom) / 2
            self.label(x, y, name, stacked=stacked)
            self._group[-1].set("transform", f"rotate(-90 {x:.1f} {y:.1f})")


def _listed(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
