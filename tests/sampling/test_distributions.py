import dataclasses
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from isodamage.models.errors import InputError
from isodamage.sampling import Beta, Gamma, Gumbel, LogNormal, Normal, Triangular, Uniform, Weibull
from isodamage.sampling.distributions.families import DISTRIBUTIONS

pytestmark = pytest.mark.filterwarnings("error")
SCORES = np.linspace(-8, 8, 33)


def matched(family, reference, **bounds):
    return family(mean=reference.mean(), std=reference.std(), **bounds), reference


PARENTS = [
    (Normal, stats.norm(-3.3, 2)),
    (LogNormal, stats.lognorm(0.4, scale=35e6)),
    (Gumbel, stats.gumbel_r(10, 3)),
    (Weibull, stats.weibull_min(12, scale=4e-3)),
    (Weibull, stats.weibull_min(0.7, scale=5)),
    (Gamma, stats.gamma(6, scale=2)),
]
UNBOUNDED = [matched(*parent) for parent in PARENTS]
BOUNDED = [
    matched(Beta, stats.beta(2, 5)),
    matched(Beta, stats.beta(9, 4, loc=-2, scale=5), lower=-2, upper=3),
    (Uniform(-1, 3), stats.uniform(-1, 4)),
    (Triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
    (Triangular(1, 1, 5), stats.triang(0, 1, 4)),
    (Triangular(1, 5, 5), stats.triang(1, 1, 4)),
    (Normal(mean=1, std=2, lower=0, upper=7), stats.truncnorm(-0.5, 3, 1, 2)),
    (Normal(mean=0, std=1, lower=5), stats.truncnorm(5, np.inf)),
    (Normal(mean=0, std=1, upper=-5), stats.truncnorm(-np.inf, -5)),
]


@pytest.mark.parametrize(("ours", "reference"), UNBOUNDED + BOUNDED)
def test_matches_scipy(ours, reference):
    u = np.linspace(0, 1, 21)
    x = reference.ppf(u)
    assert_allclose(ours.ppf(u), x, rtol=1e-9, atol=1e-14)
    assert_allclose(ours.cdf(x), u, atol=1e-9)
    assert_allclose(ours.moments(), (reference.mean(), reference.std()), rtol=1e-9)
    assert ours.support == reference.support()
    assert ours.cdf([ours.support[0] - 1, ours.support[1] + 1]).tolist() == [0, 1]
    assert np.isnan(ours.from_score(np.nan)) and np.isnan(ours.to_score(np.nan))


@pytest.mark.parametrize(("ours", "reference"), [*UNBOUNDED, BOUNDED[1]])
def test_scores_hold_in_both_tails(ours, reference):
    tail = stats.norm.sf(abs(SCORES))
    x = np.where(SCORES < 0, reference.ppf(tail), reference.isf(tail))
    assert_allclose(ours.from_score(SCORES), x, rtol=1e-9)
    assert_allclose(ours.to_score(x), SCORES, atol=1e-9)


@pytest.mark.parametrize(("family", "parent"), PARENTS)
def test_truncation_holds_in_the_open_tail(family, parent):
    z, median = SCORES[SCORES > 0], parent.median()
    for sign, bound, quantile in [(1, "lower", parent.isf), (-1, "upper", parent.ppf)]:
        ours, _ = matched(family, parent, **{bound: median})
        x = quantile(stats.norm.sf(z) / 2)
        assert_allclose(ours.from_score(sign * z), x, rtol=1e-9)
        assert_allclose(ours.to_score(x), sign * z, atol=1e-9)


@pytest.mark.parametrize(("family", "parent"), PARENTS)
def test_moments_are_those_after_truncation(family, parent):
    low, high = parent.ppf([0.2, 0.99])
    ours, _ = matched(family, parent, lower=low, upper=high)
    mean = parent.expect(lb=low, ub=high, conditional=True)
    variance = parent.expect(lambda x: (x - mean) ** 2, lb=low, ub=high, conditional=True)
    assert_allclose(ours.moments(), (mean, math.sqrt(variance)), rtol=1e-8)
    assert low <= ours.from_score(-40) < ours.from_score(40) <= high


@pytest.mark.parametrize("ours", [ours for ours, _ in UNBOUNDED + BOUNDED])
def test_scales_and_pickles_and_cannot_change(ours):
    assert_allclose(ours.scaled(2.5).from_score(SCORES), 2.5 * ours.from_score(SCORES), rtol=1e-9, atol=1e-14)
    assert pickle.loads(pickle.dumps(ours)) == ours
    assert DISTRIBUTIONS[type(ours).__name__.lower()](**dataclasses.asdict(ours)) == ours
    with pytest.raises(AttributeError):
        ours.lower = 0


def test_cov_is_relative_to_the_size_of_the_mean():
    assert Normal(mean=-4, cov=0.25) == Normal(mean=-4, std=1) != Gumbel(mean=-4, std=1)


@pytest.mark.parametrize(
    ("family", "arguments", "key"),
    [
        (Normal, {"mean": 1}, "cov"),
        (Normal, {"mean": 1, "cov": 0.1, "std": 0.1}, "cov"),
        (Normal, {"mean": 0, "cov": 0.1}, "cov"),
        (Normal, {"mean": 1, "std": 0}, "std"),
        (Normal, {"mean": math.nan, "std": 1}, "mean"),
        (Normal, {"mean": "3 mm", "std": 1}, "mean"),
        (Normal, {"mean": 1, "std": 1, "lower": 2, "upper": 2}, "lower"),
        (Normal, {"mean": 0.07, "cov": 0.05, "lower": 60}, "lower"),
        (LogNormal, {"mean": -1, "cov": 0.1}, "mean"),
        (Weibull, {"mean": 1, "cov": 0.1, "upper": -1}, "upper"),
        (Beta, {"mean": 2, "cov": 0.1}, "mean"),
        (Beta, {"mean": 0.5, "cov": 1}, "cov"),
        (Uniform, {"lower": 0, "upper": math.inf}, "upper"),
        (Triangular, {"lower": 0, "mode": 2, "upper": 1}, "mode"),
    ],
)
def test_bad_parameters_are_named(family, arguments, key):
    with pytest.raises(InputError) as error:
        family(**arguments)
    assert error.value.key == key


def test_a_lookup_imports_nothing_heavy():
    code = "import sys; from isodamage.sampling import Design, Inputs, Normal; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy.stats", "xarray", "dask", "numba"} & set(modules)
