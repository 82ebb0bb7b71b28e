import numpy as np
import pandas as pd
import pytest
from scipy import stats

from isodamage.models import HalfSine, InputError, Oscillator, Recorded, SteelBeam
from isodamage.models.members import member_names
from isodamage.sampling import Uniform
from isodamage.studies import Study
from isodamage.studies.calibration.model_error import calibrate

STUDY = """
[member]
model = "oscillator"
mass = "100 kg"
stiffness = "1 kN/mm"
{}
[load]
peak_pressure = "1 MPa"
duration = "0.01 ms"
"""
RATIOS = np.array([0.8, 1.1, 1.44, 1.2])  # calculated over measured displacement
IMPULSES = np.array([100.0, 150.0, 200.0, 300.0])


@pytest.fixture
def table(tmp_path):
    def write(headings, *columns):
        rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
        (path := tmp_path / "tests.csv").write_text("\n".join([headings, *rows]))
        return path

    return write


def errors(found):
    return [test["model_error"] for test in found["tests"]]


def test_an_elastic_member_keeps_the_ratio_of_displacements_whatever_its_model_error(table):
    peaks = IMPULSES / np.sqrt(100 * 1e6)
    path = table("impulse [Pa s],measured [m],predicted [m]", IMPULSES, peaks / RATIOS, peaks * [1, 1, 1.2, 1])
    found = calibrate(path, Study.parse(STUDY.format("model_error = 1.5")))
    np.testing.assert_allclose(errors(found), RATIOS, rtol=1e-3)
    np.testing.assert_allclose([test["displacement_ratio"] for test in found["tests"]], RATIOS, rtol=1e-3)
    assert "5 % in row 4." in found["warnings"][0]
    assert "Only 4 tests" in found["warnings"][1]
    assert Study.parse(STUDY.format(found["line"])).variables["model_error"].kind == "lognormal"


def test_a_rigid_plastic_member_under_impulse_takes_its_square_root(table):
    strength = np.array([100.0, 120.0, 150.0, 200.0])
    peaks = IMPULSES**2 / (2 * 100 * strength)
    path = table("impulse [Pa s],yield_resistance [N],measured [m]", IMPULSES, strength, peaks / RATIOS)
    np.testing.assert_allclose(errors(calibrate(path, Study.parse(STUDY.format("")))), np.sqrt(RATIOS), rtol=1e-3)


def test_the_fit_its_limits_and_the_fractile_of_the_line(table):
    rng, n = np.random.default_rng(2), 6
    logs = rng.normal(0.1, 0.3, n)
    found = calibrate(table("measured [MPa],predicted [kPa]", np.exp(logs), [1000] * n))
    m, s = logs.mean(), logs.std(ddof=1)
    fitted = stats.lognorm(s, scale=np.exp(m))
    assert (found["mean"], found["cov"]) == pytest.approx((fitted.mean(), fitted.std() / fitted.mean()))
    sigma = s * np.sqrt((n - 1) / rng.chisquare(n - 1, 10**6))
    means = np.exp(rng.normal(m, sigma / np.sqrt(n)) + sigma**2 / 2)
    np.testing.assert_allclose(found["mean_limits"], np.quantile(means, [0.025, 0.975]), rtol=0.005)
    np.testing.assert_allclose(found["cov_limits"], np.sqrt(np.expm1(np.quantile(sigma, [0.025, 0.975]) ** 2)), 0.01)
    mean, cov = found["for_study"].values()
    pasted = stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.sqrt(1 + cov**2))
    assert np.log(pasted.ppf(0.05)) == pytest.approx(m - 2.015 * s * np.sqrt(1 + 1 / n), abs=1e-4)


def test_a_trend_and_a_test_beyond_failure_are_reported(table):
    predicted = np.arange(1.0, 13.0)
    found = calibrate(table("measured [kPa],predicted [kPa]", predicted**1.2, predicted))
    assert ["rises with the predicted capacity" in note for note in found["warnings"]] == [True]
    study = Study.parse(STUDY.format('yield_resistance = "1 kN"\nhardening = -0.1'))
    found = calibrate(table("measured [mm]", [1, 2, 50]), study)
    assert [test["valid"] for test in found["tests"]] == [True, True, False]
    assert "validity, but counted: row 4." in found["warnings"][0]


@pytest.mark.parametrize(
    ("headings", "with_study", "message"),
    [
        ("measured [mm],predicted [mm]", False, "not a ratio of capacities: it depends"),
        ("measured [kJ],predicted [kJ]", False, "ratio of energies"),
        ("measured,predicted", False, "needs the unit"),
        ("measured [kPa],predicted [kN]", False, "wrong dimension"),
        ("measured [mm],stifness [kN/mm]", True, "Did you mean 'stiffness'"),
        ("measured [mm],model_error", True, "Remove that column"),
        ("measured [mm],damping", True, "row 2, column 'damping'.* must be"),
        ("measured,mass [kg]", True, "has no unit"),
    ],
)
def test_bad_tables_are_refused(table, headings, with_study, message):
    with pytest.raises(InputError, match=message):
        calibrate(table(headings, [1, 2, 3], [2, 3, 4]), Study.parse(STUDY.format("")) if with_study else None)


