import numpy as np

from isodamage.models import FreeAirBurst, Oscillator, SurfaceBurst
from isodamage.models.loads.blast import shock

from . import Comparison, data, within
from ._blast import COMPUTED, FOOT, OWN_FIT, POUND, PSI, cases, compared, described

EXAMPLE = "UFC 3-340-02, Example 2A-10"


def whole_wave(charge, standoff, kind):
    burst = {"surface": SurfaceBurst, "free_air": FreeAirBurst}[kind]
    load = burst(charge=charge, standoff=standoff, pulse="friedlander", suction=True)
    found, lengths = described(load), load.profile().pieces[0, :, 0]
    suction = {"suction_pressure": found["negative_pressure"], "suction_impulse": found["negative_impulse"]}
    return found | suction | {"cubic_duration": (lengths.sum() - 1) * load.sweep[0]}


def front_load(charge, standoff, angle=0, height=None, width=None):
    building = {"building_height": height, "building_width": width}
    return SurfaceBurst(charge=charge, standoff=standoff, angle=np.radians(angle), **building)


def front(**inputs):
    found = described(front_load(**inputs))
    return found | {"clears": float(found.get("duration", 0) > found.get("clearing_time", np.inf))}


def roof(charge, standoff, span):
    return described(SurfaceBurst(charge=charge, standoff=standoff, face="roof", swept_length=span))


def walls():
    """Each peak, offset by the larger one of its case, to which the tolerance refers."""
    calculated, reference = [], []
    for inputs, expected, _ in cases("wall"):
        mass, stiffness, resistance, shape = (inputs.pop(key) for key in ("mass", "stiffness", "resistance", "load"))
        load = front_load(**inputs).replace(
            pulse="friedlander" if "fried" in shape else None, suction="suction" in shape
        )
        history = Oscillator(mass=mass, stiffness=stiffness, yield_resistance=resistance).response(load)
        found = {"inward": history["peak_displacement"].item(), "outward": -history["min_displacement"].item()}
        larger = max(expected.values())
        calculated += [larger + found[way] - expected[way] for way in found]
        reference += [larger, larger]
    return Comparison(
        "equations", "a light wall's peaks, inward and outward", COMPUTED, calculated, reference, within(0.01)
    )


def printed_example():
    burst = SurfaceBurst(charge=6000 * POUND, standoff=155 * FOOT, building_height=12 * FOOT, building_width=30 * FOOT)
    found, side_on = described(burst), SurfaceBurst(charge=6000 * POUND, standoff=155 * FOOT, incident=True)
    pressures = [found[name] / PSI for name in ("side_on_pressure", "peak_pressure", "stagnation_pressure")]
    times = [1e3 * found[name] for name in ("positive_duration", "clearing_time")]
    yield Comparison(
        "solutions",
        "front wall: pressures, times and side-on impulse",
        EXAMPLE,
        [*pressures, *times, 1e3 * side_on.impulse[0] / PSI],
        [12.8, 34.6, 16.3, 42.7, 20.1, 163.5],
        within(0.05),
        note="Its reflected impulse is left out: the example reads it from a chart for free air.",
    )
    air = [shock.dynamic_pressure(12.8 * PSI) / PSI, shock.reflected_sound_speed(12.8 * PSI) / FOOT / 1e3]
    yield Comparison("solutions", "dynamic pressure and speed of sound", EXAMPLE, air, [3.5, 1.325], within(0.05))
    at = [described(SurfaceBurst(charge=POUND, standoff=z * FOOT, suction=True)) for z in (8.53, 10.4)]
    suction = [at[0]["negative_pressure"] / PSI, 1e3 * at[1]["negative_impulse"] / PSI]
    yield Comparison("solutions", "peak and impulse of the suction", EXAMPLE, suction, [3.25, 14.6], within(0.05))
    faces = [roof(6000 * POUND, distance * FOOT, span * FOOT) for distance, span in ((170, 15), (155, 30), (185, 12))]
    printed = {
        "load_factor": ([0.76, 0.52, 0.83], 1.0, 0.05),
        "peak_pressure": ([7.6, 6.24, 6.95], PSI, 0.05),
        "duration": ([44.9, 56.3, 44.5], 1e-3, 0.05),
        "rise_time": ([12.0, 22.7, 9.3], 1e-3, 0.15),
    }
    for name, (values, unit, tolerance) in printed.items():
        note = "Our rule for the duration under a long wave was chosen with these rows in view." * (name == "duration")
        title, found = f"side wall, roof and rear wall: {name.replace('_', ' ')}", [f[name] / unit for f in faces]
        yield Comparison("solutions", title, EXAMPLE, found, values, within(tolerance), note=note)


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
    yield compared("reflected_wave", "decay and suction", whole_wave, OWN_FIT)
    yield compared("oblique", "peak and impulse at an angle", front, OWN_FIT)
    yield compared("front_ufc", "clearing: peak, impulse, time, stagnation pressure", front)
    yield compared("swept_ufc", "other faces: load factor, peak, rise, duration, impulse", roof)
    yield walls()
    yield from printed_example()
