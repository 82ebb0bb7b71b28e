"""The steps from the inputs to the equivalent system, as rows for the report."""

import re
from typing import Any

import numpy as np
from markupsafe import Markup, escape

from ...models.base.member import Member
from ...models.derivations.members import derivation
from ..units.display import Display
from . import text

_SUBSCRIPT = re.compile(r"(?<=[^\W\d_])_([A-Za-z0-9]+)")
_POWER = re.compile(r"\^(?:\(([^()]*)\)|([\d.]*\d))")


def typeset(equation: str) -> Markup:
    marked = _SUBSCRIPT.sub(r"<sub>\1</sub>", str(escape(equation)).replace(" - ", " − "))
    return Markup(_POWER.sub(r"<sup>\1\2</sup>", marked))


def calculation(member: Member, display: Display) -> dict[str, Any]:
    """The `symbols` of the inputs, the `steps`, and a table of the `others` that no step gives."""
    sheet = derivation(member)
    others = [[text.heading(q.long_name), display.text(np.ravel(q.values)[0], q.unit)] for q in sheet.others.values()]
    for level, limit in member.limits().items():
        named = zip(("displacement", *member.second_limit), limit[0], strict=False)
        if limits := [f"{name} {display.text(x, member.criteria()[name].unit)}" for name, x in named if np.isfinite(x)]:
            others.append([f"Limit of level {level}", " or ".join(limits)])
    return {
        "symbols": [(typeset(one.symbol), one.meaning, display.text(one.value, one.unit)) for one in sheet.inputs],
        "steps": [
            {
                "meaning": text.heading(step.meaning),
                "how": typeset(f"{step.symbol} = {step.equation}" if step.equation else f"{step.symbol}: {step.rule}"),
                "source": step.source,
                "value": display.text(step.value, step.unit),
            }
            for step in sheet.steps
        ],
        "others": (["Other values" if sheet.steps else "At the mean inputs", "Value"], others),
    }
