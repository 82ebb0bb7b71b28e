from isodamage.models.loads.impact import Impact
from isodamage.models.members.curved_scs_shell_impact import CurvedSCSShellImpact

from . import REGRESSION, Comparison, data, within

FITTED = "CSCS5-70-5-200"


def comparisons():
    t = data("curved_scs_shell_impact.csv")
    shells = CurvedSCSShellImpact(
        plate_thickness=t.t_top_mm / 1e3,
        core_thickness=t.h_core_mm / 1e3,
        steel_modulus=t.Es_top_MPa * 1e6,
        concrete_modulus=t.Ec_MPa * 1e6,
        yield_force=182e3,
    )
    travel = shells.extremes(Impact(mass=t.hammer_mass_kg, drop_height=t.drop_height_m))[0]
    t["travel"] = travel * 1e3
    t["force"] = (182e3 + shells.properties()["plastic_stiffness"].values * (travel - shells.yield_displacement)) / 1e3
    source = "the closed-form energy balance"
    yield Comparison("equations", "travel", source, t.travel, t.reference_D_mm, within(0.01), list(t.specimen), "mm")

    source, intact, torn = "Wang et al. (2023), Tables 7.2 and 7.3", t[t.failure_type == "I"], t[t.failure_type != "I"]
    note = f"The yield force of 182 kN is inferred from {FITTED}. The book tabulates no analytical values."
    for quantity, rows, calculated, measured, unit, remark in (
        ("travel, top plate intact", intact, "travel", "test_Dhammer_mm", "mm", note),
        ("travel, top plate torn", torn, "travel", "test_Dhammer_mm", "mm", "Outside the model, and unsafe."),
        ("peak force", t, "force", "test_Fmax_kN", "kN", "The calculated force is not usable."),
    ):
        found, expected, cases = rows[calculated], rows[measured], list(rows.specimen)
        fitted = [FITTED] if FITTED in cases else []
        yield Comparison("tests", quantity, source, found, expected, REGRESSION, cases, unit, fitted, remark)
