from isodamage.models import Triangular
from isodamage.models.members.steel_beam import SteelBeam

from . import Comparison, within
from ._physical import peaks_of
from ._worked_examples import FOOT, INCH, KIP, KSI, MS, POUND, PSI, beside


def comparisons():
    beam = SteelBeam(
        span=17 * FOOT,
        support="simple",
        loaded_width=4.5 * FOOT,
        mass_per_length=26 * POUND / FOOT,
        carried_mass=4.8 * POUND / FOOT**2,
        second_moment=204 * INCH**4,
        elastic_section_modulus=33.4 * INCH**3,
        plastic_modulus=37.2 * INCH**3,
        steel_yield_strength=36 * KSI,
        steel_modulus=30_000 * KSI,
        static_increase=1.1,
        dynamic_increase=1.29,
    )
    source = "UFC 3-340-02, Example 5A-1"
    printed = {
        "dynamic_strength": (51.1, KSI),
        "span_moment": (150.3, KIP * FOOT),
        "load_mass_factor": (0.72, 1),
        "equivalent_mass": (18_100, KIP * MS**2 / FOOT),
        "equivalent_stiffness": (664, KIP / FOOT),
        "ultimate_resistance": (70.7, KIP),
        "support_shear": (35.4, KIP),
    }
    yield Comparison(
        "solutions", "intermediate values", source, band=within(0.01), **beside(beam.properties(), printed)
    )

    response = beam.response(Triangular(peak_pressure=6.5 * PSI, duration=40 * MS))
    converged = {"ductility": (2.191, 1), "peak_displacement": (2.800, INCH), "time_of_peak": (21.08, MS)}
    yield Comparison(
        "equations",
        "response",
        f"{source}: its equivalent system, converged",
        band=within(0.01),
        note="The manual reads a ductility of 2.1 off a chart.",
        **beside(response, converged),
    )
    yield from peaks_of("steel_beam")
