"""The commands for runs that are made elsewhere: plan, indices, fit, predict and suggest."""

import sys
from collections.abc import Mapping
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, cast

import typer
from typer import Argument, Option

from ...models.errors import InputError
from .console import print_json, print_table, warn
from .options import names_in

app = typer.Typer()

TableJson = Annotated[bool, Option("--json", help="Print one JSON object, in the units of the table.")]
Fitted = Annotated[Path, Argument(metavar="FILE", help="The surrogate that fit wrote.", show_default=False)]
TableArgument = Annotated[Path, Argument(metavar="TABLE", help="A CSV, TSV, text or xlsx file.", show_default=False)]
Csv = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write the CSV here, and do not print it.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the output file if it exists.")]


@app.command()
def plan(
    file: Annotated[Path, Argument(metavar="FILE", help="A study, or a TOML file with an [inputs] table.")],
    output: Csv = None,
    samples: Annotated[int | None, Option(metavar="N", help="By default the file's, or ten runs an input.")] = None,
    method: Annotated[str | None, Option(metavar="lhs|sobol", help="By default the file's, or lhs.")] = None,
    indices: Annotated[bool, Option("--indices", help="Runs for Sobol indices: 8 N (inputs + 2). N is 32.")] = False,
    overwrite: Overwrite = False,
    json: TableJson = False,
) -> None:
    """Write a design of runs for another program."""
    from ..campaigns.table_surrogate import TableSurrogate

    _check_table_output(output, overwrite)
    _write_runs(TableSurrogate.plan(file, samples=samples, method=cast(Any, method), indices=indices), output, json)


@app.command()
def indices(
    table: TableArgument,
    target: Annotated[str, Option(metavar="COLUMN", help="The column of results.")],
    json: TableJson = False,
) -> None:
    """Sobol indices from the runs of `plan --indices`, with no surrogate."""
    from ...models.cautions import caution_entries, cautions_of
    from ..campaigns.indices import table_indices
    from ..files.read_table import TableFile

    found = table_indices(TableFile(table), target)
    warn(caution.text for caution in cautions_of(found))
    names = found["input"].values.tolist()
    if json:
        by_input = {key: dict(zip(names, array.values.tolist(), strict=True)) for key, array in found.items()}
        return print_json(by_input | {"runs": found.attrs["calls"]} | caution_entries(cautions_of(found)))

    def shown(key: str, **at: str) -> str:
        return "{:.3f} ({:.3f} to {:.3f})".format(
            *(found[key + end].sel(at).item() for end in ("", "_lower", "_upper"))
        )

    rows = [[name, shown("first_order", input=name), shown("total", input=name)] for name in names]
    if "second_order" in found:
        rows += [
            [f"{a} with {b}", shown("second_order", input=a, other_input=b), ""] for a, b in combinations(names, 2)
        ]
    print_table(["Input", "Own share (95 % limits)", "Total"], rows)


@app.command()
def fit(
    table: TableArgument,
    target: Annotated[str, Option(metavar="COLUMN", help="The column to predict.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The netCDF file. A figure goes beside it.")],
    inputs: Annotated[list[str] | None, Option(metavar="A,B", help="By default, all other numeric columns.")] = None,
    ignore: Annotated[list[str] | None, Option(metavar="A,B", help="Columns to leave out.")] = None,
    overwrite: Overwrite = False,
    json: TableJson = False,
) -> None:
    """Fit a surrogate to a table of runs, and cross-validate it."""
    from ..campaigns.figure import draw_fit
    from ..campaigns.table_surrogate import TableSurrogate

    _check_output(output)
    if output.suffix.lower() in (".png", ".svg"):
        raise InputError(f"{output}: the figure takes that name. Choose one such as fit.nc.")
    files = [output, output.with_suffix(".png"), output.with_suffix(".svg")]
    taken = [path for path in files if path.exists() and (path.is_dir() or path.stat().st_size)]
    if taken and not overwrite and not _is_a_fit(output):  # an earlier fit is replaced, with its figures
        raise InputError(f"{taken[0]}: the fit would replace another kind of file. Rename it, or add --overwrite.")
    surrogate = TableSurrogate.fit(table, target, inputs=names_in(inputs) or None, ignore=names_in(ignore))
    output.parent.mkdir(parents=True, exist_ok=True)
    surrogate.save(output)
    draw_fit(surrogate.dataset, surrogate.summary, output)
    files = list(map(str, files))
    if json:
        print_json(surrogate.summary | {"files": files})
    else:
        _print_fit(surrogate.summary)
        print(f"Wrote {', '.join(files)}.")
    warn(surrogate.summary["warnings"])


