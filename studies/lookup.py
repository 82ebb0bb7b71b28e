"""The probability of each damage level under a given load, from a stored surrogate and without xarray."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..models.declaration import Parameter, Values, common_size, suggest
from ..models.errors import InputError
from ..models.loads import load_class
from ..models.loads.load import Load
from ..models.loads.pulses import Friedlander, Triangular
from ..models.members import member_class
from ..surrogates.curves import CurveSurrogate
from .display import Display, percent

if TYPE_CHECKING:
    from .study import Study

OTHER_LOAD_KEYS = ("drop_height", "charge", "standoff")
_RESOLUTION = 1e-7
_MOMENTS = ("mean", "std", "lower", "upper")
_LOADS_AT_ONCE = 256
_CHECKED = 256


class Answer(NamedTuple):
    """Arrays over the loads asked for."""

    probability: Values  # (load, level)
    is_bound: NDArray[np.bool_]
    extrapolated: NDArray[np.bool_]
    outside_validity: Values  # the share of members
    warnings: list[str]


def lookup_settings(study: Study, summary: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    """What a lookup needs beside the surrogate's arrays."""
    problem, load = study.problem, study.problem.load()
    on_shape = (*load.shape_checks(), *problem.member().shape_checks(load))
    return {
        "model": problem.member_class.name if isinstance(problem.model, type) else None,  # opening runs no user's code
        "member": dict(problem.member_means),
        "damage": problem.damage,
        "shape": problem.load_class.name,
        "fullness": float(load.fullness[0]),
        "units": {name: variable.unit for name, variable in study.variables.items()},
        "truncated": {
            name: {"distribution": v.kind} | {key: getattr(v.distribution, key) for key in _MOMENTS}
            for name, v in study.variables.items()
            if v.truncated
        },
        "asymptotic": problem.member().tails(load) is not None,
        "agreement": problem.member().agreement,
        "display": study.settings.units,
        "failed_share": summary["samples"]["failed"] / summary["samples"]["total"],
        "warnings": [*notes, *shape_note(load)] + [check.message for check in on_shape if not np.all(check.passed)],
    }


def shape_note(load: Load) -> list[str]:
    """What a load given by its peak and impulse alone is taken to be, where that is not plain."""
    if isinstance(load, Triangular) and load.rise_time.any():
        kept = f"a rise time of {percent((load.rise_time / load.duration)[0])} of its duration"
    elif isinstance(load, Friedlander) and load.negative_pressure.any():
        depth, length = load.negative_pressure / load.peak_pressure, load.negative_duration / load.duration
        kept = f"a suction of {percent(depth[0])} of its peak, for {length[0]:.3g} times its duration"
    else:
        return []
    return [f"The load is taken to have the shape of the study's mean load, with {kept}."]


