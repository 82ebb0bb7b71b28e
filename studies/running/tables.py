"""The CSV tables of a run."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..files.encoding import ASCII
from ..files.write_table import save_rows, write_table
from ..problem.problem import Problem
from ..units.display import Display


def write_tables(
    problem: Problem, datasets: Mapping[str, xr.Dataset], summary: Mapping[str, Any], display: Display, folder: Path
) -> None:
    fragility = datasets["fragility"]
    for name in ("bands", "sensitivity", "response_sensitivity", "reliability", "modes", "standoff", "risk"):
        if dataset := datasets.get(name):
            dims = next(iter(dataset.values())).dims
            write_table(dataset[[key for key in dataset if dataset[key].dims == dims]], folder / f"{name}.csv", display)
    for name, stem in (("sensitivity", "shapley"), ("response_sensitivity", "response_shapley")):
        if effects := [key for key in datasets.get(name, ()) if str(key).startswith("shapley_")]:
            write_table(datasets[name][effects], folder / f"{stem}.csv", display)
    if risk := datasets.get("risk"):
        by_scenario = risk[["share", "probability", "probability_error"]].reset_coords()
        write_table(by_scenario, folder / "risk_scenarios.csv", display)
    write_table(fragility.drop_dims("point").drop_vars("state"), folder / "fragility.csv", display)
    _write_pelicun(problem, fragility, folder / "fragility_pelicun.csv")
    if summary["formulae"]:
        _write_formulae(summary["formulae"], folder / "formulae.csv", display)


def _write_pelicun(problem: Problem, fragility: xr.Dataset, path: Path) -> None:
    """A component for each point of the sweep. pelicun wants the limit states in rising order of their medians."""
    diagram = problem.diagram
    demand, unit = diagram.pelicun_demand
    parts = ("Family", "Theta_0", "Theta_1", "DamageStateWeights")
    headings = ["ID", "Incomplete", "Demand-Type", "Demand-Unit", "Demand-Offset", "Demand-Directional"]
    headings += [f"LS{i + 1}-{part}" for i in range(fragility.sizes["level"]) for part in parts]
    rows = []
    for point in fragility[diagram.sweep.name].values:
        ray = fragility[["median", "dispersion"]].sel({diagram.sweep.name: point}).sortby("median")
        at = np.format_float_positional(point, 6, fractional=False, trim="-")
        name = f"{problem.member_class.name}.{diagram.sweep.name}_{at}{diagram.sweep.unit}"
        states = zip(ray["median"].values, ray["dispersion"].values, strict=True)
        cells = [
            cell
            for median, spread in states
            for cell in (("lognormal", median, spread, "") if spread else ("", median, "", ""))
        ]
        rows.append([name, 0, demand, unit, 0, 1, *cells])
    save_rows(path, headings, rows)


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
