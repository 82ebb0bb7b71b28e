from isodamage.models import SteelColumn

from . import data
from ._columns import of_columns
from ._physical import peaks_of


def comparisons():
    cases = data("steel_column_cases.csv")
    members = [
        SteelColumn(
            section_depth=c.depth,
            flange_width=c.width,
            flange_thickness=c.flange_thickness,
            web_thickness=c.web_thickness,
            steel_yield_strength=c.yield_strength,
            span=c.span,
            support=c.support,
            loaded_width=1.0,
            mass_per_length=c.mass_per_length,
            axial_load=c.axial_force,
        )
        for c in cases.itertuples()
    ]
    yield from of_columns(members, cases, (0.85, 1.10))
    yield from peaks_of("steel_column")
