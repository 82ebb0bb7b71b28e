"""What the report shows of a member: its steps, its sketch and its resistance."""

import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from isodamage.models import Impact, Oscillator, SteelBeam, Triangular
from isodamage.models.derivations.members import derivation
from isodamage.models.dynamics.solution import Solution
from isodamage.models.members import member_names
from isodamage.studies import Study
from isodamage.studies.figures.style import saved
from isodamage.studies.report.calculation import calculation
from isodamage.studies.report.sketches.members import sketch
from isodamage.studies.units.display import Display

FIXED = {"support": "fixed", "support_bar_area": 1.4e-3, "support_effective_depth": 0.19}
NO_PLATES = {"section": None, "second_moment": 5.7e-5, "plastic_modulus": 6.4e-4, "section_area": 7.8e-3}
BARS = {"construction": "reinforced", "tensile_strength": None, "bar_area": 3e-4, "steel_yield_strength": 4e8}
VARIANTS = [
    *((model, {}) for model in member_names()),
    *(("steel_beam", {"support": s, "loading": p}) for s in ("propped", "cantilever") for p in ("uniform", "point")),
    ("steel_beam", {"support": "fixed", "resistance_curve": "bilinear", "support_moment_ratio": 0.7}),
    ("steel_beam", {"elastic_section_modulus": 5e-4, "load_mass_rule": "by_range"}),
    ("steel_column", {"axis": "weak", "support": "fixed"}),
    ("steel_column", NO_PLATES | {"mass_per_length": 61.0}),
    ("rc_slab", FIXED | {"load_mass_factor": 0.7}),
    ("rc_slab", FIXED | {"theory": "best_estimate", "steel_ultimate_strength": 7e8}),
    ("rc_slab", {"theory": "crushed", "support": "cantilever"}),
    ("rc_column", {"support": "propped", "stiffness_rule": "secant", "rebound_bar_area": 1e-3}),
    ("rc_two_way_slab", {"edges": "CCCF", "vertical_support_bar_area": 1.5e-3, "carried_mass": 50.0}),
    ("steel_plate", {"edges": "CFSF", "resistance_curve": "bilinear"}),
    ("two_way_panel", {"load_mass_factor": 0.7, "carried_mass": 50.0}),
    ("masonry_wall", BARS),
    ("masonry_wall", {"construction": "arching", "block": None, "thickness": 0.2, "gap": 1e-3}),
    ("catenary_beam", {"support": "fixed", "far_axial_stiffness": np.inf, "connector_capacity": None}),
    ("foam_scs_panel", {"flow_stress": True, "bottom_plate_thickness": 5e-3}),
    ("connector", {"connector_type": "IV", "plate_radius": None, "pleat_depth": 0.1, "pleat_ratio": 3}),
]
FUNCTIONS = {"√": math.sqrt, "arctan": math.atan, "tan": math.tan, "min": min, "max": max}


def worked_out(equation, values):
    """As a checker reads it: a space between two terms multiplies."""
    python, after_term = "", False
    for token in re.findall(r"[\d.]+|[^\W\d]\w*|\S", equation):
        is_term = token[0].isalnum() and token not in FUNCTIONS
        python += "*" * (after_term and (is_term or token in ("(", *FUNCTIONS)))
        if token in FUNCTIONS or (is_term and not token[0].isdigit()):
            token = f"known[{token!r}]"
        python += {"^": "**", "×": "*"}.get(token, token)
        after_term = is_term or token == ")"
    return eval(python, {"known": values | FUNCTIONS | {"π": math.pi}})


@pytest.fixture
def member_of(example):
    return lambda model, changes: Study.parse(example(model)).problem.member().replace(**changes)


@pytest.mark.parametrize(("model", "changes"), VARIANTS)
def test_each_equation_gives_the_value_that_the_member_uses(member_of, model, changes):
    member = member_of(model, changes)
    sheet = derivation(member)
    values = {one.symbol: one.value for one in sheet.inputs}
    assert len(values) == len(sheet.inputs) and any(step.equation for step in sheet.steps)
    for step in sheet.steps:
        if step.equation:
            assert worked_out(step.equation, values) == pytest.approx(step.value, rel=1e-5), step
        assert step.symbol not in values and np.isfinite(step.value), step
        values[step.symbol] = step.value
    assert not any("_" in step["how"] or "^" in step["how"] for step in calculation(member, Display())["steps"])

    drawn = "".join(ElementTree.fromstring(sketch(member, Display())).itertext())
    assert re.search(r"\d", drawn) and not re.search("_|none|None", drawn)
    assert "span" not in member.declarations or np.isnan(member.span) or f"span {1e3 * member.span[0]:.4g} mm" in drawn


@pytest.mark.parametrize(
    ("support", "areas"), [("simple", [565, 1340]), ("cantilever", [2094, 565]), ("fixed", [2094, 1340, 565])]
)
def test_a_slab_shows_the_bars_that_act_and_its_dead_load(member_of, support, areas):
    bars = {"bar_area": 1340e-6, "support_bar_area": 2094e-6, "rebound_bar_area": 565e-6}
    member = member_of("rc_slab", bars | {"support": support, "dead_load": 3e3})
    drawn = " ".join(ElementTree.fromstring(sketch(member, Display())).itertext())
    assert [int(area) for area in re.findall(r"(\d+) mm²", drawn)] == areas  # from the loaded face on
    steps = calculation(member, Display())
    assert "3 kPa" in drawn and "3 kPa" in str(steps["others"]) and "565 mm²" in str(steps["symbols"])


def test_a_struck_member_has_its_steps_and_a_users_subclass_has_none(member_of):
    struck = Oscillator(mass=100.0, stiffness=1e6).under(Impact())
    assert derivation(struck).steps[-1].value == pytest.approx(2 * math.pi / 100)
    assert "striker" in sketch(struck, Display())
    own = type("Own", (SteelBeam,), {"__module__": "own"})(span=4.0, loaded_width=1.0, section="IPE 200", grade="S355")
    assert not derivation(own).steps and "period" in derivation(own).others and sketch(own) is None


@pytest.mark.parametrize("load", [Triangular(), Impact(mass=50.0, velocity=1.0)], ids=["pushed", "struck"])
def test_the_resistance_curve_is_that_of_the_spring(load):
    member = Oscillator(mass=100.0, stiffness=1e6, yield_resistance=1e4, hardening=0.1, area=2.0).under(load)
    ((x, _, _), (y, unit, _), _) = Solution(member).resistance_curves(load)[0]
    force = np.minimum(1e6 * x, 1e4 + 1e5 * (x - 0.01))
    np.testing.assert_allclose(y, force / 2 if unit == "Pa" else force, rtol=1e-6, atol=1e-3)
    assert x[0] == 0 and x[-1] >= 0.1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("title", "is_text"), [("外墙", True), ("Außenwand µ", False)])
def test_letters_that_the_font_lacks_are_left_to_the_viewer(tmp_path, title, is_text):
    with saved(tmp_path / "figure") as (ax,):
        ax.set_title(title)
    assert (title in "".join(ElementTree.parse(tmp_path / "figure.svg").getroot().itertext())) == is_text
