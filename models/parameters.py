"""Parameters declared once, with unit, bounds and meaning. Checks, the study schema and the docs derive from them."""

import math
import operator
import re
from collections.abc import Collection, Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .subclass_checks import nearest

Value = TypeVar("Value")
Values = NDArray[np.float64]
"""SI floats over the samples. A length of one stands for all of them."""


class Check(NamedTuple):
    """A condition on each sample, and what to tell the user where it does not hold.

    Parameters
    ----------
    name
        A few words. In `requirements`, the parameter to change.
    passed
        Booleans over the samples.
    message
        The cause and the fix.
    """

    name: str
    passed: Any
    message: str


def passing(checks: Iterable[Check], size: int) -> NDArray[np.bool_]:
    """Which of so many samples pass all these checks."""
    passed = np.ones(size, dtype=bool)
    for check in checks:
        passed &= check.passed
    return passed


class Quantity(NamedTuple):
    """A derived value or a history.

    Parameters
    ----------
    values, unit
        A number or an array, and its SI unit, or "" for a pure number.
    long_name
        What it is, in a few words.
    """

    values: Any
    unit: str
    long_name: str


@dataclass
class Declaration(Generic[Value]):
    """An input of a member or a load."""

    name: str = field(default="", init=False)

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def named(self, name: str) -> Self:
        """Give it a `name` for messages, where it stands in no class."""
        self.name = name
        return self

    def __set__(self, instance: Any, value: Any) -> None:
        raise AttributeError(f"{self.name} cannot be changed in place. Use .replace({self.name}=...).")

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> Value: ...
    def __get__(self, instance: Any, owner: type) -> Any:
        return self if instance is None else instance._values[self.name]


@dataclass
class Parameter(Declaration[Values]):
    """A number, or an array of them over the samples.

    Parameters
    ----------
    unit
        Its SI unit, or "" for a pure number.
    meaning
        One line for users.
    default
        The value when it is left out. Without one it is required, unless `optional`: it then reads as NaN.
    above, at_least, below, at_most
        Bounds. Without a lower one it must be above zero.
    infinite
        Whether infinity has a meaning, such as a rigid support.
    """

    unit: str
    meaning: str
    _: KW_ONLY
    default: float | None = None
    optional: bool = False
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    infinite: bool = False

    def __post_init__(self) -> None:
        if self.above is None and self.at_least is None:
            self.above = 0.0

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional

    @property
    def bounds(self) -> tuple[float, float]:
        low = self.at_least if self.above is None else self.above
        high = self.at_most if self.below is None else self.below
        return -math.inf if low is None else low, math.inf if high is None else high

    @property
    def range(self) -> str:
        """The bounds in words."""
        return " and ".join(f"{words} {self._in_words(bound)}" for words, _, bound in self._limits()) or "finite"

    def _in_words(self, value: float) -> str:
        degrees = f" ({math.degrees(value):g} deg)" if self.unit == "rad" and value else ""
        return f"{value:g} {self.unit}".strip() + degrees

    def _limits(self) -> list[tuple[str, Any, Any]]:
        limits = [
            ("above", operator.gt, self.above),
            ("at least", operator.ge, self.at_least),
            ("below", operator.lt, self.below),
            ("at most", operator.le, self.at_most),
        ]
        return [limit for limit in limits if limit[2] is not None and math.isfinite(limit[2])]

    def admits(self, values: Any) -> Any:
        admitted = np.isfinite(values) | (self.infinite and np.isposinf(values))
        for _, holds, bound in self._limits():
            admitted = admitted & holds(values, bound)
        return admitted

    def accept(self, value: Any) -> Values:
        if value is None:
            return np.array([math.nan if self.default is None else self.default], dtype=float)
        try:
            given = np.asarray("" if hasattr(value, "magnitude") else getattr(value, "values", value))
        except ValueError:  # a ragged list
            given = np.asarray("")
        if given.dtype.kind not in "iuf" or given.ndim > 1 or given.size == 0:
            unit = f" in {self.unit}" if self.unit else ""
            got = f"an array of shape {given.shape}" if given.dtype.kind in "iuf" else repr(value)
            raise InputError(f"{self.name} must be a number or a 1-D array{unit}, not {got}.", key=self.name)
        values = np.array(given, dtype=float, ndmin=1)
        if not self.admits(np.array([values.min(), values.max()])).all():
            bad = ~self.admits(values)
            message = f"{self.name} must be {self.range}, not {self._in_words(values[bad][0])}."
            raise InputError(message, key=self.name, samples=bad)
        return values


