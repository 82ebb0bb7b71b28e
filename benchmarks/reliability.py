"""Failure probabilities at a stated CoV of 5 %. Errors are rms over the seeds; the ratio is their time over ours.

Both sides call the same NumPy function, in batches. OpenTURNS samples about the one design point that its FORM finds.
Its subset simulation has no target, so a pilot run, which is not counted, sizes it by its own stated CoV. No ratio is
given where either side's error is more than twice the target.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from isodamage.sampling import Inputs, Normal, failure_probability
from isodamage.surrogates.active.ak_mcs import active_failure_probability

from .measure import Row, installed, seconds, timed

COV = 0.05
Found = tuple[float, int]  # the probability, and the calls


@dataclass(frozen=True)
class Problem:
    name: str
    g: Callable[..., np.ndarray]
    moments: dict[str, tuple[float, float]]
    probability: float
    beta: float | None = None  # FORM's, where there is one design point


def four_branch(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.minimum(3 + 0.1 * (a - b) ** 2 - abs(a + b) / np.sqrt(2), 6 / np.sqrt(2) - abs(a - b))


def oscillator(m: Any, c1: Any, c2: Any, r: Any, t1: Any, f1: Any) -> np.ndarray:
    """Echard et al. (2011)."""
    w = np.sqrt((c1 + c2) / m)
    return 3 * r - abs(2 * f1 / (m * w**2) * np.sin(w * t1 / 2))


MOMENTS = {"m": (1, 0.05), "c1": (1, 0.1), "c2": (0.1, 0.01), "r": (0.5, 0.05), "t1": (1, 0.2), "f1": (0.6, 0.1)}
PROBLEMS = (
    Problem("four branches", four_branch, dict.fromkeys("ab", (0, 1)), 4.457331e-3),
    Problem("oscillator", oscillator, MOMENTS, 9.128e-6, 4.2703),
)


def ours(problem: Problem, method: str, seed: int) -> Found:
    inputs = Inputs({name: Normal(mean=mean, std=std) for name, (mean, std) in problem.moments.items()})
    if method == "active":
        result = active_failure_probability(problem.g, inputs, seed=seed)
    else:
        result = failure_probability(problem.g, inputs, method=method, seed=seed, target_cov=COV, workers=1)
    return float(result.probability), int(result.calls)


class Peer:
    """OpenTURNS on one problem."""

    def __init__(self, problem: Problem) -> None:
        import openturns as ot

        ot.TBB.Disable()
        ot.Log.Show(ot.Log.NONE)
        self.ot, self.problem, self.calls = ot, problem, 0
        self.inputs = ot.JointDistribution([ot.Normal(*moments) for moments in problem.moments.values()])
        self.level_size = round(10_000 * (self.subset(10_000).getCoefficientOfVariation() / COV) ** 2, -1)

    def __call__(self, method: str, seed: int) -> Found:
        self.ot.RandomGenerator.SetSeed(seed)
        self.calls = 0
        if method == "form":
            return self.form(self.event()).getEventProbability(), self.calls
        result = self.importance() if method == "importance" else self.subset(int(self.level_size))
        return result.getProbabilityEstimate(), self.calls

    def g(self, points: Any) -> np.ndarray:
        self.calls += len(points)
        return self.problem.g(*np.asarray(points).T)[:, None]

    def event(self) -> Any:
        ot = self.ot
        g = ot.PythonFunction(len(self.problem.moments), 1, func_sample=self.g)
        return ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(self.inputs)), ot.LessOrEqual(), 0.0)

    def form(self, event: Any) -> Any:
        solver = self.ot.AbdoRackwitz()
        # Slightly off the mean, where the four branches have no gradient.
        solver.setStartingPoint(self.inputs.getMean() + self.inputs.getStandardDeviation() * 0.01)
        algorithm = self.ot.FORM(solver, event)
        algorithm.run()
        return algorithm.getResult()

    def importance(self) -> Any:
        algorithm = self.ot.PostAnalyticalImportanceSampling(self.form(self.event()))
        algorithm.setBlockSize(200)
        algorithm.setMaximumOuterSampling(1000)
        algorithm.setMaximumCoefficientOfVariation(COV)
        algorithm.run()
        return algorithm.getResult()

    def subset(self, size: int) -> Any:
        algorithm = self.ot.SubsetSampling(self.event())
        algorithm.setConditionalProbability(0.1)
        algorithm.setBlockSize(size // 10)
        algorithm.setMaximumOuterSampling(10)
        algorithm.run()
        return algorithm.getResult()


def measure(solve: Callable[[int], Found], exact: float, seeds: int) -> tuple[float, float, str]:
    """The median time, the error, and a cell with those and the median calls."""
    times, found = zip(*(timed(partial(solve, seed), 1) for seed in range(1, seeds + 1)), strict=True)
    probabilities, calls = np.transpose(found)
    time, error = float(np.median(times)), np.sqrt(np.mean((probabilities / exact - 1) ** 2))
    return time, error, f"{np.median(calls):,.0f} calls, {seconds(time)}, error {100 * error:.2g} %"


def rows() -> Iterator[Row]:
    for problem in PROBLEMS:
        peer = Peer(problem) if installed("openturns") else None
        for title, method, beside, seeds in (
            ("FORM", "form", "form", 5),
            ("Importance sampling", "importance", "importance", 10),
            ("Subset simulation", "subset", "subset", 8),
            ("Active learning", "active", "importance" if problem.beta else "subset", 2),
        ):
            exact = problem.probability
            if method == "form":
                if problem.beta is None:
                    continue
                exact = float(ndtr(-problem.beta))
            work, name = f"{title}, {problem.name}, {seeds} seeds", f"OpenTURNS, {beside}"
            time, error, cell = measure(partial(ours, problem, method), exact, seeds)
            if peer is None:
                yield Row(work, cell, name, "missing")
            else:
                other, other_error, theirs = measure(partial(peer, beside), exact, seeds)
                yield Row(work, cell, name, theirs, other / time if max(error, other_error) <= 2 * COV else None)
