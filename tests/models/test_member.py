import pickle

import numpy as np
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from isodamage.models import Friedlander, InputError, IsodamageWarning, Oscillator, Triangular
from isodamage.models.members import member_names
from isodamage.studies import Study

UNIT = Oscillator(mass=1, stiffness=1, yield_resistance=1)
LOAD = Triangular(peak_pressure=2, duration=3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"mass": -1}, "above 0"),
        ({"mass": [1, np.nan]}, "not nan"),
        ({"mass": np.inf}, "not inf"),
        ({"mass": "3 kg"}, "number"),
        ({"mass": pint.Quantity(3, "lb")}, "in kg"),
        ({"mass": True}, "number"),
        ({"mass": np.ones((2, 2))}, "1-D"),
        ({"mass": None}, "needs mass"),
        ({"stifness": 1}, "Did you mean 'stiffness'"),
        ({"damping": 5}, "below 1"),
        ({"mass": [1, 2], "area": [1, 2, 3]}, "area has 3"),
        ({"damage": {"a": {"rotation": 0.1}}}, "no limit on 'rotation'"),
        ({"damage": {"a": {}}}, "needs a limit"),
        ({"damage": {"a": {"ductility": -1}}}, "above 0"),
    ],
)
def test_bad_arguments_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        UNIT.replace(**change)


def test_bad_calls_are_refused():
    with pytest.raises(InputError, match="size of the load"):
        UNIT.peak_displacement(Triangular())
    with pytest.raises(InputError, match="takes a load"):
        UNIT.peak_displacement(5)
    with pytest.raises(InputError, match="positive number"):
        UNIT.capacity([1, 0])
    with pytest.raises(InputError, match="one member"):
        UNIT.replace(mass=[1, 2]).response(LOAD)
    with pytest.raises(InputError, match="no damage levels"):
        Oscillator(mass=1, stiffness=1).capacity()


def test_a_member_is_immutable_and_travels():
    masses = np.array([1.0, 2.0])
    member = UNIT.replace(mass=masses)
    masses[:] = 9
    with pytest.raises(AttributeError):
        member.mass = 3
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(member)).mass, [1, 2])


def test_capacity_is_labelled_and_keeps_the_order_of_durations():
    capacity = UNIT.replace(mass=[1, 2, 3]).capacity([10, 0.1, 1])
    assert capacity.sizes == {"sample": 3, "level": 3, "duration": 3}
    assert capacity.attrs["units"] == "Pa"
    assert capacity["duration"].values.tolist() == [10, 0.1, 1]
    assert (capacity.sortby("duration").diff("duration") < 0).all()


def test_the_first_limit_reached_governs():
    damage = {"a": {"ductility": 3, "rotation": np.arctan(0.5)}, "b": {"ductility": 3, "displacement": 9}}
    assert [limit[0, 0] for limit in UNIT.replace(span=8, damage=damage).limits().values()] == pytest.approx([2, 3])


def test_rebound_governs_under_strong_suction():
    member = UNIT.replace(damage={"d": {"ductility": 3}})
    load = Friedlander(peak_pressure=1, duration=1, negative_pressure=0.4, negative_duration=3)
    capacity = member.capacity([1], load).item()
    history = member.response(load.replace(peak_pressure=capacity, negative_pressure=0.4 * capacity))
    assert history["min_displacement"] == pytest.approx(-3, rel=1e-3)
    assert history["peak_displacement"] < 3


def test_model_error_multiplies_the_capacity_and_the_response_agrees():
    biased = UNIT.replace(model_error=1.3)
    capacity = biased.capacity([3])
    np.testing.assert_allclose(capacity, 1.3 * UNIT.capacity([3]), rtol=1e-12)
    load = Triangular(peak_pressure=capacity.values.ravel(), duration=3)
    np.testing.assert_allclose(biased.peak_displacement(load), [1, 3, 10], rtol=1e-3)


def test_results_outside_validity_say_so(shell):
    members = shell.replace(core_thickness=[0.07, 0.13])
    capacity = members.capacity([1e-3])
    assert capacity["valid"].values.tolist() == [True, False]
    assert "too thick" in capacity.attrs["warnings"]
    with pytest.warns(IsodamageWarning):
        members.peak_displacement(Triangular(peak_pressure=1e6, duration=1e-3))


def test_a_limit_beyond_failure_is_failure_and_says_so(shell):
    capacity = shell.replace(damage={"far": {"displacement": 0.05}}).capacity([1e-3])
    assert capacity.item() == pytest.approx(shell.capacity([1e-3]).sel(level="II").item())
    assert "fails before" in capacity.attrs["warnings"]


def test_a_crushed_shell_has_no_peak(shell):
    history = shell.response(Triangular(peak_pressure=2e7, duration=1e-3))
    assert history["failed"]
    assert history["peak_displacement"] == np.inf
    assert history["reached"].all()
    assert "min_displacement" not in history


scale = st.floats(-6, 6).map(lambda exponent: 10**exponent)


@given(scale, scale, scale)
def test_capacity_does_not_depend_on_the_units(kg, m, s):
    scaled = Oscillator(mass=kg, stiffness=kg / s**2, yield_resistance=kg * m / s**2, area=m**2, damping=0.05)
    durations = np.array([0.3, 3, 30])
    expected = UNIT.replace(damping=0.05).capacity(durations).values * kg / m / s**2
    np.testing.assert_allclose(scaled.capacity(durations * s), expected, rtol=3e-4)


@given(st.sampled_from(["core_thickness", "concrete_strength", "steel_yield_strength"]), st.floats(1.02, 1.5))
def test_a_stronger_shell_has_more_capacity(shell, name, factor):
    stronger = shell.replace(**{name: getattr(shell, name) * factor})
    assert (stronger.capacity([1e-4, 1e-3, 1e-1]) > shell.capacity([1e-4, 1e-3, 1e-1]) * 0.9999).all()


@given(st.floats(0.2, 5), st.floats(0.1, 30), st.floats(0, 0.5), st.floats(0, 0.3))
def test_energy_balances(pressure, duration, hardening, damping):
    h = UNIT.replace(hardening=hardening, damping=damping).response(
        Triangular(peak_pressure=pressure, duration=duration)
    )
    u, v = h["displacement"].values, h["velocity"].values
    supplied = np.trapezoid(h["pressure"].values, u)
    spent = np.trapezoid(h["resistance"].values + 2 * damping * v, u) + v[-1] ** 2 / 2
    assert spent == pytest.approx(supplied, abs=5e-3 * np.abs(h["pressure"].values[1:] * np.diff(u)).sum())


@pytest.mark.parametrize("model", member_names())
def test_an_absurd_deflection_is_flagged_on_every_member(example, model):
    problem = Study.parse(example(model)).problem
    member, load = problem.member(), problem.load()
    huge = load.at(100 * load.intensity, load.sweep)
    assert "far too large" not in member.response(load).attrs["warnings"]
    if np.isfinite(member.extremes(huge)[0, 0]):  # the others fail first, and say so
        assert "far too large" in member.response(huge).attrs["warnings"]
        assert not member.valid(huge).any()
        with pytest.warns(IsodamageWarning) as caught:
            member.peak_displacement(huge)
        assert any("far too large" in str(warning.message) for warning in caught)


def test_a_limit_in_the_wrong_unit_is_flagged(example):
    beam = Study.parse(example("steel_beam")).problem.member().replace(damage={"limit": {"displacement": 50}})
    assert "'limit' is far too large" in beam.capacity([0.01]).attrs["warnings"]
