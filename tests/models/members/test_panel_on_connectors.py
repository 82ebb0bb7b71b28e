import numpy as np
import pytest
from scipy.integrate import trapezoid

from isodamage.models import InputError, Oscillator, Triangular
from isodamage.models.members.panel_on_connectors import PanelOnConnectors

PANEL = {"area": 1.0, "panel_mass": 200.0, "panel_stiffness": 20e6, "panel_resistance": 300e3}
PLEATS = {
    "connector_type": "II",
    "connectors": 2,
    "connector_mass": 7.5,
    "connector_height": 0.13,
    "connector_width": 0.2,
    "plate_spacing": 0.32,
    "pleat_angle": np.pi / 4,
    "plate_thickness": 0.005,
    "steel_yield_strength": 300e6,
    "hardening_modulus": 1e9,
}
BLAST = Triangular(peak_pressure=1e6, duration=4e-3)


def on_plateau(force):
    curve = [(0, force), (0.1, force)]
    return PanelOnConnectors(**PANEL, connector_type="measured", force_curve=curve, connectors=1)


def test_the_energy_balance_closes():
    s = PanelOnConnectors(**PANEL, **PLEATS, foam="aluminium").steps(BLAST)
    work = trapezoid(s["pressure"], s["u2"] + 0.64 * s["u1"])
    panel, connectors = 0.64 * trapezoid(s["resistance"], s["u1"]), trapezoid(s["support_force"], s["u2"])
    v2, v1 = s["v1"][-1], s["v2"][-1]
    kinetic = 205 * v1**2 / 2 + 0.64 * 200 * v1 * v2 + 0.5 * 200 * v2**2 / 2
    assert panel + connectors + kinetic == pytest.approx(work, rel=2e-3)
    assert (np.diff(s["u2"]) > -1e-7).all()


def test_rigid_supports_and_strong_connectors_give_the_equivalent_oscillator():
    oscillator = Oscillator(mass=200 * 0.5 / 0.64, stiffness=20e6, yield_resistance=300e3)
    for panel in (PanelOnConnectors(**PANEL, connector_type="rigid"), on_plateau(1e7)):
        result = panel.response(BLAST)
        assert result["peak_displacement"].item() == pytest.approx(oscillator.peak_displacement(BLAST)[0], rel=1e-3)
        assert result["peak_stroke"] == 0
        share = 0.64**2 / 0.5  # Biggs's dynamic reaction
        reaction = share * result["resistance"] + (1 - share) * result["pressure"]
        np.testing.assert_allclose(result["support_force"], reaction, atol=1.0)


def test_connectors_cap_the_force_until_they_bottom_out():
    held = on_plateau(150e3).response(BLAST)
    assert held["peak_support_force"].item() == pytest.approx(150e3)
    assert not held["bottomed_out"]
    crushed = on_plateau(20e3).response(BLAST)
    assert crushed["bottomed_out"]
    assert crushed["reached"].all()
    assert np.isnan(crushed["peak_support_force"])


def test_the_peaks_see_the_last_slip():
    panel = PanelOnConnectors(**PANEL, **PLEATS, foam="aluminium")
    for pressure, duration in ((5e6, 5e-4), (1e6, 4e-3), (2.5e5, 0.05), (2e5, 0.5)):
        load = Triangular(peak_pressure=pressure, duration=duration)
        assert panel.extremes(load)[2, 0] == pytest.approx(panel.response(load)["peak_stroke"].item(), rel=2e-3)


def test_the_pressure_asymptote_is_the_static_force_of_the_connectors():
    curve = PanelOnConnectors(**PANEL, **PLEATS).curve().sel(level="moderate").isel(sample=0)
    rise, arm = 0.065 - 0.03, 0.065 * np.sqrt(2)
    moment = 375 + 1e9 * (np.pi / 4 - np.arcsin(rise / arm)) / 0.01 * 0.2 * 0.005**3 / 12
    start, end = 8 * 375 / 0.065, 8 * moment / np.sqrt(arm**2 - rise**2)
    assert curve["pressure_asymptote"].item() == pytest.approx(max(start, end), rel=2e-3)
    assert (curve["pressure"] > curve["pressure_asymptote"]).all()


@pytest.mark.parametrize(
    ("values", "key"),
    [
        (PLEATS | {"connectors": None}, "connectors"),
        (PLEATS | {"mass_factor": 0.33}, "mass_factor"),
        ({"connector_type": "rigid", "connectors": 2}, "connectors"),
        ({"connector_type": "rigid", "foam": "aluminium"}, "foam"),
        ({"connector_type": "rigid", "plate_thickness": 0.005}, "plate_thickness"),
    ],
)
def test_bad_input_is_refused_by_name(values, key):
    with pytest.raises(InputError) as error:
        PanelOnConnectors(**PANEL, **values)
    assert error.value.key == key


def test_fast_crushing_is_flagged():
    panel = PanelOnConnectors(**PANEL, **PLEATS)
    assert not panel.failed_checks(BLAST)
    assert [c.name for c in panel.failed_checks(Triangular(peak_pressure=1e7, duration=1e-3))] == ["crushing speed"]


def test_type_four_reports_no_peak_force_once_a_new_fold_starts():
    shape = {"connector_type": "IV", "pleat_angle": None, "pleat_depth": 0.1, "pleat_ratio": 5}
    result = PanelOnConnectors(**PANEL, **PLEATS | shape).response(BLAST)
    assert 0.024 < result["peak_stroke"].item() < 0.11  # past D1 of Eq. 2.24, and short of bottoming out
    assert np.isnan(result["peak_support_force"])
