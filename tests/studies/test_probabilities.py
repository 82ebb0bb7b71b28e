"""Reliability, fragility, response sensitivity, design and bulk lookups, against lognormal closed forms."""

import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, truncnorm

from isodamage.models import InputError, SurfaceBurst, cautions_of
from isodamage.studies import Study

# A long step load takes an elastic spring to 2 p / k, so the capacities are k and 2 k.
STUDY = """
[member]
model = "oscillator"
mass = "1 kg"
stiffness = { distribution = "lognormal", mean = "1 N/m", cov = 0.2, design = ["0.6 N/m", "3 N/m"] }
[damage]
far = { displacement = "4 m" }
near = { displacement = "2 m" }
[load]
shape = "rectangular"
peak_pressure = { distribution = "lognormal", mean = "0.6 Pa", cov = 0.1 }
duration = "100 s"
[sensitivity]
second_order = true
morris = true
[design]
variable = "stiffness"
level = "near"
target_beta = 4.2
"""
SK, SP = np.sqrt(np.log1p([0.04, 0.01]))
MEDIANS = np.array([2, 1]) * np.exp(-(SK**2) / 2)
BETAS = np.log(MEDIANS / (0.6 * np.exp(-(SP**2) / 2))) / np.hypot(SK, SP)


@pytest.fixture(scope="module")
def results(run_text):
    return run_text(STUDY)


def test_reliability(results):
    found = results.reliability
    assert (found["cov"] <= 0.05).all()
    assert np.all(
        np.abs(found["probability"] / norm.sf(BETAS) - 1) < 3 * found["cov"] + 0.003
    )  # and the solver's error
    assert results.summary["reliability"]["far"]["method"] in ("importance", "subset")


@pytest.mark.parametrize("using", ["surrogate", "model"])
def test_fragility(results, compute_text, using):
    if using == "model":
        results = compute_text(STUDY.split("[sensitivity]")[0] + '[bands]\nusing = "model"\ndurations = ["100 s"]')
    ray = results.fragility.sel(duration=100.0)
    exact = norm.cdf(np.log(ray["pressure"].values / MEDIANS[:, None]) / SK)
    np.testing.assert_allclose(ray["probability"], exact, atol=0.004)
    assert np.all((ray["probability_lower"] <= exact + 1e-9) & (exact - 1e-9 <= ray["probability_upper"]))
    np.testing.assert_allclose(ray["median"], MEDIANS, rtol=2e-3)
    np.testing.assert_allclose(ray["median_impulse"], 100 * MEDIANS, rtol=2e-3)
    np.testing.assert_allclose(ray["dispersion"], SK, rtol=0.01)
    assert (ray["misfit"] < 0.01).all()
    states = ray["state_probability"].sel(state=["undamaged", "near", "far"])
    np.testing.assert_allclose(states, [1 - exact[1], exact[1] - exact[0], exact[0]], atol=0.005)


def test_the_model_answers_a_lookup_deeper_than_the_surrogate_was_checked(compute_text):
    capacity, betas = compute_text(STUDY.split("[sensitivity]")[0])._lookup.capacity, np.array([5.0, 5.4, 6.0])
    cases, loads = capacity.stated(np.zeros(3, dtype=int), np.array(100.0)), MEDIANS[0] * np.exp(-SK * betas)
    found = capacity.probabilities(cases, loads)
    assert found.on_model.tolist() == [False, True, False]
    np.testing.assert_allclose(norm.isf(found.probability[:2]), betas[:2], atol=0.02)
    assert np.isinf(replace(capacity, model=None).probabilities(cases, loads).error).tolist() == [False, True, False]


def test_a_lookup_says_that_its_pressure_is_not_the_studys_side_on_one(compute_text):
    wave = 'shape = "side_on"\npeak_pressure = "0.2 Pa"\nduration = "100 s"\n[bands]\ndurations = ["100 s"]'
    found = compute_text(STUDY.split('shape = "rectangular"')[0] + wave).lookup(pressure=0.2, duration=100)
    said = {caution.code: caution.text for caution in cautions_of(found)}
    assert "puts 2 times its side-on peak" in said["pressures_on_member"]  # a weak wave reflects as sound does


