"""The commands and their options."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..files.encoding import switch_to_utf8
from . import calibrate as calibration
from . import campaign_commands as campaign
from .options import Json, Output, StudyFile

app = typer.Typer(
    help="Probabilistic pressure-impulse diagrams for protective design. Start with: isodamage new curved_scs_shell",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(campaign.app)
app.add_typer(calibration.app)


def _quantity(text: str) -> object:
    return Option(metavar="VALUE", help=text)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"isodamage {version('isodamage')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def models(model: Annotated[str | None, Argument(metavar="[MODEL]")] = None, json: Json = False) -> None:
    """List the members, or describe one."""
    from . import catalogue

    catalogue.describe(model, json) if model else catalogue.list_models(json)


@app.command()
def limits(json: Json = False) -> None:
    """List the published response limits that [damage] can name."""
    from . import catalogue

    catalogue.list_limits(json)


@app.command()
def new(model: Annotated[str, Argument(metavar="MODEL")]) -> None:
    """Print a commented study that runs as it is."""
    from .catalogue import example

    switch_to_utf8(sys.stdout)
    print(example(model), end="")


@app.command()
def check(study: StudyFile, json: Json = False) -> None:
    """Validate a study, and show its inputs and validity checks."""
    from . import mean_member as at_mean

    at_mean.check(study, json)


@app.command()
def response(study: StudyFile, output: Output = None, json: Json = False) -> None:
    """One time history at the mean inputs, under the mean load."""
    from . import mean_member as at_mean

    at_mean.response(study, output, json)


@app.command()
def curve(study: StudyFile, output: Output = None, json: Json = False) -> None:
    """The iso-damage curves at the mean inputs."""
    from . import mean_member as at_mean

    at_mean.curve(study, output, json)


@app.command()
def run(
    study: StudyFile,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder for the results.")] = Path(
        "results"
    ),
    workers: Annotated[int | None, Option(min=1, max=1024, metavar="N", help="Threads. By default, all cores.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this dask cluster.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace another study's results in DIR.")] = False,
    json: Json = False,
) -> None:
    """Run a study, or resume one that was stopped.

    It gives bands, probabilities, sensitivity indices, a surrogate and a report.
    """
    from .interrupt import exit_on_interrupt, how_to_resume

    with exit_on_interrupt(f"Stopped. {how_to_resume(output, overwrite)}"):
        from . import run as running

        running.run(study, output, workers, scheduler, overwrite, json)


@app.command()
def lookup(
    directory: Annotated[Path, Argument(metavar="DIR", help="The results of a run.")],
    pressure: Annotated[str | None, _quantity('Peak pressure, as in "3 MPa".')] = None,
    impulse: Annotated[str | None, _quantity('Impulse, as in "3 kPa*s".')] = None,
    duration: Annotated[str | None, _quantity("Duration, instead of either.")] = None,
    mass: Annotated[str | None, _quantity("For impact: the striker's mass.")] = None,
    velocity: Annotated[str | None, _quantity("For impact: the striker's velocity.")] = None,
    energy: Annotated[str | None, _quantity("Its kinetic energy, instead of either.")] = None,
    charge: Annotated[str | None, _quantity("For a burst: its charge, instead of the pulse.")] = None,
    standoff: Annotated[str | None, _quantity("For a burst: its distance.")] = None,
    design: Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="Move a design input.")] = None,
    table: Annotated[
        Path | None, Option(metavar="FILE", help="A table of loads and design values. Prints CSV.")
    ] = None,
    json: Json = False,
) -> None:
    """The probability of damage under one load, or many."""
    from . import lookup as looking_up

    blast = {"pressure": pressure, "impulse": impulse, "duration": duration, "charge": charge, "standoff": standoff}
    looking_up.lookup(
        directory, blast | {"mass": mass, "velocity": velocity, "energy": energy}, design or [], table, json
    )
