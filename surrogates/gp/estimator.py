"""A Gaussian process regressor that needs no tuning."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from ...models.cautions import Caution, warn
from ...models.errors import InputError
from .likelihood import ProfiledRegressor
from .linear_algebra import Kriging, one_thread
from .posterior import Posterior

MAX_POINTS = 4096
_ROUNDING = 1e-13  # A column that varies by less than this share of its size is constant.
_NOT_CONVERGED = "The search for the length scales did not settle. Check the fit on held-out data before use."


class GaussianProcess(MultiOutputMixin, RegressorMixin, BaseEstimator):
    """Gaussian process regression on inputs and outputs in any units.

    It learns a length scale for each input and a noise level, so rows may be noisy or repeated. The fit is
    deterministic. It takes at most 4,096 training points, as its time grows with their cube.

    Parameters
    ----------
    nu
        The smoothness of the Matern kernel: 1.5, 2.5, or infinity for the squared exponential. Take a finite one
        for a function with kinks.
    trend
        What the prediction returns to far from the data. Its coefficients are estimated with the fit.
    same_units
        Several outputs share one kernel, and by default have an equal say in it. If true, the outputs are not
        scaled apart, so those that vary most count most.

    Attributes
    ----------
    length_scale_ : ndarray
        For each input, in its unit. Very long for an inactive input, and infinite for a constant one.
    noise_ : ndarray
        The standard deviation of the noise, for each output.
    posterior_ : Posterior
        The fitted state, as plain arrays.

    Examples
    --------
    >>> X = np.linspace(0, 3, 20)[:, None]
    >>> GaussianProcess().fit(X, np.sin(X[:, 0])).predict([[1.0]]).round(4)
    array([0.8415])
    """

    def __init__(
        self, *, nu: float = np.inf, trend: Literal["constant", "linear"] = "constant", same_units: bool = False
    ) -> None:
        self.nu = nu
        self.trend = trend
        self.same_units = same_units

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the kernel, the noise and the trend.

        Parameters
        ----------
        X
            The (n, d) inputs, in any units.
        y
            The (n,) or (n, output) targets, in any units.

        Returns
        -------
        GaussianProcess
            This estimator, fitted.

        Raises
        ------
        ValueError
            If the data are not finite, or the points are too few or too many.

        Warns
        -----
        IsodamageWarning
            If the search for the length scales did not converge (code ``"kernel_not_converged"``).
        """
        warn(self._fit(X, y))
        return self

    def _fit(self, X: ArrayLike, y: ArrayLike) -> list[Caution]:
        inputs, targets = self._checked(X, y)
        self._flat = targets.ndim == 1
        targets = targets.reshape(len(inputs), -1)
        centre, spread = inputs.mean(axis=0), inputs.std(axis=0)
        spread[spread <= _ROUNDING * np.abs(centre)] = np.inf
        standard = (inputs - centre) / spread

        with one_thread():
            terms = np.column_stack([np.ones(len(inputs)), standard])
            trend = _independent(terms) if self.trend == "linear" else np.arange(terms.shape[1]) == 0
            terms = terms[:, trend]
            if len(inputs) <= terms.shape[1]:
                raise InputError(
                    f"A linear trend needs more than {terms.shape[1]} samples here. Add some, or use trend='constant'.",
                    key="trend",
                )
            # Taking out a first estimate of the trend changes no result, but keeps large offsets out of the algebra.
            offset = np.linalg.lstsq(terms, targets)[0]
            residual = targets - terms @ offset
            residual[:, residual.std(axis=0) <= _ROUNDING * np.abs(targets).max(axis=0)] = 0
            scale = np.abs(residual).max() if self.same_units else residual.std(axis=0)
            scaled = residual / np.where(scale > 0, scale, 1)

            regressor = ProfiledRegressor(terms, inputs.shape[1], float(self.nu)).fit(standard, scaled)
            weights, coefficients, variance = Kriging(regressor.L_.T, terms).solve(residual)

        parameters = np.exp(regressor.kernel_.theta)
        lengths, noise = parameters[:-1], float(parameters[-1])
        slopes = np.zeros((len(trend), targets.shape[1]))
        slopes[trend] = offset + coefficients
        slopes[1:] *= lengths[:, None]
        self.length_scale_ = lengths * spread
        self.noise_ = np.sqrt(noise * variance)
        self.posterior_ = Posterior(
            centre=centre,
            inverse_length=1 / self.length_scale_,
            points=np.ascontiguousarray((standard / lengths).T),
            nu=float(self.nu),
            noise=noise,
            trend=trend,
            weights=np.ascontiguousarray(np.vstack([weights, slopes]).T),
            variance=variance,
        )
        return [] if regressor.converged_ else [Caution("kernel_not_converged", _NOT_CONVERGED)]

    def predict(self, X: ArrayLike, return_std: bool = False) -> Any:
        """Predict at new inputs.

        Parameters
        ----------
        X
            The (m, d) inputs, in the units of the fit.
        return_std
            Whether to return the standard deviation too.

        Returns
        -------
        mean : ndarray
            (m,) or (m, output), as the targets were.
        std : ndarray
            Only if `return_std`: the standard deviation of a new observation, so it includes `noise_`.
        """
        samples: Any = X
        if not self._is_plain(X):
            check_is_fitted(self)
            samples = validate_data(self, samples, dtype=np.float64, reset=False)
        columns = np.s_[:, 0] if self._flat else np.s_[:]
        mean = self.posterior_.mean(samples)[columns]
        return (mean, self.posterior_.std(samples)[columns]) if return_std else mean

    def _is_plain(self, X: Any) -> bool:
        """Whether X can skip scikit-learn's validation, which costs many times more than predicting one point."""
        return (
            type(X) is np.ndarray
            and X.dtype == np.float64
            and hasattr(self, "posterior_")
            and X.shape[1:] == self.length_scale_.shape
            and not hasattr(self, "feature_names_in_")
        )

    def _checked(self, X: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        if self.nu not in (1.5, 2.5, np.inf):
            raise InputError(f"nu must be 1.5, 2.5 or infinity, not {self.nu!r}.", key="nu")
        if self.trend not in ("constant", "linear"):
            raise InputError(f"trend must be 'constant' or 'linear', not {self.trend!r}.", key="trend")
        X, y = validate_data(
            self, X, y, dtype=np.float64, order="C", multi_output=True, y_numeric=True, ensure_min_samples=2
        )
        if len(X) > MAX_POINTS:
            raise InputError(
                f"A Gaussian process takes at most {MAX_POINTS:,} training points, not {len(X):,}. "
                "Fit a subset, and check the fit on the rest.",
                key="X",
            )
        return X, np.ascontiguousarray(y, dtype=float)


def fit_posterior(X: np.ndarray, y: np.ndarray, **settings: Any) -> tuple[Posterior, list[Caution]]:
    """Fit a `GaussianProcess` with these settings, and return its cautions in place of warning of them."""
    process = GaussianProcess(**settings)
    cautions = process._fit(X, y)
    return process.posterior_, cautions


def select_kernel(
    X: np.ndarray, y: np.ndarray, smoothnesses: Sequence[float], loss: Callable[[Posterior], float], **settings: Any
) -> tuple[Posterior, list[Caution]]:
    """Fit each smoothness, and return the first fit of least leave-one-out `loss`, with the cautions of them all."""
    fits = [fit_posterior(X, y, nu=nu, **settings) for nu in smoothnesses]
    return min((fit for fit, _ in fits), key=loss), [caution for _, cautions in fits for caution in cautions]


def _independent(terms: np.ndarray) -> np.ndarray:
    """Which standardised columns are not combinations of earlier ones."""
    kept = np.zeros(terms.shape[1], dtype=bool)
    for column in range(len(kept)):
        kept[column] = True
        kept[column] = np.linalg.matrix_rank(terms[:, kept], rtol=1e-7) == kept.sum()
    return kept
