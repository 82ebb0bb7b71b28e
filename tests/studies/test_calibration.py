import numpy as np
import pytest
from scipy import stats

from isodamage.models import InputError
from isodamage.models.members import member_names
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
        ("measured [mm],damping", True, "row 2: damping must be"),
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
