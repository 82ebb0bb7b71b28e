from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from isodamage.surrogates.regression.cross_validation import cross_validate, level_folds, random_folds, widening
from isodamage.surrogates.regression.fit import Regression
from isodamage.surrogates.regression.grid_levels import GridLevels


def test_repeats_share_a_fold_and_give_the_noise():
    rng = np.random.default_rng(3)
    x = np.repeat(np.linspace(-3, 3, 30), 3)[:, None]
    y = np.sin(x[:, 0]) + rng.normal(0, 0.1, 90)
    fit = Regression.fit(x, y)
    held_out = cross_validate(fit, x, y).held_out
    assert not np.diff(np.reshape(random_folds(x), (10, 30, 3))).any()
    assert np.mean((held_out.lower < y) & (y < held_out.upper)) > 0.88
    assert fit.predict(np.zeros((1, 1))).std == pytest.approx(0.1, rel=0.25)


def test_a_power_law_on_a_ridge():
    rng = np.random.default_rng(4)
    x = np.exp(rng.uniform(0, 3, (50, 1)) + rng.normal(0, 0.05, (50, 2)))
    fit = Regression.fit(x, x[:, 0] ** 2.5 / x[:, 1])
    assert fit.log_target and not fit.cautions
    assert fit.predict(np.array([[4.0, 4.0]])).mean == pytest.approx(8, rel=1e-3)
    assert fit.reach.in_a_gap(np.array([[4.0, 4.0], [3.0, 12.0], [-1.0, 4.0]])).tolist() == [False, True, True]


def test_lognormal_noise_lifts_the_mean_and_distance_does_not():
    rng = np.random.default_rng(5)
    x = rng.uniform(1, 2, (80, 1))
    fit = Regression.fit(x, x[:, 0] ** 8 * rng.lognormal(0, 0.5, 80))
    new = np.array([[1.5], [1e3], [1e9], [-1e3]])
    found = fit.predict(new)
    assert found.mean / fit.median(new) == pytest.approx(np.exp(0.5**2 / 2), rel=0.05)
    assert ((found.lower <= found.mean) & (found.mean <= found.upper)).all()


@pytest.mark.parametrize(("count", "rank"), [(10, 10), (19, 19), (38, 38), (39, 38), (99, 95)])
def test_the_widening_is_the_conformal_rank(count, rank):
    """The k-th of n errors exceeds a new one with probability k / (n + 1)."""
    scores = np.append(1.959964 * np.arange(count, 0, -1), np.nan)
    assert widening(scores) == pytest.approx(rank)
    assert widening(scores / 1000) == 1


@pytest.mark.parametrize(
    ("values", "count"),
    [
        (np.repeat([2, 50, 100], 9), 3),
        (np.repeat([1, 5, 1000], 9), 3),
        (np.repeat([-1, 0, 1, 2], 6), 4),
        (np.repeat([10, 20, 30], 9) + np.linspace(0, 0.05, 27), 3),  # as measured
        (np.linspace(1, 2, 27), 1),
    ],
)
def test_levels_are_counted(values, count):
    assert len(GridLevels.of(values)) == count


def test_only_inner_levels_are_held_out_and_never_a_base_case():
    values = np.array([1, 1, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 5])
    assert [values[fold].tolist() for fold in level_folds(GridLevels.of(values), values)] == [[2, 2], [4, 4]]


def test_an_input_widens_only_between_its_levels():
    x = np.array(list(product(range(4), range(4))), dtype=float)
    fit = Regression.fit(x, np.sin(x).sum(axis=1) - 1)
    new = np.array([[1, 2], [1.5, 2], [1, 2.5], [1.5, 2.5]])
    widened = replace(fit, widening=np.array([2, 5, 3])).predict(new)
    assert widened.std / fit.predict(new).std == pytest.approx([2, 5, 3, 5])


def test_a_grid_cannot_flatter_itself():
    """The other runs give away the factor of each level, but the other levels say nothing of the one at 2."""
    x = np.array(list(product(range(5), range(5))), dtype=float)
    y = np.array([1, 2, 9, 4, 5]).repeat(5) * (10 + x[:, 1])
    found = cross_validate(Regression.fit(x, y), x, y)
    at_two = x[:, 0] == 2
    assert found.held_out.mean[at_two] == pytest.approx(3 * (10 + x[at_two, 1]), rel=0.1)
    assert found.by_level.all()


@pytest.mark.filterwarnings("error")
def test_a_kernel_search_that_is_cut_short_is_a_caution(monkeypatch):
    monkeypatch.setattr("isodamage.surrogates.gp.likelihood._MAX_ITERATIONS", 1)
    x = np.linspace(-1, 1, 8)[:, None]
    fit = Regression.fit(x, np.sin(x[:, 0]))
    for result in fit, cross_validate(fit, x, np.sin(x[:, 0])):
        assert [caution.code for caution in result.cautions] == ["kernel_not_converged"]
