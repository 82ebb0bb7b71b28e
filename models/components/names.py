"""Inputs that name a row of a published table, such as a section or a grade."""

import difflib
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..parameters import Choice, Quantity
from ..tables import PSI, rows

_LISTED = 12  # more options than this are shown by example


@dataclass
class Name(Choice):
    """An optional choice, in any letter case and spacing. It reads as None when it is left out."""

    examples: str = ""

    @property
    def required(self) -> bool:
        return False

    @property
    def range(self) -> str:
        return self.examples if len(self.options) > _LISTED else super().range

    def spelling(self, text: str) -> str:
        """The one form of all the ways to write a name."""
        return "".join(text.upper().replace("×", "X").replace("-", " ").split())

    def nearest(self, spelling: str, known: list[str]) -> list[str]:
        return difflib.get_close_matches(spelling, known, 3)

    def accept(self, value: Any) -> Any:
        if value is None:
            return None
        known = {self.spelling(option): option for option in self.options}
        if (key := self.spelling(str(value))) in known:
            return known[key]
        nearest = " or ".join(repr(known[near]) for near in self.nearest(key, list(known)))
        fix = f"Did you mean {nearest}?" if nearest else f"Choose from: {self.range}."
        raise InputError(f"There is no {self.name} {value!r}. {fix}", key=self.name)


class Grade(Name):
    """A steel by its standard. It stands for `steel_yield_strength`."""

    @classmethod
    def of(cls, product: str) -> "Grade":
        """The grades of "rolled" steel or of "bars"."""
        names = tuple(row["name"] for row in rows("grades") if row["product"] == product)
        return cls(names, "Instead of steel_yield_strength: its nominal value in Python, and its scatter in a study")


def grade_of(name: str) -> dict[str, str]:
    return next(row for row in rows("grades") if row["name"] == name)


def nominal_strength(grade: str) -> float:
    """In Pa."""
    row = grade_of(grade)
    return float(row["yield"]) * {"ksi": 1e3 * PSI, "MPa": 1e6}[row["unit"]]


def grade_properties(grade: str | None) -> dict[str, Quantity]:
    """What a grade stands for."""
    if grade is None:
        return {}
    meaning = f"nominal yield strength of {grade} ({grade_of(grade)['source']})"
    return {"nominal_strength": Quantity(nominal_strength(grade), "Pa", meaning)}
