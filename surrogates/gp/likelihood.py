"""scikit-learn's Gaussian process regressor, with a cheaper likelihood to maximise."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern, WhiteKernel

from . import compiled_loops
from .linear_algebra import Kriging

_LENGTH_BOUNDS = (1e-2, 1e5)  # In standard deviations of the input. The upper bound means an inactive input.
# By smoothness, for each training point. With less, rounding in the likelihood steers the search, and data that
# differ in their last digit give visibly different fits.
_MIN_NOISE = {1.5: 1e-12, 2.5: 1e-12, np.inf: 1e-13}
_MAX_NOISE = 1e4
_NUGGET = 1e-8  # Of the variance of the data.
_MAX_ITERATIONS = 300


class ProfiledRegressor(GaussianProcessRegressor):
    """A regressor for scaled data that maximises the restricted likelihood, with the variance profiled out.

    Parameters
    ----------
    terms
        (n, p): the trend terms at the training points.
    dimensions
        The number of inputs.
    nu
        The Matern smoothness.

    Attributes
    ----------
    converged_
        Whether the search for the kernel ended before its limit of iterations.
    """

    def __init__(self, terms: np.ndarray, dimensions: int, nu: float) -> None:
        self.terms, self.dimensions, self.nu = terms, dimensions, nu
        noise = WhiteKernel(1.0, (_MIN_NOISE[nu] * len(terms), _MAX_NOISE))
        kernel = Matern(np.ones(dimensions), _LENGTH_BOUNDS, nu) + noise  # pyright: ignore[reportArgumentType]
        super().__init__(kernel, alpha=0.0)

    def fit(self, X: Any, y: Any) -> Any:
        """Find the kernel, and factorise it."""
        self.optimizer = self._search
        with warnings.catch_warnings():
            # It warns of every bound that is met, but an inactive input or noiseless data is no fault.
            warnings.simplefilter("ignore", ConvergenceWarning)
            super().fit(X, y)
        self.optimizer = None  # A reference to itself would keep the n x n factor in memory.
        return self

    def log_marginal_likelihood(self, theta: Any = None, eval_gradient: bool = False, clone_kernel: bool = True) -> Any:
        """Rasmussen & Williams (2006), Eqs. 2.45 and 5.9, at the best variance, less a constant.

        It is divided by the degrees of freedom, so that the tolerances of the search suit any number of points.
        `theta` holds the logarithms of the lengths and of the noise.
        """
        value, gradient = self._cost(theta, eval_gradient)
        return (-value, -gradient) if eval_gradient else -value

    def _solve(self, theta: np.ndarray) -> tuple[np.ndarray, Kriging, np.ndarray, float]:
        points = np.ascontiguousarray((np.asarray(self.X_train_) * np.exp(-theta[:-1])).T)
        kriging = Kriging.from_points(points, self.nu, float(np.exp(theta[-1])), self.terms)
        weights, _, variances = kriging.solve(np.asarray(self.y_train_))
        return points, kriging, weights, variances.sum()

    def _cost(self, theta: np.ndarray, with_gradient: bool = True, nugget: float | None = None) -> tuple[float, Any]:
        """Minus the likelihood. A `nugget` fixes the variance of the noise, and so that of the process."""
        points, kriging, weights, best = self._solve(theta)
        if best == 0:  # The trend explains everything, so any kernel will do.
            return 0.0, np.zeros_like(theta)
        noise = np.exp(theta[-1])
        variance = best if nugget is None else nugget / noise
        misfit = 0.5 * (best / variance - 1)
        value = misfit + 0.5 * (np.log(variance) + kriging.log_determinant() / kriging.freedom)
        if not with_gradient:
            return value, np.zeros_like(theta)
        inner = kriging.precision(less=weights / np.sqrt(variance))
        gradient = np.append(compiled_loops.length_gradient(inner, points, self.nu), 0.5 * noise * np.trace(inner))
        gradient /= kriging.freedom
        gradient[-1] += misfit
        return value, gradient

    def _leave_one_out_error(self, theta: np.ndarray) -> float:
        _, kriging, weights, _ = self._solve(theta)
        return float(np.sum((weights / np.diag(kriging.precision())[:, None]) ** 2))

    def _search(self, obj_func: Callable[..., Any], initial_theta: Any, bounds: Any) -> Any:
        """The best `theta` and its cost, as scikit-learn asks of an `optimizer`."""
        # A coarse scan in place of random restarts. From too long a length, a wavy function is taken for noise.
        lengths = np.sqrt(self.dimensions) * np.array([0.1, 0.3, 1.0, 3.0])
        starts = [np.log([length] * self.dimensions + [noise]) for length in lengths for noise in (1e-8, 1e-4, 1e-1)]
        start = min(starts, key=lambda theta: obj_func(theta, eval_gradient=False))
        # L-BFGS-B, scikit-learn's choice, can stall far from the optimum as the noise nears its bound.
        options = {"maxiter": _MAX_ITERATIONS, "ftol": 1e-6}
        result = minimize(obj_func, start, method="SLSQP", jac=True, bounds=bounds, options=options)
        self.converged_ = result.nit < _MAX_ITERATIONS
        if not 0 < self._solve(result.x)[3] * np.exp(result.x[-1]) < 100 * _NUGGET:
            return result.x, result.fun
        # With so little noise the data are likely exact, and the likelihood has passed off fine detail as noise. So
        # search again with a fixed nugget, and keep whichever kernel better predicts each point from the others.
        start = np.append(np.minimum(result.x[:-1], np.log(15)), result.x[-1])
        options["ftol"] = 1e-5
        exact = minimize(self._cost, start, (True, _NUGGET), method="SLSQP", jac=True, bounds=bounds, options=options)
        theta = min(result.x, exact.x, key=self._leave_one_out_error)
        return theta, self._cost(theta, False)[0]
