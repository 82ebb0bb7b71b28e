import numpy as np
import pytest
from scipy.optimize import brentq

from isodamage.models import InputError, Triangular
from isodamage.models.dynamics.solution import Solution
from isodamage.models.members.rc_slab import RCSlab

SPAN, DEPTH, BARS, CONCRETE, YIELD, ULTIMATE = 3.5, 0.205, 1e-3, 38e6, 560e6, 700e6
SLAB = RCSlab(
    span=SPAN,
    width=1,
    thickness=0.25,
    effective_depth=DEPTH,
    bar_area=BARS,
    concrete_strength=CONCRETE,
    steel_yield_strength=YIELD,
    steel_ultimate_strength=ULTIMATE,
)
BEST = SLAB.replace(theory="best_estimate")


def value(member, name):
    return member.properties()[name].values


def fibres(strain_at, other_bars=0.0):
    """Moment and curvature from 5,000 layers, where `strain_at` is (depth, compressive strain)."""
    y, peak = (np.arange(5000) + 0.5) * 0.25 / 5000, 0.7e-3 * 38**0.31

    def steel(e):
        hardened = ULTIMATE - (ULTIMATE - YIELD) * ((0.075 - abs(e)) / (0.075 - YIELD / 200e9)) ** 2
        return 200e9 * e if abs(e) < YIELD / 200e9 else np.sign(e) * hardened

    def forces(axis):
        curvature = strain_at[1] / (axis - strain_at[0])
        x = np.clip(curvature * (axis - y) / peak, 0, 1)
        bars = [area * steel(curvature * (axis - d)) for area, d in ((BARS, DEPTH), (other_bars, 0.045))]
        return np.append(CONCRETE * x * (2 - x) * 0.25 / 5000, bars), curvature

    force, curvature = forces(brentq(lambda axis: forces(axis)[0].sum(), 0.012, 0.15))
    return -force @ np.append(y, [DEPTH, 0.045]), curvature


def test_the_design_resistance_is_that_of_the_stress_block():
    moment = BARS * YIELD * (DEPTH - BARS * YIELD / (1.7 * CONCRETE))
    assert value(SLAB, "ultimate_resistance") == pytest.approx(8 * moment / SPAN)
    assert value(SLAB.replace(support="cantilever"), "ultimate_resistance") == pytest.approx(2 * moment / SPAN)


def test_the_default_modulus_is_that_of_the_manual():
    slab = SLAB.replace(concrete_strength=4000 * 6894.757, concrete_density=2402.77)
    assert value(slab, "concrete_modulus") / 6894.757 == pytest.approx(33 * 150**1.5 * 4000**0.5, rel=1e-5)


@pytest.mark.parametrize("other", [None, 6e-4])
def test_the_best_estimate_matches_a_layered_section(other):
    slab = BEST.replace(rebound_bar_area=other)
    moment, curvature = fibres((DEPTH, -YIELD / 200e9), other or 0)
    assert value(slab, "first_yield_resistance") == pytest.approx(8 * moment / SPAN, rel=1e-4)
    assert value(slab, "yield_displacement") == pytest.approx(5 / 48 * curvature * SPAN**2, rel=1e-4)
    assert value(slab, "span_moment") == pytest.approx(fibres((0, 0.0035), other or 0)[0], rel=1e-4)


@pytest.mark.parametrize("loading", ["uniform", "point"])
@pytest.mark.parametrize("support", ["simple", "cantilever"])
def test_hardening_ends_at_the_integral_of_the_curvature(support, loading):
    (my, ky), (mu, ku) = fibres((DEPTH, -YIELD / 200e9)), fibres((0, 0.0035))
    x = (np.arange(20000) + 0.5) / 20000  # from the end that carries no moment
    shape = x if loading == "point" else x * (2 - x) if support == "simple" else x**2
    arm = SPAN / 2 if support == "simple" else SPAN
    reach = np.mean(np.interp(mu * shape, [0, my, mu], [0, ky, ku]) * x) * arm**2
    slab = BEST.replace(support=support, loading=loading)
    middle = (slab.yield_displacement.item() + reach) / 2
    pushed = Solution(slab).dynamics.system().static_pressure(np.array([[middle, reach, 2 * reach]]))[0][0] * SPAN
    np.testing.assert_allclose(pushed, value(slab, "ultimate_resistance") * [(1 + my / mu) / 2, 1, 1], rtol=1e-3)


def test_only_fewer_rebound_bars_make_the_rebound_weaker():
    for slab in (SLAB, BEST):
        assert not slab.replace(rebound_bar_area=BARS).weaker_in_rebound
        assert slab.replace(rebound_bar_area=BARS / 2).weaker_in_rebound


@pytest.mark.parametrize("support", ["simple", "propped", "fixed", "cantilever"])
def test_more_bars_never_give_less_capacity_and_samples_are_independent(support):
    slab, durations = BEST.replace(support=support), [1e-3, 0.03, 1.0]
    capacity = slab.replace(bar_area=[7e-4, 1e-3, 2e-3]).capacity(durations).values
    assert (np.diff(capacity, axis=0) > 0).all()
    np.testing.assert_allclose(capacity[1], slab.capacity(durations)[0], rtol=1e-9)


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"span": 1.2}, "diagonal shear"),
        ({"span": 0.3}, "direct shear"),
        ({"bar_area": 6e-3}, "most bars"),
        ({"bar_area": 2e-4}, "least bars"),
    ],
)
def test_brittle_members_are_reported(changes, check):
    assert not SLAB.failed_checks()
    slab = SLAB.replace(**changes)
    message = {c.name: c.message for c in slab.failed_checks()}[check]
    assert message in slab.response(Triangular(peak_pressure=1e4, duration=0.01)).attrs["warnings"]


def test_stirrups_carry_the_excess_shear():
    assert SLAB.replace(span=1.2, stirrup_ratio=[0, 0.003]).valid().tolist() == [False, True]


@pytest.mark.parametrize(
    "bad",
    [
        {"effective_depth": 0.25},
        {"bar_area": 0.1},
        {"rebound_bar_area": 0.1},
        {"steel_ultimate_strength": None},
        {"steel_ultimate_strain": 1e-3},
    ],
)
def test_impossible_sections_are_refused(bad):
    with pytest.raises(InputError) as error:
        BEST.replace(**bad)
    assert error.value.key == next(iter(bad))
