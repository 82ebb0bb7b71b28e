"""A masonry wall, for unit length."""

from ..parameters import Quantity
from .sheet import UFC, Sheet


def wall(sheet: Sheet) -> None:
    member = sheet.member
    in_use = sheet.others.pop("second_moment")
    sheet.given(L="span", t="thickness", m="areal_mass", E="masonry_modulus", N="axial_load")
    if member.construction == "reinforced":
        sheet.given(I_g="second_moment", A_s="bar_area", d="effective_depth", f_y="steel_yield_strength")
        sheet.given(a="static_increase", c="dynamic_increase", f_m="masonry_strength", c_m="masonry_dynamic_increase")
        sheet.step("I = (I_g + 0.005 d^3) / 2", in_use, f"{UFC}, Eqs. 6-10 and 6-11")
        sheet.step("F = a c f_y A_s", Quantity(member._bar_force, "N/m", "force of the bars"))
        sheet.step("M = F (d - F / (1.6 c_m f_m))", "span_moment", f"{UFC}, Eq. 6-9")
        sheet.step("r_u = 8 M / L^2", "ultimate_resistance", f"{UFC}, Table 3-1")
    else:
        sheet.given(I="second_moment", A="net_area", f_t="tensile_strength")
        sheet.step("M = 2 I (f_t + N / A) / t", Quantity(member._moment, "N*m/m", "cracking moment"))
        sheet.step("r_c = 8 M / L^2", "cracking_resistance", f"{UFC}, Eq. 6-12")
    sheet.step("k = 76.8 E I / L^4", "stiffness", f"{UFC}, Table 3-8")
    if member.construction == "reinforced":
        sheet.step("u_y = r_u / k", "yield_displacement")
    else:
        _after_cracking(sheet)
    factor = Quantity(member.equivalent_masses[0] / (member.areal_mass * member.span), "", "load-mass factor")
    rules = {
        "reinforced": "The mean of the elastic and the plastic factor",
        "unreinforced": "The elastic factor. Once the wall cracks, 0.66",
        "arching": "The plastic factor",
    }
    sheet.rule("K_LM", factor, rules[member.construction], f"{UFC}, Table 3-12")
    sheet.step(f"T = 2 π √(K_LM m / {'(k - 8 N / L^2)' if member.construction == 'reinforced' else 'k'})", "period")


def _after_cracking(sheet: Sheet) -> None:
    sheet.step("u_c = r_c / k", "cracking_displacement")
    if sheet.member._rocking_slope[0]:
        sheet.step(
            "r_a = 8 (N + 9.81 m L / 2) (t - 2 u_c) / L^2", "rocking_resistance", f"{UFC}, Eq. 6-13, in SI units"
        )
    if sheet.member.construction == "arching":
        sheet.rule(
            "r_u",
            "ultimate_resistance",
            "Two rigid halves on three crushing contacts, or cracking or rocking if greater",
        )
    else:
        sheet.step("r_u = max(r_c, r_a)", "ultimate_resistance")
