from isodamage.models import SurfaceBurst

from . import Comparison, data, within


def comparisons():
    z, *published = data("surface_burst.csv").to_numpy().T
    reflected = SurfaceBurst(charge=27.0, standoff=3 * z)
    incident = reflected.replace(incident=True)
    found = {
        "incident pressure": incident.peak_pressure / 1e3,
        "reflected pressure": reflected.peak_pressure / 1e3,
        "incident impulse": incident.impulse / 3,
        "reflected impulse": reflected.impulse / 3,
        "positive duration": 1e3 * reflected.positive_duration / 3,
    }
    for (name, values), expected in zip(found.items(), published, strict=True):
        yield Comparison("equations", name, "the kingery-bulmash package, 1.0.1", values, expected, within(1e-4))
