"""The joint distribution of the uncertain inputs: named marginals, tied by a Gaussian copula."""

from collections.abc import Collection, Mapping
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ...models.errors import InputError
from .base import Distribution
from .from_scipy import as_distribution


class Inputs:
    """Named uncertain inputs, independent unless correlated here.

    Parameters
    ----------
    distributions
        The distribution of each input, by name. Their order is that of the columns in every array. May be empty.
        Any continuous distribution of `scipy.stats` serves too.
    correlation
        The correlation coefficient of the normal scores (Gaussian copula), by pair of names. It equals the correlation
        of the values themselves only between untruncated normal inputs.
    """

    def __init__(
        self, distributions: Mapping[str, Any], correlation: Mapping[tuple[str, str], float] | None = None
    ) -> None:
        self._distributions: dict[str, Distribution] = {}
        self._correlation = dict(correlation or {})
        for name, given in distributions.items():
            if not isinstance(name, str) or (distribution := as_distribution(given)) is None:
                raise InputError(
                    f"each input needs a name and a distribution, as in 'x': Normal(mean=5, std=1), "
                    f"not {name!r}: {given!r}",
                    key="distributions",
                )
            self._distributions[name] = distribution
        try:
            self._factor = np.linalg.cholesky(_correlation_matrix(self.names, self._correlation))
        except np.linalg.LinAlgError:
            raise InputError(
                "the correlations contradict each other (their matrix is not positive definite): weaken them, "
                "or give the missing pairs, which count as zero",
                key="correlation",
            ) from None
        # Sums over these terms, unlike a matrix product, round alike for any number of rows and on any BLAS.
        self._earlier = [np.flatnonzero(row[:i]).tolist() for i, row in enumerate(self._factor)]

    def __len__(self) -> int:
        return len(self._distributions)

    def __repr__(self) -> str:
        return f"Inputs({self._distributions!r}, correlation={self._correlation!r})"

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the inputs, in column order."""
        return tuple(self._distributions)

    @property
    def distributions(self) -> Mapping[str, Distribution]:
        """The distribution of each input, by name."""
        return MappingProxyType(self._distributions)

    @property
    def correlation(self) -> Mapping[tuple[str, str], float]:
        """The correlation of the normal scores, by pair of names."""
        return MappingProxyType(self._correlation)

    @property
    def factor(self) -> np.ndarray:
        """The lower Cholesky factor of the correlation matrix: it maps independent normals to the inputs' scores."""
        return self._factor.copy()

    @property
    def groups(self) -> tuple[tuple[str, ...], ...]:
        """The mutually independent groups of inputs, in input order. An uncorrelated input is a group of one."""
        linked = {name: {name} for name in self.names}
        for (a, b), coefficient in self._correlation.items():
            if coefficient:
                merged = linked[a] | linked[b]
                linked.update(dict.fromkeys(merged, merged))
        return tuple(dict.fromkeys(tuple(name for name in self.names if name in group) for group in linked.values()))

    def only(self, names: Collection[str]) -> "Inputs":
        """Return the joint distribution of some of the inputs.

        Parameters
        ----------
        names
            The inputs to keep. Unknown names are ignored.

        Returns
        -------
        Inputs
            Those inputs in their present order, with the correlations between them.
        """
        kept = {name: distribution for name, distribution in self._distributions.items() if name in names}
        return Inputs(kept, {pair: r for pair, r in self._correlation.items() if set(pair) <= kept.keys()})

    def from_normal(self, z: ArrayLike) -> dict[str, np.ndarray]:
        """Map independent standard normals to values.

        Parameters
        ----------
        z
            The (n, d) points, with a column for each input.

        Returns
        -------
        dict of ndarray
            The n values of each input by name, in its unit.
        """
        z = self._columns(z, "z")
        values = {}
        for i, (name, distribution) in enumerate(self._distributions.items()):
            score = z[:, i]
            if self._earlier[i]:
                score = sum(self._factor[i, j] * z[:, j] for j in [*self._earlier[i], i])
            values[name] = distribution.from_score(score)
        return values

    def to_normal(self, values: Mapping[str, ArrayLike]) -> np.ndarray:
        """Map values to independent standard normals.

        Parameters
        ----------
        values
            The values of each input by name, in its unit. They broadcast to n.

        Returns
        -------
        ndarray
            The (n, d) points.
        """
        if missing := [name for name in self.names if name not in values]:
            raise InputError(f"give values for {', '.join(missing)} too", key="values")
        scores = [distribution.to_score(values[name]) for name, distribution in self._distributions.items()]
        z = np.empty((*np.broadcast_shapes((1,), *(score.shape for score in scores)), len(self)))
        for i, score in enumerate(scores):
            z[..., i] = (score - sum(self._factor[i, j] * z[..., j] for j in self._earlier[i])) / self._factor[i, i]
        return z

    def from_unit(self, u: ArrayLike) -> dict[str, np.ndarray]:
        """Map points of the unit cube to values.

        Parameters
        ----------
        u
            The (n, d) points, strictly between 0 and 1, with a column for each input.

        Returns
        -------
        dict of ndarray
            The n values of each input by name, in its unit.
        """
        return self.from_normal(ndtri(self._columns(u, "u")))

    def _columns(self, points: ArrayLike, key: str) -> np.ndarray:
        points = np.asarray(points, float)
        if points.ndim != 2 or points.shape[1] != len(self):
            raise InputError(f"{key} must have shape (n, {len(self)}), a column an input, not {points.shape}", key=key)
        return points


def _correlation_matrix(names: tuple[str, ...], correlation: Mapping[tuple[str, str], float]) -> np.ndarray:
    matrix = np.eye(len(names))
    for pair, coefficient in correlation.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise InputError(f"a correlation is between two different inputs, not {pair!r}", key="correlation")
        a, b = pair
        for name in pair:
            if name not in names:
                raise InputError(
                    f"cannot correlate {name!r}: the uncertain inputs are {', '.join(names) or 'none'}",
                    key="correlation",
                )
        if (b, a) in correlation:
            raise InputError(f"the correlation of {a} and {b} is given twice: keep one", key="correlation")
        if not isinstance(coefficient, Real) or not -1 < float(coefficient) < 1:
            raise InputError(
                f"the correlation of {a} and {b} must lie strictly between -1 and 1, not {coefficient!r}",
                key="correlation",
            )
        i, j = names.index(a), names.index(b)
        matrix[i, j] = matrix[j, i] = coefficient
    return matrix
