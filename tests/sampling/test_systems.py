import numpy as np
import pytest
from scipy import integrate
from scipy.stats import norm

from coverage_rule import LEAST_HELD, SEEDS
from isodamage.models import InputError
from isodamage.sampling import Inputs, Normal, failure_probability

INPUTS = Inputs(dict.fromkeys(("common", "a", "b", "c"), Normal(mean=0, std=1)))
CASES = [
    ("series", (2.0, 2.5, 3.0), 0.5),
    ("series", (4.5, 4.6, 4.7), 0.0),
    ("parallel", (1.0, 1.5, 0.5), 0.3),
    ("parallel", (3.0, 3.5, 2.5), 0.5),
]


def equally_correlated(system, betas, r):
    """Margins of very different scales, and the probability as an integral over their common part."""

    def g(common, **own):
        parts = zip(own.items(), betas, (1e-3, 1.0, 1e6), strict=True)
        return {name: scale * (beta - np.sqrt(r) * common - np.sqrt(1 - r) * x) for (name, x), beta, scale in parts}

    def given(t):
        p = norm.sf((np.array(betas) - np.sqrt(r) * t) / np.sqrt(1 - r))
        return norm.pdf(t) * (p.prod() if system == "parallel" else 1 - (1 - p).prod())

    return g, integrate.quad(given, -9, 9, epsabs=0, limit=200)[0]


@pytest.mark.parametrize(("system", "betas", "r"), CASES)
def test_systems_and_their_components(system, betas, r):
    g, exact = equally_correlated(system, betas, r)
    found = failure_probability(g, INPUTS, system=system)
    assert found["converged"]
    assert found["probability"] == pytest.approx(exact, rel=3 * found["cov"].item())
    np.testing.assert_allclose(found["component_probability"], norm.sf(betas), rtol=0.15)
    assert found["component"].values.tolist() == ["a", "b", "c"]


def test_form_gives_the_components_and_leaves_the_system_to_sampling():
    g, exact = equally_correlated(*CASES[1])
    found = failure_probability(g, INPUTS, system="series", method="form")
    np.testing.assert_allclose(found["component_beta"], CASES[1][1], atol=1e-3)
    assert (found["probability"], found.attrs["method"]) == (pytest.approx(exact, rel=0.15), "importance")


@pytest.mark.slow
@pytest.mark.parametrize(("system", "betas", "r"), CASES[1::2])
def test_coverage_of_a_system(system, betas, r):
    g, exact = equally_correlated(system, betas, r)
    found = [failure_probability(g, INPUTS, system=system, seed=seed) for seed in SEEDS]
    assert sum(one["probability_lower"] <= exact <= one["probability_upper"] for one in found) >= LEAST_HELD


def test_a_system_and_its_margins_must_go_together():
    g = equally_correlated(*CASES[0])[0]
    for function, system, words in (
        (g, None, "say system="),
        (g, "both", "'series' or"),
        (lambda **x: x["a"], "series", "a dict"),
    ):
        with pytest.raises(InputError, match=words):
            failure_probability(function, INPUTS, system=system)
