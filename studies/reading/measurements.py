"""The measurements that an input is fitted to: a list in the study, or a column of a table."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...models.cautions import Caution
from ...models.errors import InputError
from ...models.parameters import Parameter, Values
from ...sampling.distributions.base import Distribution
from ..files.column import Column
from ..files.numerals import NUMBER
from ..files.read_table import TableFile
from ..units.parse import quantity, si_unit, to_si, to_si_if_known

_FEW = 10
_UNLIKELY = 0.01


def read_measurements(entry: Mapping[str, Any], parameter: Parameter, folder: Path) -> Values:
    """In SI units. An empty cell is a specimen on which this was not measured."""
    if isinstance(entry["data"], list):
        return np.array([quantity(value, parameter.unit) for value in entry["data"]])
    file = TableFile.named(entry["data"], folder)
    cells = file.arguments(_column(file, entry.get("column"), parameter.name, parameter.unit), parameter)
    return np.array([value for value in cells if value is not None])


def unit_of_measurements(entry: Mapping[str, Any], name: str, folder: Path) -> str:
    """The SI unit of an input that nothing declares, from the heading of its column."""
    column = _column(TableFile.named(entry["data"], folder), entry.get("column"), name, None)
    return "" if column.is_pure_number else si_unit(column.unit or "")


def _column(file: TableFile, stated: Any, name: str, unit: str | None) -> Column:
    """The one that the study names, that which has the input's name, or the only one that has its dimension."""
    if stated is not None:
        return file.column(str(stated))
    numeric = [c for c in file.columns if c.cells.str.fullmatch(NUMBER).any() and not c.is_counter]
    suits = [c for c in numeric if unit is None or (to_si_if_known(c.unit or "") or (0, ()))[1] == to_si(unit)[1]]
    if found := file.find(name) or next((one[0] for one in (suits, numeric) if len(one) == 1), None):
        return found
    headings = ", ".join(repr(column.heading) for column in suits or numeric)
    raise InputError(f'{file.path}: say which column holds {name}, as in column = "…": {headings}.')


def fit_cautions(name: str, kind: str, values: Values, distribution: Distribution) -> Iterator[Caution]:
    from scipy.stats import shapiro  # slow to import

    if len(values) < _FEW:
        text = f"{name} is fitted to only {len(values)} measurements. It is widened for that, but below its 5 %"
        yield Caution("few_measurements", f"{text} fractile its tail is an assumption.", "capacity")
    if shapiro(distribution.to_score(values[:5000]).clip(-8, 8)).pvalue < _UNLIKELY:
        text = f"The measurements of {name} do not look {kind} (Shapiro-Wilk, at 1 %). Look for an outlier or a mix of"
        yield Caution("poor_fit", f"{text} batches, or try another distribution.", "capacity")
