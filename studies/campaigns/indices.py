"""Sobol indices from a table of the runs that ``plan --indices`` listed."""

import pandas as pd
import xarray as xr

from ...models.cautions import without_warning
from ...models.errors import InputError
from ...sampling.sensitivity.two_steps import BOOKKEEPING, sobol_analysis
from ..files.read_table import TableFile


def table_indices(file: TableFile, target: str) -> xr.Dataset:
    if missing := [name for name in BOOKKEEPING if not file.find(name)]:
        raise InputError(f"{file.path}: has no column {missing[0]}. Start from `isodamage plan FILE --indices`.")
    table = pd.DataFrame({"matrix": file.column("matrix").cells.tolist()}, pd.Index(file.rows, name="row"))
    named = {name for label in table["matrix"].unique() for name in label.partition(" with ")[2].split(" + ")}
    inputs = {name: column for name in named if name and (column := file.find(name))}
    for name in ("scramble", "point", *sorted(inputs, key=lambda name: inputs[name].place)):
        table[name] = file.required_numbers(file.column(name))
    try:
        return without_warning(sobol_analysis)(table, file.numbers(file.column(target)))
    except InputError as error:
        raise InputError(f"{file.path}: {str(error).removeprefix(f'{file.path}: ')}") from None
