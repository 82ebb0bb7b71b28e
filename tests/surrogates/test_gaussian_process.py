import tracemalloc
import warnings

import numpy as np
import pytest
from scipy.stats import qmc
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern, WhiteKernel
from sklearn.utils.estimator_checks import parametrize_with_checks
from threadpoolctl import threadpool_limits

from isodamage.models.errors import InputError, IsodamageWarning
from isodamage.surrogates import GaussianProcess
from isodamage.surrogates.gp import compiled_loops as kernels
from isodamage.surrogates.gp.likelihood import ProfiledRegressor

pytestmark = pytest.mark.filterwarnings("error::isodamage.models.errors.IsodamageWarning")

SMOOTHNESSES = [1.5, 2.5, np.inf]


def borehole(n, seed):
    """Morris, Mitchell & Ylvisaker (1993), in its physical units."""
    lower = [0.05, 100, 63070, 990, 63.1, 700, 1120, 9855]
    upper = [0.15, 50000, 115600, 1110, 116, 820, 1680, 12045]
    X = qmc.scale(qmc.LatinHypercube(8, rng=seed).random(n), lower, upper)
    rw, r, tu, hu, tl, hl, length, kw = X.T
    log = np.log(r / rw)
    return X, 2 * np.pi * tu * (hu - hl) / (log * (1 + 2 * length * tu / (log * rw**2 * kw) + tu / tl))


def wave(X):
    return np.sin(3 * X[:, 0]) + X[:, 1] ** 2


