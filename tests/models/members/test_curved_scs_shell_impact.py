import numpy as np
import pytest

from isodamage.models.errors import InputError
from isodamage.models.loads.impact import Impact
from isodamage.models.members.curved_scs_shell_impact import CurvedSCSShellImpact

INPUTS = {"plate_thickness": 4.54e-3, "core_thickness": 0.07, "steel_modulus": 215.61e9, "concrete_modulus": 27.13e9}
SHELL = CurvedSCSShellImpact(**INPUTS, yield_force=182e3)
DROP = Impact(mass=800, drop_height=3)
FY, DY, KE = 182e3, 1.714e-3, 106.17e6


def test_check_values():
    value = {name: q.values.item() for name, q in SHELL.properties().items()}
    found = [value[name] for name in ("membrane_constant", "yield_displacement", "stiffness")]
    assert found == pytest.approx([61939e6, DY, KE], rel=2e-4)
    assert SHELL.response(DROP)["resistance"].max() == pytest.approx(761e3, rel=1e-3)


def test_time_stepping_gives_the_closed_form_peak():
    mass, velocity = np.geomspace(5, 2e4, 40), np.geomspace(0.05, 12, 40)[np.random.default_rng(1).permutation(40)]
    energy, kp = mass * velocity**2 / 2, 0.11 * KE
    plastic = DY + (np.sqrt(FY**2 + 2 * kp * (energy - FY * DY / 2)) - FY) / kp
    expected = np.where(energy > FY * DY / 2, plastic, np.sqrt(2 * energy / KE))
    np.testing.assert_allclose(SHELL.extremes(Impact(mass=mass, velocity=velocity))[0], expected, rtol=1e-3)


def test_capacity_is_the_area_under_the_resistance():
    d, curve = np.array([0.025, 0.05]), SHELL.curve().isel(sample=0)
    area = FY * (d - DY / 2) + 0.11 * KE * (d - DY) ** 2 / 2
    np.testing.assert_allclose(curve["energy"] / area[:, None], 1, rtol=1e-3)
    np.testing.assert_allclose(curve["energy_asymptote"], area, rtol=1e-3)


def test_energy_is_conserved_at_every_step():
    history = SHELL.response(DROP)
    d = history["displacement"].values
    work = KE * (d**2 - 0.89 * np.maximum(d - DY, 0) ** 2) / 2
    np.testing.assert_allclose(work + 400 * history["velocity"] ** 2, 800 * 9.81 * 3, rtol=1e-3)


def test_the_yield_force_is_required():
    with pytest.raises(InputError, match="yield_force"):
        CurvedSCSShellImpact(**INPUTS)


@pytest.mark.parametrize(
    ("changes", "load", "failed"),
    [
        ({}, DROP, []),
        ({"plate_thickness": 0.008}, DROP, ["plate thickness"]),
        ({"core_thickness": 0.09}, DROP, ["core thickness"]),
        ({"damage": {"deep": {"displacement": 0.07}}}, DROP, ["tested travel"]),
        ({}, Impact(mass=100, velocity=7), ["tested striker"]),
        ({}, Impact(mass=800, drop_height=4), ["tearing"]),
    ],
)
def test_guards(changes, load, failed):
    assert [check.name for check in SHELL.replace(**changes).failed_checks(load)] == failed
