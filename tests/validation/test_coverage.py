"""The 95 % limits of Sobol indices, Morris effects, a calibration and a study, and the rule that judges them."""

import numpy as np
import pytest
import xarray as xr
from scipy.stats import binom, norm

from coverage_rule import FALSE_ALARM, LEAST_HELD, MOST_CASES, SEEDS, assert_coverage
from isodamage.sampling import Inputs, Uniform, morris_screening, sobol_indices
from isodamage.studies import Study
from isodamage.studies.calibration.model_error import calibrate
from isodamage.studies.context import RunContext
from isodamage.studies.running.computation import compute, trial_run

ANGLES = Inputs(dict.fromkeys("abc", Uniform(-np.pi, np.pi)))


def ishigami(a, b, c):
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


def test_the_rule_seldom_fails_right_limits_and_mostly_fails_those_that_hold_88_percent():
    assert MOST_CASES * binom.cdf(LEAST_HELD - 1, len(SEEDS), 0.95) <= FALSE_ALARM
    assert binom.cdf(LEAST_HELD - 1, len(SEEDS), 0.88) > 0.75


@pytest.mark.parametrize("miss", [-1, 3, np.nan])
def test_one_miss_too_many_in_one_case_fails(miss):
    middle = np.ones((len(SEEDS), 2))
    middle[LEAST_HELD:] = miss
    assert_coverage("enough", middle - 1, middle + 1, 1)
    middle[0, 1] = miss
    with pytest.raises(AssertionError, match="are needed"):
        assert_coverage("too few", middle - 1, middle + 1, 1)


@pytest.mark.slow
def test_coverage_of_sobol_indices():
    """Against the closed form of Ishigami & Homma's function."""
    results = xr.concat([sobol_indices(ishigami, ANGLES, second_order=True, seed=seed) for seed in SEEDS], "seed")
    results = results.isel(input=xr.DataArray([0, 1, 2]), other_input=xr.DataArray([1, 2, 0]))  # ab, bc and ca
    for name, exact in {
        "first_order": [0.31390519, 0.44241114, 0],
        "total": [0.55758886, 0.44241114, 0.24368366],
        "second_order": [0, 0, 0.24368366],
    }.items():
        assert_coverage(f"Sobol {name}", results[f"{name}_lower"], results[f"{name}_upper"], exact)
        error, margin = results[name] - exact, results[f"{name}_upper"] - results[name]
        assert abs(error).max() < 0.01
        assert (margin.mean("seed") < 1.5 * 2.365 * error.std("seed")).all()  # and not merely wide


@pytest.mark.slow
def test_coverage_of_morris_effects():
    """Every step joins an outer level to the opposite inner one. The effects of b all have one size, so no error."""
    outer, inner = 0.98 * np.pi, 0.98 * np.pi / 3
    sines = np.sin(outer) + np.sin(inner)
    exact = [1.5 * sines * (1 + 0.1 * (outer**4 + inner**4) / 2), 1.5 * 0.1 * (outer**4 - inner**4) * sines / 2]
    results = xr.concat([morris_screening(ishigami, ANGLES, seed=seed) for seed in SEEDS], "seed").sel(input=["a", "c"])
    assert_coverage("Morris mu_star", results.mu_star_lower, results.mu_star_upper, exact)


@pytest.mark.slow
@pytest.mark.parametrize("tests", [3, 12])
def test_coverage_of_a_calibration(tests, tmp_path):
    mean, cov, path = 1.1, 0.3, tmp_path / "tests.csv"
    sigma, found = np.sqrt(np.log1p(cov**2)), []
    for seed in SEEDS:
        errors = np.random.default_rng(seed).lognormal(np.log(mean) - sigma**2 / 2, sigma, tests)
        path.write_text("measured [kPa],predicted [kPa]\n" + "".join(f"{100 * error},100\n" for error in errors))
        result = calibrate(path)
        found.append([result["mean_limits"], result["cov_limits"]])
    lower, upper = np.moveaxis(found, -1, 0)
    assert_coverage(f"mean and CoV from {tests} tests", lower, upper, [mean, cov])


@pytest.mark.slow
def test_coverage_of_a_study():
    """A long step load takes an elastic spring to 2 p / k, so the capacity is the lognormal stiffness."""
    text = """
    [member]
    model = "oscillator"
    mass = "1 kg"
    stiffness = { distribution = "lognormal", mean = "1 N/m", cov = 0.2, design = ["0.6 N/m", "3 N/m"] }
    [damage]
    limit = { displacement = "2 m" }
    [load]
    shape = "rectangular"
    peak_pressure = { distribution = "lognormal", mean = "0.6 Pa", cov = 0.1 }
    duration = "100 s"
    [bands]
    using = "model"
    probabilities = [1e-4, 0.05]
    durations = ["100 s"]
    [design]
    variable = "stiffness"
    target_beta = 3
    """
    (sk, sp), lower, upper = np.sqrt(np.log1p([0.04, 0.01])), [], []
    for seed in SEEDS:
        study = Study.parse(f"seed = {seed}\n{text}")
        found = compute(
            study, trial_run(study), RunContext(workers=1), None, {}, ["reliability", "response_sensitivity"]
        ).datasets
        ray = found["fragility"].squeeze().isel(point=80)
        exact = norm.cdf(np.log(ray["pressure"].item()) / sk + sk / 2)
        for ends, end in ((lower, "lower"), (upper, "upper")):
            bands, design = found["bands"][f"pressure_{end}"].values.ravel(), found["design"][f"value_{end}"].item()
            ends.append([*bands, ray[f"probability_{end}"].item() / exact, design])
    bands = np.exp(sk * norm.ppf([1e-4, 0.05]) - sk**2 / 2)
    designed = 0.6 * np.exp(3 * np.hypot(sk, sp) + (sk**2 - sp**2) / 2)
    assert_coverage("two bands, the fragility and the design", lower, upper, [*bands, 1, designed])
