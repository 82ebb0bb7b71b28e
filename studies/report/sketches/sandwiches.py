"""The steel-concrete-steel members."""

import numpy as np

from .canvas import CONCRETE, FOAM, LOAD, MOTION, STEEL, Canvas
from .elevation import LEFT, MIDDLE, RIGHT, TOP, elevation, is_struck, layers, pressure, striker

_RISE = 70.0


def _arch(canvas: Canvas) -> float:
    """Returns the y at which a section can start."""
    half, crown = (RIGHT - LEFT) / 2, TOP + 10
    radius, angle = (half**2 + _RISE**2) / (2 * _RISE), 2 * np.arctan(_RISE / half)

    def arc(offset: float, count: int = 25, share: float = 1.0) -> np.ndarray:
        turns = np.linspace(-angle, angle, count) * share
        return np.column_stack(
            [MIDDLE + (radius + offset) * np.sin(turns), crown + radius - (radius + offset) * np.cos(turns)]
        )

    canvas.title(14, "Elevation")
    for outer, inner, fill in ((9, 6, STEEL), (6, -6, CONCRETE), (-6, -9, STEEL)):
        canvas.shape(*arc(outer), *arc(inner)[::-1], fill=fill)
    canvas.ground(arc(20)[0], arc(-20)[0])
    canvas.ground(arc(-20)[-1], arc(20)[-1])
    if is_struck(canvas):
        striker(canvas, MIDDLE, TOP)
    else:
        canvas.line(*arc(32, share=0.95), colour=LOAD)
        for tail, tip in zip(arc(32, 13, 0.95), arc(11, 13, 0.95), strict=True):
            canvas.arrow(tail, tip)
        canvas.text(MIDDLE, TOP - 28, "pressure", colour=LOAD)
    canvas.arrow((MIDDLE - 14, crown + 10), (MIDDLE - 14, crown + 34), MOTION)
    canvas.text(MIDDLE - 8, crown + 48, "displacement", "end", MOTION)
    if canvas.has("rise"):
        canvas.line((LEFT, crown + _RISE), (RIGHT, crown + _RISE), width=0.5, dashed=True)
        canvas.measure((MIDDLE, crown), (MIDDLE, crown + _RISE))
        canvas.label(MIDDLE + 7, crown + 48, "rise", "start")
    canvas.across(LEFT, RIGHT, crown + _RISE + 24, "span")
    canvas.title(y := crown + _RISE + 64, "Section")
    return y


def curved_shell(canvas: Canvas) -> None:
    named = ("outer_plate_thickness", 6, STEEL), ("core_thickness", 46, CONCRETE), ("inner_plate_thickness", 6, STEEL)
    layers(canvas, _arch(canvas) + 16, *named)


def struck_shell(canvas: Canvas) -> None:
    bottom = layers(canvas, _arch(canvas) + 16, ("plate_thickness", 6, STEEL), ("core_thickness", 46, CONCRETE))
    canvas.box(50, bottom, 210, bottom + 6, STEEL)


def flat_panel(canvas: Canvas) -> None:
    canvas.title(y := elevation(canvas, "fixed", (3, STEEL), (14, CONCRETE), (3, STEEL)), "Section")
    pressure(canvas, 58, 202, y + 42)
    named = ("front_plate_thickness", 6, STEEL), ("core_thickness", 46, CONCRETE), ("back_plate_thickness", 6, STEEL)
    layers(canvas, y + 42, *named)


def foam_panel(canvas: Canvas) -> None:
    y = elevation(canvas, "simple", (2, STEEL), (9, FOAM), (2, STEEL), (12, CONCRETE), (2, STEEL))
    canvas.title(y, "Section")
    canvas.across(100, 160, y + 26, "striker_diameter", above=True)
    canvas.box(100, y + 34, 160, top := y + 52, "#f7d9c3")
    upper = ("top_plate_thickness", 5, STEEL), ("foam_thickness", 34, FOAM), ("middle_plate_thickness", 5, STEEL)
    bottom = layers(canvas, top, *upper, ("core_thickness", 44, CONCRETE), ("bottom_plate_thickness", 5, STEEL))
    canvas.across(50, 210, bottom + 12, "width")


def stiffened_beam(canvas: Canvas) -> None:
    canvas.title(y := elevation(canvas, "simple", (3, STEEL), (18, CONCRETE), (3, STEEL)), "Section")
    top, bottom = y + 24, y + 140
    canvas.box(60, top, 200, top + 6, STEEL)
    canvas.box(60, top + 6, 200, bottom - 6, CONCRETE)
    canvas.box(60, bottom - 6, 200, bottom, STEEL)
    count = int(np.clip(round(canvas.member.stiffener_count[0]), 0, 6))
    places = 60 + 140 * (np.arange(count) + 0.5) / max(count, 1)
    for x in places:
        canvas.box(x - 3, bottom - 56, x + 3, bottom - 6, STEEL)
        canvas.line((x, top - 4), (x, bottom - 56), width=1.6)
        canvas.box(x - 5, top - 4, x + 5, top, "white")
    canvas.across(60, 200, bottom + 12, "width")
    targets = [("top_plate_thickness", (194, top + 3)), ("core_thickness", (194, top + 22))]
    if count:
        canvas.measure((212, bottom - 56), (212, bottom - 6))
        targets += [("bolt_diameter", (places[-1], top + 40)), ("stiffener_thickness", (places[-1], bottom - 50))]
        targets.append(("stiffener_height", (212, bottom - 24)))
    canvas.callouts(top - 8, [*targets, ("bottom_plate_thickness", (194, bottom - 3))])
