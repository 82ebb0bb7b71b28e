"""Sobol indices of runs that another program makes: first the design, and later its analysis."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from ...models.cautions import warns
from ...models.errors import InputError
from ...models.labels import labels
from ..designs import Seed, check_count
from ..distributions.joint import Inputs
from ..execution.chunks import blank
from .replicates import SCRAMBLES, group_labels, scrambles
from .sobol import Sums, matrices, moments

BOOKKEEPING = ("scramble", "point", "matrix")
_A_WITH, _B_WITH = "A with ", "B with "


def sobol_design(inputs: Inputs, *, samples: int = 64, second_order: bool = False, seed: Seed = 1) -> xr.Dataset:
    """List the runs that `sobol_indices` would make, for `sobol_analysis`.

    Parameters
    ----------
    inputs, samples, second_order, seed
        As for `sobol_indices`. With g groups of inputs there are ``8 * samples * (g + 2)`` runs.

    Returns
    -------
    xarray.Dataset
        Each input over ``run``. The coordinates ``scramble``, ``point`` and ``matrix`` give each run's place in the
        design: keep them with the results.
    """
    samples, groups = check_count(samples, "samples", 2), group_labels(inputs)
    if not groups or {"run", *BOOKKEEPING} & set(inputs.names):
        raise InputError("A design needs inputs, and none called run, scramble, point or matrix.", key="inputs")
    blocks = [
        m
        for design in scrambles(samples, 2 * len(inputs), seed)
        for m in matrices(inputs, second_order, design.points())
    ]
    names = _matrix_names(groups, second_order)
    scramble, matrix, point = np.indices((SCRAMBLES, len(names), samples)).reshape(3, -1)
    places = {"run": np.arange(len(point)) + 1, "scramble": scramble + 1, "point": point + 1}
    places["matrix"] = np.array(names, dtype=object)[matrix]
    values = {x: ("run", np.concatenate([block[x] for block in blocks])) for x in inputs.names}
    return xr.Dataset(values, {name: ("run", column, labels("", name)) for name, column in places.items()})


@warns
def sobol_analysis(design: xr.Dataset | pd.DataFrame, outputs: ArrayLike | str) -> xr.Dataset:
    """Work out Sobol indices from the results of a `sobol_design`.

    Parameters
    ----------
    design
        That design, or a table of it with its runs in any order.
    outputs
        A result for each run, in the same order and of any further shape. Or the name of a column of the table.

    Returns
    -------
    xarray.Dataset
        As from `sobol_indices`.

    Raises
    ------
    InputError
        If a run is missing or has no finite result, or if the inputs in the table are not those of such a design.
    """
    table = design.to_dataframe() if isinstance(design, xr.Dataset) else design
    if missing := [name for name in (*BOOKKEEPING, *[outputs] * isinstance(outputs, str)) if name not in table]:
        raise InputError(f"The table has no column {missing[0]!r}. Start from the design's own.", key="design")
    y = np.array(table[outputs] if isinstance(outputs, str) else outputs, dtype=float, ndmin=1)
    if len(y) != len(table):
        raise InputError(f"There are {len(y):,} results for {len(table):,} runs. Give one for each.", key="outputs")
    if (bad := np.flatnonzero(~np.isfinite(y.reshape(len(y), -1)).all(axis=1))).size:
        raise InputError(
            f"{len(bad):,} runs have no finite result, first {table.index.name or 'run'} {table.index[bad[0]]}. "
            "Leaving them out would bias the indices: run them again.",
            key="outputs",
        )
    columns = [*table.columns]
    groups = sorted({name.removeprefix(_A_WITH) for name in table["matrix"] if str(name).startswith(_A_WITH)})
    groups.sort(key=lambda group: [*columns, first := group.split(" + ")[0]].index(first))
    pairs = any(str(name).startswith(_B_WITH) for name in table["matrix"].unique())
    rows = _rows(table, _matrix_names(groups, pairs))
    _check_inputs(table, rows, groups)

    layout = blank(xr.Dataset({"output": (("sample", *(f"output_{i}" for i in range(1, y.ndim))), y)}), 0)
    found = [moments(y[scramble].reshape(*scramble.shape, -1), layout, len(groups)) for scramble in rows]
    sums = Sums(found[0])
    for scramble, part in enumerate(found):
        sums.add(scramble, part, 1.0)
    return sums.result(groups, pairs).assign_attrs(calls=len(table), samples=rows.shape[-1])


def _matrix_names(groups: list[str], pairs: bool) -> list[str]:
    return ["A", "B", *(_A_WITH + group for group in groups), *(_B_WITH + group for group in groups if pairs)]


def _rows(table: Any, names: list[str]) -> np.ndarray:
    """The place in the table of each (scramble, matrix, point)."""
    places = pd.MultiIndex.from_frame(table[["scramble", "matrix", "point"]])
    whole = pd.MultiIndex.from_product([range(1, SCRAMBLES + 1), names, np.unique(table["point"])])
    rows = places.get_indexer(whole) if places.is_unique else np.array([-1])
    if len(names) < 3 or len(rows) != len(table) or (rows < 0).any():
        raise InputError(
            f"The table does not hold each run of a Sobol design once: it has {len(table):,} rows, for {len(whole):,} "
            "runs. Restore those that are missing, and remove any that repeat.",
            key="design",
        )
    return rows.reshape(SCRAMBLES, len(names), -1)


def _check_inputs(table: Any, rows: np.ndarray, groups: list[str]) -> None:
    """A table whose columns were sorted apart would give wrong indices without a sign of it."""
    for i, group in enumerate(groups):
        for name in (name for name in group.split(" + ") if name in table):
            values, source = table[name].to_numpy(float)[rows[:, : len(groups) + 2]], np.zeros(len(groups) + 2, int)
            source[[1, i + 2]] = 1
            if not np.allclose(values, values[:, source], rtol=1e-6, atol=0):
                message = f"The values of {name} do not follow the design. Sort whole rows, or start from it again."
                raise InputError(message, key="design")
