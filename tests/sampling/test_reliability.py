import warnings

import numpy as np
import pytest
import xarray as xr
from distributed import Client
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import ndtr
from scipy.stats import chi2, norm

from coverage_rule import SEEDS, assert_coverage
from isodamage.models.errors import InputError, IsodamageError, IsodamageWarning
from isodamage.sampling import Inputs, LogNormal, Normal, Uniform, failure_probability
from isodamage.sampling.execution.files import write_netcdf

pytestmark = pytest.mark.filterwarnings("error")
SAMPLING = ("auto", "monte_carlo", "importance", "subset")
METHODS = (*SAMPLING, "form")
SQUARE = Inputs(dict.fromkeys("ab", Uniform(0, 1)))


def normals(count):
    return Inputs({f"x{i}": Normal(mean=0, std=1) for i in range(count)})


def diagonal(x):
    return sum(x.values()) / np.sqrt(len(x))


def four_branch(x0, x1):
    return np.minimum(3 + 0.1 * (x0 - x1) ** 2 - abs(x0 + x1) / np.sqrt(2), 6 / np.sqrt(2) - abs(x0 - x1))


def oscillator(m, c1, c2, r, t1, f1):
    """Echard et al. (2011)."""
    w = np.sqrt((c1 + c2) / m)
    return 3 * r - abs(2 * f1 / (m * w**2) * np.sin(w * t1 / 2))


def oscillator_inputs(*force):
    moments = {"m": (1, 0.05), "c1": (1, 0.1), "c2": (0.1, 0.01), "r": (0.5, 0.05), "t1": (1, 0.2), "f1": force}
    return Inputs({name: Normal(mean=mean, std=std) for name, (mean, std) in moments.items()})


BENCHMARKS = {
    "four_branch": (four_branch, normals(2), 4.457331e-3),
    "oscillator": (oscillator, oscillator_inputs(1, 0.2), 2.858e-2),
    "rare_oscillator": (oscillator, oscillator_inputs(0.6, 0.1), 9.128e-6),
}
HARD = {
    "deep": (lambda x0: 9 - x0, normals(1), ndtr(-9)),
    "many": (lambda **x: 5.6 - diagonal(x), normals(30), ndtr(-5.6)),
    "plateau": (lambda **x: np.minimum(5 - diagonal(x), 1), normals(5), ndtr(-5)),
    "jump": (lambda **x: np.where(diagonal(x) > 4.5, -1, 1), normals(8), ndtr(-4.5)),
    "hidden": (lambda x0, x1, **_: np.minimum(5 - x0, 100 * (4.8 + x1)), normals(10), ndtr(-5) + ndtr(-4.8)),
    "sphere": (lambda **x: 35 - sum(value**2 for value in x.values()), normals(5), chi2.sf(35, 5)),
    "corner": (lambda a, b: 1.999 - a - b, SQUARE, 0.001**2 / 2),
}


def assert_close(result, exact):
    assert result.converged and not result.is_bound
    assert result["cov"] <= 0.05
    assert abs(result.probability - exact) <= 3 * result["cov"] * result.probability


@pytest.mark.parametrize("method", SAMPLING)
@pytest.mark.parametrize("name", BENCHMARKS)
def test_benchmarks(name, method):
    g, inputs, exact = BENCHMARKS[name]
    if (name, method) == ("rare_oscillator", "monte_carlo"):
        with pytest.warns(IsodamageWarning, match="raise max_calls"):
            result = failure_probability(g, inputs, method=method)
        assert not result.converged
        assert abs(result.probability - exact) <= 3 * result["cov"] * result.probability
    else:
        result = failure_probability(g, inputs, method=method)
        assert_close(result, exact)
    assert result.method == method or method == "auto"


