"""Annual risk against closed forms and direct sampling, and its table as people write it."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from comparisons._blast import cases
from coverage_rule import LEAST_HELD, SEEDS
from isodamage.models import InputError, Oscillator, SideOn
from isodamage.sampling import LogNormal
from isodamage.sampling.reliability.scenarios import scenario_rate
from isodamage.studies import Results, Study
from isodamage.studies.analyses.risk import risk
from isodamage.studies.context import RunContext

pytestmark = pytest.mark.filterwarnings("ignore::isodamage.models.IsodamageWarning")

HEADING = "peak_pressure [Pa],frequency [1/yr]\n"
STEP = {"shape": "rectangular", "duration": 1.0}
YIELDING = {
    "model": "oscillator",
    "mass": 250.0,
    "stiffness": LogNormal(mean=5e6, cov=0.1),
    "yield_resistance": LogNormal(mean=30e3, cov=0.1),
}


def spring(median=25e3, beta=0.3):
    """A step load reaches 20 mm at half of the stiffness times that, so its capacity is lognormal."""
    stiffness = LogNormal(mean=100 * median * np.exp(beta**2 / 2), cov=np.sqrt(np.expm1(beta**2)))
    member = {"model": "oscillator", "mass": 100.0, "stiffness": stiffness}
    return {"member": member, "damage": {"broken": {"displacement": 0.02}}, "load": STEP}


def table(pressures, frequencies):
    return HEADING + "".join(f"{p},{f}\n" for p, f in zip(pressures, frequencies, strict=True))


@pytest.fixture
def study_of(tmp_path):
    def build(text, kind="scenarios", **tables):
        (path := tmp_path / "risk.csv").write_text(text, encoding="utf-8")
        return Study.from_dict(spring() | {"risk": {kind: path}} | tables)

    return build


def risk_of(study):
    return risk(study.problem, study.hazard, RunContext(seed=1)).isel(level=0)


@pytest.mark.parametrize(("inputs", "expected", "_"), cases("scenario_risk"))
def test_scenarios_match_the_closed_form(study_of, inputs, expected, _):
    found = risk_of(study_of(table(inputs["pressures"], inputs["frequencies"])))
    for name, value in expected.items():
        assert found[name] == pytest.approx(value, rel=0.01)
        assert found[f"{name}_lower"] < value < found[f"{name}_upper"]
    parts = inputs["frequencies"] * norm.cdf(np.log(inputs["pressures"] / 25e3) / 0.3)
    np.testing.assert_allclose(found["share"], parts / parts.sum(), rtol=0.02)


@pytest.mark.parametrize(("inputs", "expected", "_"), cases("curve_risk"))
def test_curves_match_their_integral(study_of, inputs, expected, _):
    found = risk_of(study_of(table(inputs["pressures"][::-1], inputs["exceedance"][::-1]), "exceedance"))
    assert {name: found[name].item() for name in expected} == pytest.approx(expected, rel=0.01)
    assert ("ends before level broken is certain" in found.attrs["warnings"]) == (len(inputs["pressures"]) == 3)
    assert "first point" not in found.attrs["warnings"]
    assert found["scenario"][0] == "5000.0 to 10000.0 Pa"


@pytest.mark.parametrize(("power", "of_member", "of_load"), [(2, 0.3, 0.0), (3, 0.05, 0.0), (2.5, 0.15, 0.25)])
def test_a_power_law_of_two_points(study_of, power, of_member, of_load):
    """H = k0 p^-k and a lognormal fragility give k0 m^-k exp(k² s² / 2)."""
    pressures, load = np.array([2e3, 500e3]), dict(STEP)
    if of_load:  # with a median of the table's value
        load["peak_pressure"] = LogNormal(mean=1e4, cov=np.sqrt(np.expm1(of_load**2)))
    text = table(pressures * np.exp(of_load**2 / 2), 1e-4 * (pressures / 25e3) ** -power)
    found = risk_of(study_of(text, "exceedance", **spring(beta=of_member) | {"load": load}))
    assert found["rate"] == pytest.approx(1e-4 * np.exp(power**2 * (of_member**2 + of_load**2) / 2), rel=0.01)
    assert ("counts twice" in found.attrs["warnings"]) == bool(of_load)


def test_with_no_scatter_a_curve_is_read_at_the_capacity(study_of):
    member = {"model": "oscillator", "mass": 100.0, "stiffness": 2.5e6}
    text = table([5e3, 20e3, 80e3], [1e-2, 1e-3, 1e-3 / 16])
    assert risk_of(study_of(text, "exceedance", member=member))["rate"] == pytest.approx(1e-3 / 1.25**2, rel=0.01)
    assert risk_of(study_of(text, member=member))["rate"] == 1e-3 / 16


def test_a_curve_that_starts_late_and_ends_at_zero(study_of):
    found = risk_of(study_of(table([20e3, 40e3], [1e-3, 0]), "exceedance"))
    expected = 1e-3 * norm.cdf(np.log(np.geomspace(20e3, 40e3, 2001) / 25e3) / 0.3).mean()
    assert found["rate"] == pytest.approx(expected, rel=0.01)
    assert found["first_point_probability"] == pytest.approx(norm.cdf(np.log(0.8) / 0.3), rel=0.05)
    assert "Smaller loads are left out" in found.attrs["warnings"]


def test_a_rate_too_small_to_find_is_a_bound(study_of):
    found = risk_of(study_of(table([100.0], [0.5])))
    assert (found["is_bound"], found["rate"], found["rate_lower"]) == (True, 5e-11, 0)


def test_a_yielding_wall_on_three_faces_matches_direct_sampling(study_of):
    text = """event,face,swept_length [m],peak_pressure [kPa],impulse [kPa*ms],frequency [1/yr]
