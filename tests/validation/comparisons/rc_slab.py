from isodamage.models import Triangular
from isodamage.models.members.rc_slab import RCSlab
from physical_tests import slabs

from . import REGRESSION, Comparison, within
from ._physical import peaks, peaks_of
from ._worked_examples import FOOT, INCH, KSI, LBF, MS, POUND, PSI, beside

FAR_RANGE = {"dynamic_increase": 1.17, "concrete_dynamic_increase": 1.19, "ultimate_dynamic_increase": 1.05}
DENSITY = 150 * POUND / FOOT**3


def example_4a6():
    return RCSlab(
        span=240 * INCH,
        support="fixed",
        width=18 * INCH,
        thickness=30 * INCH,
        bar_area=2.20 * INCH**2,
        effective_depth=27.625 * INCH,
        support_effective_depth=27.125 * INCH,
        rebound_bar_area=1.64 * INCH**2,
        stirrup_ratio=0.40 / (18 * 9),
        loaded_width=222 * INCH,
        carried_mass=0.2 * 2 * 102 / 222 * 8 * INCH * DENSITY,  # a fifth of the slab on each side
        concrete_strength=4000 * PSI,
        concrete_modulus=3.8e6 * PSI,
        concrete_density=DENSITY,
        steel_yield_strength=66 * KSI,
        steel_modulus=29_000 * KSI,
        resistance_curve="bilinear",
        **FAR_RANGE,
    )


def comparisons():
    beam, source = example_4a6(), "UFC 3-340-02, Example 4A-6"
    values = beam.properties()
    printed = {
        "dynamic_strength": (77_220, PSI),
        "dynamic_concrete_strength": (4760, PSI),
        "support_moment": (4_409_934, LBF * INCH),
        "span_moment": (4_494_934, LBF * INCH),
        "ultimate_resistance": (1236.79, 240 * LBF),
        "rebound_resistance": (932.4, 240 * LBF),
        "second_moment": (24_542.5, INCH**4),
        "equivalent_stiffness": (8629.7, 240 * LBF / INCH),
        "yield_displacement": (0.1433, INCH),
        "load_mass_factor": (0.72, 1),
        "mass": (194_638.5, 240 * LBF * MS**2 / INCH),
        "period": (25.3, MS),
        "support_shear": (148_415, LBF),
        "shear_stress": (235.2, PSI),
        "concrete_shear_strength": (131.4, PSI),
    }
    note = "With the example's rounded modulus of 3.8e6 psi. Its formula gives 0.9 % more."
    yield Comparison(
        "solutions", "intermediate values", source, band=within(0.01), note=note, **beside(values, printed)
    )
    yield Comparison(
        "solutions",
        "cracked second moment",
        source,
        band=REGRESSION,
        note="The manual reads it off a chart. Ours is that of the transformed section.",
        **beside(values, {"cracked_second_moment": (8585, INCH**4)}),
    )

    response = beam.response(Triangular(peak_pressure=7.2 * PSI, duration=60.7 * MS))
    response["rebound"] = -response["resistance"].min() / values["ultimate_resistance"].values.item()
    converged = {
        "ductility": (8.878, 1),
        "peak_displacement": (1.272, INCH),
        "time_of_peak": (36.55, MS),
        "rebound": (0.461, 1),
    }
    yield Comparison(
        "equations",
        "response",
        f"{source}: its equivalent system, converged",
        band=within(0.01),
        note="The manual reads a ductility of 9.0 and a rebound of 0.50 off charts.",
        **beside(response, converged),
    )

    yield from peaks_of("rc_slab")
    yield from peaks(slabs(theory="best_estimate"), "best estimate")
    yield from peaks(slabs(records=False), "under a triangle instead")
    yield from peaks(slabs(span=58 * INCH), "with the span between supports instead")
