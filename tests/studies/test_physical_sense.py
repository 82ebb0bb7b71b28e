"""A load or a curve that cannot be what was meant is reported, with the effect and with the key that corrects it."""

import re

import numpy as np
import pytest

from isodamage.models import Connector, Friedlander, IsodamageWarning, Oscillator, Recorded, Tabulated
from isodamage.studies import Study

MEMBER = Oscillator(mass=350, stiffness=12e6, yield_resistance=120e3, area=2)
OSCILLATOR = '[member]\nmodel = "oscillator"\nmass = "350 kg"\nstiffness = "12 kN/mm"\nyield_resistance = "120 kN"\n'
TIME = np.linspace(-0.02, 0.1, 6001)
SHOT = np.interp(TIME, [0, 2e-5, 0.01, 0.02, 0.04], [0, 2e5, 0, -1e4, 0])  # 1000 Pa s, then suction
AFTER = TIME > 0


def noise(seed, size=1e3):
    return np.random.default_rng(seed).normal(0, size, TIME.size)


def findings(time, pressure):
    return {check.name: check.message for check in MEMBER.failed_checks(Recorded(time, pressure))}


def offered(message):
    """The settings that a message offers."""
    return re.search(r"path = …, (.*) }", message)[1]


@pytest.mark.parametrize("scatter", [0, 1e3])
@pytest.mark.parametrize(
    ("offset", "keys"),
    [
        (101325, {"zero": 101.325}),
        (84e3, {"zero": 84}),
        (4e3, {"zero": 4}),
        (-4e3, {"zero": -4}),
        (4e3 * AFTER, {"shift_after_peak": 4}),
        (-4e3 * AFTER, {"shift_after_peak": -4}),
        (101325 + 6e3 * AFTER, {"zero": 101.325, "shift_after_peak": 6}),
    ],
)
def test_a_baseline_is_found_with_the_impulse_above_it(offset, keys, scatter):
    message = findings(TIME, SHOT + offset + noise(1, scatter))["baseline"]
    found = {key: float(value) for key, value in re.findall(r'pressure\.(\w+) = "(\S+) kPa"', message)}
    assert found == pytest.approx(keys, abs=0.2)  # four standard errors of the lead-in
    assert float(re.search(r"([\d.]+) kPa·ms without", message)[1]) == pytest.approx(1000, rel=0.01)
    assert ("absolute" in message) == (keys.get("zero", 0) > 50)


@pytest.mark.parametrize(
    "part", [TIME > 1e-5, TIME < 0.015, TIME < 0.008], ids=["no lead-in", "cut in the suction", "cut in the pulse"]
)
@pytest.mark.parametrize("scale", [0.02, 20])
def test_absolute_pressure_is_found_in_part_of_a_record(part, scale):
    pressure = 101325 + scale * np.maximum(SHOT, -2e3)
    assert 'zero = "101.325 kPa"' in findings(TIME[part], pressure[part])["baseline"]


@pytest.mark.parametrize(
    "pressure",
    [
        SHOT,
        *(SHOT + noise(seed, 4e3) for seed in range(10)),
        np.round((SHOT + noise(0, 300)) / 1e3) * 1e3,
        SHOT + 2e3 * np.sin(2 * np.pi * 50 * TIME + 1),
        2e5 * AFTER * np.exp(-TIME / 0.02),
        *(2e5 * AFTER * (1 - TIME / td) * np.exp(-b * TIME / td) for td in (0.01, 0.02, 0.033) for b in (1.5, 3)),
        2e5 * np.sin(np.pi * (TIME + 0.02) / 0.12),
        np.interp(TIME, [-0.02, 0, 1e-3, 0.01], [5e4, 5e4, 2e5, 0]),
    ],
)
def test_noise_hum_tails_and_precursors_are_no_baseline(pressure):
    assert "baseline" not in findings(TIME, pressure)


def test_an_absolute_probe_is_reported_and_the_key_offered_corrects_it(cli, tmp_path):
    points = [(0, 0), (2, 0), (2.02, 2500), (2.2, 1500), (2.4, 800), (2.6, 350), (2.8, 100), (3, 0), (4, -20), (5, 0)]
    rows = "".join(f"{t} {p + 101.325}\n" for t, p in [*points, (20, 0)])
    (tmp_path / "p").write_text(f"# Probe 0 (2 0 1)\n# time [ms]  p [kPa]\n{rows}")
    (path := tmp_path / "wall.toml").write_text(text := f'{OSCILLATOR}[load]\nshape = "recorded"\nfile = "p"')
    assert "absolute pressure" in cli("check", path).err
    found = cli("response", path, "--json").json
    assert found["impulse"] == pytest.approx(785 - 20 + 20 * 101.325)  # nothing is corrected unsaid
    (message,) = found["warnings"]
    assert re.search(r"279\d kPa·ms with it, and 785 kPa·ms without", message)
    path.write_text(text.replace('"p"', f'{{ path = "p", {offered(message)} }}'))
    found = cli("response", path, "--json").json
    assert (found["impulse"], found["warnings"]) == (pytest.approx(785), [])


