import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from isodamage.models import Friedlander, InputError, IsodamageWarning, Triangular
from isodamage.models.components.materials import Concrete
from isodamage.models.definition.member_definition import failure_limit
from isodamage.models.dynamics.solution import Solution
from isodamage.models.loads.profile import Profile
from isodamage.models.members.flat_scs_panel import law as flat_scs
from isodamage.models.members.flat_scs_panel.member import FlatSCSPanel

THEORIES = ("sdof", "lem1", "lem2")
SPAN, PLATE, CORE = 1.18, 0.003, 0.07
AT_REST = flat_scs.State(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


def panel(plates=PLATE, **changes):
    book = {"span": SPAN, "core_thickness": CORE, "concrete_strength": 35e6, "steel_yield_strength": 320e6}
    return FlatSCSPanel(front_plate_thickness=plates, back_plate_thickness=plates, **book | changes)


def scalars(constants):
    return flat_scs.Constants(*(np.ravel(value)[0] for value in constants))


@pytest.mark.parametrize(("y", "v"), [(0.002, 0.0), (0.005, 3.0), (0.02, 40.0), (0.05, 10.0), (0.08, 5.0)])
def test_the_quadratures_match_the_integrals_of_eqs_9_32_and_9_35(y, v):
    angle, delta, (_, _, e0, eu, k) = np.radians(26.6), 1 / 36.5, Concrete.of(np.float64(35e6))
    xi = SPAN / (SPAN - 2 * CORE / np.tan(angle))
    a, b = 1 - y * xi / (3 * CORE), 0.8
    ke, slope = 8 * y / SPAN**2 * (a / b) ** 1.5, 8 / SPAN**2 * a**0.5 / b**1.5 * max(1 - y * xi / (1.2 * CORE), 0)

    def fibre(n):
        x, rate = ke * n / e0, max(n * slope * v / 30e-6, 1)
        increase = rate ** (1.026 * delta) if rate <= 1e6 else 10 ** (6.156 * delta - 2) * rate ** (1 / 3)
        return increase * 35e6 * (k * x - x * x) / (1 + (k - 2) * x) * n

    def plate(s):
        q = (4 * s / SPAN) ** 2
        return (q * y * v / (40.4 * (1 + q * y * y))) ** 0.2

    length = SPAN + 2 * CORE * (1 / np.sin(angle) - 1 / np.tan(angle))
    core = 1.5 * length / SPAN * slope * quad(fibre, 0, min(b * CORE / 2, eu / ke))[0]
    state = flat_scs.sdof_law(scalars(panel().constants()), y, v, AT_REST, 0.0)[1]
    assert state.core_resistance == pytest.approx(core, rel=3e-3)
    assert state.steel_increase == pytest.approx(1 + quad(plate, 0, 1)[0], rel=1e-4)


def test_a_slow_load_tends_to_the_yielded_membrane():
    y = 0.08
    curve = panel(damage={"a": {"displacement": y}}).curve([0.01], Triangular(duration=1, peak_pressure=1, rise_time=1))
    stress = 0.995 * 320e6 + 1e9 * 2.638 * (y / SPAN) ** 2
    assert curve["pressure_asymptote"].item() == pytest.approx(16 * PLATE * y * stress / SPAN**2)


@pytest.mark.parametrize("theory", THEORIES)
def test_a_rising_pulse_matches_scipy(theory):
    member, load = panel(theory=theory), Triangular(peak_pressure=0.9e6, duration=6e-3, rise_time=2e-3)
    peak = member.extremes(load)[0, 0]
    c, n = scalars(member.constants(peak)), member.mechanics.degrees_of_freedom

    def law(t, x, state):
        u, v = (x[0], x[1]) if n == 1 else (x[:2], x[2:])
        return member.mechanics.law(c, u, v, state, np.interp(t, [0, 2e-3, 6e-3], [0, 0.9e6, 0]))

    def motion(t, x, state):
        return np.append(x[n:], law(t, x, state)[0])

    def event(t, x, state):
        return x[n] + (t < 2e-3) if state.separated or x[n] < 0 else 0.5 - law(t, x, state)[1].separated

    event.terminal, t, x = True, 0.0, np.zeros(2 * n)
    for state in (AT_REST, AT_REST._replace(separated=1.0, push=np.inf)):
        run = solve_ivp(motion, (t, 0.02), x, events=event, args=(state,), rtol=1e-7, atol=1e-10, max_step=1e-4)
        t, x = run.t[-1], run.y[:, -1]
    assert peak == pytest.approx(x[0], rel=1e-3)


@pytest.mark.parametrize("theory", THEORIES)
def test_a_precursor_that_separates_the_plate_does_not_hide_the_main_pulse(theory):
    member = panel(theory=theory)
    profile = Profile.through(np.array([[0, 1e-4, 0.01, 0.0101, 0.03]]), np.array([[30e6, 0, 0, 1.5e6, 0]]))
    steps = Solution(member).dynamics.system().history(profile, 1.0, 1.0, failure_limit(member))
    before = steps["time"] < 0.01
    assert steps["separated"][before].any()
    assert steps["u1"].max() > 2 * steps["u1"][before].max()


@pytest.mark.parametrize("theory", THEORIES)
def test_the_peak_rises_with_pressure_and_meets_the_limit_at_the_capacity(theory):
    member, durations = panel(theory=theory), [1e-4, 5e-3, 0.1, 5.0]
    limits = [limit[0, 0] for limit in member.limits().values()]
    for duration, capacities in zip(durations, member.capacity(durations).values[0].T, strict=True):
        peaks = member.extremes(Triangular(peak_pressure=np.linspace(*capacities, 40), duration=duration))[0]
        assert (np.diff(peaks) > 0).all()
        np.testing.assert_allclose(peaks[[0, -1]], limits, rtol=2e-3)


def test_no_load_below_the_capacity_snaps_a_thick_core_through():
    member = panel(0.0015, core_thickness=0.1, damage={"a": {"displacement": 0.015}})
    pressures = member.capacity([5.0]).item() * np.array([0.995, 1.005])
    below, above = member.extremes(Triangular(peak_pressure=pressures, duration=5.0))[0]
    assert below < 0.015 < 0.04 < above


def test_a_lagrange_peak_can_follow_a_dip():
    u = panel(0.0015, theory="lem1").response(Triangular(peak_pressure=0.25e6, duration=5.0))["displacement"].values
    assert u.max() > 1.01 * u[np.argmax(np.diff(u) < 0)]


@pytest.mark.parametrize("theory", THEORIES)
def test_a_batch_gives_each_sample_its_own_result_and_history(theory):
    cores, pressures = [0.05, 0.07, 0.1], [10e6, 2e6, 8e6]
    batch = panel(core_thickness=cores, theory=theory)
    peaks = batch.extremes(Triangular(peak_pressure=pressures, duration=5e-4))[0]
    for i, capacity in enumerate(batch.capacity([0.1]).values):
        one, load = batch.replace(core_thickness=cores[i]), Triangular(peak_pressure=pressures[i], duration=5e-4)
        assert one.extremes(load)[0, 0] == peaks[i]
        np.testing.assert_array_equal(one.capacity([0.1])[0], capacity)
        assert one.response(load)["peak_displacement"] == pytest.approx(peaks[i], rel=2e-3)


def test_guards():
    with pytest.raises(InputError, match="overlap"):
        panel(core_thickness=0.3)
    with pytest.warns(IsodamageWarning, match="The peak lies outside"):
        panel().peak_displacement(Triangular(peak_pressure=1e5, duration=1e-3))
    assert panel(core_thickness=[0.03, 0.07, 0.1]).valid().tolist() == [False, True, False]
    assert [check.name for check in panel(0.0015).failed_checks()] == ["thin plates"]
    assert not panel(damage={"a": {"displacement": 0.01}}).valid()
    suction = Friedlander(peak_pressure=2e6, duration=3e-3, negative_pressure=5e4, negative_duration=0.01)
    assert "suction" in [check.name for check in panel().failed_checks(suction)]
