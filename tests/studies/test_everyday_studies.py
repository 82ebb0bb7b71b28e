"""Studies with inputs as drawn, limits by name, shear, an axial load whose tail is too high, and a striker."""

import numpy as np
import pytest
from scipy.stats import norm

from isodamage.models import InputError
from isodamage.sampling import LogNormal
from isodamage.studies import Results, Study

pytestmark = pytest.mark.filterwarnings("ignore::isodamage.models.IsodamageWarning")

BEAM = {"model": "steel_beam", "section": "IPE 300", "grade": "S355", "span": 5.0, "loaded_width": 2.0}
SLAB = {
    "model": "rc_slab",
    "span": 3.0,
    "width": 0.5,
    "thickness": 0.25,
    "effective_depth": 0.2,
    "bar_area": {"value": "16 mm @ 200 mm", "design": ["12 mm @ 200 mm", "4 x 20 mm"]},
    "concrete_strength": 30e6,
    "grade": "A615-60",
}


def lognormal_below(value, mean, cov):
    sigma = np.sqrt(np.log1p(cov**2))
    return norm.cdf(np.log(value / mean) / sigma + sigma / 2)


def test_a_grade_has_the_scatter_of_the_model_code():
    found = Study.from_dict({"member": BEAM}).check()
    strength = found["inputs"]["steel_yield_strength"]
    assert 355e6 * np.exp(0.07 * 1.5) - 20e6 < strength["mean"] < 355e6 * np.exp(0.07 * 2) - 20e6
    assert strength["std"] == pytest.approx(0.07 * strength["mean"])
    assert found["properties"]["nominal_strength"]["value"] == 355e6
    inputs = Study.from_dict({"member": SLAB}).check()["inputs"]
    assert (inputs["steel_yield_strength"]["mean"], inputs["steel_yield_strength"]["std"]) == pytest.approx(
        (473.7e6, 30e6), rel=1e-4
    )
    assert [inputs["bar_area"]["mean"], *inputs["bar_area"]["design"]] == pytest.approx(
        np.pi * np.array([160, 90, 400]) * 1e-6
    )
    with pytest.raises(InputError, match=r"member\.grade.*twice"):
        Study.from_dict({"member": BEAM | {"static_increase": 1.1}})


def test_limits_by_name_carry_their_source(cli):
    assert cli("limits", "--json").json["ufc_joist"]["levels"]["category_1"]["ductility"] == 4
    assert "second-hand" in cli("limits").out
    for damage in ("ufc_joist", {"limits": "ufc_joist"}):
        meanings = Study.from_dict({"member": BEAM, "damage": damage}).check()["level_meanings"]
        assert "open-web joist (UFC 3-340-02, Table 5-8)" in meanings["category_1"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Level;Ductility;Rotation [deg];Source\nlow;3;;ours\nhigh;-;2,5;ours\n", None),
        ("level,ductility,rotation\nlow,3,2\n", "has no unit"),
        ("level,ductilty\nlow,3\n", "Did you mean 'ductility'"),
        ("level,ductility\nlow,3\nlow,4\n", "row 3.*no new name"),
        ("level,ductility,rotation [deg]\nlow,3,1\nmid,four,2\nhigh,5,3\n", "row 3.*not a number"),
    ],
)
def test_a_table_of_limits(tmp_path, text, said):
    (path := tmp_path / "limits.csv").write_text(text)
    content = {"member": BEAM, "damage": {"limits": path}}
    if said:
        with pytest.raises(InputError, match=said):
            Study.from_dict(content)
    else:
        damage = Study.from_dict(content).problem.damage
        assert damage == {"low": {"ductility": 3}, "high": {"rotation": pytest.approx(np.radians(2.5))}}


def test_the_modes_of_a_beam_with_an_uncertain_web(tmp_path):
    """A step load of p gives an elastic resistance of 2 p. The web yields under 0.55 f A of half of it."""
    member = {"model": "steel_beam", "span": 4.0, "loaded_width": 1.0, "mass_per_length": 100.0}
    member |= {"second_moment": 5e-5, "plastic_modulus": 5e-4, "steel_yield_strength": 300e6}
    study = {
        "member": member | {"web_area": LogNormal(mean=1e-3, cov=0.2)},
        "damage": {"broken": {"ductility": 1, "direct_shear": 1}},
        "load": {"shape": "rectangular", "peak_pressure": 25e3, "duration": 1.0},
        "bands": {"durations": [1e-4, 0.01, 1.0]},
    }
    Study.from_dict(study).run(tmp_path)
    results = Results.open(tmp_path)
    shear = results.modes.sel(level="broken", mode="direct_shear")
    assert shear["share"][-1] == pytest.approx(lognormal_below(150e3 / 165e6, 1e-3, 0.2), abs=0.01)
    assert shear["share"][0] == 1
    assert shear["probability"] == pytest.approx(lognormal_below(100e3 / 165e6, 1e-3, 0.2), rel=0.08)
    assert results.reliability["probability"].item() == pytest.approx(shear["probability"].item(), rel=0.1)
    assert results.summary["modes"]["broken"]["bending"]["governs"][-1][1] == 1.0
    assert "direct shear" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "shear_of_short_pulses" in [caution.code for caution in results.cautions]
    assert (tmp_path / "modes.png").exists()


def test_the_tail_of_an_axial_load_has_no_capacity():
    column = BEAM | {"model": "steel_column", "grade": None, "steel_yield_strength": 355e6, "span": 2.0}
    squash = 355e6 * 53.81e-4
    study = {"load": {"peak_pressure": 1.0, "duration": 0.01}, "bands": {"durations": [0.001, 0.01, 0.1]}}
    with pytest.raises(InputError, match=r"member\.axial_load.*squash load"):
        Study.from_dict(study | {"member": column | {"axial_load": 1.01 * squash}})
    results = Study.from_dict(
        study | {"member": column | {"axial_load": LogNormal(mean=0.5 * squash, cov=0.35)}}
    ).compute()
    exact = 1 - lognormal_below(1.0, 0.5, 0.35)
    assert results.summary["samples"]["failed"] == 0
    assert results.reliability["probability"].item() == pytest.approx(exact, rel=0.1)
    assert results.lookup(pressure=1.0, duration=0.01)["probability"].item() == pytest.approx(exact, rel=0.2)


def test_a_striker_on_an_oscillator_of_uncertain_mass(tmp_path):
    member = {"model": "oscillator", "mass": LogNormal(mean=300, cov=0.2), "stiffness": 1e6}
    study = {
        "member": member,
        "damage": {"limit": {"displacement": 0.05}},
        "load": {"shape": "impact", "mass": 200.0, "velocity": 5.2},
    }
    exact = lognormal_below((200 * 5.2) ** 2 / (1e6 * 0.05**2) - 200, 300, 0.2)
    Study.from_dict(study).run(tmp_path)
    results = Results.open(tmp_path)
    assert results.reliability["probability"].item() == pytest.approx(exact, rel=0.08)
    assert results.lookup(mass=200.0, velocity=5.2)["probability"].item() == pytest.approx(exact, rel=0.05)
    assert "member_mass" in results.samples
