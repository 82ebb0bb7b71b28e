"""The report in a real browser, with the network off."""

import json
import os
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import Error, expect, sync_playwright
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from isodamage.models.members import member_names

HOSTILE = "</script><img src=x onerror=alert(1)> $x^$ & {{ 7 * 7 }}"


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=found)
        except Error as error:
            if os.environ.get("CI"):
                raise
            pytest.skip(
                f"No browser, so the report is untested. Run `playwright install chromium`. {error.message[:80]}"
            )
        yield browser
        browser.close()


@pytest.fixture
def opened(browser):
    """Open a report. Any console message, page error, dialog or request for another file fails the test."""
    context, faults = browser.new_context(offline=True), []

    def open_report(results, view=""):
        page = context.new_page()
        address = (results.directory / "report.html").as_uri() if results.directory else "about:blank"
        for event in ("console", "pageerror", "dialog"):
            page.on(event, faults.append)
        page.on("request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url))
        if not results.directory:  # as a notebook shows it
            page.set_content(results._repr_html_())
            return page.query_selector("iframe").content_frame()
        page.goto(address + view)
        return page

    yield open_report
    context.close()
    assert not faults


def shown(page):
    return np.array([float(text or "nan") for text in page.locator("output").all_inner_texts()]) / 100


def typed(page, **fields):
    for name, value in fields.items():
        page.fill(f"input[type=number][name={name}]", f"{value:.8g}")
    return shown(page)


def assert_matches(found, expected):
    expected = np.asarray(expected)
    np.testing.assert_allclose(found, expected, atol=0.01)
    tail = (expected >= 1e-5) & (expected < 0.99)
    np.testing.assert_allclose(ndtri(found[tail]), ndtri(expected[tail]), atol=0.15)
    return expected[tail]


def assert_agrees_with_the_headline(page, results):
    is_accurate = "not accurate" not in page.inner_text("#explorer-cautions")
    beside = page.locator("td.scattered").all_inner_texts()
    page.check("#explorer-scatter")
    for text, p in zip(beside, shown(page), strict=True):
        assert " to " in text or float(text.split()[-2]) == pytest.approx(100 * p)
    assert assert_matches(shown(page), results.reliability["probability"].values).size
    assert not is_accurate or "from the model" not in page.inner_text("#explorer table")  # it is the page's own
    page.uncheck("#explorer-scatter")


def least(page):
    expect(page.locator("#explorer-target")).not_to_have_class(re.compile("stale"))
    return page.inner_text("#explorer-least")


def test_the_explorer_gives_the_probability_of_a_lookup_at_moved_designs(opened, shell_results):
    page, seen = opened(shell_results), []
    assert re.search(r"is 3\.\d\s% for level I and", page.inner_text(".answer"))
    assert [page.input_value(f"[name={name}]") for name in ("core_thickness", "pressure", "duration")] == [
        "70",
        "3",
        "2",
    ]
    assert [output.get_attribute("name") for output in page.locator("output").all()] == [
        "probability_I",
        "probability_II",
    ]
    assert_agrees_with_the_headline(page, shell_results)
    for duration, core in zip((1e-7, 7e-5, 4.1e-4, 1.3e-3, 0.02, 30), (61, 100, 85, 70, 93, 60), strict=True):
        for share in (0.65, 0.8, 1.05):
            pressure = share * np.hypot(3.8e6, 4200 / duration) * (core / 70) ** 0.6
            expected = shell_results.lookup(pressure=pressure, duration=duration, core_thickness=core / 1e3)
            found = typed(page, core_thickness=core, impulse=pressure * duration / 2, pressure=pressure / 1e6)
            seen.extend(assert_matches(found, expected["probability"].values))
    assert sum(p > 0.05 for p in seen) > 4 and sum(p < 1e-3 for p in seen) > 4
    assert not page.inner_text("#explorer-cautions") or "validity" in page.inner_text("#explorer-cautions")
    assert (shell_results.directory / "report.html").stat().st_size < 2e6


def test_the_least_value_for_a_target_is_that_of_the_lookups(opened, shell_results):
    def excess(core):
        return shell_results.lookup(pressure=3.6e6, duration=2e-3, core_thickness=core)["probability"][0].item() - 1e-3

    page = opened(shell_results, "#pressure=3.6&view-level=I&view-target=0.1")
    found = re.match(r"The least core thickness that meets the target of 0.1 % is ([\d.]+) mm", least(page))
    assert float(found[1]) == pytest.approx(1e3 * brentq(excess, 0.06, 0.1), rel=0.005)
    page.select_option("#explorer-against", "pressure")
    assert least(page).startswith("The greatest peak pressure")
    page.select_option("#explorer-against", "core_thickness")
    typed(page, pressure=9)
    assert re.match(r"No core thickness from 60 mm to 100 mm.* At [\d.]+ mm: About \d+ % of members", least(page))


def test_the_view_is_kept_in_the_address_and_moved_by_keyboard(opened, shell_results):
    page = opened(shell_results)
    opening, band = shown(page), page.get_attribute("#explorer-bands polygon >> nth=0", "points")
    page.focus("#explorer-slider-0")
    page.keyboard.press("Home")
    page.keyboard.press("ArrowRight")
    assert page.input_value("[name=core_thickness]") == "60.2"
    assert page.get_attribute("#explorer-bands polygon >> nth=0", "points") != band
    typed(page, impulse=3500)
    page.check("#explorer-scatter")
    sent = opened(shell_results, "#" + page.evaluate("location.href").partition("#")[2])
    assert (shown(sent) == shown(page)).all() and (shown(sent) > opening).all()
    assert sent.is_checked("#explorer-scatter") and sent.input_value("[name=impulse]") == "3500"
    sent.emulate_media(media="print")
    assert (
        sent.is_visible("[name=impulse]")
        and sent.is_visible("output >> nth=0")
        and not sent.is_visible("#explorer-reset")
    )
    page.click("#explorer-reset")
    assert (shown(page) == opening).all() and page.evaluate("location.hash") == ""
    nonsense = opened(shell_results, f"#pressure=-1&core_thickness=x&view-given=a,b&view-level={HOSTILE}&view-target=%")
    assert (shown(nonsense) == opening).all()


def test_it_says_when_it_has_no_sound_answer(opened, shell_results):
    page = opened(shell_results)
    typed(page, core_thickness=100)
    assert shell_results.lookup(pressure=3e6, duration=2e-3, core_thickness=0.1)["outside_validity"] > 0
    assert "of members are outside the model's validity" in page.inner_text("#explorer-cautions")
    typed(page, core_thickness=120)
    said = page.inner_text("#explorer-cautions")
    assert "Extrapolated" in said and "design was not checked" in said and "% of members" not in said
    for text in ("", "-3"):
        page.fill("[name=pressure]", text)
        assert page.inner_text("#explorer-cautions") == "Peak pressure must be a positive number."
        assert np.isnan(shown(page)).all()


def test_impact_in_us_units_with_users_text_kept_as_text(opened, example, run_text):
    text = re.sub("title = .*", f"title = '{HOSTILE}'\nunits = 'US'", example("curved_scs_shell_impact"))
    results = run_text(f"{text}\n[damage]\n'{HOSTILE}' = {{ displacement = '40 mm' }}")
    page = opened(results)
    assert page.inner_text("h1") == page.title() == HOSTILE
    assert HOSTILE in page.inner_text("#explorer table")
    assert page.get_attribute("output", "name") == f"probability_{HOSTILE}"
    assert "<img src=x" not in results._repr_html_()
    band = results.bands.isel(level=0, mass=13)
    for probability, velocity in zip(band["probability"].values, band["velocity"].values, strict=True):
        found = typed(page, mass=band["mass"].item() / 0.45359237, velocity=velocity / 0.3048)
        assert found == pytest.approx([probability], abs=0.01)
    typed(page, mass=900 / 0.45359237, velocity=4 / 0.3048)
    assert "more than 25 % from the tested" in page.inner_text("#explorer-cautions")
    typed(page, mass=1e6)
    assert "Extrapolated" in page.inner_text("#explorer-cautions")
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


SPRING = """
[member]
model = "oscillator"
mass = { distribution = "normal", mean = "350 kg", cov = 0.04 }
stiffness = { distribution = "lognormal", mean = "12 kN/mm", cov = 0.1 }
yield_resistance = { distribution = "normal", mean = "120 kN", cov=0.1, lower = "90 kN", design = ["100 kN","160 kN"] }
area = "2 m^2"
span = "3 m"
[[correlation]]
between = ["stiffness", "yield_resistance"]
coefficient = 0.6
[damage]
moderate = { ductility = 3 }
[sampling]
samples = 64
[load]
"""


def test_a_burst_in_a_notebook_with_correlated_and_truncated_inputs(opened, compute_text):
    load = """shape = "surface_burst"
charge = { distribution = "lognormal", mean = "100 kg", cov = 0.25 }
standoff = { distribution = "normal", mean = "22 m", cov = 0.06, design = ["15 m", "40 m"] }
model_error = { distribution = "lognormal", mean = 1, cov = 0.1 }
[design]
variable = "standoff"
level = "moderate"
target_probability = 0.01
[bands]
charges = ["100 kg"]
"""
    results = compute_text(SPRING + load)
    page, seen = opened(results), []
    assert_agrees_with_the_headline(page, results)
    for charge, standoff, strength in ((100, 20, 120), (20, 7.5, 150), (900, 62, 105), (100, 19.5, 160)):
        expected = results.lookup(charge=charge, standoff=standoff, yield_resistance=1e3 * strength)["probability"]
        seen.extend(assert_matches(typed(page, charge=charge, standoff=standoff, yield_resistance=strength), expected))
    assert len(seen) >= 3
    page.click("#explorer-reset")
    page.check("#explorer-scatter")
    found = re.match(r"The least stand-off that meets the target of 1 % is ([\d.]+) m", least(page))
    assert float(found[1]) == pytest.approx(results.design["value"].item(), rel=0.01)
    typed(page, standoff=4)
    assert "too close for a uniform load" in page.inner_text("#explorer-cautions")
    assert np.isnan(typed(page, standoff=400)).all() and "outside the fit" in page.inner_text("#explorer-cautions")


@pytest.mark.slow
def test_a_load_that_scatters_in_shape_is_taken_as_a_lookup_takes_it(opened, compute_text):
    load = """shape = "friedlander"
peak_pressure = { distribution = "lognormal", mean = "190 kPa", cov = 0.15 }
impulse = { distribution = "lognormal", mean = "700 Pa*s", cov = 0.1 }
decay = { distribution = "uniform", lower = 0.5, upper = 3.5 }
"""
    results = compute_text(SPRING + load)
    page = opened(results)
    assert_agrees_with_the_headline(page, results)
    for load in (
        {"pressure": 200, "duration": 11},
        {"pressure": 200, "impulse": 700},
        {"duration": 11, "impulse": 700},
    ):
        si = {name: value * {"pressure": 1e3, "duration": 1e-3, "impulse": 1}[name] for name, value in load.items()}
        assert assert_matches(typed(page, **load), results.lookup(**si)["probability"]).size


@pytest.mark.slow
def test_a_side_on_wave_is_moved_apart_from_the_pulse_on_the_member(opened, compute_text):
    load = """shape = "side_on"
peak_pressure = { distribution = "lognormal", mean = "60 kPa", cov = 0.15, design = ["30 kPa", "90 kPa"] }
duration = "10 ms"
[design]
variable = "peak_pressure"
target_probability = 0.01
"""
    results = compute_text(SPRING + load)
    page = opened(results)
    assert_agrees_with_the_headline(page, results)
    assert "2.44 times its side-on peak" in page.inner_text("#explorer")
    typed(page, peak_pressure=70)
    reflected = (2 + 0.0073 * 70) * 70  # the ASCE guide's, in kPa
    assert float(page.input_value("[name=pressure]")) == pytest.approx(reflected, rel=0.01)
    found = re.search(
        r"greatest side-on peak pressure that .* is ([\d.]+) kPa",
        least(page) and page.inner_text("#explorer-least-scattered"),
    )
    assert float(found[1]) == pytest.approx(results.design["value"].item() / 1e3, rel=0.02)


def test_two_ways_to_fail_add_up_as_in_the_closed_form(opened, shell_results):
    page = opened(shell_results)
    members = json.loads(page.inner_text("#explorer-data"))["capacity"]["members"]
    scripts = "".join(re.findall(r"(?s)(function unpacked.*?)// What the explorer says", page.content()))
    for beta in (1.0, 2.5, 4.2):
        g = f"(z) => Math.min({beta} - z[0], {beta} + 0.1 - z[1])"
        found = page.evaluate(f"(members) => {{ {scripts}; return failureProbability({g}, members); }}", members)
        assert found == pytest.approx(1 - ndtr(beta) * ndtr(beta + 0.1), rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("model", member_names())
def test_every_example_matches_its_lookups_or_says_that_it_may_not(opened, example, run_text, model):
    results = run_text(example(model))
    page, rng, capacity = opened(results), np.random.default_rng(0), results._lookup.capacity
    fields = json.loads(page.inner_text("#explorer-data"))["fields"]
    (intensity, sweep), axes = (f for f in fields if f["role"] in ("intensity", "sweep")), results._lookup.diagram
    assert_agrees_with_the_headline(page, results)
    for score in (-4.2, -3.0, -1.0, 0.0, 1.0):
        design = [(f, rng.uniform(*f["range"])) for f in fields if f["role"] == "design"]
        at = sweep["start"] * 2 ** rng.uniform(-1, 1)
        cases = capacity.stated(rng.integers(len(results.summary["levels"]), size=1), np.array([at]))
        for field, value in design:
            cases.design[0, capacity.scatter.names.index(field["name"])] = value
        aimed = capacity.quantiles(cases, np.array([score]), on_model=False)[0, 0]
        found = typed(page, **{f["name"]: x / f["size"] for f, x in (*design, (intensity, aimed), (sweep, at))})
        query = {f["name"]: x for f, x in design} | {axes.intensity.name: aimed, axes.sweep.name: at}
        expected = results.lookup(**query)["probability"].values
        doubts = np.array(page.locator("[id^=explorer-doubt]").all_inner_texts())
        ranged = np.char.find(doubts, " to ") >= 0
        assert_matches(found[doubts == ""], expected[doubts == ""])
        for doubt, p in zip(doubts[ranged], expected[ranged], strict=True):
            ends = [float(x) / 100 for x in re.findall(r"[\d.]+", doubt)]
            assert not 1e-5 < p < 0.99 or ends[0] <= p <= ends[-1]
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
