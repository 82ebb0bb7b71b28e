"""The commands for runs that are made elsewhere: plan, fit, predict and suggest."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

app = typer.Typer()

Json = Annotated[bool, Option("--json", help="Print one JSON object, in the units of the table.")]
Fitted = Annotated[Path, Argument(metavar="FILE", help="The surrogate that fit wrote.", show_default=False)]
Table = Annotated[Path, Argument(metavar="TABLE", help="A CSV, TSV, text or xlsx file.", show_default=False)]
Runs = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write the CSV here, and do not print it.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the output file if it exists.")]


@app.command()
def plan(
    file: Annotated[Path, Argument(metavar="FILE", help="A study, or a TOML file with an [inputs] table.")],
    output: Runs = None,
    samples: Annotated[int | None, Option(metavar="N", help="By default the file's, or ten runs an input.")] = None,
    method: Annotated[str | None, Option(metavar="lhs|sobol", help="By default the file's, or lhs.")] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Write a design of runs for another program."""
    from . import campaigns as outside_runs

    outside_runs.plan(file, output, samples, method, overwrite, json)


@app.command()
def fit(
    table: Table,
    target: Annotated[str, Option(metavar="COLUMN", help="The column to predict.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The netCDF file. A figure goes beside it.")],
    inputs: Annotated[list[str] | None, Option(metavar="A,B", help="By default, all other numeric columns.")] = None,
    ignore: Annotated[list[str] | None, Option(metavar="A,B", help="Columns to leave out.")] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Fit a surrogate to a table of runs, and cross-validate it."""
    from . import campaigns as outside_runs

    outside_runs.fit(table, target, output, inputs or [], ignore or [], overwrite, json)


@app.command()
def predict(file: Fitted, table: Table, json: Json = False) -> None:
    """Predict each row of a table with a fitted surrogate. Prints CSV."""
    from . import campaigns as outside_runs

    outside_runs.predict(file, table, json)


@app.command()
def suggest(
    file: Fitted,
    runs: Annotated[int, Option(metavar="N", help="How many.")] = 5,
    output: Runs = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """The next runs that would improve a fitted surrogate most."""
    from . import campaigns as outside_runs

    outside_runs.suggest(file, runs, output, overwrite, json)
