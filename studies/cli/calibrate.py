"""`calibrate`: the model error, from tests."""

from pathlib import Path
from typing import Annotated

import typer

from .console import print_json, warn
from .options import Json, Names, Output, names_in

app = typer.Typer()

Files = Annotated[list[Path], typer.Argument(metavar="[STUDY] TABLE", help="The study, and the table of tests.")]
Update = Annotated[Names, typer.Option(metavar="A,B", help="Update these inputs too, from their scatter in the study.")]
Ignore = Annotated[Names, typer.Option(metavar="A,B", help="Columns to leave out.")]


@app.command()
def calibrate(
    files: Files, update: Update = None, ignore: Ignore = None, output: Output = None, json: Json = False
) -> None:
    """Estimate model_error from a table of tests.

    With a study, the column `measured` holds peak displacements, and columns named as inputs replace the study's.
    Without one, `measured` and `predicted` hold capacities.
    """
    from ...models.errors import InputError
    from ..calibration import model_error as calibration
    from ..calibration.setup import Setup
    from ..units.display import Display
    from .calibration_output import print_calibration, save_calibration
    from .progress import compiling_notice

    if len(files) > 2 or files[-1].suffix.lower() == ".toml":
        raise InputError("Give the study, then one table of tests: isodamage calibrate STUDY TABLE.")
    setup = Setup.of(files[0]) if len(files) == 2 else None
    with compiling_notice():
        found = calibration.calibrate(files[-1], setup, update=names_in(update), ignore=names_in(ignore))
    warn(found["warnings"])
    display = setup.display if setup else Display()
    if output:
        save_calibration(found, output, display)
    if json:
        return print_json({key: value for key, value in found.items() if key not in ("posterior", "inputs")})
    print_calibration(found, display)
