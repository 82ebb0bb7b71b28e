"""Text split into cells, at whichever separator it uses."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ...models.errors import InputError
from .exports import from_lsprepost, from_openfoam
from .numerals import NUMBER, SHEET_ERROR

MAX_COLUMNS = 1000
_SNIFFED = 300

# A quoted cell with a few line breaks, as a spreadsheet saves a wrapped heading or remark. A ditto mark is not one.
_WRAPPED = re.compile(r'"(?<![^,;\t\n]")(?![,;\t\n])(?:[^"\n]|"")*+(?:\n(?:[^"\n]|"")*+){1,5}"(?![^,;\t\n])')
# In Fortran's fixed columns a minus sign takes the place of the space: 1.0E-03-2.5E+01.
_TOUCHING = re.compile(r"-(?<=[eEdD][-+]\d\d-)(?=\d?\.\d)")
_PROSE = re.compile(r"# [^\t;,|]*")
_COMMENT = re.compile(rf"(?!{SHEET_ERROR})(?:[#%$!]+|//)(?![\d#%$!])\s*")


def read_delimited(path: Path, text: str) -> tuple[pd.DataFrame, str]:
    """A row for each line, and the separator."""
    if "\0" in text or not text.strip():
        raise InputError(f"{path}: holds no table. Save one as CSV, TSV, space-separated text or xlsx.")
    text = _TOUCHING.sub(" -", _WRAPPED.sub(lambda cell: cell[0].replace("\n", " "), text))
    lines = from_openfoam(from_lsprepost(text.split("\n")))
    ends = lines[:_SNIFFED] + lines[_SNIFFED:][-_SNIFFED:]
    sniffed = [line for line in ends if line.strip()]
    separator = _separator([line for line in sniffed if not _PROSE.fullmatch(line)] or sniffed)
    if separator == "\t" and _mixes_tabs_and_spaces(sniffed):
        separator = " "
    if separator == " ":
        width = _usual_width(sniffed)
        lines = ["\t".join(_words(line.strip(), width)) for line in lines]
    elif separator != "\t":
        lines[:_SNIFFED] = (line.replace('"', "") if line.count('"') % 2 else line for line in lines[:_SNIFFED])
    between = "\t" if separator == " " else separator
    width = 1 + max(line.count(between) for line in lines)
    if width > MAX_COLUMNS:
        raise InputError(f"{path}: has more than the limit of {MAX_COLUMNS} columns. Put each quantity in a column.")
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
        split_lines = (split(line[:100_000]) for line in lines)
        rows = [[cell.strip() for cell in cells if cell.strip()] for cells in split_lines if len(cells) > 1]
        return sum(sum(bool(NUMBER.fullmatch(cell)) for cell in row) / len(row) for row in rows if row)

    scores = {mark: score(lambda line, mark=mark: next(csv.reader([line], delimiter=mark))) for mark in "\t;|,"}
    scores[" "] = score(str.split)
    # A comma within a number splits it into two good ones, so a tab or a semicolon on most lines comes first.
    for mark in "\t;":
        if scores[mark] > 0 and 2 * sum(mark in line for line in lines) > len(lines):
            return mark
    return max(scores, key=lambda mark: scores[mark])


def _mixes_tabs_and_spaces(lines: list[str]) -> bool:
    """Whether tabs only line the numbers up: each row has as many numbers, but not as many tabs as the others."""
    numeric = [i for i, line in enumerate(lines) if all(map(NUMBER.fullmatch, line.split()))]
    counts = {len(lines[i].split()) for i in numeric}
    if len(counts) != 1 or counts == {1}:
        return False
    if any("\t" in lines[i] for i in set(range(numeric[0], len(lines))) - set(numeric)):
        return False  # there are cells of text too, and perhaps empty ones
    above = lines[max(numeric[0] - 1, 0)]
    tabs = {lines[i].strip().count("\t") for i in numeric}
    places = {lines[i].count("\t") for i in numeric}
    return "\t" not in above or (len(tabs) > 1 and len(places) > 1) or min(tabs) < min(counts) - 1


def _usual_width(lines: list[str]) -> int:
    """The number of words in most rows of numbers. A line of text with a number in it counts for little."""
    widths: dict[int, float] = defaultdict(float)
    for line in lines:
        if not _COMMENT.match(line.strip()):
            words = line.split()
            widths[len(words)] += (sum(bool(NUMBER.fullmatch(word)) for word in words) / len(words)) ** 2
    return max(widths, key=lambda width: widths[width], default=1)


def _words(line: str, width: int) -> list[str]:
    """Split at spaces. Of the ways to split a line of text, take one that gives a cell for each column."""
    if line[:1].isdigit() and len(words := line.split()) == width:
        return words
    comment = _COMMENT.match(line)
    line = line[comment.end() :] if comment else line
    wide = re.split(r"\s{2,}(?![\s\[(])|\s*\t\s*", line)
    ways = [_best_split(line, wide), wide, _named_units(line), _single_words(line)]
    words = next((way for way in ways if len(way) == width), ways[0])
    return [f"# {words[0]}", *words[1:]] if comment and words else words


def _best_split(line: str, wide: list[str]) -> list[str]:
    if any(map(NUMBER.fullmatch, line.split())) or line.startswith(("[", "(")):
        return line.split()
    if len(wide) > 1:
        return wide
    named = _named_units(line)
    return named if named and all(len(name.split()) <= 3 for name in named) and "_" not in line else _single_words(line)


def _named_units(line: str) -> list[str]:
    """Split after each bracketed unit."""
    return re.findall(r"\s*([^\[\]()]+[\[(][^\[\]]*?[\])])", line) if line.endswith(("]", ")")) else []


def _single_words(line: str) -> list[str]:
    """Split at every space, keeping a bracketed unit with its name."""
    return [word.strip('"') for word in re.findall(r'"[^"]*"|[^\s\[(]+(?:\s*[\[(][^\[\]]*?[\])])?', line)]
