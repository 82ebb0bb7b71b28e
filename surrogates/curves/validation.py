"""How well a surrogate predicts runs that it never saw."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.cautions import Caution
from ...sampling.quantiles import Z95

MIN_COVERAGE = 0.85
_MAX_PAIRS = 512


@dataclass(frozen=True, eq=False, kw_only=True)
class Validation:
    """The check of a surrogate. Errors are relative, and pooled over the check runs and the grid.

    Attributes
    ----------
    rms_error, max_error
        (level,): the root-mean-square error and the worst one.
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
    check_runs: int = 0
    failed_runs: int = 0
    failed_check_runs: int = 0
    model: np.ndarray
    surrogate: np.ndarray

    @property
    def adequate(self) -> bool:
        """Whether, at every level, the rms error is within the tolerance and the coverage is at least 0.85."""
        return bool(np.all(self.rms_error <= self.tolerance) and np.all(self.coverage >= MIN_COVERAGE))

    def cautions(self) -> Iterator[Caution]:
        """What a user of the surrogate must know of this check."""
        if not self.adequate:
            text = (
                f"the surrogate is poor after {self.training_runs} training runs: its rms error is "
                f"{self.rms_error.max():.3%} (at most {self.tolerance:.3%} wanted), and its 95% intervals hold "
                f"{self.coverage.min():.0%} of the checked values (at least {MIN_COVERAGE:.0%} wanted). "
                "Allow more runs, narrow the ranges, or use the model itself"
            )
            yield Caution("poor_surrogate", text, "capacity")
        if self.failed_check_runs:
            text = (
                f"{self.failed_check_runs} of {self.check_runs} check runs failed within the stated scatter. "
                "The surrogate gives values there too, and nothing has checked them"
            )
            yield Caution("failed_check_runs", text, "capacity")


def compare(model: np.ndarray, surrogate: np.ndarray, log_std: np.ndarray) -> dict[str, Any]:
    """The fields of a `Validation` that follow from (run, level, x) values."""
    ratio = surrogate / model
    pair = np.arange(min(_MAX_PAIRS, model[:, 0].size))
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
