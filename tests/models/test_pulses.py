import numpy as np
import pytest
from scipy.integrate import quad

from isodamage.models import Exponential, Friedlander, HalfSine, InputError, Rectangular, Triangular

SHAPES = [
    (Triangular, {}, lambda s: 1 - s, 1),
    (Triangular, {"rise_time": 5e-4}, lambda s: np.interp(s, [0, 0.25, 1], [0, 1, 0]), 1),
    (Rectangular, {}, lambda s: 1 + 0 * s, 1),
    (HalfSine, {}, lambda s: np.sin(np.pi * s), 1),
    (Exponential, {"decay": 2.5}, lambda s: np.exp(-2.5 * s), 20),
    *[(Friedlander, {"decay": b}, lambda s, b=b: (1 - s) * np.exp(-b * s), 1) for b in (0, 1e-5, 2, 15, 100)],
]


@pytest.mark.parametrize(("kind", "options", "shape", "end"), SHAPES)
def test_impulse_and_profile_follow_the_formula(kind, options, shape, end):
    impulse = 3e5 * 2e-3 * quad(shape, 0, end, points=[0.01, 0.25])[0]
    load = kind(peak_pressure=3e5, duration=2e-3, **options)
    assert load.impulse[0] == pytest.approx(impulse, rel=1e-8)
    assert kind(peak_pressure=3e5, impulse=impulse, **options).duration[0] == pytest.approx(2e-3, rel=1e-8)
    pieces = load.profile().pieces[0]
    pieces = pieces[pieces[:, 0] > 0]
    middles = np.cumsum(pieces[:, 0]) - pieces[:, 0] / 2
    np.testing.assert_allclose(pieces[:, 1:] @ 0.5 ** np.arange(4), shape(middles), atol=5e-5)
    assert pieces[:, 0] @ pieces[:, 1:] @ (1 / np.arange(1, 5)) * 600 == pytest.approx(impulse, rel=2e-4)


def test_friedlander_decay_follows_from_peak_duration_and_impulse():
    impulse = quad(lambda s: (1 - s) * np.exp(-1.7 * s), 0, 1)[0]
    assert Friedlander(peak_pressure=1, duration=1, impulse=impulse).decay[0] == pytest.approx(1.7)


@pytest.mark.parametrize(
    ("kind", "arguments", "key"),
    [
        (Friedlander, {"peak_pressure": 1, "duration": 1, "impulse": 0.6}, "impulse"),
        (Friedlander, {"peak_pressure": 1, "duration": 1, "negative_pressure": 0.1}, "negative_duration"),
        (Friedlander, {"peak_pressure": 1, "duration": 1, "negative_duration": 2}, "negative_pressure"),
        (Friedlander, {"negative_pressure": 1, "negative_duration": 2}, "peak_pressure"),
        (Triangular, {"peak_pressure": 1, "duration": 1, "impulse": 0.5}, "impulse"),
        (Triangular, {"peak_pressure": 1}, "duration"),
        (Triangular, {"peak_pressure": 1, "duration": 1, "rise_time": 2}, "rise_time"),
        (Triangular, {"rise_time": 2}, "rise_time"),
        (Triangular, {"peak_pressure": -1, "duration": 1}, "peak_pressure"),
        (Rectangular, {"decay": 1}, "decay"),
    ],
)
def test_impossible_pulses_are_refused(kind, arguments, key):
    with pytest.raises(InputError) as error:
        kind(**arguments)
    assert error.value.key == key


@pytest.mark.parametrize(("kind", "peak"), [(Triangular, 3000), (Rectangular, 1500)])
def test_the_peak_follows_from_impulse_and_duration(kind, peak):
    assert kind(impulse=30, duration=0.02).peak_pressure[0] == pytest.approx(peak)
