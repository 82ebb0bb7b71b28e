from isodamage.models import FreeAirBurst

from . import Comparison, within
from ._blast import FOOT, POUND, PSI, compared


def wave(charge, standoff, kind=None):
    reflected = FreeAirBurst(charge=charge, standoff=standoff)
    loads = {"reflected": reflected, "incident": reflected.replace(incident=True)}
    found = {f"{name}_pressure": load.peak_pressure[0] for name, load in loads.items()}
    found |= {f"{name}_impulse": load.impulse[0] for name, load in loads.items()}
    return found | {"positive_duration": reflected.positive_duration[0]}


def comparisons():
    yield compared("free_air", "pressures, impulses and duration", wave)
    found = wave(350 * POUND, 54.1 * FOOT)
    yield Comparison(
        "solutions",
        "side-on pressure, impulse and duration",
        "UFC 3-340-02, Example 2A-1",
        [found["incident_pressure"] / PSI, 1e3 * found["incident_impulse"] / PSI, 1e3 * found["positive_duration"]],
        [11.2, 49.3, 14.45],
        within(0.05),
    )
