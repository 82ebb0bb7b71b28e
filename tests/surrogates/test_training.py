from functools import cache

import numpy as np
import pytest
from scipy import stats

from isodamage.models.errors import InputError
from isodamage.sampling.distributions.families import LogNormal, Normal, Uniform
from isodamage.sampling.distributions.joint import Inputs
from isodamage.surrogates.curves.training import fit_curves
from isodamage.surrogates.curves.training_domain import Domain

pytestmark = pytest.mark.filterwarnings("error")

GRID = np.geomspace(1e-2, 1e2, 24)
INPUTS = Inputs({"t": Normal(mean=1, cov=0.05), "s": LogNormal(mean=1, cov=0.15), "m": LogNormal(mean=1, cov=0.1)})
FRESH = INPUTS.from_normal(np.random.default_rng(0).standard_normal((2000, 3)))


def smooth(values):
    t, s, m = (values[name][:, None, None] for name in "tsm")
    return np.hypot(t**2 * s + 0.5 * t, np.sqrt(m + t) / GRID)


def kinked(values):
    return np.minimum(smooth(values), 0.6 * smooth(values) + 2 * values["s"][:, None, None])


def noisy(f, size=3e-5):
    def run(values):
        curves = f(values)
        return curves * (1 + size * np.random.default_rng(len(curves)).standard_normal(curves.shape))

    return run


NOISY = [noisy(smooth), noisy(kinked)]


def fit(f, inputs=INPUTS, **options):
    return fit_curves(f, inputs, **{"grid": GRID, "levels": ["I"], "runs": 128} | options)


@cache
def fitted(f):
    return fit(f)


def codes(surrogate):
    assert all(caution.scope == "capacity" for caution in surrogate.cautions)
    return [caution.code for caution in surrogate.cautions]


@pytest.mark.parametrize("f", NOISY)
def test_validation_tells_the_truth(f):
    surrogate = fitted(f)
    truth, predicted, validation = f(FRESH), surrogate.predict(FRESH), surrogate.validation
    assert validation.adequate and not surrogate.cautions
    assert (validation.training_runs, validation.check_runs, validation.failed_runs) == (128, 256, 0)
    assert validation.rms_error[0] == pytest.approx(np.sqrt(np.mean((predicted / truth - 1) ** 2)), rel=0.3)
    coverage = np.mean(np.abs(np.log(predicted / truth)) < 1.96 * surrogate.log_std(FRESH))
    assert coverage > 0.9
    assert validation.coverage[0] == pytest.approx(coverage, abs=0.03)
    assert validation.model.shape == (512, 1)
    assert np.abs(validation.surrogate / validation.model - 1).max() <= validation.max_error[0]


def test_intervals_include_the_dropped_components():
    # Noise below the truncation limit is dropped, and is then nearly the whole error.
    surrogate = fit(noisy(lambda values: values["s"][:, None, None] / GRID, 1e-3), tolerance=0.1)
    assert not surrogate.cautions
    assert 0.92 < surrogate.validation.coverage[0] < 0.98
    assert np.median(surrogate.log_std(FRESH)) == pytest.approx(1e-3, rel=0.1)


def test_tail_quantiles_at_the_ends_of_the_ranges_are_interpolation():
    def f(values):
        return smooth(values) * (1 + values["fixed"][:, None, None] ** 2)

    surrogate = fit(f, ranges={"t": (1.2, 1.6), "fixed": (0.0, 1.0)})
    assert not surrogate.cautions
    for mean, fixed in [(1.0, 0.0), (1.0, 1.0), (1.6, 0.0), (1.6, 1.0)]:
        t = stats.norm(mean, 0.05 * mean).ppf([1e-4, 0.5, 1 - 1e-4])
        values = {"t": t, "s": np.ones(3), "m": np.ones(3), "fixed": np.full(3, fixed)}
        assert not surrogate.outside(values).any()
        np.testing.assert_allclose(surrogate.predict(values), f(values), rtol=2e-3)
    assert surrogate.outside({"t": [2.2, 1], "s": 1, "m": 1, "fixed": [0.5, 1.01]}).all()


@pytest.mark.parametrize("mean", [1, -1])
@pytest.mark.parametrize("cov", [0.2, 0.3])
def test_widening_keeps_the_sign_and_still_reaches_the_tails(mean, cov):
    domain = Domain(Inputs({"t": Normal(mean=mean, std=cov)}), {"t": tuple(sorted([0.5 * mean, 2 * mean]))})
    t = mean * domain.training(256, 256, 1)
    assert 0 < t.min() < 0.5 * stats.norm(1, cov).ppf(0.001)
    assert t.max() > 2 * stats.norm(1, cov).ppf(0.999)


