"""What a release stored opens whole in every later one. Never regenerate these files: add those of the next format."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from isodamage.models import IsodamageWarning
from isodamage.studies import Results, Study, TableSurrogate

STORED = Path(__file__).parent / "stored" / "format_1"
SK, SP = np.sqrt(np.log1p([0.04, 0.01]))
MEDIAN = np.exp(-(SK**2) / 2)  # the capacity is the lognormal stiffness, of mean 1 and CoV 0.2


def test_a_result_of_format_1():
    results = Results.open(STORED / "result")
    np.testing.assert_allclose(results.samples["capacity"].squeeze(), results.samples["stiffness"], rtol=1e-3)
    np.testing.assert_allclose(
        results.bands["pressure"].squeeze(), MEDIAN * np.exp(SK * norm.ppf([0.05, 0.5, 0.95])), 1e-3
    )
    assert results.fragility["dispersion"].item() == pytest.approx(SK, rel=1e-3)
    assert results.sensitivity["total"].item() == pytest.approx(1, abs=0.01)
    assert results.response_sensitivity.sizes["input"] == 2
    beta = np.log(MEDIAN / (0.6 * np.exp(-(SP**2) / 2))) / np.hypot(SK, SP)
    assert results.reliability["beta"].item() == pytest.approx(beta, abs=0.06)
    assert results.design["value"].item() == pytest.approx(np.exp((3 - beta) * np.hypot(SK, SP)), rel=0.01)
    assert results.surrogate["adequate"]
    found = results.lookup(pressure=1.2, duration=100, stiffness=1.5)["probability"].item()
    assert found == pytest.approx(norm.cdf(np.log(0.8 / MEDIAN) / SK), abs=0.005)
    assert "format 1" in results._repr_html_()
    assert Study.parse(json.loads(results.bands.attrs["provenance"])["study"]).title == results.summary["title"]


def test_a_table_surrogate_of_format_1(tmp_path):
    """It was fitted to 6000 / thickness²."""
    (cases := tmp_path / "cases.csv").write_text("thickness [cm]\n1.5\n2.5\n")
    with pytest.warns(IsodamageWarning, match="earlier release"):
        found = TableSurrogate.load(STORED / "fit.nc").predict(cases)
    np.testing.assert_allclose(found["mean"], [6000 / 225, 9.6], rtol=1e-3)


def test_a_lookup_in_format_1_is_right_in_the_tail():
    betas = np.array([0, 3, 4.75])
    found = Results.open(STORED / "result").lookup(pressure=MEDIAN * np.exp(-SK * betas), duration=100)
    np.testing.assert_allclose(norm.isf(found["probability"]).ravel(), betas, atol=0.02)
