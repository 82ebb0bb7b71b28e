import math

import numpy as np
import pytest

from isodamage.models.solver.trigonometry import inclination


def test_inclination_is_atan2_in_the_right_half_plane():
    for angle in np.linspace(-math.pi / 2, math.pi / 2, 801):
        assert inclination(3 * math.sin(angle), 3 * math.cos(angle)) == pytest.approx(angle, abs=2e-11)
    assert inclination(0.0, 0.0) == 0.0
