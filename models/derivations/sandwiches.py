"""The steel-concrete-steel members."""

import numpy as np

from ..parameters import Quantity
from .sheet import Sheet

_BOOK, _PAPER = "Wang et al. (2023)", "Wang & Zhai (2019)"


def curved_shell(sheet: Sheet) -> None:
    member, c = sheet.member, sheet.member.constants()
    sheet.given(L="span", H="rise", t_c="core_thickness", t_i="inner_plate_thickness", t_o="outer_plate_thickness")
    sheet.given(f_c="concrete_strength", E_s="steel_modulus", ρ_c="concrete_density", ρ_s="steel_density")
    sheet.step("r = (L^2 / 4 + H^2) / (2 H)", "radius")
    sheet.step("α = 2 arctan(2 H / L)", "half_angle")
    sheet.step("r_i = r - (t_c + t_i) / 2", Quantity(0.5 / c.inner_linear, "m", "radius of the inner plate"))
    sheet.step("r_o = r + (t_c + t_o) / 2", Quantity(0.5 / c.outer_linear, "m", "radius of the outer plate"))
    mass = Quantity(4 / 3 / c.inverse_mass, "kg/m**2", "mass per loaded area")
    sheet.step("m = (ρ_c t_c r + ρ_s (t_i r_i + t_o r_o)) / (r_o + t_o / 2)", mass, f"{_PAPER}, Eq. 27")
    concrete, eurocode = member._concrete, "EN 1992-1-1, Table 3.1"
    sheet.rule("E_c", Quantity(concrete.modulus, "Pa", "modulus of the concrete"), "From f_c", eurocode)
    stiffness = Quantity((2 * np.pi / member.period) ** 2 / c.inverse_mass, "Pa/m", "initial stiffness")
    sheet.step(
        "k = (1.05 E_c t_c / r + E_s (t_i / r_i + t_o / r_o)) / (2 r_o + t_o)", stiffness, f"{_PAPER}, Eqs. 13 and 30"
    )
    sheet.step("T = 2 π √(0.75 m / k)", "period", f"{_PAPER}, Eq. 39")
    for mark, strain, words in (
        ("1", concrete.peak_strain, "at peak stress"),
        ("u", concrete.ultimate_strain, "at crushing"),
    ):
        sheet.rule(f"ε_{mark}", Quantity(strain, "", f"strain {words}"), "From f_c", eurocode)
        displacement = Quantity(member._displacement_at(strain), "m", f"displacement {words}")
        sheet.step(f"w_{mark} = 4 r (α / π)^2 (1 - √(1 - ε_{mark} (π / α)^2))", displacement, f"{_PAPER}, Eq. 23")


def struck_shell(sheet: Sheet) -> None:
    sheet.given(
        t_s="plate_thickness", t_c="core_thickness", E_s="steel_modulus", E_c="concrete_modulus", F_y="yield_force"
    )
    sheet.step("C = 3.18 √(E_s t_s E_c / t_c)", "membrane_constant", _BOOK)
    sheet.step("u_y = √(F_y / C)", "yield_displacement")
    sheet.step("K = F_y / u_y", "stiffness")
    sheet.step("K_2 = 0.11 K", "plastic_stiffness", _BOOK)
    sheet.step("T = 2 π √(800 / K)", "period", "In SI units. The shell's own mass is left out")


def flat_panel(sheet: Sheet) -> None:
    sheet.given(
        L="span", t_1="front_plate_thickness", t_c="core_thickness", t_2="back_plate_thickness", θ="strut_angle"
    )
    sheet.given(f_y="steel_yield_strength", E_s="steel_modulus", ρ_c="concrete_density", ρ_s="steel_density")
    sheet.step("m = ρ_s (t_1 + t_2) + ρ_c t_c", "mass_per_area")
    sheet.step("L_e = L + 2 t_c tan(θ / 2)", "strut_length", f"{_BOOK}, Chapter 9")
    sheet.step("Y_m = 1.2 t_c (1 - 2 t_c / (L tan(θ)))", "core_reach", f"{_BOOK}, Chapter 9")
    sheet.step("Y_y = L √(f_y / (2.638 E_s))", "plate_yield_deflection", f"{_BOOK}, Eq. 9.3")
    stiffness = (2 * np.pi / sheet.member.period) ** 2 * 0.8 * sheet.steps[0].value
    sheet.step(
        "k = 8 (t_1 + t_2) f_y / L^2",
        Quantity(stiffness, "Pa/m", "stiffness of the yielded membranes"),
        f"{_BOOK}, Eq. 9.3",
    )
    sheet.step("T = 2 π √(0.8 m / k)", "period", f"{_BOOK}, Eq. 9.39")


