"""`lookup`: the probability of damage under a load."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...models.cautions import Caution, caution_entries
from ...models.errors import InputError
from ...models.subclass_checks import nearest
from ..capacity.lookup import OTHER_LOAD_KEYS, Lookup
from ..results.results import Results
from ..units.display import number
from ..units.parse import quantity
from .console import print_json, warn


def lookup(
    directory: Path, load: Mapping[str, str | None], design: list[str], cases: Path | None, as_json: bool
) -> None:
    table = Results.open(directory)._lookup
    written = [(f"--{name}", name, text) for name, text in load.items() if text is not None]
    if stray := [flag for flag, name, _ in written if name not in table.axes | table.burst_units]:
        raise InputError(f"{stray[0]}: this result takes its load as {table.ways_to_load('--')}.")
    for setting in design:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f'--set {setting}: write it as NAME=VALUE, as in --set core_thickness="80 mm".')
        written.append((f"--set {name.strip()}", name.strip(), text.strip("\"' ")))
    query = {}
    for flag, name, text in written:
        try:
            if name in query:
                raise InputError("This is given twice.")
            query[name] = quantity(text, table.unit(name))
        except InputError as error:
            raise InputError(f"{flag}: {error}") from None

    if cases:
        return _lookup_table(table, query, cases, as_json)
    answer = table(query)
    probability = dict(zip(table.levels, answer.probability[0], strict=True))
    if as_json:
        flags = {
            "is_bound": dict(zip(table.levels, answer.is_bound[0], strict=True)),
            "beta_error": dict(zip(table.levels, answer.beta_error[0], strict=True)),
            "extrapolated": answer.extrapolated[0],
            "outside_validity": answer.outside_validity[0],
        }
        print_json({"probability": probability} | flags | caution_entries(answer.cautions))
    else:
        heading = "Probability of reaching each damage level under exactly this load"
        print(heading + (", EXTRAPOLATED:" if answer.extrapolated[0] else ":"))
        for (level, value), is_bound in zip(probability.items(), answer.is_bound[0], strict=True):
            print(f"  {level}: {'below ' if is_bound else ''}{number(value, 3)}")
    warn(answer.warnings)


def _lookup_table(lookup: Lookup, query: dict[str, Any], path: Path, as_json: bool) -> None:
    """Answer each row. The options hold for all rows, and columns that name no input are passed through."""
    from ..files.read_table import TableFile
    from ..files.write_table import write_rows

    table, known, unused = TableFile(path), lookup.keys, []
    for column in table.columns:
        name = {"peak_pressure": "pressure", "stand_off": "standoff"}.get(column.name, column.name)
        if name not in (*known, *lookup.fixed, *OTHER_LOAD_KEYS) and not nearest(name, known, 0.8):
            unused.append(column.heading)
            continue
        try:
            if name in query:
                raise InputError("This is given twice.")
            unit = lookup.unit(name)
        except InputError as error:
            raise InputError(f"{path}: column {column.heading!r}: {error}") from None
        query[name] = table.in_si(column, unit)
        if name in lookup.axes | lookup.burst_units and (query[name] <= 0).any():
            raise table.error(column, int((query[name] <= 0).argmax()), "must be above zero.")
    if len(unused) == len(table.columns):
        raise InputError(f"{path}: no column names a load or a design input. Choose from: {', '.join(known)}.")
    answer = lookup(query)
    flags = {"extrapolated": answer.extrapolated, "outside_validity": answer.outside_validity}
    cautions = [Caution("unused_column", f"The column {name!r} names no input, and was not used.") for name in unused]
    cautions = answer.cautions + cautions + table.cautions
    if as_json:
        print_json(
            {"probability": dict(zip(lookup.levels, answer.probability.T, strict=True))}
            | flags
            | caution_entries(cautions)
        )
    else:
        headings = [*table.headings(), *(f"probability {level}" for level in lookup.levels), *flags]
        write_rows(sys.stdout, headings, zip(*table.values(), *answer.probability.T, *flags.values(), strict=True))
    warn(caution.text for caution in cautions)
