import numpy as np

from isodamage.models import Impact, Triangular
from isodamage.models.loads.profile import Profile
from isodamage.models.loads.pulses import Pulse
from isodamage.models.members.rc_slab import RCSlab

from . import REGRESSION, Comparison, data, within
from ._worked_examples import FOOT, INCH, KSI, LBF, MS, POUND, PSI, beside

FAR_RANGE = {"dynamic_increase": 1.17, "concrete_dynamic_increase": 1.19, "ultimate_dynamic_increase": 1.05}
DENSITY = 150 * POUND / FOOT**3
ERDC = data("erdc_slabs.json")
TIMES, PRESSURES = (np.array(column) / max(column) for column in ERDC["pulse_of_HSCV1"].values())


class SimulatorPulse(Pulse):
    """The shape that was recorded on slab HSCV1."""

    @property
    def fullness(self):
        return np.array([np.diff(TIMES) @ (PRESSURES[1:] + PRESSURES[:-1]) / 2])

    def profile(self):
        return Profile.through(TIMES[None], PRESSURES[None])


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


def erdc_peak(slab, theory, span):
    """In mm. What the record lacks is inferred from the other slabs."""
    member = RCSlab(
        span=span * INCH,
        width=33.75 * INCH,
        thickness=4 * INCH,
        bar_area=9 * 0.11 * INCH**2,
        effective_depth=(4 - 0.5 - 0.375 / 2) * INCH,
        concrete_strength=slab["concrete_ksi"] * KSI,
        steel_yield_strength=slab["yield_ksi"] * KSI,
        steel_ultimate_strength=(slab["ultimate_ksi"] or 118) * KSI,
        theory=theory,
        **FAR_RANGE,
    )
    load = SimulatorPulse(peak_pressure=(slab["peak_kPa"] or 342.7) * 1e3, impulse=slab["impulse_kPa_ms"])
    return member.extremes(load)[0, 0] * 1e3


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

    for span, which in ((52, "clear span"), (58, "span between supports")):
        for theory in ("design", "best_estimate"):
            yield Comparison(
                "tests",
                f"peak displacement, {theory.replace('_', ' ')}, {which}",
                "ERDC blast simulator; Reynolds (2015), quoted second-hand",
                [erdc_peak(slab, theory, span) for slab in ERDC["slabs"]],
                [slab["measured_mm"] for slab in ERDC["slabs"]],
                REGRESSION,
                cases=[slab["name"] for slab in ERDC["slabs"]],
                unit="mm",
                note="Not tuned. Inferred: HSCV1's pulse shape for all, scaled to each peak and impulse; its peak for "
                "the contest slab; that slab's nine bars and tensile strength for the other two.",
            )
    yield from under_a_striker()


def under_a_striker():
    tests = data("rc_beams_drop.csv")
    beams = RCSlab(
        **{name: tests[f"{name} [mm]"] / 1e3 for name in ("span", "width", "thickness", "effective_depth")},
        **{name: tests[f"{name} [MPa]"] * 1e6 for name in ("concrete_strength", "steel_yield_strength")},
        bar_area=tests["bar_area [mm^2]"] / 1e6,
        stirrup_ratio=tests.stirrup_ratio,
        **FAR_RANGE,
    )
    peaks = beams.extremes(Impact(mass=tests["striker_mass [kg]"], velocity=tests["velocity [m/s]"]))[0]
    for broke, which in (("no", "that held"), ("yes", "that broke in shear")):
        own = (tests.broke_in_shear == broke).to_numpy()
        yield Comparison(
            "tests",
            f"peak under a striker, beams {which}",
            "Saatci (2007); Ando et al. (2000); quoted second-hand",
            peaks[own],
            tests["measured [mm]"][own] / 1e3,
            REGRESSION,
            cases=tests.test[own].tolist(),
            note="Not tuned: the design resistance with far-range increase factors. Overhangs are left out.",
        )
