import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from isodamage.models.errors import InputError, IsodamageWarning
from isodamage.models.loads.impact import Impact
from isodamage.models.members.foam_scs_panel.law import law, ring_width, strike
from isodamage.models.members.foam_scs_panel.member import FoamSCSPanel

PANEL = FoamSCSPanel(  # specimen 4-70-4
    span=0.95,
    width=0.9,
    top_plate_thickness=0.00367,
    foam_thickness=0.05,
    middle_plate_thickness=0.00367,
    core_thickness=0.07,
    bottom_plate_thickness=0.00367,
    striker_diameter=0.2,
    concrete_strength=45e6,
    concrete_modulus=29e9,
    steel_yield_strength=287.8e6,
    steel_ultimate_strength=411.6e6,
    steel_modulus=197.1e9,
)
TEST = Impact(mass=610, velocity=9.54)
C = PANEL.constants()._make(float(value[0]) for value in PANEL.constants())


def solve(mh, velocity):
    """The peak deflection and indentation of PANEL by SciPy, phase by phase, from the equations as numbered."""
    d, tt, tf, sp, s0, span = 0.2, 0.00367, 0.05, 2.21e6, np.sqrt(287.8e6 * 411.6e6), 0.95
    pi, plate, foam, hinge = np.pi, 7850 * tt, 193.27 * tf, np.pi * s0 * tt**2 / 2
    g1 = 2 * (span / 2 - 0.202 * d) / span

    def width(c2):
        return brentq(lambda a: 2 / 3 * pi * sp * a**3 + pi * sp * d * a**2 / 2 - (s0 * tt * c2 + hinge) * d, 0, 1)

    a0 = width(0)
    ring = pi * ((2 * a0 + d) * (d + a0) / 2 - 2 / (3 * a0) * ((d / 2 + a0) ** 3 - (d / 2) ** 3))
    start = mh * velocity / (mh + (plate + foam / 2) * (pi * d**2 / 4 + ring))
    dif = 1 + 0.04795 * np.log(start / (2 * tf) / 8e-4 / np.array([1, 2]))

    def system(y):
        e = np.clip(y[1] / tf, 0, 0.999)
        a = width(e * tf)
        sf = 1.543e6 * (1 - np.exp(-74.854 * e * (1 - e) ** 7.231) + 1.421 * (e / (1 - e)) ** 1.149)
        f2 = dif[0] * pi * sf * d**2 / 4 + dif[1] * pi * sp * (d * a / 2 + a**2 / 3)
        f2 += 1.1 * (d / a + 1) * (hinge + s0 * tt * y[1])
        one, two, g2 = pi * d**2 / 4, pi * (d * a + a**2), 2 * ((span - a) / 2 - d / 4) / span
        a12 = (mh + (plate + foam / 2) * one) * g1 + (plate / 2 + foam / 4) * two * g2
        a22 = mh + (plate + foam / 3) * one + (plate / 4 + foam / 12) * two
        forces = [-324.35e3 * np.tanh(113.13e6 / 324.35e3 * y[0]), -f2]
        return np.array([[225.8 / 3 + mh * g1**2, a12], [a12, a22]]), forces

    def sliding(t, y):
        return [*y[2:], *np.linalg.solve(*system(y))]

    def held(t, y):
        mass, forces = system(y)
        return [y[2], 0, forces[0] / mass[0, 0], 0]

    def event(function, terminal=True):
        function.terminal, function.direction = terminal, -1
        return function

    y, peak, options = [0, 0, 0, start], 0, {"rtol": 1e-8, "atol": 1e-11, "max_step": 5e-4}
    while True:
        run = solve_ivp(
            sliding, (0, 9), y, events=[event(lambda t, y: y[3]), event(lambda t, y: y[2], False)], **options
        )
        y, peak = run.y[:, -1] * [1, 1, 1, 0], max(peak, run.y[0].max(), *(at[0] for at in run.y_events[1]))
        if y[2] <= 0:
            return peak, y[1]
        events = [event(lambda t, y: y[2]), event(lambda t, y: 1e-3 - sliding(t, y)[3])]
        run = solve_ivp(held, (0, 9), y, events=events, **options)
        y, peak = run.y[:, -1] + [0, 0, 0, 1e-9], max(peak, run.y[0, -1])
        if run.t_events[0].size:
            return peak, y[1]


def test_values_worked_by_hand():
    found = {name: quantity.values[0] for name, quantity in PANEL.properties().items()}
    expected = {"neutral_axis": 0.02745, "stiffness": 113.13e6, "panel_mass": 225.8, "ring_width": 0.04063}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=3e-4)
    (_, speed), state = strike(C, 610, 9.54)
    assert (speed, state.floor_increase, state.ring_increase) == pytest.approx((9.516, 1.560, 1.527), rel=4e-4)
    forces = [law(C, (0, depth / 100), (0, 1), state, 0)[1].indentation_resistance for depth in range(5)]
    assert forces == pytest.approx([96.4e3, 266.1e3, 339.2e3, 459.9e3, 860.7e3], abs=50)  # as rounded
    assert PANEL.response(TEST)["time_of_peak"].item() == pytest.approx(0.0178, abs=1e-4)


