import numpy as np

from isodamage.models import Triangular
from isodamage.models.members.catenary_beam.member import CatenaryBeam

from . import REGRESSION, Comparison, data, within


def slender(strength=1.0, **changes):
    """The example of Colomer Segura & Feldmann (2014). A large `strength` keeps it elastic."""
    area = 112.57e6 / 200e9
    stress = 134.01e3 / area
    values = {
        "span": 10,
        "support": "simple",
        "loaded_width": 1,
        "mass_per_length": 4.208,
        "second_moment": 51710 / 200e9,
        "plastic_modulus": 2487.4 / stress,
        "section_area": area,
        "steel_yield_strength": stress * strength,
    }
    return CatenaryBeam(**values | changes)


def fibre_beam_peak(case):
    spring = case["axial_spring_each_end"]
    beam = CatenaryBeam(
        span=case["span"],
        support=case["support"],
        loaded_width=1,
        mass_per_length=case["mass_per_length"],
        second_moment=case["inertia"],
        plastic_modulus=case["plastic_modulus"],
        section_area=case["area"],
        steel_yield_strength=case["fy"],
        steel_modulus=case["E"],
        axial_stiffness=np.inf if spring == "rigid" else spring,
    )
    return beam.extremes(Triangular(peak_pressure=case["peak_line_load"], duration=case["td"]))[0, 0]


def fibre_beams(file, source, band):
    cases = data(file)["cases"]
    found, expected = [fibre_beam_peak(case) for case in cases], [case["result"]["u_max"] for case in cases]
    return Comparison("solutions", "peak displacement", source, found, expected, band, [c["id"] for c in cases], "m")


def comparisons():
    rows = data("catenary_static.csv")
    static = slender(100, axial_stiffness=rows["kL_each_end_N_per_m"]).static_response(rows["q_N_per_m"])
    exact = "exact von Karman solution"
    for name, column, tolerance in (
        ("displacement", "w_{}_m", 0.015),
        ("axial_force", "N_{}_N", 0.005),
        ("bending_energy", "U_bend_{}_J", 0.025),
        ("membrane_energy", "U_memb_{}_J", 0.025),
    ):
        kept = rows[rows[column.format("exact")] > 0]
        found, quantity = np.diag(static[name])[kept.index], f"static {name.replace('_', ' ')}"
        same = kept[column.format("consistent")]
        yield Comparison("equations", quantity, "a separate solution", found, same, within(1e-4))
        yield Comparison("solutions", quantity, exact, found, kept[column.format("exact")], within(tolerance))

    yield fibre_beams("catenary_fibre_beams.json", "fibre beams in OpenSeesPy", (0.85, 1.22))
    yield fibre_beams("catenary_more_fibre_beams.json", "further fibre beams in OpenSeesPy, coarser mesh", (0.85, 1.22))

    for material, rows in data("catenary_dynamic.csv").groupby("material"):
        beam = slender(100 if material == "elastic" else 1, axial_stiffness=rows["kL_each_end_N_per_m"])
        load = Triangular(
            peak_pressure=rows["q0_N_per_m"], duration=[float(t) for t in rows["td_s"].replace("step", "1e6")]
        )
        quantity = f"peak displacement, slender and {material}"
        found = beam.replace(deflected_shape="static", interaction="none").extremes(load)[0]
        yield Comparison("equations", quantity, "a separate solution", found, rows["w_reduced_m"], within(0.005))
        # The band of 6 % is for the static shape while elastic and the hinge shape after yield. The default is between.
        bands = {"auto": within(0.06)} if material == "elastic" else {"hinge": within(0.06), "auto": REGRESSION}
        for shape, band in bands.items():
            found, source = beam.replace(deflected_shape=shape).extremes(load)[0], "a von Karman fibre beam"
            yield Comparison("solutions", f"{quantity}, {shape} shape", source, found, rows["w_beam_m"], band)
