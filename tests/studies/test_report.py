"""The report in a real browser, with the network off."""

import os
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import Error, sync_playwright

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

    def open_report(results):
        page, address = context.new_page(), (results.directory / "report.html").as_uri()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, faults.append)
        page.on("request", lambda r: r.url == address or r.url.startswith("data:") or faults.append(r.url))
        page.goto(address)
        return page

    yield open_report
    context.close()
    assert not faults


def typed(page, **load):
    for name, value in load.items():
        page.fill(f"#{name}", f"{value:.6g}")
    assert page.locator("#diagram #point").count() == 1
    return [float(cell.get_attribute("data-probability")) for cell in page.locator("#probabilities td.number").all()]


def test_the_load_check_gives_the_probability_of_a_lookup(opened, shell_results):
    page, seen = opened(shell_results), []
    assert re.search(r"is 3\.\d\s% for level I and", page.inner_text(".answer"))
    for duration in (1e-7, 7e-5, 4.1e-4, 1.3e-3, 0.02, 30):
        for share in (0.85, 1.0, 1.25):
            pressure = share * np.hypot(3.8e6, 4200 / duration)
            expected = shell_results.lookup(pressure=pressure, duration=duration)["probability"].values
            np.testing.assert_allclose(
                typed(page, pressure=pressure / 1e6, impulse=pressure * duration / 2), expected, atol=0.01
            )
            seen.extend(expected)
    assert sum(0.05 < p < 0.95 for p in seen) > 10
    page.fill("#pressure", "1,200")
    assert "no separator for thousands" in page.inner_text("#remark")
    assert page.locator("#point").count() == 0


def test_impact_in_us_units_with_users_text_kept_as_text(opened, example, run_text):
    text = re.sub("title = .*", f"title = '{HOSTILE}'\nunits = 'US'", example("curved_scs_shell_impact"))
    results = run_text(f"{text}\n[damage]\n'{HOSTILE}' = {{ displacement = '40 mm' }}")
    page = opened(results)
    assert page.inner_text("h1") == page.title() == HOSTILE
    assert HOSTILE in page.inner_text("#probabilities")
    assert "<img src=x" not in results._repr_html_()
    band = results.bands.isel(level=0, mass=13)
    for probability, velocity in zip(band["probability"].values, band["velocity"].values, strict=True):
        found = typed(page, mass=band["mass"].item() / 0.45359237, velocity=velocity / 0.3048)
        assert found == pytest.approx([probability], abs=0.01)
    typed(page, mass=1e6)
    assert "EXTRAPOLATED" in page.inner_text("#remark")
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
