"""The manual's figures. That of the report needs Chromium."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from isodamage import models
from isodamage.studies import Study, figures
from isodamage.studies.cli.catalogue import example
from isodamage.studies.figures.style import COLOURS, log_axes, saved

_SIZE = {"peak_pressure": 100e3, "duration": 0.01}
_BURST = {"charge": 100.0, "standoff": 20.0}
_PULSES = {
    "triangular, with a rise_time": models.Triangular(**_SIZE, rise_time=0.002),
    "rectangular": models.Rectangular(**_SIZE),
    "half_sine": models.HalfSine(**_SIZE),
    "exponential": models.Exponential(**_SIZE, decay=2),
    "friedlander, with suction": models.Friedlander(
        **_SIZE, decay=1.5, negative_pressure=20e3, negative_duration=0.025
    ),
    "surface_burst, with suction": models.SurfaceBurst(**_BURST, suction=True),
    "side_on, with clearing": models.SideOn(peak_pressure=30e3, duration=0.08, building_height=4, building_width=12),
    "side_on, on a roof": models.SideOn(peak_pressure=30e3, duration=0.08, face="roof", swept_length=8),
}


def draw_pictures(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        Study.parse(example("curved_scs_shell")).run(work / "results")
        _pulses(work / "pulses")
        _diagram(work / "diagram")
        for picture in ("results/bands.png", "pulses.png", "diagram.png"):
            shutil.copy(work / picture, folder)
        _report(work / "results/report.html", folder / "report.png")


def _pulses(stem: Path) -> None:
    with saved(stem, height=6.4) as (whole,):
        figure = whole.figure
        whole.remove()
        for ax, (title, load) in zip(figure.subplots(4, 2).flat, _PULSES.items(), strict=True):
            figures.plot_pulse(load, ax).set_title(title, size=9)


def _diagram(stem: Path) -> None:
    """Of oscillators whose mass and strength scatter by 10 %."""
    mass, strength = np.exp(0.1 * np.random.default_rng(0).standard_normal((2, 512)))
    walls = models.Oscillator(
        mass=350 * mass,
        stiffness=12e6,
        yield_resistance=120e3 * strength,
        area=2,
        damage={"limit": {"displacement": 0.03}},
    )
    durations = np.geomspace(2e-4, 3.0, 160)
    low, median, high = np.quantile(walls.capacity(durations).values[:, 0] / 1e3, [0.05, 0.5, 0.95], axis=0)
    half = 1e3 * durations / 2
    note = {"textcoords": "offset points", "arrowprops": {"arrowstyle": "-", "linewidth": 0.7}, "va": "center"}
    with saved(stem, height=4.2) as (ax,):
        ax.fill(
            np.append(low * half, (high * half)[::-1]), np.append(low, high[::-1]), color=COLOURS[0], alpha=0.2, lw=0
        )
        ax.plot(median * half, median, color=COLOURS[0])
        ax.axvline(median[0] * half[0], color="k", linestyle="--", linewidth=0.8)
        ax.axhline(median[-1], color="k", linestyle="--", linewidth=0.8)
        for duration, words, offset in (
            (1.5e-3, "Impulsive: only the impulse counts", (35, 0)),
            (0.03, "Dynamic: both count, and the shape", (25, 55)),
            (0.6, "Quasi-static: only the peak counts", (-95, 28)),
        ):
            k = np.searchsorted(durations, duration)
            ax.annotate(words, (median[k] * half[k], median[k]), offset, **note)
        k = np.searchsorted(durations, 4e-3)
        ax.annotate("95 % of members reach the level", (high[k] * half[k], high[k]), (40, 0), **note)
        ax.annotate("5 % do", (low[k] * half[k], low[k]), (-55, 0), **note)
        ax.annotate("Impulse asymptote", (median[0] * half[0], 27), (-3, 0), textcoords="offset points", ha="right")
        ax.annotate("Pressure asymptote", (160, median[-1]), (0, 4), textcoords="offset points")
        ax.text(7000, 500, "The level is reached", weight="bold", color=COLOURS[1])
        ax.text(3000, 27, "It is not reached", weight="bold", color=COLOURS[2])
        ax.set(xlim=(150, 40000), ylim=(20, 1600), xlabel="Impulse [kPa·ms]", ylabel="Peak pressure [kPa]")
        log_axes(ax)


def _report(page: Path, picture: Path) -> None:
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=found).new_page(viewport={"width": 860, "height": 900})
        tab.goto(f"{page.as_uri()}#core_thickness=76&view-scatter=on&view-level=I")
        tab.wait_for_selector("#explorer-target:not(.stale)")
        tab.locator("#explorer").screenshot(path=picture)
