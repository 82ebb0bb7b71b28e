"""Datasets as CSV tables for spreadsheets, in engineering units."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np
import xarray as xr

from ...sampling.execution.store import replacing
from ..units.display import Display
from .encoding import ASCII, switch_to_utf8, with_ascii_unit

if TYPE_CHECKING:
    from ..study import Study


def write_tables(study: Study, datasets: Mapping[str, xr.Dataset], summary: Mapping[str, Any], folder: Path) -> None:
    """The tables of a run."""
    display, fragility = study.display, datasets["fragility"]
    for name in ("bands", "sensitivity", "response_sensitivity", "reliability"):
        if dataset := datasets.get(name):
            dims = next(iter(dataset.values())).dims
            write_table(dataset[[key for key in dataset if dataset[key].dims == dims]], folder / f"{name}.csv", display)
    write_table(fragility.drop_dims("point").drop_vars("state"), folder / "fragility.csv", display)
    _write_pelicun(study, fragility, folder / "fragility_pelicun.csv")
    if summary["formulae"]:
        _write_formulae(summary["formulae"], folder / "formulae.csv", display)


def _write_pelicun(study: Study, fragility: xr.Dataset, path: Path) -> None:
    """A component for each point of the sweep. pelicun wants the limit states in rising order of their medians."""
    diagram = study.problem.diagram
    demand, unit = diagram.pelicun_demand
    parts = ("Family", "Theta_0", "Theta_1", "DamageStateWeights")
    headings = ["ID", "Incomplete", "Demand-Type", "Demand-Unit", "Demand-Offset", "Demand-Directional"]
    headings += [f"LS{i + 1}-{part}" for i in range(fragility.sizes["level"]) for part in parts]
    rows = []
    for point in fragility[diagram.sweep.name].values:
        ray = fragility[["median", "dispersion"]].sel({diagram.sweep.name: point}).sortby("median")
        at = np.format_float_positional(point, 6, fractional=False, trim="-")
        name = f"{study.problem.member_class.name}.{diagram.sweep.name}_{at}{diagram.sweep.unit}"
        states = zip(ray["median"].values, ray["dispersion"].values, strict=True)
        cells = [
            cell
            for median, spread in states
            for cell in (("lognormal", median, spread, "") if spread else ("", median, "", ""))
        ]
        rows.append([name, 0, demand, unit, 0, 1, *cells])
    save_rows(path, headings, rows)


def write_table(dataset: xr.Dataset, path: Path, display: Display) -> None:
    """Write a row for each combination of the dataset's coordinates. Each heading carries its unit.

    The units are in ASCII, as spreadsheets guess the encoding of a CSV.
    """
    frame = dataset.reset_coords(drop=True).to_dataframe(dim_order=next(iter(dataset.values())).dims).reset_index()
    headings, columns = [], []
    for name in frame:
        values = frame[name].to_numpy()
        if values.dtype.kind == "f":
            unit = display.unit(dataset[name].attrs.get("units", ""), values)
            name, values = unit.titled(str(name)).translate(ASCII), values / unit.size
        headings.append(str(name))
        columns.append(values)
    save_rows(path, headings, zip(*columns, strict=True))


def _write_formulae(formulae: Sequence[Mapping[str, Any]], path: Path, display: Display) -> None:
    """Write each band's asymptotes and fitted formula. The formula is text, to be pasted after an equals sign."""
    p, i = (
        display.unit(unit, [f[key] for f in formulae])
        for key, unit in (("pressure_asymptote", "Pa"), ("impulse_asymptote", "Pa*s"))
    )
    headings = ["level", "probability", p.titled("P_cr"), i.titled("I_cr"), "form", "pressure at impulse I"]
    rows = [
        [
            *(f["level"], f["probability"], f["pressure_asymptote"] / p.size, f["impulse_asymptote"] / i.size),
            *(f["form"], f["spreadsheet"].removeprefix("="), 100 * f["min_error"], 100 * f["max_error"]),
            *(end / i.size for end in f["impulse_range"]),
        ]
        for f in formulae
    ]
    headings += ["least error [%]", "greatest error [%]", i.titled("checked from I"), i.titled("checked up to I")]
    save_rows(path, [heading.translate(ASCII) for heading in headings], rows)


def save_rows(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        write_rows(file, headings, rows)


def write_rows(file: TextIO, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    if switch_to_utf8(file):  # its reader may still expect the code page, and must not mistake a unit
        headings = [with_ascii_unit(heading) for heading in headings]
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_cell, headings))
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.9g}"
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return str(value)
