import csv
import io
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from isodamage.models.cautions import cautions_of
from isodamage.models.errors import InputError, IsodamageWarning
from isodamage.studies.campaigns.table_surrogate import TableSurrogate

INPUTS = """
[inputs]
span = { distribution = "uniform", lower = "1 m", upper = "2 m" }
density = { value = "2400 kg/m^3", design = ["2000 kg/m^3", "2500 kg/m^3"] }
k_m = { distribution = "normal", mean = 0, std = 1 }
"""


def write(path, *lines):
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def campaign():
    """y = 2 a + b, with a and b on ranges of one length: the Sobol indices are 0.8 and 0.2."""
    a, b = np.random.default_rng(1).random((2, 24))
    a[:2], b[:2] = (0, 1), (1, 0)
    rows = [f"{i + 1},{a[i]},{b[i]},3,ok,{2 * a[i] + b[i]}" for i in range(24)]
    unfinished = ["25,0.99,0.99,3,ok,", "26,0.9,1,3,ok,#N/A", "27,1,0.9,3,diverged,999"]
    return ["Run,A [m],b [widgets],plate [mm],Status,y [mm]", *rows, *unfinished]


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    TableSurrogate.fit(write(folder / "runs.csv", *campaign()), "y").save(folder / "fit.nc")
    return folder / "fit.nc"


@pytest.fixture(scope="module")
def surrogate(fitted):
    return TableSurrogate.load(fitted)


def codes(result):
    assert [caution["text"] for caution in result["cautions"]] == result["warnings"]
    return [caution["code"] for caution in result["cautions"]]


def test_a_plan_is_a_latin_hypercube_and_replaces_nothing(cli, tmp_path):
    command = ("plan", write(tmp_path / "in.toml", INPUTS), "-o", out := tmp_path / "runs.csv", "--samples", "10")
    assert cli(*command).code == 0
    assert out.read_text().startswith("run,span [m],density [kg/m^3],k_m [-]\n1,")
    runs = np.loadtxt(out, delimiter=",", skiprows=1)
    assert sorted((10 * (runs[:, 1] - 1)).astype(int)) == sorted((runs[:, 2] - 2000) // 50) == list(range(10))
    assert cli(*command).code == cli(*command, "--overwrite", "--method", "grid").code == 2
    assert len(cli(*command, "--overwrite", "--method", "sobol", "--json").json["inputs"]["span [m]"]) == 10


def test_a_plan_covers_the_design_range_of_a_study(cli, tmp_path):
    runs = TableSurrogate.plan(write(tmp_path / "wall.toml", cli("new", "curved_scs_shell").out), samples=64)
    assert runs["core_thickness [mm]"].min() < 62
    assert runs["core_thickness [mm]"].max() > 98


def test_the_fit_accounts_for_every_row_and_column(surrogate):
    summary = surrogate.summary
    assert codes(summary) == ["unfinished_runs"]
    assert summary["inputs"] == ["a", "b"]
    assert summary["left_out"] == {"run": "run counter", "plate": "constant", "status": "status"}
    assert [run["row"] for run in summary["unfinished"]] == [26, 27, 28]
    assert [summary["sensitivity"][name]["total"] for name in "ab"] == pytest.approx([0.8, 0.2], abs=0.005)


def test_predict_converts_units_and_flags(cli, fitted, tmp_path):
    rows = ("B (Widgets);a_mm;plate [cm]", "0,5;250;0,3", "0,5;1500;0,3", "0,5;250;0,4")
    found = cli("predict", fitted, new := write(tmp_path / "new.csv", *rows), "--json").json
    assert found["mean"][0] == pytest.approx(1, abs=1e-3)
    assert found["extrapolated"] == [False, True, True]
    assert codes(found) == ["unfinished_runs", "extrapolated"]
    first = next(csv.DictReader(io.StringIO(cli("predict", fitted, new).out)))
    assert float(first["lower [mm]"]) < 1 < float(first["upper [mm]"])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["a,b [widgets]", "1,1"], "column 'a': has no unit"),
        (["a [kg],b [widgets]", "1,1"], "kg cannot be converted to m"),
        (["a [m],b [gadgets]", "1,1"], "gadgets cannot be converted"),
        (["a [m],c", "1,1"], "no column 'b [widgets]'"),
        (["a [m],b [widgets]", "1,1", "thin,1"], "row 3, column 'a [m]'"),
    ],
)
def test_predict_guesses_nothing(cli, fitted, tmp_path, lines, message):
    outcome = cli("predict", fitted, write(tmp_path / "new.csv", *lines))
    assert outcome.code == 2
    assert message in outcome.err