def test_the_command(cli, table, tmp_path):
    (study := tmp_path / "study.toml").write_text(STUDY.format(""))
    path = table("test,measured [mm]", "ABC", [0.4, 0.5, 0.55])
    assert cli("calibrate", study, path, "--json").json["line"] in cli("calibrate", study, path).out
    assert "STUDY TABLE" in cli("calibrate", study).err
    assert "from 3 tests" in cli("calibrate", table("measured [psi],predicted [psi]", [4, 5, 7], [5, 5, 6])).out
    assert "at least 3" in cli("calibrate", table("measured [psi],predicted [psi]", [4, 5], [5, 5])).err


def made_up_tests(study, table, true_error, heading="measured"):
    """Tests of a member whose model error is known, at three sizes of the study's load."""
    problem = study.problem
    key = next(key for key in problem.load_class.size_keys if key in problem.load_means)
    sizes = problem.load_means[key] * np.array([0.85, 0.92, 1.0])
    member, load = (
        problem.member().replace(model_error=true_error),
        problem.load_class(**problem.load_means | {key: sizes}),
    )
    if heading == "measured":
        peaks = member.extremes(load)[0]
    else:
        peaks = [-member.response(load.replace(**{key: size}))["min_displacement"].item() for size in sizes]
    unit = problem.load_class.declarations[key].unit
    return table(f"{problem.load_input(key)} [{unit or '-'}],{heading} [m]", sizes, peaks)


@pytest.mark.parametrize("model", member_names())
def test_a_known_model_error_is_recovered_for_every_member(example, table, model):
    study = Study.parse(example(model))
    np.testing.assert_allclose(errors(calibrate(made_up_tests(study, table, 1.2), study)), 1.2, rtol=1e-3)


SLAB = """
[member]
model = "oscillator"
mass = "350 kg"
stiffness = "6 kN/mm"
damping = 0.02
yield_resistance = "120 kN"
area = "2 m^2"
[load]
"""
SUCTION = """shape = "friedlander"
peak_pressure = "100 kPa"
duration = "10 ms"
decay = 1.5
negative_pressure = "20 kPa"
negative_duration = "40 ms"
"""


@pytest.mark.parametrize(
    "load",
    [
        'shape = "surface_burst"\ncharge = "100 kg"\nstandoff = "20 m"',
        'shape = "half_sine"\npeak_pressure = "80 kPa"\nimpulse = "1 kPa*s"',
        'shape = "exponential"\npeak_pressure = "80 kPa"\nduration = "10 ms"',
        'shape = "rectangular"\nimpulse = "1 kPa*s"\nduration = "10 ms"',
    ],
)
def test_a_known_model_error_is_recovered_under_other_loads(table, load):
    study = Study.parse(SLAB + load)
    np.testing.assert_allclose(errors(calibrate(made_up_tests(study, table, 0.9), study)), 0.9, rtol=1e-3)


def test_an_inward_peak_is_compared_with_the_inward_peak_where_rebound_governs(table):
    """A separate integrator gave these peaks, so the model is perfect."""
    pressures, peaks = np.array([90, 100, 110, 150, 200]), [17.010, 14.355, 14.192, 19.352, 26.456]
    path = table("peak_pressure [kPa],negative_pressure [kPa],measured [mm]", pressures, pressures / 5, peaks)
    found = calibrate(path, Study.parse(SLAB + SUCTION))
    np.testing.assert_allclose(errors(found), 1, atol=0.002)
    assert "several loads give the one measured" in found["warnings"][0]


def test_a_member_that_is_weak_in_rebound(example, table):
    study = Study.parse(example("steel_beam").replace("[load]", "rebound_ratio = 0.2\n[load]"))
    np.testing.assert_allclose(errors(calibrate(made_up_tests(study, table, 1.3), study)), 1.3, rtol=1e-3)


def test_a_measured_rebound(example, table):
    study = Study.parse(SLAB + SUCTION)
    path = made_up_tests(study, table, 1.1, "measured_rebound")
    np.testing.assert_allclose(errors(calibrate(path, study)), 1.1, rtol=3e-3)
    with pytest.raises(InputError, match="gives no rebound"):
        calibrate(path, Study.parse(example("curved_scs_shell")))


