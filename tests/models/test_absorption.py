import numpy as np
import pytest

from isodamage.models.calculations.energy_absorption import absorption, densification
from isodamage.models.errors import InputError

# A peak of 15 kN, a plateau of 10 kN, and a rise of 2 kN/mm from 80 mm, which regains the peak at 82.5 mm.
X, F = np.array([0, 2, 4, 80, 100]) / 1e3, np.array([0, 15, 10, 10, 50]) * 1e3
ENERGY = 15 + 25 + 760 + 31.25


def test_every_measure_of_a_polyline():
    found = absorption(X, F, mass=2)
    expected = [ENERGY, ENERGY / 2, ENERGY / 0.0825, 15e3, ENERGY / 0.0825 / 15e3, 0.0825, 0.0825]
    np.testing.assert_allclose(found.to_array(), expected)
    assert not found.note


def test_a_cut_off_replaces_densification():
    found = absorption(X, F, up_to=0.09)
    assert found["absorbed_energy"].item() == pytest.approx(1000)
    assert found["peak_force"].item() == pytest.approx(30e3)
    assert found["densification_displacement"].item() == pytest.approx(0.0825)
    assert np.isnan(found["specific_energy"])


def test_a_batch_of_smooth_curves():
    # F = 1 / (1 - x/h) gives EA/F = -h (1 - x/h) ln(1 - x/h), which is greatest at x = h (1 - 1/e).
    x, h = np.linspace(0, 0.9, 4001), np.array([[1.0], [1.2], [5.0]])
    np.testing.assert_allclose(densification(x, 1 / (1 - x / h)), np.array([1, 1.2, np.nan]) * (1 - 1 / np.e), 3e-4)


@pytest.mark.parametrize(("force", "energy"), [([5, 5, 5], 10), ([0, 1, 2], 2), ([4, 2, 0], 4), ([2, 3, 4], 6)])
def test_without_densification_the_end_is_used_and_said(force, energy):
    found = absorption([0, 1, 2], force)
    assert np.isnan(found["densification_displacement"])
    assert found["absorbed_energy"].item() == pytest.approx(energy)
    assert "end" in found.note


def test_jumps_and_unloading():
    found = absorption([0, 0, 1, 1, 1, 0.9], [0, 2, 2, 9, 5, 0])
    np.testing.assert_allclose(found.to_array(), [2, np.nan, 2, 2, 1, 1, 1])


@pytest.mark.parametrize("seed", range(10))
def test_a_noisy_uneven_record_with_a_toe_and_unloading(seed):
    rng = np.random.default_rng(seed)
    x = np.sort(rng.uniform(-0.005, 0.1, 3000)).round(4)
    f = np.interp(x, X, F) + rng.normal(0, 200, x.size)
    found = absorption(np.append(x, [0.1001, 0.099, 0.097]), np.append(f, [3e3, 1e3, 0]))
    assert found["densification_displacement"].item() == pytest.approx(0.0825, rel=0.005)
    assert found["absorbed_energy"].item() == pytest.approx(ENERGY, rel=0.01)


@pytest.mark.parametrize("slope", [0, 0.5])
def test_noise_alone_is_no_densification(slope):
    x = np.linspace(0, 1, 1000)
    assert np.isnan(densification(x, 1 + slope * x + np.random.default_rng(1).normal(0, 0.03, (100, 1000)))).all()


@pytest.mark.parametrize(
    ("x", "f", "options", "key"),
    [
        (X, F[1:], {}, "force"),
        (X, -F, {}, "force"),
        (-X, F, {}, "displacement"),
        (X, F * np.nan, {}, "force"),
        (X, [F, F], {}, "force"),
        (X, F, {"mass": 0}, "mass"),
        (X, F, {"up_to": 90}, "up_to"),
    ],
)
def test_bad_input(x, f, options, key):
    with pytest.raises(InputError) as error:
        absorption(x, f, **options)
    assert error.value.key == key
