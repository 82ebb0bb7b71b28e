from isodamage.models import RCTwoWaySlab, Triangular

from . import Comparison, within
from ._worked_examples import INCH, LBF, MS, PSI, beside


def comparisons():
    slab = RCTwoWaySlab(
        edges="CCCC",
        length=180 * INCH,
        height=144 * INCH,
        thickness=12 * INCH,
        horizontal_bar_area="#4 @ 12 in",
        horizontal_depth=10.5 * INCH,
        horizontal_support_depth=9.75 * INCH,
        vertical_bar_area="#4 @ 10 in",
        vertical_depth=11 * INCH,
        vertical_support_depth=10.25 * INCH,
        concrete_strength=4000 * PSI,
        concrete_modulus=3.83e6 * PSI,
        concrete_density=2700 * PSI * MS**2 / INCH / (12 * INCH),
        concrete_dynamic_increase=1.19,
        grade="A615-60",
        static_increase=1.1,
        dynamic_increase=1.17,
    )
    source = "UFC 3-340-02, Example 4A-1"
    printed = {
        "horizontal_moment": (13_305, LBF),
        "vertical_moment": (16_689, LBF),
        "horizontal_support_moment": (12_340, LBF),
        "vertical_support_moment": (15_531, LBF),
        "second_moment": (77.5, INCH**3),
        "rigidity": (305.34e6, LBF * INCH),
    }
    yield Comparison("solutions", "section", source, band=within(0.01), **beside(slab.properties(), printed))
    recomputed = {
        "ultimate_resistance": (23.628, PSI),
        "first_yield_resistance": (10.640, PSI),
        "yield_displacement": (0.09985, INCH),
        "plastic_load_mass_factor": (0.5393, 1),
        "load_mass_factor": (0.5762, 1),
        "horizontal_shear_stress": (90.19, PSI),
        "vertical_shear_stress": (96.45, PSI),
        "peak_displacement": (0.2893, INCH),
    }
    found = slab.properties() | dict(slab.response(Triangular(peak_pressure=35 * PSI, duration=10.5 * MS)))
    yield Comparison(
        "equations",
        "intermediate values and peak",
        f"{source}, recomputed",
        band=within(0.01),
        note="The manual prints a peak of 0.274 in, from charts and a load-mass factor of 0.60.",
        **beside(found, recomputed),
    )
