"""The cells of a CSV, TSV, space-separated or xlsx file, as text."""

import csv
import io
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...models.errors import InputError
from .text import decode, read_bytes

MOST_BYTES = 500_000_000
MOST_COLUMNS = 1000
_SNIFFED = 300
NUMBER = re.compile(r"[-+−]?(?:\d[\d.,]*|[.,]\d+)(?<![.,]{2})(?:[eE][-+−]?\d+)?(?<!,)")

# A quoted cell with a few line breaks, as a spreadsheet saves a wrapped heading or remark. A ditto mark is not one.
_WRAPPED = re.compile(r'"(?<![^,;\t\n]")(?![,;\t\n])(?:[^"\n]|"")*+(?:\n(?:[^"\n]|"")*+){1,5}"(?![^,;\t\n])')


class Cells(NamedTuple):
    frame: Any
    """Text without outer spaces. Its index is the row number that an editor shows."""
    separator: str
    """Empty for a workbook."""


def read_cells(path: Path) -> Cells:
    """A workbook with several tables is read as ``book.xlsx#Sheet``."""
    name, _, sheet = path.name.partition("#") if not path.exists() else (path.name, "", "")
    content = read_bytes(path.with_name(name) if name else path, most=MOST_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or password-protected workbook. Save it as xlsx or CSV.")
    frame, separator = (_sheet(path, content, sheet), "") if content.startswith(b"PK") else _delimited(path, content)
    frame.index += 1
    return Cells(
        frame.fillna("").apply(lambda column: pd.Series(list(map(str.strip, column.to_numpy())), frame.index, object)),
        separator,
    )


def _sheet(path: Path, content: bytes, wanted: str) -> pd.DataFrame:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not bear on values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                if sheet.title == wanted or (not wanted and sheet.sheet_state == "visible"):
                    sheet.reset_dimensions()  # some programs record a wrong size
                    rows = sheet.iter_rows(min_row=1, min_col=1, values_only=True)
                    sheets[sheet.title] = [["" if cell is None else str(cell) for cell in row] for row in rows]
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(f"{path}: cannot be read as a workbook ({error}). Save it again as xlsx or CSV.") from None
    tables = [name for name, rows in sheets.items() if any(any(map(NUMBER.fullmatch, row)) for row in rows[:_SNIFFED])]
    if len(tables) != 1:
        names = tables or book.sheetnames
        problem = (
            "several sheets hold numbers"
            if tables
            else "no sheet of that name holds numbers"
            if wanted
            else "no sheet holds numbers"
        )
        raise InputError(
            f"{path}: {problem}. Name one of {', '.join(names)}, as in {path.name.partition('#')[0]}#{names[0]}."
        )
    width = max(map(len, sheets[tables[0]]))
    return pd.DataFrame([row + [""] * (width - len(row)) for row in sheets[tables[0]]], dtype=object)


def _delimited(path: Path, content: bytes) -> tuple[pd.DataFrame, str]:
    text = decode(content)
    if "\0" in text or not text.strip():
        raise InputError(f"{path}: holds no table. Save one as CSV, TSV, space-separated text or xlsx.")
    lines = _WRAPPED.sub(lambda cell: cell[0].replace("\n", " "), text).split("\n")
    separator = _separator([line for line in lines[:_SNIFFED] + lines[-_SNIFFED:] if line.strip()])
    if separator == " ":
        lines[:_SNIFFED] = ("\t".join(_words(line)) for line in lines[:_SNIFFED])
        lines[_SNIFFED:] = ("\t".join(line.split()) for line in lines[_SNIFFED:])
    elif separator != "\t":
        lines[:_SNIFFED] = (line.replace('"', "") if line.count('"') % 2 else line for line in lines[:_SNIFFED])
    between = "\t" if separator == " " else separator
    width = 1 + max(line.count(between) for line in lines)
    if width > MOST_COLUMNS:
        raise InputError(f"{path}: has more than the limit of {MOST_COLUMNS} columns. Put each quantity in a column.")
    options: dict[str, Any] = {"header": None, "dtype": object, "na_filter": False, "skip_blank_lines": False}
    try:
        source = io.StringIO(between * (width - 1) + "\n" + "\n".join(lines))  # the first row fixes the width
        frame = pd.read_csv(source, sep=between, names=range(width), skipinitialspace=True, **options)
    except pd.errors.ParserError as error:
        raise InputError(f"{path}: cannot be split into cells ({error}). Look for a stray quotation mark.") from None
    return frame.iloc[1:].reset_index(drop=True), separator


def _separator(lines: list[str]) -> str:
    """The one that best splits the lines into numbers. A tab, if none splits them."""

    def score(split: Callable[[str], list[str]]) -> float:
        rows = [
            [cell.strip() for cell in cells if cell.strip()]
            for line in lines
            if len(cells := split(line[:100_000])) > 1
        ]
        return sum(sum(bool(NUMBER.fullmatch(cell)) for cell in row) / len(row) for row in rows if row)

    scores = {mark: score(lambda line, mark=mark: next(csv.reader([line], delimiter=mark))) for mark in "\t;|,"}
    scores[" "] = score(str.split)
    # A comma within a number splits it into two good ones, so a tab or a semicolon on most lines comes first.
    for mark in "\t;":
        if scores[mark] > 0 and 2 * sum(mark in line for line in lines) > len(lines):
            return mark
    return max(scores, key=lambda mark: scores[mark])


def _words(line: str) -> list[str]:
    """Split at spaces, keeping a bracketed unit with its name."""
    line = line.strip()
    if any(map(NUMBER.fullmatch, line.split())) or line.lstrip("# ").startswith(("[", "(")):
        return line.split()
    line = line.lstrip("#% ")
    if line.endswith(("]", ")")) and not re.search(r"\s{2,}|\t", line):
        named = re.findall(r"\s*([^\[\]()]+[\[(][^\[\]]*?[\])])", line)
        return named if all(len(name.split()) <= 3 for name in named) and "_" not in line else _singles(line)
    wide = re.split(r"\s{2,}(?![\s\[(])|\t", line)
    return wide if len(wide) > 1 else _singles(line)


def _singles(line: str) -> list[str]:
    return [word.strip('"') for word in re.findall(r'"[^"]*"|[^\s\[(]+(?:\s*[\[(][^\[\]]*?[\])])?', line)]
