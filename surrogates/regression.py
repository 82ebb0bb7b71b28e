"""A Gaussian process for runs that someone else chose: it picks its own scales and kernel, and knows its reach."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial import KDTree

from .kriging import Kriging, one_thread
from .posterior import Posterior
from .validation import Z95

_COMPARED = 256  # Scales and kernels are compared on at most so many rows.
_TIE = 1.2  # Leave-one-out errors within this factor of the least count as equal.
_ROUNDING = 1e-6  # Of an input's range: what writing it out in another unit may add.
_FAR = 2.0  # Times the distance within which nine runs in ten have a neighbour,
_NEAR = 0.25  # but at least so many standard deviations.
_THINNEST = 1e-4  # The least variance across a ridge of standardised inputs.


class Prediction(NamedTuple):
    """Of a new run, so noise is included. The limits hold 95 %."""

    mean: np.ndarray
    std: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


@dataclass(frozen=True, eq=False)
class Regression:
    """A fit to (n, d) inputs `x` and (n,) targets `y`, in any units.

    Attributes
    ----------
    logged, log_target
        Which inputs enter by their logarithm, and whether the target does.
    """

    x: np.ndarray
    y: np.ndarray
    logged: np.ndarray
    log_target: bool
    posterior: Posterior

    @classmethod
    def fit(cls, x: np.ndarray, y: np.ndarray) -> Self:
        """Choose plain or log scales, and then the kernel, by leave-one-out error."""
        # A copied row says nothing new, and would pass for proof that there is no noise.
        rows = np.unique(np.column_stack([x, y]), axis=0)
        x, y = rows[:, :-1], rows[:, -1]
        some = np.sort(np.argsort(_shuffled_groups(x), kind="stable")[:_COMPARED])
        positive = x.min(axis=0) > 0
        trials = [
            cls._with(x[some], y[some], positive & log_inputs, log_target, 2.5)
            for log_inputs in (False, True)[: 1 + int(positive.any())]
            for log_target in (False, True)[: 1 + int((y > 0).all())]
        ]
        best = cls._best(trials)
        best = cls._best([best, *(cls._with(best.x, best.y, best.logged, best.log_target, nu) for nu in (np.inf, 1.5))])
        return best if len(some) == len(x) else cls._with(x, y, best.logged, best.log_target, best.posterior.nu)

    @classmethod
    def _with(cls, x: np.ndarray, y: np.ndarray, logged: np.ndarray, log_target: bool, nu: float) -> Self:
        from .gaussian_process import GaussianProcess  # predicting needs no scikit-learn

        process = GaussianProcess(nu=nu).fit(_features(x, logged, x.min(axis=0)), np.log(y) if log_target else y)
        return cls(x, y, logged, log_target, process.posterior_)

    @classmethod
    def _best(cls, trials: list[Self]) -> Self:
        """The one of least error. Noise makes errors tie, and then the one whose intervals fit best."""
        scores = np.array([trial._left_out() for trial in trials])
        return trials[np.argmin(np.where(scores[:, 0] <= _TIE * scores[:, 0].min(), scores[:, 1], np.inf))]

    def _left_out(self) -> tuple[float, float]:
        """The rms error and the negative log density of the targets, each left out together with its repeats.

        Rasmussen & Williams (2006), Eq. 5.12, by blocks.
        """
        state, n, groups = self.posterior, len(self.y), _shuffled_groups(self.x)
        residual, variance = np.empty((2, n))
        with one_thread():
            lower = np.tril(Kriging.from_points(state.points, state.nu, state.noise, np.ones((n, 1))).precision())
            precision = lower + np.tril(lower, -1).T
            for group in np.unique(groups):
                rows = np.flatnonzero(groups == group)
                covariance = np.linalg.pinv(precision[np.ix_(rows, rows)])
                residual[rows], variance[rows] = covariance @ state.weights[0, rows], np.diag(covariance)
        variance = np.maximum(variance * state.variance[0], np.finfo(float).tiny)
        with np.errstate(over="ignore"):
            error = self.y * np.expm1(-residual) if self.log_target else residual
            surprise = 0.5 * (np.log(variance) + residual**2 / variance) + (np.log(self.y) if self.log_target else 0)
            return float(np.sqrt(np.mean(error**2))), float(surprise.mean())

    def features(self, x: np.ndarray) -> np.ndarray:
        """The (m, d) inputs on the scales that the process sees."""
        return _features(x, self.logged, self.x.min(axis=0))

    def median(self, x: np.ndarray) -> np.ndarray:
        """The median at (m, d) inputs, which is far cheaper than a whole prediction."""
        centre = self.posterior.mean(self.features(x))[:, 0]
        return np.exp(centre) if self.log_target else centre

    def predict(self, x: np.ndarray) -> Prediction:
        """Predict at (m, d) inputs. On a log scale the target is lognormal."""
        features = self.features(x)
        centre, std = self.posterior.mean(features)[:, 0], self.posterior.std(features)[:, 0]
        lower, upper = centre - Z95 * std, centre + Z95 * std
        if not self.log_target:
            return Prediction(centre, std, lower, upper)
        with np.errstate(over="ignore"):
            mean = np.exp(centre + std**2 / 2)
            return Prediction(mean, mean * np.sqrt(np.expm1(std**2)), np.exp(lower), np.exp(upper))

    def extrapolated(self, x: np.ndarray) -> np.ndarray:
        """Which of the (m, d) inputs are outside the range of the runs, or inside it but far from every run."""
        low, high = self.x.min(axis=0), self.x.max(axis=0)
        slack = _ROUNDING * (high - low)
        flagged = ((x < low - slack) | (x > high + slack)).any(axis=1)
        runs = KDTree(self.whitened(np.unique(self.x, axis=0)))
        spacing = np.quantile(np.asarray(runs.query(runs.data, k=2)[0])[:, 1], 0.9)
        flagged[~flagged] = runs.query(self.whitened(x[~flagged]))[0] > max(_FAR * float(spacing), _NEAR)
        return flagged

    def whitened(self, x: np.ndarray) -> np.ndarray:
        """Coordinates in which the runs are uncorrelated with unit variance, so that a step off a ridge is long."""
        centre, matrix = self._whitening
        return (self.features(x) - centre) @ matrix

    @cached_property
    def _whitening(self) -> tuple[np.ndarray, np.ndarray]:
        features = self.features(self.x)
        variances, axes = np.linalg.eigh(np.atleast_2d(np.corrcoef(features.T)))
        return features.mean(axis=0), axes / np.sqrt(np.maximum(variances, _THINNEST)) / features.std(axis=0)[:, None]

    def variance_after(self, planned: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The relative variance at `x` once the `planned` runs are made. It does not depend on their results."""
        state = self.posterior
        points = np.hstack([state.points, ((self.features(planned) - state.centre) * state.inverse_length).T])
        return replace(state, points=np.ascontiguousarray(points)).relative_variance(self.features(x))


