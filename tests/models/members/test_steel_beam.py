import numpy as np
import pytest
from scipy.integrate import solve_ivp

from isodamage.models import InputError, Rectangular, Triangular
from isodamage.models.components.ufc_tables import CASES, reaction_factors
from isodamage.models.dynamics.solution import Solution
from isodamage.models.members.steel_beam import SteelBeam

SPAN, WIDTH, MASS, RIGIDITY, MOMENT = 5.0, 2.0, 300.0, 2e7, 2.1e5
AREA = SPAN * WIDTH
BEAM = SteelBeam(
    span=SPAN,
    loaded_width=WIDTH,
    mass_per_length=60,
    second_moment=1e-4,
    plastic_modulus=6e-4,
    steel_yield_strength=350e6,
)


def value(member, name):
    return member.properties()[name].values.item()


def finite_elements(support, loading, hinges):
    """For a unit load on 16 elements: the displacement, and the moments at the support and mid-span."""
    n, h = 16, SPAN / 16
    k = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) * RIGIDITY / h**3
    share = np.array([1 / 2, 1 / 12, 1 / 2, -1 / 12]) / n * (loading == "uniform")
    ends = [[2 * i, 2 * i + 1, 2 * i + 2, 2 * i + 3] for i in range(n)]
    held = {"simple": {0, 2 * n}, "propped": {0, 1, 2 * n}, "fixed": {0, 1, 2 * n, 2 * n + 1}, "cantilever": {0, 1}}
    held = held[support] - ({1, 2 * n + 1} if "support" in hinges else set())
    if "span" in hinges:
        ends[n // 2][1] = 2 * n + 2
    stiffness, force = np.zeros((2 * n + 3, 2 * n + 3)), np.zeros(2 * n + 3)
    for end in ends:
        stiffness[np.ix_(end, end)] += k
        force[end] += share
    point = 2 * n if support == "cantilever" else n
    force[point] += loading == "point"
    free, u = sorted(set(np.ravel(ends)) - held), np.zeros(2 * n + 3)
    u[free] = np.linalg.solve(stiffness[np.ix_(free, free)], force[free])
    return u[point], np.abs([(k @ u[ends[i]] - share)[1] * h for i in (0, n // 2)])


@pytest.mark.parametrize("ratio", [0.5, 1.0, 3.0])
@pytest.mark.parametrize(("support", "loading"), CASES)
def test_the_resistance_follows_a_hinge_by_hinge_analysis(support, loading, ratio):
    capacity = np.array([ratio * MOMENT, np.inf if support == "cantilever" else MOMENT])
    flexibility, moments = finite_elements(support, loading, ())
    loads = capacity / np.maximum(moments, 1e-12)
    first = ultimate = loads.min()
    reach = first * flexibility
    if support in ("propped", "fixed"):
        i = loads.argmin()
        softer, more = finite_elements(support, loading, (("support", "span")[i],))
        ultimate += (capacity - first * moments)[1 - i] / more[1 - i]
        reach += (ultimate - first) * softer
    beam = BEAM.replace(support=support, loading=loading, support_moment_ratio=ratio)
    pushed = (
        Solution(beam).dynamics.system().static_pressure(np.array([[first * flexibility / 2, reach, 3 * reach]]))[0][0]
        * AREA
    )
    # The manual's 185 and 107 refer to the greatest deflection of a propped beam: mid-span has 192 and 109.7.
    np.testing.assert_allclose(pushed, [first / 2, ultimate, ultimate], rtol=0.04 if support == "propped" else 1e-8)
    assert value(beam, "first_yield_resistance") == pytest.approx(first)
    assert value(beam, "ultimate_resistance") == pytest.approx(ultimate)


@pytest.mark.parametrize(
    ("support", "loading", "printed"),
    [("propped", "uniform", 160), ("propped", "point", 106), ("fixed", "uniform", 307), ("fixed", "point", 192)],
)
def test_the_equivalent_stiffness_is_that_of_table_3_8(support, loading, printed):
    beam = BEAM.replace(support=support, loading=loading)
    assert value(beam, "equivalent_stiffness") * SPAN**3 / RIGIDITY == pytest.approx(printed, abs=1)


def test_reaction_factors_are_those_of_the_manual():
    np.testing.assert_allclose(reaction_factors("simple", "uniform")[0, ::2], [[0.39, 0.11], [0.38, 0.12]], atol=0.0051)
    np.testing.assert_allclose(
        reaction_factors("cantilever", "uniform")[0, ::2], [[0.692, 0.308], [0.75, 0.25]], atol=5e-4
    )


@pytest.mark.parametrize(("support", "loading"), CASES)
def test_the_reactions_balance_a_slow_load(support, loading):
    beam = BEAM.replace(support=support, loading=loading, damping=0.3)
    force = 0.5 * value(beam, "first_yield_resistance")
    response = beam.response(Triangular(peak_pressure=force / AREA, duration=40.0, rise_time=20.0))
    share = {"cantilever": 1, "propped": 5 / 8 if loading == "uniform" else 11 / 16}.get(support, 1 / 2)
    assert response["peak_reaction"] == pytest.approx(share * force, rel=0.005)
    if support == "propped":
        assert response["peak_prop_reaction"] == pytest.approx((1 - share) * force, rel=0.005)


def test_the_support_moment_shifts_the_reactions_of_a_propped_mechanism():
    ultimate = 12 * MOMENT / SPAN
    response = BEAM.replace(support="propped").response(Rectangular(peak_pressure=ultimate / AREA, duration=0.1))
    flowing = response.isel(time=np.searchsorted(response["time"].values, 0.08))
    assert flowing["reaction"] == pytest.approx(ultimate / 2 + MOMENT / SPAN)
    assert flowing["prop_reaction"] == pytest.approx(ultimate / 2 - MOMENT / SPAN)


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({}, 0.72),
        ({"load_mass_rule": "elastic"}, 0.78),
        ({"load_mass_rule": "plastic"}, 0.66),
        ({"load_mass_factor": 0.5}, 0.5),
    ],
)
def test_the_asymptotes_are_those_of_the_textbook(options, factor):
    resistance, stiffness = 8 * MOMENT / SPAN, 384 / 5 * RIGIDITY / SPAN**3
    curve = BEAM.replace(damage={"limit": {"ductility": 4}}, **options).curve()
    assert curve["pressure_asymptote"].item() == pytest.approx(resistance / AREA * 7 / 8, rel=1e-3)
    assert curve["impulse_asymptote"].item() == pytest.approx(
        resistance / AREA * np.sqrt(7 * factor * MASS / stiffness), rel=1e-3
    )


def test_switching_by_range_with_damping_matches_scipy():
    k1, k2 = np.array([384, 384 / 5]) * RIGIDITY / SPAN**3
    r1, r2 = 12 * MOMENT / SPAN, 16 * MOMENT / SPAN
    x1, x2 = r1 / k1, r1 / k1 + (r2 - r1) / k2

    def motion(t, y):
        force = AREA * 1.5e5 * max(1 - t / 0.01, 0) - np.interp(y[0], [0, x1, x2], [0, r1, r2])
        factor = 0.77 if y[0] < x1 else 0.78 if y[0] < x2 else 0.66
        return y[1], (force - 0.1 * np.sqrt(k1 * 0.77 * MASS) * y[1]) / (factor * MASS)

    peak = solve_ivp(motion, (0, 0.03), [0, 0], rtol=1e-9, atol=1e-12, max_step=2e-5).y[0].max()
    beam = BEAM.replace(support="fixed", load_mass_rule="by_range", damping=0.05)
    assert peak > 2 * x2
    assert beam.peak_displacement(Triangular(peak_pressure=1.5e5, duration=0.01)) == pytest.approx(peak, rel=2e-3)


def test_a_weak_rebound_yields_by_the_energy_that_is_stored():
    resistance, stiffness = 8 * MOMENT / SPAN, 384 / 5 * RIGIDITY / SPAN**3
    beam = BEAM.replace(rebound_ratio=0.25)
    response = beam.response(Triangular(peak_pressure=4e6, impulse=400))
    swing = resistance / stiffness * (1.25 + (1 - 0.25**2) / (2 * 0.25))
    assert response["peak_displacement"] - response["rebound_displacement"] == pytest.approx(swing, rel=2e-3)
    assert response["resistance"].min() == pytest.approx(-0.25 * resistance)
    assert beam.weaker_in_rebound and not BEAM.weaker_in_rebound


def test_a_cantilever_rotates_about_its_whole_length():
    beam = BEAM.replace(support="cantilever", damage={"limit": {"rotation": 0.1}})
    assert beam.limits()["limit"][0, 0] == pytest.approx(SPAN * np.tan(0.1))


def test_shear_is_checked_where_the_web_is_known():
    needed = 4 * MOMENT / SPAN / (0.55 * 350e6)
    assert BEAM.replace(web_area=[0.99 * needed, 1.01 * needed]).valid().tolist() == [False, True]
    assert any("unchecked unless web_area" in line for line in BEAM.assumptions)


@pytest.mark.parametrize(
    "bad", [{"elastic_section_modulus": 7e-4}, {"load_mass_factor": 0.7, "load_mass_rule": "plastic"}]
)
def test_contradictions_are_refused(bad):
    with pytest.raises(InputError) as error:
        BEAM.replace(**bad)
    assert error.value.key == next(iter(bad))
