"""Every member is a full citizen: its example runs through every command."""

import numpy as np
import pytest

from isodamage.models.members import member_names
from isodamage.sampling import Design
from isodamage.studies import Results, Study


@pytest.mark.parametrize("model", member_names())
def test_the_example_runs_and_its_surrogate_gives_the_bands_of_the_model(model, cli, tmp_path):
    (path := tmp_path / "study.toml").write_text(cli("new", model).out, encoding="utf-8")
    assert cli("models", model).code == 0
    assert cli("check", path, "--json").json["outside_validity"] < 0.05
    assert cli("response", path, "--json", "-o", tmp_path).json["peak_displacement"] > 0
    assert cli("curve", path, "--json", "-o", tmp_path).json["levels"]
    summary = cli("run", path, "-o", tmp_path / "out", "--json").json
    assert summary["samples"]["failed"] == 0
    assert summary["surrogate"]["adequate"]

    study, bands = Study.load(path), Results.open(tmp_path / "out").bands
    intensity, sweep = study.problem.diagram.intensity, study.problem.diagram.sweep
    bands = bands.isel({sweep.name: slice(1, None, 6)})
    inputs = study.member_inputs
    members = study.problem.member(inputs.from_unit(Design("sobol", 2048, len(inputs), 5).points()))
    direct = members.capacity(bands[sweep.name].values, study.problem.load()).quantile(
        bands["probability"].values, "sample"
    )
    np.testing.assert_allclose(bands[intensity.name], direct.transpose("level", ...), rtol=0.01)

    median = bands.sel(probability=0.5).isel({"level": -1, sweep.name: 3})
    load = [text for a in (intensity, sweep) for text in (f"--{a.name}", f"{median[a.name].item()} {a.unit}")]
    found = cli("lookup", tmp_path / "out", *load, "--json").json
    assert found["probability"][summary["levels"][-1]] == pytest.approx(0.5, abs=0.02)
