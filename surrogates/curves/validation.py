"""How well a surrogate predicts runs that it never saw."""

from dataclasses import dataclass

import numpy as np

Z95 = 1.959963984540054  # Half the width of a 95 % interval, in standard deviations.
LEAST_COVERAGE = 0.85
_PAIRS = 512


@dataclass(frozen=True, eq=False)
class Validation:
    """The check of a surrogate. Errors are relative, and pooled over the check runs and the grid.

    Attributes
    ----------
    rms_error, max_error
        (level,).
    coverage
        (level,): the share of the checked values inside the surrogate's 95 % interval.
    interpolation_error
        (level,): the worst error when a spline through every second grid point predicts the others. The check runs
        see only the grid, and this is a guide to the error between its points: some 20 times too high for a smooth
        curve, and as little as half of it at a sharp corner. NaN below five points.
    tolerance
        The rms error that was asked for.
    training_runs, check_runs
        The runs made, failed ones included.
    failed_runs
        The runs of both kinds with a value that was not positive and finite. They are in no other figure.
    failed_check_runs
        Those of them that were drawn from the stated scatter, not from its widened tails.
    model, surrogate
        (pair, level): a thinned set of the checked values, for a parity figure.
    """

    rms_error: np.ndarray
    max_error: np.ndarray
    coverage: np.ndarray
    interpolation_error: np.ndarray
    tolerance: float
    training_runs: int
    check_runs: int
    failed_runs: int
    failed_check_runs: int
    model: np.ndarray
    surrogate: np.ndarray

    @property
    def adequate(self) -> bool:
        """Whether, at every level, the rms error is within the tolerance and the coverage is at least 0.85."""
        return bool(np.all(self.rms_error <= self.tolerance) and np.all(self.coverage >= LEAST_COVERAGE))


def compare(model: np.ndarray, surrogate: np.ndarray, log_std: np.ndarray) -> dict[str, np.ndarray]:
    """The fields of a `Validation` that follow from (run, level, x) values."""
    ratio = surrogate / model
    pair = np.arange(min(_PAIRS, model[:, 0].size))
    runs, _, points = model.shape
    # Each run in turn, at abscissae that sweep the grid once.
    thinned = np.s_[pair % runs, :, pair * points // len(pair)]
    return {
        "rms_error": np.sqrt(np.mean((ratio - 1) ** 2, axis=(0, 2))),
        "max_error": np.max(np.abs(ratio - 1), axis=(0, 2)),
        "coverage": np.mean(np.abs(np.log(ratio)) <= Z95 * log_std, axis=(0, 2)),
        "model": model[thinned],
        "surrogate": surrogate[thinned],
    }
