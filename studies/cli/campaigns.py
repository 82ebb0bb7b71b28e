"""`plan`, `fit`, `predict` and `suggest`: what they write and print."""

import re
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...models.errors import InputError, IsodamageWarning
from ..campaigns.table_surrogate import TableSurrogate
from ..files.read_table import TableFile
from ..files.write_table import save_rows, write_rows
from ..units.display import number, percent
from .console import print_json, print_table, warn


def plan(file: Path, output: Path | None, samples: int | None, method: Any, overwrite: bool, as_json: bool) -> None:
    _check_table_output(output, overwrite)
    _deliver(TableSurrogate.plan(file, samples=samples, method=method), output, as_json)


def suggest(file: Path, runs: int, output: Path | None, overwrite: bool, as_json: bool) -> None:
    _check_table_output(output, overwrite)
    _deliver(TableSurrogate.load(file).suggest(runs), output, as_json)


def fit(
    table: Path, target: str, output: Path, inputs: list[str], ignore: list[str], overwrite: bool, as_json: bool
) -> None:
    from ..campaigns.figure import draw_fit

    _check_output(output)
    if output.suffix.lower() in (".png", ".svg"):
        raise InputError(f"{output}: the figure takes that name. Choose one such as fit.nc.")
    files = [output, output.with_suffix(".png"), output.with_suffix(".svg")]
    taken = [path for path in files if path.exists() and (path.is_dir() or path.stat().st_size)]
    if taken and not overwrite and not _is_a_fit(output):  # an earlier fit is replaced, with its figures
        raise InputError(f"{taken[0]}: the fit would replace another kind of file. Rename it, or add --overwrite.")
    surrogate = TableSurrogate.fit(table, target, inputs=_names(inputs) or None, ignore=_names(ignore))
    output.parent.mkdir(parents=True, exist_ok=True)
    surrogate.save(output)
    draw_fit(surrogate.dataset, surrogate.summary, output)
    files = list(map(str, files))
    if as_json:
        print_json(surrogate.summary | {"files": files})
    else:
        _print_fit(surrogate.summary)
        print(f"Wrote {', '.join(files)}.")
    warn(surrogate.summary["warnings"])


def predict(file: Path, path: Path, as_json: bool) -> None:
    surrogate, table = TableSurrogate.load(file), TableFile(path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IsodamageWarning)  # the result repeats them
        found = surrogate.predict(table)
    summary, notes = surrogate.summary, found.attrs["warnings"].splitlines() + table.warnings
    if as_json:
        about = {"target": summary["target"], "unit": summary["unit"], "row": found["row"], "warnings": notes}
        print_json(dict(found.items()) | about)
    else:
        unit, names = f" [{summary['unit']}]" if summary["unit"] else "", ("mean", "std", "lower", "upper")
        flags = ["true" if flag else "false" for flag in found["extrapolated"].values]
        columns = [*table.values(), *(found[name].values for name in names), flags, found["reason"].values]
        headings = [*table.headings(), *(name + unit for name in names), "extrapolated", "reason"]
        write_rows(sys.stdout, headings, zip(*columns, strict=True))
    warn(notes)


def _print_fit(summary: Mapping[str, Any]) -> None:
    check, runs = summary["cross_validation"], summary["runs"]

    def shown(value: float | None, digits: int = 3, unit: str | None = None) -> str:
        return "undefined" if value is None else number(value, digits) + (f" {unit}" if unit and unit != "-" else "")

    print(f"Fitted {summary['target']} to {runs['used']} runs, {runs['distinct']} of them different.")
    print(f"Inputs: {', '.join(summary['inputs'])}.")
    print(f"Left out: {', '.join(f'{name} ({why})' for name, why in summary['left_out'].items()) or 'no column'}.")
    for run in summary["unfinished"]:
        print(f"Row {run['row']} did not finish: {run['reason']}.")
    logged = ", ".join(summary["log_inputs"] + [summary["target"]] * summary["log_target"]) or "none"
    noise, rms, worst = (
        shown(v, 3, summary["unit"]) for v in (summary["noise"], check["rms_error"], check["max_error"])
    )
    print(f"Likeliest kernel: {summary['kernel']}. Log scales: {logged}. Noise: about {noise}.")
    print(
        f"Cross-validation in {check['folds']} folds: error {rms} rms and {worst} at worst, "
        f"R² {shown(check['r2'], 4)}, and the 95 % intervals hold {percent(check['coverage'])}."
    )
    if check["by_level"]:
        print(f"Whole levels were held out of {', '.join(check['by_level'])}. Each run counts by its worst prediction.")
    if check["widening"] >= 1.05:
        print(f"To hold 95 %, the intervals of predictions are widened by a factor of up to {check['widening']:.1f}.")
    print(check["verdict"])
    rows = []
    for name, span in summary["ranges"].items():
        indices = (summary["sensitivity"][name][key] for key in ("first_order", "total"))
        ends = f"{shown(span['lower'], 4)} to {shown(span['upper'], 4, span['unit'])}"
        rows.append([name, ends, *("undefined" if index is None else f"{index:.3f}" for index in indices)])
    print_table(["Input", "Range", "First-order index", "Total index"], rows)
    print(f"The Sobol indices are for {summary['sensitivity_basis']}.")


def _names(lists: list[str]) -> list[str]:
    """Split at the commas that are not inside a unit."""
    return [name.strip() for text in lists for name in re.split(r",(?![^\[(]*[\])])", text) if name.strip()]


def _is_a_fit(path: Path) -> bool:
    try:
        TableSurrogate.load(path)
    except InputError:
        return False
    return True


def _check_output(path: Path) -> None:
    if path.is_dir() or any(parent.is_file() for parent in path.parents):
        raise InputError(f"{path}: cannot be written, as it is a folder or lies in a file. Choose another name.")


def _check_table_output(path: Path | None, overwrite: bool) -> None:
    if path is None:
        return
    _check_output(path)
    if path.suffix.lower() in (".xlsx", ".xls", ".toml", ".nc"):
        raise InputError(f"{path}: the runs are written as CSV. Choose a name that ends in .csv.")
    if path.exists() and not overwrite:
        raise InputError(f"{path}: exists, and may hold results. Choose another name, or add --overwrite.")


def _deliver(runs: Any, output: Path | None, as_json: bool) -> None:
    headings = ["run", *runs.columns]
    if output:
        output.parent.mkdir(parents=True, exist_ok=True)
        save_rows(output, headings, runs.itertuples())
    if as_json:
        print_json({"run": runs.index, "inputs": dict(runs.items()), "file": output and str(output)})
    elif output:
        print(f"Wrote {len(runs)} runs to {output}. Add a column of results, then run `isodamage fit`.")
    else:
        write_rows(sys.stdout, headings, runs.itertuples())
