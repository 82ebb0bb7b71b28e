"""What holds for every blast wave. The figures of single cases are in tests/validation."""

import numpy as np
import pytest

from isodamage.models import FreeAirBurst, InputError, IsodamageWarning, Oscillator, SideOn, SurfaceBurst, cautions_of
from isodamage.models.calculations.time_history import pulse_history

BURST, WAVE = {"charge": 100.0, "standoff": 25.0}, {"peak_pressure": 20e3, "duration": 0.1}
BUILDING, ROOF = {"building_height": 1.5, "building_width": 3.0}, {"face": "roof", "swept_length": 4.0}
OPTIONS = [
    {},
    {"angle": 0.9},
    {"suction": True},
    {"pulse": "friedlander", "suction": True},
    {"pulse": "friedlander", "incident": True},
    {"pulse": "friedlander", "angle": 0.9},
    BUILDING,
    ROOF,
]
LOADS = [burst(**BURST, **options) for burst in (SurfaceBurst, FreeAirBurst) for options in OPTIONS]
LOADS += [SideOn(**WAVE, **options) for options in ({}, BUILDING, ROOF)]
LIGHT_WALL = Oscillator(mass=60, stiffness=600e3, yield_resistance=12e3)


@pytest.mark.parametrize("load", LOADS, ids=repr)
def test_the_pulse_has_the_peak_and_the_impulses_that_are_stated(load):
    load = load.replace(model_error=1.2)
    stated, pulse = load.properties(), pulse_history(load)["pressure"]
    assert pulse.max() == pytest.approx(stated["peak_pressure"].values)
    assert pulse.clip(min=0).integrate("time") == pytest.approx(stated["impulse"].values, rel=1e-3)
    suction = stated["negative_impulse"].values if "negative_impulse" in stated else 0.0
    assert -pulse.clip(max=0).integrate("time") == pytest.approx(suction, rel=1e-3, abs=1e-9)
    if suction:
        assert pulse["time"][pulse >= -1e-6].values[-2] == pytest.approx(load.positive_duration[0])
    assert load.intensity == pytest.approx(1.2 * load.replace(model_error=None).intensity)


@pytest.mark.parametrize("load", LOADS, ids=repr)
def test_each_sample_gets_the_load_that_it_would_get_alone(load):
    factors = np.array([0.7, 1.0, 1.6])
    numbers = {key: value[0] for key, value in load._given.items() if isinstance(value, np.ndarray)}
    together = LIGHT_WALL.extremes(load.replace(**{key: value * factors for key, value in numbers.items()}))
    for i, factor in enumerate(factors):
        alone = LIGHT_WALL.extremes(load.replace(**{key: value * factor for key, value in numbers.items()}))
        np.testing.assert_allclose(together[0, i], alone[0, 0], rtol=1e-9)


@pytest.mark.parametrize("burst", [SurfaceBurst, FreeAirBurst])
def test_the_angle_runs_from_the_reflected_to_the_side_on_load(burst):
    loads = burst(**BURST, angle=np.radians([0, 52, 90]))
    ends = [burst(**BURST, incident=incident) for incident in (False, True)]
    np.testing.assert_allclose(loads.peak_pressure[::2], [end.peak_pressure[0] for end in ends])
    np.testing.assert_allclose(loads.impulse[::2], [end.impulse[0] for end in ends])
    assert loads.peak_pressure[1] > 1.3 * loads.peak_pressure[0]  # the Mach stem


def test_free_air_is_near_a_surface_burst_of_less_charge():
    """UFC 3-340-02 takes a factor of 1.8 for the ground."""
    standoff = np.geomspace(1.2, 32, 200)
    free, surface = FreeAirBurst(charge=1, standoff=standoff), SurfaceBurst(charge=1 / 1.8, standoff=standoff)
    np.testing.assert_allclose(free.impulse, surface.impulse, rtol=0.03)
    np.testing.assert_allclose(free.peak_pressure, surface.peak_pressure, rtol=0.1)
    assert (np.diff(free.peak_pressure) < 0).all()


