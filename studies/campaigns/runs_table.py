"""A table of outside runs: which columns are inputs, which rows finished, and the same columns in another table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...models.cautions import Caution
from ...models.errors import InputError
from ..files.numerals import NUMBER
from ..files.read_table import Column, TableFile
from ..units.parse import factor, si_unit_of, to_si_if_known

_COUNTED = r"run|case|job|sample|sim|simulation|test|row|trial|specimen|eval|evaluation|experiment"
_NUMBER_WORD = r"id|no\.?|nr\.?|num|number|index|#"
_COUNTER = re.compile(rf"[%#]?_?(({_COUNTED})?_?({_NUMBER_WORD})?|(run|std)_?order)")
_IDENTIFIER = re.compile(rf".+_({_NUMBER_WORD})")
_EXIT_CODE = re.compile(r"(exit|return|error)_?(code|status)")
_YES_NO = re.compile(r"converged|finished|completed?|success(ful)?|ok|done")
_STATUS = re.compile(r"(\w+_)?(status|state|termination)")
_FINISHED = re.compile(r"(?i)(ok|done|finished|complete|converged|succe|normal|pass|yes|true)\w*( \w+)?")
_UNFINISHED = re.compile(
    r"(?i)fail|error|abort|crash|diverg|time[d ]*out|kill|cancel|abnormal|unstable|running|pending|queued"
    r"|\b(not?|false|dnf|nan|n/a|non\w+|un(finished|converged|successful)|incomplete)(\b|_)"
)
_OUTPUT = re.compile(
    r"displacement|deflection|disp\b|rotation|ductility|damage|reaction|residual|cpu|run_?time|wall_?time"
)
_SUMMARY = r"(?i)(mean|average|total|sum|min(imum)?|max(imum)?|std|stdev|median):?"


class Label(NamedTuple):
    """What is kept of a column, to find it again in another table."""

    name: str
    heading: str
    """With the unit."""
    unit: str | None


@dataclass(frozen=True)
class RunsTable:
    """The runs of a table, in its own units. `x`, `y` and `rows` are those that finished."""

    inputs: list[Label]
    target: Label
    x: np.ndarray
    y: np.ndarray
    rows: np.ndarray
    unfinished: list[dict[str, Any]]
    unfinished_x: np.ndarray
    left_out: dict[str, str]
    constants: list[tuple[Label, float]]
    cautions: list[Caution]


def read_runs(table: TableFile, target: str, inputs: Sequence[str] | None, ignore: Sequence[str]) -> RunsTable:
    """Without `inputs`, take every numeric column but the target, run counters, statuses and constants."""
    labels = _labels(table)
    output, ignored = _place(table, target), [_place(table, name) for name in ignore]
    asked = None if inputs is None else list(dict.fromkeys(_place(table, name) for name in inputs))
    if clash := {output, *ignored} & set(asked or ()) or {output} & set(ignored):
        name = labels[clash.pop()].heading
        raise InputError(f"{table.path}: column {name!r} can be only one of the target, an input and ignored.")
    y, cautions = table.numbers(table.columns[output]), []
    cells = table.columns[output].cells.tolist()
    missing = np.flatnonzero(np.isnan(y))
    reasons = {int(i): f'the target is "{cells[i]}"' if cells[i] else "the target is empty" for i in missing}

    left_out: dict[int, str] = {}
    for place, column in enumerate(table.columns):
        if place == output or place in (asked or ()):
            continue
        if place == 0 and place not in ignored and (summary := column.cells.str.fullmatch(_SUMMARY)).any():
            raise table.error(column, int(summary.argmax()), "looks like a summary and not a run. Remove the row.")
        if place in ignored:
            left_out[place] = "ignored"
        elif (stopped := _stopped(column, cautions)) is not None:
            reasons |= {int(i): f'{column.heading} is "{column.cells.iloc[i]}"' for i in np.flatnonzero(stopped)}
            left_out[place] = "status"
        elif asked is not None:
            left_out[place] = "not among the inputs given"
        elif reason := _why_not_an_input(table, column, cautions):
            left_out[place] = reason
    done = ~np.isin(np.arange(len(y)), list(reasons))
    if done.sum() < 2:
        raise InputError(
            f"{table.path}: column {labels[output].heading!r}: {done.sum()} of {len(y)} runs finished. Fill in the "
            "results. If a status column is misread, leave it out with --ignore."
        )

    values, constants = {}, []
    for place in asked or [p for p in range(len(labels)) if p != output and p not in left_out]:
        numbers = table.numbers(table.columns[place])
        if (bad := np.flatnonzero(np.isnan(numbers) & done)).size:
            fix = "Fill it in or remove the row. If the column is no input, leave it out with --ignore."
            raise table.error(table.columns[place], bad[0], f"is not a number. {fix}")
        if np.ptp(numbers[done]) <= 1e-12 * np.abs(numbers[done]).max():
            left_out[place] = "constant"
            constants.append((labels[place], float(numbers[done][0])))
        else:
            values[place] = numbers
    for place in list(values):
        if not asked and len(values) > 1 and _is_run_counter(labels[place], values[place], first=place == 0):
            left_out[place] = "run counter"
            del values[place]
    if not values:
        raise InputError(f"{table.path}: no column of numbers varies beside the target. Name the inputs with --inputs.")
    for place in values:
        if not asked and len(values) > 1 and (sign := _sign_of_output(place, output, labels[place].name, values, done)):
            message = (
                f"Column {labels[place].heading!r} is used as an input, but looks like another output: {sign}. "
                "If it is one, the fit looks better than it is: leave it out with --ignore."
            )
            cautions.append(Caution("output_as_input", message))
    x = np.column_stack(list(values.values()))
    return RunsTable(
        inputs=[labels[place] for place in values],
        target=labels[output],
        x=x[done],
        y=y[done],
        rows=table.rows[done],
        unfinished=[{"row": int(table.rows[i]), "reason": reasons[i]} for i in sorted(reasons)],
        unfinished_x=x[~done],
        left_out={labels[place].name: left_out[place] for place in sorted(left_out)},
        constants=constants,
        cautions=cautions,
    )


def read_column(table: TableFile, label: Label, *, required: bool = True) -> np.ndarray | None:
    """The numbers of the column that answers to `label`, in the unit of the label."""
    if not required and not _places(table, label.heading, label.name):
        return None
    column = table.columns[_place(table, label.heading, label.name)]
    try:
        # A stored fit may have taken the unit in a heading such as p_psig for part of the name.
        as_fitted = label.heading == column.heading and label.heading in table.headings()
        scale = 1.0 if as_fitted else _conversion(column.unit, label.unit)
    except InputError as error:
        where = f"{table.path}: row {table.rows[0] - 1}, column {column.heading!r}"
        raise InputError(f"{where}: {error} Head it as in the fit, {label.heading!r}.") from None
    return scale * (table.required_numbers(column) if required else table.numbers(column))


def _conversion(written: str | None, fitted: str | None) -> float:
    if (written or "-") == (fitted or "-"):
        return 1.0
    if written is None:
        raise InputError(f"has no unit, and the fit had {fitted}.")
    if fitted is None:
        raise InputError(f"is in {written}, and the fit had no unit.")
    for one, other, power in ((written, fitted, 1), (fitted, written, -1)):  # either may be pounds of force
        try:
            return factor(one, other) ** power
        except InputError:
            continue
    same_words = written.casefold().split() == fitted.casefold().split()
    if same_words and _is_unknown_unit(fitted) and _is_unknown_unit(written):
        return 1.0
    raise InputError(f"{written} cannot be converted to {fitted}.")


def _is_unknown_unit(unit: str) -> bool:
    """Whether a unit is unknown, and has no prefix that its letter case decides."""
    return to_si_if_known(unit) is None and not re.search(r"(?i)\bm\w", unit)


def _labels(table: TableFile) -> list[Label]:
    names = [column.name for column in table.columns]
    return [
        Label(column.name if names.count(column.name) == 1 else heading, heading, column.unit)
        for column, heading in zip(table.columns, table.headings(), strict=True)
    ]


def _places(table: TableFile, *names: str) -> list[int]:
    """A heading exactly as written comes first, as ``E`` and ``e`` may both be there."""
    exact = [place for place, heading in enumerate(table.headings()) if heading == names[0].strip()]
    if len(exact) == 1:
        return exact
    found = next(filter(None, map(table.find, names)), None)
    return [place for place, column in enumerate(table.columns) if column is found] or exact


def _place(table: TableFile, *names: str) -> int:
    if len(places := _places(table, *names)) != 1:
        headings = ", ".join(map(repr, table.headings()))
        problem = "several columns are called" if places else "there is no column"
        raise InputError(f"{table.path}: {problem} {names[0]!r}. Use or rename one of {headings}.")
    return places[0]


def _stopped(column: Column, cautions: list[Caution]) -> Any:
    """Which rows a status column marks as unfinished. None for any other column."""
    cells = column.cells
    zero = cells.str.fullmatch(r"0([.,]0*)?")
    if _EXIT_CODE.fullmatch(column.name):
        return ~zero & (cells != "")
    yes_no = bool(_YES_NO.fullmatch(column.name))
    if not yes_no and not _STATUS.fullmatch(column.name):
        return None
    stopped = cells.map(lambda cell: bool(_UNFINISHED.search(cell))) | (yes_no & (zero | cells.str.fullmatch("[nN]")))
    known = stopped | cells.str.fullmatch(_FINISHED) | (yes_no & cells.str.fullmatch(r"[yY]|1([.,]0*)?"))
    if (unknown := sorted(set(cells[~known]) - {""})) and cells.nunique() > 1:
        found = f"Column {column.heading!r} holds {', '.join(unknown[:5])}, taken to mean that the run finished."
        cautions.append(Caution("unknown_status", f'{found} Write "failed" where it did not.'))
    return stopped


def _why_not_an_input(table: TableFile, column: Column, cautions: list[Caution]) -> str:
    """Why a column cannot be an input, or "" if it can."""
    filled = column.cells[column.cells != ""]
    if filled.empty:
        return "empty"
    if column.unit in (None, "-") and _COUNTER.fullmatch(column.name):
        return "run counter"
    numeric = filled.map(lambda cell: bool(NUMBER.fullmatch(cell) or si_unit_of(cell)))
    if 2 * numeric.sum() >= len(filled) or (column.unit and numeric.any()):
        return ""
    if len(filled) == len(table.rows) and 1 < filled.nunique() <= len(filled) / 2:
        found = f"Column {column.heading!r} holds text that differs between runs, and is left out."
        fix = "If it bears on the result, fit each kind apart. If it says which runs finished, head it status."
        cautions.append(Caution("text_column", f"{found} {fix}"))
    return "text"


def _is_run_counter(label: Label, values: np.ndarray, *, first: bool) -> bool:
    """Whether a column numbers the runs, to judge by its values. Runs may have been removed, which leaves gaps."""
    if label.unit is not None or (values % 1 != 0).any() or len(np.unique(values)) < len(values):
        return False
    if _IDENTIFIER.fullmatch(label.name):
        return True
    steps = np.diff(values)
    if first:
        return bool((steps > 0).all() and 0 <= values[0] <= len(values) and np.median(steps) == 1)
    return bool(values[0] in (0, 1) and (steps == 1).all())


def _sign_of_output(place: int, output: int, name: str, values: dict[int, np.ndarray], done: np.ndarray) -> str:
    if np.isnan(values[place]).any():
        return "it is missing where runs did not finish"
    if min(values) < output < place:
        return "it stands after the target"
    if _OUTPUT.search(name.replace("_", " ")) or _OUTPUT.search(name):
        return "by its name"
    ranks = np.column_stack([np.unique(v[done], return_inverse=True)[1] for p, v in values.items() if p <= place])
    earlier, own = np.column_stack([np.ones(len(ranks)), ranks[:, :-1]]), ranks[:, -1]
    residual = own - earlier @ np.linalg.lstsq(earlier, own)[0]
    follows = len(own) > 3 * earlier.shape[1] and residual.var() < 0.15 * own.var()
    return "it follows from the columns before it" if follows else ""
