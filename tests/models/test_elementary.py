import math

import numba
import numpy as np
import pytest

from isodamage.models.solver.elementary import exp, inclination, log, power


def _apply(x, p):
    out = np.empty((3, len(x)))
    for i in range(len(x)):
        out[0, i], out[1, i], out[2, i] = log(x[i]), exp(p[i]), power(x[i], p[i])
    return out


@pytest.fixture(scope="module", params=["python", "compiled"])
def apply(request):
    return _apply if request.param == "python" else numba.njit(error_model="numpy")(_apply)


def test_they_match_numpy_over_the_range_of_floats(apply):
    rng = np.random.default_rng(1)
    x = np.concatenate([10 ** rng.uniform(-320, 308, 2000), 1 + rng.uniform(-1, 1, 1000) ** 9, [5e-324, 1.7e308]])
    p = rng.uniform(-708, 709, len(x))
    np.testing.assert_allclose(apply(x, p)[:2], [np.log(x), np.exp(p)], rtol=1e-12)
    np.testing.assert_allclose(apply(x, p / 800)[2], x ** (p / 800), rtol=1e-11)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_special_values(apply):
    inf, nan = np.inf, np.nan
    found = apply(np.array([0, 0, 1, inf, -1, nan, 2]), np.array([0.2, 0, -inf, 800, 0, 0, nan]))
    np.testing.assert_array_equal(found[0, :6], [-inf, -inf, 0, inf, nan, nan])
    np.testing.assert_array_equal(found[1, 1:], [1, 0, inf, 1, 1, nan])
    np.testing.assert_array_equal(found[2, [0, 1, 3, 4, 5, 6]], [0, 0, inf, nan, nan, nan])


def test_inclination_is_atan2_in_the_right_half_plane():
    for angle in np.linspace(-math.pi / 2, math.pi / 2, 801):
        assert inclination(3 * math.sin(angle), 3 * math.cos(angle)) == pytest.approx(angle, abs=2e-11)
    assert inclination(0.0, 0.0) == 0.0
