import numpy as np

from isodamage.models import Friedlander, HalfSine, Oscillator, Recorded, Rectangular, Triangular

from . import Comparison, data, within
from ._physical import peaks_of

TAU = np.geomspace(0.01, 3000, 60)  # duration in radians of the natural frequency


def pulse(spec):
    size = {"peak_pressure": spec["peak"], "duration": spec["td"]}
    if spec["shape"].startswith("triangle"):
        return Triangular(rise_time=spec.get("t_rise"), **size)
    if spec["shape"] == "friedlander_extended":  # the formula carried on past the positive phase, as a record
        s = np.linspace(0, spec["t_cut"] / spec["td"], 6000)
        return Recorded(s * spec["td"], spec["peak"] * (1 - s) * np.exp(-spec["decay"] * s))
    if spec["shape"].startswith("friedlander"):
        suction = {"negative_pressure": spec.get("peak_neg"), "negative_duration": spec.get("t_neg")}
        return Friedlander(decay=spec["decay"], **suction, **size)
    return {"rectangle": Rectangular, "half_sine": HalfSine}[spec["shape"]](**size)


def against_opensees():
    cases = data("oscillator_cases.json")["cases"]
    peaks, histories = [], []
    for case in cases:
        member = Oscillator(
            mass=case["mass"],
            stiffness=case["stiffness"],
            yield_resistance=case["yield_resistance"],
            hardening=case["post_yield_ratio"],
            damping=case["damping_ratio"],
        )
        peaks.append(member.peak_displacement(pulse(case["pulse"]))[0])
        histories.append(member.response(pulse(case["pulse"])))
    source = "OpenSeesPy 3.7.1"
    yield Comparison("equations", "peak, in a batch", source, peaks, [c["u_max"] for c in cases], within(1e-3))
    for name, key in {
        "peak_displacement": "u_max",
        "time_of_peak": "t_max",
        "rebound_displacement": "u_min_after_max",
        "min_displacement": "u_min",
    }.items():
        found, expected = np.array([(h[name].item(), c[key]) for h, c in zip(histories, cases, strict=True)]).T
        assert not found[expected == 0].any()
        yield Comparison(
            "equations", name.replace("_", " "), source, found[expected != 0], expected[expected != 0], within(1e-3)
        )


def comparisons():
    yield from against_opensees()

    short = TAU / np.hypot(TAU - np.sin(TAU), 1 - np.cos(TAU))
    exact = {
        Triangular: np.where(TAU <= 2.331122, short, 0.5 / (1 - np.arctan(TAU) / TAU)),
        Rectangular: 1 / (2 * np.sin(np.minimum(TAU, np.pi) / 2)),
    }
    member = Oscillator(mass=3e3, stiffness=2e11, area=2.5, damage={"limit": {"displacement": 0.01}})
    for load, expected in exact.items():
        capacity = member.capacity(TAU * np.sqrt(3e3 / 2e11), load()) * 2.5 / (2e11 * 0.01)
        source = "exact; Chernin et al. (2019), Eqs. 38 to 41"
        yield Comparison("equations", f"elastic P-I curve, {load.name}", source, capacity, expected, within(2e-4))

    duration = 5 * np.array([10, 20, 36, 60, 86, 150]) / 199
    load = Triangular(peak_pressure=4 * np.pi**2, duration=duration, rise_time=duration / 2)
    factors = Oscillator(mass=1, stiffness=4 * np.pi**2).peak_displacement(load)
    published = [0.749202, 1.27687, 1.51718, 1.28339, 0.953635, 1.0595]
    yield Comparison("solutions", "dynamic load factor", "UFC 3-340-02, Figure 3-52", factors, published, within(1e-3))
    yield from peaks_of("oscillator")
