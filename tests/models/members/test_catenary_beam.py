import numpy as np
import pytest
from scipy.integrate import solve_bvp, solve_ivp

from isodamage.models import Triangular
from isodamage.models.errors import InputError, IsodamageWarning
from isodamage.models.members.catenary_beam.member import CatenaryBeam

L, EI, EA, MP, NP, MASS = 2.0, 200e9 * 0.1 * 0.05**3 / 12, 1e9, 18750.0, 1.5e6, 39.25
BAR = CatenaryBeam(
    span=L,
    support="simple",
    loaded_width=1,
    mass_per_length=MASS,
    second_moment=EI / 200e9,
    plastic_modulus=6.25e-5,
    section_area=0.005,
    steel_yield_strength=300e6,
    axial_stiffness=1e8,
)
TIED = BAR.replace(connector_capacity=3e5, connector_elongation_limit=0.01)
LOAD = Triangular(peak_pressure=100e3, duration=0.017)
PARTS = ("kinetic_energy", "bending_energy", "membrane_energy", "rupture_energy", "shape_change_energy")


@pytest.mark.parametrize(
    ("support", "stiffness", "collapse"), [("simple", 76.8, 8), ("propped", 184.6, 11.657), ("fixed", 384, 16)]
)
def test_free_ends_give_the_textbook_beam(support, stiffness, collapse):
    pressure = collapse * MP / L**2 * np.array([0, 0.3, 0.999, 1.001])
    static = BAR.replace(support=support, axial_stiffness=0).static_response(pressure).isel(sample=0)
    assert static["displacement"][:2].values == pytest.approx(pressure[:2] * L**4 / (stiffness * EI), rel=3e-4)
    assert static["failed"].values.tolist() == [False, False, False, True]
    assert (static["axial_force"][:3] == 0).all()


def test_a_fixed_beam_yields_in_stages():
    beam = BAR.replace(support="fixed", axial_stiffness=0)
    unit = MP * L**2 / EI
    found = beam.static_response(np.array([12, 14]) * MP / L**2)["displacement"][0]
    assert found.values == pytest.approx(np.array([12 / 384, 12 / 384 + 2 / 76.8]) * unit)
    assert beam.yield_displacement == pytest.approx(16 / 307.2 * unit)
    weak = beam.replace(connector_moment=MP / 2).properties()["collapse_pressure"].values
    assert weak == pytest.approx(12 * MP / L**2)


@pytest.mark.parametrize(("near", "far"), [(1e12, 1e12), (1e6, 1e5), (1e12, 0)])
def test_unequal_springs_meet_the_beam_equation(near, far):
    q, flexibility = 1e5, 1 / 1e9 + 1 / 3e8 + L / EA

    def rates(x, y, p):  # w and three derivatives, and the stretch; p is N / EI
        return np.array([y[1], y[2], y[3], q / EI + p[0] * y[2], y[1] ** 2 / 2])

    def ends(a, b, p):
        turning = (EI * a[2] - near * a[1]) / (EI + near), (EI * b[2] + far * b[1]) / (EI + far)
        return np.array([a[0], b[0], *turning, a[4], b[4] - p[0] * EI * flexibility])

    x = np.linspace(0, L, 201)
    exact = solve_bvp(rates, ends, x, np.zeros((5, x.size)), p=[0.0], tol=1e-7)
    beam = BAR.replace(support="fixed", steel_yield_strength=3e10, axial_stiffness=1e9, far_axial_stiffness=3e8)
    static = beam.replace(rotational_stiffness=near, far_rotational_stiffness=far).static_response(q)
    assert exact.success
    assert static["displacement"].item() == pytest.approx(exact.y[0].max(), rel=0.015)
    assert static["axial_force"].item() == pytest.approx(exact.p[0] * EI, rel=0.02)
    assert static["connector_elongation"].item() == pytest.approx(static["axial_force"].item() / 3e8)


def test_capacity_is_continuous_in_the_springs_and_the_section():
    springs = BAR.replace(support="fixed", rotational_stiffness=[0, 1e-3, 1e14, np.inf]).capacity([0.01])
    np.testing.assert_allclose(springs[:2], BAR.capacity([0.01])[[0, 0]], rtol=1e-3)
    np.testing.assert_allclose(springs[2:], BAR.replace(support="fixed").capacity([0.01])[[0, 0]], rtol=1e-3)
    sections = BAR.replace(section_area=np.linspace(0.004, 0.0052, 200)).capacity([0.01])
    assert np.abs(np.diff(np.log(sections), axis=0)).max() < 3e-3


