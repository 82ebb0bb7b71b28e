"""Active learning against closed forms, quadrature and the benchmarks of Echard et al. (2011)."""

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import quad
from scipy.special import ndtr
from scipy.stats import chi2

from coverage_rule import SEEDS, assert_coverage
from isodamage.models.cautions import cautions_of
from isodamage.models.errors import InputError, IsodamageError, IsodamageWarning
from isodamage.sampling import Inputs, LogNormal, Normal
from isodamage.surrogates import active_failure_probability

pytestmark = pytest.mark.filterwarnings("error::isodamage.models.errors.IsodamageWarning")

FOUR_BRANCH = 4.457331e-3


def standard(count):
    return Inputs({f"x{i + 1}": Normal(mean=0, std=1) for i in range(count)})


def four_branch(x1, x2):
    return np.minimum(3 + 0.1 * (x1 - x2) ** 2 - abs(x1 + x2) / 2**0.5, 6 / 2**0.5 - abs(x1 - x2))


def oscillator(m, c1, c2, r, t1, force):
    w = np.sqrt((c1 + c2) / m)
    return 3 * r - abs(2 * force / (m * w**2) * np.sin(w * t1 / 2))


def oscillator_inputs(force):
    moments = {"m": (1, 0.05), "c1": (1, 0.1), "c2": (0.1, 0.01), "r": (0.5, 0.05), "t1": (1, 0.2), "force": force}
    return Inputs({name: Normal(mean=mean, std=std) for name, (mean, std) in moments.items()})


def paraboloid(**x):
    """Ten inputs, a standard deviation of 0.2, and noise of 1e-4."""
    z = np.array(list(x.values()))
    along = z.sum(axis=0) / 10**0.5
    return 0.2 * (5.8 - along - 0.02 * (np.sum(z**2, axis=0) - along**2)) + 1.4e-4 * np.sin(1e6 * z[0])


CASES = {
    "oscillator": (oscillator, oscillator_inputs((1, 0.2)), 2.858e-2),
    "rare oscillator": (oscillator, oscillator_inputs((0.6, 0.1)), 9.128e-6),
    "1e-8": (paraboloid, standard(10), quad(lambda q: chi2.pdf(q, 9) * ndtr(0.02 * q - 5.8), 0, 150, epsabs=0)[0]),
}


def assert_near(result, truth):
    assert result.converged and not result.is_bound and result["cov"] <= 0.05
    assert abs(result.probability - truth) <= 3 * result["cov"] * result.probability


@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 31))])
def test_four_branch_system(seed):
    result = active_failure_probability(four_branch, standard(2), seed=seed)
    assert float(result.probability) == pytest.approx(FOUR_BRANCH, rel=0.03)
    assert result.converged and result.calls <= 126
    assert result.attrs["method"] == "active"


@pytest.mark.parametrize("name", CASES)
def test_benchmarks(name):
    g, inputs, truth = CASES[name]
    assert_near(active_failure_probability(g, inputs), truth)


@pytest.mark.slow
def test_coverage_of_active_learning():
    """A seed costs about a second, so the limit states take the seeds in turn and make one case together."""
    problems = {"four branch": (four_branch, standard(2), FOUR_BRANCH), **CASES}
    ratios = []
    for first, (name, (g, inputs, truth)) in enumerate(problems.items()):
        results = [active_failure_probability(g, inputs, seed=seed) for seed in SEEDS[first :: len(problems)]]
        found = xr.concat(results, "seed")
        lower, upper = found.probability_lower.values / truth, found.probability_upper.values / truth
        ratios.append([lower, upper])
        print(
            f"{name}: {found.calls.mean():.0f} runs (at most {found.calls.values.max()}), worst error "
            f"{abs(found.probability / truth - 1).max():.1%}, held {np.sum((lower <= 1) & (upper >= 1))}"
        )
    assert_coverage("active learning", *np.hstack(ratios), 1)


def test_correlated_inputs():
    inputs = Inputs({"r": LogNormal(mean=2, cov=0.2), "s": LogNormal(mean=1, cov=0.2)}, {("r", "s"): 0.6})
    beta = np.log(2) / np.sqrt(2 * np.log(1.04) * (1 - 0.6))
    assert_near(active_failure_probability(lambda r, s: r - s, inputs), ndtr(-beta))


def test_near_one_resolves_survival():
    result = active_failure_probability(lambda x1, x2: x1 - 4, standard(2))
    assert 1 - float(result.probability) == pytest.approx(ndtr(-4), rel=0.03)
    assert result.probability_lower < result.probability < result.probability_upper < 1


def test_seed_fixes_the_result_and_calls_are_counted():
    sizes = []

    def g(x1):
        sizes.append(len(x1))
        return 3 - x1

    first = active_failure_probability(g, standard(1), seed=(1, 2))
    assert first.calls == sum(sizes)
    xr.testing.assert_identical(first, active_failure_probability(g, standard(1), seed=(1, 2), workers=2))
    assert first.probability != active_failure_probability(g, standard(1), seed=(1, 3)).probability


@pytest.mark.parametrize(("value", "expected"), [(1.0, 0), (0.0, 1)])
def test_no_inputs(value, expected):
    result = active_failure_probability(lambda: value, Inputs({}))
    assert (result.probability, result.calls) == (expected, 1)


@pytest.mark.parametrize("g", [lambda x1, x2: 1 + x1**2, lambda x1, x2: 1 + 0 * x1, lambda x1, x2: 20 - x1])
def test_no_failure_gives_a_bound(g):
    result = active_failure_probability(g, standard(2))
    assert result.is_bound and result.probability_lower == 0 < result.probability < 1e-9


def test_certain_failure():
    result = active_failure_probability(lambda x1: -1 - x1**2, standard(1))
    assert result.probability == 1 and result.probability_lower < 1


def test_failed_runs_count_as_failures():
    with pytest.warns(IsodamageWarning, match="count as failures"):
        result = active_failure_probability(lambda x1, x2: np.where(x2 > 2, np.nan, 2 - x1), standard(2), max_calls=80)
    assert result.failed_runs > 0
    assert result.probability_lower < 1 - ndtr(2) ** 2 < result.probability_upper
    assert result.probability > 1.5 * ndtr(-2)


def test_every_run_failing_is_an_error():
    with pytest.raises(IsodamageError, match="runs failed"):
        active_failure_probability(lambda x1: x1 * np.nan, standard(1))


def test_no_convergence_is_said():
    with pytest.warns(IsodamageWarning, match="did not converge in 23 runs"):
        result = active_failure_probability(four_branch, standard(2), max_calls=23)
    assert not result.converged and result.calls == 23
    assert [caution.code for caution in cautions_of(result)] == ["not_converged"]


@pytest.mark.parametrize("option", [{"target_cov": 0}, {"target_cov": np.nan}, {"max_calls": 5}, {"seed": -1}])
def test_bad_options(option):
    with pytest.raises(InputError) as caught:
        active_failure_probability(four_branch, standard(2), **option)
    assert caught.value.key in option
