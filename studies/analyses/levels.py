"""What each damage level means, in words."""

import numpy as np

from ...models.base.member import Member
from ...models.definition.member_definition import has_levels
from ..units.display import Display

_WORDS = {
    "rotation": "support rotation",
    "deflection_over_thickness": "deflection over thickness",
    "diagonal_shear": "diagonal shear over its capacity",
    "direct_shear": "direct shear over its capacity",
}


def level_meanings(member: Member, display: Display) -> dict[str, str]:
    """For each level of one member: its limits, and what the member or its standard says of reaching them."""
    if not has_levels(member):
        return {}
    levels, criteria, meanings = member.damage or member.levels(), member.criteria(), {}
    for level, limit in member.limits().items():
        limits = [
            f"{_WORDS.get(name, name)} {display.text(np.ravel(value)[0], criteria[name].unit, 3)}"
            for name, value in levels.get(level, {"displacement": limit[0, 0]}).items()
            if name in criteria
        ]
        reached = f"Reached at {' or '.join(limits)}" + (", whichever comes first" if len(limits) > 1 else "")
        own = None if level in (member.damage or {}) else member.level_meanings.get(level)
        if named := member.named_limits:
            own = f"That is the top of this level for: {named.component} ({named.source})"
        sentences = [reached if limits else "Reached at the capacity that the model gives", own]
        meanings[level] = " ".join(f"{sentence}." for sentence in sentences if sentence)
    return meanings
