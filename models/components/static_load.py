"""Loads that act before the blast does, and members that cannot carry them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..base.member import Member
from ..parameters import Check, Parameter, Values, passing


def dead_load() -> Parameter:
    meaning = "Static pressure in the direction of the load, with any own weight. Negative against it. It adds no mass"
    return Parameter("Pa", meaning, default=0.0, above=-np.inf)


def about(limit: Values, unit: str) -> str:
    """A limit in kilo-units for a message, if all samples have the same."""
    return f" of {limit[0] / 1e3:.4g} {unit}" if len(limit) == 1 else ""


def dead_load_check(load: Values, resistance: Values) -> Check:
    """Both in Pa."""
    message = f"dead_load is at or above the resistance{about(resistance, 'kPa')}, so the member cannot stand."
    return Check("dead_load", np.abs(load) < resistance, message)


class Loaded(Member):
    """A member that cannot stand is refused. Among others that can, it has no capacity."""

    def static_checks(self) -> Iterator[Check]:
        """Yield the conditions under which the member carries its static loads, each named after a parameter."""
        yield from ()

    def requirements(self) -> Iterator[Check]:
        yield from super().requirements()
        for check in self.static_checks():
            yield Check(check.name, np.any(check.passed), f"{check.message} Lower it, or check its unit.")

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        for check in self.static_checks():
            yield check._replace(message=f"{check.message} Such a member has no capacity.")

    @cached_property
    def _stands(self) -> Any:
        return passing(self.static_checks(), self.size)