def foam_panel(sheet: Sheet) -> None:
    member = sheet.member
    sheet.given(L="span", b="width", t_t="top_plate_thickness", t_f="foam_thickness", t_m="middle_plate_thickness")
    sheet.given(t_c="core_thickness", t_b="bottom_plate_thickness", E_s="steel_modulus", E_c="concrete_modulus")
    sheet.given(ρ_s="steel_density", ρ_f="foam_density", ρ_c="concrete_density")
    sheet.given(f_y="steel_yield_strength", f_u="steel_ultimate_strength", f_c="concrete_strength")
    sheet.step("M = (ρ_s (t_t + t_m + t_b) + ρ_f t_f + ρ_c t_c) b L", "panel_mass", f"{_BOOK}, Eq. 11.36")
    sheet.step("n = E_s / E_c", Quantity(member.steel_modulus / member.concrete_modulus, "", "modular ratio"))
    axis = "z = √((n (t_b + t_m))^2 + n (t_b^2 + 2 t_b t_c - t_m^2)) - n (t_b + t_m)"
    sheet.step(axis, "neutral_axis", f"{_BOOK}, Eq. 11.20")
    rigidity = "EI = E_s b (t_b (t_c - z + t_b / 2) (t_c - z / 3 + t_b / 2) + t_m (z + t_m / 2) (z / 3 + t_m / 2))"
    sheet.step(
        rigidity, Quantity(member._elastic_section[1], "N*m**2", "flexural rigidity"), f"{_BOOK}, Eqs. 11.21 to 11.25"
    )
    sheet.step("K = 48 EI / L^3", "stiffness", f"{_BOOK}, Eq. 11.31")
    (block, moment), strength = member._plastic_section, "√(f_y f_u)" if member.flow_stress else "f_y"
    block = Quantity(block, "m", "depth of the stress block")
    sheet.step(f"x = 1.1 {strength} max(t_b - t_m, 0) / (1.19 f_c)", block, f"{_BOOK}, Eq. 11.28")
    equation = f"M_u = 1.1 {strength} b (t_b (t_c - x / 2 + t_b / 2) + min(t_m, t_b) (x + t_m) / 2)"
    sheet.step(equation, Quantity(moment, "N*m", "ultimate moment"), f"{_BOOK}, Eqs. 11.26 and 11.29")
    sheet.step("R_u = 4 M_u / L", "ultimate_resistance")


def stiffened_beam(sheet: Sheet) -> None:
    sheet.given(L="span", b="width", t_c="top_plate_thickness", h_c="core_thickness", t_t="bottom_plate_thickness")
    sheet.given(n="stiffener_count", h_s="stiffener_height", t_s="stiffener_thickness")
    sheet.given(ρ_s="steel_density", ρ_c="concrete_density")
    mass = "M_e = L (ρ_s (b (t_c + t_t) + n h_s t_s) + ρ_c (b h_c - n h_s t_s)) / 3"
    sheet.step(mass, "equivalent_mass", f"{_BOOK}, Eqs. 6.3 and 6.4")
    sheet.rule("v_0", "starting_velocity", "The momentum is shared", f"{_BOOK}, Eq. 6.30")
    sheet.step("c = 1 + (3 (h_c + t_c) v_0 / (802 L^2))^(1 / 3.585)", "dynamic_increase", f"{_BOOK}, Eqs. 6.28 to 6.32")
    sheet.rule(
        "M_y",
        "yield_moment",
        "The first of the plate, the concrete and the bolts at its limit",
        f"{_BOOK}, Eqs. 6.8 to 6.13",
    )
    sheet.rule(
        "M_u",
        "ultimate_moment",
        "Stress blocks, with the top plate limited by the bolts",
        f"{_BOOK}, Eqs. 6.14 to 6.24",
    )
    sheet.step("F_y = 4 M_y / L", "yield_force", f"{_BOOK}, Eq. 6.27")
    sheet.step("F_u = 4 M_u / L", "ultimate_force", f"{_BOOK}, Eq. 6.27")
    sheet.rule("u_y", "yield_displacement", "The curvature times L^2 / 12", f"{_BOOK}, Eqs. 6.25 and 6.26")
    sheet.step("T = 2 π √(16 M_e u_y / F_y)", "period")
