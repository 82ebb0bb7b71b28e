"""A surrogate for families of positive curves. It predicts without scikit-learn or xarray."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from ...models.cautions import Caution
from ...models.errors import InputError
from ..gp import compiled_loops
from . import file
from .parts import Box, LevelFit
from .validation import Validation

if TYPE_CHECKING:
    import xarray as xr

_BOX_TOLERANCE = 1e-4  # Of its width, so that rounding, or the very bound of a uniform input, is not outside it.


class CurveSurrogate:
    """A fast stand-in for a function that gives a positive curve over x for each sample and level.

    Get one from `load`. A prediction refuses a missing or unknown input, and a value that is not finite, or not
    positive where the surrogate takes its logarithm.

    Parameters
    ----------
    box
        The inputs and their training ranges.
    grid
        The abscissae of the training runs.
    levels
        The fit of each level, by its name.

    Attributes
    ----------
    names : tuple of str
        The inputs.
    levels : tuple of str
        The curves of each sample.
    grid : ndarray
        The abscissae of the training runs. Between them a curve is a cubic spline on log axes, and beyond them a
        straight line.
    box, fits
        What it was made from: the inputs with their ranges, and the fit of each level.
    validation : Validation
        The errors on runs that the fit never saw.
    cautions : list of Caution
        What the training found that calls for care. Empty for a surrogate that was read from a file.
    """

    validation: Validation

    def __init__(self, box: Box, grid: np.ndarray, levels: Mapping[str, LevelFit]) -> None:
        self.names, self.levels, self.grid = box.names, tuple(levels), grid
        self.cautions: list[Caution] = []
        self.box, self.fits = box, dict(levels)
        shapes = np.array([level.shapes for level in levels.values()])
        fields = ("centre", "inverse_length", "points", "nu", "weights")
        processes = [np.array([getattr(level.scores, name) for level in levels.values()]) for name in fields]
        self._state = (box.logged, np.log(grid), shapes, *processes)

    def only(self, level: str) -> Self:
        """Return the surrogate of one level, which is that much quicker to evaluate.

        Parameters
        ----------
        level
            One of `levels`.

        Returns
        -------
        CurveSurrogate
            It has no `validation` and no `cautions`.
        """
        return type(self)(self.box, self.grid, {level: self.fits[level]})

    def admitted(self, values: Mapping[str, np.ndarray | float]) -> dict[str, np.ndarray]:
        """Hold the inputs that enter by their logarithm above a fiftieth of their least training value.

        Parameters
        ----------
        values
            A number or an (n,) array for each of `names`, in the units of the training runs.

        Returns
        -------
        dict of ndarray
            The values, raised where they were lower.
        """
        least = dict(zip(self.names, np.where(self.box.logged, self.box.lower / 50, -np.inf), strict=True))
        return {name: np.maximum(column, least.get(name, -np.inf)) for name, column in values.items()}

    def predict(self, values: Mapping[str, ArrayLike], at: ArrayLike | None = None) -> np.ndarray:
        """Predict the curves of each sample.

        Parameters
        ----------
        values
            A number or an (n,) array for each of `names`, in the units of the training runs.
        at
            The m abscissae, in the unit of `grid`. By default the grid.

        Returns
        -------
        ndarray
            The (n, level, m) curves, in the unit of the training runs.
        """
        table, at = self._table(values), self._abscissae(at)
        return self._evaluate(table, at, paired=False)

    def predict_paired(self, values: Mapping[str, ArrayLike], at: ArrayLike) -> np.ndarray:
        """Predict each sample's curves at its own abscissa. A single sample or abscissa repeats.

        Parameters
        ----------
        values
            A number or an (n,) array for each of `names`, in the units of the training runs.
        at
            The n abscissae, in the unit of `grid`.

        Returns
        -------
        ndarray
            The (n, level) values, in the unit of the training runs.
        """
        table, at = self._table(values), self._abscissae(at)
        if len(table) == 1:
            return self.predict(values, at)[0].T
        if len(at) not in (1, len(table)):
            raise InputError(f"give one abscissa for each of the {len(table)} samples, not {len(at)}", key="at")
        return self._evaluate(table, at, paired=len(at) > 1)[:, :, 0]

    def log_std(self, values: Mapping[str, ArrayLike], at: ArrayLike | None = None) -> np.ndarray:
        """Return the standard deviation of the logarithm of `predict`, which is about its relative error.

        This is the surrogate's own uncertainty, not the scatter of the inputs. It is known on the grid, interpolated
        between its points and held beyond its ends: it leaves out the error of the spline and of the tails.

        Parameters
        ----------
        values
            A number or an (n,) array for each of `names`, in the units of the training runs.
        at
            The m abscissae, in the unit of `grid`. By default the grid.

        Returns
        -------
        ndarray
            The (n, level, m) standard deviations.
        """
        table, at = self._table(values), self._abscissae(at)
        self._check(table, at)
        features, position, knots = self.box.features(table), np.log(at), np.log(self.grid)
        out = np.empty((len(table), len(self.levels), len(at)))
        for index, level in enumerate(self.fits.values()):
            unit = np.sqrt(level.scores.relative_variance(features))
            process = np.outer(unit, np.interp(position, knots, level.process_std))
            out[:, index] = np.hypot(process, np.interp(position, knots, level.truncation_std))
        return out

    def outside(self, values: Mapping[str, ArrayLike]) -> np.ndarray:
        """Find the samples that have an input beyond the range of the good training runs.

        Parameters
        ----------
        values
            A number or an (n,) array for each of `names`, in the units of the training runs.

        Returns
        -------
        ndarray
            An (n,) mask. NaN is outside.
        """
        table, (_, logged, lower, upper) = self._table(values), self.box
        slack = _BOX_TOLERANCE * (upper - lower)
        least = lower - np.where(logged, np.minimum(slack, _BOX_TOLERANCE * lower), slack)
        return ~np.all((table >= least) & (table <= upper + slack), axis=1)

    def to_dataset(self, dimension: str = "x", units: str = "1", *, value_units: str = "1") -> "xr.Dataset":
        """The surrogate and its validation as plain arrays. Write it with ``to_netcdf(path, engine="h5netcdf")``.

        Parameters
        ----------
        dimension, units
            The name and the units of the abscissa, such as ``"duration"`` and ``"s"``.
        value_units
            The units of the curves' values, such as ``"Pa"``.

        Returns
        -------
        xarray.Dataset
            What `load` reads.
        """
        return file.to_dataset(self.box, self.grid, self.fits, self.validation, dimension, units, value_units)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a netCDF file that was written from `to_dataset`.

        Parameters
        ----------
        path
            The file.

        Returns
        -------
        CurveSurrogate
            With its `validation`.
        """
        box, grid, levels, validation = file.read(path)
        surrogate = cls(box, grid, levels)
        surrogate.validation = validation
        return surrogate

    def _evaluate(self, table: np.ndarray, at: np.ndarray, paired: bool) -> np.ndarray:
        out = np.empty((len(table), len(self.levels), 1 if paired else len(at)))
        if not compiled_loops.curves(table, at, paired, out, *self._state):
            self._check(table, at)  # The loop stops on just what this refuses.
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
        bad = ~np.isfinite(table) | (self.box.logged & (table <= 0))
        if bad.any():
            sample, column = np.argwhere(bad)[0]
            name, need = self.names[column], "positive and finite" if self.box.logged[column] else "finite"
            raise InputError(f"{name} must be {need}, not {table[sample, column]:g}", key=name, samples=bad.any(axis=1))


def _broadcast(columns: Sequence[ArrayLike]) -> np.ndarray:
    try:
        return np.array(np.broadcast_arrays(*columns), dtype=float)
    except ValueError:
        raise InputError("the values must be numbers, or arrays of numbers of one length", key="values") from None
