"""Datasets as CSV tables for spreadsheets, in engineering units."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import xarray as xr

from ...models.errors import InputError
from ...sampling.execution.files import replacing
from ..units.display import Display
from .encoding import ASCII, switch_to_utf8, with_ascii_unit


def write_table(dataset: xr.Dataset, path: Path, display: Display) -> None:
    """Write a row for each combination of the dataset's coordinates. Each heading carries its unit.

    The units are in ASCII, as spreadsheets guess the encoding of a CSV.
    """
    frame = dataset.reset_coords(drop=True).to_dataframe(dim_order=next(iter(dataset.values())).dims).reset_index()
    headings, columns = [], []
    for name in frame:
        values = frame[name].to_numpy()
        if values.dtype.kind == "f":
            unit = display.unit(dataset[name].attrs.get("units", ""), values)
            name, values = unit.titled(str(name)).translate(ASCII), values / unit.size
        headings.append(str(name))
        columns.append(values)
    save_rows(path, headings, zip(*columns, strict=True))


def make_folder(directory: Path) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{directory}: cannot be made a folder ({error.strerror}).") from None


def save_rows(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        write_rows(file, headings, rows)


def write_rows(file: TextIO, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    if switch_to_utf8(file):  # its reader may still expect the code page, and must not mistake a unit
        headings = [with_ascii_unit(heading) for heading in headings]
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_cell, headings))
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.9g}"
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return str(value)