def test_a_table_as_a_laboratory_keeps_it(cli, tmp_path):
    """The study has no span, section or load. The made-up model error is 0.9 or 1.2."""
    (study := tmp_path / "beam.toml").write_text(
        '[member]\nmodel = "steel_beam"\nloaded_width = "2 m"\ngrade = "S355"\n'
    )
    rows, gauges = (
        ["Specimen,Series,support,section,span [m],record,cast on,air [degC],measured [mm]"],
        ["gauge,time [ms],pressure [kPa]"],
    )
    for i, (support, error) in enumerate([("simple", 0.9), ("fixed", 0.9), ("simple", 1.2), ("propped", 1.2)]):
        points = np.array([[0, 0], [1, 90 + 20 * i], [5, 30], [25, 0]])
        beam = SteelBeam(
            span=3, loaded_width=2, section="IPE 200", steel_yield_strength=381.26e6, support=support, model_error=error
        )
        peak = beam.extremes(Recorded(file=points * [1e-3, 1e3]))[0, 0]
        record = f"{i}.csv" if i % 2 else f"all.csv#G{i}"
        gauges += [f"G{i},{t},{p}" for t, p in points]
        (tmp_path / f"{i}.csv").write_text("time [ms],pressure [kPa]\n" + "\n".join(f"{t},{p}" for t, p in points))
        rows.append(f"B{i},lab {error},{support.title()},ipe200,3,{record},May,20,{1e3 * peak}")
    (tmp_path / "all.csv").write_text("\n".join(gauges))
    (path := tmp_path / "tests.csv").write_text("\n".join([*rows, "B9,lab 1.2,simple,IPE 200,3,1.csv,May,20,"]))
    found = cli("calibrate", study, path, "-o", tmp_path / "out", "--json").json
    np.testing.assert_allclose(errors(found), [0.9, 0.9, 1.2, 1.2], rtol=2e-3)
    assert found["between_series"] == pytest.approx(np.log(1.2 / 0.9) / np.sqrt(2), rel=0.01)
    assert {"unused_column", "not_measured"} <= {caution["code"] for caution in found["cautions"]}
    assert sorted(p.name for p in (tmp_path / "out").iterdir()) == [
        "calibration.csv",
        "calibration.png",
        "calibration.svg",
    ]
    assert "lab 0.9" in cli("calibrate", study, path).out
    path.write_text(path.read_text().replace("#G2", "#G7"))
    assert "tests.csv: row 4" in cli("calibrate", study, path).err


def test_a_series_is_one_however_it_is_spelt_and_a_total_is_no_test():
    tests = pd.DataFrame({"test": list("abcd"), "series": ["Lab A", "lab  a", "B", "b."], "predicted [kPa]": 100})
    tests["measured [kPa]"] = [90, 95, 120, 130]
    assert list(calibrate(tests)["series"]) == ["Lab A", "B"]
    with pytest.raises(InputError, match="row 5 is called 'Total'"):
        calibrate(tests.replace("d", "Total"))


def test_a_triangle_for_a_long_pulse_is_told():
    study = {"member": {"model": "oscillator", "mass": 100.0, "stiffness": 1e6}}  # a period of 63 ms
    tests = pd.DataFrame({"peak_pressure [kPa]": 10, "impulse [Pa*s]": [10, 200, 300], "measured [mm]": [1, 12, 15]})
    assert [c["text"][:12] for c in calibrate(tests, study)["cautions"] if c["code"] == "triangle_for_record"] == [
        "In rows 3, 4"
    ]


def made_up_with_damping(seed, strength=None):
    duration = np.array([2, 5, 10, 20, 27, 34, 120, 170, 240, 400] * 2) / 1e3
    error = 1.1 * np.exp(0.02 * np.random.default_rng(seed).standard_normal(len(duration)))
    spring = {"mass": 350.0, "stiffness": 12e6, "yield_resistance": strength}
    load = HalfSine(peak_pressure=80e3 + 1e3 / duration, duration=duration)
    peaks = Oscillator(**spring, damping=0.08, model_error=error).extremes(load)[0]
    tests = pd.DataFrame({"peak_pressure [Pa]": load.intensity, "duration [s]": duration, "measured [m]": peaks})
    member = {"model": "oscillator", **spring, "damping": Uniform(lower=0, upper=0.3)}
    return tests, {"member": member, "load": {"shape": "half_sine"}}


@pytest.mark.slow
def test_a_known_damping_is_recovered_and_feeds_the_next_study():
    tests, study = made_up_with_damping(0, 150e3)
    found = calibrate(tests, study, update="damping")
    assert found["converged"]
    for name, true in (("damping", 0.08), ("model_error_median", 1.1), ("model_error_dispersion", 0.02)):
        low, high = found["updated"][name]["limits"]
        assert low < true < high
    assert found["updated"]["damping"]["std"] < 0.02
    following = Study.parse(
        '[member]\nmodel = "oscillator"\nmass = "350 kg"\nstiffness = "12 kN/mm"\n' + found["lines"]
    )
    assert following.variables["damping"].mean == pytest.approx(found["updated"]["damping"]["mean"], rel=0.01)
    assert following.inputs.correlation["damping", "model_error"] < -0.2
    for name, words in (("mass", "Give it a prior"), ("dampng", "Did you mean"), ("duration", "for each test")):
        with pytest.raises(InputError, match=words):
            calibrate(tests, study, update=[name])


@pytest.mark.slow
def test_the_limits_of_an_updated_damping_hold():
    """Right limits miss more than 3 times in 20 with a chance of 1.6 %."""
    found = [calibrate(*made_up_with_damping(seed), update="damping", seed=seed) for seed in range(20)]
    assert sum(np.searchsorted(one["updated"]["damping"]["limits"], 0.08) == 1 for one in found) >= 17
