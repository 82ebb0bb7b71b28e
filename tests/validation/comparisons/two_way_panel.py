import numpy as np

from isodamage.models import TwoWayPanel
from isodamage.models.components.two_way.plate import coefficients

from . import Comparison, data, within
from ._cases import derived, peaks
from ._worked_examples import INCH, LBF, PSI, beside

INDEPENDENT = "an independent solution"


def panels(cases):
    return [
        TwoWayPanel(
            edges=c.edges,
            length=c.length,
            height=c.height,
            horizontal_moment=c.moment_h,
            vertical_moment=c.moment_v,
            horizontal_support_moment=c.support_moment_h,
            vertical_support_moment=c.support_moment_v,
            rigidity=c.rigidity,
            poisson_ratio=c.poisson,
            areal_mass=c.mass_per_area,
        )
        for c in cases.itertuples()
    ]


def comparisons():
    cases = data("two_way_cases.csv")
    members = panels(cases)
    for quantity, tolerance, columns in (
        (
            "resistances, sector depths and shears",
            0.005,
            {
                "ultimate_resistance": "ultimate_resistance",
                "first_yield_resistance": "first_yield",
                "rotation_arm": "rotation_arm",
                "horizontal_support_shear": "support_shear_h",
                "vertical_support_shear": "support_shear_v",
            },
        ),
        (
            "stiffness and yield displacement",
            0.01,
            {"stiffness": "initial_stiffness", "yield_displacement": "yield_displacement"},
        ),
        ("load-mass factors", 0.008, {"load_mass_factor": "klm_average", "plastic_load_mass_factor": "klm_plastic"}),
    ):
        found = [derived(members, name) for name in columns]
        yield Comparison("equations", quantity, INDEPENDENT, found, cases[list(columns.values())].T, within(tolerance))

    staged = peaks(members, cases.peak_pressure, cases.duration)
    bilinear = peaks([m.replace(resistance_curve="bilinear") for m in members], cases.peak_pressure, cases.duration)
    reference = [cases.sdof_peak, cases.sdof_peak_bilinear]
    yield Comparison("equations", "peak, staged and bilinear", INDEPENDENT, [staged, bilinear], reference, within(0.02))
    yield Comparison("solutions", "peak", "a finite-difference plate", staged, cases.plate_peak, (0.8, 1.3), cases.id)

    plates = data("plate_coefficients.csv")
    found = [
        coefficients(p.edges, np.array([p.length_over_height]), np.array([p.poisson])) for p in plates.itertuples()
    ]
    found = np.squeeze(found)
    for against, source, columns in (
        ("equations", INDEPENDENT, ["gamma", "beta_left", "beta_bottom", "klm"]),
        (
            "solutions",
            "UFC 3-340-02, Figures 3-29, 3-33 and 3-38; Timoshenko",
            ["printed_gamma", "printed_beta_left", "printed_beta_bottom"],
        ),
    ):
        known = plates[columns].to_numpy() > 0
        ours, theirs = found[:, : len(columns)][known], plates[columns].to_numpy()[known]
        yield Comparison(against, "plate coefficients", source, ours, theirs, within(0.01))

    panel = TwoWayPanel(
        edges="CCCF",
        length=240 * INCH,
        height=168 * INCH,
        horizontal_moment=20_000 * LBF,
        vertical_moment=20_000 * LBF,
        rigidity=45.9e8 * LBF * INCH,
        areal_mass=1000.0,
    )
    recomputed = {
        "ultimate_resistance": (10.566, PSI),
        "first_yield_resistance": (6.279, PSI),
        "yield_displacement": (0.02747, INCH),
    }
    yield Comparison(
        "equations",
        "intermediate values",
        "UFC 3-340-02, Examples 3A-1 and 3A-2, recomputed",
        band=within(0.01),
        note="The manual prints 10.6 psi, 4.43 psi and 0.038 in. It reads the side's moment at the free corner.",
        **beside(panel.properties(), recomputed),
    )
