"""The cells of an xlsx sheet, as the text that they show."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd

from ...models.errors import InputError
from .numerals import NUMBER, UNCALCULATED

_SNIFFED = 300
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # the parts of a number format that do not scale the value


def read_sheet(path: Path, content: bytes, wanted: str) -> pd.DataFrame:
    """The sheet of this name, or else the only visible one that holds numbers."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not bear on values
            book = _open(content, values=True)
            sheets = {
                sheet.title: _shown(sheet, content)
                for sheet in book.worksheets
                if sheet.title == wanted or (not wanted and sheet.sheet_state == "visible")
            }
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(f"{path}: cannot be read as a workbook ({error}). Save it again as xlsx or CSV.") from None
    tables = [name for name, rows in sheets.items() if any(any(map(NUMBER.fullmatch, r)) for r in rows[:_SNIFFED])]
    tables = tables or [name for name, rows in sheets.items() if any(UNCALCULATED in row for row in rows)]
    if len(tables) != 1:
        names = tables or book.sheetnames
        missing = "no sheet of that name holds numbers" if wanted else "no sheet holds numbers"
        problem = "several sheets hold numbers" if tables else missing
        example = f"{path.name.partition('#')[0]}#{names[0]}"
        raise InputError(f"{path}: {problem}. Name one of {', '.join(names)}, as in {example}.")
    width = max(map(len, sheets[tables[0]]))
    return pd.DataFrame([row + [""] * (width - len(row)) for row in sheets[tables[0]]], dtype=object)


def _open(content: bytes, *, values: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs record a wrong size
    return sheet.iter_rows(min_row=1, min_col=1)


def _shown(sheet: Any, content: bytes) -> list[list[str]]:
    cells = list(_rows(sheet))
    rows = [[_text(cell) for cell in row] for row in cells]
    archive = zipfile.ZipFile(io.BytesIO(content))
    if not any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in archive.namelist() if "sheets/" in name):
        return rows
    formulas = [
        (i, j)
        for i, row in enumerate(_rows(_open(content, values=False)[sheet.title]))
        for j, cell in enumerate(row)
        if cell.data_type == "f"
    ]
    # A script stores no value, or stores zero for every formula and asks for a calculation on opening.
    asks = any(b'fullCalcOnLoad="1"' in archive.read(name) for name in archive.namelist() if "workbook.xml" in name)
    placeholders = asks and not any(cells[i][j].value for i, j in formulas)
    for i, j in formulas:
        if placeholders or (cells[i][j].value is None and cells[i][j].data_type == "n"):  # "" is of type "str"
            rows[i][j] = UNCALCULATED
    return rows


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if cell.data_type == "n" and "%" in cell.number_format and "%" in _LITERAL.sub("", cell.number_format):
        return f"{Decimal(str(cell.value)).scaleb(2):f}%"
    return str(cell.value)
