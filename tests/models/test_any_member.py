"""Whatever its parameters, a member gives a finite result, says that it failed, or refuses them."""

import functools
import warnings
from contextlib import suppress
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from isodamage.models import (
    Exponential,
    Friedlander,
    HalfSine,
    InputError,
    IsodamageWarning,
    Oscillator,
    Rectangular,
    Triangular,
)
from isodamage.models.dynamics.solution import Solution
from isodamage.models.members import member_names
from isodamage.models.parameters import Choice, Parameter
from isodamage.models.solver import drivers, lanes
from isodamage.studies import Study

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

MODEST = st.sampled_from([1.0, 0.5, 2.0, 0.9, 1.1, 0.1, 10.0])
ABSURD = st.sampled_from([1e-3, 1e3, 1e-6, 1e6, 1e-12, 1e12, 1e-40, 1e40, 1e-160, 1e160, 1e-300, 1e300])
FACTORS = MODEST | ABSURD


@functools.cache
def problem_of(model):
    return Study.load(files("isodamage.studies") / "examples" / f"{model}.toml").problem


def values_of(declared, usual):
    if isinstance(declared, Choice):
        return st.sampled_from(declared.options)
    if not isinstance(declared, Parameter):
        return st.sampled_from([[[0, 0], [0.01, 1e5], [0.1, 1e5]], [[0, 0], [1, 0]], [[0, 1e300], [1e-300, -1]]])
    usual = float(usual[0]) if 0 < abs(usual[0]) < np.inf else 1.0
    low, high = declared.bounds
    edges = [0.0, low, high, np.nextafter(low, high), np.nextafter(high, low), None]
    scaled = FACTORS.map(lambda factor: usual * factor)
    return st.one_of(scaled, st.sampled_from(edges), scaled.map(lambda value: [usual, value]))


def draw_member(draw, problem):
    usual = problem.member()
    names = draw(st.lists(st.sampled_from(list(usual.declarations)), max_size=3, unique=True))
    changes = {name: draw(values_of(usual.declarations[name], getattr(usual, name)), name) for name in names}
    if draw(st.integers(0, 3)) == 3:
        changes["damage"] = {"own": {draw(st.sampled_from(list(usual.criteria()))): 0.05 * draw(FACTORS)}}
    return usual.replace(**changes)


def draw_load(draw, problem, sweeps):
    usual = problem.load()
    intensity, sweep = float(usual.intensity[0]) * draw(FACTORS), float(usual.sweep[0]) * draw(sweeps)
    if usual.name == "impact":
        return usual.of(intensity, sweep)
    shape, more = draw(
        st.sampled_from(
            [
                *((shape, {}) for shape in (Triangular, Rectangular, HalfSine, Exponential)),
                (Triangular, {"rise_time": sweep / 3}),
                (Friedlander, {"negative_pressure": intensity / 5, "negative_duration": 2 * sweep}),
            ]
        )
    )
    return shape(peak_pressure=intensity, duration=sweep, **more)


def try_capacity(member, load):
    capacity = member.capacity(load.sweep, load)
    said = capacity.attrs["warnings"]
    assert not (capacity < 0).any()
    assert bool(capacity.isnull().any()) == ("solver failed" in said)
    assert bool((capacity == 0).any()) == ("capacities are zero" in said)
    assert bool(np.isinf(capacity).any()) == ("capacities are infinite" in said)


def try_peak(member, load):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", IsodamageWarning)
        peaks = member.peak_displacement(load)
    assert not (peaks < 0).any()
    assert np.isnan(peaks).any() == any("solver failed" in str(warning.message) for warning in said)


def try_response(member, load):
    history = member.response(load)
    assert history["failed"] or 0 <= history["peak_displacement"] < np.inf
    for name in ("displacement", "velocity"):
        assert name not in history or np.isfinite(history[name]).all()


def explore(model, examples, sweeps):
    problem, answered = problem_of(model), []

    @settings(max_examples=examples, suppress_health_check=list(HealthCheck))
    @given(st.data())
    def ends_well(data):
        with suppress(InputError):
            member, load = draw_member(data.draw, problem), draw_load(data.draw, problem, sweeps)
            for attempt in (try_capacity, try_peak, try_response):
                with suppress(InputError):
                    attempt(member, load)
                    answered.append(attempt)

    ends_well()
    assert len(answered) >= examples / 2  # refusing everything is no pass


@pytest.mark.parametrize("model", member_names())
def test_any_parameters_end_well(model):
    explore(model, 12, MODEST)  # an absurd duration or striker can take seconds to fail


@pytest.mark.slow
@pytest.mark.parametrize("model", member_names())
def test_many_parameters_end_well(model):
    explore(model, 300, FACTORS)


def test_a_failed_solve_names_its_likely_cause():
    member = Oscillator(mass=1, stiffness=4 * np.pi**2, yield_resistance=1)  # a period of 1 s
    for result in (member.capacity([1, 1e6], HalfSine()), member.curve([1, 1e6], HalfSine())["pressure"]):
        assert result.isnull().values[0].tolist() == [[False, True]] * 3
    assert "3 of 6 values" in member.capacity([1, 1e6], HalfSine()).attrs["warnings"]
    assert "1e+06 natural periods" in member.curve([1, 1e6], HalfSine()).attrs["warnings"]
    with pytest.warns(IsodamageWarning, match=r"1 of 2 values.*1e\+06 natural periods"):
        member.peak_displacement(HalfSine(peak_pressure=0.1, duration=[1, 1e6]))


def test_a_run_of_too_many_periods_fails_at_once():
    member, block, out = Oscillator(mass=1, stiffness=4 * np.pi**2), lanes.new_block(5), np.empty((3, 1))
    batch, seats = (
        Solution(member).dynamics.system()._batch(HalfSine().profile(), np.zeros(1)),
        np.zeros((3, lanes.LANES + 1), np.intp),
    )
    duration, stop = np.array([3.0 * drivers.MAX_CYCLES]), np.full((1, 2), np.inf)
    drivers.peaks(batch, block, seats, np.arange(1), np.ones(1), duration, stop, out)
    assert np.isnan(out).all()
    assert block[lanes.MOTION * lanes.LANES] < 1  # the time reached, in periods


def test_a_member_that_drifts_for_ever_is_given_up():
    member = Oscillator(mass=1e50, stiffness=1, yield_resistance=1e-30)  # it would coast for 1e80 s
    load = Triangular(peak_pressure=2e50, duration=1)
    with pytest.warns(IsodamageWarning, match="solver failed"):
        assert np.isnan(member.peak_displacement(load)[0])
    with pytest.raises(InputError, match="could not be followed"):
        member.response(load)


def test_a_long_pulse_that_is_decided_in_the_first_swing_is_still_solved():
    member = Oscillator(mass=1, stiffness=1)
    assert member.peak_displacement(Rectangular(peak_pressure=1, duration=1e12))[0] == pytest.approx(2, rel=1e-3)
