"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

StudyFile = Annotated[Path, Argument(metavar="STUDY", help="The study file.", show_default=False)]
Json = Annotated[bool, Option("--json", help="Print one JSON object, in SI units.")]
