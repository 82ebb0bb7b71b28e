"""A regression of runs that someone else chose: an average over the scales and kernels that they leave open."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple, Self

import numpy as np
from scipy.special import softmax, stdtrit

from ...models.cautions import Caution
from ...sampling.quantiles import Z95
from .grid_levels import ROUNDING
from .reach import Reach
from .scaled_process import ScaledProcess, scaled

_MAX_COMPARED = 256  # Scales and kernels are compared on at most so many rows. With more, the best is taken alone.
_SMOOTHNESSES = (2.5, np.inf, 1.5)
_MIN_SHARE = 1e-3
_MAX_LOG = 300.0  # The square of its exponential is still finite.
_SHUFFLE_SEED = 0


class Prediction(NamedTuple):
    """The prediction of a new run, noise included, with its 95 % limits."""

    mean: np.ndarray
    std: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


@dataclass(frozen=True, eq=False)
class Regression:
    """A fit to (n, d) inputs `x` and (n,) targets `y`, in any units.

    Attributes
    ----------
    processes, shares
        The likeliest first, and their weights. Those with its scale of the target are averaged. The others only add
        to the variance, by how far they disagree.
    widening
        (1 + d,): the factor on the standard deviation anywhere, and then between the levels of each input. The
        greatest that applies is taken. All are 1 until cross-validation sets them.
    cautions
        Those of every Gaussian process that was tried. Empty for a regression that was read from a file.
    """

    x: np.ndarray
    y: np.ndarray
    processes: list[ScaledProcess]
    shares: np.ndarray
    widening: np.ndarray
    cautions: list[Caution] = field(default_factory=list)

    @classmethod
    def fit(cls, x: np.ndarray, y: np.ndarray) -> Self:
        """Fit every kernel on plain and log scales, and weigh them by their likelihood."""
        # A copied row says nothing new, and would pass for proof that there is no noise.
        rows = np.unique(np.column_stack([x, y]), axis=0)
        x, y = rows[:, :-1], rows[:, -1]
        some = np.sort(np.argsort(shuffled_groups(x), kind="stable")[:_MAX_COMPARED])
        positive = x.min(axis=0) > 0
        input_scales = [np.zeros_like(positive), positive] if positive.any() else [positive]
        target_scales = [False, True] if y.min() > 0 else [False]
        choices = product(input_scales, target_scales, _SMOOTHNESSES)
        trials = [ScaledProcess.fit(x[some], y[some], *choice) for choice in choices]
        shares = softmax(np.array([trial.log_likelihood(y[some]) for trial in trials]) / _temperature(x[some]))
        kept = [index for index in np.argsort(-shares, kind="stable") if shares[index] > _MIN_SHARE]
        processes, shares = [trials[index] for index in kept], shares[kept]
        if len(some) < len(x):
            best = processes[0]
            processes, shares = [ScaledProcess.fit(x, y, best.logged, best.log_target, best.posterior.nu)], shares[:1]
        cautions = dict.fromkeys(caution for process in [*trials, *processes] for caution in process.cautions)
        return cls(x, y, processes, shares / shares.sum(), np.ones(1 + x.shape[1]), list(cautions))

    @property
    def log_target(self) -> bool:
        """Whether the scale of the fit is the logarithm of the target."""
        return self.processes[0].log_target

    @cached_property
    def reach(self) -> Reach:
        """Where the runs are, on the scales of the likeliest process."""
        return Reach(np.unique(self.x, axis=0), self.processes[0].logged)

    @property
    def noise(self) -> float:
        """The standard deviation of repeated runs, on the scale of the fit."""
        return float(np.sqrt(self._average(lambda process: process.noise_variance)))

    def to_scale(self, y: np.ndarray) -> np.ndarray:
        """Targets on the scale of the fit."""
        return scaled(y[:, None], np.array([self.log_target]), self.y.min(keepdims=True))[:, 0]

    def median(self, x: np.ndarray) -> np.ndarray:
        """The median at (m, d) inputs, which is far cheaper than a whole prediction."""
        centre = self._average(lambda process: process.mean(x))
        with np.errstate(over="ignore"):
            return np.exp(centre) if self.log_target else centre

    def moments(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The centre and standard deviation at (m, d) inputs, on the scale of the fit and before any widening."""
        centre = self._average(lambda process: process.mean(x))
        variance = self._average(lambda process: process.variance(x) + (process.mean(x) - centre) ** 2)
        for process, share in zip(self.processes, self.shares, strict=True):
            if process.log_target != self.log_target:
                variance += share * self._disagreement(process.mean(x), centre) ** 2
        # Student's t, as the variance is estimated. The constant, the noise and each length take a degree of freedom.
        n, d = self.x.shape
        freedom = max(n - d - 2, 1)
        return centre, np.sqrt(variance * (n - 1) / freedom) * stdtrit(freedom, 0.975) / Z95

    def predict(self, x: np.ndarray) -> Prediction:
        """Predict at (m, d) inputs. On a log scale the target is lognormal."""
        centre, std = self.moments(x)
        std = std * np.where(self.reach.between(x), self.widening[1:], 1).max(axis=1, initial=self.widening[0])
        lower, upper = centre - Z95 * std, centre + Z95 * std
        if not self.log_target:
            return Prediction(centre, std, lower, upper)
        # Only the noise lifts the mean above the median. If the fit's uncertainty did, it would grow without bound.
        with np.errstate(over="ignore"):
            mean = np.exp(np.minimum(centre + self.noise**2 / 2, upper))
            return Prediction(mean, mean * np.sqrt(np.expm1(std**2)), np.exp(lower), np.exp(upper))

    def given(self, x: np.ndarray, y: np.ndarray) -> Self:
        """The same scales, kernels and shares, conditioned on these runs in place of its own."""
        return replace(self, x=x, y=y, processes=[process.given(x, y) for process in self.processes])

    def variance_after(self, planned: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The variance within the processes at `x` once the `planned` runs are made, whatever their results."""
        runs = np.vstack([self.x, planned])
        return self._average(lambda process: process.given(runs, np.ones(len(runs))).variance(x))

    def _average(self, value: Callable[[ScaledProcess], np.ndarray | float]) -> np.ndarray:
        """The weighted mean over the processes that are on the scale of the fit."""
        alike = [index for index, process in enumerate(self.processes) if process.log_target == self.log_target]
        values = np.array([value(self.processes[index]) for index in alike])
        return np.average(values, axis=0, weights=self.shares[alike])

    def _disagreement(self, other: np.ndarray, centre: np.ndarray) -> np.ndarray:
        """How far a mean on the other scale of the target is from the centre, on the scale of the fit."""
        if not self.log_target:
            return np.exp(np.minimum(other, _MAX_LOG)) - centre
        # A plain fit can pass through zero, where it has no logarithm. It counts as no less than half the median.
        return np.maximum(np.log(np.maximum(other, np.finfo(float).tiny)) - centre, -np.log(2))


def _temperature(x: np.ndarray) -> float:
    """The lead in log likelihood that counts as one: two standard errors, as no kernel is the true one.

    A sum of n log densities has a standard error of about the root of n. But the runs of a grid repeat what its k
    levels show, so they count as k terms of n / k runs each.
    """
    k = max(len(np.unique(column)) for column in x.T)
    return 2 * len(x) / np.sqrt(k)


def shuffled_groups(x: np.ndarray) -> np.ndarray:
    """A number from zero up for each row, shared by its repeats. It does not depend on the order of the rows."""
    span = np.ptp(x, axis=0)
    cells = np.round((x - x.min(axis=0)) / np.where(span > 0, span, 1) / ROUNDING)
    groups = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    return np.random.default_rng(_SHUFFLE_SEED).permutation(groups.max() + 1)[groups]
