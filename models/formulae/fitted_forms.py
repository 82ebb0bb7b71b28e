"""The formulae whose constants must be fitted. Equation numbers are those of Chernin et al. (2019).

Throughout, p and i are the peak pressure and the impulse over their asymptotes, so no constant has a unit.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..parameters import Values


class Constant(NamedTuple):
    """Where the search for a constant starts, and the bounds that keep the curve falling."""

    start: float
    lower: float
    upper: float


class FittedForm(NamedTuple):
    """``pressure(i, *constants)`` gives p. `text` is the same in the syntax of a spreadsheet."""

    source: str
    constants: dict[str, Constant]
    pressure: Callable[..., Values]
    text: str
    on_ray: Callable[..., Values] | None = None
    """For a form without asymptotes, ``on_ray(i / p, *constants)`` gives p."""

    @property
    def local(self) -> bool:
        """Whether it lacks asymptotes, and so holds only among the points that it was fitted to."""
        return self.on_ray is not None


def log_quadratic(i: Values, a: float, b: float, c: float) -> Values:
    """Eq. 29. The printed parabola turns back near the impulse asymptote, so it is held at its vertex there."""
    x = np.maximum(np.log(i - 1), -b / (2 * a))
    return 1 + c * np.exp(-(a * x + b) * x)


_PRODUCT = Constant(0.3, 1e-12, 1e6)
_EXPONENT = Constant(0.8, 0.05, 8.0)

FORMS = {
    "sperrazza": FittedForm("Sperrazza (1951), Eq. 2", {"c": _PRODUCT}, lambda i, c: 1 + c / (i - 1), "1+{c}/({i}-1)"),
    # Li & Meng's p is half of ours, since their pressure asymptote is 0.5.
    "li_meng": FittedForm(
        "Li & Meng (2002a), Eq. 10",
        {"n1": _PRODUCT, "n2": _EXPONENT},
        lambda i, n1, n2: 1 + 2 * n1 / (i - 1) ** n2,
        "1+2*{n1}/({i}-1)^{n2}",
    ),
    "wang_xiong": FittedForm(
        "Wang & Xiong (2015), Eq. 29",
        {"a": Constant(0.02, 1e-6, 1.0), "b": _EXPONENT, "c": _PRODUCT},
        log_quadratic,
        "1+{c}/EXP({a}*X^2+{b}*X)".replace("*X", "*MAX(LN({i}-1),-{b}/(2*{a}))"),
    ),
    "schumacher_cummings": FittedForm(
        "Schumacher & Cummings (1977), Eq. 8",
        {"damage_number": Constant(3.0, 1e-12, 1e12)},
        lambda i, damage_number: damage_number / i,
        "{damage_number}/({i})",
        lambda ray, damage_number: np.sqrt(damage_number / ray),
    ),
    "li_hao": FittedForm(
        "Li & Hao (2013), Eq. 53",
        {"a": Constant(1.0, 1e-9, 1e9), "b": Constant(3.0, 1e-9, 1e9)},
        lambda i, a, b: np.maximum(b - a * i, 0.0),  # the printed slope is -a
        "MAX({b}-{a}*{i},0)",
        lambda ray, a, b: b / (1 + a * ray),
    ),
}
