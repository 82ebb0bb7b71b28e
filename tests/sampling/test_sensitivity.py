import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from SALib.analyze.sobol import analyze

from isodamage.models.errors import InputError, IsodamageWarning
from isodamage.sampling import Design, Inputs, Normal, Uniform, sobol_indices
from isodamage.sampling.sensitivity.replicates import NonFiniteOutputError

pytestmark = pytest.mark.filterwarnings("error")
ANGLES = Inputs(dict.fromkeys("abc", Uniform(-np.pi, np.pi)))
# The closed form of Ishigami & Homma's function, for a = 7 and b = 0.1.
EXACT = {"first_order": [0.313905, 0.442411, 0], "total": [0.557589, 0.442411, 0.243684]}


def ishigami(a, b, c):
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


@pytest.mark.parametrize("seed", range(5))
def test_ishigami(seed):
    result = sobol_indices(ishigami, ANGLES, seed=seed)
    for name, exact in EXACT.items():
        assert_allclose(result[name], exact, atol=0.01)


def by_salib(f, samples):
    """SALib's indices on our design. It centres on the mean of all runs, and we on that of A and B: allow for that."""
    u, v = np.hsplit(np.concatenate([Design("sobol", samples, 6, (1, k)).points() for k in range(8)]), 2)
    matrices = [u, *(np.where(row, v, u) for row in np.eye(3)), *(np.where(row, u, v) for row in np.eye(3)), v]
    y = np.array([f(**ANGLES.from_unit(points)) for points in matrices])
    found = analyze({"num_vars": 3, "names": list("abc")}, y.T.ravel(), num_resamples=2, seed=1)
    a, ab, ba, b = np.split(y.mean(axis=1), [1, 4, 7])
    shift = (y.mean() - y[[0, -1]].mean()) / y[[0, -1]].var()
    return {
        "first_order": found["S1"] + shift * (ab - a),
        "total": found["ST"],
        "second_order": found["S2"] + shift * (ba - b - ab + a)[:, None],
    }


@pytest.mark.parametrize("f", [ishigami, lambda a, b, c: 1.0 * ((a > 3) & (b > 3) | (a > 3) & (c < -3.1))])
def test_chunks_add_up_to_salib_on_the_whole_design(f):
    """The second function is so rarely 1 that some chunks see no scatter in A and B."""
    result, expected = sobol_indices(f, ANGLES, samples=1100), by_salib(f, 1100)
    for name in EXACT:
        assert_allclose(result[name], expected[name], atol=1e-12)


def test_units_and_offsets_change_nothing():
    result = sobol_indices(lambda **x: np.outer(ishigami(**x), [1, 1e-12, 1e9, 1]) + np.array([0, 0, 0, 1e6]), ANGLES)
    for index in result.values():
        assert_allclose(index, index[:, [0] * 4], atol=1e-8)


def test_correlated_inputs_share_an_index_and_labels_are_kept():
    def f(a, b, c):
        return xr.DataArray([a + b + c, b], {"level": ["I", "II"]}, ("level", "sample"), attrs={"units": "Pa"})

    seen = []
    inputs = Inputs(dict.fromkeys("abc", Normal(mean=0, std=1)), {("c", "a"): 0.5})
    result = sobol_indices(f, inputs, samples=1024, progress=lambda *counts: seen.append(counts))
    assert result.input.values.tolist() == ["a + c", "b"]
    assert result.total.dims == ("input", "level") and result.total.units == "1"
    assert all({"units", "long_name"} <= set(variable.attrs) for variable in result.variables.values())
    for name in EXACT:
        assert_allclose(result[name].sel(level=["I", "II"]), [[0.75, 0], [0.25, 1]], atol=0.01)
    assert seen[-1] == (result.calls, result.calls) == (8 * 1024 * 4,) * 2


def test_seed_zero_repeats_on_any_workers():
    xr.testing.assert_identical(*(sobol_indices(ishigami, ANGLES, seed=0, workers=workers) for workers in (1, 3)))


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_bad_outputs_are_counted_and_refused(value):
    counts = []

    def f(a, b, c):
        counts.append(np.count_nonzero(a > 3.14))
        return np.where(a > 3.14, value, b)

    with pytest.raises(NonFiniteOutputError, match="of 40,960 runs") as error:
        sobol_indices(f, ANGLES, samples=1024)
    assert error.value.count == sum(counts) > 0


def test_a_broken_function_is_refused_at_once_with_its_error():
    with pytest.raises(NonFiniteOutputError, match=r"80 of 80 runs.*ZeroDivisionError"):
        sobol_indices(lambda a, b, c: 1 / 0, ANGLES, samples=16)


def test_a_constant_output_has_no_indices():
    def f(a, b, c):
        return np.column_stack([0 * a, 0 * a + 0.1, np.sin(a) ** 2 + np.cos(a) ** 2, a])

    with pytest.warns(IsodamageWarning, match="3 of 4 outputs are constant"):
        result = sobol_indices(f, ANGLES, samples=256)
    for index in result.values():
        assert index.isnull().values.tolist() == [[True, True, True, False]] * 3


def test_negative_estimates_are_not_clipped():
    assert min(sobol_indices(ishigami, ANGLES, samples=16, seed=seed).first_order[2] for seed in range(8)) < 0


def test_nothing_uncertain_gives_no_indices():
    assert sobol_indices(lambda: np.ones((1, 2)), Inputs({}), samples=4).total.shape == (0, 2)


def test_two_outputs_are_refused():
    with pytest.raises(InputError, match="single output"):
        sobol_indices(lambda a, b, c: xr.Dataset({"y": ("sample", a), "z": ("sample", b)}), ANGLES)


def test_second_order_of_ishigami():
    result = sobol_indices(lambda a, b, c: 1e6 + ishigami(a, b, c), ANGLES, second_order=True)
    exact = np.array([[np.nan, 0, 0.243684], [0, np.nan, 0], [0.243684, 0, np.nan]])
    assert result.second_order.dims == ("input", "other_input")
    assert_allclose(result.second_order, exact, atol=0.01)
    assert not (abs(result.second_order - exact) > result.second_order_upper - result.second_order_lower).any()
    assert_allclose(result.total, EXACT["total"], atol=0.01)
    assert result.calls == 8 * 4096 * 8


def test_second_order_chunks_add_up_to_salib():
    result = sobol_indices(ishigami, ANGLES, samples=1100, second_order=True)
    assert_allclose(result.second_order.sel(input="a", other_input="c"), by_salib(ishigami, 1100)["second_order"][0, 2])


def test_second_order_of_one_input_and_several_outputs():
    inputs = Inputs({"a": Uniform(0, 1)})
    result = sobol_indices(lambda a: np.column_stack([a, a**2]), inputs, samples=64, second_order=True)
    assert result.second_order.shape == (1, 1, 2)
    assert result.second_order.isnull().all()
