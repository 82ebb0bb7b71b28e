"""A dead load, limits on shear, and a striker on members for blast."""

import numpy as np
import pytest

from isodamage.models import (
    HalfSine,
    Impact,
    InputError,
    MasonryWall,
    Oscillator,
    RCSlab,
    Rectangular,
    SteelBeam,
    Tabulated,
    Triangular,
    TwoWayPanel,
)

LIMIT = {"limit": {"displacement": 0.06}}
BEAM = SteelBeam(
    span=4.0,
    loaded_width=1.0,
    mass_per_length=100.0,
    second_moment=5e-5,
    plastic_modulus=5e-4,
    steel_yield_strength=300e6,
    damage=LIMIT,
)
SPRING = Oscillator(mass=288.0, stiffness=12e6, yield_resistance=300e3, area=4.0, damage=LIMIT)
TABLE = Tabulated(mass=288.0, resistance=[[0, 0], [0.025, 300e3], [0.5, 300e3]], area=4.0, damage=LIMIT)
SLAB = RCSlab(
    span=3.0, width=1.0, thickness=0.25, effective_depth=0.2, bar_area=2e-3, concrete_strength=30e6, grade="A615-60"
)


@pytest.mark.parametrize("member", [BEAM, SPRING, TABLE], ids=lambda member: member.name)
@pytest.mark.parametrize("dead", [20e3, -20e3])
def test_a_dead_load_takes_its_share_of_the_resistance(member, dead):
    """All three have the same spring. It yields under 75 kPa at 25 mm."""
    strength, rest = 75e3 - dead, dead / 3e6
    work = strength * (0.06 - rest - strength / 3e6 / 2)
    loaded = member.replace(dead_load=dead)
    assert loaded.capacity([10.0], Rectangular()).item() == pytest.approx(work / (0.06 - rest), rel=1e-3)
    assert loaded.capacity([1e-5], Rectangular()).item() * 1e-5 == pytest.approx(np.sqrt(2 * 72 * work), rel=1e-3)
    with pytest.raises(InputError, match="resistance of 75 kPa"):
        member.replace(dead_load=4 * dead)
    assert member.replace(dead_load=[0.0, 4 * dead]).capacity([0.01])[1].item() == 0


def test_a_panel_starts_from_its_static_deflection():
    panel = TwoWayPanel(
        length=4, height=4, edges="SSSS", horizontal_moment=6e4, vertical_moment=6e4, rigidity=2e7, areal_mass=600
    )
    peak = panel.replace(dead_load=1e4).peak_displacement(Rectangular(peak_pressure=2e4, duration=1.0))
    assert peak == pytest.approx(0.0040624 * 4**4 / 2e7 * (1e4 + 2 * 2e4), rel=1e-3)  # Timoshenko


@pytest.mark.parametrize(
    ("member", "mass", "stiffness", "strength"),
    [(BEAM, 0.41 * 400, 48 * 1e7 / 64, 150e3), (SPRING, 288, 12e6, 300e3), (TABLE, 288, 12e6, 300e3)],
    ids=["beam", "spring", "table"],
)
def test_a_striker_keeps_the_energy_of_a_plastic_collision(member, mass, stiffness, strength):
    strikers, work = np.array([20.0, 300.0, 1e4]), strength * (0.06 - strength / stiffness / 2)
    velocities = np.sqrt(2 * work * (strikers + mass)) / strikers
    np.testing.assert_allclose(member.capacity(strikers, Impact())[0, 0], velocities, rtol=1e-3)
    np.testing.assert_allclose(member.peak_displacement(Impact(mass=strikers, velocity=velocities)), 0.06, rtol=1e-3)
    assert member.curve(load=Impact())["energy_asymptote"].item() == pytest.approx(work, rel=2e-3)
    history = member.response(Impact(mass=300.0, velocity=velocities[1]))
    assert history["peak_displacement"] == pytest.approx(0.06, rel=1e-3)
    assert history["resistance"].max() == pytest.approx(strength)


def test_a_heavy_striker_loads_the_supports_as_a_static_force_does():
    history = BEAM.response(Impact(mass=1e6, velocity=0.1))
    assert history["peak_reaction"] == pytest.approx(75e3, rel=1e-3)


