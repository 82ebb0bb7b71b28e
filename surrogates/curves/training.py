"""Train a curve surrogate on runs of a function, check it on other runs, and refine it until it is good enough."""

import warnings
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...models.errors import InputError, IsodamageWarning
from ...sampling.distributions.joint import Inputs
from ..gp.estimator import MOST_POINTS
from .principal_components import Tails, constant_level, fit_levels, interpolation_error
from .surrogate import Box, CurveSurrogate
from .training_domain import Domain
from .validation import LEAST_COVERAGE, Validation, compare

_LEAST_CHECK_RUNS = 32
_TRUNCATION = 1 / 40  # The share of the tolerance that the dropped components may take.


def fit_curves(
    f: Callable[[dict[str, np.ndarray]], np.ndarray],
    inputs: Inputs,
    *,
    grid: ArrayLike,
    levels: Sequence[str],
    ranges: Mapping[str, tuple[float, float]] | None = None,
    tails: tuple[float, float] | None = None,
    seed: int = 1,
    runs: int = 256,
    most_runs: int = 1024,
    check_runs: int = 256,
    give_up: bool = False,
    tolerance: float = 0.002,
    progress: Callable[[str], object] | None = None,
) -> CurveSurrogate:
    """Fit a surrogate to a function that gives positive curves, and check it on runs that it never saw.

    Parameters
    ----------
    f
        Takes an (n,) array for each input, by name, and returns the (n, level, x) curves on the grid. A run with
        any value that is not positive and finite has failed. With no inputs it is called once, and n is 1.
    inputs
        The uncertain inputs. The training runs reach 4.5 standard scores into their tails.
    grid
        The abscissae x, positive and rising. Space them about evenly on a log axis.
    levels
        The names of the curves of each run.
    ranges
        ``(low, high)`` by name. For an uncertain input this is the range of its mean, with its CoV kept. Any other
        name is a fixed input that may take any value in the range.
    tails
        The slopes on log axes to the left and the right of the grid. By default, those at the ends of each curve.
    seed
        Of the training and check designs.
    runs, most_runs
        The training runs start at `runs` and double, up to `most_runs`, while the error exceeds the tolerance.
    check_runs
        The runs of the check.
    give_up
        Stop doubling once the tolerance is out of reach, even if each doubling that is left halved the error.
    tolerance
        The rms relative error to reach at each level.
    progress
        Called with a short description of each step, as it starts.

    Returns
    -------
    CurveSurrogate
        Read its `validation` before you rely on it.

    Raises
    ------
    InputError
        If an argument is wrong, or too few runs succeed.

    Warns
    -----
    IsodamageWarning
        If the fit is not adequate, or if runs fail within the stated scatter.
    """
    domain = Domain(inputs, ranges or {})
    grid, levels = np.array(grid, dtype=float), tuple(levels)
    least_runs = max(16, 3 * (len(domain.names) + 1))
    _check_curves(grid, levels, tails)
    _check_effort(runs, most_runs, least_runs, tolerance)
    report = progress or (lambda _: None)

    def run(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _good_runs(f, domain, table, (len(table), len(levels), len(grid)))

    if not domain.names:
        return _constant(run(np.empty((1, 0)))[1], grid, levels, tails, tolerance)

    report(f"Running {check_runs} check runs")
    check_table, check_curves = run(domain.check(check_runs, seed))
    _require(len(check_table), check_runs, _LEAST_CHECK_RUNS, "check")
    check_values = dict(zip(domain.names, check_table.T, strict=True))

    knots, made = np.log(grid), 0
    table, curves = check_table[:0], check_curves[:0]
    while True:
        total = min(2 * made, most_runs) or runs
        report(f"Running {total - made} training runs")
        new_table, new_curves = run(domain.training(total, runs, seed)[made:])
        table, curves, made = np.vstack([table, new_table]), np.vstack([curves, new_curves]), total
        _require(len(table), made, least_runs, "training")

        report(f"Fitting the surrogate to {len(table)} runs")
        box = Box(domain.names, domain.logged, table.min(axis=0), table.max(axis=0))
        fitted = fit_levels(box.features(table), np.log(curves), knots, tails, _TRUNCATION * tolerance)
        surrogate = CurveSurrogate(box, grid, dict(zip(levels, fitted, strict=True)))
        surrogate.validation = Validation(
            **compare(check_curves, surrogate.predict(check_values), surrogate.log_std(check_values)),
            interpolation_error=interpolation_error(np.log(check_curves), knots),
            tolerance=tolerance,
            training_runs=made,
            check_runs=check_runs,
            failed_runs=made - len(table) + check_runs - len(check_table),
            failed_check_runs=check_runs - len(check_table),
        )
        error = surrogate.validation.rms_error.max()
        if made >= most_runs or error <= tolerance or (give_up and error * made / most_runs > tolerance):
            _warn(surrogate.validation)
            return surrogate


def _good_runs(
    f: Callable[[dict[str, np.ndarray]], np.ndarray], domain: Domain, table: np.ndarray, shape: tuple[int, int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """Run the (n, input) table, and return the rows that succeeded with their curves."""
    curves = np.asarray(f(dict(zip(domain.names, table.T.copy(), strict=True))), dtype=float)
    if curves.shape != shape:
        raise InputError(f"f must return an array of shape (n, level, x) = {shape}, not {curves.shape}", key="f")
    good = np.all((curves > 0) & (curves < np.inf), axis=(1, 2))
    good &= np.all(table[:, domain.logged] > 0, axis=1)  # A check run far in the tail of a wide normal input.
    return table[good], curves[good]


def _constant(
    curves: np.ndarray, grid: np.ndarray, levels: tuple[str, ...], tails: Tails, tolerance: float
) -> CurveSurrogate:
    """The surrogate of a function of no inputs. It is exact on the grid, so it takes no check runs."""
    _require(len(curves), 1, 1, "training")
    logs, knots = np.log(curves), np.log(grid)
    box = Box((), np.empty(0, dtype=bool), np.empty(0), np.empty(0))
    fitted = {name: constant_level(curve, knots, tails) for name, curve in zip(levels, logs[0], strict=True)}
    surrogate = CurveSurrogate(box, grid, fitted)
    surrogate.validation = Validation(
        **compare(curves, curves, np.zeros(1)),
        interpolation_error=interpolation_error(logs, knots),
        tolerance=tolerance,
        training_runs=1,
        check_runs=0,
        failed_runs=0,
        failed_check_runs=0,
    )
    return surrogate


def _check_curves(grid: np.ndarray, levels: tuple[str, ...], tails: Tails) -> None:
    if grid.ndim != 1 or len(grid) < 2 or not np.all(np.diff(np.r_[0, grid, np.inf]) > 0):
        raise InputError("the grid needs at least two abscissae, positive, finite and rising", key="grid")
    if not levels or len(set(levels)) < len(levels) or not all(isinstance(level, str) for level in levels):
        raise InputError(f"levels must be one or more different names, not {levels!r}", key="levels")
    if tails is not None and (np.shape(tails) != (2,) or not np.isfinite(tails).all()):
        raise InputError(f"tails must be two finite slopes, (left, right), not {tails!r}", key="tails")


def _check_effort(runs: int, most_runs: int, least_runs: int, tolerance: float) -> None:
    for key, count, least in [("runs", runs, least_runs), ("most_runs", most_runs, runs)]:
        if not isinstance(count, int | np.integer) or not least <= count <= MOST_POINTS:
            raise InputError(f"{key} must be a whole number from {least} to {MOST_POINTS}, not {count!r}", key=key)
    if not 0 < tolerance < 1:
        raise InputError(f"tolerance is a relative error between 0 and 1, not {tolerance!r}", key="tolerance")


def _require(good: int, made: int, least: int, kind: str) -> None:
    if good < least:
        raise InputError(
            f"only {good} of {made} {kind} runs gave positive, finite curves, and the surrogate needs {least}: "
            "narrow the scatter or the ranges to where the model holds"
        )


def _warn(validation: Validation) -> None:
    if not validation.adequate:
        warnings.warn(
            f"the surrogate is poor after {validation.training_runs} training runs: its rms error is "
            f"{validation.rms_error.max():.3%} (at most {validation.tolerance:.3%} wanted), and its 95% intervals hold "
            f"{validation.coverage.min():.0%} of the checked values (at least {LEAST_COVERAGE:.0%} wanted). "
            "Allow more runs, narrow the ranges, or use the model itself",
            IsodamageWarning,
            stacklevel=3,
        )
    if validation.failed_check_runs:
        warnings.warn(
            f"{validation.failed_check_runs} of {validation.check_runs} check runs failed within the stated scatter. "
            "The surrogate gives values there too, and nothing has checked them",
            IsodamageWarning,
            stacklevel=3,
        )