@pytest.mark.slow
@pytest.mark.parametrize("method", SAMPLING)
@pytest.mark.parametrize("name", BENCHMARKS)
def test_coverage_of_failure_probability(name, method):
    g, inputs, exact = BENCHMARKS[name]
    # Monte Carlo cannot meet its target on the rare case, so it is tested on the few failures of a shorter run.
    options = {"max_calls": 500_000} if (name, method) == ("rare_oscillator", "monte_carlo") else {}
    with warnings.catch_warnings(action="ignore", category=IsodamageWarning):
        results = [failure_probability(g, inputs, method=method, seed=seed, **options) for seed in SEEDS]
    lower, upper = [r.probability_lower for r in results], [r.probability_upper for r in results]
    assert_coverage(f"{name}, {method}", lower, upper, exact)
    scatter = np.std([result.probability for result in results]) / exact
    stated = np.mean([result["cov"] for result in results if not result.is_bound])
    assert stated < 1.5 * scatter  # and not merely wide


@pytest.mark.parametrize(("name", "beta"), [("oscillator", 1.8651), ("rare_oscillator", 4.2703)])
def test_form_benchmarks(name, beta):
    g, inputs, exact = BENCHMARKS[name]
    result = failure_probability(g, inputs, method="form")
    assert result.converged and result["cov"].isnull()
    assert_allclose(result.beta, beta, atol=0.002)
    assert_allclose(result.probability_second_order, exact, rtol=0.02)


def test_form_says_that_it_misses_branches():
    with pytest.warns(IsodamageWarning, match="misses a region"):
        result = failure_probability(four_branch, normals(2), method="form")
    assert not result.converged
    assert_allclose(result.beta, 3, atol=0.002)


def test_form_leaves_a_saddle():
    result = failure_probability(lambda x0, x1: 5 - x0 - 0.15 * x1**2, normals(2), method="form")
    assert_allclose(result.beta, np.sqrt(5 / 0.15 - 1 / 0.3**2), atol=0.002)


@pytest.mark.parametrize("sign", [1, -1])
def test_second_order_of_a_parabola(sign):
    tail = quad(lambda x: norm.pdf(x) * ndtr(-4 - 0.1 * x**2), -9, 9)[0]
    result = failure_probability(lambda x0, x1: sign * (4 - x0 + 0.1 * x1**2), normals(2), method="form")
    assert_allclose(result.beta, 4 * sign, atol=0.002)
    assert_allclose(abs(result.probability_second_order - (sign < 0)), tail, rtol=0.02)


def test_form_hands_over_when_it_fails():
    g, inputs, exact = HARD["jump"]
    with pytest.warns(IsodamageWarning, match="FORM did not converge"):
        result = failure_probability(g, inputs, method="form")
    assert not result.converged and result.method == "importance"
    assert_allclose(result.probability, exact, rtol=0.15)


@pytest.mark.parametrize("method", ["auto", "importance"])
@pytest.mark.parametrize("name", HARD)
def test_hard_limit_states(name, method):
    g, inputs, exact = HARD[name]
    assert_close(failure_probability(g, inputs, method=method), exact)


def test_subset_does_not_pass_by_a_hidden_region():
    g, inputs, exact = HARD["hidden"]
    result = failure_probability(g, inputs, method="subset")
    assert_close(result, exact)
    assert "missed a failure region" in result.note


def test_subset_descends_steps():
    result = failure_probability(lambda **x: np.ceil(4 - diagonal(x)), normals(3), method="subset")
    assert_close(result, ndtr(-4))
    assert result.method == "subset"


@pytest.mark.parametrize("method", ["auto", "form", "importance", "subset"])
def test_solver_noise_at_one_in_a_hundred_million(method):
    def g(**x):
        return 0.1 * (5.6 - diagonal(x)) + 1.4e-4 * np.sin(1e7 * sum(i * v for i, v in enumerate(x.values(), 1)))

    result = failure_probability(g, normals(10), method=method)
    assert result.method == method or method == "auto"
    if method == "form":
        assert_allclose(result.beta, 5.6, atol=0.005)  # the noise alone moves the surface by up to 0.0014
    else:
        assert_close(result, ndtr(-5.6))


