"""Which derivation each built-in member has."""

from collections.abc import Callable

from ..base.member import Member
from ..members import is_built_in
from ..parameters import Quantity
from . import concrete, masonry, sandwiches, springs, steel, two_way
from .sheet import Sheet

_DERIVATIONS: dict[str, Callable[[Sheet], None]] = {
    "catenary_beam": steel.catenary_beam,
    "composite_beam": steel.composite_beam,
    "connector": springs.connector,
    "curved_scs_shell": sandwiches.curved_shell,
    "curved_scs_shell_impact": sandwiches.struck_shell,
    "flat_scs_panel": sandwiches.flat_panel,
    "foam_scs_panel": sandwiches.foam_panel,
    "masonry_wall": masonry.wall,
    "oscillator": springs.oscillator,
    "panel_on_connectors": springs.panel_on_connectors,
    "rc_column": concrete.column,
    "rc_slab": concrete.slab,
    "rc_two_way_slab": concrete.two_way_slab,
    "steel_beam": steel.beam,
    "steel_column": steel.column,
    "steel_plate": steel.plate,
    "stiffened_scs_beam": sandwiches.stiffened_beam,
    "tabulated": springs.tabulated,
    "two_way_panel": two_way.panel,
}


def derivation(member: Member) -> Sheet:
    """The sheet of one member. That of a user's own has only its properties, whatever it is derived from."""
    sheet = Sheet(member)
    if is_built_in(member) and member.name in _DERIVATIONS:
        _DERIVATIONS[member.name](sheet)
        if "dead_load" in member.declarations and (dead_load := sheet.member.dead_load).any():
            sheet.others["dead_load"] = Quantity(dead_load, "Pa", "dead load, carried from the start")
    return sheet
