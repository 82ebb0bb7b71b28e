"""The US units of the worked examples of UFC 3-340-02, in SI."""

INCH, FOOT, POUND, MS = 0.0254, 0.3048, 0.45359237, 1e-3
LBF = POUND * 9.80665
KIP, PSI = 1e3 * LBF, LBF / INCH**2
KSI = 1e3 * PSI


def beside(found, printed):
    """The fields of a `Comparison`, for printed values given by name as (number, its unit in SI)."""
    return {
        "calculated": [found[name].values.item() / unit for name, (_, unit) in printed.items()],
        "reference": [number for number, _ in printed.values()],
        "cases": [name.replace("_", " ") for name in printed],
    }
