import numpy as np

from isodamage.models import MasonryWall, Triangular

from . import Comparison, data, within
from ._cases import derived, peaks
from ._physical import peaks_of
from ._worked_examples import INCH, LBF, MS, PSI, beside

INDEPENDENT = "an independent solution"
MASS = PSI * MS**2 / INCH


def comparisons():
    yield from rocking()
    yield from arching()
    yield from worked_examples()
    yield from peaks_of("masonry_wall")


def rocking():
    cases = data("rocking_cases.csv")
    walls = [
        MasonryWall(
            construction="unreinforced",
            span=c.span,
            thickness=c.thickness,
            second_moment=c.second_moment,
            net_area=c.net_area,
            masonry_modulus=c.modulus,
            tensile_strength=c.tensile_strength,
            axial_load=c.axial_force,
            areal_mass=c.mass_per_area,
        )
        for c in cases.itertuples()
    ]
    found = [derived(walls, name) for name in ("cracking_resistance", "cracking_displacement", "rocking_resistance")]
    reference = [cases.flexural_resistance, cases.cracking_displacement, cases.rocking_resistance]
    yield Comparison("equations", "rocking: the curve", INDEPENDENT, found, reference, within(0.005))
    found, stands = peaks(walls, cases.peak_pressure, cases.duration), cases.outcome == "stands"
    assert (np.isfinite(found) == stands).all()
    yield Comparison("equations", "rocking: peak", INDEPENDENT, found[stands], cases.sdof_peak[stands], within(0.02))


def arching():
    cases = data("arching_cases.csv")
    walls = [
        MasonryWall(
            construction="arching",
            span=c.span,
            thickness=c.thickness,
            masonry_modulus=c.modulus,
            masonry_strength=c.strength,
            gap=c.gap,
            areal_mass=c.mass_per_area,
        )
        for c in cases.itertuples()
    ]
    resistance, found = derived(walls, "ultimate_resistance"), peaks(walls, cases.peak_pressure, cases.duration)
    yield Comparison("equations", "arching: resistance", INDEPENDENT, resistance, cases.peak_resistance, within(0.01))
    yield Comparison("equations", "arching: peak", INDEPENDENT, found, cases.sdof_peak, within(0.02))
    fibres = cases.fibre_peak_resistance
    yield Comparison("solutions", "arching: resistance", "fibre beams", resistance, fibres, (0.6, 1.0), cases.id)


def worked_examples():
    wall = MasonryWall(
        construction="reinforced",
        span=150 * INCH,
        block="8 in",
        grouted_share=0.5,
        bar_area="#4 @ 16 in",
        masonry_strength=2000 * PSI,
        masonry_dynamic_increase=1.19,
        grade="A615-60",
        static_increase=1.1,
        dynamic_increase=1.17,
        areal_mass=981 * MASS,
    )
    recomputed = {
        "span_moment": (3433, LBF),
        "ultimate_resistance": (1.2206, PSI),
        "stiffness": (4.483, PSI / INCH),
        "shear": (86.9, LBF / INCH),
        "shear_capacity": (250.5, LBF / INCH),
        "peak_displacement": (2.454, INCH),
    }
    found = wall.properties() | dict(wall.response(Triangular(peak_pressure=2 * PSI, duration=100 * MS)))
    source = "UFC 3-340-02, Example 6A-1a, recomputed"
    yield Comparison("equations", "reinforced: values and peak", source, band=within(0.01), **beside(found, recomputed))

    wall = MasonryWall(
        construction="unreinforced", span=120 * INCH, block="8 in", masonry_modulus=1.2e6 * PSI, areal_mass=1165 * MASS
    )
    recomputed = {
        "cracking_resistance": (0.8155, PSI),
        "stiffness": (12.44, PSI / INCH),
        "rocking_resistance": (0.1125, PSI),
    }
    yield Comparison(
        "equations",
        "rocking: intermediate values",
        "UFC 3-340-02, Example 6A-1b, recomputed",
        band=within(0.01),
        **beside(wall.properties(), recomputed),
    )