@dataclass
class Choice(Declaration[Any]):
    """One of a few options, the same for all samples.

    Parameters
    ----------
    options
        Words, or True and False.
    meaning, default
        As for `Parameter`.
    """

    options: tuple[Any, ...]
    meaning: str
    _: KW_ONLY
    default: Any = None

    @property
    def required(self) -> bool:
        return self.default is None

    @property
    def range(self) -> str:
        """The options as a study file writes them."""
        return ", ".join(f'"{option}"' if isinstance(option, str) else str(option).lower() for option in self.options)

    def accept(self, value: Any) -> Any:
        if value is None:
            return self.default
        for option in self.options:
            if type(value) is type(option) and str(value).strip().lower() == str(option).lower():
                return option
        raise InputError(f"{self.name} must be one of {self.range}, not {value!r}.", key=self.name)


class PointError(InputError):
    """A fault at one point of a curve, which whoever read the curve from a file can word by its row."""

    def __init__(self, message: str, *, key: str | None = None, index: int = 0, problem: str = "") -> None:
        super().__init__(message, key=key)
        self.index, self.problem = index, problem


@dataclass
class Points(Declaration[Values]):
    """A curve as (point, 2) values, the same for all samples.

    The first column never falls. A study file gives the points as a list of pairs, or names a file of them.

    Parameters
    ----------
    columns
        The name and SI unit of each.
    meaning, optional
        As for `Parameter`.
    """

    columns: dict[str, str]
    meaning: str
    _: KW_ONLY
    optional: bool = False
    default: ClassVar[None] = None
    from_origin: ClassVar[bool] = False
    """Whether the curve begins where its first column is zero."""

    @property
    def required(self) -> bool:
        return not self.optional

    @property
    def range(self) -> str:
        return f"a table of {' and '.join(self.columns)}"

    def accept(self, value: Any) -> Values:
        if value is None:
            return np.empty((0, 2))
        for heading, unit in zip(getattr(value, "columns", ()), self.columns.values(), strict=False):
            if (written := re.search(r"[\[(](.+)[\])]", str(heading))) and written[1].strip() != unit:
                message = f"{self.name} is taken in SI units, but has a column {heading!r}. Convert it to {unit}"
                raise InputError(f"{message}, or give the table to Study.from_dict, which reads units.", key=self.name)
        try:
            points = np.array(value, dtype=float)
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.shape[1:] != (2,) or len(points) < 2 or not np.isfinite(points).all():
            columns = " and ".join(f"{name} in {unit}" for name, unit in self.columns.items())
            raise InputError(f"{self.name} must be two or more rows of finite numbers: {columns}.", key=self.name)
        return self.checked(points)

    def checked(self, points: Values) -> Values:
        """Finite points as they are used, unless they make no curve of this kind."""
        steps, first = np.diff(points[:, 0]), next(iter(self.columns))
        if (steps < 0).any() or not steps.any():
            index = int(np.argmax(steps < 0)) + 1
            message = f"{self.name}: the {first} must rise, but does not at point {index + 1}."
            problem = "runs backwards." if steps.any() else f"has the same {first} as all others, but it must rise."
            raise PointError(message, key=self.name, index=index, problem=problem)
        return points

    def refusal(self, index: int, problem: str) -> PointError:
        return PointError(f"{self.name}: point {index + 1} {problem}", key=self.name, index=index, problem=problem)

    def written_with(self, *settings: str) -> str:
        """How a study names the file together with these settings, for a message."""
        return f"{self.name} = {{ path = …, {', '.join(settings)} }}"


def common_size(sizes: dict[str, int]) -> int:
    """The number of samples that arrays of these lengths broadcast to."""
    many = {name: size for name, size in sizes.items() if size != 1}
    if len(set(many.values())) > 1:
        lengths = ", ".join(f"{name} has {size}" for name, size in many.items())
        raise InputError(f"Arrays must have one value for each sample, but {lengths}.")
    return next(iter(many.values()), 1)


def suggest(word: str, known: Collection[str], cutoff: float = 0.6) -> str:
    """A sentence that points from a misspelt word to the right one."""
    close = nearest(word, known, cutoff)
    return f"Did you mean {close!r}?" if close else f"Choose from: {', '.join(known)}."
