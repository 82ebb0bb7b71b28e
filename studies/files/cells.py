"""The cells of a CSV, TSV, space-separated or xlsx file, as text."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...models.errors import InputError
from .delimited import read_delimited
from .exports import from_labview
from .numerals import NUMBER as NUMBER
from .text import WESTERN, decode, encoding_of, read_bytes
from .workbook import read_sheet

MOST_BYTES = 500_000_000


class Cells(NamedTuple):
    frame: Any
    """Text without outer spaces. Its index is the row number that an editor shows."""
    separator: str
    """Empty for a workbook."""
    western: bool
    """Whether the file is not Unicode, so that its code page was assumed."""


def read_cells(path: Path) -> Cells:
    """A workbook with several tables is read as ``book.xlsx#Sheet``."""
    name, _, sheet = path.name.partition("#") if not path.exists() else (path.name, "", "")
    content = read_bytes(path.with_name(name) if name else path, most=MOST_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or password-protected workbook. Save it as xlsx or CSV.")
    if content.startswith(b"PK"):
        frame, separator, western = read_sheet(path, content, sheet), "", False
    else:
        frame, separator = read_delimited(path, decode(content))
        western = encoding_of(content) == WESTERN
    frame.index += 1
    frame = frame.fillna("").apply(lambda cells: pd.Series(list(map(str.strip, cells.to_numpy())), frame.index, object))
    return Cells(from_labview(frame), separator, western)
