"""A run's summary in sentences and rows of text. The report and the command line both use them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...models.loads.load import Diagram
from ..units.display import Display, number, percent

if TYPE_CHECKING:
    import xarray as xr

Table = tuple[list[str], list[list[str]]]


def known_digits(found: Mapping[str, Any]) -> int:
    """The significant digits of a probability, down to the first that its standard error unsettles. At most three."""
    p, cov = found["probability"], found["cov"]
    if not (p and cov and np.isfinite(cov)):
        return 2 if found["is_bound"] else 3
    return int(np.clip(np.floor(np.log10(p)) - np.floor(np.log10(2 * p * cov)) + 1, 1, 3))


def chance(found: Mapping[str, Any]) -> str:
    """A probability as people say it."""
    p = found["probability"]
    if p > 0.9995:
        return "100 %" if found["cov"] == 0 else "over 99.9 %"
    digits = min(known_digits(found), 2 if p < 0.99 else 3)
    text = f"{number(100 * p, digits)} %" if p >= 1e-4 or p == 0 else f"{p:.{digits - 1}e}".replace("e-0", "e-")
    return f"below {text}" if found["is_bound"] else text


def words(text: object) -> str:
    """A name, or a sentence that holds names, with no underscores."""
    return str(text).replace("_", " ")


def heading(name: str) -> str:
    return words(name[:1].upper() + name[1:])


def joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def answer(summary: Mapping[str, Any], bands: xr.Dataset, diagram: Diagram, display: Display) -> str:
    """The result in one sentence."""
    if summary["reliability"]:
        parts = [f"{chance(found)} for level {level}" for level, found in summary["reliability"].items()]
        return f"Under the stated load, the probability of damage is {joined(parts)}."
    first = bands.isel(level=0, probability=0)
    ends = [
        f"{display.text(first[axis.name][end], axis.unit, 3)} at a {diagram.sweep.long_name} of "
        + display.text(first[diagram.sweep.name][end], diagram.sweep.unit, 3)
        for axis, end in _ends(bands, diagram)
    ]
    share = percent(first["probability"].item())
    return f"{share} of members reach level {first['level'].item()} under {', or '.join(ends)}."


def risk_answer(summary: Mapping[str, Any]) -> str:
    parts = [f"{_yearly(found, 'annual_probability')} for level {level}" for level, found in summary["risk"].items()]
    return f"The annual probability of damage is {joined(parts)}."


def _yearly(found: Mapping[str, Any], name: str) -> str:
    return ("below " if found["is_bound"] else "") + _exponent(found[name], 3 if found["cov"] < 0.01 else 2)


def _exponent(value: float, digits: int) -> str:
    return f"{value:.{digits - 1}e}".replace("e-0", "e-") if 0 < value < 0.01 else number(value, digits)


def risk_table(summary: Mapping[str, Any]) -> Table:
    def row(level: str, found: Mapping[str, Any]) -> list[str]:
        limits = " to ".join(_exponent(found[f"annual_probability_{end}"], 3) for end in ("lower", "upper"))
        leading = [f"{name} ({percent(share, 2)})" for name, share in found["leading"].items() if share >= 0.05]
        return [level, _yearly(found, "annual_probability"), limits, _yearly(found, "rate"), ", ".join(leading[:3])]

    headings = ["Level", "Annual probability", "95 % limits", "Rate [1/yr]", "Mostly from"]
    return headings, [row(level, found) for level, found in summary["risk"].items()]


def scenario_table(risk: xr.Dataset, display: Display, most: int) -> Table:
    """The scenarios with the greatest shares, in their own order."""
    risk = risk.isel(scenario=np.sort(np.argsort(-risk["share"].max("level").values, kind="stable")[:most]))
    keys = [str(key) for key in risk.coords if key not in ("level", "scenario", "frequency", "exceedance", "valid")]
    columns = {"Scenario": risk["scenario"].values.tolist()}
    for key in () if "exceedance" in risk.coords else keys:
        unit = display.unit(risk[key].attrs["units"], risk[key])
        cells = ["" if np.isnan(value) else number(value / unit.size) for value in risk[key].values]
        columns[unit.titled(key.replace("_", " ").capitalize())] = cells
    columns["Frequency [1/yr]"] = [_exponent(value, 3) for value in risk["frequency"].values]
    for level in risk["level"].values:
        pairs = zip(*(risk[name].sel(level=level).values for name in ("probability", "share")), strict=True)
        columns[f"Level {level}: probability (share)"] = [
            f"{_exponent(p, 2) if p >= 1e-9 else 'below 1e-9'} ({100 * share:.0f} %)" for p, share in pairs
        ]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def standoff_table(standoff: xr.Dataset, charge: float, display: Display) -> Table:
    """The bands at the charge nearest this one."""
    one, unit = standoff.sel(charge=charge, method="nearest"), display.unit("m", 10.0)
    cells = [
        [
            level,
            *(
                number(x / unit.size, 3) + " (not valid)" * (not ok) if np.isfinite(x) else "outside the fit"
                for x, ok in row
            ),
        ]
        for level, *pair in zip(one["level"].values, one["standoff"].values, one["valid"].values, strict=True)
        for row in [zip(*pair, strict=True)]
    ]
    heading = unit.titled(f"Stand-off from {display.text(one['charge'].item(), 'kg')}")
    return [f"{heading} at which a level has", *map(percent, one["probability"].values)], cells


def stated_load_sentence(summary: Mapping[str, Any]) -> str:
    name = summary.get("stated_scenario")
    return f"The stated load is that of the scenario {name!r}, as [load] gives no size." if name else ""


def _ends(bands: xr.Dataset, diagram: Diagram) -> tuple[tuple[Any, int], ...]:
    """The ends of the curves. A sweep of one point has one."""
    return diagram.ends[-bands.sizes[diagram.sweep.name] :]


def band_table(bands: xr.Dataset, diagram: Diagram, display: Display) -> Table:
    """The two ends of each band."""
    sweep, rows = bands[diagram.sweep.name].values, []
    for level in bands["level"].values:
        for axis, end in _ends(bands, diagram):
            unit = display.unit(axis.unit, bands[axis.name])
            where = f"{unit.titled(axis.long_name)} at {display.text(sweep[end], diagram.sweep.unit, 3)}"
            rows.append([level, where, *map(number, bands[axis.name].sel(level=level).values[:, end] / unit.size)])
    return ["Level", "Capacity percentile", *map(percent, bands["probability"].values)], rows


def reliability_table(summary: Mapping[str, Any]) -> Table:
    def row(level: str, found: Mapping[str, Any]) -> list[str]:
        limits, beta = [found[f"probability_{end}"] for end in ("lower", "upper")], found["beta"]
        method = "exact" if found["calls"] == 1 else found["method"].replace("_", " ")
        certain = 0.9995 < found["probability"] < 1
        known = not certain and found["calls"] > 1 and all(limit is not None and np.isfinite(limit) for limit in limits)
        return [
            level,
            "over 0.999"
            if certain
            else ("below " if found["is_bound"] else "") + number(found["probability"], known_digits(found)),
            " to ".join(number(limit, max(known_digits(found), 2)) for limit in limits) if known else "",
            "" if beta is None or not np.isfinite(beta) else ("above " if found["is_bound"] else "") + f"{beta:.2f}",
            method + ("" if found["converged"] or found["is_bound"] else ", NOT CONVERGED"),
            f"{found['calls']:,}",
        ]

    headings = ["Level", "Probability", "95 % limits", "Beta", "Method", "Model runs"]
    return headings, [row(level, found) for level, found in summary["reliability"].items()]


def mode_table(summary: Mapping[str, Any], diagram: Diagram, display: Display) -> Table:
    def row(level: str, mode: str, found: Mapping[str, Any]) -> list[str]:
        ends = [dict.fromkeys(display.text(end, diagram.sweep.unit, 2) for end in pair) for pair in found["governs"]]
        where = ", ".join(" to ".join(pair) for pair in ends) or "nowhere"
        return [level, mode.replace("_", " "), where, chance(found) if "probability" in found else ""]

    headings = ["Level", "Way of failing", f"Governs most members at a {diagram.sweep.long_name} of", "Probability"]
    return headings, [row(level, *item) for level, modes in summary["modes"].items() for item in modes.items()]


def input_table(inputs: Mapping[str, Mapping[str, Any]], display: Display) -> Table:
    def row(name: str, entry: Mapping[str, Any]) -> list[str]:
        unit = display.unit(entry["unit"], entry["mean"])
        spread, design = list(entry.get("quantiles", {}).values())[::2], entry.get("design", ())
        cov = number(entry["std"] / abs(entry["mean"]), 3) if entry["std"] and entry["mean"] else ""
        ranges = [" to ".join(number(value / unit.size) for value in ends) for ends in (spread, design)]
        return [name, entry["distribution"], display.text(entry["mean"], entry["unit"]), cov, *ranges]

    headings = ["Input", "Distribution", "Mean", "CoV", "5 % to 95 %", "Design range"]
    return headings, [row(name, entry) for name, entry in inputs.items()]


def origin_sentences(inputs: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """What each fitted input rests on."""
    return [entry["origin"] for entry in inputs.values() if "origin" in entry]


def system_table(summary: Mapping[str, Any]) -> Table:
    found = summary["system"]
    rows = [[name, chance(one | {"cov": 0.05})] for name, one in found["components"].items()]
    whole = f"{found['system'].capitalize()} system: {'any' if found['system'] == 'series' else 'all'} of these"
    return ["Component", "Probability"], [*rows, [whole, chance(found)]]


def response_rows(response: xr.Dataset, display: Display) -> list[list[str]]:
    """The single values of a response."""

    def shown(value: xr.DataArray) -> str:
        return ("no", "yes")[value.item()] if value.dtype == bool else display.text(value.item(), value.attrs["units"])

    return [
        [value.attrs["long_name"], shown(value)]
        for name, value in response.items()
        if not value.dims and name != "failed"
    ]


def runs_sentence(summary: Mapping[str, Any]) -> str:
    counts, outside = summary["samples"], percent(summary["outside_validity"])
    return (
        f"{counts['total']:,} model runs: {counts['failed']:,} failed, and {outside} are outside the model's validity."
    )


def driver_sentences(summary: Mapping[str, Any]) -> list[str]:
    tops = {
        level: [f"{name} ({index:.2f})" for name, index in indices.items() if index is not None and index >= 0.02][:3]
        for level, indices in summary["drivers"].items()
    }
    return [f"The scatter at level {level} comes mostly from {joined(top)}." for level, top in tops.items() if top]


def surrogate_sentence(summary: Mapping[str, Any]) -> str:
    check = summary["surrogate"]
    if not check["check_runs"]:
        return "Nothing in the member is uncertain, so the surrogate is the model's own curve."
    rms, worst = (f"{number(100 * max(check[name].values()), 2)} %" for name in ("rms_error", "max_error"))
    verdict, coverage = "good" if check["adequate"] else "POOR", percent(min(check["coverage"].values()))
    return (
        f"The surrogate is {verdict}. On {check['check_runs']} runs that it never saw, its error is {rms} rms and "
        f"{worst} at worst, and its 95 % intervals hold {coverage}."
    )


def lookup_sentence(summary: Mapping[str, Any]) -> str:
    check = summary["lookups"]
    accurate = (
        f"Measured against the model, lookups are within {number(check['beta_error'], 1)} in the reliability index, or "
        f"{percent(check['load_error'], 1)} in the load, down to a probability of 1e-7."
    )
    if check["surrogate_share"] == 1:
        return accurate
    where = (
        f"On {percent(1 - check['surrogate_share'], 2)} of the curves the surrogate is not accurate enough for lookups"
    )
    if check["model_stands_in"]:
        return f"{where}, so there they run the model itself. {accurate}"
    return f"{where}, and there they say so." + (f" Elsewhere: {accurate}" if check["surrogate_share"] else "")


def level_table(meanings: Mapping[str, str]) -> Table:
    return ["Level", "What it means"], [list(row) for row in meanings.items()]


NO_MODEL_ERROR = "Model error was left out: these results show the scatter of the inputs only."
