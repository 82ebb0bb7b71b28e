"""The arguments and options that several commands share."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

StudyFile = Annotated[Path, Argument(metavar="STUDY", help="The study file.", show_default=False)]
Json = Annotated[bool, Option("--json", help="Print one JSON object, in SI units.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Also save a table and a figure here.")]
Names = list[str] | None


def names_in(lists: Names) -> list[str]:
    """The names of an option that may repeat. Each may hold several, between commas that are not inside a unit."""
    return [name.strip() for text in lists or () for name in re.split(r",(?![^\[(]*[\])])", text) if name.strip()]