@pytest.mark.parametrize("order", ["rs", "sr"])
@pytest.mark.parametrize("method", METHODS)
def test_correlated_lognormals(method, order):
    marginals = {"r": LogNormal(mean=2, cov=0.15), "s": LogNormal(mean=1, cov=0.3)}
    r, s = np.sqrt(np.log1p([0.15**2, 0.3**2]))
    beta = (np.log(2) - r**2 / 2 + s**2 / 2) / np.sqrt(r**2 + s**2 - 2 * 0.5 * r * s)
    inputs = Inputs({name: marginals[name] for name in order}, {("r", "s"): 0.5})
    result = failure_probability(lambda r, s: r - s, inputs, method=method)
    if method != "form":
        assert_close(result, ndtr(-beta))
        return
    assert_allclose(result.beta, beta, atol=0.002)
    assert_allclose(*result.design_point, rtol=1e-3)
    assert_allclose(result.importance.sel(input="r"), r**2 / (r**2 + s**2), atol=0.002)


@pytest.mark.parametrize("method", ["auto", "form", "importance"])
def test_negative_beta(method):
    assert_allclose(failure_probability(lambda **x: -5 - diagonal(x), normals(3), method=method).beta, -5, atol=0.03)


@pytest.mark.parametrize("method", SAMPLING)
def test_certain_failure(method):
    result = failure_probability(lambda a, b: -a - b, SQUARE, method=method)
    assert result.probability == 1 and 0.99 < result.probability_lower < 1 and result.converged


@pytest.mark.parametrize("max_calls", [100, 333, 5000, 100_000])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("g", [lambda a, b: 2.5 - a - b, lambda a, b: 1 + 0 * a])
def test_impossible_failure_gives_a_bound(g, method, max_calls):
    with pytest.warns(IsodamageWarning, match="upper bound"):
        result = failure_probability(g, SQUARE, method=method, max_calls=max_calls)
    assert result.is_bound and 0 < result.probability == result.probability_upper and result.calls <= max_calls


@pytest.mark.parametrize("max_calls", [100, 250, 1000, 7000])
@pytest.mark.parametrize("method", METHODS)
def test_calls_are_counted_and_kept_to(method, max_calls):
    sizes = []

    def g(x0, x1):
        sizes.append(len(x0))
        return four_branch(x0, x1)

    with warnings.catch_warnings(action="ignore", category=IsodamageWarning):
        result = failure_probability(g, normals(2), method=method, max_calls=max_calls)
    assert result.calls == sum(sizes) <= max_calls


@pytest.mark.parametrize("method", METHODS)
def test_no_inputs(method):
    assert [failure_probability(lambda v=v: v, Inputs({}), method=method).probability for v in (1.0, 0.0)] == [0, 1]


@pytest.mark.parametrize("raises", [False, True])
def test_failed_runs_count_as_failures(raises):
    def g(a, b):
        if raises and (a > 0.95).any():
            raise ValueError("too large")
        return np.where(a > 0.95, np.nan, 1.0)

    with pytest.warns(IsodamageWarning, match="too large" if raises else "NaN"):
        result = failure_probability(g, SQUARE)
    assert_close(result, 0.05)
    assert result.failed_runs == round(float(result.probability * result.calls))


@pytest.mark.parametrize("method", METHODS)
def test_a_broken_function_is_an_error(method):
    with pytest.raises(IsodamageError, match=r"runs failed.*unexpected keyword"):
        failure_probability(lambda x: x, SQUARE, method=method)


def test_only_the_seed_matters(tmp_path):
    def run(**options):
        return failure_probability(lambda x0, x1: 3.5 - x0, normals(2), **options)

    first = run(seed=(1, 2), workers=1)
    xr.testing.assert_identical(first, run(seed=(1, 2), workers=3))
    private = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with Client(processes=False, n_workers=1, dashboard_address=None, **private) as client:
        xr.testing.assert_identical(first, run(seed=(1, 2), client=client))
    assert first.probability != run(seed=1).probability
    write_netcdf(first, tmp_path / "result.nc")
    xr.testing.assert_equal(first, xr.load_dataset(tmp_path / "result.nc"))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "sorm"},
        {"target_cov": 0},
        {"target_cov": 5},
        {"max_calls": 10},
        {"seed": -1},
        {"workers": 0},
        {"g": lambda a, b: a > b},
        {"g": lambda a, b: np.column_stack([a, b])},
    ],
)
def test_bad_input(options):
    with pytest.raises(InputError) as caught:
        failure_probability(**{"g": lambda a, b: a - b, "inputs": SQUARE} | options)
    assert caught.value.key in options
