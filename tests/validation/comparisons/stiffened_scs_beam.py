from isodamage.models.loads.impact import Impact
from isodamage.models.members.stiffened_scs_beam.member import StiffenedSCSBeam

from . import REGRESSION, Comparison, data, within

BOOK = "Wang et al. (2023)"


def specimens(t, resistance):
    beams = StiffenedSCSBeam(
        span=t.span_mm / 1e3,
        width=t.width_mm / 1e3,
        top_plate_thickness=t.t_top_mm / 1e3,
        core_thickness=t.h_core_mm / 1e3,
        bottom_plate_thickness=t.t_bottom_mm / 1e3,
        stiffener_count=t.n_stiffeners,
        stiffener_height=t.h_stiffener_mm / 1e3,
        stiffener_thickness=t.t_stiffener_mm / 1e3,
        steel_yield_strength=t.fy_MPa * 1e6,
        stiffener_yield_strength=t.fy_stiffener_MPa * 1e6,
        steel_modulus=t.Es_MPa * 1e6,
        concrete_strength=t.fc_MPa * 1e6,
        concrete_modulus=t.Ec_MPa * 1e6,
        bolt_count=t.n_bolts,
        bolt_diameter=t.bolt_d_mm / 1e3,
        bolt_strength=t.bolt_fu_MPa * 1e6,
        resistance=resistance,
    )
    return beams, Impact(mass=t.hammer_mass_kg, velocity=t.velocity_m_s)


def compared(against, what, source, rows, resistance, reference, band, note=""):
    beams, load = specimens(rows, resistance)
    quantity, found = f"deflection of {what}, {resistance}", beams.extremes(load)[0] * 1e3
    return Comparison(against, quantity, source, found, reference, band, list(rows.specimen), "mm", note=note)


def comparisons():
    t = data("stiffened_scs_beam.csv")
    beams, panels = t[t.specimen.str.startswith("Bs")], t[t.specimen.str.startswith("Ps")]
    inferred = "The numbers of bolts and stiffeners are inferred, and the speed is that of free fall."
    for option, note in (
        ("trilinear", "The number of bolts is inferred."),
        ("elastic_plastic", "No constant is fitted, but these tests suggested the option."),
    ):
        rows, source = t.dropna(subset=f"{option}_D_mm"), "an independent energy balance"
        yield compared("equations", "beams and panels", source, rows, option, rows[f"{option}_D_mm"], within(0.01))
        yield compared("tests", "beams", f"{BOOK}, Table 6.3", beams, option, beams.test_Dmid_mm, REGRESSION, note)
        source = f"{BOOK}, Table 6.6"
        yield compared("tests", "panels", source, panels, option, panels.test_Dmid_mm, REGRESSION, inferred)

    source, note = f"the analytical results of {BOOK}, Table 6.4", "The printed equations do not reproduce them."
    yield compared("solutions", "beams", source, beams, "trilinear", beams.book_model_Dmid_mm, REGRESSION, note)

    plain = t[t.n_stiffeners == 0]
    note = "Bb4-100 sheared its bolts and hit a safety stop, so its 135.73 mm is a lower bound."
    source, measured = f"{BOOK}, Tables 6.3 and 6.6", plain.test_Dmid_mm.fillna(135.73)
    yield compared("tests", "unstiffened specimens", source, plain, "elastic_plastic", measured, REGRESSION, note)

    # Plain panels with end plates, taken as fully composite: the bolts stand in for those plates.
    ends = data("stiffened_scs_beam_end_plates.csv")
    source, note = f"{BOOK}, Tables 5.3 and 11.3", "Unstiffened, and taken as fully composite. The result is unsafe."
    measured = ends.test_Dmid_mm
    yield compared("tests", "panels with end plates", source, ends, "elastic_plastic", measured, REGRESSION, note)

    members, load = specimens(beams, "trilinear")
    force, source = members.properties(load)["ultimate_force"].values / 1e3, f"mean contact force; {BOOK}, Table 6.3"
    measured = beams.test_Fmean_kN
    yield Comparison("tests", "ultimate force", source, force, measured, REGRESSION, list(beams.specimen), "kN")
