import subprocess
import sys

import cloudpickle
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from isodamage.models import InputError
from isodamage.models.components.connectors import kinematics
from isodamage.models.loads.impact import GRAVITY, Impact
from isodamage.models.members.connector import Connector

PLATES = {
    "connector_height": 0.13,
    "connector_width": 0.2,
    "plate_spacing": 0.32,
    "plate_thickness": 0.005,
    "steel_yield_strength": 300e6,
    "hardening_modulus": 1e9,
}
SHAPES = {
    "I": {"plate_radius": 0.1},
    "II": {"pleat_angle": np.pi / 4},
    "III": {"pleat_angle": np.pi / 4},
    "IV": {"pleat_depth": 0.1, "pleat_ratio": 5},
}
FOLDS = {"I": kinematics.curved, "II": kinematics.pleated, "III": kinematics.multiple, "IV": kinematics.asymmetric}
MOMENT = 300e6 * 0.2 * 0.005**2 / 4


def made(kind, **changes):
    return Connector(**{"connector_type": kind} | PLATES | SHAPES[kind] | changes)


def measured(curve=((0, 50e3), (0.1, 50e3)), **more):
    return Connector(connector_type="measured", force_curve=curve, **more)


@pytest.mark.parametrize("kind", SHAPES)
def test_slopes_match_finite_differences_and_the_volume_is_continuous(kind):
    connection = made(kind, **{"foam": "aluminium", "foam_setback": 0.01} if kind == "II" else {})._connection
    c, fold, h = connection._make(np.ravel(x)[0] for x in connection), FOLDS[kind], 1e-7
    for d in [*np.linspace(0.002, 0.109, 15), c.first_change + 2e-4, c.second_change + 2e-4]:
        before, at, after = (fold(c, d + step) for step in (-h, 0, h))
        assert (after[3] - before[3]) / (2 * h) == pytest.approx(at[4], rel=1e-5)
        for i in range(1 if kind == "I" else 3):  # the rolling hinges of type I keep one curvature
            assert (after[i][1] - before[i][1]) / (2 * h) == pytest.approx(at[i][2], rel=1e-3)
    assert fold(c, 0.0)[3] == pytest.approx(c.volume)
    for d in filter(None, (c.first_change, c.second_change)):
        assert fold(c, d + 1e-12)[3] == pytest.approx(fold(c, d - 1e-12)[3], rel=1e-4)


def test_without_hardening_the_static_energy_is_moment_times_rotation():
    rotations = {
        "I": 8 * np.arcsin(1 + 0.1 / 0.2 - 0.65),  # Eq. 1.17
        "II": 8 * (np.pi / 4 - np.arcsin(0.015 / (0.065 * np.sqrt(2)))),
        "III": 8 * (np.pi / 4 + np.arctan(2) - np.arcsin(0.015 / (0.0325 * np.sqrt(1.25)))),
    }
    for kind, rotation in rotations.items():
        found = made(kind, hardening_modulus=0).absorption(up_to=0.1)
        assert found["absorbed_energy"].item() == pytest.approx(MOMENT * rotation, rel=1e-4)
    even = made("IV", hardening_modulus=0, pleat_ratio=1, pleat_depth=0.065).absorption(up_to=0.1)
    assert even["absorbed_energy"].item() == pytest.approx(MOMENT * rotations["II"], rel=1e-4)
    assert np.isnan(even["peak_force"]).all()


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize("foam", ["none", "aluminium", "polyurethane"])
def test_a_drop_closes_its_energy_balance_and_agrees_with_the_capacity(kind, foam):
    connector = made(kind, foam=foam)
    speed = connector.capacity([400.0]).sel(level="heavy").item()
    history = connector.response(Impact(mass=400, velocity=speed))
    peak = history["peak_displacement"].item()
    assert peak == pytest.approx(0.75 * connector.available_stroke[0], rel=5e-3)
    assert history["absorbed_energy"][-1].item() == pytest.approx(200 * speed**2 + 400 * GRAVITY * peak, rel=2e-3)


@pytest.mark.parametrize("kind", SHAPES)
def test_without_rate_effects_the_capacity_is_the_area_under_the_static_curve(kind):
    connector = made(kind, rate_coefficient=np.inf, hammer_weight=False, plate_thickness=np.linspace(3e-3, 7e-3, 20))
    energy = connector.force_displacement()["absorbed_energy"][:, -1]
    np.testing.assert_allclose(200 * connector.capacity([400.0])[:, -1, 0] ** 2, energy, rtol=5e-3)


