"""What the author of a member declares."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar, Self

import numpy as np

from ..cautions import Caution
from ..declared import Declared
from ..errors import InputError
from ..loads.load import Load
from ..loads.pulses import Triangular
from ..numerics import ignoring_overflow
from ..parameters import Check, Parameter, Quantity, Values, common_size, suggest
from .damage import CRITERIA, Levels, checked_levels
from .named_limits import limit_set

SIZE_OF_DEFLECTION = "size of the deflection"
LARGEST_ROTATION = np.radians(30.0)  # where the sine and the tangent, which the members take as one, differ by 15 %


class MemberDefinition(Declared):
    """The hooks of a `Member`, and what follows from them alone."""

    source: ClassVar[str] = ""
    """The publication that the model comes from."""
    assumptions: ClassVar[tuple[str, ...]] = ()
    """What the model takes for granted or leaves unchecked. Every result repeats them."""
    caution: Any = ""
    """A warning that belongs with every result."""
    agreement: ClassVar[str] = ""
    """How the model compares with physical tests."""
    default_load: ClassVar[type[Load]] = Triangular
    second_limit: Mapping[str, str] = {}
    """The names and meanings of the criteria that limit the second degree of freedom, or the `force` of `Mechanics`."""
    level_meanings: ClassVar[dict[str, str]] = {}
    """What it means to reach each of the member's own levels."""
    damage_states: ClassVar[dict[str, str]] = {}
    """The standard's name for the state beyond each of those levels, and for "undamaged", where it has another."""

    renamed: ClassVar[dict[str, str]] = {}
    """The inputs that go by another name under this class's kind of load, which has one of theirs."""

    model_error = Parameter("", "True over calculated capacity", default=1.0)

    _other_arguments: ClassVar = {
        "damage": "Levels that replace the member's own, such as ``{'moderate': {'ductility': 3, 'rotation': 0.05}}``, "
        "in SI units, or the name of a published set. The first limit reached governs, in either direction of motion."
    }

    @ignoring_overflow
    def __init__(self, *, damage: Levels | str | None = None, **values: Any) -> None:
        super().__init__(**values)
        self.named_limits = limit_set(damage) if isinstance(damage, str) else None
        levels: Any = self.named_limits.levels if self.named_limits else damage
        self.damage = None if levels is None else checked_levels(levels, self.criteria())
        limits = {f"{level}.{name}": len(v) for level, c in (self.damage or {}).items() for name, v in c.items()}
        self.size = common_size({"the member": self.size} | limits)

    def replace(self, **changes: Any) -> Self:
        return super().replace(**{"damage": self._stated_damage} | changes)

    @property
    def _stated_damage(self) -> Levels | str | None:
        return self.named_limits.name if self.named_limits else self.damage

    @classmethod
    def taking(cls, load: Load | type[Load]) -> type[Self]:
        """The class that solves this member under a kind of load.

        Parameters
        ----------
        load
            A pulse or a striker, or its class.

        Returns
        -------
        type
        """
        return cls

    def under(self, load: Load | None) -> Self:
        """This member as it is solved under a load. A beam under a striker has the shape of a point load.

        Parameters
        ----------
        load
            A pulse or a striker.

        Returns
        -------
        Member
        """
        solving = self.taking(load) if isinstance(load, Load) else type(self)
        if solving is type(self):
            return self
        return solving(damage=self._stated_damage, **{solving.renamed.get(n, n): v for n, v in self._given.items()})

    mechanics: Any
    """The equation of motion, as `Mechanics`. A property, where it depends on a choice."""

    period: Any
    """A property: the natural period in s, or for a nonlinear member a typical one. It only scales the steps."""

    solved_by: ClassVar[Any]
    """The class of `Dynamics` that solves the member."""

    def constants(self) -> tuple[Any, ...]:
        """The constants of the force law.

        Returns
        -------
        tuple
            The law's named tuple, with an array or a number in each field.
        """
        raise NotImplementedError(f"{type(self).__name__} needs `constants`.")

    def levels(self) -> Levels:
        """The member's own damage levels.

        Returns
        -------
        dict
            For each level, mildest first, its limits in SI units by criterion.
        """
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
    def loaded_length(self) -> Any:
        """The length in m over which the load is taken as uniform. By default the longest length given."""
        longest = np.zeros(1)
        for name, declared in self.declarations.items():
            if isinstance(declared, Parameter) and declared.unit == "m":
                longest = np.fmax(longest, self._values[name])
        return longest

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
        """Yield a `Check` for each condition under which the model holds."""
        yield from ()

    def shape_checks(self, load: Load) -> Iterator[Check]:
        """Yield the conditions on the shape of a `load` under which the model holds."""
        yield from ()

    def sweep_checks(self, sweep: Values) -> Iterator[Check]:
        """Yield the conditions on each point of a curve's `sweep`, in s or kg, under which the model holds."""
        yield from ()

    def load_checks(self, load: Load) -> Iterator[Check]:
        """Yield the conditions on the size of a `load` under which the model holds."""
        yield from ()

    def properties(self) -> dict[str, Quantity]:
        """Derived values that a checker would work out by hand.

        Returns
        -------
        dict of Quantity
        """
        return {"period": Quantity(self.period, "s", "natural period")}

    def outputs(self, steps: Mapping[str, Values]) -> dict[str, Quantity]:
        """More time histories for `response`.

        Parameters
        ----------
        steps
            `time`, `pressure`, `u1`, `u2`, `v1`, `v2`, `a1`, `a2` and the fields of the law's state, in SI units.

        Returns
        -------
        dict of Quantity
        """
        return {}

    # What follows from the hooks

    def criteria(self) -> dict[str, Parameter]:
        """The limits that a damage level of this member can set.

        Returns
        -------
        dict of Parameter
        """
        has = {"displacement": True, "ductility": self.yield_displacement, "rotation": self.rotation_arm}
        criteria = {name: CRITERIA[name] for name in has if has[name] is not None}
        for name, meaning in self.second_limit.items():
            criteria[name] = Parameter(self.mechanics.second_unit, meaning).named(name)
        return criteria

    @ignoring_overflow
    def limits(self) -> dict[str, Values]:
        """What reaches each damage level.

        Returns
        -------
        dict of ndarray
            By level, as (sample, 2): the displacement in m, and the second one in m or the force in N.
        """
        if not has_levels(self):
            raise InputError(
                f"This {self.name} has no damage levels of its own. In a study, add [damage] with a line such as "
                'limit = { displacement = "20 mm" }; in Python, damage={"limit": {"displacement": 0.02}}.',
                key="damage",
            )
        levels = self.damage or self._checked_own_levels()
        return {level: np.minimum(self._limit(criteria), failure_limit(self)) for level, criteria in levels.items()}

    def failure_modes(self) -> dict[str, dict[str, Values]]:
        """For each level that limits shear, the limits of each way to reach it.

        Returns
        -------
        dict
            By level and mode, as `limits` gives them.
        """
        return {}

    @ignoring_overflow
    def failed_checks(
        self, load: Load | None = None, sweep: Values | None = None, *, extremes: Values | None = None
    ) -> list[Check]:
        """The validity checks that some sample does not pass.

        Parameters
        ----------
        load, sweep
            A load to check too. With a `sweep`, in s or kg, only its shape along that is checked.
        extremes
            Those of a response, whose size is then checked in place of that of the damage limits.

        Returns
        -------
        list of Check
        """
        if (solved := self.under(load)) is not self:
            return solved.failed_checks(load, sweep, extremes=extremes)
        checks = [*self.checks(), *(checks_of_shape(self, load) if load else ())]
        if sweep is not None:
            checks += [check._replace(passed=np.all(check.passed)) for check in self.sweep_checks(sweep)]
        elif load and load.has_magnitude:
            checks += checks_of_size(self, load)
        if extremes is not None:
            reach = np.maximum(extremes[0], -extremes[1])
            checks.append(self._size_check(SIZE_OF_DEFLECTION, reach, "The deflection"))
        elif has_levels(self):
            for level, limit in self.limits().items():
                checks.append(self._size_check(f"size of {level}", limit[:, 0], f"The limit of level {level!r}"))
        for level, criteria in ({} if self._collapse_is_damage else self.damage or {}).items():
            limit = self._limit(criteria)
            message = f"The member fails before it reaches the limit of level {level!r}, so failure is that level."
            checks.append(
                Check(f"limit of {level}", (limit <= failure_limit(self)).any(axis=1, where=limit < np.inf), message)
            )
        return [check for check in checks if not np.all(check.passed)]

    _collapse_is_damage: ClassVar[bool] = False  # so a limit beyond it is no slip of the user's

    def _size_check(self, name: str, displacement: Values, subject: str) -> Check:
        largest = (
            self.largest_real_deflection if self.rotation_arm is None else np.tan(LARGEST_ROTATION) * self.rotation_arm
        )
        absurd = (displacement > largest) & (displacement < np.inf)  # an infinite one is a failure
        return Check(
            name,
            ~absurd,
            f"{subject} is far too large for a member of this size, so the model's small-deflection equations do not "
            "hold. A real member would have failed by then. Check the units.",
        )

    def _checked_own_levels(self) -> Levels:
        """A misspelt limit would be passed over, and the level would lie too far out."""
        levels, known = self.levels(), self.criteria().keys() | {"displacement"}
        for level, criteria in levels.items():
            for name in criteria.keys() - known:
                raise InputError(
                    f"The level {level!r} of {self.name} limits {name!r}, which this member does not have. "
                    f"{suggest(name, sorted(known))}",
                    key="damage",
                )
        return levels

    def _limit(self, criteria: Mapping[str, Any]) -> Values:
        first = criteria.get("displacement", np.inf)
        if "ductility" in criteria:
            first = np.minimum(first, criteria["ductility"] * self.yield_displacement)
        if "rotation" in criteria:
            first = np.minimum(first, np.tan(criteria["rotation"]) * self.rotation_arm)
        second = np.inf
        for name in criteria.keys() & self.second_limit.keys():
            second = np.minimum(second, criteria[name])
        return _pair(first, second)


