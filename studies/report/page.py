"""Filling in the report's template."""

import base64
import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import xarray as xr

from ...models.declared import description
from ...models.parameters import Choice, Points
from ..capacity.lookup import Lookup
from ..reading.study_file import StudyDefinition
from ..units.display import number, percent
from . import text
from .calculation import calculation
from .explorer.data import explorer_data

_SCENARIOS = 12
_YES_NO = {True: "yes", False: "no"}


@functools.cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    templates.filters |= {"percent": percent, "words": text.words}
    return templates


def _embedded(path: Path) -> str:
    kind = "svg+xml" if path.suffix == ".svg" else "png"
    return f"data:image/{kind};base64,{base64.b64encode(path.read_bytes()).decode()}"


def write_report(
    study: StudyDefinition, datasets: Mapping[str, xr.Dataset], summary: Mapping[str, Any], lookup: Lookup, folder: Path
) -> None:
    """Write ``report.html`` from the figures that are already in `folder`."""
    display, diagram, bands = study.display, study.problem.diagram, datasets["bands"]
    member, load = study.problem.member(), study.problem.load()
    headings, inputs = text.input_table(summary["inputs"], display)
    page = _templates().get_template("report.html")
    html = page.render(
        summary=summary,
        answer=text.answer(summary, bands, diagram, display),
        load=[
            f"{q.long_name} {display.text(q.values, q.unit)}" for q in load.properties().values() if load.has_magnitude
        ],
        text=text,
        percent=percent,
        figures={path.stem: _embedded(path) for path in folder.glob("*.svg")},
        inputs=(headings, [[text.heading(name), *rest] for name, *rest in inputs]),
        settings=_settings(study),
        calculation=calculation(member, display),
        bands=text.band_table(bands, diagram, display),
        response=(["Its response", "Value"], text.response_rows(datasets["response"], display))
        if "response" in datasets
        else None,
        modes=text.mode_table(summary, diagram, display) if summary["modes"] else None,
        scenarios=text.scenario_table(datasets["risk"], display, _SCENARIOS) if summary["risk"] else None,
        hazard=study.hazard,
        standoff=text.standoff_table(datasets["standoff"], study.problem.load_means["charge"], display)
        if "standoff" in datasets
        else None,
        fits=_fits(study, datasets["fragility"]),
        description=" ".join(description(type(member)).split("\n\n")[0].split()),
        explorer=explorer_data(lookup, summary, bands),
    )
    (folder / "report.html").write_text(html, encoding="utf-8")


def notebook_view(summary: Mapping[str, Any], bands: xr.Dataset, lookup: Lookup, figure: Path | None) -> str:
    """The answer, the bands and the explorer, for a notebook."""
    answer, page = (
        text.answer(summary, bands, lookup.diagram, lookup.display),
        _templates().get_template("notebook.html"),
    )
    embedded = _embedded(figure) if figure and figure.exists() else None
    return page.render(
        summary=summary, text=text, answer=answer, figure=embedded, explorer=explorer_data(lookup, summary, bands)
    )


def _settings(study: StudyDefinition) -> list[str]:
    """What the table of numeric inputs leaves out: choices, tables and correlations."""
    found = []
    for owner in (study.problem.member(), study.problem.load()):
        for name, declared in owner.declarations.items():
            if isinstance(declared, Choice) and (value := getattr(owner, name)) is not None:
                found.append(f"{name}: {_YES_NO.get(value, value)}")
            elif isinstance(declared, Points) and owner.given(name):
                found.append(f"{name}: a table of {len(getattr(owner, name)):,} points")
    return found + [f"correlation of {a} and {b}: {r:g}" for (a, b), r in study.inputs.correlation.items()]


def _fits(study: StudyDefinition, fragility: xr.Dataset) -> text.Table:
    """The lognormal fits at the point of the sweep that the fragility figure shows."""
    diagram, display, load = study.problem.diagram, study.display, study.problem.load()
    sweep = fragility[diagram.sweep.name].values
    point = int(np.abs(np.log(sweep / load.sweep[0])).argmin()) if load.has_magnitude else len(sweep) // 2
    rows = [
        [
            level,
            display.text(fit["median"].item(), diagram.intensity.unit),
            display.text(fit[f"median_{diagram.dose.name}"].item(), diagram.dose.unit),
            number(fit["dispersion"].item(), 3),
            number(fit["misfit"].item(), 2),
        ]
        for level in fragility["level"].values
        for fit in [fragility.isel({diagram.sweep.name: point}).sel(level=level)]
    ]
    return [
        "Level",
        f"Median {diagram.intensity.long_name}",
        f"Median {diagram.dose.long_name}",
        "Dispersion",
        "Misfit",
    ], rows