def test_a_held_beam_ends_as_a_plastic_string():
    static = BAR.replace(axial_stiffness=np.inf, deflected_shape="hinge").static_response(8 * NP * 0.2 / L**2)
    assert static["displacement"].item() == pytest.approx(0.2)


def test_rupture_meets_a_separate_integration():
    series = 1 / (2 / 1e8 + L / EA)

    def force(w):
        return min(series * 2 * w**2 / L, 3e5)

    def rupture(t, y):
        return 2 * y[0] ** 2 / L - force(y[0]) * (1 / 1e8 + L / EA) - 0.01

    def rates(t, y):
        tension = force(y[0]) if rupture(t, y) < 0 else 0
        bending = min(76.8 * EI / L**4 * y[0], 8 * MP / L**2)
        return y[1], (100e3 * max(1 - t / 0.017, 0) - bending - 8 * tension * y[0] / L**2) / (2 / 3 * MASS)

    def peak(t, y):
        return y[1]

    peak.terminal, peak.direction = True, -1
    exact = solve_ivp(rates, (0, 1), [0, 0], events=[rupture, peak], rtol=1e-9, atol=1e-12)
    response = TIED.replace(deflected_shape="hinge", interaction="none").response(LOAD)
    assert response["connector_failed"].item() is True
    assert response["time_of_connector_failure"].item() == pytest.approx(exact.t_events[0][0], rel=1e-3)
    assert response["peak_displacement"].item() == pytest.approx(exact.y[0, -1], rel=1e-3)
    assert response["rupture_energy"][-1].item() == pytest.approx(3e5**2 / series / 2)
    assert (response["axial_force"].sel(time=slice(exact.t_events[0][0] * 1.01, None)) == 0).all()


@pytest.mark.parametrize("beam", [TIED, BAR.replace(connector_elongation_limit=0.004, far_axial_stiffness=np.inf)])
def test_the_connector_level_is_the_load_that_ruptures_it(beam):
    beam = beam.replace(damage={"own": {"displacement": 0.05}})
    capacity = beam.capacity([0.017]).sel(level="connector").item()
    under, over = (beam.response(Triangular(peak_pressure=capacity * f, duration=0.017)) for f in (0.998, 1.002))
    assert not under["connector_failed"] and np.isnan(under["time_of_connector_failure"])
    assert under["connector_elongation"].max().item() == pytest.approx(beam.connector_elongation_limit[0], rel=0.01)
    assert over["connector_failed"] and over["reached"].sel(level="connector")


def test_rupture_can_be_failure():
    beam = TIED.replace(after_rupture="failure")
    capacity = beam.capacity([0.017])
    assert capacity.sel(level="category_2").item() == capacity.sel(level="connector").item()
    response = beam.response(LOAD)
    assert response["failed"] and response["connector_failed"]


@pytest.mark.parametrize("beam", [BAR, TIED, BAR.replace(support="propped", axial_stiffness=np.inf)])
def test_the_energies_add_up_to_the_work(beam):
    response = beam.response(LOAD)
    work = response["external_work"]
    assert abs(sum(response[name] for name in PARTS) - work).max() < 1e-3 * work.max()
    static = beam.static_response([2e4, 6e4])
    np.testing.assert_allclose(sum(static[name] for name in PARTS[1:]), static["external_work"], rtol=1e-3)


def test_the_user_is_told_where_the_model_ends():
    def failed(beam):
        return [check.name for check in beam.failed_checks()]

    assert failed(TIED) == []
    assert failed(BAR.replace(section_area=0.0005)) == ["section"]
    assert failed(TIED.replace(support="fixed")) == ["end moments after rupture"]
    assert failed(TIED.replace(support="fixed", after_rupture="failure")) == []
    assert failed(BAR.replace(axial_stiffness=np.inf, connector_elongation_limit=0.01)) == [
        "connector reaches its limit",
        "size of connector",
    ]
    with pytest.warns(IsodamageWarning, match="fifth of its span"):
        BAR.replace(axial_stiffness=0).peak_displacement(Triangular(peak_pressure=130e3, duration=0.017))


@pytest.mark.parametrize(
    "changes",
    [
        {"support": "cantilever"},
        {"axial_stiffness": -1},
        {"rotational_stiffness": 1e6},
        {"support": "propped", "far_rotational_stiffness": 1e6},
    ],
)
def test_impossible_input_is_named(changes):
    with pytest.raises(InputError) as error:
        BAR.replace(**changes)
    assert error.value.key == list(changes)[-1]


def test_a_static_pressure_cannot_be_negative():
    with pytest.raises(InputError, match="at least 0"):
        BAR.static_response(-1)