north,front,,13,600,1e-3
north,front,,30,300,2e-4
west,side,3,28,2500,4e-4
south,rear,4,170,900,1e-5
"""
    load = {
        "shape": "side_on",
        "building_height": 4.0,
        "building_width": 9.0,
        "model_error": LogNormal(mean=1, cov=0.2),
    }
    found = risk_of(study_of(text, member=YIELDING, damage={"moderate": {"ductility": 3}}, load=load))
    rng, count = np.random.default_rng(0), 400_000
    stiffness, strength, error = (
        mean * rng.lognormal(-np.log1p(cov**2) / 2, np.sqrt(np.log1p(cov**2)), count)
        for mean, cov in ((5e6, 0.1), (30e3, 0.1), (1, 0.2))
    )
    walls, front = (
        Oscillator(mass=250, stiffness=stiffness, yield_resistance=strength),
        {"building_height": 4, "building_width": 9},
    )
    loads = [(13e3, 600, front), (30e3, 300, front), (28e3, 2500, {"face": "side", "swept_length": 3})]
    loads.append((170e3, 900, {"face": "rear", "swept_length": 4}))
    peaks = [
        walls.peak_displacement(SideOn(peak_pressure=p, impulse=i, model_error=error, **face)) for p, i, face in loads
    ]
    rates = np.array([1e-3, 2e-4, 4e-4, 1e-5]) @ (np.array(peaks) >= 3 * strength / stiffness)
    slack = 2 * rates.std() / np.sqrt(count)
    assert found["rate_lower"] - slack < rates.mean() < found["rate_upper"] + slack
    assert found["scenario"].values.tolist() == ["north (row 2)", "north (row 3)", "west", "south"]
    assert found["valid"].values.tolist() == [True, True, True, False]
    assert "scenario 'south'" in found.attrs["warnings"]


def two_ways_to_fail(count):
    """Each scenario fails beyond a plane, or beyond another at right angles to it."""
    rng = np.random.default_rng(count)
    beta, frequency = rng.uniform(0, 6, (2, count)), 10 ** rng.uniform(-6, -2, count)

    def margin(cases, z):
        return np.minimum(beta[0, cases] - z[:, :4].sum(axis=1) / 2, 3 * (beta[1, cases] + z[:, 4]))

    frequency *= np.exp(2 * beta.min(axis=0))
    return margin, frequency, frequency @ (1 - norm.cdf(beta).prod(axis=0))


def test_a_thousand_scenarios_with_two_ways_to_fail():
    margin, frequency, exact = two_ways_to_fail(1000)
    found = scenario_rate(margin, lambda *at: margin(*at) <= 0, frequency, 6, 1, 0.002)
    assert found.rate == pytest.approx(exact, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("count", [3, 300])
def test_coverage_of_a_rate(count):
    margin, frequency, exact = two_ways_to_fail(count)
    found = [scenario_rate(margin, lambda *at: margin(*at) <= 0, frequency, 6, seed, 0.01) for seed in SEEDS]
    assert sum(abs(one.rate - exact) <= 2.131 * one.rate_error for one in found) >= LEAST_HELD  # t with 15 degrees


@pytest.mark.slow
def test_design_to_an_annual_probability(study_of, tmp_path):
    pressures = np.array([2e3, 500e3])
    member = spring()["member"]
    member["stiffness"] = {"distribution": member["stiffness"], "design": [1e6, 2e7]}
    design = {"variable": "stiffness", "target_annual_probability": 1e-5}
    study = study_of(table(pressures, 1e-4 * (pressures / 25e3) ** -2), "exceedance", member=member, design=design)
    study.run(folder := tmp_path / "results")
    results, rate = Results.open(folder), 1e-4 * np.exp(2 * 0.3**2)
    assert results.design["value"] == pytest.approx(study.variables["stiffness"].mean * np.sqrt(rate / 1e-5), rel=0.005)
    assert "an annual probability of 1e-05" in results.design.attrs["statement"]
    assert results.summary["risk"]["broken"]["rate"] == results.risk["rate"].item() == pytest.approx(rate, rel=0.01)
    assert pd.read_csv(folder / "risk.csv")["rate [1/yr]"].item() == pytest.approx(rate, rel=0.01)
    assert pd.read_csv(folder / "risk_scenarios.csv")["share"].sum() == pytest.approx(1)
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert (
        "<h2>Annual risk</h2>" in report
        and f"damage is {1e4 * results.risk['annual_probability'].item():.2f}e-4" in report
    )
    assert (folder / "risk.svg").exists()

    (tmp_path / "risk.csv").write_text(table(pressures, 2e-4 * (pressures / 25e3) ** -2))
    doubled = Study.parse(study.text.partition("[design]")[0]).run(folder)
    assert doubled.risk["rate"] == pytest.approx(2 * rate, rel=0.01)


@pytest.mark.parametrize(
    "heading",
    [
        "frequency [1/yr]",
        "Frequency (per year)",
        "frequency_per_year",
        "Annual frequency",
        "freq [yr^-1]",
        "frequency [/a]",
    ],
)
def test_a_frequency_as_people_head_it(study_of, heading):
    hazard = study_of(f"Case,Peak pressure (psi),{heading},Remark\nA,2,1E-3,see drawing\n").hazard
    assert (hazard.names, hazard.stated[0], hazard.cautions) == (("A",), 1e-3, ())
    assert hazard.columns["peak_pressure"][0] == pytest.approx(13789.5, rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("exceedance", HEADING + "1000,1e-3\n2000,2e-3\n3000,1e-4", "row 3: the curve rises"),
        ("exceedance", HEADING + "1000,1e-3\n1000,2e-4", "same load as row"),
        ("exceedance", HEADING + "1000,1e-3", "two points"),
        ("scenarios", HEADING + "1000,1e-3\n2000,-2e-3", "row 3.*negative"),
        ("scenarios", HEADING + "1000,0\n2000,0", "zero in every row"),
        ("scenarios", HEADING + "1000,1e-3\n-5,1e-3", "row 3.*above 0"),
        ("scenarios", HEADING + "1000,1e-3\n,1e-3", "row 3: a load needs its peak pressure"),
        ("scenarios", HEADING + "1000,1e-3\nhigh,1e-3", "row 3.*not a number"),
        ("scenarios", "peak_pressure [Pa],frequency\n1000,1e-3", "per year"),
        ("scenarios", "peak_pressure [Pa],frequency [Hz]\n1000,1e-3", "per year"),
        ("scenarios", "peak_pressure [Pa],probability\n1000,1e-3", "needs one column frequency"),
        ("scenarios", "peak_presure [Pa],frequency [1/yr]\n1000,1e-3", "Did you mean 'peak_pressure'"),
        ("scenarios", "size [Pa],frequency [1/yr]\n1000,1e-3", "no column gives the size"),
        ("scenarios", "peak_pressure [Pa],length [ms],frequency [1/yr]\n1000,5,1e-3", "If it is the duration"),
    ],
)
def test_a_bad_table_is_refused_by_its_row(study_of, kind, text, words):
    with pytest.raises(InputError, match=f"risk.*{words}"):
        study_of(text, kind)


@pytest.mark.parametrize(
    ("cells", "words"),
    [("front,95,", "row 3.*90 deg"), ("roof,,", "row 3.*needs swept_length"), ("back,,", "row 3.*one of")],
)
def test_a_bad_face_is_refused_by_its_row(study_of, cells, words):
    text = f"face,angle [deg],swept_length [m],charge [kg],frequency [1/yr]\nfront,0,,50,1e-4\n{cells},20,1e-3"
    with pytest.raises(InputError, match=words):
        study_of(text, load={"shape": "surface_burst", "standoff": 20.0})


def test_what_a_study_of_risk_leaves_unclear(study_of):
    text = table([1e3, 2e3], [1e-3, 1e-4])
    with pytest.raises(InputError, match="needs its duration"):
        study_of(text, "exceedance", load={"shape": "triangular"})
    assert [c["code"] for c in study_of(text, load={"duration": 0.1}).check()["cautions"]] == ["pressures_on_member"]
    load = STEP | {"peak_pressure": {"value": 1e3, "design": [1e2, 1e4]}}
    with pytest.raises(InputError, match="its own peak_pressure"):
        study_of(text, load=load, design={"variable": "peak_pressure", "target_annual_probability": 1e-5})
    with pytest.raises(InputError, match=r"Add \[risk\]"):
        study_of(text, load=load, design={"variable": "peak_pressure", "target_annual_probability": 1e-5}, risk=None)
