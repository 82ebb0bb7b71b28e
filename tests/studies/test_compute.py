"""Studies made in Python, computed in memory and saved afterwards."""

import numpy as np
import pytest
import xarray as xr

from isodamage.models import InputError
from isodamage.sampling import LogNormal, Normal, Uniform
from isodamage.studies import Results, Study

TEXT = """
[member]
model = "tabulated"
mass = { distribution = "normal", mean = "350 kg", std = "10 kg", lower = "300 kg", design = ["0.32 t", "400 kg"] }
resistance = [["10 mm", "120 kN"], ["100 mm", "150 kN"]]
force_factor = { distribution = "uniform", lower = 0.9, upper = 1.1 }
area = { value = "2 m^2", design = ["1 m^2", "3 m^2"] }
span = "3 m"
[damage]
heavy = { rotation = "0.05 rad", displacement = "80 mm" }
[load]
peak_pressure = { distribution = "lognormal", mean = "200 kPa", cov = 0.2 }
duration = "12 ms"
[bands]
durations = ["1 ms", "0.1 s"]
"""
CONTENT = {
    "member": {
        "model": "tabulated",
        "mass": {"distribution": Normal(mean=350, std=10, lower=300), "design": (320, 400)},
        "resistance": np.array([[0.01, 120e3], [0.1, 150e3]]),
        "force_factor": Uniform(0.9, 1.1),
        "area": {"value": np.float64(2), "design": [1, "3 m^2"]},
        "span": 3,
        "damping": None,
    },
    "damage": {"heavy": {"rotation": 0.05, "displacement": 0.08}},
    "load": {"peak_pressure": LogNormal(mean=200e3, cov=0.2), "duration": "12 ms"},
    "bands": {"durations": np.array([1e-3, 0.1])},
}


def test_a_dict_gives_the_study_that_the_file_gives():
    made, read = Study.from_dict(CONTENT), Study.parse(TEXT)
    for study in (made, Study.parse(made.text)):
        assert study.variables == read.variables
        xr.testing.assert_allclose(study.curve(), read.curve())


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"member": CONTENT["member"] | {"mass": -1.0}}, "member.mass"),
        ({"member": CONTENT["member"] | {"mas": 1.0}}, "member.mas"),
        ({"member": CONTENT["member"] | {"span": print}}, "member.span"),
        ({"member": CONTENT["member"] | {"resistance": [[1, 2, 3]]}}, "member.resistance"),
        ({"member": {"model": "wall"}}, "member.model"),
        ({"load": {"shape": "round"}}, "load.shape"),
        ({"damage": {"heavy": 3}}, "damage.heavy"),
    ],
)
def test_a_wrong_dict_is_refused_by_its_key(change, key):
    with pytest.raises(InputError) as error:
        Study.from_dict(CONTENT | change)
    assert error.value.key == key


@pytest.mark.filterwarnings("ignore::isodamage.models.IsodamageWarning")
def test_computing_writes_nothing_and_saving_writes_what_a_run_does(example, shell_results, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = Study.parse(example("curved_scs_shell")).compute()
    assert not list(tmp_path.iterdir())
    assert "Curved SCS blast wall" in results._repr_html_()
    with pytest.raises(InputError, match="no design"):
        _ = results.design
    query = {"pressure": 4.5e6, "impulse": 4.5e3, "core_thickness": 0.08}
    xr.testing.assert_identical(results.lookup(**query), shell_results.lookup(**query))
    xr.testing.assert_equal(results.bands, shell_results.bands)

    results.bands["pressure"].values[:] = 0  # the user's own copy
    for saved in (results.save("saved"), shell_results.save("copied"), Results.open("copied").save("copied")):
        assert sorted(saved.summary["written"]) == sorted(shell_results.summary["written"])
        for name in ("samples", "bands", "fragility", "reliability", "sensitivity", "surrogate"):
            xr.testing.assert_identical(getattr(saved, name), getattr(shell_results, name))
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        results.save("mine")
