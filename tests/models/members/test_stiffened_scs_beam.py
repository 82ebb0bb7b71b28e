import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from isodamage.models.errors import InputError
from isodamage.models.loads.impact import Impact
from isodamage.models.members.stiffened_scs_beam.member import StiffenedSCSBeam

BEAM = StiffenedSCSBeam(  # Bs4-100
    span=1.2,
    width=0.2,
    top_plate_thickness=3.52e-3,
    core_thickness=0.1,
    bottom_plate_thickness=3.52e-3,
    stiffener_count=2,
    stiffener_height=0.05,
    stiffener_thickness=3.52e-3,
    steel_yield_strength=286e6,
    steel_modulus=205e9,
    concrete_strength=45e6,
    concrete_modulus=29e9,
    bolt_count=8,
    bolt_diameter=0.012,
    bolt_strength=800e6,
)
DROP, STATIC = Impact(mass=400, velocity=4.62), Impact(mass=400, velocity=1e-30)
OPTIONS = pytest.mark.parametrize("option", ["trilinear", "elastic_plastic"])


def values(beam, load):
    return {name: q.values.item() for name, q in beam.properties(load).items()}


def work(value, d):
    """The area under the resistance up to d."""
    corners = [0, value["yield_displacement"], value["ultimate_displacement"]]
    x = np.unique(np.minimum([*corners, d], d))
    force = np.interp(x, corners, [0, value["yield_force"], value["ultimate_force"]])
    return np.sum(np.diff(x) * (force[1:] + force[:-1]) / 2)


@pytest.mark.parametrize(
    ("height", "load", "expected"),
    [
        (0.05, DROP, {"equivalent_mass": 24.39, "starting_velocity": 4.3545, "dynamic_increase": 1.1522}),
        (0.05, DROP, {"bolt_resistance": 38160, "elastic_depth": 0.04129, "plastic_depth": 0.01611}),
        (0.05, DROP, {"yield_moment": 15457, "ultimate_moment": 31966, "ultimate_displacement": 0.02607}),
        (0.05, STATIC, {"ultimate_moment": 27830}),
        (0.08, STATIC, {"elastic_depth": 0.04087, "plastic_depth": 0.02093}),
        (0.08, STATIC, {"yield_moment": 15691, "ultimate_moment": 29006}),
    ],
)
def test_check_values(height, load, expected):
    found = values(BEAM.replace(stiffener_height=height), load)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("height", [0.03, 0.07, 0.085])
def test_the_ultimate_state_is_that_of_integrated_stresses(height):
    def stiffeners(x, power):
        def stress(y):
            return np.clip(205e9 * 0.0035 * (y - x) / x, -286e6, 286e6) * y**power

        return 2 * 3.52e-3 * quad(stress, 0.1 - height, 0.1)[0]

    x = brentq(lambda x: stiffeners(x, 0) - 0.8 * x * 0.2 * 45e6, 1e-3, 0.05)  # the two plates balance
    moment = 286e6 * 0.2 * 3.52e-3 * 0.10352 + stiffeners(x, 1) - 0.8 * x * 0.2 * 45e6 * 0.4 * x
    found = values(BEAM.replace(stiffener_height=height), STATIC)
    assert [found["plastic_depth"], found["ultimate_moment"]] == pytest.approx([x, moment], rel=1e-5)


@OPTIONS
@pytest.mark.parametrize(("mass", "velocity"), [(400, 0.2), (400, 2), (400, 4.62), (30, 20), (5000, 2)])
def test_time_stepping_gives_the_energy_solution_and_conserves_energy(option, mass, velocity):
    beam, load = BEAM.replace(resistance=option), Impact(mass=mass, velocity=velocity)
    value, history = values(beam, load), beam.response(load)
    moving = mass + value["equivalent_mass"]
    energy = (mass * velocity) ** 2 / (2 * moving)
    assert history["peak_displacement"] == pytest.approx(brentq(lambda d: work(value, d) - energy, 0, 1), rel=1e-3)
    absorbed = [work(value, d) for d in history["displacement"].values]
    np.testing.assert_allclose(absorbed + moving * history["velocity"].values ** 2 / 2, energy, rtol=2e-3)


def test_the_time_of_the_peak():
    assert BEAM.response(DROP)["time_of_peak"] == pytest.approx(19.2e-3, abs=0.05e-3)


@OPTIONS
def test_capacity_uses_the_rate_of_its_own_velocity(option):
    beam = BEAM.replace(resistance=option)

    def surplus(velocity, mass):
        value = values(beam, Impact(mass=mass, velocity=velocity))
        return (mass * velocity) ** 2 / (2 * (mass + value["equivalent_mass"])) - work(value, 0.6 * np.tan(np.pi / 45))

    expected = [brentq(surplus, 0.1, 50, args=mass) for mass in (50, 400, 3000)]
    np.testing.assert_allclose(beam.capacity([50, 400, 3000]).sel(level="heavy")[0], expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"stiffener_count": 0}, "resistance"),
        ({"stiffener_height": 0.2}, "stiffener_height"),
        ({"stiffener_thickness": 3.52}, "stiffener_thickness"),
        ({"top_plate_thickness": 0.05}, "top_plate_thickness"),
        ({"concrete_ultimate_strain": 1e-4}, "core_thickness"),
    ],
)
def test_refusals(changes, key):
    with pytest.raises(InputError) as error:
        BEAM.replace(**changes)
    assert error.value.key == key


@pytest.mark.parametrize(
    ("changes", "load", "failed"),
    [
        ({}, DROP, []),
        ({"bolt_count": 8}, DROP, ["shear transfer"]),
        ({"bolt_count": 9.3}, Impact(mass=400, velocity=12), ["tested speed", "shear transfer at this rate"]),
        ({"stiffener_height": 0.1}, DROP, ["stress block"]),
        ({"stiffener_count": 0, "resistance": "elastic_plastic"}, DROP, ["stiffeners"]),
        ({"damage": {"deep": {"rotation": 0.15}}}, DROP, ["tested rotation"]),
        ({"span": 3}, DROP, ["slenderness"]),
        ({"top_plate_thickness": 0.002}, DROP, ["plate thickness"]),
        ({"concrete_strength": 100e6}, DROP, ["concrete grade"]),
        ({}, Impact(mass=50, velocity=5), ["tested mass"]),
    ],
)
def test_guards(changes, load, failed):
    assert [check.name for check in BEAM.replace(**{"bolt_count": 14} | changes).failed_checks(load)] == failed
