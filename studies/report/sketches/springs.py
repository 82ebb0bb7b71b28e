"""Members that are given as a mass and a spring, and connectors."""

import numpy as np

from .canvas import CONCRETE, FOAM, GUIDE, MOTION, STEEL, Canvas
from .elevation import LEFT, MIDDLE, RIGHT, TOP, is_struck, pressure, striker

_ROOTS, _HEIGHT, _SETBACK = (50.0, 220.0), 110.0, 14.0
# How far in from its roots each type's plate lies, at shares of the height from the top.
_ARC = np.linspace(0, 1, 17)
_PLATES = {
    "I": (_ARC, np.sqrt(65.0**2 - (_HEIGHT * (_ARC - 0.5)) ** 2) - np.sqrt(65.0**2 - (_HEIGHT / 2) ** 2)),
    "II": ([0, 0.5, 1], [0, 48, 0]),
    "III": ([0, 0.25, 0.5, 0.75, 1], [0, 36, 18, 36, 0]),
    "IV": ([0, 0.72, 1], [0, 54, 0]),
}


def oscillator(canvas: Canvas) -> None:
    canvas.title(14, "Equivalent system")
    if is_struck(canvas):
        striker(canvas, 140, TOP)
    else:
        pressure(canvas, 96, 184, TOP)
    canvas.box(90, TOP, 190, TOP + 40, CONCRETE)
    canvas.spring((170, TOP + 40), (170, TOP + 120))
    canvas.line((110, TOP + 40), (110, TOP + 80))
    canvas.line((105, TOP + 80), (115, TOP + 80), width=2)
    canvas.line((102, TOP + 70), (102, TOP + 90), (118, TOP + 90), (118, TOP + 70))
    canvas.line((110, TOP + 90), (110, TOP + 120))
    canvas.ground((80, TOP + 120), (200, TOP + 120))
    canvas.arrow((78, TOP + 20), (78, TOP + 52), MOTION)
    canvas.text(4, TOP + 12, "displacement", "start", MOTION)
    spring = "stiffness" if canvas.has("stiffness") else "force_factor"
    loaded = [] if is_struck(canvas) else [("area", (180, TOP))]
    targets = [*loaded, (canvas.member.renamed.get("mass", "mass"), (176, TOP + 22)), (spring, (172, TOP + 68))]
    others = [(name, None) for name in ("yield_resistance", "hardening", "displacement_factor")]
    canvas.callouts(TOP - 14, [*targets, *others, ("damping", (110, TOP + 104))])


def _connector(canvas: Canvas, top: float) -> None:
    kind, (left, right), bottom = canvas.member.connector_type, _ROOTS, top + _HEIGHT
    canvas.box(left - 10, top - 6, right + 10, top, STEEL)
    canvas.ground((left - 10, bottom), (right + 10, bottom))
    if kind == "measured":
        canvas.spring((135, top), (135, bottom))
        canvas.text(148, top + 58, "the measured curve", "start")
        return
    y, depth = top + _HEIGHT * np.array(_PLATES[kind][0]), np.array(_PLATES[kind][1])
    targets: list = [("plate_thickness", (right - np.interp(top + 16, y, depth), top + 16))]
    if canvas.member.foam != "none":
        set_back = kind in ("I", "II") and canvas.has("foam_setback")
        fine = np.union1d(y, np.linspace(top, bottom, 45))
        edge = np.maximum(np.interp(fine, y, depth), _SETBACK * set_back)
        canvas.shape(*np.column_stack([left + edge, fine]), *np.column_stack([right - edge, fine])[::-1], fill=FOAM)
        targets.append(("foam", (150, top + 34)))
        if set_back:
            canvas.measure((right - _SETBACK, top - 14), (right, top - 14))
            targets.insert(0, ("foam_setback", (right - _SETBACK / 2, top - 14)))
    for x in (left + depth, right - depth):
        canvas.line(*np.column_stack([x, y]), colour=STEEL, width=3.5)
    if kind == "I":
        centre = (right - depth.max() + 65, top + _HEIGHT / 2)
        canvas.arrow(centre, (right - depth[10] + 2, y[10]), GUIDE, 0.8)
        targets.append(("plate_radius", (centre[0] - 30, centre[1] + 6)))
    elif kind == "IV":
        canvas.measure((right - depth[1], y[1]), (right, y[1]))
        targets += [("pleat_depth", (right - 14, y[1])), ("pleat_ratio", None)]
    else:
        turns = np.linspace(0, np.arctan2(bottom - y[-2], depth[-2]), 7)
        arc = np.column_stack([right - 26 * np.cos(turns), bottom - 26 * np.sin(turns)])
        canvas.line(*arc)
        targets.append(("pleat_angle", arc[3]))
    canvas.upright(left - 17, top, bottom, "connector_height")
    canvas.across(left, right, bottom + 16, "plate_spacing")
    canvas.callouts(top - 4, [*targets, ("connector_width", None)])


def connector(canvas: Canvas) -> None:
    canvas.title(14, f"Type {canvas.member.connector_type}" if canvas.member._folds else "Connector")
    striker(canvas, 135, TOP + 4)
    _connector(canvas, TOP + 10)


def panel_on_connectors(canvas: Canvas) -> None:
    rigid, base = canvas.member.connector_type == "rigid", TOP + 52
    canvas.title(14, "Elevation")
    pressure(canvas, LEFT + 8, RIGHT - 8, TOP)
    canvas.box(LEFT, TOP, RIGHT, TOP + 10, CONCRETE)
    for x in (LEFT + 8, RIGHT - 8):
        if rigid:
            canvas.pin(x, TOP + 10)
        else:
            canvas.spring((x, TOP + 10), (x, base))
            canvas.ground((x - 14, base), (x + 14, base))
    canvas.arrow((MIDDLE, TOP + 10), (MIDDLE, TOP + 30), MOTION)
    canvas.text(MIDDLE + 5, TOP + 25, "displacement", "start", MOTION)
    if not rigid:
        canvas.arrow((RIGHT + 12, TOP + 10), (RIGHT + 12, TOP + 34), MOTION)
        canvas.text(RIGHT + 18, TOP + 26, "stroke", "start", MOTION)
    names = [
        name for name in ("area", "panel_mass", "panel_stiffness", "panel_resistance", "connectors") if canvas.has(name)
    ]
    for i, name in enumerate(names):
        canvas.label(MIDDLE, base + 16 * i, name)
    if not rigid:
        canvas.title(base + 90, "One connector")
        _connector(canvas, base + 124)
