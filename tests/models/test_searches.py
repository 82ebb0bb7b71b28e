import numpy as np
import pytest

from isodamage.models import InputError, Oscillator, Rectangular, Triangular, normalised
from isodamage.models.dynamics.time_stepping import TimeStepping
from isodamage.models.members.composite_beam import CompositeBeam

LEVELS = {"a": {"displacement": 1}, "b": {"displacement": 2}}
UNIT = Oscillator(mass=1, stiffness=1, damage={"a": LEVELS["a"]})
ISOSCELES = Triangular(peak_pressure=1, duration=1, rise_time=0.5)


def test_impulse_at_pressure_matches_the_elastic_closed_form():
    stiffness, pressures = np.array([1.0, 4.0, 1e-3]), np.array([3, 0.4, 0.51, 1.1, 50, 1e5])
    found = Oscillator(mass=1, stiffness=stiffness, damage=LEVELS).impulse_at_pressure(pressures, Rectangular())
    k, u = stiffness[:, None, None], np.array([1, 2])[:, None]
    sine = k * u / (2 * pressures)
    expected = np.where(sine < 1, pressures * 2 * np.arcsin(np.minimum(sine, 1)) / np.sqrt(k), np.inf)
    assert found.dims == ("sample", "level", "pressure")
    assert found.values == pytest.approx(expected, rel=2e-3)


def test_pressure_at_impulse_matches_the_elastic_closed_form():
    found = UNIT.pressure_at_impulse([0.99, 1.11889, 1.31317, 2.93122, 25.3964, 1e5, 1e15])
    assert found.values.ravel() == pytest.approx([np.inf, 1.11889, 0.83599, 0.586244, 0.507928, 0.5, 0.5], rel=2e-3)


def test_a_pressure_just_above_the_asymptote_needs_a_very_long_pulse():
    tau = 5000
    pressure = 0.5 / (1 - np.arctan(tau) / tau)
    found = 2 * UNIT.impulse_at_pressure(pressure).item() / pressure
    assert 0.5 / (1 - np.arctan(found) / found) == pytest.approx(pressure, rel=2e-4)  # in load, at equal duration


def test_the_first_crossing_is_found_with_a_rise_time():
    # The peak under an isosceles pulse of duration tau, from the sum of three ramps.
    tau, t = np.linspace(0.5, 6, 1101)[:, None], np.linspace(0, 12, 2401)
    ramps = [np.maximum(t - share * tau, 0) for share in (0, 0.5, 1)]
    peak = (sum(w * (r - np.sin(r)) for w, r in zip((1, -2, 1), ramps, strict=True)) * 2 / tau).max(axis=1)
    pressures = np.array([0.68, 0.9, 1.5])  # the first two lie below the static asymptote, and are crossed again
    rising = slice(peak.argmax())
    expected = pressures * np.interp(1 / pressures, peak[rising], tau[rising, 0]) / 2
    assert UNIT.impulse_at_pressure(pressures, ISOSCELES).values.ravel() == pytest.approx(expected, rel=3e-3)
    assert UNIT.impulse_at_pressure(0.65, ISOSCELES).item() == np.inf
    assert UNIT.pressure_at_impulse(expected, ISOSCELES).values.ravel() == pytest.approx(pressures, rel=3e-3)


def test_normalised_elastic_curves_coincide():
    curve = Oscillator(mass=4, stiffness=4, damage=LEVELS).curve([1.0, 10.0])
    found = normalised(curve)
    assert found.pressure.values[0] == pytest.approx(np.tile([4.11298, 1.172488], (2, 1)), rel=1e-3)
    assert found.impulse.values[0] == pytest.approx(np.tile([1.02825, 2.93122], (2, 1)), rel=1e-3)
    assert (found.pressure.units, curve.pressure.units) == ("1", "Pa")


def test_regimes_change_where_the_closed_form_is_five_percent_from_an_asymptote():
    # Under a rectangle, tau / (2 sin(tau/2)) = 1.05 at 1.077, and 1 / sin(tau/2) = 1.05 at 2.522.
    found = UNIT.regime(Rectangular(peak_pressure=1, duration=[1.05, 1.1, 2.5, 2.55]))
    assert found.values.ravel().tolist() == ["impulsive", "dynamic", "dynamic", "quasi-static"]


def test_crossing_the_static_asymptote_is_not_quasi_static():
    durations = np.array([0.1, 2.25, 4 * np.pi, 200])
    found = UNIT.regime(Triangular(peak_pressure=1, duration=durations, rise_time=durations / 2))
    assert found.values.ravel().tolist() == ["impulsive", "dynamic", "dynamic", "quasi-static"]


def test_a_failed_solution_is_never_taken_as_safe():
    class Gaps(TimeStepping):
        def capacities(self, sweep, load, limit):
            return np.where((sweep > 1) & (sweep < 9), np.nan, super().capacities(sweep, load, limit))

    class Failing(Oscillator):
        solved_by = Gaps

    member = Failing(mass=1, stiffness=1, damage={"a": LEVELS["a"]})
    assert member.impulse_at_pressure([20.0056, 0.51]).values.ravel() == pytest.approx(
        [1.00028, np.nan], rel=1e-3, nan_ok=True
    )
    assert member.regime(Triangular(peak_pressure=1, duration=3)).item() == "unknown"


@pytest.mark.parametrize(
    ("call", "key"),
    [
        (lambda: UNIT.impulse_at_pressure([1, np.nan]), "pressure"),
        (lambda: UNIT.pressure_at_impulse([[1, 2]]), "impulse"),
        (lambda: UNIT.regime(Triangular()), "load"),
        (lambda: normalised(UNIT.capacity()), "curve"),
    ],
)
def test_bad_input_is_refused(call, key):
    with pytest.raises(InputError) as error:
        call()
    assert error.value.key == key


def test_a_member_with_no_pressure_asymptote():
    beam = CompositeBeam(slab_thickness=0.12, steel_depth=0.324, web_thickness=0.008, flange_thickness=0.012)
    curve = beam.curve()
    impulse = curve.impulse_asymptote.values[0, 0]
    assert beam.impulse_at_pressure([1e6, 1e9, 1e11]).values[0, 0] == pytest.approx(impulse)
    assert beam.pressure_at_impulse([0.9 * impulse, 1.1 * impulse]).values[0, 0].tolist() == [np.inf, 0]
    assert (beam.regime(Triangular(peak_pressure=1e9, duration=1e-4)) == "impulsive").all()
    assert normalised(curve).pressure.isnull().all()
