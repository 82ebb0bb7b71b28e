import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.special import ndtri

from isodamage.models.errors import InputError
from isodamage.sampling import Inputs, Normal, Uniform, morris_screening
from isodamage.sampling.sensitivity.replicates import NonFiniteOutputError

pytestmark = pytest.mark.filterwarnings("error")
ANGLES = Inputs(dict.fromkeys("abc", Uniform(-np.pi, np.pi)))


def ishigami(a, b, c):
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


def test_ishigami():
    """The levels are ±outer and ±inner, and every step joins an outer level to the opposite inner one."""
    outer, inner = 0.98 * np.pi, 0.98 * np.pi / 3
    sines = np.sin(outer) + np.sin(inner)
    a = 1.5 * sines * (1 + 0.1 * (outer**4 + inner**4) / 2)
    b = 1.5 * 7 * (np.sin(inner) ** 2 - np.sin(outer) ** 2)
    c = 1.5 * 0.1 * (outer**4 - inner**4) * sines / 2
    result = morris_screening(ishigami, ANGLES, trajectories=1000)
    assert (abs(result.mu_star - [a, b, c]) <= result.mu_star_upper - result.mu_star_lower + 1e-9).all()
    assert_allclose(result.mu_star, [a, b, c], rtol=0.1)
    assert_allclose(result.sigma.sel(input="b"), b, rtol=0.01)
    assert result.calls == 4000


def test_linear_effects_keep_their_sign_for_each_output():
    result = morris_screening(lambda a, b, c: np.column_stack([2 * a - b, c]), ANGLES)
    assert_allclose(result.mu, 0.98 * 2 * np.pi * np.array([[2, 0], [-1, 0], [0, 1]]), atol=1e-12)
    assert_allclose(result.sigma, 0, atol=1e-12)


def test_correlated_inputs_are_one_group_and_tails_are_finite():
    inputs = Inputs(dict.fromkeys("abc", Normal(mean=0, std=1)), {("a", "c"): 0.5})
    result = morris_screening(lambda a, b, c: 3 * a + b, inputs)
    step = 1.5 * (ndtri(0.99) - ndtri(0.01 + 0.98 / 3))
    assert list(result.input) == ["a + c", "b"]
    assert_allclose(result.mu_star, [3 * step, step])
    assert_allclose(result.mu, [np.nan, step])


def test_one_input():
    assert_allclose(morris_screening(lambda a: a, Inputs({"a": Uniform(0, 1)})).mu, [0.98])


def test_only_the_seed_matters():
    first, second, other = (morris_screening(ishigami, ANGLES, seed=s, workers=w) for s, w in ((0, 1), (0, 3), (1, 1)))
    xr.testing.assert_identical(first, second)
    assert not first.equals(other)


def test_refusals():
    with pytest.raises(NonFiniteOutputError, match="of 200 runs failed"):
        morris_screening(lambda a, b, c: np.where(a > 3, np.nan, b), ANGLES)
    with pytest.raises(InputError, match="nothing to screen"):
        morris_screening(lambda: 1.0, Inputs({}))
    with pytest.raises(InputError, match="trajectories"):
        morris_screening(ishigami, ANGLES, trajectories=1)