def test_the_misfit_shows_a_capacity_that_is_not_lognormal(compute_text):
    uniform = 'stiffness = { distribution = "uniform", lower = "1 N/m", upper = "1.1 N/m" }'
    misfit = compute_text(re.sub("stiffness = .*", uniform, STUDY.split("peak_pressure")[0])).fragility["misfit"]
    np.testing.assert_allclose(misfit, 0.0572, atol=0.006)  # between a uniform and a normal of equal moments


def test_the_table_for_pelicun(results):
    table = pd.read_csv(results.directory / "fragility_pelicun.csv", index_col="ID")
    row = table.loc["oscillator.duration_100s"]
    assert [row[key] for key in ("Incomplete", "Demand-Unit", "LS1-Family")] == [0, "Pa", "lognormal"]
    assert [row[f"LS{i}-Theta_{j}"] for j in (0, 1) for i in (1, 2)] == pytest.approx(
        [*MEDIANS[::-1], SK, SK], rel=3e-3
    )


def test_sensitivity_of_the_response(results):
    indices = results.response_sensitivity.sel(input=["stiffness", "peak_pressure"])
    shares = np.array([0.2**2, 0.06**2])  # the margin k - p is a sum
    np.testing.assert_allclose(indices["total"].sel(output="margin_near"), shares / shares.sum(), atol=0.02)
    product = np.array([0.04, 0.01]) / (1.04 * 1.01 - 1)
    np.testing.assert_allclose(indices["first_order"].sel(output="peak_displacement"), product, atol=0.02)
    assert abs(indices["second_order"].sel(output="margin_near", input="stiffness", other_input="peak_pressure")) < 0.02
    assert indices["mu_star"].sel(output="margin_near").idxmax() == "stiffness"


def test_design_meets_its_target(results):
    design, exact = results.design, np.exp((4.2 - BETAS[1]) * np.hypot(SK, SP))
    assert design.attrs["status"] == "found"
    assert design["value"] == pytest.approx(exact, rel=0.005)
    assert design["value_lower"] <= design["value"] <= design["value_upper"]
    assert (results.directory / "design.png").exists()


def test_a_designed_thickness_holds_in_a_fresh_study(example, compute_text):
    text = example("curved_scs_shell")
    design = compute_text(text + '[design]\nvariable = "core_thickness"\nlevel = "I"\ntarget_probability = 5e-3').design
    fresh = text.replace('"70 mm"', f'"{design["value"].item()} m"').replace("seed = 1", "seed = 7")
    again = compute_text(fresh).reliability.sel(level="I")
    assert abs(again["probability"] / 5e-3 - 1) < 1.96 * np.hypot(again["cov"], design["cov"])


@pytest.mark.parametrize(("beta", "status"), [(6.9, "out of reach"), (-2, "met throughout")])
def test_a_target_outside_the_range_is_reported(compute_text, beta, status):
    results = compute_text(STUDY.replace("4.2", str(beta)).replace('"3 N/m"', '"2 N/m"'))
    assert results.design.attrs["status"] == status
    assert results.summary["design"]["value"] is None
    assert any("outside the range" in note for note in results.summary["warnings"])


def test_a_moved_mean_leaves_truncation_where_it_is(compute_text):
    cut = 'distribution = "normal", mean = "1 N/m", cov = 0.2, lower = "0.8 N/m"'
    text = STUDY.replace('distribution = "lognormal", mean = "1 N/m", cov = 0.2', cut).replace("4.2", "1")
    results = compute_text(re.sub("peak_pressure = .*", 'peak_pressure = "1.2 Pa"', text))

    def probability(mean):
        return truncnorm.cdf(1.2, (0.8 - mean) / (0.2 * mean), np.inf, mean, 0.2 * mean)

    assert probability(results.design["value"].item()) == pytest.approx(norm.sf(1), rel=0.06)
    found = results.lookup(pressure=1.2, duration=100, stiffness=[0.9, 1.6])["probability"].sel(level="near")
    np.testing.assert_allclose(found, probability(np.array([0.9, 1.6])), atol=0.005)