class Lookup:
    """Answers from the file ``surrogate.nc`` of a result."""

    def __init__(self, path: Path) -> None:
        import h5py

        self.surrogate = CurveSurrogate.load(path)
        with path.open("rb") as raw, h5py.File(raw, "r") as file:  # by path, HDF5 needs flock
            stored: Any = file
            self._settings = json.loads(stored.attrs["lookup"])
            self._values, self._weight = stored["lookup_values"][()].T, stored["lookup_weight"][()]
            self._nominal, self._lower, self._upper = (
                stored[n][()] for n in ("nominal", "design_lower", "design_upper")
            )
        self.levels, self.names, self.fixed = self.surrogate.levels, self.surrogate.names, self._settings["member"]
        self.diagram = load_class(self._settings["shape"]).diagram
        self.asymptotic, self.failed_share = self._settings["asymptotic"], self._settings["failed_share"]
        self.display = Display(self._settings["display"])
        self.axes = {axis.name: axis for axis in (self.diagram.intensity, self.diagram.sweep, self.diagram.dose)}

    def unit(self, name: str) -> str:
        """The SI unit of a quantity of the load or of a design input. Any other name is refused."""
        if name in self.axes:
            return self.axes[name].unit
        if name in self.names:
            return self._settings["units"][name]
        if name in self.fixed:
            fix = f"Run the study again with {name} = {{ value = …, design = [low, high] }}."
            raise InputError(f"The surrogate was fitted with {name} fixed, so it cannot move it. {fix}", key=name)
        if name in self._settings["units"] or name in OTHER_LOAD_KEYS:
            raise InputError(f"A lookup takes its load as two of {', '.join(self.axes)}, and not by {name}.", key=name)
        raise InputError(f"This result has no input {name!r}. {suggest(name, [*self.axes, *self.names])}", key=name)

    def __call__(self, query: Mapping[str, Any]) -> Answer:
        """Answer for SI numbers or arrays: two quantities of the load, and any design values."""
        query = {name: self._accept(name, value) for name, value in query.items()}
        size = common_size({name: len(values) for name, values in query.items()})
        intensity, sweep = (np.broadcast_to(values, size) for values in self._load(query))
        design = np.tile(self._nominal, (size, 1))
        for i, name in enumerate(self.names):
            design[:, i] = query.get(name, self._nominal[i])

        probability, outside = np.empty((size, len(self.levels))), np.empty(size)
        notes = dict.fromkeys(self._settings["warnings"])
        groups: dict[bytes, list[int]] = {}
        for row, point in enumerate(design):
            groups.setdefault(point.tobytes(), []).append(row)
        for rows in groups.values():
            values = self.members(design[rows[0]])
            for start in range(0, len(rows), _LOADS_AT_ONCE):
                some = rows[start : start + _LOADS_AT_ONCE]
                reached = self.surrogate.predict(values, sweep[some]) <= intensity[some]
                probability[some] = np.einsum("n,nlm->ml", self._weight, reached)
            outside[rows] = self._validity(values, intensity[rows], sweep[rows], notes)

        least = _RESOLUTION if len(self._weight) > 1 else 0.0  # a smaller one is given as this bound, never as zero
        is_bound = (probability < least) & (not self.failed_share)
        probability = self.failed_share + (1 - self.failed_share) * np.clip(probability, least, 1.0)
        extrapolated = self._extrapolated(design, notes) | self._off_grid(sweep, notes)
        return Answer(probability, is_bound, extrapolated, outside, list(notes))

    def log_quantiles(self, sweep: Values, scores: Values) -> tuple[Values, Values]:
        """The mean logarithm of the stated members' capacity (level, point), and from it the distances of its
        quantiles at these standard scores (level, point, score)."""
        from scipy.special import ndtr

        logs = np.log(self.surrogate.predict(self.members(self._nominal), sweep)).transpose(1, 2, 0)
        centre = logs @ self._weight
        spread = np.empty((*centre.shape, len(scores)))
        for index in np.ndindex(centre.shape if len(scores) else 0):
            order = logs[index].argsort()
            shares = np.cumsum(self._weight[order]) - self._weight[order] / 2
            spread[index] = np.interp(ndtr(scores), shares, logs[index][order]) - centre[index]
        return centre, spread

    def members(self, design: Values) -> dict[str, Values]:
        """The stored samples, with each mean moved to its design value and its CoV kept."""
        members = {}
        for name, values, value, nominal in zip(self.names, self._values, design, self._nominal, strict=True):
            if name in self._settings["truncated"] and value != nominal:  # its bounds stay where they are
                from ..sampling.distributions import DISTRIBUTIONS

                entry = dict(self._settings["truncated"][name])
                stated = DISTRIBUTIONS[entry.pop("distribution")](**entry)
                try:
                    members[name] = stated.moved(value / nominal).from_score(np.clip(stated.to_score(values), -8, 8))
                except InputError:
                    raise InputError(f"This mean of {name} lies too far beyond its bounds.", key=name) from None
            else:
                members[name] = values * (value / nominal) if nominal else values + value
        return members

    def _accept(self, name: str, value: Any) -> Values:
        parameter = Parameter(self.unit(name), "", above=0.0 if name in self.axes else -np.inf)
        parameter.name = name
        return parameter.accept(value if value is not None else "nothing")

    def _load(self, query: Mapping[str, Values]) -> tuple[Values, Values]:
        """The intensity and the sweep, from any two quantities of the diagram."""
        given: list[Any] = [query.get(name) for name in self.axes]
        intensity, sweep, dose = given
        if sum(value is not None for value in given) != 2:
            raise InputError(f"Give the load as exactly two of {', '.join(self.axes)}.")
        dose_of, fullness = self.diagram.dose_of, self._settings["fullness"]
        if sweep is None:
            sweep = dose / dose_of(intensity, 1.0, fullness)
        if intensity is None:
            intensity = (dose / dose_of(1.0, sweep, fullness)) ** (1 / self.diagram.power)
        return intensity, sweep

    def _extrapolated(self, design: Values, notes: dict[str, None]) -> NDArray[np.bool_]:
        low, high = np.minimum(self._lower, self._nominal), np.maximum(self._upper, self._nominal)
        slack = 1e-4 * np.maximum(np.abs(low), np.abs(high))  # a value rounded in other units is not outside
        beyond = (design < low - slack) | (design > high + slack)
        for i in np.flatnonzero(beyond.any(axis=0)):
            ends = " to ".join(dict.fromkeys(self.display.text(x[i], self.unit(self.names[i])) for x in (low, high)))
            fix = "Widen its design range and run the study again."
            notes[f"Extrapolated: the surrogate was fitted for a mean {self.names[i]} of {ends}. {fix}"] = None
        return np.asarray(beyond.any(axis=1))

    def _off_grid(self, sweep: Values, notes: dict[str, None]) -> NDArray[np.bool_]:
        """Beyond its grid a curve is extrapolated, unless the grid reaches its asymptotes."""
        ends, axis = self.surrogate.grid[[0, -1]], self.diagram.sweep
        beyond = ((sweep < ends[0] * 0.9999) | (sweep > ends[1] * 1.0001)) & (not self.asymptotic)
        if beyond.any():
            fitted = " to ".join(self.display.text(end, axis.unit) for end in ends)
            notes[
                f"Extrapolated: the surrogate was fitted for a {axis.long_name} of {fitted}. Widen it in [bands]."
            ] = None
        return beyond

    def _validity(
        self, values: Mapping[str, Values], intensity: Values, sweep: Values, notes: dict[str, None]
    ) -> Values:
        """The share of members outside the model's validity, for each load. Failed checks go into `notes`."""
        settings = self._settings
        if settings["model"] is None:
            notes["The model is the user's own, so a lookup does not run its validity checks."] = None
            return np.full(len(intensity), np.nan)
        rows = np.searchsorted(np.cumsum(self._weight), (np.arange(_CHECKED) + 0.5) / _CHECKED)  # of equal weight
        build = member_class(settings["model"])
        member = build(damage=settings["damage"], **settings["member"] | {n: v[rows] for n, v in values.items()})
        valid = np.ones(member.size, dtype=bool)
        for check in member.failed_checks():
            valid &= check.passed
            notes[
                f"{percent(1 - np.mean(check.passed))} of members are outside the model's validity. {check.message}"
            ] = None
        typical = build(**settings["member"] | {name: values[name] @ self._weight for name in values})
        load = build.default_load.of(intensity, sweep * settings["fullness"] / build.default_load().fullness)
        suited = np.ones(len(intensity), dtype=bool)
        for check in typical.load_checks(load):
            suited &= check.passed
            if not np.all(check.passed):
                notes[check.message] = None
        return np.where(suited, 1 - valid.mean(), 1.0)
