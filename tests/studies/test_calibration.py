import numpy as np
import pytest
from scipy import stats

from isodamage.models import InputError
from isodamage.studies import Study
from isodamage.studies.analyses.calibration import calibrate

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
