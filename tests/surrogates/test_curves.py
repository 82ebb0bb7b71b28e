import subprocess
import sys
from dataclasses import fields

import numpy as np
import pytest
import xarray as xr

from isodamage.models.errors import InputError
from isodamage.sampling.distributions.families import LogNormal, Normal
from isodamage.sampling.distributions.joint import Inputs
from isodamage.surrogates import CurveSurrogate
from isodamage.surrogates.curves.training import fit_curves

GRID = np.geomspace(1e-2, 1e2, 36) * (1 + 0.05 * np.sin(np.arange(36)))  # Not evenly spaced.
INPUTS = Inputs({"a": LogNormal(mean=2, cov=0.1), "b": Normal(mean=0, std=0.1), "error": LogNormal(mean=1, cov=0.2)})
VALUES = INPUTS.from_normal(np.random.default_rng(0).standard_normal((50, 3)))
POINT = {"a": 2.0, "b": 0.0, "error": 1.0}


def hyperbolas(values, x=GRID):
    a, b, error = (np.reshape(values[name], (-1, 1)) for name in INPUTS.names)
    return np.stack([error * (a + np.exp(b) / x), error * (3 * a + a**2 / x)], axis=1)


def fit(**options):
    return fit_curves(hyperbolas, INPUTS, grid=GRID, levels=["I", "II"], runs=64, **options)


@pytest.fixture(scope="module")
def surrogate():
    return fit(tails=(-1, 0))


@pytest.fixture(scope="module")
def constant():
    return fit_curves(lambda _: hyperbolas(POINT), Inputs({}), grid=GRID, levels=["I", "II"], tails=(-1, 0))


def test_on_and_between_the_grid_points(surrogate):
    assert (surrogate.names, surrogate.levels) == (("a", "b", "error"), ("I", "II"))
    np.testing.assert_allclose(surrogate.predict(VALUES), hyperbolas(VALUES), rtol=3e-4)
    at = np.geomspace(GRID[0], GRID[-1], 101)
    np.testing.assert_allclose(surrogate.predict(VALUES, at), hyperbolas(VALUES, at), rtol=3e-4)


def test_every_way_of_asking_gives_the_same_number(surrogate):
    at = np.geomspace(1e-3, 1e3, 50)
    full = surrogate.predict(VALUES, at)
    seventh = {name: float(column[7]) for name, column in VALUES.items()}
    for result, expected in [
        (surrogate.predict_paired(VALUES, at), np.einsum("iji->ij", full)),
        (surrogate.predict_paired(VALUES, at[20]), full[:, :, 20]),
        (surrogate.predict_paired(seventh, at), full[7].T),
        (surrogate.predict(VALUES, at[20]), full[:, :, 20:21]),
        (surrogate.predict(seventh, at[20]), full[7:8, :, 20:21]),
        (surrogate.predict(VALUES | {"b": seventh["b"]}, at)[7], full[7]),
    ]:
        np.testing.assert_allclose(result, expected, rtol=1e-8, strict=True)


def test_given_tails(surrogate):
    ends = surrogate.predict(VALUES, GRID[[0, -1]])
    np.testing.assert_allclose(surrogate.predict(VALUES, GRID[[0, -1]] * [0.01, 100]), ends * [100, 1], rtol=1e-12)


def test_default_tails_follow_each_curve():
    def power(values, x=GRID):
        return x ** values["b"][:, None, None]

    surrogate = fit_curves(power, INPUTS, grid=GRID, levels=["I"], runs=32)
    at = np.array([1e-6, 1e6])
    np.testing.assert_allclose(surrogate.predict(VALUES, at), power(VALUES, at), rtol=1e-9)
    assert surrogate.validation.adequate


def test_a_factor_stays_a_factor_far_outside_the_training(surrogate):
    np.testing.assert_allclose(surrogate.predict(POINT | {"error": 10}), 10 * surrogate.predict(POINT), rtol=1e-5)


def test_std_grows_away_from_the_training(surrogate):
    std = surrogate.log_std(POINT | {"a": [2, 20]}, [1e-3, 1.0])
    assert std.shape == (2, 2, 2)
    assert np.all(std[0] > 0)
    assert np.all(std[1, :, 1] > 10 * std[0, :, 1])


