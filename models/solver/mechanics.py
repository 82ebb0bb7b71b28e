"""What a member gives the solver: a force law, and how its motion starts and ends."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from .compiler import LOCK, callback
from .lanes import CALLBACK, CONSTANTS, MAX_STATES, MOTION, RUN, STATE, Motion, Run, load, store
from .step import advance_with, as_pair

TRACED = ("time", "pressure", "u1", "u2", "v1", "v2", "a1", "a2")
"""What a time history holds beside the fields of the state."""

_VELOCITIES = MOTION + Motion._fields.index("v1")


class Callbacks(NamedTuple):
    """Addresses of a member's compiled code."""

    advance: int
    strike: int  # 0 for a member that starts at rest


@dataclass(frozen=True)
class Mechanics:
    """A member's equation of motion.

    Parameters
    ----------
    law
        ``law(constants, u, v, state, pressure) -> (acceleration, state)``, marked `compiled`, on SI floats. With two
        degrees of freedom `u`, `v` and the acceleration are pairs. `state` is that of the last accepted step, so a law
        may treat `u` as a trial. It must stay finite a little beyond the damage limits.
    constants, state
        Named tuple classes of floats. The state starts at zero, and each of its fields is recorded in a time history.
    degrees_of_freedom
        The first is the displacement that damage levels limit.
    unloads
        False if the law holds only up to the peak: the run then stops there.
    one_way
        The number of a degree of freedom that crushes and never moves back.
    turns
        The peaks to pass once the load can only fall. One is enough for one degree of freedom.
    strike
        For impact: ``strike(constants, mass, velocity) -> (v, state)``, marked `compiled`, just after contact.
    preloaded
        True if the law holds a static force, such as a dead load. The motion then starts from equilibrium under it.
        Otherwise it starts from zero, and such a force acts as a sudden one. Limits count from zero either way.
    force
        The field of the state that holds a force in N, such as a shear. The member's `second_limit` then limits its
        magnitude. This and `preloaded` are for one degree of freedom.
    jumps
        True if the acceleration jumps along the way, as where the mass changes. Steps are then held to a smaller error.
    goes_slack
        True if it can move back without resistance, as a rocking wall does. Any suction is then followed to its end.
    """

    law: Callable[..., Any]
    constants: Any
    state: Any
    degrees_of_freedom: Literal[1, 2] = 1
    unloads: bool = True
    one_way: Literal[1, 2] | None = None
    turns: int = 1
    strike: Callable[..., Any] | None = None
    preloaded: bool = False
    force: str | None = None
    jumps: bool = False
    goes_slack: bool = False
    _code: list[Any] = field(default_factory=list, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not 1 <= len(self.state._fields) <= MAX_STATES:
            raise TypeError(f"{self.state.__name__} must have 1 to {MAX_STATES} fields.")
        if taken := [name for name in self.state._fields if name in TRACED]:
            raise TypeError(
                f"{self.state.__name__} has a field {taken[0]!r}, which a time history uses itself. Rename it."
            )
        if self.force and self.force not in self.state._fields:
            raise TypeError(f"{self.state.__name__} has no field {self.force!r} to limit.")
        if self.degrees_of_freedom == 2 and (self.preloaded or self.force):
            raise TypeError("`preloaded` and `force` are for one degree of freedom.")

    @property
    def second_unit(self) -> str:
        """The unit of what a member's `second_limit` limits."""
        if not (self.force or self.degrees_of_freedom == 2):
            raise TypeError("`second_limit` needs Mechanics with a `force`, or with two degrees of freedom.")
        return "N" if self.force else "m"

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_code": []}  # machine code stays in its process

    def callbacks(self) -> Callbacks:
        """Compile the law into the solver, or load it from the cache."""
        with LOCK:
            if not self._code:
                self._code.extend(self._compile())
        return Callbacks(self._code[0].address, self._code[1].address if self.strike else 0)

    def _compile(self) -> list[Any]:
        two = self.degrees_of_freedom == 2
        force = self.state._fields.index(self.force) if self.force else -1
        options = (two, self.one_way == 1, self.one_way == 2, force)
        functions = [advance_with(self.law, self.constants, self.state, *options)]
        if self.strike:
            functions.append(_strike_with(self.strike, self.constants))
        return [callback(function, CALLBACK) for function in functions]


@functools.cache
def variant(mechanics: Mechanics, **options: Any) -> Mechanics:
    """The same law with other options. Each variant is built once."""
    return replace(mechanics, **options)


def _strike_with(strike: Callable[..., Any], constants: Any) -> Callable[..., None]:
    def start(block: Any, lane: int) -> None:
        run = load(Run, block, RUN, lane)
        v, state = strike(load(constants, block, CONSTANTS, lane), run.sweep, run.intensity)
        store(block, _VELOCITIES, lane, as_pair(v))
        store(block, STATE, lane, state)

    return start
