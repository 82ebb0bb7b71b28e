"""Line sampling against probabilities that are known in closed form, or by quadrature."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import irwinhall, multivariate_normal, norm

from isodamage.sampling.reliability.lines import line_sampling, tail_quantiles

BETAS = np.array([0.0, 1.0, 2.5, 3.7, 4.75])


def beta_of(g, dimensions, count=5):
    return line_sampling(g, count, dimensions).beta


def direction(dimensions, seed):
    vector = np.random.default_rng(seed).standard_normal(dimensions)
    return vector / np.linalg.norm(vector)


@pytest.mark.parametrize("dimensions", [1, 2, 8, 64])
def test_a_plane_is_exact(dimensions):
    betas, normal = np.append(BETAS, -2), direction(dimensions, 1)
    np.testing.assert_allclose(beta_of(lambda i, z: betas[i] - z @ normal, dimensions, 6), betas, atol=1e-6)


@pytest.mark.parametrize("dimensions", [2, 4, 10])
@pytest.mark.parametrize("degrees", [15, 30, 60, 90, 150])
@pytest.mark.parametrize("steepness", [1.3, 4.0])
def test_a_second_way_to_fail_that_shows_only_in_the_tail(dimensions, degrees, steepness):
    axes = np.linalg.qr(np.random.default_rng(degrees).standard_normal((dimensions, 2)))[0]
    cosine = np.cos(np.radians(degrees))
    first, second = axes[:, 0], axes @ [cosine, np.sin(np.radians(degrees))]
    near, far = BETAS, BETAS + 0.2
    both = [multivariate_normal.cdf([-a, -b], cov=[[1, cosine], [cosine, 1]]) for a, b in zip(near, far, strict=True)]
    found = beta_of(lambda i, z: np.minimum(far[i] - z @ first, steepness * (near[i] - z @ second)), dimensions)
    np.testing.assert_allclose(found, norm.isf(norm.sf(near) + norm.sf(far) - both), atol=0.05)


@pytest.mark.parametrize("curvature", [-0.12, 0.3])
def test_a_curved_surface(curvature):
    exact = [quad(lambda x, b=b: norm.pdf(x) * norm.sf(b + curvature * x**2), -9, 9)[0] for b in BETAS]
    found = beta_of(lambda i, z: BETAS[i] + curvature * z[:, 2] ** 2 - z[:, 0], 5)
    np.testing.assert_allclose(found, norm.isf(exact), atol=0.05)


@pytest.mark.parametrize("dimensions", [2, 5])
def test_the_corner_of_bounded_inputs(dimensions):
    sums = irwinhall(dimensions).ppf(norm.sf(BETAS))
    found = beta_of(lambda i, z: norm.cdf(z).sum(axis=1) - sums[i], dimensions)
    np.testing.assert_allclose(found, BETAS, atol=0.05)


@pytest.mark.parametrize("dimensions", [1, 3])
def test_a_jump_on_the_side_where_the_gradient_promises_safety(dimensions):
    normal, slope = direction(dimensions, 2), direction(dimensions, 2) + 0.5 * direction(dimensions, 3)
    found = beta_of(lambda i, z: np.where(z @ normal > BETAS[i], -0.2, 1 + 0.05 * z @ slope), dimensions)
    np.testing.assert_allclose(found, BETAS, atol=0.05)


def test_quantiles_in_both_tails():
    scores = np.array([-4.75, -3.0, 3.0, 4.0])
    found, _, _ = tail_quantiles(lambda _, z: norm.cdf(z).sum(axis=1), scores, 4, near=0.15)
    np.testing.assert_allclose(norm.ppf(irwinhall(4).cdf(found)), scores, atol=0.05)


def test_a_quantity_that_does_not_vary_is_its_own_quantile():
    found, _, _ = tail_quantiles(lambda _, z: np.full(len(z), 3.0), np.array([-4.0, 4.0]), 2, near=0.15)
    np.testing.assert_allclose(found, 3.0, atol=1e-4)


@pytest.mark.parametrize("dimensions", [1, 4])
def test_a_narrow_stretch_within_the_failures(dimensions):
    normal = direction(dimensions, 4)
    found = line_sampling(
        lambda i, z: BETAS[i] - z @ normal, 5, dimensions, lambda i, z: np.abs(z @ normal - BETAS[i] - 0.1) - 0.05
    )
    np.testing.assert_allclose(found.beta, norm.isf(norm.sf(BETAS + 0.05) - norm.sf(BETAS + 0.15)), atol=0.05)


@pytest.mark.parametrize("dimensions", [2, 4, 7])
@pytest.mark.parametrize("seed", range(5))
def test_a_cliff_where_the_smooth_part_promises_a_bound(dimensions, seed):
    cliff, slope = direction(dimensions, 10 + seed), direction(dimensions, 20 + seed)
    found = beta_of(lambda i, z: np.where(z @ cliff > BETAS[i], -3.0, 0.9 - 0.1 * z @ slope), dimensions)
    np.testing.assert_allclose(found, BETAS, atol=0.05)


def test_survival_on_both_sides_of_an_origin_that_fails():
    found = line_sampling(lambda _, z: np.maximum(-0.1 * (z[:, 0] + 2.9), z[:, 0] - 1.6), 1, 3)
    assert found.probability == pytest.approx(norm.cdf(1.6) - norm.cdf(-2.9), abs=1e-3)


@pytest.mark.parametrize("dimensions", [1, 4])
@pytest.mark.parametrize("beta", [3.0, 4.75, 6.0])
def test_narrow_dips_in_front_of_the_surface(dimensions, beta):
    def along(x):
        """Like the capacity under a rebound that depends on a phase: of its many dips, only the tips fail."""
        return beta - x - 3 * np.maximum(np.sin(97.0 * x), 0) ** 6

    x, normal = np.linspace(-8, 8, 2_000_001), direction(dimensions, 2)
    exact = norm.isf(np.trapezoid(norm.pdf(x) * (along(x) <= 0), x))
    found = line_sampling(lambda i, z: along(z @ normal), 1, dimensions)
    assert exact < beta - 1
    assert abs(found.beta[0] - exact) < max(0.05, 3 * found.error[0]) and found.error[0] < 0.15


@pytest.mark.parametrize("gap", [0.012, 0.016, 0.02])
def test_a_bounded_input_that_levels_off_beside_a_jump(gap):
    """The first input is uniform. At its bound a small gap is left, which only the second can close."""

    def g(i, z):
        return np.where(z[:, 2] < -4.9, -3.0, gap + 0.7 * norm.cdf(z[:, 0]) + 0.005 * z[:, 1])

    exact = quad(lambda x: norm.pdf(x) * norm.sf((gap + 0.7 * norm.cdf(x)) / 0.005), -9, 0, limit=200)[0]
    assert beta_of(g, 4, 1) == pytest.approx(norm.isf(exact + norm.cdf(-4.9)), abs=0.06)
