"""The inputs that the capacity depends on, as functions of normal scores and of a design."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...models.errors import InputError
from ...models.parameters import Values
from ...sampling.distributions.joint import Inputs


@dataclass(frozen=True)
class Scatter:
    """A design is a mean for each of `names`, which hold the uncertain `inputs` and the fixed ones that can move.

    Attributes
    ----------
    nominal, lower, upper
        The stated design, and the range of each mean that the surrogate was fitted for.
    truncated
        The inputs whose bounds stay where they are when the mean moves. The others are scaled whole.
    """

    inputs: Inputs
    names: tuple[str, ...]
    nominal: Values
    lower: Values
    upper: Values
    truncated: Collection[str]

    def values(self, z: Values, design: Values) -> dict[str, Values]:
        """Each input at the independent normal scores `z` (n, uncertain input) and the means `design` (n, name)."""
        scores = dict(zip(self.inputs.names, (z @ self.inputs.factor.T).T, strict=True))
        pairs = zip(self.names, design.T, strict=True)
        return {name: self.value(name, scores.get(name, means), means) for name, means in pairs}

    def value(self, name: str, scores: Values, means: Values) -> Values:
        """One input at its own standard scores and these means. A fixed one is its mean."""
        if name not in self.inputs.distributions:
            return means
        nominal = self.nominal[self.names.index(name)]
        if name in self.truncated:
            return self._within_bounds(name, scores, means / nominal if nominal else 1 + means)
        stated = self.inputs.distributions[name].from_score(scores)
        return stated * (means / nominal) if nominal else stated + means

    def stated(self, z: Values) -> dict[str, Values]:
        """The values at the stated design."""
        return self.values(z, np.broadcast_to(self.nominal, (len(z), len(self.names))))

    def beyond(self, design: Values) -> NDArray[np.bool_]:
        """Which means (n, name) lie outside their ranges. A value that was rounded in other units does not."""
        slack = 1e-4 * np.maximum(np.abs(self.lower), np.abs(self.upper))
        return (design < self.lower - slack) | (design > self.upper + slack)

    def _within_bounds(self, name: str, scores: Values, factors: Values) -> Values:
        values = np.empty(len(scores))
        for factor in np.unique(factors):
            try:
                moved = self.inputs.distributions[name].moved(factor)
            except InputError:
                raise InputError(f"This mean of {name} lies too far beyond its bounds.", key=name) from None
            values[factors == factor] = moved.from_score(scores[factors == factor])
        return values
