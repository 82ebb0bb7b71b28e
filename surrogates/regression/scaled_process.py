"""One Gaussian process of one kernel, on inputs and a target that enter plainly or by their logarithm."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ...models.cautions import Caution
from ..gp.linear_algebra import one_thread
from ..gp.posterior import Posterior


@dataclass(frozen=True, eq=False)
class ScaledProcess:
    """The `posterior` of one target with a constant trend. `logged` and `least` are as for `scaled`.

    Its moments are those of the logarithm if `log_target`.
    """

    logged: np.ndarray
    log_target: bool
    least: np.ndarray
    posterior: Posterior
    cautions: list[Caution] = field(default_factory=list)

    @classmethod
    def fit(cls, x: np.ndarray, y: np.ndarray, logged: np.ndarray, log_target: bool, nu: float) -> Self:
        """Fit to (n, d) inputs and (n,) targets, with the Matern smoothness `nu`."""
        from ..gp.estimator import fit_posterior  # predicting needs no scikit-learn

        least = x.min(axis=0)
        posterior, cautions = fit_posterior(scaled(x, logged, least), np.log(y) if log_target else y, nu=nu)
        return cls(logged, log_target, least, posterior, cautions)

    @property
    def noise_variance(self) -> float:
        return float(self.posterior.noise * self.posterior.variance[0])

    def mean(self, x: np.ndarray) -> np.ndarray:
        """The (m,) mean at (m, d) inputs."""
        return self.posterior.mean(scaled(x, self.logged, self.least))[:, 0]

    def variance(self, x: np.ndarray) -> np.ndarray:
        """The (m,) variance of a new run at (m, d) inputs."""
        return self.posterior.relative_variance(scaled(x, self.logged, self.least)) * self.posterior.variance[0]

    def log_likelihood(self, y: np.ndarray) -> float:
        """The restricted likelihood of its own targets `y` (Rasmussen & Williams 2006, Eq. 2.45), less a constant."""
        with one_thread():
            kriging = self.posterior.kriging
        variance = max(self.posterior.variance[0], np.finfo(float).tiny)
        jacobian = np.log(y).mean() if self.log_target else 0  # so that the two scales can be compared
        return -kriging.freedom * (0.5 * np.log(variance) + jacobian) - 0.5 * kriging.log_determinant()

    def given(self, x: np.ndarray, y: np.ndarray) -> Self:
        """The same kernel, conditioned on these runs in place of its own."""
        points = np.ascontiguousarray(self.posterior.scaled(scaled(x, self.logged, self.least)).T)
        moved, target = replace(self.posterior, points=points), np.log(y) if self.log_target else y
        with one_thread():
            weights, constant, _ = moved.kriging.solve(target[:, None])
        weights = np.vstack([weights, constant, np.zeros((len(points), 1))]).T
        return replace(self, posterior=replace(moved, weights=weights))


def scaled(x: np.ndarray, logged: np.ndarray, least: np.ndarray) -> np.ndarray:
    """The (m, d) values, with the logarithms of the `logged` columns.

    Below half the `least` value among the runs a logarithm goes on along its tangent, so that any value has one.
    """
    features = np.array(x, dtype=float, order="C")
    knee = np.maximum(features[:, logged], least[logged] / 2)
    features[:, logged] = np.log(knee) + (features[:, logged] - knee) / knee
    return features