def test_the_ultimate_resistance():
    panels = PANEL.replace(
        core_thickness=[0.07, 0.085, 0.1, 0.07],
        middle_plate_thickness=[0.00367] * 3 + [0.0047],
        bottom_plate_thickness=[0.00367] * 3 + [0.003],
        steel_yield_strength=[287.8e6] * 3 + [283.3e6],
    )
    np.testing.assert_allclose(panels.constants().strength, [324.35e3, 390.40e3, 456.44e3, 261.63e3], rtol=1e-4)
    # A thinner middle plate: moments about the bottom plate, with the concrete making up the compression.
    fy = 1.1 * 287.8e6
    block = fy * 0.00167 / (1.19 * 45e6)
    moment = 0.9 * fy * (0.002 * (0.001 + 0.071835) + 0.00167 * (0.071835 - block / 2))
    assert PANEL.replace(middle_plate_thickness=0.002).constants().strength == pytest.approx(4 * moment / 0.95)


def test_the_cubic_is_solved_for_narrow_and_wide_rings():
    a, d = np.geomspace(1e-3, 1, 200), C.diameter
    force = np.pi * C.plateau * (2 / 3 * a**3 + d * a**2 / 2) / d
    found = ring_width(C._replace(hinge_force=force), 0.0)
    np.testing.assert_allclose(found, a, rtol=1e-5)
    np.testing.assert_allclose(found[a < 2 * d], a[a < 2 * d], rtol=1e-8)


@pytest.mark.parametrize("mass", [5, 50, 200, 610, 2000, 20000])
@pytest.mark.parametrize("energy", [300, 3e3, 8e3, 25e3])
def test_the_run_ends_at_the_peak_for_light_and_heavy_strikers(mass, energy):
    velocity = np.sqrt(2 * energy / mass)
    load, expected = Impact(mass=mass, velocity=velocity), solve(mass, velocity)
    high, low, indentation = PANEL.extremes(load)[:, 0]
    history = PANEL.response(load)
    assert (max(high, -low), indentation) == pytest.approx(expected, rel=2e-3)
    assert (history["peak_displacement"], history["peak_indentation"]) == pytest.approx(expected, rel=1e-3)
    assert (np.diff(history["indentation"]) > -1e-7).all()


@pytest.mark.parametrize("flow", [False, True])
def test_the_energy_balances(flow):
    run = PANEL.replace(flow_stress=flow).response(TEST)
    work = np.trapezoid(run["resistance"], run["displacement"])
    work += np.trapezoid(run["indentation_resistance"], run["indentation"])
    assert work == pytest.approx(610 * 9.54 * 9.516 / 2, rel=2e-3)  # what is left after the contact


def test_a_capacity_reaches_its_limit():
    panel = PANEL.replace(damage={"bent": {"displacement": 0.03}, "dented": {"indentation": 0.025}})
    for mass in (200, 2000):
        bent, dented = panel.capacity([mass]).values.ravel()
        assert solve(mass, bent)[0] == pytest.approx(0.03, rel=2e-3)
        assert solve(mass, dented)[1] == pytest.approx(0.025, rel=2e-3)
    curve = PANEL.curve()
    assert curve["valid"].all()
    assert (curve["velocity"].diff("mass") < 0).all()


def test_the_foam_has_an_end():
    state = strike(C, 610, 9.54)[1]
    assert np.isfinite([law(C, (9.0, depth), (0, 0), state, 0)[0] for depth in (-0.01, 0, 0.05, 0.06)]).all()
    stiff = PANEL.replace(core_thickness=0.1, flow_stress=True)
    with pytest.warns(IsodamageWarning, match="85 %"):
        assert np.isfinite(stiff.peak_displacement(Impact(mass=610, velocity=13)))
    assert "85 %" in stiff.replace(damage={"far": {"displacement": 0.06}}).capacity([200, 610]).warnings
    run = PANEL.response(Impact(mass=610, velocity=100))
    assert run["failed"]
    assert np.isnan(run["peak_striker_travel"])


def test_results_say_what_is_untested():
    assert PANEL.valid(TEST).all()
    assert "does not reproduce" in PANEL.response(TEST).warnings
    assert not PANEL.replace(foam_density=60).valid().any()
    assert not PANEL.valid(Impact(mass=[20, 610], velocity=[9, 2])).any()
    assert not PANEL.capacity([20, 610])["valid"].any()


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"width": 0.35}, "striker_diameter"),
        ({"steel_ultimate_strength": 200e6}, "steel_ultimate_strength"),
        ({"top_plate_yield_strength": 500e6}, "top_plate_ultimate_strength"),
        ({"bottom_plate_thickness": 0.02}, "core_thickness"),
    ],
)
def test_impossible_panels_are_refused(changes, key):
    with pytest.raises(InputError) as error:
        PANEL.replace(**changes)
    assert error.value.key == key


def test_a_limit_on_indentation_gives_the_lowest_velocity_that_reaches_it():
    limits, velocities = np.linspace(0.02, 0.024, 9), np.linspace(1, 5, 2000)
    depth = PANEL.extremes(Impact(mass=2000, velocity=velocities))[2]
    assert (np.diff(depth) < 0).any()  # a faster hammer can leave a shallower dent
    first = velocities[(depth >= limits[:, None]).argmax(axis=1)]
    found = PANEL.replace(damage={"dented": {"indentation": limits}}).capacity([2000])
    np.testing.assert_allclose(found.values.ravel(), first, rtol=2e-3)
