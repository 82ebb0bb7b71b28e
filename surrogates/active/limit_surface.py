"""A Gaussian process of a limit state in standard normal space: where it fails, and where that is uncertain."""

import numpy as np

from ..gp.estimator import select_kernel
from ..gp.posterior import Posterior

_OUTLIER_RATIO = 5  # Values beyond this many times the median size are compressed.
_PILOT_STRIDE = 32  # One point in this many gets a standard deviation, to tell which others need one.
_TINY = 1e-30  # Stands in for the variance when the trend explains everything.
_CERTAIN_MARGIN = 5  # Standard deviations.
_SMOOTH_PENALTY = 1.5  # On the loss of the squared exponential: it must have about half the error to be chosen.
_STD_INFLATION = 2.0  # Errors are taken as this many times what the process says, as its kernel is only estimated.


class LimitSurface:
    """The surrogate of `values` at (n, d) `points`, of which the `first` are spread widely. A failed run is -inf."""

    def __init__(self, points: np.ndarray, values: np.ndarray, first: int) -> None:
        finite = np.isfinite(values)
        targets = np.sign(values)
        if finite.sum() > points.shape[1] + 2 and np.ptp(values[finite]) > 0:
            targets[finite] = _compressed(values[finite], first)
            if not finite.all():  # An infinite value keeps its sign, and takes its size from the runs around it.
                guess = _fit(points[finite], targets[finite]).mean(points[~finite])[:, 0]
                targets[~finite] *= np.abs(guess)
        self.posterior = _fit(points, targets)

    def fails(self, points: np.ndarray) -> np.ndarray:
        """Return whether each point fails."""
        return self.posterior.mean(points)[:, 0] <= 0

    def margin(self, points: np.ndarray) -> np.ndarray:
        """Return the mean in standard deviations: U of Echard et al. (2011), signed. Infinite where it is certain."""
        mean = self.posterior.mean(points)[:, 0]
        # The standard deviation is costly. It grows outwards, so a few points bound it for all those further in.
        order = np.argsort(np.einsum("ij,ij->i", points, points))[::-1]
        pilot = self._std(points[order[::_PILOT_STRIDE]])
        ceiling = np.repeat(np.maximum.accumulate(pilot[::-1])[::-1], _PILOT_STRIDE)[: len(order)]
        near = order[np.abs(mean[order]) < _CERTAIN_MARGIN * ceiling]
        margin = np.where(mean > 0, np.inf, -np.inf)
        margin[near] = mean[near] / self._std(points[near])
        return margin

    def choose(self, uncertain: np.ndarray, count: int) -> np.ndarray:
        """Return up to `count` of the points to run, each the one that tells most about all the others."""
        candidates, repeats = np.unique(uncertain, axis=0, return_counts=True)
        remaining, chosen = self.posterior.correlation(candidates), []
        for _ in range(min(count, len(candidates))):
            variance = np.maximum(np.diag(remaining), 1e-6)
            gain = remaining**2 @ repeats / variance
            gain[chosen] = -1
            chosen.append(best := int(gain.argmax()))
            remaining = remaining - np.outer(remaining[best], remaining[best]) / variance[best]
        return candidates[chosen]

    def _std(self, points: np.ndarray) -> np.ndarray:
        return _STD_INFLATION * self.posterior.std(points)[:, 0] + _TINY


def _fit(points: np.ndarray, targets: np.ndarray) -> Posterior:
    """The squared exponential learns a smooth function soonest, but is overconfident at the kinks of a system."""
    # A fit that did not converge needs no caution: the next runs test it.
    return select_kernel(points, targets, (2.5, np.inf), _leave_one_out_loss, trend="linear")[0]


def _leave_one_out_loss(posterior: Posterior) -> float:
    """Twice the mean negative log density of a run when predicted from the others, less a constant, plus a penalty."""
    residual, relative = posterior.leave_one_out()
    variance = relative * posterior.variance[0] + _TINY
    penalty = _SMOOTH_PENALTY if posterior.nu == np.inf else 0.0
    return float(np.mean(residual[:, 0] ** 2 / variance + np.log(variance))) + penalty


def _compressed(values: np.ndarray, first: int) -> np.ndarray:
    """Scale values and draw in the outlying ones logarithmically, which keeps their signs and a continuous slope."""
    sizes = np.abs(values) / (_OUTLIER_RATIO * np.median(np.abs(values[values != 0][:first])))  # Later ones are near 0.
    return np.sign(values) * (np.minimum(sizes, 1) + np.log(np.maximum(sizes, 1)))
