"""Designs of experiments: seeded points in the unit cube, which can be read in any order and in any chunks."""

from dataclasses import astuple, dataclass
from functools import cached_property
from numbers import Integral
from typing import Literal, get_args

import numpy as np

from ..models.errors import InputError

DesignMethod = Literal["lhs", "sobol", "random"]
Seed = int | tuple[int, ...]

# The independent random streams of one seed. Changing a number changes every result that draws on it.
_WITHIN_CELL_STREAM, _CELL_STREAM, _ESTIMATOR_STREAM = 0, 1, 2

_SOBOL_BITS = 30
_SOBOL_BLOCK = 2**16
_MAX_DIMENSIONS = 21201  # the length of SciPy's table of direction numbers
_EPSILON = 2.0**-53  # the gap between 1 and the float below it


@dataclass(frozen=True)
class Design:
    """A seeded set of points strictly inside the unit cube.

    Parameters
    ----------
    method
        ``"lhs"`` (Latin hypercube), ``"sobol"`` (scrambled Sobol sequence) or ``"random"``. A longer Sobol or random
        design starts with the shorter one; a Latin hypercube does not.
    samples
        The number of points. A Sobol design is best balanced at a power of two.
    dimensions
        The number of coordinates. May be zero.
    seed
        An integer from zero up, or a tuple of them: ``(seed, k)`` is independent of ``seed`` and of every other ``k``.
    """

    method: DesignMethod
    samples: int
    dimensions: int
    seed: Seed

    def __post_init__(self) -> None:
        if self.method not in get_args(DesignMethod):
            raise InputError(f"method must be 'lhs', 'sobol' or 'random', not {self.method!r}", key="method")
        check_count(self.samples, "samples", 1, 2**_SOBOL_BITS)
        check_count(self.dimensions, "dimensions", 0, _MAX_DIMENSIONS)
        seed_parts(self.seed)

    def __reduce__(self) -> tuple[type, tuple]:
        return type(self), astuple(self)  # without the cached cells

    def points(self, start: int = 0, stop: int | None = None) -> np.ndarray:
        """Return some or all of the points.

        Parameters
        ----------
        start, stop
            The rows to take, as in a slice. By default all.

        Returns
        -------
        ndarray
            The (n, d) points.
        """
        start, stop, _ = slice(start, stop).indices(self.samples)
        # Every method places a point at random within its cell of a grid. They differ in how they choose the cells.
        stream = _stream(self.seed, _WITHIN_CELL_STREAM).advance(start * int(self.dimensions))
        points = np.random.Generator(stream).random((max(stop - start, 0), self.dimensions))
        if self.method != "random" and points.size:
            points += self._cells[start:stop]
            points /= self.samples if self.method == "lhs" else 2**_SOBOL_BITS
        return np.clip(points, _EPSILON, 1 - _EPSILON, out=points)

    @cached_property
    def _cells(self) -> np.ndarray:
        """The cell of every point, kept at four bytes a coordinate because neither method can jump ahead cheaply."""
        rng = np.random.Generator(_stream(self.seed, _CELL_STREAM))
        cells = np.empty((self.samples, self.dimensions), np.uint32)
        if self.method == "lhs":
            for column in cells.T:
                column[:] = rng.permutation(self.samples)
            return cells

        from scipy.stats import qmc  # slow to import, and needed only here

        engine = qmc.Sobol(self.dimensions, bits=_SOBOL_BITS, rng=rng)
        size = min(_SOBOL_BLOCK, 2 ** (int(self.samples) - 1).bit_length())  # a power of two, or SciPy warns
        for start in range(0, self.samples, size):
            cells[start : start + size] = engine.random(size)[: self.samples - start] * 2**_SOBOL_BITS
        return cells


def generator(seed: Seed, *purpose: int) -> np.random.Generator:
    """Return a random stream, independent of any design and of that for any other seed or purpose."""
    return np.random.Generator(_stream(seed, _ESTIMATOR_STREAM, *purpose))


def _stream(seed: Seed, *purpose: int) -> np.random.PCG64:
    # As plain entropy, (1, 0) would be padded into the same stream as 1. As a spawn key it is not.
    root, *branches = seed_parts(seed)
    return np.random.PCG64(np.random.SeedSequence(root, spawn_key=(*purpose, *branches)))


def seed_parts(seed: Seed) -> tuple[int, ...]:
    """Return a checked seed as a tuple. Append an integer to it for an independent stream."""
    parts = seed if isinstance(seed, tuple) and seed else (seed,)
    return tuple(check_count(part, "seed", 0) for part in parts)


def check_count(value: object, key: str, minimum: int, maximum: int | None = None) -> int:
    """Return `value` as an int, or raise an `InputError` for `key` if it is not a whole number in range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{key} must be a whole number, at least {minimum}, not {value!r}", key=key)
    if maximum is not None and int(value) > maximum:
        raise InputError(f"{key} must be at most {maximum:,}, not {int(value):,}", key=key)
    return int(value)
