"""Fit a published form to one computed curve or band, so that its largest error at equal duration is least."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from ..errors import InputError
from ..parameters import Values
from .base import Formula, chosen, number, points
from .fitted_forms import FORMS, FittedForm

FormName = Literal["sperrazza", "li_meng", "wang_xiong", "schumacher_cummings", "li_hao"]

FEWEST_POINTS = 5
_PENALTY_PER_CONSTANT = 1e-3  # what a longer formula must gain in error
_LOG_GRID = np.sinh(np.linspace(-3.4, 3.4, 400)) * 2  # logarithms at which a trial curve is drawn, closest in the knee


@dataclass(frozen=True)
class Fit(Formula):
    """A formula fitted to a curve.

    Parameters
    ----------
    source
        The authors of the form, and its equation in Chernin et al. (2019).
    pressure_asymptote, impulse_asymptote
        In Pa and Pa s.
    form
        The name of the form.
    values
        Its constants, in order. `constants` names them.
    min_error, max_error
        The range over the fitted points of formula load / computed load - 1, at equal duration. Positive is unsafe.
    impulse_range
        The least and greatest impulse of those points, in Pa s. The error is unknown beyond them.
    estimated
        The names of the asymptotes that were estimated from the points.
    """

    form: str
    values: tuple[float, ...]
    min_error: float
    max_error: float
    impulse_range: tuple[float, float]
    estimated: tuple[str, ...]

    @property
    def constants(self) -> dict[str, float]:
        """The fitted constants by name. They have no units."""
        return dict(zip(FORMS[self.form].constants, self.values, strict=True))

    def spreadsheet(
        self,
        impulse_cell: str = "A2",
        *,
        pressure_asymptote: str | float = "P_cr",
        impulse_asymptote: str | float = "I_cr",
    ) -> str:
        """A spreadsheet formula for the pressure. It gives #N/A where no pressure reaches the curve.

        Parameters
        ----------
        impulse_cell
            The cell or name that holds the impulse.
        pressure_asymptote, impulse_asymptote
            Each a cell, a name, or the asymptote's value in the units of the sheet. The result has the unit of the
            first, and the impulse that of the second.

        Returns
        -------
        str
            The text of the formula, starting with "=".
        """
        form, impulse = FORMS[self.form], _term(impulse_cell, "impulse_cell")
        p_cr, i_cr = _term(pressure_asymptote, "pressure_asymptote"), _term(impulse_asymptote, "impulse_asymptote")
        constants = {name: f"{value:G}" for name, value in self.constants.items()}
        pressure = f"{p_cr}*({form.text.format(i=f'{impulse}/{i_cr}', **constants)})"
        return f"={pressure}" if form.local else f"=IF({impulse}>{i_cr},{pressure},NA())"

    def _reached(self, p: Values, i: Values) -> Any:
        form = FORMS[self.form]
        return (form.local | (i > 1)) & (p >= form.pressure(i, *self.values))


def fit(
    pressure: ArrayLike,
    impulse: ArrayLike,
    form: FormName = "li_meng",
    *,
    pressure_asymptote: float | None = None,
    impulse_asymptote: float | None = None,
) -> Fit:
    """Fit one form to a curve or a band.

    Parameters
    ----------
    pressure, impulse
        Five or more points of one curve, in Pa and Pa s.
    form
        "sperrazza", "li_meng" or "wang_xiong", with one, two and three constants. "schumacher_cummings" and "li_hao"
        have no asymptotes, and suit only a short stretch of a curve.
    pressure_asymptote, impulse_asymptote
        In Pa and Pa s. One that is left out, or that the curve lacks (zero or NaN), is estimated from the points.

    Returns
    -------
    Fit
        The formula, with its constants and the range of its error.
    """
    chosen(FORMS, form, "form")
    return _best_of([form], pressure, impulse, pressure_asymptote, impulse_asymptote)


def best_fit(
    pressure: ArrayLike,
    impulse: ArrayLike,
    *,
    pressure_asymptote: float | None = None,
    impulse_asymptote: float | None = None,
) -> Fit:
    """The best `fit` among the forms that have asymptotes. Each added constant must gain 0.1 % of the load.

    Parameters
    ----------
    pressure, impulse
        Five or more points of one curve, in Pa and Pa s.
    pressure_asymptote, impulse_asymptote
        In Pa and Pa s. One that is left out, zero or NaN is estimated from the points.

    Returns
    -------
    Fit
        The formula, with its constants and the range of its error.
    """
    names = [name for name, form in FORMS.items() if not form.local]
    return _best_of(names, pressure, impulse, pressure_asymptote, impulse_asymptote)


def _best_of(names: list[str], pressure: ArrayLike, impulse: ArrayLike, p_given: Any, i_given: Any) -> Fit:
    pressure, impulse = points(pressure, impulse)
    if len(np.unique(np.log(impulse / pressure).round(9))) < FEWEST_POINTS:
        message = f"A fit needs points at {FEWEST_POINTS} or more durations, or its error means nothing. Compute more."
        raise InputError(message, key="pressure")
    given = {"pressure_asymptote": p_given, "impulse_asymptote": i_given}
    known = {key: number(value, key) for key, value in given.items() if not _is_absent(value)}
    p_cr = known.get("pressure_asymptote") or _asymptote(pressure, impulse)
    i_cr = known.get("impulse_asymptote") or _asymptote(impulse, pressure)

    trials = {name: _minimax(FORMS[name], pressure / p_cr, impulse / i_cr) for name in names}
    name = min(trials, key=lambda name: trials[name][0] + _PENALTY_PER_CONSTANT * len(trials[name][1]))
    values = tuple(float(f"{value:.5g}") for value in trials[name][1])  # the errors are those of the printed digits
    span, estimated = (float(impulse.min()), float(impulse.max())), tuple(key for key in given if key not in known)
    fitted = Fit(FORMS[name].source, p_cr, i_cr, name, values, np.nan, np.nan, span, estimated)
    errors = fitted.errors(pressure, impulse)
    return replace(fitted, min_error=float(errors.min()), max_error=float(errors.max()))


def _is_absent(asymptote: Any) -> bool:
    value = np.asarray(np.nan if asymptote is None else asymptote)
    return value.size == 1 and value.dtype.kind in "iuf" and not abs(value.item()) > 0


def _asymptote(falling: Values, growing: Values) -> float:
    """The limit of one coordinate, by a parabola in the inverse of the other. It lies at or below every point."""
    rays, first = np.unique(np.log(falling / growing), return_index=True)
    second = np.clip(np.searchsorted(rays, rays[0] + 0.5), 1, len(rays) - 3)  # far enough apart to outweigh noise
    third = np.clip(np.searchsorted(rays, rays[second] + 0.5), second + 1, len(rays) - 1)
    x, y = 1 / growing[first[[0, second, third]]], falling[first[[0, second, third]]]
    with np.errstate(all="ignore"):  # a curve with no such asymptote has one value of x
        limit = sum(y[k] * x[k - 1] * x[k - 2] / ((x[k] - x[k - 1]) * (x[k] - x[k - 2])) for k in range(3))
    return float(np.clip(np.nan_to_num(limit), falling.min() / 10, falling.min()))


def _minimax(form: FittedForm, p: Values, i: Values) -> tuple[float, Values]:
    """The least bound on the size of the errors, and the constants that give it."""
    rays, log_p = np.log(i / p), np.log(p)
    drawn_i = 1 + np.exp(_LOG_GRID)
    log_i = np.log(drawn_i)

    def log_errors(logs: Values) -> Values:
        if form.on_ray:
            return np.log(form.on_ray(i / p, *np.exp(logs))) - log_p
        drawn = np.log(form.pressure(drawn_i, *np.exp(logs)))
        along = np.concatenate([[-1e3], log_i - drawn, [1e3]])  # the far ends lie on the asymptotes
        return np.interp(rays, along, np.concatenate([[1e3], drawn, [0.0]])) - log_p

    def slack(z: Values) -> Values:
        errors = np.expm1(log_errors(z[:-1]))
        return np.concatenate([z[-1] - errors, z[-1] + errors])

    def max_error(logs: Values) -> float:
        return float(np.abs(np.expm1(log_errors(logs))).max())

    def slack_jacobian(z: Values) -> Values:
        errors = np.expm1([log_errors(z[:-1] + step) for step in steps])
        slopes = (errors[1:] - errors[0]).T / 1e-6
        return np.column_stack([np.vstack([-slopes, slopes]), np.ones(2 * len(p))])

    start, lower, upper = np.log(list(form.constants.values())).T
    steps, last = 1e-6 * np.eye(len(start) + 1, len(start), -1), np.eye(len(start) + 1)[-1]
    scaled = upper > 10  # the constants that set the size of the curve, rather than its shape
    start = min((np.clip(start + shift * scaled, lower, upper) for shift in (0, -2, 2, -5, 5, -20)), key=max_error)
    found = minimize(
        lambda z: z[-1],
        np.append(start, max_error(start)),
        jac=lambda _: last,
        method="SLSQP",
        bounds=[*zip(lower, upper, strict=True), (0, None)],
        constraints={"type": "ineq", "fun": slack, "jac": slack_jacobian},
        options={"maxiter": 30, "ftol": 1e-7},
    ).x[:-1]
    best = min(start, np.clip(found, lower, upper), key=max_error)  # a search that strayed is no worse than its start
    return max_error(best), np.exp(best)


def _term(value: str | float, key: str) -> str:
    if not isinstance(value, str):
        return f"{number(value, key):.7G}"
    if not value.strip():
        raise InputError(f"{key} is empty. Give a cell, such as 'A2', or a name.", key=key)
    return f"({value})" if set(value) & set("+-*/^") else value
