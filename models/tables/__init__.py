"""Published data: sections, grades, masonry units, response limits and a chart. Each file names its source."""

import csv
import functools
from pathlib import Path

INCH = 0.0254
"""In m."""
PSI = 6894.757293168
"""In Pa. The empirical formulae of UFC 3-340-02 are in psi."""


@functools.cache
def rows(table: str) -> tuple[dict[str, str], ...]:
    """Each row of a table in this folder, by heading."""
    lines = (Path(__file__).parent / f"{table}.csv").read_text(encoding="utf-8").splitlines()
    return tuple(csv.DictReader(line for line in lines if not line.startswith("#")))
