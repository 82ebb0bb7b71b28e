"""A member made from a plain vectorised function."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from ..errors import InputError
from ..loads.impact import Impact
from ..loads.load import Axis, Load
from ..loads.pulses import Triangular
from ..parameters import Parameter, Values
from ..solver.lowest_root import FULL_DEPTH, Cases, first_crossing
from .damage import Levels
from .member import Member

_BLAST = {"peak_pressure": "intensity", "pressure": "intensity", "duration": "sweep", "impulse": "dose"}
_IMPACT = {"velocity": "intensity", "mass": "sweep"}
_BRACKETING, _HALVINGS = 24, 19  # steps by a factor of four, then halvings down to 3e-6


class FunctionMember(Member):
    """Its function gives the peak displacement under a load, or else the capacity at a duration."""

    function: ClassVar[Callable[..., Any]]
    roles: ClassVar[dict[str, str]]
    """The function's arguments that describe the load."""

    mechanics = None
    source = "the user's own function"
    assumptions = ("The model is the user's own. isodamage knows nothing of its validity.",)
    agreement = "Unknown: the model is the user's own."

    @property
    def _gives_capacity(self) -> bool:
        return set(self.roles.values()) == {"sweep"}

    def _call(self, load: Load, intensity: Any, sweep: Values, samples: Cases | None = None) -> Values:
        """The function at (sample, point), called once on flat arrays. By default it is for all samples."""

        def column(values: Values) -> Values:
            return values[:, None] if samples is None or len(values) == 1 else values[samples, None]

        dose = load.diagram.dose_of(intensity, sweep, column(load.fullness))
        known = {"intensity": intensity, "sweep": sweep, "dose": dose}
        arguments = {name: known[role] for name, role in self.roles.items()}
        arguments |= {name: column(self._values[name]) for name in self._given if name != "model_error"}
        size = self.size_under(load) if samples is None else len(samples)
        shape = np.broadcast_shapes((size, 1), np.shape(intensity), sweep.shape)
        found = np.asarray(
            type(self).function(**{name: np.broadcast_to(a, shape).flatten() for name, a in arguments.items()})
        )
        if found.dtype.kind not in "iuf" or found.shape not in ((math.prod(shape),), ()):
            raise InputError(
                f"{self.name} must return one real number for each sample, as an array.", key="member.model"
            )
        return np.broadcast_to(found, math.prod(shape)).reshape(shape).astype(float)

    def levels(self) -> Levels:
        return {"failure": {"displacement": np.inf}} if self._gives_capacity else {}

    def criteria(self) -> dict[str, Parameter]:
        return {} if self._gives_capacity else super().criteria()

    @property
    def has_response(self) -> bool:
        return not self._gives_capacity

    def _extremes(self, load: Load, stop: Values, size: int) -> Values:
        if self._gives_capacity:
            raise InputError(
                f"{self.name} gives a capacity, not a displacement. Use `curve` or `run`.", key="member.model"
            )
        extremes = np.zeros((3, size))
        extremes[0] = self._call(load, (load.intensity / self.model_error)[:, None], load.sweep[:, None])[:, 0]
        return extremes

    def _capacities(self, sweep: Values, load: Load, limit: Values) -> Values:
        if self._gives_capacity:
            capacity = self._call(load, 1.0, sweep)
            return np.where(capacity > 0, capacity, np.nan)
        shape = (len(limit), sweep.shape[1])
        trial = np.full(shape, 1.0 if self.default_load is Impact else 1e3)
        below, above, failed = np.zeros(shape), np.full(shape, np.inf), np.zeros(shape, dtype=bool)
        for _ in range(_BRACKETING + _HALVINGS):
            peak = np.abs(self._call(load, trial, sweep))
            moving = ~failed & (
                above > below * (1 + 3e-6)
            )  # a sample that has settled stays, whatever its neighbours do
            failed |= moving & np.isnan(peak)
            below = np.where(moving & (peak < limit[:, :1]), trial, below)
            above = np.where(moving & (peak >= limit[:, :1]), trial, above)
            with np.errstate(invalid="ignore"):
                following = np.select([above == np.inf, below == 0], [4 * trial, trial / 4], np.sqrt(below * above))
            trial = np.where(moving & ~failed, following, trial)
            if not moving.any():
                break
        roots = np.where(failed | (above > 1.001 * below), np.nan, trial)
        return self._lowest(roots, sweep, load, limit)

    def _lowest(self, roots: Values, sweep: Values, load: Load, limit: Values) -> Values:
        """Nothing says that the function's peak rises with the load, so look below each root for a lower one."""
        samples, points = np.nonzero(~np.isnan(roots))
        sweeps = np.broadcast_to(sweep, roots.shape)[samples, points]

        def response(cases: Cases, intensity: Values) -> Values:
            peaks = self._call(load, intensity[:, None], sweeps[cases, None], samples[cases])[:, 0]
            return np.abs(peaks) / limit[samples[cases], 0]

        depth, softens_at = np.full(len(samples), FULL_DEPTH), np.full(len(samples), np.inf)
        roots[samples, points] = first_crossing(response, roots[samples, points], depth, softens_at)
        return roots

    def sweep_range(self, load: Load) -> tuple[float, float]:
        if self.default_load is Impact:
            return 1.0, 1e4
        durations = np.geomspace(1e-6, 1e3, 19)
        pressure = np.median(self.capacities(durations[None], load), axis=0)
        knee = np.fmin.reduce(pressure * durations, axis=1) / np.fmin.reduce(pressure, axis=1)
        knee = np.clip(knee, 2e-4, 10)  # where the least impulse and the least pressure cross
        return knee.min() / 200, knee.max() * 400

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        """The ends of the curve, where it settles beyond the default sweep."""
        if self.default_load is Impact:
            return {}
        sweep = np.outer(self.sweep_range(load), [1, 1]).ravel() * [1e-3, 1e-2, 1e2, 1e3]
        pressure = self.capacities(sweep[None], load)
        ends = {
            load.diagram.intensity: pressure[..., :1:-1],
            load.diagram.dose: (pressure * sweep * load.fullness[:, None, None])[..., :2],
        }
        return {
            axis: np.where(np.isclose(v[..., 0], v[..., 1], 0.01, 0), v[..., 0], np.nan) for axis, v in ends.items()
        }

    def tails(self, load: Load) -> None:
        return None

    def properties(self) -> dict[str, Any]:
        return {}


