import threading

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from isodamage.models.errors import InputError, IsodamageError, IsodamageWarning
from isodamage.sampling import Design, Inputs, LogNormal, Normal, Status, Uniform, evaluate

pytestmark = pytest.mark.filterwarnings("error")
INPUTS = Inputs({"a": Uniform(0, 1), "b": LogNormal(mean=2, cov=0.2)})


@pytest.fixture(params=["memory", "zarr"])
def store(request, tmp_path):
    return tmp_path / "samples.zarr" if request.param == "zarr" else None


def test_labels_and_attributes_are_kept(store):
    def f(a, b):
        coords = {"level": ["I", "severe"], "sample": range(len(a))}
        return xr.DataArray([a, a * b], coords, ("level", "sample"), "capacity", {"units": "Pa"})

    result = evaluate(f, INPUTS, samples=150, store=store, attrs={"title": "t"}, variable_attrs={"a": {"units": "m"}})
    assert result.capacity.dims == ("sample", "level")
    assert_array_equal(result.capacity.sel(level="severe"), result.a * result.b)
    assert (result.a.units, result.capacity.units, result.title, result.format_version) == ("m", "Pa", "t", 2)
    assert all({"units", "long_name"} <= set(variable.attrs) for variable in result.variables.values())
    assert result.status.dtype == np.int8 and (result.status == Status.OK).all()
    assert list(result.status.flag_values) == [0, 1, 2, 3]
    assert result.status.flag_meanings == "pending ok outside_validity failed"


@pytest.mark.parametrize("method", ["lhs", "sobol"])
def test_the_workers_change_nothing(method):
    def f(a, b):
        return np.outer(a - a.mean(), [1, 2])  # shows where the chunks were cut

    one, three = (evaluate(f, INPUTS, method=method, samples=1000, workers=workers) for workers in (1, 3))
    xr.testing.assert_identical(one, three)


def test_only_the_samples_at_fault_fail(store):
    def f(a, b):
        if (a < 0.02).any():
            raise RuntimeError("diverged")
        status = np.select([a > 0.9, a > 0.8], [Status.FAILED, Status.OUTSIDE_VALIDITY], Status.OK)
        y = np.column_stack([np.where(a < 0.1, np.nan, b), np.full(len(a), np.inf)])
        return xr.Dataset({"y": (("sample", "k"), y), "safe": ("sample", b > 0), "status": ("sample", status)})

    with pytest.warns(IsodamageWarning, match="40 of 200 samples failed"):
        result = evaluate(f, INPUTS, samples=200, store=store).load()
    failed = (result.a < 0.1) | (result.a > 0.9)
    assert_array_equal(result.status, np.select([failed, result.a > 0.8], [3, 2], 1))
    assert_array_equal(result.y[:, 0], result.b.where(~failed))
    assert_array_equal(result.safe.isnull(), failed)
    assert result.first_error == "RuntimeError: diverged"


def test_whole_chunks_may_fail_before_and_after_the_first_success(store):
    a = INPUTS.from_unit(Design("lhs", 256, 2, 1).points())["a"]

    def f(**values):
        if (values["a"] != a[150]).any():
            raise ValueError("no")
        return values["a"]

    with pytest.warns(IsodamageWarning, match="255 of 256"):
        result = evaluate(f, INPUTS, samples=256, store=store)
    assert_array_equal(result.a, a)
    assert_array_equal(result.output, np.where(a == a[150], a, np.nan))
    assert_array_equal(result.status, np.where(a == a[150], Status.OK, Status.FAILED))


def test_masked_outputs_fail():
    with pytest.warns(IsodamageWarning, match="256 of 512"):
        evaluate(lambda a, b: np.ma.masked_less(a, 0.5), INPUTS)


def test_total_failure_raises_with_the_cause():
    def refuse(a, b):
        raise InputError("rise is too large", key="rise")

    with pytest.raises(InputError, match="all 8 samples failed: rise is too large") as error:
        evaluate(refuse, INPUTS, samples=8)
    assert error.value.key == "rise"
    with pytest.raises(IsodamageError, match="unexpected keyword") as error:
        evaluate(lambda a: a, INPUTS, samples=8)
    assert isinstance(error.value.__cause__, TypeError)
    with pytest.raises(IsodamageError, match="NaN"):
        evaluate(lambda a, b: a * np.nan, INPUTS)


def test_f_cannot_change_the_stored_inputs():
    result = evaluate(lambda a, b: np.multiply(a, 2, out=a), INPUTS)
    assert_array_equal(result.output, 2 * result.a)


@pytest.mark.parametrize("value", [3.0, [3.0], xr.DataArray([[3.0]], dims=("sample", "level"))])
def test_nothing_need_be_uncertain(value, store):
    assert evaluate(lambda: value, Inputs({}), samples=70, store=store).output.values.ravel().tolist() == [3] * 70


def test_progress_comes_from_the_calling_thread():
    seen = []
    evaluate(
        lambda a, b: a, INPUTS, samples=150, progress=lambda *counts: seen.append((*counts, threading.get_ident()))
    )
    assert seen == [(done, 150, threading.get_ident()) for done in (64, 128, 150)]


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (lambda a, b: a.sum(), "one row for each"),
        (lambda a, b: a[:1], "one row for each"),
        (lambda a, b: np.array([a, b]), "one row for each"),
        (lambda a, b: xr.DataArray(a), "named 'sample'"),
        (lambda a, b: a * 1j, "real numbers"),
        (lambda a, b: None, "real numbers"),
        (lambda a, b: xr.DataArray(a, dims="sample", name="b"), "rename that input"),
        (lambda a, b: xr.DataArray(a[:, None], dims=("sample", "a")), "rename that input"),
        (lambda a, b: xr.DataArray(a[:, None], {"t": a[:1]}, ("sample", "t")), "same variables"),
        (lambda a, b: xr.Dataset({"y": ("sample", a), "status": ("sample", 0 * a)}), "one Status a sample"),
    ],
)
def test_a_misshapen_result_is_refused(f, message):
    with pytest.raises(InputError, match=message):
        evaluate(f, INPUTS)


@pytest.mark.parametrize("order", [1, -1])
def test_impossible_samples_are_set_aside_together_unless_the_function_reorders_them(order):
    calls = []

    def f(x):
        calls.append(len(x))
        if (x < 0).any():
            raise InputError("x must be positive", samples=x[::order] < 0)
        return x

    with pytest.warns(IsodamageWarning, match="x must be positive"):
        result = evaluate(f, Inputs({"x": Normal(mean=1.5, std=1)}), samples=64)
    np.testing.assert_array_equal(result["status"] == Status.FAILED, result["x"] < 0)
    assert (len(calls) == 3) == (order == 1)
