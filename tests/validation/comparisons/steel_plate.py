from isodamage.models import SteelPlate

from . import Comparison, within
from ._worked_examples import INCH, KSI, LBF, PSI, beside


def comparisons():
    door = SteelPlate(
        edges="SSSS",
        length=84 * INCH,
        height=48 * INCH,
        thickness=2 * INCH,
        steel_yield_strength=68.2 * KSI,
        steel_modulus=29_600 * KSI,  # inferred from the printed rigidity
    )
    recomputed = {
        "horizontal_moment": (56_800, LBF),
        "ultimate_resistance": (327.17, PSI),
        "yield_displacement": (0.7270, INCH),
        "load_mass_factor": (0.5968, 1),
    }
    yield Comparison(
        "equations",
        "intermediate values",
        "UFC 3-340-02, Example 5A-7b, recomputed",
        band=within(0.01),
        note="The manual prints 0.669 in and 0.72: its deflection coefficient is 9 % low, and its factor is one-way.",
        **beside(door.properties(), recomputed),
    )