def test_only_inputs_clear_of_zero_are_logged():
    inputs = Inputs({"a": Normal(mean=1, cov=0.2), "b": Normal(mean=1, cov=1), "c": Uniform(lower=0, upper=1)})
    assert Domain(inputs, {"d": (0, 1), "e": (1, 1000)}).logged.tolist() == [True, False, False, False, True]


def test_check_runs_keep_the_stated_scatter_and_training_fills_the_box():
    domain = Domain(Inputs({"a": Normal(mean=5, std=1), "b": Normal(mean=0, std=2)}, {("a", "b"): 0.9}), {})
    check = domain.check(4096, 1)
    np.testing.assert_allclose(np.cov(check.T), [[1, 1.8], [1.8, 4]], rtol=0.05)
    assert abs(np.corrcoef(domain.training(256, 256, 1).T)[0, 1]) < 0.1


def test_a_poor_fit_is_refined_without_repeating_a_run_and_then_flagged():
    seen, steps = [], []

    def f(values):
        seen.append(np.column_stack(list(values.values())))
        return kinked(values)

    surrogate = fit(f, runs=32, max_runs=100, tolerance=1e-6, progress=steps.append)
    assert codes(surrogate) == ["poor_surrogate"]
    assert "poor after 100 training runs" in surrogate.cautions[0].text
    assert [len(batch) for batch in seen] == [256, 32, 32, 36]
    assert len(np.unique(np.vstack(seen), axis=0)) == 356
    assert not surrogate.validation.adequate
    assert len(steps) == 7


@pytest.mark.parametrize("bad", [np.nan, np.inf, 0.0, -1.0])
def test_failed_runs_are_counted_and_their_region_is_outside(bad):
    failures = []

    def f(values):
        curves, failed = smooth(values), values["s"] > 1.3
        curves[failed, 0, 3] = bad
        failures.append(failed.sum())
        return curves

    surrogate = fit(f, runs=64)
    assert codes(surrogate) == ["failed_check_runs"]
    assert "check runs failed" in surrogate.cautions[0].text
    assert (surrogate.validation.failed_runs, surrogate.validation.failed_check_runs) == (sum(failures), failures[0])
    assert surrogate.validation.rms_error[0] < 1e-3
    assert surrogate.outside({"t": 1, "s": [1, 1.31], "m": 1}).tolist() == [False, True]


def test_a_kernel_search_that_is_cut_short_is_a_caution(monkeypatch):
    monkeypatch.setattr("isodamage.surrogates.gp.likelihood._MAX_ITERATIONS", 1)
    assert codes(fit(smooth, runs=32, max_runs=32)).count("kernel_not_converged") == 1


def test_too_few_good_runs():
    with pytest.raises(InputError, match="only 0 of 256 check runs"):
        fit(lambda values: np.nan * smooth(values))
    with pytest.raises(InputError, match="of 32 training runs"):
        fit(lambda values: np.where(values["t"][:, None, None] < 0.97, smooth(values), np.nan), runs=32)


def test_a_coarse_grid_shows_in_the_interpolation_error():
    def corner(values):
        return values["s"][:, None, None] * np.maximum(1, 1 / GRID)

    surrogate = fit(corner, runs=32)
    error = abs(surrogate.predict({"t": 1, "s": 1, "m": 1}, 1.0).item() - 1)
    assert not surrogate.cautions
    assert surrogate.validation.max_error[0] < 1e-9
    assert surrogate.validation.interpolation_error[0] > error / 2 > 0.01


def test_a_function_that_ignores_its_inputs():
    surrogate = fit(lambda values: np.ones((len(values["t"]), 1, 1)) / GRID, runs=32)
    np.testing.assert_allclose(surrogate.predict(FRESH)[7, 0], 1 / GRID, rtol=1e-12)
    assert surrogate.validation.adequate and not surrogate.cautions


@pytest.mark.parametrize("f", [smooth, *NOISY])
def test_last_digit_changes_do_not_move_the_fit(f):
    scale = 1 + 1e-15
    other = Inputs({name: distribution.scaled(scale) for name, distribution in INPUTS.distributions.items()})
    fit_again = fit(f, other)
    np.testing.assert_allclose(fit_again.predict(FRESH), fitted(f).predict(FRESH), rtol=1e-6)
    assert not fit_again.cautions and not fitted(f).cautions


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"grid": GRID[::-1]}, "grid needs"),
        ({"grid": [0, 1]}, "grid needs"),
        ({"grid": [1]}, "grid needs"),
        ({"levels": ["I", "I"]}, "different names"),
        ({"levels": ["I", "II"]}, "f must return"),
        ({"tails": (np.nan, 0)}, "two finite slopes"),
        ({"ranges": {"t": (2, 1)}}, "finite and rising"),
        ({"ranges": {"t": (0, 1)}}, "sign of its mean"),
        ({"runs": 4}, "runs must be"),
        ({"max_runs": 5000}, "max_runs must be"),
        ({"tolerance": 0}, "tolerance"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        fit(smooth, **options)
