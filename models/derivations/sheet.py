"""A calculation sheet. Each value is the member's own, and the tests work every equation out against it."""

from typing import Any, NamedTuple

import numpy as np

from ..parameters import Quantity

UFC = "UFC 3-340-02"


class Step(NamedTuple):
    """One line, in SI units. An input has only its symbol, and a value with no closed form has a `rule` in words.

    In an `equation` a space multiplies, ^ raises, and _ starts a subscript.
    """

    meaning: str
    symbol: str
    value: float
    unit: str
    equation: str = ""
    rule: str = ""
    source: str = ""


class Sheet:
    """The steps for one member. `others` holds the properties that no step has given."""

    def __init__(self, member: Any) -> None:
        self.member, self.others = member, member.properties()
        self.inputs: list[Step] = []
        self.steps: list[Step] = []

    def given(self, **symbols: str) -> None:
        """Name inputs of the member."""
        for symbol, name in symbols.items():
            self.others.pop(name, None)
            unit = self.member.declarations[name].unit
            self.inputs.append(Step(name, symbol, _first(getattr(self.member, name)), unit))

    def step(self, equation: str, result: str | Quantity, source: str = "") -> None:
        """`result` is the name of one of the member's properties, or a value."""
        symbol, right = equation.split(" = ")
        self.steps.append(self._line(symbol, result)._replace(equation=right, source=source))

    def rule(self, symbol: str, result: str | Quantity, rule: str, source: str = "") -> None:
        self.steps.append(self._line(symbol, result)._replace(rule=rule, source=source))

    def _line(self, symbol: str, result: str | Quantity) -> Step:
        values, unit, meaning = self.others.pop(result) if isinstance(result, str) else result
        return Step(meaning, symbol, _first(values), unit)


def _first(values: Any) -> float:
    return float(np.ravel(values)[0])


def times(factor: float, symbol: str) -> str:
    return symbol if factor == 1 else f"{factor:.6g} {symbol}"
