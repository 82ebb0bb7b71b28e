import numpy as np
import pytest

from isodamage.models import Friedlander, InputError, Oscillator, Triangular
from isodamage.models.dynamics.solution import Solution
from isodamage.models.members.tabulated.member import Tabulated

PLASTIC = [(0.01, 1e4), (0.5, 1e4)]
MEMBRANE = [(0.01, 1e4), (0.04, 1.1e4), (0.1, 1.5e5)]
SUCTION = Friedlander(peak_pressure=8e4, duration=0.01, negative_pressure=1.6e4, negative_duration=0.08)


def sampled(points, count, noise=0.0):
    x = np.linspace(0, points[-1][0], count + 1)[1:]
    force = np.interp(x, *np.array([(0, 0), *points]).T)
    return np.column_stack([x, force * (1 + noise * np.random.default_rng(0).standard_normal(count))])


CURVES = {
    "membrane": MEMBRANE,
    "stiffening": [(0.03, 3e3), (0.06, 2e4), (0.1, 1e5)],
    "softening": [(0.01, 2e4), (0.2, 0.0)],
    "drop": [(0.01, 3e4), (0.01, 1e4), (0.2, 1.2e4), (0.2, 0.0)],
    "noisy": sampled(PLASTIC, 5000, noise=0.02),
}


@pytest.mark.parametrize("points", [PLASTIC, [(0, 0), *PLASTIC], sampled(PLASTIC, 5000)])
@pytest.mark.parametrize("load", [Triangular(peak_pressure=6e4, duration=0.01), SUCTION])
def test_a_perfectly_plastic_table_is_the_oscillator(points, load):
    shared = {"mass": 100, "damping": 0.03, "area": 1.1}
    ours = Tabulated(resistance=points, **shared).response(load)
    theirs = Oscillator(stiffness=1e6, yield_resistance=1e4, **shared).response(load)
    for name in ("peak_displacement", "rebound_displacement"):
        assert ours[name].item() == pytest.approx(theirs[name].item(), rel=1e-4)


@pytest.mark.parametrize("name", CURVES)
def test_first_loading_follows_the_curve_and_no_path_creates_energy(name):
    member, (x, force) = Tabulated(mass=1, resistance=CURVES[name]), np.array([(0, 0), *CURVES[name]]).T
    outward = np.linspace(0, x[-1], 700)[1:-1]
    pushed = Solution(member).dynamics.system().static_pressure(outward[None])[0][0]
    np.testing.assert_allclose(pushed, np.interp(outward, x, force), rtol=1e-8)

    turns = np.append(0, np.random.default_rng(1).uniform(-1, 1, 40) * np.linspace(0.05, 1, 40) * x[-1])
    path = np.interp(np.linspace(0, 40, 80_001), np.arange(41), turns)
    resistance = Solution(member).dynamics.system().static_pressure(path[None])[0][0]
    work = np.cumsum(np.diff(path) * (resistance[1:] + resistance[:-1]) / 2)
    assert work.min() >= 0
    # Between two unloaded states, work can only have been put in.
    unloaded = work[resistance[1:] * resistance[:-1] < 0]
    assert len(unloaded) > 10
    assert np.diff(unloaded).min() > -1e-5 * work.max()


def test_the_elastic_range_of_a_membrane_curve_is_elastic():
    history = Tabulated(mass=100, resistance=MEMBRANE).response(Triangular(peak_pressure=1e6, duration=1e-4))
    assert history["peak_displacement"].item() == pytest.approx(50 / np.sqrt(100 * 1e6), rel=1e-3)
    assert history["min_displacement"].item() == pytest.approx(-history["peak_displacement"].item(), rel=1e-3)


def test_a_stretched_membrane_yields_back_at_its_bending_strength():
    history = Tabulated(mass=100, resistance=MEMBRANE).response(Triangular(peak_pressure=1.4e6, duration=1e-3))
    assert history["resistance"].max() > 5e4
    swinging_through = np.argmax(history["displacement"].values < 0)
    assert history["resistance"][:swinging_through].min().item() == pytest.approx(-1e4, rel=0.02)


def test_fine_sampling_changes_nothing():
    coarse, fine = (Tabulated(mass=100, resistance=p).response(SUCTION) for p in (MEMBRANE, sampled(MEMBRANE, 1000)))
    np.testing.assert_allclose(fine["min_displacement"], coarse["min_displacement"], rtol=1e-4)
    assert not fine.attrs["warnings"]


@pytest.mark.parametrize("name", ["membrane", "drop"])
def test_retracing_gives_all_the_energy_back(name):
    member = Tabulated(mass=100, resistance=CURVES[name], unloading="retrace")
    history = member.response(Triangular(peak_pressure=1e6, duration=1e-3))
    assert history["min_displacement"].item() == pytest.approx(-history["peak_displacement"].item(), rel=2e-3)


def test_the_factors_scale_the_curve_and_it_fails_at_its_end():
    member = Tabulated(
        mass=100, resistance=PLASTIC, force_factor=[1, 2], displacement_factor=[1, 3], displacement_at_yield=0.01
    )
    impulse = member.capacity([1e-6]).values.ravel() * 1e-6 / 2
    np.testing.assert_allclose(impulse, np.sqrt(2 * 100 * 1e4 * 0.495 * np.array([1, 6])), rtol=1e-3)
    np.testing.assert_allclose(member.yield_displacement, [0.01, 0.03])
    assert np.isinf(member.peak_displacement(Triangular(peak_pressure=3e6, duration=1e-3))).tolist() == [True, False]


def test_noise_is_reported():
    assert "Smooth the curve" in Tabulated(mass=100, resistance=CURVES["noisy"]).failed_checks()[0].message


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"resistance": [(0, 1e4), (0.1, 1e4)]}, "point 1 is a vertical rise"),
        ({"resistance": [(0.01, 1e4), (0.1, -1)]}, "point 2 is negative"),
        ({"resistance": [(0.01, 0), (0.1, 1e4)]}, "slack"),
        ({"displacement_at_yield": 1}, "beyond the last point"),
        ({"damage": {"heavy": {"ductility": 3}}}, "ductility"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Tabulated(**{"mass": 100, "resistance": PLASTIC} | changes)
