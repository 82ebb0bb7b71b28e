"""Studies off the smooth path, against closed forms and direct sampling of the peak."""

import re
import warnings

import numpy as np
import pytest
from scipy.stats import norm

from isodamage.models import Friedlander, Impact, IsodamageWarning, Triangular
from isodamage.sampling import Design
from isodamage.studies import Study

SCATTER = """
[member]
model = "oscillator"
mass = { distribution = "lognormal", mean = "350 kg", cov = 0.1 }
stiffness = { distribution = "lognormal", mean = "12 kN/mm", cov = 0.1 }
yield_resistance = { distribution = "lognormal", mean = "120 kN", cov = 0.15 }
area = "2 m^2"
[damage]
moderate = { ductility = 3 }
"""
SM, SK, SR = np.sqrt(np.log1p(np.array([0.1, 0.1, 0.15]) ** 2))


def impulse_asymptote(probability):
    """I A = R sqrt((2 mu - 1) m / k), which is lognormal."""
    median = 120e3 * np.sqrt(5 * 350 / 12e6) / 2 * np.exp(-(SR**2) / 2 - SM**2 / 4 + SK**2 / 4)
    return median * np.exp(norm.ppf(probability) * np.sqrt(SR**2 + (SM**2 + SK**2) / 4))


def share_that_reach(study, level, load=None, samples=1 << 14):
    """By direct sampling, under `load(values)` or else the study's own."""
    values = study.inputs.from_unit(Design("sobol", samples, len(study.inputs), 7).points())
    member = study.problem.member(values)
    high, low, _ = member.extremes((load or study.problem.load)(values))
    return np.mean(np.maximum(high, -low) >= member.limits()[level][:, 0])


def said(results, words):
    return any(words in warning for warning in results.summary["warnings"])


@pytest.fixture(scope="module")
def three_levels(compute_text):
    """Stiffness alone decides the first level under a long pulse, and strength the others."""
    text = SCATTER.replace('kN/mm", cov = 0.1', 'kN/mm", cov = 0.3').replace(
        "0.15", '0.1, design = ["90 kN", "200 kN"]'
    )
    return compute_text(text + 'service = { displacement = "6 mm" }\nheavy = { ductility = 10 }')


def test_the_tail_of_a_level_that_another_input_governs(three_levels):
    # An elastic peak under a triangle of this many radians is P A / k times 2 - 2 atan(theta) / theta.
    factor, sigma = 2 - 2 * np.arctan(110) / 110, np.sqrt(np.log1p(0.3**2))
    found = three_levels.lookup(pressure=5.7e3, duration=1.0).sel(level="service")
    assert found["probability"] == pytest.approx(norm.cdf(np.log(5.7e3 * 2 * factor / 72e3) / sigma + sigma / 2), 0.05)
    assert not found["is_bound"]


@pytest.mark.parametrize("strength", [90e3, 120e3, 200e3])
def test_lookups_far_in_the_tail_at_the_ends_of_the_design_range(three_levels, strength):
    betas, sk, sr = np.array([0, 2, 3.5, 4.75, 5.15, 7]), *np.sqrt(np.log1p([0.3**2, 0.1**2]))
    median = strength * np.sqrt(19 * 350 / 12e6) / 2 * np.exp(-(sr**2) / 2 - SM**2 / 4 + sk**2 / 4)
    impulses = median * np.exp(-betas * np.sqrt(sr**2 + (SM**2 + sk**2) / 4))
    found = three_levels.lookup(impulse=impulses, duration=1e-5, yield_resistance=strength).sel(level="heavy")
    assert np.all(np.abs(norm.isf(found["probability"]) - betas)[:-1] <= found["beta_error"][:-1])
    assert (found["beta_error"] <= three_levels.summary["lookups"]["beta_error"]).all()
    assert three_levels.summary["lookups"]["beta_error"] <= 0.1
    assert found["is_bound"].values.tolist() == [False] * 5 + [True]


def test_a_striker_beyond_the_grid(example, run_text):
    text = re.sub(", design = [^}]*", " ", example("connector").split("[load]")[0])
    text += '[damage]\nmoderate = { displacement = "55 mm" }\n[load]\nmass = "12000 kg"\nvelocity = "0.6 m/s"'
    results, study = run_text(text), Study.parse(text)
    ray = results.fragility.sel(mass=12000, level="moderate")
    velocity = float(ray["velocity"][np.abs(ray["probability"].values - 0.7).argmin()])
    direct = share_that_reach(study, "moderate", lambda _: Impact(mass=12000, velocity=velocity), 4096)
    assert np.interp(velocity, ray["velocity"], ray["probability"]) == pytest.approx(direct, abs=0.03)
    assert results.lookup(mass=12000, velocity=velocity)["probability"].item() == pytest.approx(direct, abs=0.015)
    assert said(results, "beyond the bands")


