"""Members of structural steel."""

from ..parameters import Quantity
from . import one_way, two_way
from .sheet import UFC, Sheet

_CATENARY = "Colomer Segura & Feldmann (2014)"


def _strength(sheet: Sheet) -> None:
    sheet.given(f_y="steel_yield_strength", a="static_increase", c="dynamic_increase", E="steel_modulus")
    sheet.step("f_dy = a c f_y", "dynamic_strength", f"{UFC}, Eq. 5-2")


def _section(sheet: Sheet) -> str:
    """Returns the equation of the moment with no axial load."""
    _strength(sheet)
    sheet.given(I="second_moment", Z="plastic_modulus", m="mass_per_length")
    sheet.step("EI = E I", one_way.rigidity(sheet))
    if not sheet.member.given("elastic_section_modulus"):
        return "f_dy Z"
    sheet.given(S="elastic_section_modulus")
    return "f_dy (S + Z) / 2"


def _moments(sheet: Sheet, equation: str, source: str) -> None:
    sheet.others.pop("span_moment", None)
    sheet.step(f"M_p = {equation}", Quantity(sheet.member.bending.span_moment, "N*m", "moment capacity"), source)
    if "support_moment" in sheet.others:
        sheet.given(r="support_moment_ratio")
        sheet.step("M_n = r M_p", "support_moment")
    one_way.equivalent_system(sheet)


def beam(sheet: Sheet) -> None:
    _moments(sheet, _section(sheet), f"{UFC}, Chapter 5")


def column(sheet: Sheet) -> None:
    member, moment = sheet.member, _section(sheet)
    sheet.given(N="axial_load", A="section_area")
    sheet.step("N_p = f_dy A", "squash_load")
    if member._plates:
        left = member._plates.moment_left(member.axis, member.carried_load / member.squash_load)
        sheet.rule(
            "η",
            Quantity(left, "", "share of the moment that is left"),
            "Plastic stress blocks on the web and flanges, at N / N_p",
        )
        _moments(sheet, f"η {moment}", "")
    else:
        _moments(sheet, f"min(1.18 (1 - N / N_p), 1) {moment}", f"{UFC}, Section 5-37.3")


def plate(sheet: Sheet) -> None:
    _strength(sheet)
    sheet.given(t="thickness", ρ="steel_density", m_c="carried_mass")
    for way in ("horizontal", "vertical"):
        sheet.others.pop(f"{way}_support_moment", None)
        moment = sheet.others.pop(f"{way}_moment")
    sheet.step("M_p = 5 f_dy t^2 / 24", moment._replace(long_name="moment capacity, both ways"), f"{UFC}, Section 5-28")
    sheet.step("D = E t^3 / (12 (1 - 0.3^2))", "rigidity")
    sheet.step("m = ρ t + m_c", "areal_mass")
    two_way.equivalent_system(sheet)


def catenary_beam(sheet: Sheet) -> None:
    member, c = sheet.member, sheet.member.constants()
    sheet.given(L="span", m="mass_per_length", f_y="steel_yield_strength", c="dynamic_increase", E="steel_modulus")
    sheet.given(Z="plastic_modulus", A="section_area", k_a="axial_stiffness")
    sheet.step("M_p = c f_y Z", "plastic_moment")
    sheet.rule("r_u", "collapse_pressure", "Hinges in the span and at each restrained end", f"{_CATENARY}, Eq. 19")
    stiffness = Quantity(
        c.stiffness1 + c.stiffness2 + c.stiffness3, "Pa", "bending stiffness, as line load over deflection"
    )
    sheet.rule("k", stiffness, "The elastic beam on its rotational springs", f"{_CATENARY}, Eq. 7")
    sheet.rule("u_y", "yield_displacement", "The elastic-plastic curve of equal energy")
    if capped := member.given("connector_capacity"):
        sheet.given(N_c="connector_capacity")
    sheet.step(f"N_u = {'min(c f_y A, N_c)' if capped else 'c f_y A'}", "axial_capacity", f"{_CATENARY}, Section 3.5")
    sheet.given(k_b="far_axial_stiffness" if member.given("far_axial_stiffness") else "axial_stiffness")
    sheet.step("k_s = 1 / (1 / k_a + 1 / k_b + L / (E A))", "series_stiffness")
    factor = Quantity((c.mass + c.mass_excess) / member.mass_per_length, "", "load-mass factor, at the start")
    sheet.rule("K_LM", factor, "From the integrals of the deflected shape", f"{_CATENARY}, Eqs. 3 and 5")
    sheet.step("T = 2 π √(K_LM m / k)", "period")


def composite_beam(sheet: Sheet) -> None:
    sheet.given(h_c="slab_thickness", h="steel_depth", t_w="web_thickness", t_f="flange_thickness")
    section = "10^8 (46 h_c + 0.35) (12.65 h + 1.80) (499 t_w + 1.96) (144 t_f + 4.14) / 5.87^4"
    sheet.step(f"ω = (0.0006 × 4200 + 2.65) {section}", "omega", "Li, Yang & Chen (2009), Eq. 13, with lengths in m")
