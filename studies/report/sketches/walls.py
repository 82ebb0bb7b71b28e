"""Panels that span two ways, and masonry walls."""

from itertools import product

import numpy as np

from .canvas import CONCRETE, GUIDE, LOAD, MASONRY, MOTION, STEEL, Canvas
from .elevation import layers, pressure

_EDGES = {"C": "fixed", "S": "simple", "F": "free"}


def _face(canvas: Canvas, fill: str) -> float:
    """The panel with its edges and its yield lines. Returns the y at which a section can start."""
    member = canvas.member
    length, height, edges = member.length[0], member.height[0], member.edges
    scale = min(250 / length, 170 / height)
    width, depth = max(scale * length, 60), max(scale * height, 60)
    left, right, top, bottom = 230 - width / 2, 230 + width / 2, 44.0, 44 + depth
    canvas.title(14, "Loaded face, with the yield lines")
    canvas.box(left, top, right, bottom, fill)
    sides = [
        ((left, top), (left, bottom)),
        ((right, bottom), (right, top)),
        ((left, bottom), (right, bottom)),
        ((right, top), (left, top)),
    ]
    middle = (top + bottom) / 2 + 4
    places = [
        (left - 9, middle, "end"),
        (right + 9, middle, "start"),
        (230, bottom + 18, "middle"),
        (230, top - 10, "middle"),
    ]
    for edge, side, (x, y, anchor) in zip(edges, sides, places, strict=True):
        if edge == "C":
            canvas.ground(*side)
        elif edge == "S":
            canvas.line(*side, width=2.5)
        canvas.text(x, y, _EDGES[edge], anchor, GUIDE)
    canvas.across(left, right, bottom + 30, "length")
    canvas.upright(left - 56, top, bottom, "height")

    sectors = iter(member._mechanism.horizontal + member._mechanism.vertical)
    reach = [0.0 if edge == "F" else next(sectors).depth[0] for edge in edges]
    xs = (left + reach[0] * width / length, right - reach[1] * width / length)
    ys = (bottom - reach[2] * depth / height, top + reach[3] * depth / height)
    canvas.line((xs[0], ys[0]), (xs[1], ys[1]), colour=MOTION, dashed=True)
    for i, j in product(range(2), repeat=2):
        if "F" not in (edges[i], edges[2 + j]):
            canvas.line(((left, right)[i], (bottom, top)[j]), (xs[i], ys[j]), colour=MOTION, dashed=True)
    return bottom + 72


def panel(canvas: Canvas) -> None:
    y = _face(canvas, "#f2f2f2")
    for i, name in enumerate(("horizontal_moment", "vertical_moment", "rigidity", "areal_mass")):
        canvas.label(230, y + 17 * i, name)


def plate(canvas: Canvas) -> None:
    canvas.title(y := _face(canvas, "#dfe4e8"), "Section")
    pressure(canvas, 58, 202, y + 42)
    layers(canvas, y + 42, ("thickness", 14, STEEL))


def slab(canvas: Canvas) -> None:
    canvas.title(y := _face(canvas, CONCRETE), "Horizontal section")
    pressure(canvas, 58, 182, top := y + 46)
    canvas.box(50, top, 190, top + 100, CONCRETE)
    for bars, strip in ((top + 13, top + 21), (top + 87, top + 79)):
        canvas.line((50, strip), (190, strip), width=3)
        for x in np.linspace(66, 174, 4):
            canvas.dot(x, bars, 4)
    canvas.upright(38, top, top + 100, "thickness")
    canvas.measure((202, top), (202, top + 79))
    canvas.measure((216, top), (216, top + 87))
    loaded = [("vertical_support_bar_area", (174, top + 13)), ("horizontal_support_bar_area", (184, top + 21))]
    depths = [("horizontal_depth", (202, top + 40)), ("vertical_depth", (216, top + 60))]
    canvas.callouts(
        top - 18, [*loaded, *depths, ("horizontal_bar_area", (184, top + 79)), ("vertical_bar_area", (174, top + 87))]
    )


def masonry(canvas: Canvas) -> None:
    member, (left, right, top, bottom) = canvas.member, (120.0, 160.0, 70.0, 270.0)
    canvas.title(14, "Vertical section")
    for y in np.arange(top, bottom, 20):
        canvas.box(left, y, right, y + 20, MASONRY)
    canvas.line((left - 24, top + 8), (left - 24, bottom - 8), colour=LOAD)
    for y in np.linspace(top + 8, bottom - 8, 9):
        canvas.arrow((left - 24, y), (left - 2, y))
    canvas.text(left - 28, 174, "pressure", "end", LOAD)
    canvas.upright(30, top, bottom, "span")
    canvas.line((right, top), (right + 24, 170), (right, bottom), colour=MOTION, dashed=True)
    canvas.arrow((right, 170), (right + 24, 170), MOTION)
    canvas.text(right + 20, 208, "displacement", "start", MOTION)
    canvas.ground((left - 20, bottom), (right + 20, bottom))
    canvas.across(left, right, bottom + 16, "thickness")
    targets: list = []
    if canvas.has("axial_load"):
        x = right - 3 if member.construction == "unreinforced" else (left + right) / 2
        canvas.arrow((x, top - 46), (x, top - 12), width=1.8)
        targets.append(("axial_load", (x, top - 34)))
    if member.construction == "arching":
        canvas.ground((right + 20, top - 5), (left - 20, top - 5))
        targets.append(("gap", (right - 6, top - 2.5)))
    else:
        canvas.shape((right, top), (right + 11, top - 7), (right + 11, top + 7), fill="white")
        canvas.ground((right + 11, top + 12), (right + 11, top - 12))
    if member.construction == "reinforced":
        canvas.line((143, top), (143, bottom), width=2.5)
        canvas.measure((left, top + 50), (143, top + 50))
        targets += [("bar_area", (143, top + 30)), ("effective_depth", (132, top + 50))]
    canvas.callouts(top - 26, [*targets, *((name, None) for name in ("construction", "block", "areal_mass"))])
