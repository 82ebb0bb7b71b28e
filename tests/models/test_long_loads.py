"""Runs that end early, or take long steps, against exact solutions and against runs that are followed to the end."""

import numpy as np
import pytest
from scipy.signal import lsim

from isodamage.models import Friedlander, HalfSine, Oscillator, Recorded, SteelBeam, Triangular
from isodamage.studies import Study

pytestmark = pytest.mark.filterwarnings("ignore::isodamage.models.IsodamageWarning")
UNIT = {"mass": 1 / (2 * np.pi) ** 2, "stiffness": 1}  # its period is 1
TIME = np.linspace(-0.3, 4.7, 5000)


def noisy(noise, echo=0.0):
    pulse = (TIME > 0) * (1 - TIME) * np.exp(-1.5 * abs(TIME)) + echo * (TIME > 0.6) * np.exp(-5 * abs(TIME - 0.6))
    return pulse + noise * np.random.default_rng(1).standard_normal(TIME.size)


class Whole(Recorded):
    def profile(self):
        return self.history()[0]


@pytest.mark.parametrize(("noise", "echo"), [(0.003, 0.0), (0.01, 0.0), (0.01, 0.4)])
def test_a_thinned_record_gives_the_capacities_of_the_whole_one(noise, echo):
    member, periods = Oscillator(**UNIT, yield_resistance=1), np.geomspace(0.01, 100, 9)
    thinned, whole = (member.capacity(periods, load(TIME, noisy(noise, echo))) for load in (Recorded, Whole))
    assert thinned.values == pytest.approx(whole.values, rel=2e-3)


@pytest.mark.parametrize("periods", [0.3, 3, 10, 40])
@pytest.mark.parametrize("echo", [0.0, 0.9])
def test_a_run_that_ends_early_has_the_peak_of_a_linear_system_solver(periods, echo):
    pressure, omega = noisy(0.005, echo), 2 * np.pi
    longer, step = np.append(pressure, np.zeros(4000)), periods * (TIME[1] - TIME[0])
    expected = abs(lsim(([omega**2], [1, 0, omega**2]), longer, step * np.arange(longer.size))[1]).max()
    high, low, _ = Oscillator(**UNIT).extremes(Recorded(periods * TIME, pressure))
    assert max(high[0], -low[0]) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("periods", [30.3, 200.7, 1000.2])
def test_a_slow_rise_keeps_its_ripple(periods):
    """Biggs (1964): a half sine, and the ramp of a triangle."""
    t, ratio = np.linspace(0, periods, 2_000_001), 0.5 / periods
    sine = (np.sin(np.pi * t / periods) - ratio * np.sin(2 * np.pi * t)) / (1 - ratio**2)
    found = Oscillator(**UNIT).peak_displacement(HalfSine(peak_pressure=1, duration=periods))
    assert found == pytest.approx(sine.max(), rel=2e-4)

    def ramp(t):
        return np.where(t > 0, t - np.sin(2 * np.pi * t) / (2 * np.pi), 0.0)

    rise = 0.3 * periods
    triangle = ramp(t) / rise - ramp(t - rise) * (1 / rise + 1 / (periods - rise))
    found = Oscillator(**UNIT).peak_displacement(Triangular(peak_pressure=1, duration=periods, rise_time=rise))
    assert found == pytest.approx(triangle.max(), rel=2e-4)


@pytest.mark.parametrize("ductility", [1, 1.5, 4])
def test_a_weak_rebound_is_skipped_only_where_it_cannot_govern(ductility):
    """The peaks are followed to the end of the load, so just below the capacity none reaches the limit."""
    section = {"mass_per_length": 40, "second_moment": 8e-5, "plastic_modulus": 6e-4, "steel_yield_strength": 3e8}
    ratios, durations = (grid.ravel() for grid in np.meshgrid(np.linspace(0.03, 0.9, 12), np.geomspace(0.1, 60, 8)))
    beam = SteelBeam(span=5, loaded_width=1, rebound_ratio=ratios, damage={"a": {"ductility": ductility}}, **section)
    durations, limit = durations * beam.period, beam.limits()["a"][:, 0]
    capacity = beam.capacities(durations[:, None], Triangular()).ravel()
    below, above = (beam.extremes(Triangular(peak_pressure=f * capacity, duration=durations)) for f in (0.998, 1.002))
    assert (abs(below).max(axis=0) < limit).all() and (abs(above).max(axis=0) >= limit).all()
    assert (-above[1] >= limit).any()  # the rebound does govern some


def test_the_bend_of_a_load_does_not_hide_that_of_the_law(example):
    """If the two cancel in a step's error, the peak leaps by a tenth within a narrow range of loads."""
    beam, peaks = Study.parse(example("catenary_beam")).problem.member(), np.geomspace(5e6, 3e7, 4000)
    for duration in (2e-4, 3e-4, 5e-4):
        shape = Friedlander(peak_pressure=1, duration=1, decay=1.5, negative_pressure=0.15, negative_duration=3)
        found = beam.extremes(shape.at(peaks, duration), mark_failure=False)[0]
        found = found[found < 1.0]
        assert len(found) > 500 and (np.diff(found) / found[1:]).min() > -0.02
