"""What a release stored opens whole in every later one. Never regenerate these files: add those of the next format."""

import json
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from isodamage.models import IsodamageWarning
from isodamage.studies import Results, Study, TableSurrogate
from isodamage.surrogates import CurveSurrogate

STORED = Path(__file__).parent / "stored"
SK, SP = np.sqrt(np.log1p([0.04, 0.01]))
MEDIAN = np.exp(-(SK**2) / 2)  # the capacity is the lognormal stiffness, of mean 1 and CoV 0.2
each_format = pytest.mark.parametrize("version", [1, 2])


@each_format
def test_a_result(version):
    results = Results.open(STORED / f"format_{version}" / "result")
    assert results.summary["format_version"] == version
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
    assert f"format {version}" in results._repr_html_()
    assert Study.parse(json.loads(results.bands.attrs["provenance"])["study"]).title == results.summary["title"]


@each_format
def test_a_table_surrogate(tmp_path, version):
    """It was fitted to 6000 / thickness²."""
    (cases := tmp_path / "cases.csv").write_text("thickness [cm]\n1.5\n2.5\n")
    with pytest.warns(IsodamageWarning, match="earlier release") if version == 1 else nullcontext():
        found = TableSurrogate.load(STORED / f"format_{version}" / "fit.nc").predict(cases)
    np.testing.assert_allclose(found["mean"], [6000 / 225, 9.6], rtol=1e-3)


@each_format
def test_a_lookup_is_right_in_the_tail(version):
    betas, results = np.array([0, 3, 4.75]), Results.open(STORED / f"format_{version}" / "result")
    found = results.lookup(pressure=MEDIAN * np.exp(-SK * betas), duration=100)
    np.testing.assert_allclose(norm.isf(found["probability"]).ravel(), betas, atol=0.02)


@each_format
def test_a_curve_surrogate(version):
    surrogate = CurveSurrogate.load(STORED / f"format_{version}" / "result" / "surrogate.nc")
    np.testing.assert_allclose(surrogate.predict({"stiffness": [0.9, 1.5]}, [100.0]).ravel(), [0.9, 1.5], rtol=1e-3)


def test_a_wall_under_a_burst_with_modes_a_system_and_a_risk():
    """The stored analyses ran the model, and the lookups come from the stored surrogate."""
    results = Results.open(STORED / "format_2" / "wall")
    scenarios = results.lookup(charge=[200, 100], standoff=[15, 12])["probability"].values
    np.testing.assert_allclose(results.reliability["probability"], scenarios[0], rtol=0.06)
    np.testing.assert_allclose(results.risk["rate"], [1e-3, 2e-3] @ scenarios, rtol=0.02)
    assert results.system["probability"].item() == pytest.approx(scenarios[0].max(), rel=0.06)
    np.testing.assert_allclose(results.modes["share"].sum("mode"), 1)
    band = results.standoff.sel(level="further").squeeze()
    on_band = results.lookup(charge=200, standoff=band["standoff"].values)["probability"].sel(level="further")
    np.testing.assert_allclose(on_band, band["probability"], atol=0.005)
    assert "Stored wall" in results._repr_html_()
