"""Beams, columns and slabs that span one way."""

from itertools import product
from typing import Any

import numpy as np

from .canvas import CONCRETE, GUIDE, LOAD, STEEL, Canvas, Point
from .elevation import LEFT, MIDDLE, RIGHT, TOP, elevation, pressure, supports


def _one_way(canvas: Canvas, fill: str, title: str = "Section") -> float:
    y = elevation(canvas, canvas.member.support, (10, fill))
    if canvas.has("axial_load"):
        canvas.arrow((RIGHT + 50, TOP + 5), (RIGHT + 8, TOP + 5), width=1.8)
        canvas.label(RIGHT + 66, TOP - 42, "axial_load", "end")
        canvas.line((RIGHT + 40, TOP - 37), (RIGHT + 40, TOP), colour=GUIDE, width=0.7)
    canvas.title(y, title)
    return y


def _loaded_width(canvas: Canvas, y: float) -> None:
    if canvas.member.default_load.diagram.has_knee:
        canvas.across(30, 230, y - 12, "loaded_width", above=True)
        canvas.line((30, y - 2), (230, y - 2), colour=LOAD, width=2)


def _i_section(canvas: Canvas, top: float, depth: float = 110.0, *, turned: bool = False) -> None:
    half = [
        (38, -depth / 2),
        (38, 9 - depth / 2),
        (3, 9 - depth / 2),
        (3, depth / 2 - 9),
        (38, depth / 2 - 9),
        (38, depth / 2),
    ]
    outline = np.vstack([half, np.negative(half)])
    placed = np.add(outline[:, ::-1], [130, top + 38]) if turned else np.add(outline, [130, top + depth / 2])
    canvas.shape(*placed, fill=STEEL)


def steel(canvas: Canvas) -> None:
    top = _one_way(canvas, STEEL) + 42
    _loaded_width(canvas, top)
    _i_section(canvas, top, turned=(weak := canvas.member.axis == "weak"))
    if weak:
        canvas.upright(60, top, top + 76, "flange_width")
        canvas.across(75, 185, top + 88, "section_depth")
    else:
        canvas.upright(72, top, top + 110, "section_depth")
        canvas.across(92, 168, top + 122, "flange_width")
    plates = [("flange_thickness", (181, top + 8) if weak else (162, top + 4)), ("web_thickness", (130, top + 38))]
    properties = ("section", "second_moment", "plastic_modulus", "mass_per_length")
    canvas.callouts(top + 4, [*plates, *((name, None) for name in properties)])


def catenary(canvas: Canvas) -> None:
    top = _one_way(canvas, STEEL) + 42
    canvas.spring((LEFT - 6, TOP + 5), (LEFT - 52, TOP + 5))
    canvas.spring((RIGHT + 6, TOP + 5), (RIGHT + 52, TOP + 5))
    canvas.ground((LEFT - 52, TOP - 8), (LEFT - 52, TOP + 18))
    canvas.ground((RIGHT + 52, TOP + 18), (RIGHT + 52, TOP - 8))
    canvas.line((RIGHT + 30, TOP - 38), (RIGHT + 30, TOP - 3), colour=GUIDE, width=0.7)
    canvas.label(
        RIGHT + 66,
        TOP - 43,
        "far_axial_stiffness" if canvas.member.given("far_axial_stiffness") else "axial_stiffness",
        "end",
    )
    _loaded_width(canvas, top)
    _i_section(canvas, top, 90)
    names = ("second_moment", "plastic_modulus", "section_area", "mass_per_length", "connector_capacity")
    canvas.callouts(top - 16, [(name, None) for name in names])


def concrete(canvas: Canvas) -> None:
    member = canvas.member
    titles = {"simple": "Section", "cantilever": "Section at the root"}
    top = (
        _one_way(canvas, CONCRETE, titles.get(member.support, "Section, with the tension bars of support and span"))
        + 42
    )
    _loaded_width(canvas, top)
    canvas.box(60, top, 190, top + 110, CONCRETE)
    upper, lower, layers = top + 16, top + 94, _layers_of_bars(member)
    for x, (y, name) in product(np.linspace(76, 174, 4), zip((upper, lower), layers, strict=True)):
        if name:
            canvas.dot(x, y, 4)
    canvas.upright(46, top, top + 110, "thickness")
    canvas.across(60, 190, top + 122, "width")
    targets: list[tuple[str, Point | None]] = [(layers[0], (174, upper))]
    if member.support != "simple":
        canvas.measure((203, upper), (203, top + 110))
        targets.append(("support_effective_depth", (203, top + 38)))
    if layers[1]:
        canvas.measure((218, top), (218, lower))
        targets += [("effective_depth", (218, top + 62)), (layers[1], (174, lower))]
    if member.given("rebound_bar_area") and "rebound_bar_area" not in layers:
        targets.append(("rebound_bar_area", None))
    canvas.callouts(top + (14 if layers[0] else 66), targets)


def _layers_of_bars(member: Any) -> tuple[str, str]:
    """The inputs for the bars of the loaded and of the far face, or "" for none. A cantilever has only its root."""
    default = "bar_area" if member.name == "rc_column" or member.theory == "crushed" else ""
    opposite = "rebound_bar_area" if member.given("rebound_bar_area") else default
    loaded = opposite if member.support == "simple" else "support_bar_area"
    return loaded, opposite if member.support == "cantilever" else "bar_area"


def composite(canvas: Canvas) -> None:
    canvas.title(14, "Elevation")
    canvas.box(LEFT, TOP, RIGHT, TOP + 10, CONCRETE)
    canvas.box(LEFT, TOP + 10, RIGHT, TOP + 28, STEEL)
    supports(canvas, "fixed", TOP, TOP + 28)
    pressure(canvas, MIDDLE - 22, MIDDLE + 22, TOP)
    canvas.label(MIDDLE + 38, TOP - 20, "loaded_area", "start", stacked=True)
    canvas.measure((LEFT, TOP + 56), (RIGHT, TOP + 56))
    canvas.text(MIDDLE, TOP + 71, "3 m, which cannot be changed")
    canvas.title(top := TOP + 100, "Section")
    canvas.box(50, top + 14, 210, top + 48, CONCRETE)
    _i_section(canvas, top + 48)
    canvas.upright(72, top + 48, top + 158, "steel_depth")
    targets = [
        ("slab_thickness", (200, top + 31)),
        ("web_thickness", (130, top + 95)),
        ("flange_thickness", (162, top + 154)),
    ]
    canvas.callouts(top + 66, targets)
