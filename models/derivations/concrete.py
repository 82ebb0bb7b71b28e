"""Members of reinforced concrete."""

from ..components.concrete.section import ConcreteSection
from ..parameters import Quantity
from . import one_way, two_way
from .sheet import UFC, Sheet

_TRANSFORMED = "The cracked, transformed section"
_OTHER_THEORIES = {
    "best_estimate": ("Moment-curvature with hardening bars, at their ultimate strain or at crushing", ""),
    "crushed": ("The couple of the two layers of bars, without the cover", f"{UFC}, Table 4-2"),
}


def _materials(sheet: Sheet) -> None:
    sheet.given(f_y="steel_yield_strength", a="static_increase", c="dynamic_increase", f_c="concrete_strength")
    sheet.given(c_c="concrete_dynamic_increase", ρ="concrete_density", t="thickness")
    sheet.step("f_dy = a c f_y", "dynamic_strength", f"{UFC}, Eq. 4-3")
    sheet.step("f_dc = c_c f_c", "dynamic_concrete_strength")
    own = sheet.member.given("concrete_modulus")
    rule = "33 w^1.5 √f_c, with the density w in lb/ft³ and the stresses in psi"
    sheet.rule("E_c", "concrete_modulus", "As given" if own else rule, "" if own else f"{UFC}, Section 4-14.1")


def _moment(sheet: Sheet, mark: str, section: ConcreteSection, result: str, bars: tuple[str, str], width: str) -> None:
    """M with this `mark`, from the inputs for the area and the depth of its `bars`."""
    sheet.given(**{f"A_{mark}": bars[0], f"d_{mark}": bars[1]})
    if sheet.member.theory != "design":
        return sheet.rule(f"M_{mark}", result, *_OTHER_THEORIES[sheet.member.theory])
    block = Quantity(section.block_depth, "m", "depth of the stress block")
    sheet.step(f"x_{mark} = A_{mark} f_dy / (0.85 {width}f_dc)", block, f"{UFC}, Eq. 4-130")
    sheet.step(f"M_{mark} = A_{mark} f_dy (d_{mark} - x_{mark} / 2)", result, f"{UFC}, Eq. 4-129")


def _one_way(sheet: Sheet, secant: bool) -> None:
    if secant:
        sheet.rule("I", "second_moment", "The secant to first yield of the bars, as the mean over the hinges")
    else:
        sheet.rule("I_c", "cracked_second_moment", f"{_TRANSFORMED}, as the mean over the hinges", f"{UFC}, Eq. 4-8")
        sheet.step("I = (b t^3 / 12 + I_c) / 2", "second_moment", f"{UFC}, Eq. 4-7")
    sheet.step("EI = E_c I", one_way.rigidity(sheet))
    sheet.step("m = ρ b t", Quantity(sheet.member.mass_per_length, "kg/m", "mass per length"))
    one_way.equivalent_system(sheet)


def slab(sheet: Sheet) -> None:
    _materials(sheet)
    sheet.given(b="width")
    at_support, in_span = sheet.member._sections
    if "span_moment" in sheet.others:
        _moment(sheet, "p", in_span, "span_moment", ("bar_area", "effective_depth"), "b ")
    if "support_moment" in sheet.others:
        _moment(sheet, "n", at_support, "support_moment", ("support_bar_area", "support_effective_depth"), "b ")
    _one_way(sheet, sheet.member.theory == "best_estimate")
    if sheet.member.given("rebound_bar_area"):
        sheet.given(A_r="rebound_bar_area")
        sheet.rule("R_r", "rebound_resistance", "As R_u, with the bars A_r of the opposite face in tension")


def column(sheet: Sheet) -> None:
    _materials(sheet)
    other = "rebound_bar_area" if sheet.member.given("rebound_bar_area") else "bar_area"
    sheet.given(b="width", N="axial_load", A_1="bar_area", A_2=other)
    sheet.step("N_p = 0.85 f_dc (b t - A_1 - A_2) + (A_1 + A_2) f_dy", "squash_load", f"{UFC}, Section 4-45.2")
    for symbol, name in (("M_p", "span_moment"), ("M_n", "support_moment")):
        if name in sheet.others:
            sheet.rule(symbol, name, "Plane sections under N, with both layers of bars", "The stress block of ACI 318")
    _one_way(sheet, sheet.member.stiffness_rule == "secant")


def two_way_slab(sheet: Sheet) -> None:
    _materials(sheet)
    sheet.given(m_c="carried_mass")
    for (place, section), mark in zip(sheet.member._sections.items(), ("h", "v", "hn", "vn"), strict=True):
        if f"{place}_moment" in sheet.others:
            _moment(sheet, mark, section, f"{place}_moment", (f"{place}_bar_area", f"{place}_depth"), "")
    rule = f"The mean of the gross section and {_TRANSFORMED.lower()}, weighted between the two directions"
    sheet.rule("I", "second_moment", rule, f"{UFC}, Eqs. 4-7 and 4-10")
    sheet.step("D = E_c I / (1 - 0.167^2)", "rigidity")
    sheet.step("m = ρ t + m_c", "areal_mass")
    two_way.equivalent_system(sheet)
