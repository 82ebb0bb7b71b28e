"""The points of a loading curve as a test gives them: noisy at the start, and perhaps not zeroed."""

import numpy as np
from numpy.typing import NDArray

from ..parameters import Points, Values

FORCE_CURVE = {"displacement": "m", "force": "N"}
_NOISE = 0.01  # of the greatest force, and of the greatest displacement
_RISE = 0.04  # of the greatest force: enough to take the first slope over


class MeasuredPoints(Points):
    """Force against displacement. First readings that are impossible, but only by noise, are taken as the origin."""

    from_origin = True

    def checked(self, points: Values) -> Values:
        near = np.abs(points) <= _NOISE * np.abs(points).max(axis=0)
        quiet = np.logical_and.accumulate(near.all(axis=1))
        noisy = np.flatnonzero(quiet & self._impossible(points))
        if noisy.size:
            points[: noisy[-1] + 1] = 0.0
        return super().checked(points)

    def _impossible(self, points: Values) -> NDArray[np.bool_]:
        """Which points no curve of this kind can have."""
        backwards = np.diff(points[:, 0], prepend=0.0) < 0
        return (points < 0).any(axis=1) | backwards | _is_slack(points)


class ResistancePoints(MeasuredPoints):
    """A measured curve with a finite stiffness above zero from its origin on."""

    def _impossible(self, points: Values) -> NDArray[np.bool_]:
        return super()._impossible(points) | _is_vertical(points)

    def checked(self, points: Values) -> Values:
        points = super().checked(points)
        self._refuse_false_start(points)
        for wrong, problem in (
            ((points < 0).any(axis=1), "is negative. Give the loading branch only, measured from the unloaded state."),
            (
                _is_vertical(points),
                "is a vertical rise, which has no finite stiffness. Give it a greater displacement, or remove it.",
            ),
        ):
            if wrong.any():
                raise self.refusal(int(np.argmax(wrong)), problem)
        return points

    def _refuse_false_start(self, points: Values) -> None:
        """Name the zero or the sign that would make the start possible."""
        x, force = points.T
        if force.max() < -force.min():
            turned = self.written_with("force.scale = -1")
            raise self.refusal(int(force.argmin()), f"is negative. Count the force as positive: {turned}.")
        noise = _NOISE * force.max()
        unloaded = np.maximum.accumulate(np.abs(force)) <= noise
        if (slack := np.flatnonzero(unloaded & (x != 0) & ((force < 0) | _is_slack(points)))).size:
            problem = f"has a displacement but no force yet. Remove the slack: {self._zero_at(x[slack[-1]])}."
            raise self.refusal(int(slack[-1]), problem)
        risen = np.flatnonzero(force > force[0] + _RISE * force.max())
        if not (x[0] < 0 or force[0] < 0 or _is_vertical(points)[0]) or not risen.size:
            return
        zero = x[0] - force[0] * (x[risen[0]] - x[0]) / (force[risen[0]] - force[0])
        problem = "is negative" if min(points[0]) < 0 else "is a vertical rise"
        fixes = [f"If the curve starts at {1e3 * zero:.4g} mm: {self._zero_at(zero)}."] if force[0] >= 0 else []
        if abs(force[0]) > noise:
            offset = self.written_with(f'force.zero = "{force[0] / 1e3:.6g} kN"')
            fixes.append(f"If its {force[0] / 1e3:.4g} kN is an offset and no preload: {offset}.")
        raise self.refusal(0, " ".join([f"{problem}, as if the curve was not zeroed.", *fixes]))

    def _zero_at(self, displacement: float) -> str:
        return self.written_with(f'displacement.zero = "{1e3 * displacement:.6g} mm"')


def _is_vertical(points: Values) -> NDArray[np.bool_]:
    steps = np.diff(points, axis=0, prepend=0.0)
    return (steps[:, 0] == 0) & (steps[:, 1] > 0)


def _is_slack(points: Values) -> NDArray[np.bool_]:
    return (points[:, 0] > 0) & (np.maximum.accumulate(points[:, 1]) <= 0)