def test_suction_beyond_a_vacuum():
    pulse = Friedlander(peak_pressure=4e5, duration=4e-3, negative_pressure=[1e5, 2.5e5], negative_duration=0.02)
    assert MEMBER.valid(pulse).tolist() == [True, False]
    with pytest.warns(IsodamageWarning, match=r"250 kPa, which is 2.47 times.*negative_pressure"):
        MEMBER.peak_displacement(pulse)
    assert "150 kPa" in findings(TIME, 15 * SHOT)["vacuum"]
    assert "vacuum" not in findings(TIME, 10 * SHOT)


def test_a_finding_reaches_a_curve():
    member = MEMBER.replace(damage={"limit": {"displacement": 0.02}})
    assert (
        "absolute pressure" in member.capacity([0.01], Recorded([0, 1, 2, 9], [1e5, 4e6, 1e5, 1e5])).attrs["warnings"]
    )


CURVE = np.array([(0.2, 2.4), (4, 48), (8, 96), (16, 120), (60, 130)]) * [1e-3, 1e3]
FINE = np.column_stack([x := np.linspace(2e-4, 0.06, 600), np.interp(x, *CURVE.T)])


def false_zero(points):
    checks = Tabulated(mass=350, resistance=points).failed_checks()
    return next((check.message for check in checks if check.name == "zero of the curve"), None)


@pytest.mark.parametrize(
    ("points", "zero"),
    [
        (CURVE + np.array([0.0158, 0]), 15.8),
        (CURVE + np.array([0.001, 0]), 1),
        (CURVE[1:] + np.array([0.0158, 0]), 15.8),
        ([(0.0165, 6e3), (0.01705, 6.5e3), (0.01706, 12.72e3), (0.024, 96e3), (0.076, 130e3)], 16),  # a slip at first
        (FINE + np.array([0.0158, 0]), 15.8),
        ([(0, 0), (0.002, 200), (0.004, 900), *(CURVE + np.array([0.005, 0]))], 5),
    ],
)
def test_a_curve_that_was_not_zeroed(points, zero):
    message = false_zero(points)
    assert f'displacement.zero = "{zero} mm"' in message
    assert "12 kN/mm" in message


@pytest.mark.parametrize(
    "points",
    [
        CURVE,
        FINE,
        [(0.01, 1e4), (0.04, 1.1e4), (0.1, 1.5e5)],
        [(0.03, 3e3), (0.06, 2e4), (0.1, 1e5)],
        [(0, 0), (0.05, 1e4), (0.1, 1e5)],
        *(np.column_stack([x := np.linspace(0, 1, n)[1:], x**power]) for n in (4, 6, 200) for power in (2, 3)),
    ],
)
def test_a_curve_that_stiffens_by_nature_is_not_reported(points):
    assert false_zero(points) is None


def test_the_zero_offered_for_a_curve_corrects_it(tmp_path):
    rows = "".join(f"{1e3 * x + 15.8},{force / 1e3}\n" for x, force in [(-0.002, 50), *CURVE])
    (tmp_path / "rig.csv").write_text(f"Extension,Load\n(mm),(kN)\n{rows}")
    text = '[member]\nmodel = "tabulated"\nmass = "350 kg"\nresistance = {{ path = "rig.csv"{} }}'
    (finding,) = Study(text.format(""), folder=tmp_path).check()["failed_checks"]
    found = Study(text.format(", " + offered(finding["message"])), folder=tmp_path).check()
    assert not found["failed_checks"]
    assert found["properties"]["initial_stiffness"]["value"] == pytest.approx(12e6)
    assert found["properties"]["energy_to_failure"]["value"] == pytest.approx(384 + 864 + 5500)  # three trapezoids


def test_noise_in_the_first_readings_is_the_origin():
    noisy = [(0, -40), (-1e-6, 25), (2e-6, -3), *CURVE]
    for points in (
        Tabulated(mass=1, resistance=noisy).resistance,
        Connector(connector_type="measured", force_curve=noisy).force_curve,
    ):
        np.testing.assert_array_equal(points, [(0, 0)] * 3 + CURVE.tolist())


@pytest.mark.slow
def test_findings_reach_the_summary_of_a_run(run_text):
    results = run_text(
        '[member]\nmodel = "tabulated"\nmass = "350 kg"\n'
        'resistance = [["16 mm", "2.4 kN"], ["23.8 mm", "96 kN"], ["75.8 mm", "130 kN"]]\n'
        'force_factor = { distribution = "lognormal", mean = 1.0, cov = 0.1 }\n'
        '[load]\nshape = "recorded"\nfile = [["0 ms", "101 kPa"], ["1 ms", "400 kPa"], ["5 ms", "101 kPa"]]\n'
        '[sampling]\nsamples = 16\n[bands]\ndurations = ["2 ms", "5 ms", "20 ms", "50 ms"]'
    )
    said = " ".join(results.summary["warnings"])
    assert 'displacement.zero = "15.8 mm"' in said
    assert 'pressure.zero = "101 kPa"' in said
