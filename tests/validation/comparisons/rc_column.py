from isodamage.models import RCColumn

from . import data
from ._columns import of_columns


def comparisons():
    cases = data("rc_column_cases.csv")
    members = [
        RCColumn(
            thickness=c.depth,
            width=c.width,
            effective_depth=c.effective_depth,
            bar_area=c.bar_area_each_face,
            concrete_strength=c.concrete_strength,
            concrete_modulus=c.concrete_modulus,
            steel_yield_strength=c.yield_strength,
            span=c.span,
            support=c.support,
            loaded_width=1.0,
            axial_load=c.axial_force,
        )
        for c in cases.itertuples()
    ]
    yield from of_columns(members, cases, (0.75, 1.15))
