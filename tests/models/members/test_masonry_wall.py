import numpy as np
import pytest

from isodamage.models import Friedlander, InputError, MasonryWall, Triangular
from isodamage.models.members.masonry_wall.arch import arch_resistance

WALL = MasonryWall(construction="unreinforced", span=3.0, thickness=0.215, masonry_modulus=7e9, areal_mass=410.0)
ARCH = WALL.replace(construction="arching", masonry_strength=1e7)


@pytest.mark.parametrize(("gap", "crushing"), [(0.0, 0.3), (0.2, 0.05), (0.9, 1.5), (1.7, 0.02), (0.0, 4.0)])
def test_the_closed_form_of_the_arch_is_the_integral_over_its_fibres(gap, crushing):
    x, w = np.linspace(0.01, 0.99, 50)[:, None], (np.arange(20_000) + 0.5) / 20_000

    def strain(x):
        return 4 * x * w - 2 * x**2 - gap

    stress = np.clip(strain(x) - np.maximum(strain(np.minimum(x, w)) - crushing, 0), 0, crushing) / crushing
    np.testing.assert_allclose(arch_resistance(x[:, 0], gap, crushing), (stress * (w - x)).mean(axis=1), atol=1e-6)


def test_a_rigid_plastic_arch_has_its_closed_form():
    assert ARCH.replace(masonry_modulus=1e18).properties()["ultimate_resistance"].values == pytest.approx(
        2 * 1e7 * 0.215**2 / 9, rel=1e-3
    )


def test_a_rocking_wall_comes_back_upright_and_rocks_the_other_way():
    history = WALL.response(Triangular(peak_pressure=45e3, duration=0.01))
    after = history.sel(time=slice(history["time_of_peak"].item(), None))
    returning = (after["displacement"] > 0) & (after["displacement"] < 0.9 * history["peak_displacement"])
    assert history["peak_displacement"] > 0.04
    assert (after["resistance"][returning & (after["velocity"] < 0)][:3] == 0).all()
    assert history["min_displacement"] < 0
    assert -history["resistance"].min() <= WALL.properties()["rocking_resistance"].values.item()


@pytest.mark.parametrize("suction", [300.0, 1000.0, 2000.0])
def test_suction_is_followed_across_the_slack(suction):
    """Against small fixed steps, with the rule as the manual words it."""
    found = {name: np.ravel(q.values)[0] for name, q in WALL.properties().items()}
    crack, k, rocking = found["cracking_displacement"], found["stiffness"], found["rocking_resistance"]
    u = v = slack = furthest = lowest = highest = 0.0
    dt = 2e-5
    for t in (np.arange(40_000) + 0.5) * dt:
        s = (t - 0.02) / 0.3
        p = 2e4 * (1 - t / 0.02) * np.exp(-t / 0.02) if s < 0 else -suction * 6.75 * s * (1 - min(s, 1)) ** 2
        before, u = u, u + v * dt / 2
        slack, furthest = 0.0 if u * before < 0 else slack, max(furthest, abs(u))
        top = np.interp(furthest, [crack, 2 * crack], [k * crack, rocking]) * min(
            1, (0.215 - abs(u)) / (0.215 - 2 * crack)
        )
        slack = max(slack, abs(u) - top / k)
        v += dt * (p - np.sign(u) * k * max(abs(u) - slack, 0)) / (410 * (0.66 if furthest > crack else 0.78))
        before, u = u, u + v * dt / 2
        slack, lowest, highest = 0.0 if u * before < 0 else slack, min(lowest, u), max(highest, u)
        if lowest < -0.215:
            break
    load = Friedlander(peak_pressure=2e4, duration=0.02, negative_pressure=suction, negative_duration=0.3)
    high, low, _ = WALL.extremes(load, mark_failure=False)[:, 0]
    assert high == pytest.approx(highest, rel=0.01)
    assert low <= -0.215 if lowest < -0.215 else low == pytest.approx(lowest, rel=0.01)


def test_the_levels_take_the_lesser_of_rotation_and_thickness():
    limits = WALL.replace(thickness=[0.215, 0.07]).limits()
    np.testing.assert_allclose(limits["category_1"][:, 0], [1.5 * np.tan(np.radians(1.5)), 0.035])
    np.testing.assert_allclose(limits["category_2"][:, 0], [1.5 * np.tan(np.radians(4)), 0.056])


def test_a_limit_within_the_gap_has_no_capacity():
    capacity = ARCH.replace(gap=0.003, damage={"small": {"displacement": 0.005}}).capacity([0.01])
    assert capacity.item() == 0
    assert "before its gap closes" in capacity.attrs["warnings"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"bar_area": 3e-4}, "no effect"),
        ({"thickness": None}, "needs thickness.*or a block"),
        ({"masonry_modulus": None}, "needs masonry_strength.*or masonry_modulus"),
        ({"construction": "reinforced", "masonry_strength": 1e7}, "needs bar_area"),
        ({"construction": "arching", "masonry_strength": 1e7, "gap": 0.04}, "no arch forms"),
        ({"masonry_strength": 1e7, "axial_load": 2e6}, "squash load"),
        ({"grouted_share": 0.5}, "needs a block"),
    ],
)
def test_each_construction_takes_its_own_inputs(changes, said):
    with pytest.raises(InputError, match=said):
        WALL.replace(**changes)
