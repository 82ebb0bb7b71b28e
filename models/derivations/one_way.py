"""From the moments M_n and M_p, the rigidity EI and the mass per length m to the equivalent system."""

from ..components.axial_load import EULER, p_delta
from ..parameters import Quantity
from .sheet import UFC, Sheet, times


def equivalent_system(sheet: Sheet) -> None:
    member = sheet.member
    case, stages = member._case, member.stages
    sheet.given(L="span", B="loaded_width", m_c="carried_mass")
    terms = " + ".join(
        times(factor, moment) for factor, moment in zip(case.ultimate, ("M_n", "M_p"), strict=True) if factor
    )
    sheet.step(
        f"R_u = ({terms}) / L" if all(case.ultimate) else f"R_u = {terms} / L",
        "ultimate_resistance",
        f"{UFC}, Table 3-1",
    )
    hardens = member.hardened_bending is not member.bending and member.hardening_branch[1] != 0
    elastic = case.stages(member.span, member.bending)
    sheet.step(
        f"K = {case.stiffness[0]:.6g} EI / L^3",
        Quantity(elastic.elastic_stiffness, "N/m", "elastic stiffness"),
        f"{UFC}, Table 3-8",
    )
    del sheet.others["stiffness"]
    if hardens:
        sheet.rule(
            "R_y",
            Quantity(stages.ultimate, "N", "resistance before hardening"),
            "As R_u, with the moments at first yield",
        )
    if all(case.ultimate):
        sheet.rule(
            "K_E",
            "equivalent_stiffness",
            "The elastic-plastic curve with the energy of the staged one",
            f"{UFC}, Table 3-8",
        )
    else:
        sheet.step("K_E = K", "equivalent_stiffness")
    sheet.step(f"u_y = {'R_y' if hardens else 'R_u'} / K_E", "yield_displacement")
    sheet.step("M = (m + m_c B) L", "mass")
    rule = {
        "average": "The mean of the elastic and the plastic factor",
        "by_range": "The elastic factor, until the member yields",
    }.get(member.load_mass_rule, f"The {member.load_mass_rule} factor")
    own = member.given("load_mass_factor")
    sheet.rule("K_LM", "load_mass_factor", "As given" if own else rule, "" if own else f"{UFC}, Table 3-12")
    sheet.step("M_e = K_LM M", "equivalent_mass", "Biggs (1964)")
    stiffness = "K_E" if member.resistance_curve == "bilinear" else "K"
    if "euler_load" in sheet.others:
        sheet.step(f"N_E = {EULER[member.support]:.6g} EI / L^2", "euler_load")
        softening = Quantity(member.softening, "N/m", "stiffness that the axial load takes")
        sheet.step(
            f"K_N = {times(p_delta(member.support, member.loading), 'N')} / L",
            softening,
            "Virtual work on the mechanism",
        )
        stiffness = f"({stiffness} - K_N)"
    sheet.step(f"T = 2 π √(M_e / {stiffness})", "period")


def rigidity(sheet: Sheet) -> Quantity:
    return Quantity(sheet.member.bending.rigidity, "N*m**2", "flexural rigidity")