def noisy_wave(n, noise=0.1, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.uniform(-1, 1, (n, 2))
    return X, wave(X) + noise * rng.standard_normal(n)


@parametrize_with_checks([GaussianProcess()])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("nu", SMOOTHNESSES)
def test_compiled_correlations_are_the_stock_ones(nu):
    distances = np.r_[0, np.geomspace(1e-8, 1e4, 2000)][:, None]
    ours = kernels.rows(np.zeros((1, 1)), distances.T.copy(), nu)[0, :-2]
    # An argument of exp near 200 carries a rounding error of 200 eps.
    np.testing.assert_allclose(ours, Matern(1.0, nu=nu)([[0.0]], distances)[0], rtol=1e-13, atol=1e-80)


@pytest.mark.parametrize("nu", SMOOTHNESSES)
def test_predicts_as_the_stock_regressor_with_the_same_kernel(nu):
    """An estimated trend is the limit of a vague prior on it (Rasmussen & Williams, section 2.7)."""
    X, y = noisy_wave(60)
    ours = GaussianProcess(nu=nu).fit(X, y)
    kernel = ours.posterior_.variance[0] * Matern(ours.length_scale_, nu=nu) + WhiteKernel(ours.noise_[0] ** 2) + 1e7
    stock = GaussianProcessRegressor(kernel, alpha=0, optimizer=None).fit(X, y)
    new = 1.5 * noisy_wave(600, seed=1)[0]
    # The prior's rounding is 1e7 eps / noise^2 = 2e-7 for each of 60 points, and its bias is smaller still.
    np.testing.assert_allclose(ours.predict(new, return_std=True), stock.predict(new, return_std=True), atol=2e-5)


@pytest.mark.parametrize("nu", SMOOTHNESSES)
def test_linear_trend_solves_the_universal_kriging_system(nu):
    (X, y), new = noisy_wave(60), 1.5 * noisy_wave(50, seed=1)[0]
    ours = GaussianProcess(nu=nu, trend="linear").fit(X, y)
    kernel = ours.posterior_.variance[0] * Matern(ours.length_scale_, nu=nu) + WhiteKernel(ours.noise_[0] ** 2)
    terms = np.c_[np.ones(60), X]
    right = np.vstack([kernel(X, new), np.ones(50), new.T])
    solution = np.linalg.solve(np.block([[kernel(X), terms], [terms.T, np.zeros((3, 3))]]), right)
    expected = y @ solution[:60], np.sqrt(kernel.diag(new) - np.sum(solution * right, axis=0))
    np.testing.assert_allclose(ours.predict(new, return_std=True), expected, atol=2e-5)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")  # The stock search starts at the top.
@pytest.mark.parametrize("nu", SMOOTHNESSES)
def test_finds_the_optimum_of_the_stock_likelihood(nu):
    X, y = noisy_wave(60)
    ours = GaussianProcess(nu=nu).fit(X, y)
    kernel = ours.posterior_.variance[0] * Matern(ours.length_scale_, nu=nu) + WhiteKernel(ours.noise_[0] ** 2)
    stock = GaussianProcessRegressor(kernel + ConstantKernel(1e5, "fixed")).fit(X, y)
    assert stock.log_marginal_likelihood_value_ - stock.log_marginal_likelihood(kernel.theta) < 0.01


@pytest.mark.parametrize("nu", SMOOTHNESSES)
def test_gradient_matches_finite_differences(nu):
    X, y = noisy_wave(40)
    regressor = ProfiledRegressor(np.column_stack([np.ones(40), X]), 2, nu).fit(X, np.column_stack([y, y**2]))
    theta, likelihood = np.log([0.7, 1.9, 0.02]), regressor.log_marginal_likelihood
    differences = [(likelihood(theta + step) - likelihood(theta - step)) / 2e-5 for step in 1e-5 * np.eye(3)]
    np.testing.assert_allclose(likelihood(theta, eval_gradient=True)[1], differences, atol=1e-8)


def test_on_unscaled_inputs_is_as_accurate_as_the_stock_regressor_on_scaled_ones():
    (X, y), (new, truth) = borehole(120, 1), borehole(2000, 2)
    with warnings.catch_warnings(action="error"):
        ours = GaussianProcess().fit(X, y).predict(new)
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        stock = GaussianProcessRegressor(ConstantKernel() * RBF(np.ones(8)), normalize_y=True)
        theirs = stock.fit((X - X.mean(0)) / X.std(0), y).predict((new - X.mean(0)) / X.std(0))
    assert np.linalg.norm(ours - truth) <= 1.2 * np.linalg.norm(theirs - truth)


def test_leave_one_out_is_that_of_the_stock_regressor():
    X, y = noisy_wave(30)
    ours = GaussianProcess().fit(X, y)
    variance = ours.posterior_.variance[0]
    kernel = variance * RBF(ours.length_scale_) + WhiteKernel(ours.noise_[0] ** 2) + 1e7
    mean, std = GaussianProcessRegressor(kernel, optimizer=None).fit(X[1:], y[1:]).predict(X[:1], return_std=True)
    residual, relative = ours.posterior_.leave_one_out()
    np.testing.assert_allclose([residual[0, 0], np.sqrt(relative[0] * variance)], [y[0] - mean[0], std[0]], atol=2e-5)


def test_learns_the_noise_of_repeated_rows_and_its_intervals_cover():
    X = np.repeat(noisy_wave(60)[0], 4, axis=0)
    fit = GaussianProcess().fit(X, wave(X) + 0.1 * np.random.default_rng(5).standard_normal(len(X)))
    assert fit.noise_[0] == pytest.approx(0.1, rel=3 / np.sqrt(2 * len(X)))
    new, observed = noisy_wave(4000, seed=1)
    mean, std = fit.predict(new, return_std=True)
    assert 0.91 < np.mean(np.abs(observed - mean) < 1.96 * std) < 0.98


def test_exactly_repeated_rows():
    X = np.tile(noisy_wave(60)[0], (2, 1))
    np.testing.assert_allclose(GaussianProcess().fit(X, wave(X)).predict(0.8 * X), wave(0.8 * X), atol=1e-3)


def test_a_wavy_function_is_not_taken_for_noise():
    X, new = np.linspace(0, 1, 80)[:, None], np.linspace(0.05, 0.95, 33)[:, None]
    fit = GaussianProcess().fit(X, np.sin(60 * X[:, 0]))
    np.testing.assert_allclose(fit.predict(new), np.sin(60 * new[:, 0]), atol=1e-3)


@pytest.mark.parametrize("trend", ["constant", "linear"])
def test_inactive_constant_and_duplicate_columns_are_no_fault(trend):
    rng = np.random.default_rng(0)
    X, new = (np.column_stack([U, np.full(100, 0.1), 3 * U[:, 1]]) for U in rng.uniform(-1, 1, (2, 100, 3)))
    with warnings.catch_warnings(action="error"):
        fit = GaussianProcess(trend=trend).fit(X, wave(X))
    np.testing.assert_allclose(fit.predict(new), wave(new), atol=1e-3)
    assert fit.length_scale_[2] > 100
    assert fit.length_scale_[3] == np.inf


@pytest.mark.parametrize("value", [0.0, 0.1, -3e9])
def test_constant_target(value):
    X = noisy_wave(20)[0]
    mean, std = GaussianProcess().fit(X, np.full(20, value)).predict(2 * X, return_std=True)
    np.testing.assert_allclose(mean, value, rtol=1e-14)
    assert not std.any()


def test_linear_trend_extrapolates_a_plane():
    X = noisy_wave(20)[0]
    fit = GaussianProcess(trend="linear").fit(X, 4 + X @ [2, -3])
    assert fit.predict([[100, 10]]) == pytest.approx(174, rel=1e-12)


def test_outputs_of_any_size_share_a_kernel():
    X, new = noisy_wave(80)[0], 0.9 * noisy_wave(50, seed=1)[0]
    sizes = np.array([1e9, 1e-9, 1])

    def outputs(X):
        return np.column_stack([wave(X), wave(X[:, ::-1]), np.ones(len(X))])

    mean, std = GaussianProcess().fit(X, outputs(X) * sizes).predict(new, return_std=True)
    assert std.shape == (50, 3)
    np.testing.assert_allclose(mean / sizes, outputs(new), atol=1e-3)


def test_units_do_not_matter():
    (X, y), units = noisy_wave(60), np.array([1e-6, 3e11])
    scaled = GaussianProcess().fit((X + 7) * units, 1e8 * y).predict((0.9 * X + 7) * units)
    np.testing.assert_allclose(scaled / 1e8, GaussianProcess().fit(X, y).predict(0.9 * X), atol=1e-8)


def test_same_bits_on_any_number_of_threads_and_beside_any_neighbours():
    (X, y), new = borehole(200, 1), borehole(50, 2)[0]
    results = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            fit = GaussianProcess().fit(X, y)
            results.append(fit.predict(new, return_std=True))
    np.testing.assert_array_equal(*results)
    np.testing.assert_array_equal([fit.predict(row[None])[0] for row in new], results[0][0])


def test_prediction_never_holds_all_the_correlations():
    fit, new = GaussianProcess().fit(*noisy_wave(100)), noisy_wave(50_000)[0]
    fit.predict(new[:1], return_std=True)
    tracemalloc.start()
    fit.predict(new, return_std=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000 * 100 * 8 / 5


def test_a_kernel_search_that_is_cut_short_warns_the_caller(monkeypatch):
    monkeypatch.setattr("isodamage.surrogates.gp.likelihood._MAX_ITERATIONS", 1)
    with pytest.warns(IsodamageWarning, match="did not settle") as caught:
        GaussianProcess().fit(*noisy_wave(20))
    assert [(warning.message.code, warning.filename) for warning in caught] == [("kernel_not_converged", __file__)]


def test_refusals():
    X, y = noisy_wave(4097)
    with pytest.raises(InputError, match="at most 4,096 training points"):
        GaussianProcess().fit(X, y)
    with pytest.raises(InputError, match="linear trend needs more than 3"):
        GaussianProcess(trend="linear").fit(X[:3], y[:3])
    with pytest.raises(InputError, match="nu must be"):
        GaussianProcess(nu=2).fit(X[:9], y[:9])
    with pytest.raises(InputError, match="trend must be"):
        GaussianProcess(trend="cubic").fit(X[:9], y[:9])
    with pytest.raises(InputError, match="NaN"):
        GaussianProcess().fit(X[:9], y[:9]).predict(np.array([[0.0, np.nan]]))
