"""Check a regression on runs that it never saw, and find how much its intervals must be widened."""

from dataclasses import dataclass

import numpy as np

from ...models.cautions import Caution
from ...sampling.quantiles import Z95
from .fit import Prediction, Regression, shuffled_groups
from .grid_levels import GridLevels

_MAX_LEVEL_FOLDS = 5  # For each input.
_MAX_REMOTE_SHARE = 0.1  # Of the rows. With more, the runs are sparse, and leaving those out would flatter the fit.


@dataclass(frozen=True, eq=False)
class CrossValidation:
    """The check of a regression on its n rows.

    Attributes
    ----------
    held_out
        The worst prediction of each row by the fits that did not see it. Its intervals are not widened.
    remote
        (n,): whether a row is so far from the others that predicting it says nothing of the fit.
    folds
        The number of fits made.
    by_level
        (d,): whether whole levels of the input were held out.
    widening
        As for `Regression`.
    cautions
        Those of the fits to the folds.
    """

    held_out: Prediction
    remote: np.ndarray
    folds: int
    by_level: np.ndarray
    widening: np.ndarray
    cautions: list[Caution]


def cross_validate(fit: Regression, x: np.ndarray, y: np.ndarray) -> CrossValidation:
    """Hold out the rows of `fit` at random, and then by whole levels of each input.

    On a grid the other runs repeat each value of a row, so random folds never test a value between the levels.
    Everything is chosen anew in each fold: scales, kernels, length scales and noise.
    """
    by_level = [level_folds(levels, column) for levels, column in zip(fit.reach.levels, x.T, strict=True)]
    schemes = [random_folds(x), *by_level]
    predictions = np.full((len(schemes), len(Prediction._fields), len(y)), np.nan)
    scores = np.full((len(schemes), len(y)), np.nan)
    remote, cautions = np.zeros(len(y), dtype=bool), []
    for scheme, folds in enumerate(schemes):
        for out in folds:
            fold_fit = Regression.fit(x[~out], y[~out])
            cautions += fold_fit.cautions
            predictions[scheme][:, out] = fold_fit.predict(x[out])
            # The error is that of a fit that never saw the row, and the standard deviation is that of the final fit.
            error = fit.to_scale(fold_fit.median(x[out])) - fit.to_scale(y[out])
            scores[scheme, out] = np.abs(error) / fit.given(fold_fit.x, fold_fit.y).moments(x[out])[1]
            if scheme == 0:
                remote[out] = fold_fit.reach.remote(x[out])
    if remote.sum() > max(1, _MAX_REMOTE_SHARE * len(y)):
        remote[:] = False
    worst = np.nanargmax(np.abs(predictions[:, 0] - y), axis=0)
    return CrossValidation(
        held_out=Prediction(*predictions[worst, :, np.arange(len(y))].T),
        remote=remote,
        folds=sum(map(len, schemes)),
        by_level=np.array([bool(folds) for folds in by_level]),
        widening=np.array([widening(row[~remote]) for row in scores]),
        cautions=list(dict.fromkeys(cautions)),
    )


def random_folds(x: np.ndarray) -> list[np.ndarray]:
    """The rows of each fold, as masks. Repeats stay together."""
    groups = shuffled_groups(x)
    folds = groups % (10 if groups.max() < 50 else 5)
    return [folds == fold for fold in np.unique(folds)]


def level_folds(levels: GridLevels, values: np.ndarray) -> list[np.ndarray]:
    """Masks that hold out whole inner levels of an input. A level with most of the runs, as a base case has, stays."""
    index = levels.index(values)
    inner = (index > 0) & (index < len(levels) - 1) & (np.bincount(index)[index] <= len(values) / 2)
    folds = index % _MAX_LEVEL_FOLDS
    return [inner & (folds == fold) for fold in np.unique(folds[inner])]


def widening(scores: np.ndarray) -> float:
    """The factor, at least 1, that makes intervals hold 95 %, from held-out errors in standard deviations.

    A new error is equally likely to take any rank among n others, so the rank is 95 % of n + 1, as in conformal
    prediction. NaN marks a row that was not held out.
    """
    ranked = np.sort(scores[~np.isnan(scores)])
    rank = int(np.ceil(0.95 * (len(ranked) + 1)))
    return float(ranked[:rank].max(initial=Z95) / Z95)