def test_clearing_never_adds_impulse():
    standoff, size = np.meshgrid(np.geomspace(0.5, 40, 60), np.geomspace(0.05, 50, 40))
    large = SurfaceBurst(charge=1, standoff=standoff.ravel())
    ratio = large.replace(building_height=size.ravel(), building_width=2 * size.ravel()).impulse / large.impulse
    assert (ratio.max(), ratio.min() < 0.6) == (pytest.approx(1), True)


@pytest.mark.parametrize(
    ("options", "key", "words"),
    [
        ({"angle": 1.6}, "angle", "90 deg"),
        ({"face": "roof"}, "swept_length", "along the wave"),
        ({"face": "rear"}, "swept_length", "height"),
        ({"swept_length": 3}, "swept_length", "Name the face"),
        ({"building_height": 3}, "building_width", "Clearing needs"),
        (ROOF | BUILDING, "building_height", "front face"),
        (ROOF | {"angle": 0.3}, "angle", "front face"),
        (ROOF | {"incident": True}, "incident", "front face"),
        (ROOF | {"pulse": "friedlander"}, "pulse", "on the roof"),
        (ROOF | {"suction": True}, "suction", "on the roof"),
        (BUILDING | {"suction": True}, "suction", "with clearing"),
        (BUILDING | {"pulse": "friedlander"}, "pulse", "with clearing"),
        (BUILDING | {"incident": True}, "building_height", "nothing to clear"),
        ({"incident": True, "suction": True}, "suction", "side-on"),
        ({"incident": True, "angle": 0.3}, "angle", "no angle"),
        ({"angle": 0.3, "suction": True}, "suction", "at an angle"),
    ],
)
def test_what_no_source_supports_is_refused(options, key, words):
    with pytest.raises(InputError, match=words) as refusal:
        SurfaceBurst(**BURST, **options)
    assert refusal.value.key == key


def test_a_side_on_wave_takes_its_duration_or_its_impulse():
    assert SideOn(peak_pressure=20e3, impulse=1e3).sweep == pytest.approx(0.1)
    for given in ({}, {"duration": 0.1, "impulse": 1e3}):
        with pytest.raises(InputError, match="impulse"):
            SideOn(peak_pressure=20e3, **given)


@pytest.mark.parametrize(
    ("load", "check"),
    [
        (SurfaceBurst(charge=1e3, standoff=8, angle=0.5), "side-on pressure"),
        (SurfaceBurst(charge=1e3, standoff=200, **ROOF), "side-on pressure"),
        (SurfaceBurst(charge=1, standoff=5, face="side", swept_length=20), "wavelength"),
        (SurfaceBurst(charge=1, standoff=39, suction=True), "far suction"),
        (SideOn(peak_pressure=150e3, duration=0.1), "side-on pressure"),
        (SideOn(peak_pressure=2e6, duration=0.001, face="roof", swept_length=30), "wavelength"),
    ],
)
def test_beyond_a_chart_the_result_is_flagged(load, check):
    assert check in [failed.name for failed in LIGHT_WALL.failed_checks(load)]
    assert load.intensity > 0


def test_a_left_out_suction_that_would_govern_is_told():
    """The wall swings 24 mm inward without it, and 41 mm outward with it. At 100 kg and 25 m it only helps."""

    def told(load):
        return [
            caution.text for caution in cautions_of(LIGHT_WALL.response(load)) if caution.code == "suction_left_out"
        ]

    far = SurfaceBurst(charge=20, standoff=30)
    assert "suction = true" in told(far)[0]
    assert "not known at an angle" in told(far.replace(angle=0.2))[0]
    assert told(far.replace(suction=True)) == told(SurfaceBurst(**BURST)) == []
    with pytest.warns(IsodamageWarning, match="in 50 % of the cases"):
        LIGHT_WALL.peak_displacement(SurfaceBurst(charge=[20, 100], standoff=[30, 25]))