def test_a_narrow_window_of_loads_that_reach_the_level(run_text):
    text = """
[member]
model = "oscillator"
mass = "350 kg"
stiffness = "12 kN/mm"
yield_resistance = { distribution = "lognormal", mean = "120 kN", cov = 0.07 }
area = "2 m^2"
[damage]
light = { ductility = 1.5 }
[load]
shape = "friedlander"
peak_pressure = "410 kPa"
duration = "3.22 ms"
decay = 1.5
negative_pressure = "82 kPa"
negative_duration = "9.66 ms"
"""
    results, direct = run_text(text), share_that_reach(Study.parse(text), "light")
    assert direct == pytest.approx(0.093, abs=0.005)  # a separate integrator
    assert results.reliability["probability"].item() == pytest.approx(direct, rel=3 * results.reliability["cov"].item())
    assert results.lookup(pressure=410e3, duration=3.22e-3)["probability"].item() == pytest.approx(direct, abs=0.005)
    assert said(results, "jumps along the curve")
    assert said(results, "a weaker load may then do more damage")
    assert "jumps along the curve" in results.lookup(pressure=410e3, duration=3.22e-3).attrs["warnings"]


TWO_PEAKS = """
[member]
model = "tabulated"
mass = "350 kg"
resistance = [["10 mm", "120 kN"], ["30 mm", "40 kN"], ["60 mm", "60 kN"], ["100 mm", "250 kN"], ["150 mm", "400 kN"]]
unloading = "retrace"
force_factor = { distribution = "lognormal", mean = 1.0, cov = 0.05 }
area = "2 m^2"
[damage]
snapped = { displacement = "70 mm" }
[load]
shape = "recorded"
file = [
    ["0 ms", "0 kPa"], ["0 ms", "128 kPa"], ["9.27 ms", "0 kPa"],
    ["52.53 ms", "0 kPa"], ["52.53 ms", "102.4 kPa"], ["61.8 ms", "0 kPa"], ["80 ms", "0 kPa"],
]
"""


def test_the_capacity_under_two_peaks_is_the_first_crossing():
    problem = Study.parse(TWO_PEAKS).problem
    assert problem.member().capacity(problem.load().duration, problem.load()).item() == pytest.approx(121e3, rel=0.01)


@pytest.mark.slow
def test_the_probability_under_two_peaks(compute_text):
    """A separate integrator gives 0.88."""
    results = compute_text(TWO_PEAKS + "[sampling]\nsamples = 64")
    assert results.reliability["probability"].item() == pytest.approx(0.88, abs=0.015)
    found = results.lookup(pressure=128e3, duration=Study.parse(TWO_PEAKS).problem.load().duration[0])
    assert found["probability"].item() == pytest.approx(0.88, abs=0.015)


def test_a_formula_rests_on_the_whole_curve_and_not_on_the_durations_asked_for(compute_text, cli, tmp_path):
    text = SCATTER + '[bands]\ndurations = ["20 ms", "30 ms", "40 ms", "50 ms", "60 ms", "70 ms", "80 ms", "100 ms"]'
    formula = compute_text(text).summary["formulae"][0]
    assert formula["impulse_asymptote"] == pytest.approx(impulse_asymptote(0.05), rel=0.005)
    (path := tmp_path / "study.toml").write_text(text)
    low, high = cli("curve", path, "--json").json["levels"]["moderate"]["formula"]["impulse_range"]
    assert (low, high > 100 * low) == (pytest.approx(120e3 * np.sqrt(5 * 350 / 12e6) / 2, rel=0.005), True)


@pytest.mark.parametrize("using", ["model", "surrogate"])
def test_bands_beyond_the_samples(compute_text, using):
    shares = np.array([1e-9, 1e-6, 1e-4, 0.5, 1 - 1e-5])
    text = f'{SCATTER}[bands]\nusing = "{using}"\nprobabilities = {shares.tolist()}\ndurations = ["0.01 ms"]'
    band, exact = compute_text(text).bands.squeeze(), impulse_asymptote(shares)
    np.testing.assert_allclose(band["impulse"], exact, rtol=0.005)
    assert np.all((band["impulse_lower"] <= exact) & (exact <= band["impulse_upper"]))


