"""A Gaussian process of a limit state in standard normal space: where it fails, and where that is in doubt."""

import warnings

import numpy as np

from ...models.errors import IsodamageWarning
from ..gp import compiled_loops as kernels
from ..gp.estimator import GaussianProcess
from ..gp.linear_algebra import Kriging
from ..gp.posterior import Posterior

_OUTLYING = 5  # Values beyond this many times the median size are compressed.
_PILOT = 32  # One point in this many gets a standard deviation, to tell which others need one.
_TINY = 1e-30  # Stands in for the variance when the trend explains everything.
_CERTAIN = 5  # Standard deviations.
_DECISIVE = 1.5  # Less surprise for each run, which is about half the error.
_CAUTION = 2.0  # Errors are taken to be this many times what the process says, as its kernel is only estimated.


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
        self._posterior = _fit(points, targets)

    def fails(self, points: np.ndarray) -> np.ndarray:
        """Return whether each point fails."""
        return self._posterior.mean(points)[:, 0] <= 0

    def margin(self, points: np.ndarray) -> np.ndarray:
        """Return the mean in standard deviations: U of Echard et al. (2011), signed. Infinite where it is certain."""
        mean = self._posterior.mean(points)[:, 0]
        # The standard deviation is costly. It grows outwards, so a few points bound it for all those further in.
        order = np.argsort(np.einsum("ij,ij->i", points, points))[::-1]
        pilot = self._std(points[order[::_PILOT]])
        ceiling = np.repeat(np.maximum.accumulate(pilot[::-1])[::-1], _PILOT)[: len(order)]
        near = order[np.abs(mean[order]) < _CERTAIN * ceiling]
        margin = np.where(mean > 0, np.inf, -np.inf)
        margin[near] = mean[near] / self._std(points[near])
        return margin

    def correlation(self, points: np.ndarray) -> np.ndarray:
        """Return the (m, m) correlation of the surrogate's errors at the points."""
        posterior, n = self._posterior, self._posterior.points.shape[1]
        scaled = (points - posterior.centre) * posterior.inverse_length
        terms = np.vstack([np.ones(n), posterior.points])[posterior.trend].T
        kriging = _JointKriging.from_points(posterior.points, posterior.nu, posterior.noise, terms)
        rows = kernels.rows(scaled, posterior.points, posterior.nu)
        covariance = kernels.rows(scaled, scaled.T.copy(), posterior.nu)[:, : len(points)]
        covariance -= kriging.explained(rows[:, :n], rows[:, n:][:, posterior.trend])
        covariance += posterior.noise * np.eye(len(points))
        std = np.sqrt(np.maximum(np.diag(covariance), posterior.noise))
        return covariance / np.outer(std, std)

    def choose(self, doubtful: np.ndarray, count: int) -> np.ndarray:
        """Return up to `count` of the points to run, each the one that tells most about all the others."""
        candidates, repeats = np.unique(doubtful, axis=0, return_counts=True)
        remaining, chosen = self.correlation(candidates), []
        for _ in range(min(count, len(candidates))):
            variance = np.maximum(np.diag(remaining), 1e-6)
            gain = remaining**2 @ repeats / variance
            gain[chosen] = -1
            chosen.append(best := int(gain.argmax()))
            remaining = remaining - np.outer(remaining[best], remaining[best]) / variance[best]
        return candidates[chosen]

    def _std(self, points: np.ndarray) -> np.ndarray:
        return _CAUTION * self._posterior.std(points)[:, 0] + _TINY


class _JointKriging(Kriging):
    def explained(self, correlations: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """The share of the prior covariance between new samples that the runs remove: `unexplained`, for pairs."""
        white = self._whiten(correlations.T)
        trend = np.linalg.solve(self._r.T, terms.T) - self._q.T @ white
        return white.T @ white - trend.T @ trend


def _fit(points: np.ndarray, targets: np.ndarray) -> Posterior:
    """The squared exponential learns a smooth function soonest, but is overconfident at the kinks of a system."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IsodamageWarning)  # One unsettled fit is no fault: the next runs test it.
        rough, smooth = (GaussianProcess(nu=nu, trend="linear").fit(points, targets).posterior_ for nu in (2.5, np.inf))
    return smooth if _surprise(smooth) < _surprise(rough) - _DECISIVE else rough


def _surprise(posterior: Posterior) -> float:
    """Twice the mean negative log density of a run when predicted from the others, less a constant."""
    residual, relative = posterior.leave_one_out()
    variance = relative * posterior.variance[0] + _TINY
    return float(np.mean(residual[:, 0] ** 2 / variance + np.log(variance)))


def _compressed(values: np.ndarray, first: int) -> np.ndarray:
    """Scale values and draw in the outlying ones logarithmically, which keeps their signs and a continuous slope."""
    sizes = np.abs(values) / (_OUTLYING * np.median(np.abs(values[values != 0][:first])))  # Later ones are near 0.
    return np.sign(values) * (np.minimum(sizes, 1) + np.log(np.maximum(sizes, 1)))
