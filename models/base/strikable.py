"""Members for blast that also take a striker."""

import functools
from typing import Any, ClassVar, Self

from ..declared import description
from ..dynamics.plastic_collision import PlasticCollision
from ..loads.impact import Impact
from ..loads.load import Load
from ..parameters import Parameter, Values
from .member import Member

_ASSUMPTIONS = (
    "The striker is rigid, and sticks: it shares its momentum with the member's equivalent mass.",
    "The striker's weight does no work after contact. Local damage and the shear from inertia are unchecked.",
)


class Strikable(Member):
    """A subclass gives its `struck_mass` and its `constants_with` a striker."""

    struck_mass: Any
    """A property: the equivalent mass in kg."""

    _under_impact: ClassVar[dict[str, Any]] = {}  # the declarations that differ

    def constants_with(self, striker: Values) -> Any:
        """The `constants` once a striker moves with the member.

        Parameters
        ----------
        striker
            Its mass in kg, as (point, sample).

        Returns
        -------
        tuple
        """
        raise NotImplementedError(f"{type(self).__name__} needs `constants_with`.")

    @classmethod
    def taking(cls, load: Load | type[Load]) -> type[Self]:
        return _struck(cls) if load.diagram == Impact.diagram != cls.default_load.diagram else cls


@functools.cache
def _struck(member: Any) -> Any:
    differences = {
        "__doc__": description(member),
        "__module__": member.__module__,
        "default_load": Impact,
        "solved_by": PlasticCollision,
        "assumptions": (*member.assumptions, *_ASSUMPTIONS),
    }
    if isinstance(mass := member.declarations.get("mass"), Parameter):  # the striker has one too
        differences |= {
            "renamed": {"mass": "member_mass"},
            "member_mass": Parameter(mass.unit, mass.meaning),
            "mass": property(lambda self: self.member_mass),
        }
    return type(member.__name__, (member,), differences | member._under_impact)