def checks_of_shape(member: MemberDefinition, load: Load) -> list[Check]:
    """All that the load and the member ask of its shape, whatever its size."""
    return [*load.shape_checks(), *member.shape_checks(load)]


def checks_of_size(member: MemberDefinition, load: Load) -> list[Check]:
    """All that the load and the member ask of its size."""
    return [*load.checks(member.loaded_length), *member.load_checks(load)]


def checks_at(member: MemberDefinition, intensity: Values, sweep: Values, fullness: float) -> list[Check]:
    """`checks_of_size` for a load known only by these. The member's default load stands in, with the same dose."""
    plain = member.default_load
    return checks_of_size(member, plain.of(intensity, sweep * fullness / plain().fullness))


def has_levels(member: MemberDefinition) -> bool:
    return bool(member.damage or member.levels())


def failure_limit(member: MemberDefinition) -> Values:
    """The `failure_displacements`, as (sample, 2)."""
    return _pair(*member.failure_displacements)


def size_under(member: MemberDefinition, load: Load, *, magnitude: bool = False) -> int:
    """The number of samples of a member under a load, once it is seen to be a load that the member takes."""
    diagram = member.default_load.diagram
    if not isinstance(load, Load) or load.diagram != diagram:
        given = repr(load.name) if isinstance(load, Load) else repr(load)
        message = f"{member.name} takes a load such as {member.default_load.name!r}, not {given}."
        raise InputError(f"{message} `isodamage models` lists the members for blast and for impact.", key="shape")
    if magnitude and not load.has_magnitude:
        needs = f"{diagram.intensity.long_name} and its {diagram.sweep.long_name}"
        raise InputError(f"A response needs the size of the load: give its {needs}.", key="load")
    return common_size({"the member": member.size, "the load": load.size})


def member_cautions(member: MemberDefinition, failed: Iterable[Check], more: Iterable[Caution] = ()) -> list[Caution]:
    """The member's own caution, any `more`, and one for each failed check."""
    own = [Caution("model_caution", member.caution, "capacity")] if member.caution else []
    return [*own, *more, *(Caution("outside_validity", check.message) for check in failed)]


def _pair(first: Any, second: Any) -> Values:
    return np.stack(np.broadcast_arrays(np.atleast_1d(first), second), axis=1).astype(float)
