"""The member interface: what a member declares, and what every member can then do."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..dynamics.asymptotes import energy_balance, knees, pulse_asymptotes
from ..errors import InputError, IsodamageWarning
from ..loads.load import Axis, Load
from ..loads.pulses import Triangular
from ..parameters import Check, Declared, Parameter, Quantity, Values, common_size, passing, suggest
from ..solver.system import System
from ..unsolved import unsolved
from .damage import CRITERIA, Levels, checked_levels, criterion

if TYPE_CHECKING:
    import xarray as xr

# Absurd inputs overflow. What comes of that is reported as a failed solve, in place of NumPy's warnings.
quietly = np.errstate(all="ignore")

SIZE_OF_DEFLECTION = "size of the deflection"
_LARGEST_ROTATION = np.radians(30.0)  # where the sine and the tangent, which the members take as one, differ by 15 %


class Member(Declared):
    """A batch of structural members. Parameters are SI numbers or arrays, broadcast to samples.

    A subclass declares its `Parameter` and `Choice` inputs and gives `mechanics`, `constants`, `period` and `levels`.
    The other hooks are optional.

    Parameters
    ----------
    damage
        Levels that replace the member's own, such as ``{"moderate": {"ductility": 3, "rotation": 0.05}}``. The first
        limit reached governs, in either direction of motion.
    """

    source: ClassVar[str] = ""
    """The publication that the model comes from."""
    assumptions: ClassVar[tuple[str, ...]] = ()
    """What the model takes for granted or leaves unchecked. Every result repeats them."""
    caution: ClassVar[str] = ""
    """A warning that belongs with every result."""
    agreement: ClassVar[str] = ""
    """How the model compares with physical tests."""
    default_load: ClassVar[type[Load]] = Triangular
    second_limit: ClassVar[dict[str, str]] = {}
    """The name and meaning of the criterion that limits the second degree of freedom, if there is one."""
    level_meanings: ClassVar[dict[str, str]] = {}
    """What it means to reach each of the member's own levels."""
    damage_states: ClassVar[dict[str, str]] = {}
    """The standard's name for the state beyond each of those levels, and for "undamaged", where it has another."""

    model_error = Parameter("", "True over calculated capacity", default=1.0)

    @quietly
    def __init__(self, *, damage: Levels | None = None, **values: Any) -> None:
        super().__init__(**values)
        self.damage = None if damage is None else checked_levels(damage, self.criteria())
        limits = {f"{level}.{name}": len(v) for level, c in (self.damage or {}).items() for name, v in c.items()}
        self.size = common_size({"the member": self.size} | limits)

    def replace(self, **changes: Any) -> Self:
        return super().replace(**{"damage": self.damage} | changes)

    # What a member declares

    mechanics: Any
    """The equation of motion, as `Mechanics`. A property, where it depends on a choice. None for a closed form."""

    period: Any
    """A property: the natural period in s, or for a nonlinear member a typical one. It only scales the steps."""

    def constants(self) -> tuple[Any, ...]:
        """The constants of the force law, as its named tuple with an array or a number in each field."""
        raise NotImplementedError(f"{type(self).__name__} needs `constants`.")

    def levels(self) -> Levels:
        """The member's own damage levels, mildest first."""
        return {}

    @property
    def yield_displacement(self) -> Values | None:
        """The displacement in m at a ductility of one."""
        return None

    @property
    def rotation_arm(self) -> Values | None:
        """The distance in m from the support to the peak displacement."""
        return None

    @property
    def largest_real_deflection(self) -> Any:
        """For a member with no `rotation_arm`: the displacement in m beyond which a result is absurd."""
        return 10.0

    @property
    def failure_displacements(self) -> tuple[Any, Any]:
        """For each degree of freedom, the displacement in m at which the member fails and its equations end."""
        return np.inf, np.inf

    @property
    def weaker_in_rebound(self) -> Any:
        """Where this is true, rebound can govern even without suction, and is followed."""
        return False

    def checks(self) -> Iterator[Check]:
        """The conditions under which the model holds."""
        yield from ()

    def shape_checks(self, load: Load) -> Iterator[Check]:
        """The conditions on the shape of a pulse under which the model holds."""
        yield from ()

    def sweep_checks(self, sweep: Values) -> Iterator[Check]:
        """The conditions on each duration or striker mass of a curve under which the model holds."""
        yield from ()

    def load_checks(self, load: Load) -> Iterator[Check]:
        """The conditions on the size of a load under which the model holds."""
        yield from ()

    def properties(self) -> dict[str, Quantity]:
        """Derived values that a checker would work out by hand."""
        return {"period": Quantity(self.period, "s", "natural period")}

    def outputs(self, steps: Mapping[str, Values]) -> dict[str, Quantity]:
        """More time histories, from `time`, `pressure`, `u1`, `u2`, `v1`, `v2`, `a1`, `a2` and the law's state."""
        return {}

    # What every member can do

    def peak_displacement(self, load: Load) -> Values:
        """The greatest displacement in the direction of the load, in m, for each sample.

        It is infinite where the member fails, and NaN where the solver does. A failed solve, and samples outside the
        model's validity, raise an `IsodamageWarning`.
        """
        with np.errstate(all="ignore"):
            extremes = self.extremes(load)
            peaks, failed = extremes[0], self.failed_checks(load, extremes=extremes)
            messages = unsolved(self, load, peaks, load.sweep) + [check.message for check in failed]
        for message in messages:
            warnings.warn(message, IsodamageWarning, stacklevel=2)
        return peaks

    @quietly
    def extremes(self, load: Load, *, mark_failure: bool = True) -> Values:
        """The highest and lowest displacement and the largest second one, as (3, sample), followed as far as they can
        govern. For the whole rebound use `response`."""
        size = self.size_under(load, magnitude=True)
        stop = self.failure_limit()
        extremes = self._extremes(load, stop, size)
        if mark_failure and np.isfinite(stop).any():
            extremes[0, (np.maximum(extremes[0], -extremes[1]) >= stop[:, 0]) | (extremes[2] >= stop[:, 1])] = np.inf
        return extremes

    @quietly
    def lowest_displacement(self, load: Load) -> Values:
        """The displacement in m furthest against the load, for each sample: zero, or negative."""
        if not (self.mechanics and self.mechanics.unloads):
            raise InputError(f"{self.name} is followed only up to its peak, so it gives no rebound.")
        followed = replace(self.system(), weaker_in_rebound=True)
        size, intensity = self.size_under(load, magnitude=True), load.intensity / self.model_error
        return followed.peaks(load.profile(), intensity, load.sweep, self.failure_limit(), size)[1]

    @quietly
    def response(self, load: Load) -> xr.Dataset:
        """The time history of one member under one load, with its peak and the damage levels reached."""
        from ..calculations.time_history import response

        return response(self, load)

    @quietly
    def capacity(self, sweep: ArrayLike | None = None, load: Load | None = None) -> xr.DataArray:
        """The smallest peak pressure in Pa that reaches each damage level, as (sample, level, duration).

        Parameters
        ----------
        sweep
            Durations in s. By default 32, log-spaced from asymptote to asymptote.
        load
            The shape of the pulse. By default a triangle with no rise time.

        Notes
        -----
        For impact the sweep is of striker masses in kg, and the capacity a velocity in m/s. The coordinate `valid`
        marks the samples within the model's validity. A search that failed gives NaN, and the attribute `warnings`
        says why.
        """
        from ..calculations.iso_damage import capacity

        return capacity(self, sweep, load or self.default_load())

    @quietly
    def curve(self, sweep: ArrayLike | None = None, load: Load | None = None) -> xr.Dataset:
        """The iso-damage curves: `pressure` and `impulse` (sample, level, duration), with their asymptotes."""
        from ..calculations.iso_damage import curve

        return curve(self, sweep, load or self.default_load())

    @quietly
    def impulse_at_pressure(self, pressures: ArrayLike, load: Load | None = None) -> xr.DataArray:
        """The smallest impulse in Pa s that reaches each level at each peak pressure. Infinite if none does."""
        from ..calculations.crossings import impulse_at_pressure

        return impulse_at_pressure(self, pressures, load)

    @quietly
    def pressure_at_impulse(self, impulses: ArrayLike, load: Load | None = None) -> xr.DataArray:
        """The smallest peak pressure in Pa that reaches each level at each impulse. Infinite if none does."""
        from ..calculations.crossings import pressure_at_impulse

        return pressure_at_impulse(self, impulses, load)

    @quietly
    def regime(self, load: Load) -> xr.DataArray:
        """Whether a pulse is "impulsive", "dynamic" or "quasi-static", as (sample, level)."""
        from ..calculations.crossings import regime

        return regime(self, load)

    @quietly
    def capacities(self, sweep: Values, load: Load, levels: Iterable[str] | None = None) -> Values:
        """`capacity` as a bare array, for a `sweep` (sample, point) that may differ between samples."""
        size = common_size({"the member or load": self.size_under(load), "the sweep": len(sweep)})
        known = self.limits()
        limits = [known[level] for level in levels or known]
        out = np.empty((size, len(limits), sweep.shape[1]))
        for i, limit in enumerate(limits):
            out[:, i] = self._capacities(sweep, load, np.broadcast_to(limit, (size, 2)))
        if self.given("model_error"):
            out *= self.model_error[:, None, None]
        return out

    @quietly
    def peak_shortfall(self, load: Load, level: str) -> Values:
        """The logarithm of a level's limit over the peak under this very load. At zero or less the level is reached."""
        (high, low, second), limit = self.extremes(load), self.limits()[level]
        peak = np.fmax(np.maximum(high, -low) / limit[:, 0], second / limit[:, 1])
        return -np.log(np.where(np.isinf(high), np.inf, peak))

    def peak_can_fall(self, load: Load) -> bool:
        """Whether a greater load of this shape and sweep might leave a smaller peak."""
        if not self.mechanics:
            return self.has_response
        return not self.system().has_one_root(load.profile(), load.sweep[:, None])

    @property
    def has_levels(self) -> bool:
        return bool(self.damage or self.levels())

    @property
    def has_response(self) -> bool:
        """False for a model that gives only its capacity."""
        return True

    @quietly
    def limits(self) -> dict[str, Values]:
        """For each damage level, the displacement in m that reaches it, as (sample, degree of freedom)."""
        levels = self.damage or self.levels()
        if not levels:
            raise InputError(
                f"This {self.name} has no damage levels of its own. In a study, add [damage] with a line such as "
                'limit = { displacement = "20 mm" }; in Python, damage={"limit": {"displacement": 0.02}}.',
                key="damage",
            )
        if not self.damage:
            self._check_own_levels(levels)
        return {level: np.minimum(self._limit(criteria), self.failure_limit()) for level, criteria in levels.items()}

    @quietly
    def failed_checks(
        self, load: Load | None = None, sweep: Values | None = None, *, extremes: Values | None = None
    ) -> list[Check]:
        """The validity checks that some sample does not pass: under a load, or for its shape along a `sweep`.

        Given the `extremes` of a response, their size is checked in place of that of the damage limits.
        """
        checks = [*self.checks(), *((*load.shape_checks(), *self.shape_checks(load)) if load else ())]
        if sweep is not None:
            checks += [check._replace(passed=np.all(check.passed)) for check in self.sweep_checks(sweep)]
        elif load and load.has_magnitude:
            checks += [*load.checks(np.nan_to_num(getattr(self, "span", 0.0))), *self.load_checks(load)]
        if extremes is not None:
            reach = np.maximum(extremes[0], -extremes[1])
            checks.append(self._size_check(SIZE_OF_DEFLECTION, reach, "The deflection"))
        elif self.has_levels:
            for level, limit in self.limits().items():
                checks.append(self._size_check(f"size of {level}", limit[:, 0], f"The limit of level {level!r}"))
        for level, criteria in (self.damage or {}).items():
            limit = self._limit(criteria)
            message = f"The member fails before it reaches the limit of level {level!r}, so failure is that level."
            checks.append(
                Check(f"limit of {level}", (limit <= self.failure_limit()).any(axis=1, where=limit < np.inf), message)
            )
        return [check for check in checks if not np.all(check.passed)]

    def _size_check(self, name: str, displacement: Values, subject: str) -> Check:
        largest = (
            self.largest_real_deflection if self.rotation_arm is None else np.tan(_LARGEST_ROTATION) * self.rotation_arm
        )
        absurd = (displacement > largest) & (displacement < np.inf)  # an infinite one is a failure
        return Check(
            name,
            ~absurd,
            f"{subject} is far too large for a member of this size, so the model's small-deflection equations do not "
            "hold. A real member would have failed by then. Check the units.",
        )

    def describe(self, failed: Iterable[Check], more: Iterable[str] = ()) -> str:
        """The warnings of a result, a line each."""
        return "\n".join(filter(None, [self.caution, *more, *(check.message for check in failed)]))

    def valid(self, load: Load | None = None) -> NDArray[np.bool_]:
        """Which samples pass every validity check."""
        extremes = self.extremes(load) if load and load.has_magnitude and self.has_response else None
        return passing(self.failed_checks(load, extremes=extremes), self.size_under(load) if load else self.size)

    # Between the member and the solver. A member with a closed form overrides the first two.

    def _extremes(self, load: Load, stop: Values, size: int) -> Values:
        # The model error multiplies the capacity, so it divides the load: a peak reaches a limit at the capacity.
        return self.system().peaks(load.profile(), load.intensity / self.model_error, load.sweep, stop, size)

    def _capacities(self, sweep: Values, load: Load, limit: Values) -> Values:
        pressure, impulse = energy_balance(self, limit, 6)
        estimate = np.sqrt(pressure[:, None] ** 2 + ((impulse / load.fullness)[:, None] / sweep) ** 2)
        return self.system(limit).capacities(load.profile(), sweep, limit, estimate)

    def system(self, limit: Values | None = None) -> System:
        """The member as the solver takes it. `limit` serves laws that depend on the displacement to be reached."""
        return System(self.mechanics, self.constants(), np.atleast_1d(self.period), self.weaker_in_rebound)

    def steps(self, load: Load) -> dict[str, Values]:
        """Every step of one member's motion, as `outputs` takes them."""
        intensity = float(load.intensity[0] / self.model_error[0])
        return self.system().history(load.history()[0], intensity, float(load.sweep[0]), self.failure_limit())

    def sweep_range(self, load: Load) -> tuple[float, float]:
        """The ends of the default sweep. A load of several pushes is costly to follow, and is stretched less far."""
        knee = np.median(knees(self, load), axis=0)
        return knee.min() / 200, knee.max() * (30 if load.profile().pushes_again.any() else 400)

    def asymptotes(self, load: Load) -> dict[Axis, Values]:
        """What the ends of the curves tend to, each (sample, level)."""
        return dict(zip((load.diagram.intensity, load.diagram.dose), pulse_asymptotes(self, load), strict=True))

    def tails(self, load: Load) -> tuple[float, float] | None:
        """The slopes of capacity on log axes beyond the default sweep, or None to keep those at its ends."""
        return -1.0, 0.0

    def criteria(self) -> dict[str, Parameter]:
        """The limits that a damage level of this member can set."""
        has = {"displacement": True, "ductility": self.yield_displacement, "rotation": self.rotation_arm}
        criteria = {name: CRITERIA[name] for name in CRITERIA if has[name] is not None}
        return criteria | {name: criterion(name, "m", meaning) for name, meaning in self.second_limit.items()}

    def failure_limit(self) -> Values:
        return _pair(*self.failure_displacements)

    def _check_own_levels(self, levels: Levels) -> None:
        """A misspelt limit would be passed over, and the level would lie too far out."""
        known = self.criteria().keys() | {"displacement"}
        for level, criteria in levels.items():
            for name in criteria.keys() - known:
                raise InputError(
                    f"The level {level!r} of {self.name} limits {name!r}, which this member does not have. "
                    f"{suggest(name, sorted(known))}",
                    key="damage",
                )

    def _limit(self, criteria: Mapping[str, Any]) -> Values:
        first = criteria.get("displacement", np.inf)
        if "ductility" in criteria:
            first = np.minimum(first, criteria["ductility"] * self.yield_displacement)
        if "rotation" in criteria:
            first = np.minimum(first, np.tan(criteria["rotation"]) * self.rotation_arm)
        return _pair(first, next((criteria[name] for name in self.second_limit if name in criteria), np.inf))

    def size_under(self, load: Load, *, magnitude: bool = False) -> int:
        """The number of samples of this member under a load, once it is seen to be a load that the member takes."""
        diagram = self.default_load.diagram
        if not isinstance(load, Load) or load.diagram != diagram:
            given = repr(load.name) if isinstance(load, Load) else repr(load)
            message = f"{self.name} takes a load such as {self.default_load.name!r}, not {given}."
            raise InputError(f"{message} `isodamage models` lists the members for blast and for impact.", key="shape")
        if magnitude and not load.has_magnitude:
            needs = f"{diagram.intensity.long_name} and its {diagram.sweep.long_name}"
            raise InputError(f"A response needs the size of the load: give its {needs}.", key="load")
        return common_size({"the member": self.size, "the load": load.size})


def _pair(first: Any, second: Any) -> Values:
    return np.stack(np.broadcast_arrays(np.atleast_1d(first), second), axis=1).astype(float)
