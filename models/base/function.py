"""A member made from a plain vectorised function."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from ..definition.damage import Levels
from ..definition.member_definition import size_under
from ..dynamics.dynamics import Dynamics, settled
from ..errors import InputError
from ..loads.impact import Impact
from ..loads.load import Axis, Load
from ..parameters import Parameter, Values
from ..solver.lowest_root import FULL_DEPTH, Cases, first_crossing
from .member import Member

_BLAST = {"peak_pressure": "intensity", "pressure": "intensity", "duration": "sweep", "impulse": "dose"}
_IMPACT = {"velocity": "intensity", "mass": "sweep"}
_TRIALS = 43  # up to 24 steps by a factor of four, then 19 halvings
_BRACKET = 3e-6


class _Function(Dynamics["FunctionMember"]):
    """Calls the member's function, which is for a pulse."""

    @property
    def has_response(self) -> bool:
        return set(self.member.roles.values()) != {"sweep"}

    def _call(self, load: Load, intensity: Any, sweep: Values, samples: Cases | None = None) -> Values:
        """The function at (sample, point), called once on flat arrays. By default it is for all samples."""

        def column(values: Values) -> Values:
            return values[:, None] if samples is None or len(values) == 1 else values[samples, None]

        member, dose = self.member, load.diagram.dose_of(intensity, sweep, column(load.fullness))
        known = {"intensity": intensity, "sweep": sweep, "dose": dose}
        arguments = {name: known[role] for name, role in member.roles.items()}
        arguments |= {name: column(values) for name, values in member._given.items() if name != "model_error"}
        size = size_under(member, load) if samples is None else len(samples)
        shape = np.broadcast_shapes((size, 1), np.shape(intensity), sweep.shape)
        flat = {name: np.broadcast_to(values, shape).flatten() for name, values in arguments.items()}
        found = np.asarray(type(member).function(**flat))
        if found.dtype.kind not in "iuf" or found.shape not in ((math.prod(shape),), ()):
            message = f"{member.name} must return one real number for each sample, as an array."
            raise InputError(message, key="member.model")
        return np.broadcast_to(found, math.prod(shape)).reshape(shape).astype(float)

    def extremes(self, load: Load, intensity: Values, stop: Values, size: int) -> Values:
        if not self.has_response:
            message = f"{self.member.name} gives a capacity, not a displacement. Use `curve` or `run`."
            raise InputError(message, key="member.model")
        extremes = np.zeros((3, size))
        extremes[0] = self._call(load, intensity[:, None], load.sweep[:, None])[:, 0]
        return extremes

    def capacities(self, sweep: Values, load: Load, limit: Values) -> Values:
        if not self.has_response:
            capacity = self._call(load, 1.0, sweep)
            return np.where(capacity > 0, capacity, np.nan)
        shape = (len(limit), sweep.shape[1])
        trial = np.full(shape, load.diagram.least_intensity)
        below, above, failed = np.zeros(shape), np.full(shape, np.inf), np.zeros(shape, dtype=bool)
        for _ in range(_TRIALS):
            peak = np.abs(self._call(load, trial, sweep))
            moving = ~failed & (above > below * (1 + _BRACKET))  # a settled sample stays, whatever its neighbours do
            failed |= moving & np.isnan(peak)
            below = np.where(moving & (peak < limit[:, :1]), trial, below)
            above = np.where(moving & (peak >= limit[:, :1]), trial, above)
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
        durations = np.geomspace(1e-6, 1e3, 19)
        pressure = np.median(self.curves(durations[None], load), axis=0)
        knee = np.fmin.reduce(pressure * durations, axis=1) / np.fmin.reduce(pressure, axis=1)
        knee = np.clip(knee, 2e-4, 10)  # where the least impulse and the least pressure cross
        return knee.min() / 200, knee.max() * 400

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        """The ends of the curve, where it settles beyond the default sweep."""
        shortest, longest = self.sweep_range(load)
        return {
            load.diagram.intensity: settled(self.curves(longest * np.array([[1e3, 1e2]]), load)),
            load.diagram.dose: self.impulse_asymptote(shortest * np.array([[1e-3, 1e-2]]), load),
        }


class _StruckFunction(_Function):
    def sweep_range(self, load: Load) -> tuple[float, float]:
        return 1.0, 1e4

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        return {}


class FunctionMember(Member):
    """Its function gives the peak displacement under a load, or else the capacity at a duration."""

    function: ClassVar[Callable[..., Any]]
    roles: ClassVar[dict[str, str]]
    """The function's arguments that describe the load."""

    solved_by = _Function
    mechanics = None
    source = "the user's own function"
    assumptions = ("The model is the user's own. isodamage knows nothing of its validity.",)
    agreement = "Unknown: the model is the user's own."

    def levels(self) -> Levels:
        return {} if _Function(self).has_response else {"failure": {"displacement": np.inf}}

    def criteria(self) -> dict[str, Parameter]:
        return super().criteria() if _Function(self).has_response else {}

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
    for key in optional.keys() - {"loaded_length"}:
        if hasattr(FunctionMember, key) or key in ("damage", "size", "model", "function", "roles"):
            raise InputError(
                f"{name} has an argument {key!r}, a name that members use themselves. Rename it.", key="model"
            )
    declared = {
        key: Parameter(units.get(key, ""), key.replace("_", " "), optional=free, above=-np.inf)
        for key, free in optional.items()
    }
    about = {"name": name, "function": staticmethod(function), "roles": roles, "__doc__": function.__doc__}
    struck = {"default_load": Impact, "solved_by": _StruckFunction} if impact else {}
    return type("FunctionMember", (FunctionMember,), declared | about | struck)
