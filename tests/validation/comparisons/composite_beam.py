import numpy as np

from isodamage.models import CompositeBeam, Triangular

from . import Comparison, data, within


def comparisons():
    rows = data("composite_beam.csv")
    sizes = {"slab_thickness": "hc_mm", "steel_depth": "h_mm", "web_thickness": "tw_mm", "flange_thickness": "tf_mm"}
    omega = (
        CompositeBeam(**{name: rows[column] / 1e3 for name, column in sizes.items()}).omega(rows["impulse_N_s"]) / 1e8
    )
    source = "Li, Yang & Chen (2009)"
    yield Comparison(
        "equations", "omega", f"{source}, Table 7 recomputed", omega, rows["omega_eq13_1e8_kg_N"], within(1e-5)
    )
    yield Comparison(
        "solutions", "omega", f"finite elements; {source}, Table 7", omega, rows["omega_FE_1e8_kg_N"], within(0.035)
    )

    beam = CompositeBeam(slab_thickness=0.12, steel_depth=0.324, web_thickness=0.008, flange_thickness=0.012)
    pressure = np.array([5, 4, 3, 2, 1, 10, 5, 2, 1, 0.5]) * 1e9
    peaks = beam.peak_displacement(Triangular(peak_pressure=pressure, impulse=np.repeat([4200, 8400], 5) / 0.084))
    published = [33, 33.5, 32.5, 33, 32, 101.5, 100, 96.5, 95, 85.5]
    yield Comparison(
        "solutions", "deflection", f"finite elements; {source}, Tables 4 and 6", 1e3 * peaks, published, within(0.12)
    )