def test_a_drop_matches_scipy():
    def motion(_, y):
        rise, arm, p = 0.065 - y[0] / 2, 0.065 * np.sqrt(2), 3.585
        turn, slope = np.pi / 4 - np.arcsin(rise / arm), 0.5 / np.sqrt(arm**2 - rise**2)
        r = (abs(y[1]) * slope / 0.01 * 0.005 / 1604) ** (1 / p)
        hardening = 1e9 * turn / 0.01 * 0.2 * 0.005**3 / 12
        moment = MOMENT * (1 + 2 * r / (2 + 1 / p)) + hardening * (1 + 3 * r / (3 + 1 / p))
        return y[1], GRAVITY - 8 * moment * slope / 400

    def stops(_, y):
        return y[1]

    stops.terminal = True
    expected = solve_ivp(motion, (0, 1), (0, 3), events=stops, rtol=1e-9, atol=1e-12).y[0, -1]
    assert made("II").peak_displacement(Impact(mass=400, velocity=3))[0] == pytest.approx(expected, rel=1e-3)


def test_a_measured_plateau_has_a_closed_form():
    masses = np.array([100.0, 2000.0, 20000.0])  # the last crushes it by weight alone
    expected = np.sqrt(np.maximum(2 * 0.1 * (60e3 / masses - GRAVITY), 0))
    np.testing.assert_allclose(measured(force_scale=1.2).capacity(masses)[0, -1], expected, rtol=5e-4)
    assert measured().peak_displacement(Impact(mass=100, velocity=11))[0] == np.inf


def test_the_measures_of_a_measured_curve_with_a_jump():
    connector = measured([(0, 1e4), (0.05, 1e4), (0.05, 3e4), (0.1, 3e4)], connector_mass=2, force_scale=[1, 2])
    found = connector.absorption(up_to=0.075)
    np.testing.assert_allclose(found["specific_energy"], [625, 1250])
    np.testing.assert_allclose(found["force_efficiency"], 1250 / 0.075 / 3e4)


def test_foam_densifies_before_it_bottoms_out_and_an_empty_connector_says_that_it_does_not():
    filled = made("II", foam="aluminium")
    assert 0.08 < filled.absorption(8.0)["densification_displacement"].item() < filled.available_stroke[0] < 0.12
    empty = made("II").absorption()
    assert empty["evaluated_at"].item() == pytest.approx(0.12)
    assert "bottoming out" in empty.attrs["note"]


@pytest.mark.parametrize(
    ("kind", "changes", "key"),
    [
        ("I", {"plate_radius": None}, "plate_radius"),
        ("I", {"plate_radius": 0.06}, "plate_radius"),
        ("I", {"pleat_angle": 0.5}, "pleat_angle"),
        ("II", {"foam_density": 200}, "foam_density"),
        ("II", {"foam": "aluminium", "foam_modulus": 1e8}, "foam_modulus"),
        ("II", {"foam": "aluminium", "foam_setback": 0.07}, "foam_setback"),
        ("II", {"plate_spacing": 0.15}, "plate_spacing"),
        ("II", {"hardening_modulus": None}, "steel_ultimate_strength"),
        ("II", {"hardening_modulus": None, "steel_ultimate_strength": 2e8}, "steel_ultimate_strength"),
        ("III", {"plate_thickness": 0.04}, "plate_thickness"),
        ("IV", {"force_curve": [(0, 1), (1, 1)]}, "force_curve"),
    ],
)
def test_bad_input_is_refused_by_name(kind, changes, key):
    with pytest.raises(InputError) as error:
        made(kind, **changes)
    assert error.value.key == key


def test_bad_curves_and_ranges_are_refused():
    for curve in (None, [(0.01, 1), (0.1, 1)], [(0, 1), (0.1, -1)], [(0, 0), (0.1, 0)]):
        with pytest.raises(InputError, match="force_curve"):
            measured(curve)
    with pytest.raises(InputError, match="bottoming out"):
        made("II").force_displacement(up_to=0.125)


def test_untested_use_is_flagged():
    failed = made("III", foam="aluminium", pleat_angle=1.2).failed_checks(Impact(mass=10, velocity=30))
    assert {check.name for check in failed} == {"foam", "pleat angle", "impact speed"}
    assert made("II").capacity()["valid"].all()
    assert not made("II").capacity([1.0])["valid"].any()


def test_another_process_takes_a_pickled_connector_and_compiles_nothing():
    connector = made("II", foam="aluminium")
    expected = connector.capacity([400.0]).values[0, 0, 0]
    code = (
        "import pickle, sys; from numba.core import event; c = pickle.load(sys.stdin.buffer)\n"
        "with event.install_recorder('numba:compile') as seen: print(c.capacity([400.0]).values[0, 0, 0])\n"
        "print(len(seen.buffer))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], input=cloudpickle.dumps(connector), capture_output=True, check=True
    )
    assert [float(word) for word in done.stdout.split()] == [expected, 0]
