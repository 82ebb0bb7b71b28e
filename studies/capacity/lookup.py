"""The probability of each damage level under a given load, from a stored result and without xarray."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from ...models.base.member import Member
from ...models.calculations.left_out_suction import suction_cautions
from ...models.cautions import Caution
from ...models.definition.member_definition import checks_at, checks_of_size
from ...models.dynamics.solution import Solution
from ...models.errors import InputError
from ...models.loads import load_class
from ...models.loads.blast.side_on import SideOn
from ...models.loads.load import Load
from ...models.members import member_class
from ...models.parameters import Check, Parameter, Values, common_size, passing, suggest
from ...sampling.reliability.failure_directions import normal_points
from ..units.display import Display, number, percent
from .bursts import BURST_UNITS, burst_probabilities, bursts_of
from .distribution import BOUND_FROM, CapacityDistribution, Cases, Probabilities

OTHER_LOAD_KEYS = ("drop_height", "charge", "standoff")
ACCURACY = 0.1
"""In the reliability index. A lookup that may be worse says so."""

_RESOLUTION = 1e-7
_CHECKED = 256


class Answer(NamedTuple):
    """Arrays over the loads asked for."""

    probability: Values  # (load, level)
    is_bound: NDArray[np.bool_]
    beta_error: Values  # (load, level): how far the reliability index may be off
    extrapolated: NDArray[np.bool_]
    outside_validity: Values  # the share of members
    cautions: list[Caution]

    @property
    def warnings(self) -> list[str]:
        return [caution.text for caution in self.cautions]


def shape_cautions(load: Load) -> list[Caution]:
    """What a load given by its peak and impulse alone is taken to be, where that is not plain."""
    cautions = []
    if isinstance(load, SideOn):
        text = (
            "The pulse is taken as that on the member, and not as a side-on wave. The study's own wave puts "
            f"{number((load.intensity / load.peak_pressure)[0], 3)} times its side-on peak on the member."
        )
        cautions.append(Caution("pressures_on_member", text))
    if kept := load.shape_in_words():
        text = f"The load is taken to have the shape of the study's mean load, with {kept}."
        cautions.append(Caution("shape_assumed", text))
    return cautions


class Lookup:
    """Answers for the distribution of a capacity. `settings` holds what the result stores about its study."""

    def __init__(self, capacity: CapacityDistribution, settings: Mapping[str, Any]) -> None:
        self.capacity, self.settings = capacity, settings
        self.levels, self.names, self.fixed = capacity.surrogate.levels, capacity.scatter.names, settings["member"]
        self.diagram = load_class(settings["shape"]).diagram
        self.asymptotic, self.failed_share = settings["asymptotic"], settings["failed_share"]
        self.display = Display(settings["display"])
        self.burst_units = BURST_UNITS if load_class(settings["shape"]).scaled_distances else {}
        self.axes = {axis.name: axis for axis in (self.diagram.intensity, self.diagram.sweep, self.diagram.dose)}

    def unit(self, name: str) -> str:
        """The SI unit of a quantity of the load or of a design input. Any other name is refused."""
        if name in self.axes:
            return self.axes[name].unit
        if name in self.burst_units:
            return self.burst_units[name]
        if name in self.names:
            return self.settings["units"][name]
        if name in self.fixed:
            fix = f"Run the study again with {name} = {{ value = …, design = [low, high] }}."
            raise InputError(f"The surrogate was fitted with {name} fixed, so it cannot move it. {fix}", key=name)
        if name in self.settings["units"] or name in OTHER_LOAD_KEYS:
            raise InputError(f"A lookup takes its load as {self.ways_to_load()}, and not by {name}.", key=name)
        raise InputError(f"This result has no input {name!r}. {suggest(name, self.keys)}", key=name)

    @property
    def keys(self) -> list[str]:
        """All that a query may hold."""
        return [*self.axes, *self.burst_units, *self.names]

    def ways_to_load(self, prefix: str = "") -> str:
        by_burst = f", or {prefix}charge and {prefix}standoff" if self.burst_units else ""
        return f"two of {', '.join(prefix + name for name in self.axes)}{by_burst}"

    def __call__(self, query: Mapping[str, Any]) -> Answer:
        """Answer for SI numbers or arrays: two quantities of the load, and any design values."""
        query = {name: self._accept(name, value) for name, value in query.items()}
        size = common_size({name: len(values) for name, values in query.items()})
        bursts = self._bursts(query, size)
        given = (bursts.intensity, bursts.sweep) if bursts else self._load(query)
        intensity, sweep = (np.broadcast_to(values, size) for values in given)
        design = np.tile(self.capacity.scatter.nominal, (size, 1))
        for i, name in enumerate(self.names):
            design[:, i] = query.get(name, design[:, i])
        rows, level = (index.ravel() for index in np.indices((size, len(self.levels))))
        by_dose = [int(axis.name not in query) for axis in (self.diagram.sweep, self.diagram.intensity)]

        cautions = [Caution(*caution) for caution in self.settings["cautions"]]
        outside = self._outside_validity(design, intensity, sweep, bursts, cautions)
        extrapolated = self._off_ranges(design, cautions) | self._off_grid(sweep, cautions)
        if bursts:
            cautions = [caution for caution in cautions if caution.code != "shape_assumed"]
            found = burst_probabilities(self.capacity, bursts, rows, Cases(level, sweep[rows], design[rows]))
        else:
            found = self.capacity.probabilities(Cases(level, sweep[rows], design[rows], *by_dose), intensity[rows])
        cautions += self._accuracy_cautions(found, extrapolated[rows])
        probability, is_bound = self._bounded(found)
        shape = (size, len(self.levels))
        by_load = probability.reshape(shape), is_bound.reshape(shape), found.error.reshape(shape)
        return Answer(*by_load, extrapolated, outside, list(dict.fromkeys(cautions)))

    def _bounded(self, found: Probabilities) -> tuple[Values, NDArray[np.bool_]]:
        """A tiny probability is given as a bound, never as zero, and is called one only if it surely is."""
        failed = np.where(found.on_model, 0.0, self.failed_share)  # the model counts its own failed runs
        probability = failed + (1 - failed) * found.probability
        if not self.capacity.dimensions:
            return probability, np.zeros(len(probability), dtype=bool)
        tiny = probability < ndtr(-BOUND_FROM)
        return np.where(tiny, _RESOLUTION, probability), tiny & (found.error <= BOUND_FROM + ndtri(_RESOLUTION))

    def _accuracy_cautions(self, found: Probabilities, extrapolated: NDArray[np.bool_]) -> Iterator[Caution]:
        doubtful = (found.error > ACCURACY) & ~(extrapolated & ~found.on_model)
        if (doubtful & np.isinf(found.error)).any():
            yield Caution(
                "accuracy_unknown",
                "The surrogate's accuracy was not measured here, and the model cannot be run from what the result "
                "holds. A small probability may be far off: run the study again, with this load in [load].",
            )
        if (worst := found.error[doubtful & np.isfinite(found.error)]).size:
            yield Caution(
                "inaccurate",
                f"This lookup is not accurate: its reliability index may be off by {worst.max():.2g}. Run the study "
                "with this load in [load], which finds the probability on the model itself.",
            )
        if found.unsolved.any():
            yield Caution(
                "unsolved", "The model gave no result for some members near this limit. They count as damaged."
            )

    def _accept(self, name: str, value: Any) -> Values:
        parameter = Parameter(self.unit(name), "", above=0.0 if name in self.axes | self.burst_units else -np.inf)
        parameter.name = name
        return parameter.accept(value if value is not None else "nothing")

    def _bursts(self, query: Mapping[str, Values], size: int) -> Load | None:
        if query.keys().isdisjoint(self.burst_units):
            return None
        if not query.keys().isdisjoint(self.axes):
            raise InputError(f"Give the load in one way: {self.ways_to_load()}.")
        return bursts_of(self.capacity, query, size)

    def _load(self, query: Mapping[str, Values]) -> tuple[Values, Values]:
        """The intensity and the sweep, from any two quantities of the diagram."""
        given: list[Any] = [query.get(name) for name in self.axes]
        intensity, sweep, dose = given
        if sum(value is not None for value in given) != 2:
            raise InputError(f"Give the load as exactly {self.ways_to_load()}.")
        dose_of, fullness = self.diagram.dose_of, self.settings["fullness"]
        if sweep is None:
            sweep = dose / dose_of(intensity, 1.0, fullness)
        if intensity is None:
            intensity = (dose / dose_of(1.0, sweep, fullness)) ** (1 / self.diagram.power)
        return intensity, sweep

    def _off_ranges(self, design: Values, cautions: list[Caution]) -> NDArray[np.bool_]:
        scatter = self.capacity.scatter
        beyond = scatter.beyond(design)
        for i in np.flatnonzero(beyond.any(axis=0)):
            ends = (self.display.text(x[i], self.unit(self.names[i])) for x in (scatter.lower, scatter.upper))
            fitted = f"a mean {self.names[i]} of {' to '.join(dict.fromkeys(ends))}"
            cautions.append(self._extrapolated(fitted, "Widen its design range and run the study again."))
        return np.asarray(beyond.any(axis=1))

    def _off_grid(self, sweep: Values, cautions: list[Caution]) -> NDArray[np.bool_]:
        """Beyond its grid a curve is extrapolated, unless the grid reaches its asymptotes."""
        ends, axis = self.capacity.surrogate.grid[[0, -1]], self.diagram.sweep
        beyond = ((sweep < ends[0] * 0.9999) | (sweep > ends[1] * 1.0001)) & (not self.asymptotic)
        if beyond.any():
            fitted = " to ".join(self.display.text(end, axis.unit) for end in ends)
            cautions.append(self._extrapolated(f"a {axis.long_name} of {fitted}", "Widen it in [bands]."))
        return beyond

    def _extrapolated(self, fitted: str, fix: str) -> Caution:
        then = "This answer is from the model itself, which is slower." if self.capacity.model else fix
        return Caution("extrapolated", f"Extrapolated: the surrogate was fitted for {fitted}. {then}")

    def _outside_validity(
        self, design: Values, intensity: Values, sweep: Values, bursts: Load | None, cautions: list[Caution]
    ) -> Values:
        """The share of members outside the model's validity, for each load. Failed checks go into `cautions`."""
        if self.settings["model"] is None:
            text = "The model is the user's own, so a lookup does not run its validity checks."
            cautions.append(Caution("validity_unchecked", text))
            suited = _suited(bursts.checks(0.0) if bursts else (), len(intensity), cautions)
            return np.where(suited, np.nan, 1.0)
        groups: dict[bytes, list[int]] = {}
        for row, point in enumerate(design):
            groups.setdefault(point.tobytes(), []).append(row)
        outside = np.empty(len(design))
        for rows in groups.values():
            outside[rows] = self._members_outside(design[rows[0]], cautions)
        if not bursts and self._member_class.load_checks is Member.load_checks:
            return outside
        typical = self.members(None, design)
        if bursts:
            cautions += suction_cautions(Solution(typical), bursts)
            checks = checks_of_size(typical, bursts)
        else:
            checks = checks_at(typical, intensity, sweep, self.settings["fullness"])
        return np.where(_suited(checks, len(intensity), cautions), outside, 1.0)

    @property
    def _member_class(self) -> type[Member]:
        return member_class(self.settings["model"]).taking(load_class(self.settings["shape"]))

    def members(self, z: Values | None, design: Values) -> Member:
        """The built-in members of each design (n, name), at the normal scores `z`, or with no scatter."""
        values = dict(zip(self.names, design.T, strict=True)) if z is None else self.capacity.scatter.values(z, design)
        own = {name: column for name, column in values.items() if name in self.fixed}
        return self._member_class(damage=self.settings["damage"], **self.fixed | own)

    def _members_outside(self, design: Values, cautions: list[Caution]) -> float:
        z = normal_points(_CHECKED, self.capacity.dimensions)
        member = self.members(z, np.broadcast_to(design, (len(z), len(design))))
        failed = member.failed_checks()
        for check in failed:
            share = percent(1 - np.mean(check.passed))
            text = f"{share} of members are outside the model's validity. {check.message}"
            cautions.append(Caution("outside_validity", text))
        return float(1 - passing(failed, member.size).mean())


def _suited(checks: Iterable[Check], size: int, cautions: list[Caution]) -> NDArray[np.bool_]:
    """Which loads pass these checks. Those that fail go into `cautions`."""
    failed = [check for check in checks if not np.all(check.passed)]
    cautions += [Caution("outside_validity", check.message, "load") for check in failed]
    return passing(failed, size)
