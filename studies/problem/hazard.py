"""How often each load comes: scenarios with their frequencies, or the points of an exceedance curve."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import ndtr

from ...models.cautions import Caution
from ...models.parameters import Values
from .problem import Problem


@dataclass(frozen=True)
class Hazard:
    """On a curve, a scenario is all events from one point up to the next, and the last is those beyond the curve.

    Attributes
    ----------
    stated
        The table's frequencies, per year: of each scenario, or of exceeding each point.
    columns
        By key of the load, each scenario's mean.
    kinds, kind
        The arguments of a load for each set of scenarios that share their keys and choices, and the number of each
        scenario's set.
    cautions
        About the table.
    """

    names: tuple[str, ...]
    stated: Values
    columns: dict[str, Values]
    kinds: tuple[dict[str, Any], ...]
    kind: np.ndarray
    is_curve: bool
    cautions: tuple[Caution, ...] = ()

    @property
    def frequency(self) -> Values:
        """Of each scenario, per year."""
        return -np.diff(self.stated, append=0.0) + 0.0 if self.is_curve else self.stated

    def first_point(self) -> Self:
        """One scenario: the curve's smallest load, as often as it is exceeded."""
        columns = {key: column[:1] for key, column in self.columns.items()}
        return replace(self, names=self.names[:1], stated=self.stated[:1], columns=columns, is_curve=False)

    def by_kind(self, problem: Problem, cases: np.ndarray) -> Iterator[tuple[np.ndarray, Problem]]:
        """Which of these scenarios are of each kind, and the problem under that kind of load."""
        for kind in np.unique(self.kind[cases]):
            yield np.flatnonzero(self.kind[cases] == kind), replace(problem, load_means=self.kinds[kind])

    def means(self, problem: Problem, cases: np.ndarray, scores: Values | None = None) -> dict[str, Values]:
        """The means of the load's inputs in scenarios of one kind. On a curve, normal `scores` pick among the events
        of each, which are otherwise at its first point."""
        means = {key: column[cases] for key, column in self.columns.items() if key in problem.load_means}
        if scores is not None:
            following, share = np.minimum(cases + 1, len(self.stated) - 1), ndtr(scores)
            with np.errstate(all="ignore"):  # the curve is straight on log axes, except down to a zero
                fall = self.stated[following] / self.stated[cases]
                along = np.where((fall > 0) & (fall < 1), np.log1p(share * (fall - 1)) / np.log(fall), share)
                for key, low in means.items():
                    high = self.columns[key][following]
                    means[key] = np.where(low * high > 0, low * (high / low) ** along, low + along * (high - low))
        return {problem.load_input(key): values for key, values in means.items()}
