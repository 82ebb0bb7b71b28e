import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from coverage_rule import SEEDS, assert_coverage
from isodamage.models.errors import InputError
from isodamage.sampling.quantiles import quantiles

pytestmark = pytest.mark.filterwarnings("error")


def test_estimate_matches_numpy():
    values = np.random.default_rng(1).lognormal(size=(101, 2, 3))
    assert_allclose(quantiles(values, [0.033, 0.5, 0.95])[0], np.quantile(values, [0.033, 0.5, 0.95], axis=0))


@pytest.mark.parametrize("n", [20, 100, 512])
@pytest.mark.parametrize("p", [0.05, 0.5, 0.95])
def test_limits_match_scipy(n, p):
    values = np.random.default_rng(1).lognormal(size=n)
    low, high = stats.quantile_test(values, p=p).confidence_interval(0.95)
    _, lower, upper = quantiles(values, [p])
    assert (lower[0], upper[0]) == (np.nan_to_num(low, nan=0), np.nan_to_num(high, nan=np.inf))


@pytest.mark.slow
def test_coverage_of_quantiles():
    p = [0.05, 0.5, 0.95]
    _, lower, upper = zip(*(quantiles(np.random.default_rng(seed).random(200), p) for seed in SEEDS), strict=True)
    assert_coverage("quantiles", lower, upper, p)


def test_a_failed_run_has_no_capacity_and_infinity_is_allowed():
    values = np.array([np.nan, np.inf, 4, np.nan, np.inf])
    assert quantiles(values, [0.25, 0.375, 0.5, 0.6, 0.9])[0].tolist() == [0, 2, 4, np.inf, np.inf]
    assert np.isnan(values[0])


def test_one_sample_bounds_nothing():
    assert [part.item() for part in quantiles([3.0], [0.5])] == [3, 0, np.inf]


@pytest.mark.parametrize(("values", "p"), [([], 0.5), ([-1, 1], 0.5), ([1], 0), ([1], 95), ([1], np.nan)])
def test_bad_input_is_refused(values, p):
    with pytest.raises(InputError):
        quantiles(values, [p])


def test_the_module_never_hides_the_function():
    code = "import isodamage.sampling.quantiles; from isodamage.sampling import quantiles; assert callable(quantiles)"
    subprocess.run([sys.executable, "-c", code], check=True)
