"""Sections, grades, bars and limits by name."""

import numpy as np
import pytest

from isodamage.models import InputError, RCSlab, SteelBeam
from isodamage.models.components.steel.sections import named_section
from isodamage.models.definition.named_limits import limit_sets

INCH = 0.0254
BEAM = SteelBeam(section="W12x26", grade="A992", span=5.0, loaded_width=2.0)
SLAB = RCSlab(
    span=3.0, width=0.5, thickness=0.25, effective_depth=0.2, bar_area=1e-3, concrete_strength=30e6, grade="A615-60"
)


@pytest.mark.parametrize(
    ("name", "axis", "unit", "printed"),
    [
        ("w12X26", "strong", INCH, (7.65, 204, 37.2)),
        ("W 12 × 26", "weak", INCH, (7.65, 17.3, 8.17)),
        ("IPE 300", "strong", 0.01, (53.81, 8356, 628.4)),
        ("HE 200 B", "Strong", 0.01, (78.08, 5696, 642.5)),
    ],
)
def test_a_section_has_its_printed_properties(name, axis, unit, printed):
    found = BEAM.replace(section=name, axis=axis).properties()
    values = [
        found[key].values / unit**n for key, n in (("section_area", 2), ("second_moment", 4), ("plastic_modulus", 3))
    ]
    np.testing.assert_allclose(np.ravel(values), printed, rtol=5e-4)


def test_the_fillets_about_the_weak_axis_are_those_of_the_outline():
    y, z = np.meshgrid((np.arange(1500) + 0.5) * 5e-5, (np.arange(3000) + 0.5) * 5e-5)  # a quarter of an IPE 300
    corner_y, corner_z = 0.00355 + 0.015, 0.15 - 0.0107 - 0.015
    fillet = (y < corner_y) & (z > corner_z) & (np.hypot(y - corner_y, z - corner_z) > 0.015)
    steel = (y < 0.00355) | (z > 0.15 - 0.0107) | fillet
    beam = BEAM.replace(section="IPE300", axis="weak")
    assert beam.second_moment == pytest.approx(4 * (y**2)[steel].sum() * 25e-10, rel=1e-3)
    assert beam.plastic_modulus == pytest.approx(4 * y[steel].sum() * 25e-10, rel=1e-3)


def test_each_section_weighs_what_its_name_says():
    for name in SteelBeam.section.options:
        plates, fillets = named_section(name, "strong")
        if "x" in name:
            stated = float(name.rpartition("x")[2]) * (1.48816 if name[0] == "W" else 1)
            assert 7850 * (plates.properties("strong").area + fillets.area) == pytest.approx(stated, rel=0.04), name


def test_a_value_beside_a_section_wins():
    assert BEAM.replace(plastic_modulus=1e-3).plastic_modulus == 1e-3
    assert BEAM.replace(steel_yield_strength=3e8).steel_yield_strength == 3e8
    assert BEAM.steel_yield_strength == pytest.approx(344.74e6, rel=1e-4)
    thicker = BEAM.replace(web_thickness=0.33 * INCH)
    assert thicker.plastic_modulus - BEAM.plastic_modulus == pytest.approx(0.1 * (12.2 - 0.76) ** 2 / 4 * INCH**3)


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("16 mm @ 200 mm", np.pi * 0.008**2 * 2.5),
        ("Ø16mm at 20 cm c/c", np.pi * 0.008**2 * 2.5),
        ("#5 @ 12 in", 0.31 * INCH**2 * 0.5 / (12 * INCH)),
        ("4 x 20 mm", np.pi * 0.01**2 * 4),
        ("3 #8", 3 * 0.79 * INCH**2),
    ],
)
def test_bars_as_drawn(text, area):
    slab = SLAB.replace(bar_area=text)
    assert slab.bar_area == pytest.approx(area)
    assert slab.replace(width=1.0).bar_area == pytest.approx(area * (1 if text[0] in "34" else 2))


@pytest.mark.parametrize(
    ("member", "changes", "said"),
    [
        (BEAM, {"section": "W12x27"}, "Did you mean.*W12x26"),
        (BEAM, {"section": "IPE 310"}, "Did you mean.*IPE3"),
        (BEAM, {"section": None}, "needs mass_per_length.*or a section"),
        (BEAM, {"section": None, "section_depth": 0.3}, "needs flange_width"),
        (BEAM, {"grade": "S356"}, "Did you mean 'S355'"),
        (BEAM, {"grade": None}, "needs steel_yield_strength.*or a grade"),
        (BEAM, {"damage": "ufc_steel_bean"}, "Did you mean 'ufc_steel_beam'"),
        (BEAM, {"damage": "ufc_unreinforced_masonry"}, "no limit on 'deflection_over_thickness'"),
        (SLAB, {"bar_area": "16 @ 200"}, "with each unit"),
        (SLAB, {"bar_area": "16 mm"}, "4 x 20 mm"),
        (SLAB, {"bar_area": "200 mm @ 16 mm"}, "would touch"),
        (SLAB, {"bar_area": "#13 @ 12 in"}, "no bar #13"),
    ],
)
def test_a_slip_is_named(member, changes, said):
    with pytest.raises(InputError, match=said):
        member.replace(**changes)


def test_limits_by_name():
    joist = BEAM.replace(damage="UFC joist").replace(span=6.0)
    assert joist.damage == {"category_1": {"ductility": 4, "rotation": pytest.approx(np.radians(2))}}
    assert sum(len(found.levels) for found in limit_sets().values()) == 25
    assert all(found.source for found in limit_sets().values())
