"""Inputs that come from tests, measurements, SciPy and DataFrames, and the methods that a study can add."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from isodamage.models import InputError, Recorded, SteelBeam
from isodamage.sampling import LogNormal
from isodamage.studies import Results, Study, TableSurrogate

pytestmark = pytest.mark.filterwarnings("ignore::isodamage.models.IsodamageWarning")

SPRING = {"model": "oscillator", "mass": 100.0, "stiffness": 1e6}
ELASTIC = {"damage": {"bent": {"displacement": 0.02}}, "sampling": {"samples": 64}}
STEP = {"shape": "rectangular", "peak_pressure": 9e3, "duration": 1.0}  # the capacity is a hundredth of the stiffness


def checked(example, model, **changes):
    return Study.from_dict(
        {"member": tomllib.loads(example(model))["member"] | {"model_error": "tests"} | changes}
    ).check()


@pytest.mark.parametrize("model", ["rc_slab", "rc_column", "steel_beam", "steel_column"])
def test_the_measured_model_error_names_its_tests_and_its_range(example, model):
    assert tomllib.loads(example(model))["member"]["model_error"] == "tests"
    found = checked(example, model)
    error = found["inputs"]["model_error"]
    assert 0.15 < error["std"] / error["mean"] < 0.35
    assert all(words in error["origin"] for words in ("physical tests in", "Nassr (2012)", "second-hand", "holds for"))
    assert "model_error_out_of_range" not in [caution["code"] for caution in found["cautions"]]
    for name, value in (("dynamic_increase", 1), ("support", "fixed"), ("damping", 0.05)):
        assert any(
            "was measured with" in text and name in text
            for text in checked(example, model, **{name: value})["warnings"]
        )


@pytest.mark.parametrize(
    ("model", "why"),
    [
        ("curved_scs_shell", "no physical tests"),
        ("masonry_wall", "Only reinforced"),
        ("oscillator", "constants"),
        ("connector", "inferred"),
    ],
)
def test_a_member_without_one_says_why(example, model, why):
    with pytest.raises(InputError, match=f"member.model_error: No model error.*{why}"):
        checked(example, model)


def test_a_section_that_is_not_compact_is_flagged():
    """The AISC manual marks W21x48 as not compact at 50 ksi."""

    def flagged(**section):
        return "local buckling" in [
            check.name for check in SteelBeam(span=6, loaded_width=2, grade="A992", **section).failed_checks()
        ]

    assert (flagged(section="W21x48"), flagged(section="W12x26")) == (True, False)
    plates = {"section_depth": 0.6, "flange_width": 0.2, "flange_thickness": 0.015, "web_thickness": 0.004}
    assert (flagged(**plates), flagged(**plates, axis="weak")) == (True, False)


def test_an_input_is_fitted_to_its_measurements(tmp_path):
    values = np.array([0.93, 1.1, 1.04, 0.85, 1.21])
    frame = pd.DataFrame({"Specimen": [1, 2, 3, 4, 5, 6], "mass [kg]": 100.0, "k [kN/mm]": [*values, np.nan]})
    frame.to_csv(path := tmp_path / "springs.csv", index=False)
    fractile = 1e6 * np.exp(np.log(values).mean() - 2.132 * np.sqrt(1.2) * np.log(values).std(ddof=1))
    for data in (path, frame, 1e6 * values, [f"{x} kN/mm" for x in values]):
        found = Study.from_dict({"member": SPRING | {"stiffness": {"distribution": "lognormal", "data": data}}}).check()
        assert found["inputs"]["stiffness"]["quantiles"]["0.05"] == pytest.approx(fractile, rel=1e-4)
        assert [caution["code"] for caution in found["cautions"]] == ["few_measurements"]


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"data": [1e6, 2e6]}, "at least three"),
        ({"data": [1e6, 2e6, 3e6], "mean": 1e6}, "but not mean"),
        ({"data": [1e6, 2e6, 3e6], "distribution": "uniform"}, "ends of a uniform"),
        ({"data": pd.DataFrame({"a [N/m]": [1, 2, 3.5], "b [N/m]": [4, 5, 6]})}, "say which column"),
        ({"data": pd.DataFrame({"a [N/m]": [4, -2, 3]})}, "row 3.*above 0"),
        ({"data": pd.DataFrame({"a": [4, 2, 3]})}, "has no unit"),
        ({"distribution": "scipy.invweibull", "scale": 1e6}, "takes c, loc and scale"),
        ({"distribution": "invweibull", "c": 1.5, "scale": 1e6}, "no finite mean and deviation"),
        ({"distribution": "invweibull", "c": 6}, "Give the scale"),
        ({"distribution": "poisson"}, "no distribution 'poisson'"),
    ],
)
def test_bad_data_and_bad_parameters_are_refused(entry, words):
    with pytest.raises(InputError, match=f"member.stiffness.*{words}"):
        Study.from_dict({"member": SPRING | {"stiffness": {"distribution": "lognormal"} | entry}})


def test_a_distribution_of_scipy_is_stored_with_its_result(tmp_path):
    given = stats.invweibull(6, scale=1e6)
    study = Study.from_dict(
        {"member": SPRING | {"stiffness": {"distribution": given, "design": [8e5, 2e6]}}, "load": STEP} | ELASTIC
    )
    assert study.run(tmp_path).reliability["probability"].item() == pytest.approx(given.cdf(9e5), rel=0.06)
    found = Results.open(tmp_path).lookup(pressure=9e3, duration=1.0, stiffness=1.1 * given.mean())
    assert found["probability"].item() == pytest.approx(given.cdf(9e5 / 1.1), rel=0.03)


def test_shapley_effects_and_a_system_in_a_study(tmp_path):
    """The capacity goes as the stiffness times the model error. The logarithms share their variance, nearly."""
    scatter = {"stiffness": LogNormal(mean=1e6, cov=0.04), "model_error": LogNormal(mean=1, cov=0.02)}
    study = {
        "member": SPRING | scatter,
        "load": STEP | {"peak_pressure": 9.5e3},
        "damage": {"bent": {"displacement": 0.02}, "broken": {"displacement": 0.021}},
        "correlation": [{"between": list(scatter), "coefficient": 0.5}],
        "sensitivity": {"shapley": True},
        "reliability": {"system": "parallel", "target_cov": 0.02},
    }
    results = Study.from_dict(study).run(tmp_path)
    effects = results.sensitivity["shapley_effect"].isel(level=0, duration=-1).to_series().to_dict()
    assert effects == pytest.approx({"stiffness": 37 / 56, "model_error": 19 / 56}, abs=0.02)
    exact = stats.norm.cdf((np.log(0.95 / np.array([1, 1.05])) + 0.001) / np.sqrt(0.0028))
    np.testing.assert_allclose(results.system["component_probability"], exact, rtol=0.06)
    assert results.system["probability"] == pytest.approx(exact[1], rel=0.06)
    assert "Parallel system" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "shapley.svg").exists() and "single_input" in pd.read_csv(tmp_path / "shapley.csv")


def test_a_dataframe_stands_for_any_table():
    record = pd.DataFrame({"time [ms]": [0, 1, 9], "pressure [kPa]": [0, 50, 0]})
    curve = pd.DataFrame({"force [kN]": [10, 12]}, pd.Index([10, 100], name="displacement [mm]"))
    study = Study.from_dict(
        {
            "member": {"model": "tabulated", "mass": 100.0, "resistance": curve},
            "load": {"shape": "recorded", "file": {"path": record, "pressure": {"scale": 2}}},
            "damage": {"limits": pd.DataFrame({"level": ["bent"], "displacement [mm]": [30]})},
            "risk": {"scenarios": pd.DataFrame({"model_error": [1, 2], "frequency [1/yr]": [1e-3, 1e-4]})},
        }
    )
    for one in (study, Study.parse(study.text)):
        assert (one.problem.load().impulse[0], one.problem.member().limits()["bent"][0, 0]) == pytest.approx(
            (450, 0.03)
        )
        assert (one.problem.member().resistance[-1].tolist(), one.hazard.stated.tolist()) == ([0.1, 12e3], [1e-3, 1e-4])
    with pytest.raises(InputError, match="taken in SI units"):
        Recorded(file=record)
    runs = pd.DataFrame({"span [m]": np.linspace(1, 2, 12), "peak [mm]": np.linspace(1, 2, 12) ** 2})
    found = TableSurrogate.fit(runs, "peak").predict(pd.DataFrame({"span [mm]": [1500]}))
    assert found["mean"].item() == pytest.approx(2.25, rel=0.01)


def test_sobol_indices_of_outside_runs(cli, tmp_path):
    normal = '{ distribution = "normal", mean = "50 mm", std = "1 mm" }'
    (inputs := tmp_path / "inputs.toml").write_text(f"[inputs]\nWidth = {normal}\ndepth = {normal}\n")
    path = tmp_path / "runs.csv"
    assert cli("plan", inputs, "--indices", "--samples", 128, "-o", path).code == 0
    runs = pd.read_csv(path).sample(frac=1, random_state=0)
    runs.assign(y=runs["Width [mm]"] + 2 * runs["depth [mm]"]).to_csv(path, index=False)
    assert cli("indices", path, "--target", "y", "--json").json["total"] == pytest.approx(
        {"Width": 0.2, "depth": 0.8}, abs=0.05
    )
    runs.assign(y=["failed", *range(1, len(runs))]).to_csv(path, index=False)
    assert "first row 2" in cli("indices", path, "--target", "y").err
