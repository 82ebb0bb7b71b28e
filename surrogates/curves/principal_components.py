"""Fit the curves of each level: principal components over the grid, and a Gaussian process for their scores."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from ...models.cautions import Caution
from ...sampling.quantiles import Z95
from ..gp.estimator import select_kernel
from ..gp.posterior import Posterior
from .parts import LevelFit

Tails = tuple[float, float] | None

# Each level takes the kernel with the lesser leave-one-out error: as a rule the first if smooth, the second if kinked.
_SMOOTHNESSES = (np.inf, 2.5)
_MIN_STD = 1e-10  # Rounding, so that the intervals of an exact fit still hold the truth.


def constant_level(curve: np.ndarray, knots: np.ndarray, tails: Tails) -> LevelFit:
    """The level of a function of no inputs, from the logarithm of its one curve."""
    none = np.empty(0)
    one = Posterior(none, none, np.empty((0, 1)), np.inf, 0.0, np.array([True]), np.array([[0.0, 1.0]]), np.zeros(1))
    return LevelFit(one, _pieces(knots, curve[:, None], tails), np.zeros(len(knots)), np.zeros(len(knots)))


def interpolation_error(logs: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """The (level,) worst relative error of a spline through every second point of (run, level, x) logarithms."""
    if len(knots) < 5:
        return np.full(logs.shape[1], np.nan)
    errors = []
    for kept, between in [np.s_[::2, 1:-1:2], np.s_[1::2, 2:-1:2]]:
        spline = CubicSpline(knots[kept], logs[..., kept], axis=-1)
        errors.append(np.expm1(spline(knots[between]) - logs[..., between]))
    return np.abs(np.concatenate(errors, axis=-1)).max(axis=(0, 2))


def fit_level(
    features: np.ndarray, curves: np.ndarray, knots: np.ndarray, tails: Tails, truncation: float
) -> tuple[LevelFit, list[Caution]]:
    """Fit the (run, x) logarithms of one level's curves, dropping components whose rms sum is below `truncation`."""
    average = curves.mean(axis=0)
    basis = _components(curves - average, truncation)
    scores = (curves - average) @ basis
    dropped = curves - average - scores @ basis.T

    posterior, cautions = select_kernel(features, scores, _SMOOTHNESSES, _loss, trend="linear", same_units=True)
    residual, variance = posterior.leave_one_out()

    # The average curve becomes the first component, with a score that is always 1.
    one = np.zeros(posterior.weights.shape[1])
    one[len(features)] = 1
    level = LevelFit(
        replace(posterior, weights=np.vstack([one, posterior.weights]), variance=np.append(0, posterior.variance)),
        _pieces(knots, np.column_stack([average, basis]), tails),
        _covering_std(residual @ basis.T / np.sqrt(variance)[:, None]),
        np.maximum(_covering_std(dropped), _MIN_STD),
    )
    return level, cautions


def _loss(posterior: Posterior) -> float:
    """The sum of the squared leave-one-out errors."""
    return float(np.sum(posterior.leave_one_out()[0] ** 2))


def _components(centred: np.ndarray, truncation: float) -> np.ndarray:
    """Orthonormal (x, component) shapes. The first is flat, so that no part of a plain factor is ever dropped."""
    _, singular, shapes = np.linalg.svd(centred - centred.mean(axis=1, keepdims=True), full_matrices=False)
    remainder = np.sqrt(np.cumsum(singular[::-1] ** 2)[::-1] / centred.size)
    flat = np.full(centred.shape[1], centred.shape[1] ** -0.5)
    return np.vstack([flat, shapes[remainder > max(truncation, _MIN_STD)]]).T


def _covering_std(errors: np.ndarray) -> np.ndarray:
    """The standard deviation whose 95 % interval holds 95 % of each column. Near a kink errors are far from normal."""
    return np.quantile(np.abs(errors), 0.95, axis=0) / Z95


def _pieces(knots: np.ndarray, shapes: np.ndarray, tails: Tails) -> np.ndarray:
    """Splines and tails through (x, component) shapes, of which the first is the average curve."""
    spline = CubicSpline(knots, shapes)
    pieces = np.zeros((len(knots) + 1, 4, shapes.shape[1]))
    pieces[1:-1] = spline.c[::-1].swapaxes(0, 1)
    pieces[[0, -1], 0] = shapes[[0, -1]]
    if tails is None:
        pieces[[0, -1], 1] = spline(knots[[0, -1]], 1)
    else:
        pieces[[0, -1], 1, 0] = tails
    return pieces


def equal_sized(levels: Sequence[LevelFit]) -> list[LevelFit]:
    """Give all levels the same number of components, so that they stack into plain arrays."""
    components = max(level.shapes.shape[2] for level in levels)
    padded = []
    for level in levels:
        extra, old = (0, components - level.shapes.shape[2]), level.scores
        scores = replace(old, weights=np.pad(old.weights, (extra, (0, 0))), variance=np.pad(old.variance, extra))
        padded.append(level._replace(scores=scores, shapes=np.pad(level.shapes, ((0, 0), (0, 0), extra))))
    return padded
