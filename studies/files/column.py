"""A column of a table, with its heading split into a name and a unit."""

import re
from dataclasses import dataclass
from typing import Any

from ..units.parse import is_unit, split_reference, to_si, to_si_if_known

_BRACKETED = re.compile(r"(.*?)[\s_]*(?:\[([^\[\]]*)\]|\((.*)\))")
_ENDS_MARKED = re.compile(r"(?i)(pa|bar|psi)\s?\((g|gauge|a|abs)\)$")  # as in "pressure kPa(g)"


def key_of(text: str) -> str:
    """A name without what makes no difference to it."""
    return re.sub(r"[\s_-]+", "_", text.strip().casefold())


@dataclass(frozen=True)
class Column:
    heading: str
    name: str
    unit: str | None
    """As written. None if there is none."""
    cells: Any
    """Text, by row number."""

    @classmethod
    def of(cls, heading: str, unit: str, cells: Any) -> "Column":
        name = heading
        if (match := _BRACKETED.fullmatch(heading)) and not _ENDS_MARKED.search(heading):
            name, unit = match[1], unit or match[2] or match[3] or "-"
        elif not unit:
            name, unit = _suffixed(heading)
        unit = unit[1:-1] if unit.startswith(("[", "(")) and unit.endswith(("]", ")")) else unit
        return cls(heading, key_of(name), unit.strip() or None, cells)

    @property
    def place(self) -> int:
        """In the file, counted from 1."""
        return self.cells.name + 1

    @property
    def label(self) -> str:
        """For a message."""
        return f"column {self.heading!r}" if self.heading else f"column {self.place}"

    @property
    def is_counter(self) -> bool:
        """Whether it only numbers the rows, as pandas and R write one without a heading."""
        cells = self.cells.tolist()
        return cells[0] in ("0", "1") and all(cell == str(i) for i, cell in enumerate(cells, int(cells[0])))

    @property
    def is_pure_number(self) -> bool:
        """Whether it has no unit, or only a remark in the place of one."""
        return to_si_if_known(self.unit or "") in (None, to_si(""))

    def contradicts(self, unit: str) -> bool:
        """Whether the heading has a unit in brackets, and the row of units gives another."""
        if not unit or not (match := _BRACKETED.fullmatch(self.heading)) or not (own := match[2] or match[3]):
            return False
        in_heading, in_row = to_si_if_known(own), to_si_if_known(unit.strip("[]"))
        return None not in (in_heading, in_row) and in_heading != in_row  # the brackets may hold a remark


def _suffixed(heading: str) -> tuple[str, str]:
    """Split ``time_ms``, ``stiffness_kN_per_mm`` or ``time / ms`` into a name and a unit."""
    for mark in re.finditer(r"\s+in\s+(?=\S)|\s*[/,]\s*|[_\s]+", heading):
        name, unit = heading[: mark.start()], heading[mark.end() :]
        unit = re.sub(r"(?i)^(m|mm|ft|in)_s$", r"\1/s", re.sub(r"(?i)^kg_m([23]?)$", r"kg/m\1", unit))
        unit = re.sub(r"(?i)[_\s]per[_\s]", "/", unit)
        unit = unit if split_reference(unit)[1] else unit.replace("_", "*")
        if name and unit.lower() not in ("t", "g", "h", "min", "1") and unit.strip("- ") and is_unit(unit):
            return name, unit
    return heading, ""
