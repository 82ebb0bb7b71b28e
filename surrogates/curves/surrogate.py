"""A surrogate for families of positive curves. It predicts without scikit-learn or xarray."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ...models.errors import InputError
from ..gp import compiled_loops as kernels
from ..gp.posterior import Posterior
from .validation import Validation

if TYPE_CHECKING:
    import xarray as xr

_SLACK = 1e-4  # Of the width of the box, so that rounding, or the very bound of a uniform input, is not outside it.


class Box(NamedTuple):
    """The inputs: their names, whether each enters by its logarithm, and its least and greatest training value."""

    names: tuple[str, ...]
    logged: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    def features(self, values: np.ndarray) -> np.ndarray:
        """The inputs of the Gaussian processes, for (n, input) values."""
        return np.log(values, out=values.copy(), where=self.logged)


class Level(NamedTuple):
    """The logarithm of one level's curve: a sum of shapes in log x, each times a score that depends on the inputs.

    Attributes
    ----------
    scores
        The Gaussian process, with one output for each component.
    shapes
        (piece, power, component): cubics in log x, from the left end of each piece. The first and last pieces are
        the tails, which start at the ends of the grid.
    process_std, truncation_std
        (grid,): the variance of the logarithm is the square of the first, times the relative variance of `scores`,
        plus the square of the second.
    """

    scores: Posterior
    shapes: np.ndarray
    process_std: np.ndarray
    truncation_std: np.ndarray


class CurveSurrogate:
    """A fast stand-in for a function that gives a positive curve over x for each sample and level.

    Get one from `fit_curves` or `load`. In every method, `values` maps each of `names` to a number or an (n,) array.
    A missing or unknown name is refused, and so is a value that is not finite, or not positive where the surrogate
    takes its logarithm.

    Attributes
    ----------
    names : tuple of str
        The inputs.
    levels : tuple of str
        The curves of each sample.
    grid : ndarray
        The abscissae of the training runs. Between them a curve is a cubic spline on log axes, and beyond them a
        straight line.
    validation : Validation
        The errors on runs that the fit never saw.
    """

    validation: Validation

    def __init__(self, box: Box, grid: np.ndarray, levels: Mapping[str, Level]) -> None:
        self.names, self.levels, self.grid = box.names, tuple(levels), grid
        self._box, self._levels = box, tuple(levels.values())
        self._state = (
            box.logged,
            np.log(grid),
            np.array([level.shapes for level in self._levels]),
            *(
                np.array([getattr(level.scores, name) for level in self._levels])
                for name in ("centre", "inverse_length", "points", "nu", "weights")
            ),
        )

    def only(self, level: str) -> Self:
        """The surrogate of one level, which is that much quicker to evaluate. It has no `validation`."""
        return type(self)(self._box, self.grid, {level: self._levels[self.levels.index(level)]})

    def admitted(self, values: Mapping[str, np.ndarray | float]) -> dict[str, np.ndarray]:
        """The values, with those that enter by their logarithm held above a fiftieth of the least training value."""
        least = dict(zip(self.names, np.where(self._box.logged, self._box.lower / 50, -np.inf), strict=True))
        return {name: np.maximum(column, least.get(name, -np.inf)) for name, column in values.items()}

    def predict(self, values: Mapping[str, ArrayLike], at: ArrayLike | None = None) -> np.ndarray:
        """The (n, level, m) curves at the m abscissae `at`, which default to the grid."""
        table, at = self._table(values), self._abscissae(at)
        return self._evaluate(table, at, False, np.empty((len(table), len(self.levels), len(at))))

    def predict_paired(self, values: Mapping[str, ArrayLike], at: ArrayLike) -> np.ndarray:
        """The (n, level) values of each sample's curves at its own abscissa. A single sample or abscissa repeats."""
        table, at = self._table(values), self._abscissae(at)
        if len(table) == 1:
            return self.predict(values, at)[0].T
        if len(at) not in (1, len(table)):
            raise InputError(f"give one abscissa for each of the {len(table)} samples, not {len(at)}", key="at")
        return self._evaluate(table, at, len(at) > 1, np.empty((len(table), len(self.levels), 1)))[:, :, 0]

    def log_std(self, values: Mapping[str, ArrayLike], at: ArrayLike | None = None) -> np.ndarray:
        """The (n, level, m) standard deviation of the logarithm of `predict`, which is about its relative error.

        This is the surrogate's own uncertainty, not the scatter of the inputs. It is known on the grid, interpolated
        between its points and held beyond its ends: it leaves out the error of the spline and of the tails.
        """
        table, at = self._table(values), self._abscissae(at)
        self._check(table, at)
        features, position, knots = self._box.features(table), np.log(at), np.log(self.grid)
        out = np.empty((len(table), len(self.levels), len(at)))
        for index, level in enumerate(self._levels):
            unit = np.sqrt(level.scores.relative_variance(features))
            process = np.outer(unit, np.interp(position, knots, level.process_std))
            out[:, index] = np.hypot(process, np.interp(position, knots, level.truncation_std))
        return out

    def outside(self, values: Mapping[str, ArrayLike]) -> np.ndarray:
        """Whether each of the n samples has an input beyond the range of the good training runs. NaN is outside."""
        table, (_, logged, lower, upper) = self._table(values), self._box
        slack = _SLACK * (upper - lower)
        least = lower - np.where(logged, np.minimum(slack, _SLACK * lower), slack)
        return ~np.all((table >= least) & (table <= upper + slack), axis=1)

    def to_dataset(self, dimension: str = "x", units: str = "1", *, value_units: str = "1") -> "xr.Dataset":
        """The surrogate and its validation as plain arrays. Write it with ``to_netcdf(path, engine="h5netcdf")``.

        Parameters
        ----------
        dimension, units
            The name and the units of the abscissa, such as ``"duration"`` and ``"s"``.
        value_units
            The units of the curves' values, such as ``"Pa"``.
        """
        from .file import to_dataset

        levels = dict(zip(self.levels, self._levels, strict=True))
        return to_dataset(self._box, self.grid, levels, self.validation, dimension, units, value_units)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a netCDF file that was written from `to_dataset`."""
        from .file import read

        box, grid, levels, validation = read(path)
        surrogate = cls(box, grid, levels)
        surrogate.validation = validation
        return surrogate

    def _evaluate(self, table: np.ndarray, at: np.ndarray, paired: bool, out: np.ndarray) -> np.ndarray:
        if not kernels.curves(table, at, paired, out, *self._state):
            self._check(table, at)  # The kernel stops on just what this refuses.
        return np.exp(out, out)

    def _abscissae(self, at: ArrayLike | None) -> np.ndarray:
        at = np.array(self.grid if at is None else at, dtype=float, ndmin=1)
        if at.ndim != 1:
            raise InputError(f"at must be a number or a one-dimensional array, not of shape {at.shape}", key="at")
        return at

    def _table(self, values: Mapping[str, ArrayLike]) -> np.ndarray:
        """The values as an (n, input) array."""
        try:
            columns = [values[name] for name in self.names]
        except KeyError as error:
            raise InputError(f"give a value for {error.args[0]} too", key=error.args[0]) from None
        if len(values) != len(columns):
            name = next(name for name in values if name not in self.names)
            known = ", ".join(self.names) or "none"
            raise InputError(f"the surrogate was not trained on {name}: its inputs are {known}", key=name)
        try:
            table = np.array(columns, dtype=float)
        except ValueError:
            table = _broadcast(columns)
        if table.ndim > 2:
            raise InputError("each value must be a number or a one-dimensional array", key="values")
        return table[None] if table.ndim == 1 else np.ascontiguousarray(table.T)

    def _check(self, table: np.ndarray, at: np.ndarray) -> None:
        if not np.all((at > 0) & (at < np.inf)):
            raise InputError("the abscissae must be positive and finite", key="at")
        bad = ~np.isfinite(table) | (self._box.logged & (table <= 0))
        if bad.any():
            sample, column = np.argwhere(bad)[0]
            name, need = self.names[column], "positive and finite" if self._box.logged[column] else "finite"
            raise InputError(f"{name} must be {need}, not {table[sample, column]:g}", key=name, samples=bad.any(axis=1))


def _broadcast(columns: Sequence[ArrayLike]) -> np.ndarray:
    try:
        return np.array(np.broadcast_arrays(*columns), dtype=float)
    except ValueError:
        raise InputError("the values must be numbers, or arrays of numbers of one length", key="values") from None