def test_text_in_an_input_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"row 29, column 'A \[m\]'"):
        TableSurrogate.fit(write(tmp_path / "runs.csv", *campaign(), "28,thin,0.5,3,ok,1"), "y")


def test_noise_is_called_poor_and_a_second_output_is_named(cli, tmp_path):
    rows = [",".join(map(str, row)) for row in np.random.default_rng(2).normal(size=(15, 3))]
    table = write(tmp_path / "runs.csv", "x,y,z", *rows)
    outcome = cli("fit", table, "--target", "y", "-o", tmp_path / "fit.nc")
    assert "POOR" in outcome.out
    assert "'z' is used as an input, but looks like another output" in outcome.err
    assert {path.name for path in tmp_path.glob("fit.*")} == {"fit.nc", "fit.png", "fit.svg"}
    assert cli("fit", table, "--target", "y", "-o", table).code == 2


def test_damaged_and_newer_files_are_refused(fitted, tmp_path):
    dataset = xr.load_dataset(fitted)
    dataset.assign_attrs(format_version=3).to_netcdf(tmp_path / "newer.nc")
    dataset.assign(weights=2 * dataset["weights"]).to_netcdf(tmp_path / "changed.nc")
    dataset.assign(widening=dataset["widening"] / 2).to_netcdf(tmp_path / "narrowed.nc")
    dataset.drop_vars("shares").to_netcdf(tmp_path / "stripped.nc")
    (tmp_path / "cut.nc").write_bytes(fitted.read_bytes()[:5000])
    damaged = dict.fromkeys(["changed", "narrowed", "stripped", "cut"], "damaged")
    for name, message in {"newer": "version 3", **damaged}.items():
        with pytest.raises(InputError, match=f"{name}.nc.*{message}"):
            TableSurrogate.load(tmp_path / f"{name}.nc")


def test_suggestions_are_apart_and_avoid_unfinished_runs(cli, fitted):
    found = cli("suggest", fitted, "--runs", "6", "--json").json
    runs = np.column_stack([found["inputs"]["A [m]"], found["inputs"]["b [widgets]"]])
    assert found["run"] == list(range(28, 34))
    assert np.linalg.norm(runs - 1, axis=1).min() > 0.1
    assert (np.linalg.norm(runs[:, None] - runs, axis=2) + np.eye(6)).min() > 0.09


def test_wrapped_cells_stay_whole_and_two_units_must_agree(surrogate, tmp_path):
    wrapped = write(tmp_path / "new.csv", 'note,"a', '[mm]",b [widgets]', '"two', 'lines",250,0.5', "one,500,0.5")
    assert surrogate.predict(wrapped)["mean"].values == pytest.approx([1, 1.5], abs=1e-3)
    with pytest.raises(InputError, match=r"row 2, column 'a \[m\]': the unit mm differs"):
        surrogate.predict(write(tmp_path / "new.csv", "a [m],b [-]", "mm,-", "1,1"))


def test_a_fit_of_format_1_warns_once_and_is_saved_as_it_was(tmp_path):
    TableSurrogate.load(Path(__file__).parent / "stored" / "format_1" / "fit.nc").save(tmp_path / "copy.nc")
    surrogate = TableSurrogate.load(tmp_path / "copy.nc")
    assert surrogate.dataset.attrs["format_version"] == 1
    assert codes(surrogate.summary) == ["uncoded"] * len(surrogate.summary["warnings"])
    with pytest.warns(IsodamageWarning) as caught:
        found = surrogate.predict(write(tmp_path / "new.csv", "thickness [cm]", "1.5", "90"))
    assert [(warning.message.code, warning.filename) for warning in caught] == [("earlier_release", __file__)]
    assert [caution.code for caution in cautions_of(found)] == ["earlier_release", "extrapolated"]
