"""One Gaussian process of one kernel, on inputs that enter plainly or by their logarithm."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .kriging import Kriging, one_thread
from .posterior import Posterior


@dataclass(frozen=True, eq=False)
class ScaledProcess:
    """The `posterior` of one target with a constant trend. `logged` and `least` are as for `scaled`."""

    logged: np.ndarray
    least: np.ndarray
    posterior: Posterior

    @classmethod
    def fit(cls, x: np.ndarray, target: np.ndarray, logged: np.ndarray, nu: float) -> Self:
        """Fit to (n, d) inputs and (n,) targets, with the Matern smoothness `nu`."""
        from .gaussian_process import GaussianProcess  # predicting needs no scikit-learn

        least = x.min(axis=0)
        return cls(logged, least, GaussianProcess(nu=nu).fit(scaled(x, logged, least), target).posterior_)

    @property
    def noise_variance(self) -> float:
        return float(self.posterior.noise * self.posterior.variance[0])

    def mean(self, x: np.ndarray) -> np.ndarray:
        """The (m,) mean at (m, d) inputs."""
        return self.posterior.mean(scaled(x, self.logged, self.least))[:, 0]

    def variance(self, x: np.ndarray) -> np.ndarray:
        """The (m,) variance of a new run at (m, d) inputs."""
        return self.posterior.relative_variance(scaled(x, self.logged, self.least)) * self.posterior.variance[0]

    def log_likelihood(self) -> float:
        """The restricted likelihood (Rasmussen & Williams 2006, Eq. 2.45), less a term in the number of runs alone."""
        with one_thread():
            kriging = self._factorised(self.posterior.points)
        variance = max(self.posterior.variance[0], np.finfo(float).tiny)
        return -0.5 * (kriging.freedom * np.log(variance) + kriging.log_determinant())

    def given(self, x: np.ndarray, target: np.ndarray) -> Self:
        """The same kernel, conditioned on these runs in place of its own."""
        state = self.posterior
        points = np.ascontiguousarray(((scaled(x, self.logged, self.least) - state.centre) * state.inverse_length).T)
        with one_thread():
            weights, constant, _ = self._factorised(points).solve(target[:, None])
        weights = np.vstack([weights, constant, np.zeros((len(points), 1))]).T
        return replace(self, posterior=replace(state, points=points, weights=weights))

    def _factorised(self, points: np.ndarray) -> Kriging:
        return Kriging.from_points(points, self.posterior.nu, self.posterior.noise, np.ones((points.shape[1], 1)))


def scaled(x: np.ndarray, logged: np.ndarray, least: np.ndarray) -> np.ndarray:
    """The (m, d) values, with the logarithms of the `logged` columns.

    Below half the `least` value among the runs a logarithm goes on along its tangent, so that any value has one.
    """
    features = np.array(x, dtype=float, order="C")
    knee = np.maximum(features[:, logged], least[logged] / 2)
    features[:, logged] = np.log(knee) + (features[:, logged] - knee) / knee
    return features
