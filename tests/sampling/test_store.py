import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from isodamage.models.errors import InputError, IsodamageWarning
from isodamage.sampling import Inputs, Status, Uniform, evaluate
from isodamage.sampling.execution.files import replacing, write_netcdf

pytestmark = pytest.mark.filterwarnings("error")
INPUTS = Inputs({"a": Uniform(0, 1)})


def f(a):
    coords = {
        "level": ["I", "sévère"],
        "ductility": ("level", [1.0, 3.0]),
        "duration": ("duration", [0.1], {"units": "s"}),
    }
    return xr.DataArray(
        np.outer(a, [1, 2])[..., None], coords, ("sample", "level", "duration"), attrs={"k": np.int8(1)}
    )


def test_plain_xarray_opens_both_formats(tmp_path):
    def sometimes(a):
        return f(a) if (a > 0.01).all() else 1 / 0

    with pytest.warns(IsodamageWarning):
        expected = evaluate(sometimes, INPUTS, samples=100)
        stored = evaluate(sometimes, INPUTS, samples=100, store=tmp_path / "s.zarr")
    xr.testing.assert_identical(stored, expected)
    opened = xr.open_zarr(tmp_path / "s.zarr")
    write_netcdf(opened, tmp_path / "s.nc")
    for dataset in opened, xr.load_dataset(tmp_path / "s.nc"):
        assert dataset.attrs == expected.attrs
        assert dataset.level.values.tolist() == ["I", "sévère"]
        assert (dataset.status.dtype, dataset.duration.units) == (np.int8, "s")
        assert "ductility" in dataset.coords
        assert_array_equal(dataset.output.sel(level="sévère"), expected.output[:, 1])


def test_a_failed_write_leaves_its_chunk_pending_and_keeps_the_earlier_ones(tmp_path, monkeypatch):
    rename = Path.replace

    def full_disk(path, target):
        if Path(target).match("output/c/2"):
            raise OSError("no space left")
        return rename(path, target)

    monkeypatch.setattr(Path, "replace", full_disk)
    with pytest.raises(OSError, match="no space"):
        evaluate(lambda a: a, INPUTS, samples=256, store=tmp_path / "s")
    left = xr.open_zarr(tmp_path / "s")
    assert_array_equal(left.status, [Status.OK] * 128 + [Status.PENDING] * 128)
    assert_array_equal(left.output, left.a.where(left.status == Status.OK))


def test_memory_stays_below_the_size_of_the_result(tmp_path):
    tracemalloc.start()
    try:
        result = evaluate(lambda a: np.outer(a, np.ones(32)), INPUTS, samples=2**18, store=tmp_path / "s", workers=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < result.output.nbytes / 2


def test_only_our_own_store_is_replaced(tmp_path):
    evaluate(f, INPUTS, samples=100, store=tmp_path / "s")
    assert dict(evaluate(lambda a: a, INPUTS, samples=5, store=tmp_path / "s").sizes) == {"sample": 5}
    (tmp_path / "notes.txt").write_text("mine")
    for path in tmp_path, tmp_path / "notes.txt":
        with pytest.raises(InputError, match="not a store"):
            evaluate(f, INPUTS, store=path)
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("attribute", [None, {"a": 1}, 2**80])
def test_a_failed_netcdf_write_keeps_the_old_file(attribute, tmp_path):
    path = tmp_path / "a.nc"
    write_netcdf(xr.Dataset({"x": 1.0}), path)
    with pytest.raises((TypeError, ValueError)):
        write_netcdf(xr.Dataset({"x": 2.0}, attrs={"bad": attribute}), path)
    assert xr.load_dataset(path).x == 1
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_appears_only_when_it_is_whole(tmp_path):
    with replacing(tmp_path / "a.csv") as temporary:
        temporary.write_text("1")
        assert temporary.suffix == ".csv" and not (tmp_path / "a.csv").exists()
    assert (tmp_path / "a.csv").read_text() == "1"
