from isodamage.models import Triangular
from isodamage.models.members.flat_scs_panel.member import FlatSCSPanel

from . import REGRESSION, Comparison, data, within

TABLE = "Wang et al. (2023), Table 9.3"
INFERRED = "The steel's modulus and density are inferred, as is the use of the materials of Table 9.2."


def comparisons():
    table = data("flat_scs_panel.csv")
    load = Triangular(peak_pressure=table["p_max_MPa"] * 1e6, duration=table["t_d_ms"] / 1e3)
    shared = {"cases": [f"case {case}" for case in table["case"]], "unit": "mm"}
    for theory, tolerance in (("sdof", 0.03), ("lem1", 0.03), ("lem2", 0.02)):
        panel = FlatSCSPanel(
            span=table["span_mm"] / 1e3,
            front_plate_thickness=table["t_front_mm"] / 1e3,
            back_plate_thickness=table["t_back_mm"] / 1e3,
            core_thickness=table["t_core_mm"] / 1e3,
            concrete_strength=35e6,
            steel_yield_strength=320e6,
            theory=theory,
        )
        peaks, quantity = panel.extremes(load)[0] * 1e3, f"peak displacement, {theory}"
        for against, source, column, band, note in (
            ("equations", "an independent integrator", f"computed_{theory}_mm", within(1e-3), ""),
            ("solutions", f"the same model; {TABLE}", f"{theory}_mm", within(tolerance), INFERRED),
            ("solutions", f"finite elements; {TABLE}", "fe_mm", REGRESSION, INFERRED),
        ):
            yield Comparison(against, quantity, source, peaks, table[column], band, note=note, **shared)
