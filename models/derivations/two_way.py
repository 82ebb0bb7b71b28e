"""From the moments, the rigidity D and the mass per area m of a panel to its equivalent system."""

from ..parameters import Quantity
from .sheet import UFC, Sheet


def equivalent_system(sheet: Sheet) -> None:
    member = sheet.member
    sheet.given(L="length", H="height")
    corners = ", with two thirds of the moments in the corners" * member.corner_reduction
    sheet.rule("r_u", "ultimate_resistance", f"The yield lines of the sketch{corners}", f"{UFC}, Tables 3-2 and 3-3")
    coefficient = Quantity(member._plate(False, False).deflection, "", "deflection coefficient")
    sheet.rule("γ", coefficient, "The elastic plate with these edges, at L / H")
    sheet.step(
        "k = D / (γ H^4)", Quantity(member._curve.slopes[0], "Pa/m", "elastic stiffness"), f"{UFC}, Section 3-12"
    )
    del sheet.others["stiffness"]
    sheet.rule("u_y", "yield_displacement", "The elastic-plastic curve with the energy of the staged one")
    if member.given("load_mass_factor"):
        sheet.rule("K_LM", "load_mass_factor", "As given")
    else:
        elastic = Quantity(member._curve.load_mass_factor, "", "elastic load-mass factor")
        sheet.rule("K_e", elastic, "From the plate's shape, as the mean over its stages")
        plastic = sheet.others.pop("plastic_load_mass_factor")._replace(long_name="plastic load-mass factor")
        sheet.rule("K_p", plastic, "From the sectors of the mechanism", f"{UFC}, Section 3-17.3")
        sheet.step("K_LM = (K_e + K_p) / 2", "load_mass_factor", f"{UFC}, Section 3-17.4")
    sheet.step(f"T = 2 π √(K_LM m {'u_y / r_u' if member.resistance_curve == 'bilinear' else '/ k'})", "period")


def panel(sheet: Sheet) -> None:
    sheet.given(D="rigidity", m_c="carried_mass")
    total = sheet.others["areal_mass"]
    sheet.given(m_0="areal_mass")
    sheet.step("m = m_0 + m_c", total)
    equivalent_system(sheet)
