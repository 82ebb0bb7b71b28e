"""The shape of a pulse as the solver reads it: cubic pieces, for a unit peak and a unit duration."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from ..parameters import Values

# A cubic through the four Lobatto points keeps the ends of a piece, and its impulse to sixth order.
_LOBATTO = np.array([0.0, 0.5 - 0.1 * 5**0.5, 0.5 + 0.1 * 5**0.5, 1.0])
_TO_CUBIC = np.linalg.inv(np.vander(_LOBATTO, increasing=True)).T
_ROUNDING = 1e-9
RESOLUTION_STEP = 3.0
SMALL_PUSH = 0.05  # of the peak


@dataclass(frozen=True)
class Profile:
    """`pieces` is (sample, piece, 5): a length, then the coefficients of a cubic in s = 0..1.

    Each piece only rises or only falls. A sample axis of length one stands for all samples.
    """

    pieces: Values
    ripple: float = 0.0
    """A rise or a suction smaller than this is not a feature of the pulse."""
    mild_from: Any = np.inf
    """The duration, in natural periods, from which the suction cannot take a symmetric member as far as its peak."""
    noise: float = 0.0
    """The standard deviation of a record's noise."""
    thinned: "Callable[[float], Profile] | None" = None
    """For a record: ``thinned(periods)`` holds all that a member can feel of it, if it lasts up to so many periods."""

    @classmethod
    def none(cls) -> Self:
        """No pressure at all."""
        return cls(np.zeros((1, 0, 5)))

    @classmethod
    def through(cls, times: Values, pressures: Values) -> Self:
        """Straight lines through points, each (sample, point)."""
        lengths, starts, rises = np.broadcast_arrays(np.diff(times), pressures[:, :-1], np.diff(pressures))
        return cls(np.stack([lengths, starts, rises, 0 * rises, 0 * rises], axis=-1))

    @classmethod
    def of(cls, shape: Callable[[Values], Values], knots: Values) -> Self:
        """A smooth function of times (sample, piece, 4), between `knots` (sample, knot)."""
        lengths = np.diff(knots)[..., None]
        values = shape(knots[:, :-1, None] + lengths * _LOBATTO)
        cubics = (values[..., None] * _TO_CUBIC).sum(axis=-2)  # not BLAS, whose rounding depends on the batch
        return cls(np.concatenate([np.broadcast_to(lengths, (*cubics.shape[:2], 1)), cubics], axis=-1))

    def then(self, other: Self) -> Self:
        """This shape followed by another."""
        size = max(len(self.pieces), len(other.pieces))
        return type(self)(
            np.concatenate([np.broadcast_to(p.pieces, (size, *p.pieces.shape[1:])) for p in (self, other)], 1)
        )

    @cached_property
    def _ends(self) -> Values:
        """(sample, point): the pressure at the start and the end of each piece, or NaN for one of no length."""
        ends = np.stack([self.pieces[..., 1], self.pieces[..., 1:].sum(axis=-1)], axis=-1)
        return np.where(self.pieces[..., :1] > 0, ends, np.nan).reshape(len(ends), -1)

    @cached_property
    def has_suction(self) -> NDArray[np.bool_]:
        return np.asarray((self._ends < -max(self.ripple, _ROUNDING)).any(axis=1))

    @cached_property
    def falling_from(self) -> NDArray[np.intp]:
        """The first piece after the peak and after any later rise of a positive pressure."""
        ends = self._ends
        if not ends.size:
            return np.zeros(len(ends), np.intp)
        index, top = np.arange(ends.shape[1]), np.nan_to_num(ends, nan=-np.inf).argmax(axis=1)[:, None]
        lowest = np.fmin.accumulate(np.where(index >= top, ends, np.nan), axis=1)
        rises = (ends > np.maximum(lowest, 0) + max(self.ripple, _ROUNDING)) & ~(np.diff(ends, prepend=np.nan) <= 0)
        last = np.maximum(top[:, 0], (rises * index).max(axis=1))
        piece = (last + 1) // 2
        return np.where(self.time_to(piece) > 0, piece, 0)

    @cached_property
    def past_peak(self) -> NDArray[np.intp]:
        """The first piece after the peak."""
        if not self._ends.size:
            return np.zeros(len(self._ends), np.intp)
        return (np.nan_to_num(self._ends, nan=-np.inf).argmax(axis=1) + 1) // 2

    @cached_property
    def pushes_again(self) -> NDArray[np.bool_]:
        """Whether a positive pressure rises once more after it has fallen, before or after the peak."""
        return self._rises_again(max(self.ripple, _ROUNDING))

    @cached_property
    def is_one_push(self) -> NDArray[np.bool_]:
        """Whether it has no other push beyond noise, and no such suction before its peak."""
        before_peak = np.arange(self._ends.shape[1]) < 2 * self.past_peak[:, None]
        least = SMALL_PUSH + 10 * self.noise
        return ~self._rises_again(least) & ~(before_peak & (self._ends < -least)).any(axis=1)

    def _rises_again(self, least: float) -> NDArray[np.bool_]:
        ends = self._ends
        fallen = np.fmax.accumulate(ends, axis=1) - ends > least
        lowest = np.fmin.accumulate(np.where(fallen, ends, np.nan), axis=1)
        return np.asarray((ends - np.maximum(lowest, 0.0) > least).any(axis=1))

    def by_resolution(self, periods: Values) -> Iterator[tuple["Profile", NDArray[np.bool_]]]:
        """For loads that last so many natural `periods`: each profile that some of them need, and which those are."""
        with np.errstate(all="ignore"):
            grades = np.nan_to_num(np.ceil(np.log(periods) / np.log(RESOLUTION_STEP))).clip(-1, 12)
        for grade in np.unique(grades):
            yield self.thinned(RESOLUTION_STEP**grade) if self.thinned else self, grades == grade

    def outline(self) -> tuple[Values, Values]:
        """The times and the pressures of the first sample, at enough points to draw it, from rest to rest."""
        length, *cubic = self.pieces[0].T
        s = np.linspace(0.0, 1.0, 25 if np.any(cubic[2:]) else 2)[:, None]
        times, pressures = (
            (np.cumsum(length) - length + s * length).T.ravel(),
            polyval(s, cubic, tensor=False).T.ravel(),
        )
        times, pressures = np.pad(times, 1, "edge"), np.pad(pressures, 1)
        moves = np.hypot(np.diff(times, prepend=-1.0), np.diff(pressures, prepend=0.0)) > _ROUNDING
        return times[moves], pressures[moves].astype(float)

    def time_to(self, piece: NDArray[np.intp]) -> Values:
        return (self.pieces[..., 0] * (np.arange(self.pieces.shape[1]) < piece[:, None])).sum(axis=1)

    def vibration(self, periods: Values) -> Values:
        """A bound (sample, point) on the free vibration that the pulse leaves in an elastic member, over the static
        effect of its peak, if it lasts so many natural `periods`. Duhamel's integral gives it, twice by parts."""
        length, start, linear, square, cube = np.moveaxis(self.pieces, -1, 0)
        rate = np.divide(1.0, length, out=np.zeros_like(length), where=length > 0)
        pressures = np.stack([start, start + linear + square + cube], axis=-1)
        slopes = np.stack([linear, linear + 2 * square + 3 * cube], axis=-1) * rate[..., None]
        # Each series runs from rest, over the two ends of every piece, to rest. An empty piece has no slope.
        jumps, bends = (
            np.abs(np.diff(ends.reshape(len(ends), -1), prepend=0, append=0)) for ends in (pressures, slopes)
        )
        sudden = jumps[:, ::2].sum(axis=1) + (jumps[:, 1::2] * (length == 0)).sum(axis=1)
        return sudden[:, None] + bends.sum(axis=1)[:, None] / (2 * np.pi * periods)


def same_shape(pieces: Values, other: Values) -> NDArray[np.bool_]:
    """For each sample of the `pieces` of two profiles."""
    if pieces.shape[1] != other.shape[1]:
        return np.zeros(max(len(pieces), len(other)), dtype=bool)
    return np.asarray(np.isclose(pieces, other, atol=1e-6).all(axis=(1, 2)))
