import numpy as np
import pytest
from scipy.integrate import solve_ivp

from isodamage.models import Friedlander, InputError, RCColumn, Rectangular, SteelBeam, SteelColumn, Triangular

PLATES = {"section_depth": 0.2, "flange_width": 0.2, "flange_thickness": 0.015, "web_thickness": 0.009}
COMMON = PLATES | {"steel_yield_strength": 400e6, "span": 4.0, "loaded_width": 1.0, "mass_per_length": 160.0}
STEEL = SteelColumn(axial_load=6e5, **COMMON)
CONCRETE = RCColumn(
    span=3.5,
    width=0.4,
    thickness=0.4,
    effective_depth=0.345,
    bar_area=1.47e-3,
    concrete_strength=40e6,
    steel_yield_strength=530e6,
    stirrup_ratio=0.005,
    axial_load=6.4e5,
)


@pytest.mark.parametrize("axis", ["strong", "weak"])
@pytest.mark.parametrize("share", [0.1, 0.22, 0.5, 0.9])
def test_the_plastic_moment_is_that_of_fibres(axis, share):
    z = (np.arange(200_000) + 0.5) / 200_000 * 0.1  # from the axis outwards
    width = np.where(z > 0.085, 0.2, 0.009) if axis == "strong" else np.where(z > 0.0045, 0.03, 0.2)
    areas = 2 * width * 0.1 / len(z)
    outside = areas.cumsum() > share * areas.sum()
    column = STEEL.replace(axis=axis, span=0.5, axial_load=share * areas.sum() * 400e6)
    assert column.bending.span_moment == pytest.approx(400e6 * (areas * z)[outside].sum(), rel=1e-3)


def test_without_an_axial_load_a_column_is_a_beam():
    load = Triangular(peak_pressure=2e5, duration=0.01)
    np.testing.assert_allclose(STEEL.replace(axial_load=0).extremes(load), SteelBeam(**COMMON).extremes(load))


def test_the_step_load_that_collapses_a_column_follows_from_energy():
    moment, stiffness = STEEL.bending.span_moment.item(), 384 / 5 * STEEL.bending.rigidity.item() / 4**3
    strength, softening = 8 * moment / 4, 8 * 6e5 / 4
    u = np.linspace(strength / stiffness, moment / 6e5, 10_000)
    step = np.max(strength * (1 - strength / stiffness / (2 * u)) - softening * u / 2) / 4
    column = STEEL.replace(damage={"collapse": {"displacement": 1.0}})
    assert column.limits()["collapse"][0, 0] == pytest.approx(moment / 6e5)
    assert column.capacity([100.0], Rectangular()).item() == pytest.approx(step, rel=2e-3)


def test_p_delta_acts_in_rebound_too():
    strength, stiffness = 2 * STEEL.bending.span_moment.item(), 384 / 5 * STEEL.bending.rigidity.item() / 4**3
    load = Friedlander(peak_pressure=1e5, duration=0.005, negative_pressure=6e4, negative_duration=0.04)

    def motion(t, y):
        u, v, r = y
        s = (t - 0.005) / 0.04
        p = 1e5 * (1 - t / 0.005) * np.exp(-t / 0.005) if s < 0 else -6e4 * 6.75 * s * (1 - min(s, 1)) ** 2
        flows = abs(r) >= strength and r * v > 0
        return v, (4 * p - r + 8 * 6e5 / 4 * u) / (0.72 * 160 * 4), 0.0 if flows else stiffness * v

    lowest = solve_ivp(motion, (0, 0.07), [0, 0, 0], rtol=1e-7, atol=1e-9, max_step=2e-5).y[0].min()
    assert STEEL.extremes(load)[1, 0] == pytest.approx(lowest, rel=3e-3)


@pytest.mark.parametrize(
    ("member", "changes", "said"),
    [
        (STEEL, {"span": 1.0, "axial_load": 3.02e6}, "squash load of 3012 kN"),
        (STEEL, {"span": 12.0, "axial_load": 7.6e5}, "Euler load of 755.8 kN"),
        (STEEL, {"span": 12.0, "axial_load": 7.5e5}, "buckles"),
        (CONCRETE, {"axial_load": 7e6}, "squash load of 6898 kN"),
    ],
)
def test_a_column_that_cannot_stand_is_refused_but_among_others_has_no_capacity(member, changes, said):
    with pytest.raises(InputError, match=said):
        member.replace(**changes)
    both = member.replace(**changes | {"axial_load": [1e5, changes["axial_load"]]})
    capacity = both.capacity([0.001, 0.1])
    assert (capacity[0] > 0).all()
    assert (capacity[1] == 0).all()
    assert "no capacity" in capacity.attrs["warnings"]
    assert np.isinf(both.extremes(Triangular(peak_pressure=1.0, duration=0.01))[0]).tolist() == [False, True]


def test_concrete_above_its_balanced_load_is_flagged():
    axis = 0.345 * 0.003 / (0.003 + 530 / 200e3)
    share = 0.85 - 0.05 * (40e6 / 6894.757 - 4000) / 1000
    balanced = 0.85 * 40e6 * 0.4 * share * axis + 1.47e-3 * (600e6 * (1 - 0.055 / axis) - 530e6)
    failed = CONCRETE.replace(axial_load=[0.99 * balanced, 1.01 * balanced]).failed_checks()
    assert {check.name: check.passed.tolist() for check in failed}["balanced load"] == [True, False]


def test_the_secant_of_a_lightly_stressed_section_is_its_cracked_stiffness():
    column = CONCRETE.replace(axial_load=0, bar_area=4e-4, effective_depth=0.36, stiffness_rule="secant")
    cracked = 200e9 * 4e-4 * 0.36**2 * (1 - 0.17) * (1 - 0.17 / 3)  # with the axis at about 0.17 d
    assert column.bending.rigidity == pytest.approx(cracked, rel=0.03)
