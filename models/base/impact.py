"""Members under impact. Their capacity is a velocity, swept over the striker's mass."""

from typing import Any

from ..dynamics.time_stepping import Collision
from ..loads.impact import Impact
from .member import Member


class ImpactMember(Member):
    """A member struck by a rigid mass. Its `mechanics` need a `strike`. Its `period` is with a typical striker."""

    default_load = Impact
    solved_by = Collision

    striker_masses: Any
    """The lightest and the heaviest striker of the default sweep, in kg. Their geometric mean is the typical one."""
