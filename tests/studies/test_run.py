import json
import re

import numpy as np
import pytest
import xarray as xr
from scipy.stats import norm

from isodamage.models import InputError

ELASTIC = """
[member]
model = "oscillator"
mass = "1 kg"
stiffness = { distribution = "lognormal", mean = "1 N/m", cov = 0.2 }
model_error = { distribution = "lognormal", mean = 1.1, cov = 0.1 }
[damage]
limit = { displacement = "2 m" }
[load]
shape = "rectangular"
[bands]
durations = ["100 s"]
"""
S1, S2 = np.sqrt(np.log1p([0.2**2, 0.1**2]))
MEDIAN = 1.1 * np.exp(-(S1**2 + S2**2) / 2)  # a long step load reaches 2 m at a pressure of stiffness times error


def test_datasets_open_in_plain_xarray_and_describe_themselves(shell_results, example):
    folder = shell_results.directory
    datasets = {path.name: xr.open_dataset(path) for path in folder.glob("*.nc")}
    datasets["samples"] = xr.open_zarr(folder / "samples.zarr")
    assert datasets["samples"]["capacity"].sizes == {"sample": 512, "level": 2, "duration": 32}
    assert datasets["bands.nc"]["pressure"].dims == ("level", "probability", "duration")
    assert datasets["sensitivity.nc"]["total"].dims == ("level", "input", "duration")
    for name, dataset in datasets.items():
        assert dataset.attrs["format_version"] == 2
        assert json.loads(dataset.attrs["provenance"])["study"] == example("curved_scs_shell")
        for key, variable in dataset.variables.items():
            assert variable.attrs["long_name"] and variable.attrs["units"] != "unknown", (name, key)
    assert {"bands.csv", "bands.png", "sensitivity.svg", "surrogate.png", "response.png"} <= {
        p.name for p in folder.iterdir()
    }


def test_stored_samples_keep_the_stated_distribution(shell_results):
    thickness = shell_results.samples["core_thickness"].values
    assert (thickness.mean(), thickness.std()) == pytest.approx((0.07, 0.0035), rel=0.01)


def test_us_units_and_one_worker_give_the_same_numbers(shell_results, example, run_text):
    psi = 4.4482216152605 / 0.0254**2
    to_us = {"mm": (1 / 25.4, "in"), "MPa": (1e6 / psi, "psi"), "GPa": (1e6 / psi, "ksi")}
    text = example("curved_scs_shell")
    in_us = re.sub(r'"(\d+) (mm|MPa|GPa)"', lambda m: f'"{int(m[1]) * to_us[m[2]][0]!r} {to_us[m[2]][1]}"', text)
    for other, tolerance in ((run_text(text, workers=1), 0), (run_text(f'units = "US"\n{in_us}'), 1e-6)):
        np.testing.assert_allclose(other.samples["capacity"], shell_results.samples["capacity"], rtol=tolerance)
        np.testing.assert_allclose(other.bands["pressure"], shell_results.bands["pressure"], rtol=tolerance)
        np.testing.assert_allclose(other.sensitivity["total"], shell_results.sensitivity["total"], 0, tolerance)
    assert "pressure [psi]" in (other.directory / "bands.csv").read_text()


@pytest.mark.parametrize("thickness", [0.06, 0.083, 0.1])
def test_a_lookup_at_a_moved_design_point_matches_a_direct_run(shell_results, shell, thickness):
    rng, n = np.random.default_rng(2), 40_000

    def normal(mean, cov):
        return rng.normal(mean, cov * mean, n)

    def lognormal(mean, cov):
        return rng.lognormal(np.log(mean / np.hypot(1, cov)), np.sqrt(np.log1p(cov**2)), n)

    capacity = shell.replace(
        rise=normal(0.3, 0.03),
        core_thickness=normal(thickness, 0.05),
        inner_plate_thickness=normal(0.003, 0.04),
        outer_plate_thickness=normal(0.003, 0.04),
        concrete_strength=lognormal(35e6, 0.15),
        steel_yield_strength=lognormal(320e6, 0.07),
        steel_modulus=lognormal(200e9, 0.03),
    ).capacity([1e-7, 1.7e-3, 20.0])
    for duration in capacity["duration"].values:
        at = capacity.sel(duration=duration)
        for pressure in np.quantile(at, [0.1, 0.3, 0.75]):
            found = shell_results.lookup(pressure=pressure, impulse=pressure * duration / 2, core_thickness=thickness)
            np.testing.assert_allclose(found["probability"], (at <= pressure).mean("sample"), atol=0.02)
            assert not found["extrapolated"]


