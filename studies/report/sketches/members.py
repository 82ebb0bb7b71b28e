"""Which sketch each built-in member has."""

from collections.abc import Callable

from ....models.base.member import Member
from ....models.members import is_built_in
from ...units.display import Display
from . import beams, sandwiches, springs, walls
from .canvas import Canvas

_SKETCHES: dict[str, Callable[[Canvas], None]] = {
    "catenary_beam": beams.catenary,
    "composite_beam": beams.composite,
    "connector": springs.connector,
    "curved_scs_shell": sandwiches.curved_shell,
    "curved_scs_shell_impact": sandwiches.struck_shell,
    "flat_scs_panel": sandwiches.flat_panel,
    "foam_scs_panel": sandwiches.foam_panel,
    "masonry_wall": walls.masonry,
    "oscillator": springs.oscillator,
    "panel_on_connectors": springs.panel_on_connectors,
    "rc_column": beams.concrete,
    "rc_slab": beams.concrete,
    "rc_two_way_slab": walls.slab,
    "steel_beam": beams.steel,
    "steel_column": beams.steel,
    "steel_plate": walls.plate,
    "stiffened_scs_beam": sandwiches.stiffened_beam,
    "tabulated": springs.oscillator,
    "two_way_panel": walls.panel,
}


def sketch(member: Member, display: Display | None = None) -> str | None:
    """One member as SVG: with its values in these units, or else with its keys. A user's own has none."""
    if not (is_built_in(member) and member.name in _SKETCHES):
        return None
    canvas = Canvas(member, display)
    _SKETCHES[member.name](canvas)
    canvas.footnote("dead_load")
    return canvas.svg()
