import numpy as np

from isodamage.models import CurvedSCSShell, Triangular

from . import REGRESSION, Comparison, data, within


def comparisons():
    shell = CurvedSCSShell(
        span=1.2,
        rise=0.3,
        core_thickness=0.07,
        inner_plate_thickness=0.003,
        outer_plate_thickness=0.003,
        concrete_strength=35e6,
        steel_yield_strength=320e6,
    )
    source, ends = "two independent integrators", np.array([[3.56951e6, 4.15652e6], [1839.64, 2563.52]])
    curve = shell.curve().isel(sample=0)
    found = [curve["pressure_asymptote"], curve["impulse_asymptote"]]
    yield Comparison("equations", "asymptotes", source, found, ends, within(2e-4))

    points = data("shell_curve.csv")
    found = [shell.capacity([p.t_d_ms / 1e3]).sel(level=p.level).item() for p in points.itertuples()]
    yield Comparison("equations", "capacity", source, found, points["p_threshold_MPa"] * 1e6, within(3e-4))

    load = Triangular(peak_pressure=[2e6, 5e6, 20e6, 50e6], duration=[1e-2, 1e-3, 2e-4, 1e-4])
    expected = [1.43433e-3, 2.78982e-3, 3.45688e-3, 5.00368e-3]
    yield Comparison("equations", "peak displacement", source, shell.peak_displacement(load), expected, within(3e-4))

    for fit, least, source, bands in (
        ("sdof", 1, "Wang & Zhai (2019), Eq. 45", [(1 / 1.03, 1 / 0.97), (1 / 1.06, 1 / 0.94)]),
        ("fe", 1.38, "finite-element fit; Wang et al. (2023), Eq. 10.48", [REGRESSION, REGRESSION]),
    ):
        impulse = least + np.geomspace(0.01, 99, 40)
        for i, level in enumerate(("I", "II")):
            fitted = shell.dimensionless_pressure(impulse, fit) * ends[0, i]
            capacity = shell.capacity(2 * impulse * ends[1, i] / fitted)[0, i]
            yield Comparison("solutions", f"capacity at level {level}", source, capacity, fitted, bands[i])
