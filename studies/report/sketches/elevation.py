"""A member that spans from left to right, with its load from above."""

import numpy as np

from .canvas import LOAD, MOTION, Canvas

LEFT, RIGHT, MIDDLE = 70.0, 370.0, 220.0
TOP = 62.0


def is_struck(canvas: Canvas) -> bool:
    return not canvas.member.default_load.diagram.has_knee


def pressure(canvas: Canvas, left: float, right: float, y: float) -> None:
    canvas.line((left, y - 22), (right, y - 22), colour=LOAD)
    for x in np.linspace(left, right, int((right - left) // 25) + 2):
        canvas.arrow((x, y - 22), (x, y - 2))
    canvas.text((left + right) / 2, y - 28, "pressure", colour=LOAD)


def striker(canvas: Canvas, x: float, y: float) -> None:
    canvas.box(x - 13, y - 46, x + 13, y - 22, "#f7d9c3")
    canvas.arrow((x, y - 22), (x, y - 2), width=1.8)
    canvas.text(x - 19, y - 30, "striker", "end", LOAD)


def supports(canvas: Canvas, support: str, top: float, bottom: float) -> None:
    if support == "simple":
        canvas.pin(LEFT, bottom)
    else:
        canvas.ground((LEFT, top - 10), (LEFT, bottom + 16))
    if support == "fixed":
        canvas.ground((RIGHT, bottom + 16), (RIGHT, top - 10))
    elif support != "cantilever":
        canvas.roller(RIGHT, bottom)


def deflection(canvas: Canvas, y: float, *, cantilever: bool = False) -> None:
    """The chords on which the support rotation is taken, and the displacement."""
    x = RIGHT if cantilever else MIDDLE
    canvas.line((LEFT, y), (x, y + 30), *[(RIGHT, y)] * (not cantilever), colour=MOTION, dashed=True)
    canvas.arrow((x, y), (x, y + 30), MOTION)
    canvas.text(x, y + 43, "displacement", colour=MOTION)
    reach = 0.45 * (x - LEFT)
    turns = np.linspace(0, np.arctan2(30, x - LEFT), 5)
    canvas.line(*np.column_stack([LEFT + reach * np.cos(turns), y + reach * np.sin(turns)]), colour=MOTION)
    canvas.text(LEFT + reach, y + 29, "rotation", "end", MOTION)


def elevation(canvas: Canvas, support: str, *layers: tuple[float, str]) -> float:
    """A straight member of these layers, each a depth and a fill. Returns the y at which a section can start."""
    canvas.title(14, "Elevation")
    bottom = TOP
    for depth, fill in layers:
        canvas.box(LEFT, bottom, RIGHT, bottom := bottom + depth, fill)
    x = RIGHT if support == "cantilever" else MIDDLE
    if is_struck(canvas):
        striker(canvas, x, TOP)
    elif getattr(canvas.member, "loading", "") == "point":
        canvas.arrow((x, TOP - 34), (x, TOP - 2), width=1.8)
        canvas.text(x - 6, TOP - 22, "the whole load", "end", LOAD)
    else:
        pressure(canvas, LEFT + 8, RIGHT - 8, TOP)
    supports(canvas, support, TOP, bottom)
    deflection(canvas, bottom, cantilever=support == "cantilever")
    canvas.across(LEFT, RIGHT, bottom + 54, "span")
    return bottom + 92


def layers(canvas: Canvas, top: float, *named: tuple[str, float, str]) -> float:
    """A section through layers, each the name of its thickness, a depth and a fill. Returns its bottom."""
    bottom, targets = top, []
    for name, depth, fill in named:
        targets.append((name, (202, bottom + depth / 2)))
        canvas.box(50, bottom, 210, bottom := bottom + depth, fill)
    canvas.callouts((top + bottom) / 2 + 4 - 14 * (len(named) - 1), targets)
    return bottom
