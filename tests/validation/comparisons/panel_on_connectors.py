import numpy as np

from isodamage.models import Triangular
from isodamage.models.members.panel_on_connectors import PanelOnConnectors

from . import Comparison, within
from .connector import reference

PANEL = {"area": 1.0, "panel_mass": 200.0, "panel_stiffness": 20e6}


def reference_panel():
    return PanelOnConnectors(**PANEL, **reference("II"), panel_resistance=300e3, connectors=2, connector_mass=7.5)


def comparisons():
    impulse, band = 1000.0, within(5e-3)
    blow = Triangular(impulse=impulse, peak_pressure=2e9)
    found = PanelOnConnectors(**PANEL, connector_type="rigid").peak_displacement(blow)
    expected = [impulse / np.sqrt(20e6 * 200 * 0.5 / 0.64)]
    yield Comparison("equations", "deflection on rigid supports", "closed form", found, expected, band, unit="m")

    flat = {"connector_type": "measured", "force_curve": [(0, 25e3), (0.2, 25e3)], "connector_mass": 7.5}
    found = PanelOnConnectors(**PANEL | {"panel_stiffness": 2e11}, **flat, connectors=2).extremes(blow)[2]
    expected = [impulse**2 / (2 * (200 + 15 / 3) * 50e3)]
    yield Comparison("equations", "stroke under a rigid panel", "closed form", found, expected, band, unit="m")

    found = reference_panel().extremes(Triangular(peak_pressure=1e6, duration=4e-3))[[2, 0], 0]
    source, cases = "a separate implementation", ("stroke", "deflection")
    yield Comparison("equations", "peaks on type II", source, found, [28.47e-3, 20.64e-3], band, cases, unit="m")
