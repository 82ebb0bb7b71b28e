"""The example study, end to end, against an independent solver and sampler."""

import numpy as np
import pytest

from comparisons import data
from isodamage.studies import Study
from isodamage.studies.analyses.reliability import reliability
from isodamage.studies.context import RunContext


def at_reference_durations(text, expected):
    durations = ", ".join(f'"{duration} s"' for duration in expected["duration_s"])
    return text.replace("[bands]\n", f"[bands]\ndurations = [{durations}]\n")


@pytest.mark.parametrize("using", ["surrogate", "model"])
def test_bands_and_indices(example, run_text, using):
    expected = data("curved_shell_expected.json")
    text = at_reference_durations(example("curved_scs_shell"), expected)
    if using == "model":
        text = (
            text.replace('using = "surrogate"', 'using = "model"')
            .replace("= 512", "= 16384")
            .replace('"lhs"', '"sobol"')
        )
    results = run_text(text)
    for level in ("I", "II"):
        bands, indices = results.bands.sel(level=level), results.sensitivity.sel(level=level, input=expected["inputs"])
        reference = np.array(expected[level]["pressure_Pa[probability][duration]"])
        np.testing.assert_allclose(bands["pressure"], reference, rtol=0.005)
        np.testing.assert_allclose(bands["impulse"], reference * expected["duration_s"] / 2, rtol=0.005)
        assert np.all((bands["pressure_lower"] < reference) & (reference < bands["pressure_upper"]))
        for name in ("first_order", "total"):
            np.testing.assert_allclose(indices[name], expected[level][f"{name}[input][duration]"], atol=0.02)


def test_a_lookup_on_a_reference_band_gives_its_probability(shell_results):
    expected = data("curved_shell_expected.json")
    for level in ("I", "II"):
        for probability, pressures in zip(
            (0.05, 0.5, 0.95), expected[level]["pressure_Pa[probability][duration]"], strict=True
        ):
            found = shell_results.lookup(pressure=pressures, duration=expected["duration_s"])
            np.testing.assert_allclose(found["probability"].sel(level=level), probability, atol=0.01)


@pytest.mark.parametrize("method", ["auto", "form", "monte_carlo", "importance", "subset", "active"])
def test_failure_probabilities(example, method):
    study = Study.parse(example("curved_scs_shell"))
    found = reliability(study.problem, method, 0.05, RunContext(seed=study.settings.seed))
    expected = np.array([data("curved_shell_expected.json")[level]["failure_probability"] for level in ("I", "II")])
    allowed = 0.1 if method in ("auto", "form") else 3 * found["cov"].values
    assert np.all(np.abs(found["probability"].values / expected - 1) <= allowed)
    assert found["converged"].all()
    assert method == "auto" or set(found["method"].values) == {method}