def member_from(function: Callable[..., Any], name: str, units: Mapping[str, str]) -> type[Member]:
    """The member class of a function. `units` gives the SI unit of each argument that the study sets."""
    arguments = inspect.signature(function).parameters
    impact = "velocity" in arguments and "mass" in arguments
    roles = {key: role for key, role in (_IMPACT if impact else _BLAST).items() if key in arguments}
    if set(roles.values()) <= {"intensity"} and not impact:
        raise InputError(
            f"{name} must take the load: peak_pressure with duration or impulse (for impact, mass and velocity) to "
            "return the peak displacement in m, or duration alone to return the capacity in Pa.",
            key="model",
        )
    named = {
        key: a for key, a in arguments.items() if a.kind not in (a.VAR_KEYWORD, a.VAR_POSITIONAL) and key not in roles
    }
    takes_any = any(a.kind == a.VAR_KEYWORD for a in arguments.values())
    optional = {key: a.default is not a.empty for key, a in named.items()}
    optional |= {key: False for key in units if takes_any and key not in (*named, *roles, "model_error")}
    for key in optional:
        if hasattr(FunctionMember, key) or key in ("damage", "size", "name", "model", "function", "roles"):
            raise InputError(
                f"{name} has an argument {key!r}, a name that members use themselves. Rename it.", key="model"
            )
    declared = {
        key: Parameter(units.get(key, ""), key.replace("_", " "), optional=free, above=-np.inf)
        for key, free in optional.items()
    }
    about = {
        "name": name,
        "function": staticmethod(function),
        "roles": roles,
        "default_load": Impact if impact else Triangular,
    }
    return type("FunctionMember", (FunctionMember,), declared | about | {"__doc__": function.__doc__})
