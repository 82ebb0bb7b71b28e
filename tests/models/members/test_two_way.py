import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from isodamage.models import InputError, RCTwoWaySlab, SteelPlate, Triangular, TwoWayPanel
from isodamage.models.components.two_way.plate import coefficients, solve

SQUARE = TwoWayPanel(
    length=2.0, height=2.0, edges="SSSS", horizontal_moment=1e4, vertical_moment=1e4, rigidity=1e6, areal_mass=300.0
)
SLAB = RCTwoWaySlab(
    length=5.0,
    height=4.0,
    edges="CCSS",
    thickness=0.25,
    horizontal_bar_area="16 mm @ 200 mm",
    horizontal_depth=0.2,
    vertical_bar_area="16 mm @ 200 mm",
    vertical_depth=0.21,
    concrete_strength=35e6,
    steel_yield_strength=500e6,
)


def value(member, name):
    return member.properties()[name].values


@pytest.mark.parametrize(
    ("edges", "corners", "factor"), [("SSSS", True, 20), ("CCCC", True, 40), ("SSSS", False, 24), ("CCCC", False, 48)]
)
def test_a_square_has_the_textbook_resistance(edges, corners, factor):
    panel = SQUARE.replace(edges=edges, corner_reduction=corners)
    assert value(panel, "ultimate_resistance") == pytest.approx(factor * 1e4 / 4, rel=1e-8)


@pytest.mark.parametrize("length", [2.5, 4.0, 7.0])
def test_plain_yield_lines_minimise_the_virtual_work(length):
    def pressure(x):
        return (2 * 6e3 * 2.0 / x + 4 * 1e4 * length / 2.0) / (2.0 * (length / 2 - x / 3))

    least = minimize_scalar(pressure, bounds=(0.1, length / 2), options={"xatol": 1e-9}).fun
    panel = SQUARE.replace(length=length, horizontal_moment=6e3, corner_reduction=False)
    assert value(panel, "ultimate_resistance") == pytest.approx(least, rel=1e-7)


@pytest.mark.parametrize("edges", ["CSCF", "CCSS", "SFCF", "CCCS", "FCSC"])
def test_turning_or_mirroring_a_panel_changes_nothing(edges):
    lengths, load = np.array([1.1, 1.9, 3.3, 5.0]), Triangular(peak_pressure=1e5, duration=0.01)
    panel = SQUARE.replace(edges=edges, length=lengths, horizontal_moment=7e3, horizontal_support_moment=5e3)
    turned = SQUARE.replace(
        edges=edges[2:] + edges[:2], height=lengths, vertical_moment=7e3, vertical_support_moment=5e3
    )
    for other in (turned, panel.replace(edges=edges[1::-1] + edges[:1:-1])):
        np.testing.assert_allclose(other.extremes(load)[0], panel.extremes(load)[0], rtol=2e-3)
        np.testing.assert_allclose(other.rotation_arm, panel.rotation_arm, rtol=1e-6)


@pytest.mark.parametrize("edges", ["CCCC", "CSCF", "CFSF"])
def test_interpolated_coefficients_are_those_of_a_direct_solution(edges):
    for aspect, ratio in ((0.31, 0.02), (1.37, 0.167), (3.8, 0.44)):
        found = np.ravel(coefficients(edges, np.array([aspect]), np.array([ratio])))
        np.testing.assert_allclose(found, solve(edges, aspect, ratio), rtol=2e-3, atol=1e-9)


@pytest.mark.parametrize(
    "written", ["ccsf", ["fixed", "Fixed", "simple", "free"], "C C S F", "fixed, fixed, simple, free"]
)
def test_edges_may_be_words(written):
    assert SQUARE.replace(edges=written).edges == "CCSF"


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"edges": "SSFF"}, "one-way"),
        ({"edges": "SSS"}, "left, right, bottom and top"),
        ({"edges": 4}, "left, right, bottom and top"),
        ({"edges": "SSSF", "corner_reduction": False}, "too strong"),
        ({"length": 2000.0}, "Check their units"),
    ],
)
def test_bad_panels_are_refused(changes, said):
    with pytest.raises(InputError, match=said):
        SQUARE.replace(**changes)


def test_a_square_plate_has_the_shear_of_four_triangles():
    plate = SteelPlate(length=1.0, height=1.0, edges="SSSS", thickness=0.02, grade="S235")
    resistance = 20 * 5 * 235e6 * 0.02**2 / 24
    assert value(plate, "vertical_support_shear") == pytest.approx(3 / 5 * resistance * 0.5)
    assert plate.valid().all()
    assert not plate.replace(thickness=0.3, edges="CCCC").valid().any()


def test_a_slab_says_what_the_manual_asks_beyond_two_degrees():
    assert not SLAB.replace(damage="ufc_concrete_slab").caution
    beyond = SLAB.replace(damage="ufc_concrete_slab_stirrups", horizontal_support_bar_area="20 mm @ 200 mm")
    for need in ("equal bars", "stirrup_ratio", "diagonal bars", "crushed"):
        assert need in beyond.capacity([0.01]).attrs["warnings"]
    allowed = beyond.replace(
        horizontal_support_bar_area=None, stirrup_ratio=0.002, diagonal_bar_area=2e-3, theory="crushed"
    )
    assert not allowed.caution
    assert value(allowed, "vertical_moment") == pytest.approx(np.pi * 0.008**2 / 0.2 * 500e6 * (0.21 - 0.04))


def test_the_loaded_face_resists_the_rebound_of_a_simple_slab():
    light = dict.fromkeys(("horizontal_bar_area", "vertical_bar_area"), "10 mm @ 200 mm")
    slab = SLAB.replace(edges="SSSS")
    unequal = slab.replace(**{name.replace("_bar", "_support_bar"): bars for name, bars in light.items()})
    turned_over = value(slab.replace(**light), "ultimate_resistance")
    assert unequal.rebound_ratio == pytest.approx(turned_over / value(slab, "ultimate_resistance"), rel=1e-5)
    assert slab.rebound_ratio == 1
