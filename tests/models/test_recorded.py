import numpy as np
import pytest
from scipy.signal import lsim

from isodamage.models import Friedlander, HalfSine, InputError, Oscillator, Recorded, Triangular

MEMBER = Oscillator(mass=100, stiffness=4e6, yield_resistance=4e4, damping=0.02)  # a period of 31 ms
SIZE = {"peak_pressure": 2e5, "duration": 0.01}


def friedlander(t):
    s, n = np.clip(t / 0.01, 0, 1), np.clip((t - 0.01) / 0.03, 0, 1)
    return (t >= 0) * 2e5 * (1 - s) * np.exp(-1.5 * s) - 3e4 * 6.75 * n * (1 - n) ** 2


PULSES = [
    (Triangular(rise_time=0.002, **SIZE), lambda t: np.interp(t, [0, 0.002, 0.01], [0, 2e5, 0])),
    (HalfSine(**SIZE), lambda t: 2e5 * np.sin(np.pi * t / 0.01) * (t < 0.01)),
    (Friedlander(decay=1.5, negative_pressure=3e4, negative_duration=0.03, **SIZE), friedlander),
]


@pytest.mark.parametrize(("pulse", "formula"), PULSES)
def test_an_unevenly_sampled_pulse_is_that_pulse(pulse, formula):
    t = np.union1d(np.random.default_rng(0).uniform(0, 0.05, 8000), [0, 0.002, 0.005, 0.01])
    record = Recorded(np.append([-0.2, 0], t) + 7, np.append([0, 0], formula(t)))  # with a lead-in, on its own clock
    for name in ("peak_pressure", "impulse", "duration"):
        assert getattr(record, name) == pytest.approx(getattr(pulse, name), rel=1e-4)
    assert record.equivalent().duration == pytest.approx(2 * pulse.impulse / 2e5, rel=1e-4)
    found, expected = MEMBER.response(record), MEMBER.response(pulse)
    for name in ("peak_displacement", "rebound_displacement"):
        assert found[name] == pytest.approx(expected[name].item(), rel=1e-3)
    assert found["time_of_peak"] - 7 == pytest.approx(expected["time_of_peak"].item(), rel=1e-3)
    assert MEMBER.peak_displacement(record) == pytest.approx(MEMBER.peak_displacement(pulse), rel=1e-3)
    durations = np.geomspace(1e-3, 1, 7)
    np.testing.assert_allclose(MEMBER.capacity(durations, record), MEMBER.capacity(durations, pulse), rtol=1e-3)


def test_a_short_spike_in_a_long_record_is_not_stepped_over():
    t = np.union1d(np.linspace(0, 10, 100_001), 6.00003 + np.array([0, 25e-6, 50e-6]))
    slow = 500 * np.sin(np.pi * t / 10) ** 2
    record = Recorded(t, slow + np.interp(t, 6.00003 + np.array([0, 25e-6, 50e-6]), [0, 4e6, 0]))
    member = Oscillator(mass=100, stiffness=4e6)
    expected = 100 / (100 * 200) + 500 * np.sin(0.6 * np.pi) ** 2 / 4e6  # I / (m omega), on the static displacement
    assert member.peak_displacement(record)[0] == pytest.approx(expected, rel=1e-3)
    assert member.response(record)["peak_displacement"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("period", [0.002, 0.03, 0.3])
def test_a_noisy_record_matches_a_linear_system_solver(period):
    t = np.linspace(-0.03, 0.07, 20_001)
    pressure = friedlander(t) + np.random.default_rng(1).normal(0, 2e3, t.size)
    record, omega = Recorded(t, pressure), 2 * np.pi / period
    assert record.impulse == pytest.approx(PULSES[2][0].impulse, rel=0.005)
    assert record.duration == pytest.approx(0.01, rel=0.1)
    longer = np.append(pressure, np.zeros(60_000))
    expected = lsim(([1], [1, 0.1 * omega, omega**2]), longer, 5e-6 * np.arange(longer.size))[1].max()
    member = Oscillator(mass=1, stiffness=omega**2, damping=0.05)
    assert member.response(record)["peak_displacement"] == pytest.approx(expected, rel=1e-3)
    assert member.peak_displacement(record)[0] == pytest.approx(
        expected, rel=0.01
    )  # condensed, without most of the noise


def test_a_second_pulse_counts_for_a_member_with_no_unloading(shell):
    """A sharp precursor, then a slow pulse that is lower but does more."""
    record = Recorded([0, 2e-5, 0.01, 0.06, 0.11], [8e6, 0, 0, 4e6, 0])
    alone = Triangular(peak_pressure=4e6, duration=0.1, rise_time=0.05)
    assert shell.peak_displacement(record)[0] >= 0.99 * shell.peak_displacement(alone)[0]


def test_a_low_second_phase_is_not_lost_in_the_noise():
    t = np.linspace(0, 0.2, 20_001)
    clean = np.interp(t, [0, 5e-4, 0.02, 0.03, 0.1, 0.11], [6e5, 0, 0, 4.8e4, 4.8e4, 0])
    noisy = Recorded(t, clean + np.random.default_rng(0).normal(0, 6e3, t.size))
    expected = MEMBER.peak_displacement(Recorded(t, clean))[0]
    assert expected > 10 * MEMBER.peak_displacement(Triangular(peak_pressure=6e5, duration=5e-4))[0]
    assert MEMBER.peak_displacement(noisy)[0] == pytest.approx(expected, rel=0.05)


def test_doubtful_records_are_refused_or_flagged():
    for time, pressure, words in [
        ([0, 2, 1], [0, 1, 0], "must rise"),
        ([0, 1], [0, np.nan], "finite"),
        ([0, 1], [-1, 0], "no positive phase"),
        ([0, 1, 2], [1, 0], "one length"),
    ]:
        with pytest.raises(InputError, match=words):
            Recorded(time, pressure)
    assert "no offset" in MEMBER.response(Recorded([0, 0.01, 0.02], [1e5, 3e5, 1e5])).attrs["warnings"]
    assert "no offset" in MEMBER.capacity([1], Recorded([0, 0.01], [3e5, 2e5])).attrs["warnings"]
    assert "Check its sign" in MEMBER.response(Recorded([0, 0.01, 0.02, 0.03], [0, -3e5, 1e4, 0])).attrs["warnings"]
