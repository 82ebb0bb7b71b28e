"""What a number looks like in the cell of a table, and the marks that stand in for one."""

import re

_MANTISSA = r"[-+−]?(?:\d[\d.,]*|[.,]\d+)(?<![.,]{2})"
# Fortran writes D for E. With neither a decimal mark nor a sign, as in 3D5, it is more likely a label.
EXPONENT = r"(?:[eEdD][-+−]?\d+)?"
NUMBER = re.compile(rf"(?!\d+[dD]\d){_MANTISSA}{EXPONENT}(?<!,)(?:\s?%)?")

SHEET_ERROR = r"#(?:N/A|[A-Z/0]+[!?])"
"""As a spreadsheet writes one, such as #DIV/0!. It starts like a comment, but is a cell."""

NO_VALUE = "NoValue"
"""Stands where curves share a column of abscissae, and this one has no point. It is Abaqus's word."""

UNCALCULATED = "=…"
"""Stands for a formula whose value the workbook does not hold."""


def is_number(cell: str) -> bool:
    """Whether a cell holds a number, or a formula that should give one."""
    return cell == UNCALCULATED or bool(NUMBER.fullmatch(cell))
