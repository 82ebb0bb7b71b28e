import numpy as np

from isodamage.models.loads.impact import Impact
from isodamage.models.members.foam_scs_panel.member import FoamSCSPanel

from . import REGRESSION, Comparison, data, within

QUANTITIES = ("mid-span deflection", "hammer travel", "indentation")
# In mm, for each quantity and flat-hammer specimen, without and with the flow stress.
SOLVED = {
    False: [[55.52, 39.06, 28.33, 77.82], [83.38, 74.16, 67.18, 99.14], [32.58, 38.42, 41.26, 27.94]],
    True: [[41.00, 29.04, 23.06, 58.36], [74.18, 67.35, 62.96, 85.64], [36.66, 40.78, 41.87, 32.24]],
}
JUDGED = (
    "The irreversible indentation, the printed membrane term and the flow stress were judged against these four "
    "tests, which are therefore no independent validation."
)
ROUND = (
    "A plausibility check only: the nose lies outside the model, and its measured 100 mm contact patch is taken as a "
    "flat hammer. These tests played no part in the modelling choices."
)


def panel_of(test, **changes):
    values = {
        "span": test.span_mm / 1e3,
        "width": test.width_mm / 1e3,
        "top_plate_thickness": test.t_top_mm / 1e3,
        "foam_thickness": test.t_foam_mm / 1e3,
        "middle_plate_thickness": test.t_mid_mm / 1e3,
        "core_thickness": test.h_core_mm / 1e3,
        "bottom_plate_thickness": test.t_bottom_mm / 1e3,
        "striker_diameter": test.hammer_d_mm / 1e3,
        "concrete_strength": test.fc_MPa * 1e6,
        "concrete_modulus": test.Ec_MPa * 1e6,
        "steel_yield_strength": test.fy_bottom_MPa * 1e6,
        "steel_ultimate_strength": test.fu_bottom_MPa * 1e6,
        "steel_modulus": test.Es_bottom_MPa * 1e6,
        "top_plate_yield_strength": test.fy_top_MPa * 1e6,
        "top_plate_ultimate_strength": test.fu_top_MPa * 1e6,
    }
    return FoamSCSPanel(**values | changes)


def peaks(tests, **changes):
    """In mm, as (quantity, specimen)."""
    names = ["peak_displacement", "peak_striker_travel", "peak_indentation"]
    runs = (
        panel_of(t, **changes).response(Impact(mass=t.hammer_mass_kg, velocity=t.velocity_m_s))
        for t in tests.itertuples()
    )
    return 1e3 * np.transpose([run[names].to_array() for run in runs])


def comparisons():
    flat, round_nosed = data("foam_scs_flat_hammer.csv"), data("foam_scs_hemispherical_hammer.csv")
    for flow in (False, True):
        names = [name + (", with flow stress" if flow else "") for name in QUANTITIES]
        found, labels = peaks(flat, flow_stress=flow), {"cases": list(flat["specimen"]), "unit": "mm"}
        for i, column in enumerate(("test_Dmid_mm", "test_Dhammer_mm", "test_indent_mm")):
            source = "a separate fixed-step solution"
            yield Comparison("equations", names[i], source, found[i], SOLVED[flow][i], within(0.02), **labels)
            source = "flat hammer; Wang et al. (2023), Table 11.9"
            yield Comparison("tests", names[i], source, found[i], flat[column], REGRESSION, note=JUDGED, **labels)
        for i, column in enumerate(("book_model_Dmid_mm", "book_model_Dhammer_mm")):
            source, note = "analytical values; Wang et al. (2023), Table 11.10", "They are not reproduced."
            yield Comparison("solutions", names[i], source, found[i], flat[column], REGRESSION, note=note, **labels)

        found = peaks(round_nosed, flow_stress=flow, striker_diameter=0.1)
        labels = {"cases": list(round_nosed["specimen"]), "unit": "mm", "note": ROUND}
        for i, column in enumerate(("test_Dmid_mm", "test_Dhammer_mm")):
            source = "hemispherical hammer; Wang et al. (2023), Table 11.3"
            yield Comparison("tests", names[i], source, found[i], round_nosed[column], REGRESSION, **labels)