def test_a_lookup_flags_what_it_cannot_vouch_for(shell_results):
    load = {"pressure": 3e6, "impulse": 3e3}
    beyond = shell_results.lookup(**load, core_thickness=0.125)
    assert beyond["extrapolated"]
    assert beyond["outside_validity"] > 0.5
    assert "60 mm to 100 mm" in beyond.attrs["warnings"]
    assert shell_results.lookup(**load, concrete_strength=50e6)["extrapolated"]
    assert (shell_results.lookup(pressure=1.0, impulse=1.0)["probability"] > 0).all()
    for query, words in [
        ({"span": 1.0} | load, "design = "),
        ({"pressure": 1e6}, "exactly two"),
        (load | {"pressure": -1}, "above 0"),
    ]:
        with pytest.raises(InputError, match=words):
            shell_results.lookup(**query)


def test_bands_indices_and_tails_match_a_closed_form(run_text):
    results = run_text(ELASTIC)
    expected = MEDIAN * np.exp(np.hypot(S1, S2) * norm.ppf([0.05, 0.5, 0.95]))
    np.testing.assert_allclose(results.bands["pressure"].squeeze(), expected, rtol=2e-3)
    variance = (1 + 0.2**2) * (1 + 0.1**2) - 1
    np.testing.assert_allclose(
        results.sensitivity["first_order"].squeeze(), np.array([0.04, 0.01]) / variance, atol=0.01
    )
    probabilities = np.array([1e-6, 1e-4, 0.01, 0.5])
    pressures = MEDIAN * np.exp(np.hypot(S1, S2) * norm.ppf(probabilities))
    found = results.lookup(pressure=pressures, duration=100)["probability"].squeeze()
    np.testing.assert_allclose(norm.ppf(found), norm.ppf(probabilities), atol=0.05)  # as a reliability index


def test_correlated_inputs_widen_the_band_and_share_an_index(run_text):
    results = run_text(ELASTIC + '[[correlation]]\nbetween = ["stiffness", "model_error"]\ncoefficient = 0.6')
    dispersion = np.sqrt(S1**2 + S2**2 + 1.2 * S1 * S2)
    assert results.bands["pressure"][0, 0, 0] == pytest.approx(MEDIAN * np.exp(-1.644854 * dispersion), rel=2e-3)
    assert results.sensitivity["input"].values.tolist() == ["stiffness + model_error"]


def test_a_study_with_nothing_uncertain_but_a_design_range(run_text):
    text = re.sub(
        "model_error.*",
        "",
        re.sub("stiffness.*", 'stiffness = { value = "1 N/m", design = ["1 N/m", "3 N/m"] }', ELASTIC),
    )
    results = run_text(text)
    np.testing.assert_allclose(results.bands["pressure"], 1, rtol=1e-3)
    found = results.lookup(pressure=2, duration=100, stiffness=[1.95, 2.05])
    assert found["probability"].values.ravel().tolist() == [1, 0]
    assert (
        run_text(re.sub("stiffness.*", 'stiffness = "1 N/m"', text)).lookup(pressure=2, duration=100)["probability"]
        == 1
    )


def test_the_share_outside_validity_is_reported(example, run_text):
    """The no-tension limit is 0.1524 x 750 mm."""
    text = re.sub(
        "core_thickness.*",
        'core_thickness = { distribution = "uniform", lower = "104.3 mm", upper = "116.8 mm" }',
        example("curved_scs_shell"),
    )
    results = run_text(re.sub("rise = .*", 'rise = "300 mm"', text))
    assert results.summary["outside_validity"] == pytest.approx(0.2, abs=0.01)
    assert (results.samples["status"] == 2).mean() == results.summary["outside_validity"]
    assert "too thick" in results.bands.attrs["warnings"]