def test_suction_is_stated_in_lookups_and_a_dip_is_flagged(compute_text):
    suction = 'shape = "friedlander"\nnegative_pressure = "0.25 Pa"\nnegative_duration = "3 s"\nduration = "1 s"'
    text = STUDY.split("[sensitivity]")[0].replace('duration = "100 s"', "").replace('shape = "rectangular"', suction)
    results = compute_text(text)
    assert "a suction of 41.7 % of its peak" in results.lookup(pressure=1, duration=1).attrs["warnings"]
    for warnings in (results.bands.attrs["warnings"], Study.parse(text).curve().attrs["warnings"]):
        assert "dips below its impulse asymptote" in warnings


def test_a_design_input_that_changes_the_pulse_is_searched_on_the_model(compute_text):
    """So short a pulse is an impulse of P td / decay, and the spring takes sqrt(k m) times 2 m."""
    load = """[load]
shape = "exponential"
peak_pressure = "3000 Pa"
duration = "1 ms"
decay = { value = 5, design = [1, 6] }
[design]
variable = "decay"
level = "near"
target_beta = 3
"""
    design = compute_text(STUDY.split("[load]")[0] + load).design
    assert (design.attrs["status"], design.attrs["using"]) == ("found", "model")
    assert design["value"] == pytest.approx(1.5 / np.sqrt(MEDIANS[1] * np.exp(-3 * SK)), rel=0.005)


BURST = """
[member]
model = "oscillator"
mass = "1000 kg"
stiffness = "10 N/m"
span = "3 m"
[damage]
limit = { displacement = "10 m" }
[load]
shape = "surface_burst"
charge = "125 kg"
standoff = "20 m"
model_error = { distribution = "lognormal", mean = 1, cov = 0.2 }
[design]
variable = "standoff"
"""


def test_safe_standoff(compute_text):
    """The spring is so soft that only impulse counts, and 1000 Pa s reaches the limit. At Z = 5 it is 5 x 125.57."""
    probability = norm.sf((np.log(1000 / (5 * 125.57)) + SK**2 / 2) / SK)
    results = compute_text(BURST + f"target_probability = {probability}")
    assert results.design["value"] == pytest.approx(25, rel=0.01)
    assert "load_model_error" in results.response_sensitivity["input"]


def test_a_burst_outside_the_fit_is_refused_and_a_close_one_flagged():
    for standoff in (0.19, 41):
        with pytest.raises(InputError, match="outside the Kingery-Bulmash fit"):
            SurfaceBurst(charge=1, standoff=standoff)
    text = BURST.split("[design]")[0].replace('"10 N/m"', '"10 kN/m"')  # or it deflects by more than its span
    assert not Study.parse(text).response().attrs["warnings"]
    for close in (text.replace('"20 m"', '"5 m"'), text.replace('"3 m"', '"30 m"')):
        assert "too close for a uniform load" in Study.parse(close).response().attrs["warnings"]


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ('variable = "stiffness"', 'variable = "mass"', "design.variable"),
        ('variable = "stiffness"', 'variable = "colour"', "design.variable"),
        ('level = "near"', "", "design.level"),
        ("target_beta = 4.2", "", "design.target_probability"),
        ("target_beta = 4.2", "target_probability = 5", "design.target_probability"),
        ("peak_pressure =", "# ", "design"),
        ("[design]", '[reliability]\nmethod = "guess"\n[design]', "reliability.method"),
    ],
)
def test_bad_targets_are_refused(old, new, key):
    with pytest.raises(InputError) as error:
        Study.parse(STUDY.replace(old, new))
    assert error.value.key == key


def test_a_table_of_lookups(results, cli, tmp_path):
    (path := tmp_path / "loads.csv").write_text(
        "Case;Pressure [kPa];stiffness [N/m]\n=A;0,001;1\nB;0,0015;2\nC;0,004;5\n"
    )
    outcome = cli("lookup", results.directory, "--table", path, "--duration", "100 s")
    table = pd.read_csv(io.StringIO(outcome.out))
    np.testing.assert_allclose(
        table["probability near"], norm.cdf(np.log([1, 0.75, 0.8] / MEDIANS[1]) / SK), atol=0.005
    )
    assert table["extrapolated"].tolist() == [False, False, True]
    assert table["Case"].tolist() == ["'=A", "B", "C"]
    assert "'Case' names no input" in outcome.err
    for wrong in ("stifness [N/m]", "mass [kg]"):
        path.write_text(f"pressure [Pa],duration [s],{wrong}\n1,100,2\n")
        assert cli("lookup", results.directory, "--table", path).code == 2
