import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from isodamage.models.errors import InputError
from isodamage.sampling import Design, Gumbel, Inputs, LogNormal, Normal

STANDARD = dict.fromkeys("abcde", Normal(mean=0, std=1))


def test_scores_have_the_stated_correlation():
    inputs = Inputs(STANDARD, {("d", "a"): 0.6, ("b", "d"): -0.3})
    expected = np.eye(5)
    expected[[0, 3, 1, 3], [3, 0, 3, 1]] = 0.6, 0.6, -0.3, -0.3
    factor = np.array(list(inputs.from_normal(np.eye(5)).values()))
    assert_allclose(factor @ factor.T, expected, atol=1e-15)


def test_copula_keeps_the_marginals_and_sets_the_rank_correlation():
    inputs = Inputs({"a": LogNormal(mean=3, cov=0.5), "b": Gumbel(mean=10, std=2)}, {("a", "b"): 0.7})
    values = inputs.from_unit(Design("sobol", 2**14, 2, 1).points())
    assert stats.spearmanr(values["a"], values["b"])[0] == pytest.approx(6 / np.pi * np.arcsin(0.35), abs=2e-3)
    assert (values["b"].mean(), values["b"].std()) == pytest.approx((10, 2), rel=2e-3)


def test_to_normal_inverts_from_normal_whatever_the_chunks():
    inputs = Inputs(STANDARD | {"b": Gumbel(mean=1, std=2)}, {("a", "b"): 0.5, ("b", "e"): -0.4})
    z = np.random.default_rng(1).normal(scale=2, size=(50, 5))
    values = pickle.loads(pickle.dumps(inputs)).from_normal(z)
    assert_allclose(inputs.to_normal(values), z, atol=1e-10)
    assert_array_equal(inputs.from_normal(z[7:8])["e"], values["e"][7:8])


def test_groups_follow_chains_of_correlation():
    inputs = Inputs(STANDARD, {("e", "c"): 0.2, ("a", "e"): 0.2, ("b", "d"): 0})
    assert inputs.groups == (("a", "c", "e"), ("b",), ("d",))


def test_nothing_need_be_uncertain():
    inputs = Inputs({})
    assert (len(inputs), inputs.groups, inputs.from_unit(np.empty((3, 0)))) == (0, (), {})
    assert inputs.to_normal({}).shape == (1, 0)


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        ({("a", "z"): 0.5}, "cannot correlate 'z'"),
        ({("a", "a"): 0.5}, "two different"),
        ({("a", "b"): 0.5, ("b", "a"): 0.5}, "twice"),
        ({("a", "b"): 1}, "strictly between"),
        ({("a", "b"): np.nan}, "strictly between"),
        ({("a", "b"): 0.9, ("b", "c"): 0.9}, "positive definite"),
    ],
)
def test_bad_correlation_is_refused(correlation, message):
    with pytest.raises(InputError, match=message) as error:
        Inputs(STANDARD, correlation)
    assert error.value.key == "correlation"


def test_other_bad_input_is_refused():
    with pytest.raises(InputError, match="a distribution"):
        Inputs({"a": 3.0})
    with pytest.raises(InputError, match=r"\(n, 5\)"):
        Inputs(STANDARD).from_normal(np.zeros((5, 9)))
    with pytest.raises(InputError, match="b, c, d, e"):
        Inputs(STANDARD).to_normal({"a": 0})