def test_what_cannot_take_a_striker_says_so():
    striker = Impact(mass=100.0, drop_height=1.0)
    wall = MasonryWall(construction="unreinforced", span=3, thickness=0.2, masonry_modulus=7e9, areal_mass=400)
    for member, said in (
        (wall, "takes a load such as"),
        (BEAM.replace(loading="uniform"), "point"),
        (BEAM.replace(dead_load=1e3), "dead load is uniform"),
    ):
        with pytest.raises(InputError, match=said):
            member.peak_displacement(striker)
    assert BEAM.valid(striker).all()
    assert not BEAM.valid(Impact(mass=5000.0, drop_height=0.01)).any()


@pytest.mark.parametrize(
    ("support", "share"), [("simple", 1 / 2), ("fixed", 1 / 2), ("propped", 5 / 8), ("cantilever", 1)]
)
def test_a_weak_web_fails_under_half_the_static_load(support, share):
    beam = BEAM.replace(support=support, web_area=2e-4, damage={"broken": {"displacement": 0.06, "direct_shear": 1}})
    static = 0.55 * 300e6 * 2e-4 / share / 4
    assert beam.capacity([10.0], Rectangular()).item() == pytest.approx(static / 2, rel=2e-3)
    assert beam.valid().all()
    assert not beam.replace(damage=LIMIT).valid().any()


def test_under_a_short_pulse_the_reaction_follows_the_load():
    beam = BEAM.replace(web_area=2e-3, damage={"broken": {"direct_shear": 1}})
    assert beam.capacity([1e-5]).item() == pytest.approx(0.55 * 300e6 * 2e-3 / (4 * 0.107), rel=0.01)  # Biggs (1964)
    assert beam.limits()["broken"][0, 0] == pytest.approx(2 * np.tan(np.radians(30)))


def test_diagonal_shear_is_taken_at_d():
    psi = 6894.757
    capacity = (1.9 * np.sqrt(30e6 / psi) + 2500 * 0.01) * psi * 0.2
    slab = SLAB.replace(damage={"broken": {"rotation": 0.03, "diagonal_shear": 0.5}})
    pressure = slab.capacity([10.0], Rectangular()).item()
    assert pressure == pytest.approx(0.5 * capacity / (1.5 - 0.2) / 2, rel=2e-3)
    history = slab.response(Rectangular(peak_pressure=pressure, duration=0.05))
    assert history["diagonal_shear_ratio"] == pytest.approx(0.5, rel=2e-3)


def test_a_fixed_support_loses_its_direct_shear_beyond_two_degrees():
    slab = SLAB.replace(support="fixed", damage={"broken": {"rotation": 0.1, "direct_shear": 1}})
    assert slab.limits()["broken"][0, 0] == pytest.approx(1.5 * np.tan(np.radians(2)))
    for held in (slab.replace(support="simple"), slab.replace(diagonal_bar_area=2e-3)):
        assert held.limits()["broken"][0, 0] == pytest.approx(1.5 * np.tan(0.1))
    assert slab.response(Triangular(peak_pressure=1e3, duration=0.01))["reached"].values.tolist() == [False]


@pytest.mark.parametrize("periods", [0.3, 2.6, 11.3, 60.4])
def test_the_peak_shear_under_a_half_sine_is_that_of_the_closed_form(periods):
    duration, share = periods * BEAM.period.item(), 0.107 / 0.5  # Biggs (1964)
    phase, ratio = np.linspace(0, periods + 1, 400_000) * 2 * np.pi, 1 / (2 * periods)
    later = np.maximum(phase - 2 * np.pi * periods, 0)
    load = np.sin(ratio * phase) * (later == 0)
    resistance = sum(np.sin(ratio * t) - ratio * np.sin(t) for t in (phase, later)) / (1 - ratio**2)
    peak = max(resistance.max(), ((1 - share) * resistance + share * load).max())
    beam = BEAM.replace(web_area=2e-3, damage={"broken": {"direct_shear": 1}})
    assert beam.extremes(HalfSine(peak_pressure=1e3, duration=duration))[2, 0] == pytest.approx(4e3 * peak, rel=1e-3)
