"""The fragility table in pelicun, by the manual's script. `make test-pelicun` installs pelicun and runs this."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

pytestmark = pytest.mark.slow
MANUAL = (Path(__file__).parents[2] / "docs/reference/results.md").read_text("utf-8")
SCRIPT = re.search(r"^## pelicun.*?^```text\n(.*?)^```", MANUAL, re.M | re.S)[1]


@pytest.fixture
def reached(tmp_path, monkeypatch):
    """pelicun's probability of reaching each limit state."""
    pytest.importorskip("pelicun")
    monkeypatch.chdir(tmp_path)

    def run(results, script):
        Path("results").symlink_to(results.directory)
        exec(script, names := {})
        shares = names["shares"].iloc[0].rename(index=int).reindex(range(results.fragility.sizes["level"] + 1))
        return 1 - shares.fillna(0).cumsum().to_numpy()[:-1]

    return run


def test_the_manuals_script_gives_our_fit(reached, shell_results):
    fit = shell_results.fragility.isel(duration=-1)
    expected = norm.cdf(np.log(4e6 / fit["median"].values) / fit["dispersion"].values)
    np.testing.assert_allclose(reached(shell_results, SCRIPT), expected, atol=0.015)  # three standard errors


@pytest.mark.parametrize(
    ("model", "demand", "unit", "size"),
    [("curved_scs_shell", "PPR", "MPa", 1e6), ("curved_scs_shell_impact", "VIM", "mps", 1)],
)
def test_pelicun_gives_our_probabilities_where_the_curves_are_steep(
    reached, run_text, example, model, demand, unit, size
):
    results = run_text(example(model))
    ours = results.fragility.isel({results.fragility["median"].dims[1]: -1})
    ours = ours.sortby("median").isel(point=int(np.abs(ours["probability"].isel(level=0).values - 0.6).argmin()))
    load = ours["pressure" if demand == "PPR" else "velocity"].item() / size
    script = SCRIPT.replace('"PPR-1-1": ["MPa"] + [4.0]', f'"{demand}-1-1": ["{unit}"] + [{load}]')
    assert np.all(np.abs(reached(results, script) - ours["probability"]) < 0.015 + ours["misfit"])


def test_a_member_without_scatter_is_in_one_state(reached, run_text):
    """A step load takes an elastic spring to 2 p / k, so the capacities are 3 and 5 MPa."""
    study = """
[member]
model = "oscillator"
mass = "1 kg"
stiffness = "1e6 N/m"
[damage]
near = { displacement = "6 m" }
far = { displacement = "10 m" }
[load]
shape = "rectangular"
"""
    assert reached(run_text(study), SCRIPT).tolist() == [1, 0]
