"""A capacity is the least load that reaches the limit. The reference tries every load below it, in fine steps."""

import numpy as np
import pytest

from isodamage.models import Friedlander, HalfSine, Oscillator, Recorded, Tabulated
from isodamage.models.base.function import member_from
from isodamage.studies import Study

SUCTION = Friedlander(peak_pressure=1, duration=1, decay=1.5, negative_pressure=0.2, negative_duration=3)
TWO_PEAKS = Recorded([0, 0, 1, 5.67, 5.67, 6.67], [0, 1, 0, 0, 0.8, 0])
SHARES = np.geomspace(0.3, 0.97, 300)
YIELDING = Oscillator(mass=350, stiffness=12e6, yield_resistance=120e3, area=2, damage={"light": {"ductility": 1.5}})
SNAPPING = Tabulated(
    mass=350,
    resistance=[[0.01, 120e3], [0.03, 40e3], [0.06, 60e3], [0.1, 250e3], [0.15, 400e3]],
    unloading="retrace",
    damage={"snapped": {"displacement": 0.07}},
)


def check(member, load, periods, *, wavy):
    durations = member.period[0] * periods
    capacity, gaps = member.capacity(durations, load).values[0], 0
    for capacities, limit in zip(capacity, member.limits().values(), strict=True):

        def reaches(shares, capacities=capacities, limit=limit):
            loads = load.at(np.outer(capacities, shares).ravel(), np.repeat(durations, len(shares)))
            high, low, _ = member.extremes(loads)
            return np.maximum(high, -low).reshape(len(durations), -1) >= limit[0, 0] * 0.999

        assert not reaches(SHARES).any()
        assert reaches(np.array([1.0, 1.0002, 1.001])).any(axis=1).all()
        gaps += np.count_nonzero(~reaches(np.geomspace(1.01, 1.6, 40)))
    assert (gaps > 0) == wavy, "the case is meant to have loads above the capacity that fall short"


def test_rebound_under_suction():
    check(YIELDING, SUCTION, np.geomspace(0.08, 0.12, 24), wavy=True)


def test_a_member_that_snaps_under_two_peaks():
    check(SNAPPING, TWO_PEAKS, np.geomspace(0.1, 3, 16), wavy=True)


@pytest.mark.parametrize(("load", "wavy"), [(TWO_PEAKS, True), (HalfSine(), False)])
def test_a_catenary(example, load, wavy):
    check(Study.parse(example("catenary_beam")).problem.member(), load, np.geomspace(0.1, 10, 16), wavy=wavy)


def test_a_function_whose_peak_falls_again():
    def peak(peak_pressure, duration):
        return peak_pressure / 1e6 + 0.8 * np.exp(-(np.log(peak_pressure / 5e5) ** 2) / 0.02) + 0 * duration

    pressures = np.geomspace(3e5, 1e6, 100_000)
    found = member_from(peak, "hump", {})(damage={"limit": {"displacement": 1.0}}).capacity([0.01])
    assert found.item() == pytest.approx(pressures[(peak(pressures, 0) >= 1).argmax()], rel=1e-4)
