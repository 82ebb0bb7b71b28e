"""A resistance curve given by points, and measures of it that do not depend on how finely it is sampled."""

from functools import cached_property
from typing import Any

import numpy as np

from ...numerics import cumulative_integral
from ...parameters import Values

_START = 0.02  # of the greatest force: the shape of the curve below this is not trusted
_RISE = 0.1  # of the greatest force: a rise that noise does not make
_SOFT = 2.5  # a start that is so many times softer than the straight rise after it is not the member's own
_STIFFENING = 1.25  # the gain in slope from one stretch to the next that shows a curve to be stiffening by nature
_SLACK = 0.03  # of the greatest force: what a specimen may carry while it beds in
_SHIFT = 0.05  # of the displacement at half the greatest force: a false zero that matters
_YIELDED = 0.6  # work over force times displacement, which is 0.5 on a straight line


class ResistanceCurve:
    """Straight lines from the origin through (displacement in m, force in N) points, whose displacement never falls."""

    def __init__(self, points: Values) -> None:
        self._origin_is_implied = points[0, 0] > 0
        self.end = float(points[-1, 0])
        # A drop at the very end adds nothing: the member has failed there.
        kept = points[: np.argmax(points[:, 0] == self.end) + 1]
        self.displacement, self.force = np.vstack([[0.0, 0.0], kept[kept[:, 0] > 0]]).T

    def at(self, displacement: Any) -> Any:
        """The force in N, and at a vertical drop the lower one."""
        return np.interp(displacement, self.displacement, self.force)

    def work(self, displacement: Any) -> Any:
        """The area in J under the curve up to a displacement."""
        x, force = self.displacement, self.force
        areas = cumulative_integral(force, x)
        i = np.searchsorted(x, displacement, side="right") - 1
        return areas[i] + (displacement - x[i]) * (force[i] + self.at(displacement)) / 2

    def _first_reaching(self, share: Any) -> Any:
        """The displacement at which the force first reaches a share (above zero) of its greatest value."""
        x, force, wanted = self.displacement, self.force, share * self.force.max()
        i = np.searchsorted(np.maximum.accumulate(force), wanted)
        return x[i - 1] + (x[i] - x[i - 1]) * (wanted - force[i - 1]) / (force[i] - force[i - 1])

    @cached_property
    def initial_stiffness(self) -> float:
        """The secant in N/m to 2 % of the greatest force."""
        return _START * self.force.max() / self._first_reaching(_START)

    @cached_property
    def steepest_so_far(self) -> tuple[Values, Values]:
        """The steepest slope in N/m up to each displacement, as the points of a staircase."""
        run = np.diff(self.displacement)
        starts = self.displacement[:-1][run > 0]
        slopes, first = np.unique(np.maximum.accumulate(np.diff(self.force)[run > 0] / run[run > 0]), return_index=True)
        return np.repeat(np.append(starts[first], self.end), 2)[1:-1], np.repeat(slopes, 2)

    @cached_property
    def roughness(self) -> float:
        """The steepest slope over the steepest that lasts for a tenth of the greatest force."""
        reached = np.append(0.0, self._first_reaching(np.linspace(0, 1, 101)[1:]))
        lag = round(100 * _RISE)
        return self.steepest_so_far[1][-1] * (reached[lag:] - reached[:-lag]).min() / (_RISE * self.force.max())

    @cached_property
    def false_zero(self) -> tuple[float, float] | None:
        """Where the first straight rise meets zero force, in m, and its slope in N/m, if the start is far softer.

        The soft start is either the piece from an implied origin to the first point, or a toe that carries next to no
        force. The margins are our own.
        """
        greatest = self.force.max()
        if self._origin_is_implied and (line := self._straight_rise(self.force[1] / greatest, 0.04)):
            return line
        if not (line := self._straight_rise(0.1, 0.2)):  # a longer stretch, which noise and a toe do not upset
            return None
        unmeasured = self._origin_is_implied and line[0] <= self.displacement[1]
        return line if unmeasured or self.at(line[0]) <= _SLACK * greatest else None

    def _straight_rise(self, start: float, rise: float) -> tuple[float, float] | None:
        """The zero and the slope of a secant, given in shares of the greatest force, if it shows a false zero."""
        greatest = self.force.max()

        def slope_from(share: float) -> float:
            return rise * greatest / (self._first_reaching(share + rise) - self._first_reaching(share))

        if start + rise >= 1:
            return None
        slope = slope_from(start)
        zero = self._first_reaching(start) - start * greatest / slope
        next_point = self.force[self.force >= (start + rise) * greatest][0] / greatest
        onward = [slope_from(share) for share in (start + rise, next_point) if share + rise < 1]
        stiffens = max(onward, default=0.0) > _STIFFENING * slope
        soft = _SOFT * min(self.initial_stiffness, start * greatest / self._first_reaching(start)) < slope
        matters = zero > _SHIFT * (self._first_reaching(0.5) - zero)
        return (float(zero), float(slope)) if soft and matters and not stiffens else None

    @cached_property
    def knee(self) -> float:
        """The displacement in m of the greatest force before the curve has clearly bent over, or else of its peak."""
        x = np.union1d(np.geomspace(self._first_reaching(_START), self.end, 2048), self.displacement)
        force = self.at(x)
        bent = (self.work(x) > _YIELDED * force * x) & (x >= self._first_reaching(_START))
        last = x[np.argmax(bent)] if bent.any() else self.end
        x = np.append(self.displacement[self.displacement <= last], last)
        force = np.append(self.force[self.displacement <= last], self.at(last))
        return float(np.nextafter(x[np.argmax(force)], 0))  # on the upper side of a drop