def cross_validate(x: np.ndarray, y: np.ndarray) -> tuple[Prediction, np.ndarray]:
    """Predict each row from a fit that saw neither it nor its repeats, and give the fold of each row.

    Everything is chosen anew in each fold: scales, kernel, length scales and noise.
    """
    groups = _shuffled_groups(x)
    folds = groups % (10 if groups.max() < 50 else 5)
    held_out = np.empty((len(Prediction._fields), len(y)))
    for fold in np.unique(folds):
        out = folds == fold
        held_out[:, out] = Regression.fit(x[~out], y[~out]).predict(x[out])
    return Prediction(*held_out), folds


def _shuffled_groups(x: np.ndarray) -> np.ndarray:
    """A number from zero up for each row, shared by its repeats. It does not depend on the order of the rows."""
    span = np.ptp(x, axis=0)
    cells = np.round((x - x.min(axis=0)) / np.where(span > 0, span, 1) / _ROUNDING)
    groups = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    return np.random.default_rng(0).permutation(groups.max() + 1)[groups]


def _features(x: np.ndarray, logged: np.ndarray, least: np.ndarray) -> np.ndarray:
    """Below half the least training value a logarithm goes on along its tangent, so that any input has an answer."""
    features = np.array(x, dtype=float, order="C")
    knee = np.maximum(features[:, logged], least[logged] / 2)
    features[:, logged] = np.log(knee) + (features[:, logged] - knee) / knee
    return features
