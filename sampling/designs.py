"""Designs of experiments: seeded points in the unit cube, which can be read in any order and in any chunks."""

from dataclasses import astuple, dataclass
from functools import cached_property
from numbers import Integral
from typing import Literal, get_args

import numpy as np

from ..models.errors import InputError

Method = Literal["lhs", "sobol", "random"]
Seed = int | tuple[int, ...]

_SOBOL_BITS = 30
_SOBOL_BLOCK = 2**16
_MAX_DIMENSIONS = 21201  # the length of SciPy's table of direction numbers
_EDGE = 2.0**-53  # the gap between 1 and the float below it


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

    method: Method
    samples: int
    dimensions: int
    seed: Seed

    def __post_init__(self) -> None:
        if self.method not in get_args(Method):
            raise InputError(f"method must be 'lhs', 'sobol' or 'random', not {self.method!r}", key="method")
        check_count(self.samples, "samples", 1, 2**_SOBOL_BITS)
        check_count(self.dimensions, "dimensions", 0, _MAX_DIMENSIONS)
        seed_parts(self.seed)

    def __reduce__(self) -> tuple[type, tuple]:
        return type(self), astuple(self)  # without the cached cells

    def points(self, start: int = 0, stop: int | None = None) -> np.ndarray:
        """Return the points from `start` up to `stop` (by default, and at most, the last), with shape (n, d)."""
        start, stop, _ = slice(start, stop).indices(self.samples)
        # Every method places a point at random within its cell of a grid. They differ in how they choose the cells.
        stream = self._stream(0).advance(start * int(self.dimensions))
        points = np.random.Generator(stream).random((max(stop - start, 0), self.dimensions))
        if self.method != "random" and points.size:
            points += self._cells[start:stop]
            points /= self.samples if self.method == "lhs" else 2**_SOBOL_BITS
        return np.clip(points, _EDGE, 1 - _EDGE, out=points)

    @cached_property
    def _cells(self) -> np.ndarray:
        """The cell of every point, kept at four bytes a coordinate because neither method can jump ahead cheaply."""
        rng = np.random.Generator(self._stream(1))
        cells = np.empty((self.samples, self.dimensions), np.uint32)
        if self.method == "lhs":
            for column in cells.T:
                column[:] = rng.permutation(self.samples)
            return cells

        from scipy.stats import qmc  # slow to import, and needed only here

        engine = qmc.Sobol(self.dimensions, bits=_SOBOL_BITS, rng=rng)
        size = min(_SOBOL_BLOCK, 1 << (int(self.samples) - 1).bit_length())  # a power of two, or SciPy warns
        for start in range(0, self.samples, size):
            cells[start : start + size] = engine.random(size)[: self.samples - start] * 2**_SOBOL_BITS
        return cells

    def _stream(self, purpose: int) -> np.random.PCG64:
        # As plain entropy, (1, 0) would be padded into the same stream as 1. As a spawn key it is not.
        root, *branches = seed_parts(self.seed)
        return np.random.PCG64(np.random.SeedSequence(root, spawn_key=(purpose, *branches)))


def seed_parts(seed: Seed) -> tuple[int, ...]:
    """Return a checked seed as a tuple. Append an integer to it for an independent stream."""
    parts = seed if isinstance(seed, tuple) and seed else (seed,)
    return tuple(check_count(part, "seed", 0) for part in parts)


def check_count(value: object, key: str, least: int, most: int | None = None) -> int:
    """Return `value` as an int, or raise an `InputError` for `key` if it is not a whole number in range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{key} must be a whole number, at least {least}, not {value!r}", key=key)
    if most is not None and int(value) > most:
        raise InputError(f"{key} must be at most {most:,}, not {int(value):,}", key=key)
    return int(value)
