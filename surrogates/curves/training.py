"""Train a curve surrogate on runs of a function, check it on other runs, and refine it until it is good enough."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...models.errors import InputError
from ...sampling.designs import check_count
from ...sampling.distributions.joint import Inputs
from ..gp.estimator import MAX_POINTS
from ..gp.linear_algebra import one_thread
from .parts import Box
from .principal_components import Tails, constant_level, equal_sized, fit_level, interpolation_error
from .surrogate import CurveSurrogate
from .training_domain import Domain
from .validation import Validation, compare

_MIN_CHECK_RUNS = 32
_TRUNCATION_SHARE = 1 / 40  # The share of the tolerance that the dropped components may take.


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
    max_runs: int = 1024,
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
    runs, max_runs
        The training runs start at `runs` and double, up to `max_runs`, while the error exceeds the tolerance.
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
        Read its `validation` before you rely on it. Nothing is warned of: its `cautions` say if the fit is not adequate
        (code ``"poor_surrogate"``), if runs failed within the stated scatter (``"failed_check_runs"``), or if the
        search for a kernel did not converge (``"kernel_not_converged"``).

    Raises
    ------
    InputError
        If an argument is wrong, or too few runs succeed.
    """
    domain = Domain(inputs, ranges or {})
    grid, levels = np.array(grid, dtype=float), tuple(levels)
    min_runs = max(16, 3 * (len(domain.names) + 1))
    _check_curves(grid, levels, tails)
    check_count(runs, "runs", min_runs, MAX_POINTS)
    check_count(max_runs, "max_runs", runs, MAX_POINTS)
    if not 0 < tolerance < 1:
        raise InputError(f"tolerance is a relative error between 0 and 1, not {tolerance!r}", key="tolerance")
    report = progress or (lambda _: None)

    def run(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Run the (n, input) table, and return the rows that succeeded with their curves."""
        curves = np.asarray(f(dict(zip(domain.names, table.T.copy(), strict=True))), dtype=float)
        if curves.shape != (shape := (len(table), len(levels), len(grid))):
            raise InputError(f"f must return an array of shape (n, level, x) = {shape}, not {curves.shape}", key="f")
        good = np.all((curves > 0) & (curves < np.inf), axis=(1, 2))
        good &= np.all(table[:, domain.logged] > 0, axis=1)  # A check run far in the tail of a wide normal input.
        return table[good], curves[good]

    if not domain.names:
        return _constant(run(np.empty((1, 0)))[1], grid, levels, tails, tolerance)

    report(f"Running {check_runs} check runs")
    check_table, check_curves = run(domain.check(check_runs, seed))
    _require(len(check_table), check_runs, _MIN_CHECK_RUNS, "check")
    check_values = dict(zip(domain.names, check_table.T, strict=True))

    knots, made, cautions = np.log(grid), 0, []
    table, curves = check_table[:0], check_curves[:0]
    while True:
        total = min(2 * made, max_runs) or runs
        report(f"Running {total - made} training runs")
        new_table, new_curves = run(domain.training(total, runs, seed)[made:])
        table, curves, made = np.vstack([table, new_table]), np.vstack([curves, new_curves]), total
        _require(len(table), made, min_runs, "training")

        report(f"Fitting the surrogate to {len(table)} runs")
        box = Box(domain.names, domain.logged, table.min(axis=0), table.max(axis=0))
        features, truncation = box.features(table), _TRUNCATION_SHARE * tolerance
        with one_thread():
            fits = [fit_level(features, logs, knots, tails, truncation) for logs in np.log(curves).swapaxes(0, 1)]
        cautions += [caution._replace(scope="capacity") for _, of_level in fits for caution in of_level]
        surrogate = CurveSurrogate(box, grid, dict(zip(levels, equal_sized([fit for fit, _ in fits]), strict=True)))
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
        if made >= max_runs or error <= tolerance or (give_up and error * made / max_runs > tolerance):
            surrogate.cautions = [*dict.fromkeys(cautions), *surrogate.validation.cautions()]
            return surrogate


def _constant(
    curves: np.ndarray, grid: np.ndarray, levels: tuple[str, ...], tails: Tails, tolerance: float
) -> CurveSurrogate:
    """The surrogate of a function of no inputs. It is exact on the grid, so it takes no check runs."""
    _require(len(curves), 1, 1, "training")
    logs, knots = np.log(curves), np.log(grid)
    box = Box((), np.empty(0, dtype=bool), np.empty(0), np.empty(0))
    fitted = {name: constant_level(curve, knots, tails) for name, curve in zip(levels, logs[0], strict=True)}
    surrogate = CurveSurrogate(box, grid, fitted)
    exact, between = compare(curves, curves, np.zeros(1)), interpolation_error(logs, knots)
    surrogate.validation = Validation(**exact, interpolation_error=between, tolerance=tolerance, training_runs=1)
    return surrogate


def _check_curves(grid: np.ndarray, levels: tuple[str, ...], tails: Tails) -> None:
    if grid.ndim != 1 or len(grid) < 2 or not np.all(np.diff(np.r_[0, grid, np.inf]) > 0):
        raise InputError("the grid needs at least two abscissae, positive, finite and rising", key="grid")
    if not levels or len(set(levels)) < len(levels) or not all(isinstance(level, str) for level in levels):
        raise InputError(f"levels must be one or more different names, not {levels!r}", key="levels")
    if tails is not None and (np.shape(tails) != (2,) or not np.isfinite(tails).all()):
        raise InputError(f"tails must be two finite slopes, (left, right), not {tails!r}", key="tails")


def _require(good: int, made: int, least: int, kind: str) -> None:
    if good < least:
        raise InputError(
            f"only {good} of {made} {kind} runs gave positive, finite curves, and the surrogate needs {least}: "
            "narrow the scatter or the ranges to where the model holds"
        )
