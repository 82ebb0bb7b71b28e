"""The linear algebra of a Gaussian process whose trend is estimated with it (universal kriging).

Equation numbers are those of Rasmussen & Williams (2006), Gaussian Processes for Machine Learning. K is the
correlation matrix plus the noise, H the trend terms, and P = K^-1 - K^-1 H (H' K^-1 H)^-1 H' K^-1.
"""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any, Self

import numpy as np
from scipy.linalg import blas, cholesky, lapack, qr, solve_triangular
from threadpoolctl import ThreadpoolController

from . import compiled_loops

_libraries = cache(ThreadpoolController)  # Finding the libraries takes milliseconds.


def one_thread() -> AbstractContextManager[Any]:
    """Hold BLAS to one thread, so that rounding, and with it the fit, does not depend on the number of cores."""
    return _libraries().limit(limits=1, user_api="blas")


class Kriging:
    """A factorised training set, from the upper Cholesky factor of K and the (n, p) trend terms."""

    def __init__(self, upper: np.ndarray, terms: np.ndarray) -> None:
        self.upper = upper
        self.freedom = terms.shape[0] - terms.shape[1]
        factors: Any = qr(self._whiten(terms), mode="economic", check_finite=False)
        self._q, self._r = factors

    @classmethod
    def from_points(cls, points: np.ndarray, nu: float, noise: float, terms: np.ndarray) -> Self:
        """Factorise the correlations of (d, n) points that are given in length scales."""
        n = points.shape[1]
        matrix = compiled_loops.rows(np.ascontiguousarray(points.T), points, nu)[:, :n]
        matrix[np.diag_indices(n)] += noise
        return cls(cholesky(matrix.T, check_finite=False), terms)

    def _whiten(self, columns: np.ndarray) -> np.ndarray:
        return solve_triangular(self.upper, columns, trans=1, check_finite=False)

    def solve(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For (n, output) targets: the weights P y, the trend coefficients (Eq. 2.42) and the variances."""
        white = self._whiten(y)
        along = self._q.T @ white
        residual = white - self._q @ along
        return (
            solve_triangular(self.upper, residual, check_finite=False),
            solve_triangular(self._r, along, check_finite=False),
            np.sum(residual**2, axis=0) / self.freedom,
        )

    def log_determinant(self) -> float:
        """log |K| + log |H' K^-1 H| (Eq. 2.45)."""
        return 2 * float(np.log(np.diag(self.upper)).sum() + np.log(np.abs(np.diag(self._r))).sum())

    def precision(self, less: np.ndarray | None = None) -> np.ndarray:
        """The lower triangle of P, or of P minus the outer products of the columns `less`."""
        columns = solve_triangular(self.upper, self._q, check_finite=False)
        if less is not None:
            columns = np.hstack([columns, less])
        inverse, _ = lapack.dpotri(self.upper)  # pyright: ignore[reportAttributeAccessIssue]
        return blas.dsyrk(-1.0, columns, beta=1.0, c=inverse, overwrite_c=True).T  # pyright: ignore[reportAttributeAccessIssue]

    def unexplained(self, correlations: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """The share of the prior variance that remains at new samples, one to a row (Eqs. 2.26 and 2.42)."""
        white = self._whiten(correlations.T)
        trend = solve_triangular(self._r, terms.T, trans=1, check_finite=False) - self._q.T @ white
        return np.maximum(1 - np.sum(white**2, axis=0) + np.sum(trend**2, axis=0), 0)

    def explained(self, correlations: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """The share of the prior covariance between each pair of new samples that the training points remove."""
        white = self._whiten(correlations.T)
        trend = np.linalg.solve(self._r.T, terms.T) - self._q.T @ white
        return white.T @ white - trend.T @ trend