def test_outside(surrogate):
    outside = surrogate.outside(POINT | {"b": [-0.46, -0.44, 0.44, 0.46, np.nan]})
    assert outside.tolist() == [True, False, False, True, True]
    assert surrogate.outside(POINT | {"a": -1}).tolist() == [True]


def test_no_inputs(constant):
    np.testing.assert_allclose(constant.predict({}), hyperbolas(POINT), rtol=1e-13)
    assert constant.predict_paired({}, [1, 2, 3]).shape == (3, 2)
    assert not constant.log_std({}).any()
    assert constant.outside({}).tolist() == [False]
    assert constant.validation.adequate


@pytest.mark.parametrize("method", ["predict", "predict_paired", "log_std"])
@pytest.mark.parametrize(
    ("values", "at", "message"),
    [
        ({"a": 2, "b": 0}, 1, "give a value for error"),
        (POINT | {"c": 1}, 1, "not trained on c"),
        (POINT | {"a": [2, 0]}, 1, "a must be positive"),
        (POINT | {"b": np.nan}, 1, "b must be finite"),
        (POINT | {"a": [2, 2], "b": [0, 0, 0]}, 1, "one length"),
        (POINT | {"a": [[2, 2]]}, 1, "one-dimensional"),
        (POINT, 0, "abscissae must be positive"),
        (POINT, np.nan, "abscissae must be positive"),
    ],
)
def test_bad_values_are_refused(surrogate, method, values, at, message):
    with pytest.raises(InputError, match=message):
        getattr(surrogate, method)(values, at)


def test_pairs_must_match(surrogate):
    with pytest.raises(InputError, match="one abscissa for each of the 50"):
        surrogate.predict_paired(VALUES, [1, 2])


@pytest.mark.parametrize(("name", "values"), [("surrogate", VALUES), ("constant", {})])
def test_round_trip(request, tmp_path, name, values):
    saved, path = request.getfixturevalue(name), tmp_path / "surrogate.nc"
    saved.to_dataset("duration", "s", value_units="Pa").to_netcdf(path, engine="h5netcdf")
    loaded = CurveSurrogate.load(path)
    assert (loaded.names, loaded.levels) == (saved.names, saved.levels)
    assert loaded.cautions == []
    for method in ("predict", "log_std", "outside"):
        np.testing.assert_array_equal(getattr(loaded, method)(values), getattr(saved, method)(values))
    for field in fields(saved.validation):
        np.testing.assert_array_equal(getattr(loaded.validation, field.name), getattr(saved.validation, field.name))
    with xr.open_dataset(path) as dataset:
        assert all({"units", "long_name"} <= set(variable.attrs) for variable in dataset.variables.values())
        assert (dataset.duration.units, dataset.model.units) == ("s", "Pa")
        assert dataset.adequate


def test_loading_and_predicting_stay_light(surrogate, tmp_path):
    path = tmp_path / "surrogate.nc"
    surrogate.to_dataset().to_netcdf(path, engine="h5netcdf")
    script = (
        "import sys; from isodamage.surrogates import CurveSurrogate; s = CurveSurrogate.load(sys.argv[1]);"
        f"s.predict({POINT}); s.log_std({POINT});"
        "print(*{'sklearn', 'xarray', 'pandas', 'scipy.stats', 'scipy.interpolate'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True).strip() == ""


def test_other_files_are_refused(surrogate, tmp_path):
    path = tmp_path / "other.nc"
    with pytest.raises(InputError, match="no file"):
        CurveSurrogate.load(path)
    path.write_text("text")
    with pytest.raises(InputError, match="not a readable surrogate"):
        CurveSurrogate.load(path)
    xr.Dataset({"a": 1}, attrs={"format_version": 1}).to_netcdf(path, engine="h5netcdf")
    with pytest.raises(InputError, match="not a readable surrogate"):
        CurveSurrogate.load(path)
    surrogate.to_dataset().assign_attrs(format_version=3).to_netcdf(path, engine="h5netcdf")
    with pytest.raises(InputError, match="format version 3"):
        CurveSurrogate.load(path)
