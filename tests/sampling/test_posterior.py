import numpy as np
import pytest
from scipy import stats

from isodamage.models import InputError, IsodamageWarning
from isodamage.sampling import Gamma, Inputs, LogNormal, Normal, Uniform, Weibull, posterior, posterior_inputs

pytestmark = pytest.mark.filterwarnings("error::isodamage.models.IsodamageWarning")


def test_a_gamma_prior_on_a_poisson_rate():
    counts = np.array([3, 7, 4, 6])
    found = posterior(
        lambda rate: counts.sum() * np.log(rate) - len(counts) * rate, Inputs({"rate": Gamma(mean=2, cov=0.5)})
    )
    exact = stats.gamma(4 + counts.sum(), scale=1 / (2 + len(counts)))
    assert found["rate"].dims == ("chain", "draw")
    np.testing.assert_allclose(found["rate"].quantile([0.05, 0.5, 0.95]), exact.ppf([0.05, 0.5, 0.95]), rtol=0.02)
    assert found["converged"] and found["r_hat"] < 1.05 and found["effective_draws"] >= 4000


@pytest.mark.parametrize("noise", [0.5, 1e-3])
def test_a_line_under_a_correlated_normal_prior_feeds_the_next_analysis(noise):
    x, y = np.array([1.0, 2.0, 3.0, 4.0]), np.array([2.0, 2.5, 3.0, 3.5])
    prior = Inputs({"a": Normal(mean=1, std=2), "b": Normal(mean=0, std=1)}, {("a", "b"): 0.5})
    design, precision = np.column_stack([x**0, x]), np.linalg.inv([[4, 1], [1, 1]])
    covariance = np.linalg.inv(precision + design.T @ design / noise**2)
    mean, std = covariance @ (precision @ [1, 0] + design.T @ y / noise**2), np.sqrt(np.diag(covariance))

    found = posterior(lambda a, b: -(((a[:, None] + b[:, None] * x - y) / noise) ** 2).sum(axis=1) / 2, prior)
    inputs = posterior_inputs(found)
    moments = np.array([distribution.moments() for distribution in inputs.distributions.values()])
    np.testing.assert_allclose((moments[:, 0] - mean) / std, 0, atol=0.06)
    np.testing.assert_allclose(moments[:, 1], std, rtol=0.04)
    assert inputs.correlation["a", "b"] == pytest.approx(covariance[0, 1] / std.prod(), abs=0.02)


def two_modes(x):
    return np.logaddexp(np.log(3) - (x - 2) ** 2 / 0.02, -((x + 2) ** 2) / 0.02)


def test_two_modes_get_their_weights_and_no_family_fits_them():
    found = posterior(two_modes, Inputs({"x": Uniform(lower=-5, upper=5)}))
    assert (found["x"] > 0).mean() == pytest.approx(0.75, abs=0.03)
    with pytest.warns(IsodamageWarning, match="fit to the posterior misses"):
        assert posterior_inputs(found).distributions["x"].support == (-5, 5)


def test_what_goes_wrong_is_said_and_the_workers_do_not_matter():
    prior = Inputs({"x": Normal(mean=0, std=1)})
    with pytest.warns(IsodamageWarning, match="not converged"):
        short = [posterior(two_modes, prior, max_steps=20, workers=workers) for workers in (None, 2)]
    assert short[0].identical(short[1]) and not short[0]["converged"]
    with pytest.warns(IsodamageWarning, match="far out in the tail"):
        posterior(lambda x: -((x - 6) ** 2) / 0.1, prior)
    with pytest.raises(InputError, match=r"too few draws.*ZeroDivisionError"):
        posterior(lambda x: 1 / 0, prior)


@pytest.mark.parametrize(
    "given", [stats.invweibull(6), stats.genextreme(c=0.2, loc=3, scale=2), stats.rv_histogram(([1, 3], [0, 1, 2]))()]
)
def test_any_continuous_distribution_of_scipy(given):
    distribution, u = Inputs({"x": given}).distributions["x"], np.array([1e-6, 0.3, 0.9, 1 - 1e-6])
    np.testing.assert_allclose(distribution.ppf(u), given.ppf(u), rtol=1e-8)
    np.testing.assert_allclose(distribution.scaled(2).cdf(2 * given.ppf(u)), u, rtol=1e-8)
    assert distribution.moments() == pytest.approx((given.mean(), given.std()))


def test_the_far_tail_and_the_newer_kind_of_scipy():
    assert Inputs({"x": stats.Normal(mu=1, sigma=2)}).from_normal([[10.0]])["x"] == pytest.approx(21)
    for given, words in (
        (stats.poisson(3), "discrete"),
        (stats.invweibull, "its parameters"),
        (stats.gamma(-1), "possible"),
    ):
        with pytest.raises(InputError, match=words):
            Inputs({"x": given})


def test_a_fit_has_the_fractile_of_students_t():
    """EN 1990, Table D1, has k = 2.33 for five tests of unknown scatter."""
    values = np.array([31.0, 35.5, 28.4, 38.1, 33.0])
    assert Normal.fitted(values).ppf(0.05) == pytest.approx(values.mean() - 2.335 * values.std(ddof=1), abs=0.01)
    logs = np.log(values)
    assert np.log(LogNormal.fitted(values).ppf(0.05)) == pytest.approx(logs.mean() - 2.335 * logs.std(ddof=1), abs=1e-4)
    assert Weibull.fitted(values).moments() == pytest.approx(Normal.fitted(values).moments())
    for bad in ([1, 2], [3, 3, 3], [1, 2, -3]):
        with pytest.raises(InputError):
            LogNormal.fitted(bad)