@app.command()
def predict(file: Fitted, table: TableArgument, json: TableJson = False) -> None:
    """Predict each row of a table with a fitted surrogate. Prints CSV."""
    from ...models.cautions import cautions_of
    from ..campaigns.table_surrogate import TableSurrogate, predict_table
    from ..files.read_table import TableFile
    from ..files.write_table import write_rows

    surrogate, cases = TableSurrogate.load(file), TableFile(table)
    found, summary = predict_table(surrogate, cases), surrogate.summary
    cautions = cautions_of(found) + cases.cautions
    texts = [caution.text for caution in cautions]
    if json:
        about = {"target": summary["target"], "unit": summary["unit"], "row": found["row"], "warnings": texts}
        print_json(dict(found.items()) | about | {"cautions": [caution._asdict() for caution in cautions]})
    else:
        unit, names = f" [{summary['unit']}]" if summary["unit"] else "", ("mean", "std", "lower", "upper")
        flags = ["true" if flag else "false" for flag in found["extrapolated"].values]
        columns = [*cases.values(), *(found[name].values for name in names), flags, found["reason"].values]
        headings = [*cases.headings(), *(name + unit for name in names), "extrapolated", "reason"]
        write_rows(sys.stdout, headings, zip(*columns, strict=True))
    warn(texts)


@app.command()
def suggest(
    file: Fitted,
    runs: Annotated[int, Option(metavar="N", help="How many.")] = 5,
    output: Csv = None,
    overwrite: Overwrite = False,
    json: TableJson = False,
) -> None:
    """The next runs that would improve a fitted surrogate most."""
    from ..campaigns.table_surrogate import TableSurrogate

    _check_table_output(output, overwrite)
    _write_runs(TableSurrogate.load(file).suggest(runs), output, json)


def _print_fit(summary: Mapping[str, Any]) -> None:
    from ..units.display import number, percent

    check, runs = summary["cross_validation"], summary["runs"]

    def shown(value: float | None, digits: int = 3, unit: str | None = None) -> str:
        return "undefined" if value is None else number(value, digits) + (f" {unit}" if unit and unit != "-" else "")

    print(f"Fitted {summary['target']} to {runs['used']} runs, {runs['distinct']} of them different.")
    print(f"Inputs: {', '.join(summary['inputs'])}.")
    print(f"Left out: {', '.join(f'{name} ({why})' for name, why in summary['left_out'].items()) or 'no column'}.")
    for run in summary["unfinished"]:
        print(f"Row {run['row']} did not finish: {run['reason']}.")
    log_target = [summary["target"]] if summary["log_target"] else []
    logged = ", ".join(summary["log_inputs"] + log_target) or "none"
    errors = summary["noise"], check["rms_error"], check["max_error"]
    noise, rms, worst = (shown(error, 3, summary["unit"]) for error in errors)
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


def _is_a_fit(path: Path) -> bool:
    from ..campaigns.file import read_dataset

    try:
        read_dataset(path)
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


def _write_runs(runs: Any, output: Path | None, as_json: bool) -> None:
    from ..files.write_table import save_rows, write_rows

    headings = ["run", *runs.columns]
    if output:
        output.parent.mkdir(parents=True, exist_ok=True)
        save_rows(output, headings, runs.itertuples())
    if as_json:
        print_json({"run": runs.index, "inputs": dict(runs.items()), "file": output and str(output)})
    elif output:
        command = "indices" if "scramble" in runs else "fit"
        print(f"Wrote {len(runs)} runs to {output}. Add a column of results, then run `isodamage {command}`.")
    else:
        write_rows(sys.stdout, headings, runs.itertuples())
