"""A fitted Gaussian process as plain arrays. It predicts without scikit-learn."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...models.errors import InputError
from . import compiled_loops

if TYPE_CHECKING:
    from .linear_algebra import Kriging

_VECTOR_BLOCK = 32
_CHUNK_SIZE = 512  # Samples whose correlations are held at once.


@dataclass(frozen=True, eq=False)
class Posterior:
    """The state of a Gaussian process with n training points, d inputs and outputs that share one kernel.

    An input x enters as ``u = (x - centre) * inverse_length``.

    Attributes
    ----------
    centre, inverse_length
        (d,). The inverse length is zero for an input that never varied.
    points
        (d, n): u of the training points.
    nu
        The Matern smoothness. Infinity is the squared exponential.
    noise
        The variance of the noise over that of the process.
    trend
        (1 + d,): which of the terms 1 and u the trend holds.
    weights
        (output, n + 1 + d): of the correlations with the training points, and then of 1 and u.
    variance
        (output,): of the process, in the squared unit of each output.
    """

    centre: np.ndarray
    inverse_length: np.ndarray
    points: np.ndarray
    nu: float
    noise: float
    trend: np.ndarray
    weights: np.ndarray
    variance: np.ndarray

    def mean(self, samples: np.ndarray) -> np.ndarray:
        """The (m, output) mean at (m, d) samples."""
        if samples.ndim != 2 or samples.shape[1] != len(self.centre):
            raise InputError(f"Expected samples of shape (m, {len(self.centre)}), not {samples.shape}.")
        out = np.empty((len(samples), len(self.weights)))
        samples = np.ascontiguousarray(samples, dtype=float)
        points, weights = self._padded
        if not compiled_loops.mean(samples, self.centre, self.inverse_length, points, self.nu, weights, out):
            bad = ~np.isfinite(samples).all(axis=1)
            raise InputError("The samples contain NaN or infinity. Remove those rows or fill them in.", samples=bad)
        return out

    def relative_variance(self, samples: np.ndarray) -> np.ndarray:
        """The (m,) variance of a new observation at (m, d) samples, noise included, as a multiple of `variance`."""
        from .linear_algebra import one_thread

        scaled, out = self.scaled(samples), np.empty(len(samples))
        with one_thread():
            for start in range(0, len(samples), _CHUNK_SIZE):
                chunk = slice(start, start + _CHUNK_SIZE)
                out[chunk] = self.kriging.unexplained(*self._correlations_and_terms(scaled[chunk]))
        return out + self.noise

    def std(self, samples: np.ndarray) -> np.ndarray:
        """The (m, output) standard deviation of a new observation at (m, d) samples."""
        return np.sqrt(np.outer(self.relative_variance(samples), self.variance))

    def correlation(self, samples: np.ndarray) -> np.ndarray:
        """The (m, m) correlation of the errors at (m, d) samples."""
        scaled = self.scaled(samples)
        covariance = compiled_loops.rows(scaled, scaled.T.copy(), self.nu)[:, : len(samples)]
        covariance -= self.kriging.explained(*self._correlations_and_terms(scaled))
        covariance += self.noise * np.eye(len(samples))
        std = np.sqrt(np.maximum(np.diag(covariance), self.noise))
        return covariance / np.outer(std, std)

    def scaled(self, samples: np.ndarray) -> np.ndarray:
        """The u of (m, d) samples."""
        return np.ascontiguousarray((samples - self.centre) * self.inverse_length)

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Predict each training point from the others, with the kernel kept (Rasmussen & Williams, Eq. 5.12).

        Returns
        -------
        residual
            (n, output): observed minus predicted.
        relative_variance
            (n,): of that prediction, as a multiple of `variance`.
        """
        from .linear_algebra import one_thread

        with one_thread():
            precision = np.diag(self.kriging.precision())
        return (self.weights[:, : len(precision)] / precision).T, 1 / precision

    def _correlations_and_terms(self, scaled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows, n = compiled_loops.rows(scaled, self.points, self.nu), self.points.shape[1]
        return rows[:, :n], rows[:, n:][:, self.trend]

    @cached_property
    def _padded(self) -> tuple[np.ndarray, np.ndarray]:
        """The points and weights, filled up with weightless points so that no loop ends in scalar instructions."""
        d, n = self.points.shape
        spare = -n % _VECTOR_BLOCK
        memory = np.zeros(d * (n + spare) + 8)
        first = -memory.ctypes.data % 64 // 8  # Rows that start on a cache line load faster.
        points = memory[first : first + d * (n + spare)].reshape(d, n + spare)
        points[:, :n] = self.points
        return points, np.ascontiguousarray(np.insert(self.weights, np.full(spare, n), 0.0, axis=1))

    @cached_property
    def kriging(self) -> "Kriging":
        """The factorised training set, rebuilt on first use: the mean needs neither it nor scipy.linalg."""
        from .linear_algebra import Kriging

        terms = np.vstack([np.ones(self.points.shape[1]), self.points])[self.trend].T
        return Kriging.from_points(self.points, self.nu, self.noise, terms)
