"""Members that are given as a mass and a spring, and connectors."""

from ..parameters import Quantity
from .sheet import Sheet

_BOOK = "Wang et al. (2023)"


def _mass(sheet: Sheet) -> None:
    sheet.given(M=sheet.member.renamed.get("mass", "mass"))


def _yield(sheet: Sheet, resistance: str) -> None:
    if sheet.member.given(resistance):
        sheet.given(R_y=resistance)
        sheet.step("u_y = R_y / K", Quantity(sheet.member.yield_displacement, "m", "yield displacement"))


def oscillator(sheet: Sheet) -> None:
    _mass(sheet)
    sheet.given(K="stiffness")
    _yield(sheet, "yield_resistance")
    sheet.step("T = 2 π √(M / K)", "period", "Biggs (1964)")


def tabulated(sheet: Sheet) -> None:
    _mass(sheet)
    sheet.rule("K", "initial_stiffness", "The first slope of the curve, with its two factors")
    sheet.rule("R_u", "greatest_resistance", "The top of the curve, with its factor")
    sheet.step("T = 2 π √(M / K)", "period", "Biggs (1964)")


def connector(sheet: Sheet) -> None:
    member = sheet.member
    if member.connector_type == "rigid":
        return
    if member._folds:
        sheet.given(b="connector_width", t="plate_thickness", f_y="steel_yield_strength")
        moment = Quantity(member._connection.plastic_moment, "N*m", "plastic moment of a hinge")
        sheet.step("M_p = f_y b t^2 / 4", moment, f"{_BOOK}, Eq. 1.13")
    sheet.rule("s", "available_stroke", "Until the plates meet, the foam is dense, or the table ends")
    force = Quantity(
        member._static_forces(member.available_stroke / 2, 512).mean(), "N", "mean static force over half the stroke"
    )
    folding = ("The work of the hinges and of the foam, over the crush", f"{_BOOK}, Sections 1.3 and 2.4")
    sheet.rule("F", force, *(folding if member._folds else ("From the measured curve", "")))


def panel_on_connectors(sheet: Sheet) -> None:
    sheet.given(M="panel_mass", K="panel_stiffness", K_L="load_factor", K_M="mass_factor")
    _yield(sheet, "panel_resistance")
    sheet.step("T = 2 π √(K_M M / (K_L K))", "period", "Biggs (1964)")
    connector(sheet)