def test_scatter_in_the_shape_of_the_pulse(run_text):
    text = SCATTER + '[load]\nshape = "friedlander"\ndecay = { distribution = "lognormal", mean = 1.5, cov = 0.5 }'
    results, study = run_text(text), Study.parse(text)
    band = results.bands.sel(probability=0.05).sel(duration=8.7e-3, method="nearest").squeeze()
    given = {name: band[name].item() for name in ("pressure", "duration", "impulse")}

    def direct(**two):
        keys = {"peak_pressure" if name == "pressure" else name: value for name, value in two.items()}
        return share_that_reach(study, "moderate", lambda values: Friedlander(decay=values["decay"], **keys))

    for names in (("pressure", "duration"), ("impulse", "duration"), ("pressure", "impulse")):
        two = {name: given[name] for name in names}
        assert results.lookup(**two)["probability"].item() == pytest.approx(direct(**two), abs=0.003)
        if "duration" in two:
            assert direct(**two) == pytest.approx(0.05, abs=0.003)
    assert results.sensitivity["total"].sel(input="decay").max() > 0.3


def test_the_standoff_for_a_threat_that_scatters(compute_text):
    text = """
[member]
model = "oscillator"
mass = "350 kg"
stiffness = { distribution = "lognormal", mean = "12 kN/mm", cov = 0.1 }
yield_resistance = { distribution = "lognormal", mean = "120 kN", cov = 0.1 }
area = "2 m^2"
[damage]
moderate = { ductility = 3 }
[load]
shape = "surface_burst"
charge = { distribution = "lognormal", mean = "100 kg", cov = 0.3 }
standoff = { distribution = "lognormal", mean = "25 m", cov = 0.2 }
model_error = { distribution = "lognormal", mean = 1.0, cov = 0.2 }
"""
    design = compute_text(text + '[design]\nvariable = "standoff"\ntarget_probability = 1e-3').design
    assert design["value"] == pytest.approx(45.6, rel=0.01)  # by direct sampling, apart from this code
    (far,) = Study.parse(text.replace('"25 m"', '"110 m"')).check()["failed_checks"]
    assert "on the safe side" in far["message"]
    assert far["share"] == pytest.approx(0.01, abs=0.005)


def test_the_states_of_a_concrete_slab_are_named_as_its_standard_names_them(example, compute_text):
    text = re.sub(r"(?m)^model_error.*", "", example("rc_slab"))
    results = compute_text(re.sub(r"\{ distribution.*mean = (\"[^\"]*\").*\}", r"\1", text))
    assert results.summary["levels"] == ["superficial", "moderate", "heavy", "hazardous"]
    ray = results.fragility.sel(duration=0.015)
    member, limits = Study.parse(text).problem.member(), np.tan(np.radians([2, 5])) * 1.75
    peaks = member.extremes(Triangular(peak_pressure=ray["pressure"].values, duration=0.015))[0]
    between = (peaks > 1.01 * limits[0]) & (peaks < 0.99 * limits[1])
    assert set(ray["state_probability"].idxmax("state").values[between]) == {"heavy"}
    assert ray["state"].values[[0, -1]].tolist() == ["superficial", "blowout"]
    assert results.summary["level_meanings"]["moderate"].startswith("Reached at support rotation 2 deg. The damage is")


OWN = """
import warnings
import numpy as np

def capacity(duration, strength):
    if (strength < 7e4).any():
        warnings.warn("my solver did not converge", RuntimeWarning)
    return strength * np.hypot(1, 0.01 / duration) * np.where(strength < 6e4, 0.5, 1)
"""


def test_an_own_model_is_heard_and_its_lookups_say_where_they_are_poor(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    entry = 'strength = { distribution = "lognormal", mean = "100 kPa", cov = 0.12 }'
    (tmp_path / "study.toml").write_text(f'[member]\nmodel = "own.py:capacity"\n{entry}')
    with warnings.catch_warnings(), pytest.warns(RuntimeWarning, match="did not converge"):
        warnings.simplefilter("ignore", IsodamageWarning)
        results = Study.load(tmp_path / "study.toml").run(tmp_path / "out")
    assert said(results, "my solver did not converge")
    found = results.lookup(pressure=40e3, duration=1.0)  # all below 60 kPa fail: one in 80,000
    exact = np.log(100 / 60) / np.sqrt(np.log1p(0.12**2)) - 0.06
    assert abs(norm.isf(found["probability"].item()) - exact) < found["beta_error"].item()
    assert "not accurate" in found.attrs["warnings"]


def test_impossible_members_in_a_tail_count_as_damaged_in_a_lookup(example, compute_text):
    text = example("rc_slab").split("[load]")[0].replace('std = "5 mm"', 'std = "10 mm"')  # 4.5 from the thickness
    found = compute_text(text + '[damage]\nheavy = { rotation = "5 deg" }').lookup(pressure=1e3, duration=0.01)
    assert found["probability"].item() == pytest.approx(norm.sf(4.5), rel=0.15)
    assert "count as damaged" in found.attrs["warnings"]
