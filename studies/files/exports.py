"""Exports that keep their headings elsewhere than above the numbers, laid out again as plain tables.

Each function leaves any other file as it is, and every row keeps its number.
"""

import re
from typing import Any

import pandas as pd

from .numerals import NO_VALUE, NUMBER

_END_OF_HEADER = "***End_of_Header***"


def from_openfoam(lines: list[str]) -> list[str]:
    """Join the headings of a probe file that has ``# Probe 0 1`` on one line and ``# Time`` on the next."""
    for i, line in enumerate(lines):
        if not line.startswith("#"):
            break
        if i and line[1:].split() == ["Time"] and (probes := re.fullmatch(r"#\s*Probe([\s\d]+)", lines[i - 1])):
            return [*lines[: i - 1], "", f"# Time {probes[1]}", *lines[i + 1 :]]
    return lines


def from_lsprepost(lines: list[str]) -> list[str]:
    """A Curveplot has a title and a line for each axis, then for each curve ``name #pts=N``, points and endcurve."""
    if lines[0].strip().isdigit() and int(lines[0]) == sum(len(line.split()) == 2 for line in lines) > 1:
        return ["", *lines[1:]]  # XY pairs, below their count
    if lines[0].strip() != "Curveplot":
        return lines
    names = {i: line.partition("#pts")[0].strip() for i, line in enumerate(lines) if "#pts" in line}
    if min(names, default=0) < 4:
        return lines
    abscissa, ordinate = lines[2].strip(), lines[3].strip()
    unit = re.search(r"\s*[\[(].*[\])]$", ordinate)
    headings = [ordinate] if len(names) == 1 else [name + (unit[0] if unit else "") for name in names.values()]
    table, curve = [""] * min(names), -1
    table[2] = "\t".join([f"# {abscissa}", *headings])
    for i, line in enumerate(lines[min(names) :], min(names)):
        if i in names:
            curve += 1
        if i in names or line.strip() in ("", "endcurve") or line.startswith("* "):
            table.append("")
        else:
            x, *y = re.split(r",?\s+", line.strip())
            table.append("\t".join([x, *[NO_VALUE] * curve, " ".join(y), *[NO_VALUE] * (len(names) - curve - 1)]))
    return table


def from_labview(frame: Any) -> Any:
    """An LVM file has the units and the time step of each segment in a header, and may leave its times out."""
    if not (frame.iloc[:50, 0] == _END_OF_HEADER).any():
        return frame
    cells = frame.to_numpy().copy()
    header: dict[str, list[str]] = {}
    clock, count = None, 0
    for row in cells:
        if row[0] == "X_Value":
            clock, count = _clock(header), 0
            row[:] = [_lvm_heading(heading, place, header, timed=bool(clock)) for place, heading in enumerate(row)]
        elif row[0] and not NUMBER.fullmatch(row[0]):
            header[row[0]] = list(row)
            row[:] = ""
        elif clock and not row[0] and any(row):
            start, step, mark = clock
            row[0] = f"{start + count * step:.15e}".replace(".", mark)
            count += 1
    return pd.DataFrame(cells, frame.index, dtype=object)


def _clock(header: dict[str, list[str]]) -> tuple[float, float, str] | None:
    """The first time, the step and the decimal mark. A step of 1 is LabVIEW's for numbers that came with no timing."""
    written = [{cell for cell in header.get(key, [])[1:] if cell} for key in ("X0", "Delta_X")]
    if any(len(cells) != 1 for cells in written):  # the channels must agree
        return None
    start, step = (cells.pop() for cells in written)
    try:
        times = float(start.replace(",", ".")), float(step.replace(",", "."))
    except ValueError:
        return None
    return None if times[1] in (0, 1) else (*times, "," if "," in start + step else ".")


def _lvm_heading(heading: str, place: int, header: dict[str, list[str]], *, timed: bool) -> str:
    def entry(key: str, place: int) -> str:
        return "".join(header.get(key, [])[place : place + 1])

    if heading != "X_Value":
        unit = entry("Y_Unit_Label", place)
        return f"{heading} [{unit}]" if heading and unit else heading
    if timed and entry("X_Dimension", place + 1) in ("", "Time"):
        return f"time [{entry('X_Unit_Label', place + 1) or 's'}]"
    return heading
