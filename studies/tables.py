"""Datasets as CSV tables for spreadsheets, in engineering units."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import xarray as xr

from ..sampling.store import replacing
from .display import Display


def write_table(dataset: xr.Dataset, path: Path, display: Display) -> None:
    """Write a row for each combination of the dataset's coordinates. Each heading carries its unit."""
    frame = dataset.reset_coords(drop=True).to_dataframe(dim_order=next(iter(dataset.values())).dims).reset_index()
    headings, columns = [], []
    for name in frame:
        values = frame[name].to_numpy()
        if values.dtype.kind == "f":
            unit = display.unit(dataset[name].attrs.get("units", ""), values)
            name, values = unit.titled(str(name)).translate(_ASCII), values / unit.size
        headings.append(str(name))
        columns.append(values)
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        write_rows(file, headings, zip(*columns, strict=True))


_ASCII = str.maketrans({"·": "*", "²": "^2", "³": "^3", "⁴": "^4"})  # spreadsheets guess the encoding of a CSV


def write_rows(file: TextIO, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_cell, headings))
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.9g}"
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return str(value)
