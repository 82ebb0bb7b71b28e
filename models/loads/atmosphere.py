"""The air that overpressure is measured from."""

from ..parameters import Check, Values

ATMOSPHERE = 101_325.0
"""The standard atmosphere in Pa (NIST Special Publication 811, Appendix B)."""


def vacuum_check(suction: Values, fix: str) -> Check:
    """Suction in Pa, as a positive number, cannot take more pressure away than the air has."""
    return Check(
        "vacuum",
        suction <= ATMOSPHERE,
        f"The suction reaches {suction.max() / 1e3:.4g} kPa, which is {suction.max() / ATMOSPHERE:.3g} times that of "
        f"a vacuum in air, {ATMOSPHERE / 1e3:.4g} kPa. It is used as given, so the rebound is overstated. {fix}",
    )
