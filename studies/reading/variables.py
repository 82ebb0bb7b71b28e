"""Reading one input of a study: a value or a distribution, perhaps with a design range."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...models.errors import InputError
from ...models.parameters import Parameter, suggest
from ...sampling.distributions.base import Distribution
from ...sampling.distributions.families import DISTRIBUTIONS
from ..problem.variable import Variable
from ..units.parse import quantity, si_unit_of

_IMPOSSIBLE = 1e-6  # the largest share of a distribution that may lie outside its parameter's bounds
_KEYS = {"uniform": ("lower", "upper"), "triangular": ("lower", "mode", "upper")}
_BY_MOMENTS = ("mean", "cov", "std", "lower", "upper")


@contextmanager
def error_context(key: str) -> Iterator[None]:
    """Put `key` in front of the key of any input error."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error), key=f"{key}.{error.key}" if error.key and error.key != key else key) from None


def read_variable(entry: Any, parameter: Parameter) -> Variable:
    """Read ``"70 mm"``, ``{ value = …, design = … }`` or ``{ distribution = …, … }``."""
    if not isinstance(entry, dict):
        value = _value(entry, parameter)
        return Variable(*_about(parameter), value, value)
    entry = dict(entry)
    with error_context("design"):
        design = _design(entry.pop("design"), parameter) if "design" in entry else None
    if "distribution" in entry:
        return _uncertain(entry, parameter, design)
    if set(entry) != {"value"}:
        stray = next((key for key in entry if key not in (*_BY_MOMENTS, "mode", "value")), None)
        if stray:
            raise InputError(
                f"Unknown key. {suggest(stray, ['distribution', 'value', 'design', *_BY_MOMENTS])}", key=stray
            )
        raise InputError('Give a distribution, as in distribution = "normal", or a fixed value, as in value = ….')
    with error_context("value"):
        value = _value(entry["value"], parameter)
    return Variable(*_about(parameter), value, value, design=design)


def written_unit(entry: Any) -> str:
    """The SI unit of an input that nothing declares, from the unit that it is written in. "" for a bare number."""
    parts = (
        [entry[key] for key in ("value", "mean", "lower", "mode") if key in entry]
        if isinstance(entry, dict)
        else [entry]
    )
    return next(filter(None, map(si_unit_of, parts)), "")


def _about(parameter: Parameter) -> tuple[str, str, bool]:
    return parameter.unit, parameter.meaning, parameter.bounds[0] >= 0


def _value(entry: Any, parameter: Parameter) -> float:
    value = np.inf if parameter.infinite and str(entry).lower() == "rigid" else quantity(entry, parameter.unit)
    if not parameter.admits(value):
        raise InputError(f"This must be {parameter.range}, not {entry}.")
    return value


def _design(entry: Any, parameter: Parameter) -> tuple[float, float]:
    if not isinstance(entry, list) or len(entry) != 2:
        raise InputError("A design range is a list of two values: [low, high].")
    low, high = (_value(end, parameter) for end in entry)
    if not low < high < np.inf:
        raise InputError(f"A design range runs from low to high, not from {entry[0]} to {entry[1]}.")
    return low, high


def _uncertain(entry: dict[str, Any], parameter: Parameter, design: tuple[float, float] | None) -> Variable:
    kind = str(entry.pop("distribution")).strip().lower()
    if kind not in DISTRIBUTIONS:
        raise InputError(f"There is no distribution {kind!r}. {suggest(kind, DISTRIBUTIONS)}", key="distribution")
    keys = _KEYS.get(kind, _BY_MOMENTS)
    arguments = {}
    for key, value in entry.items():
        with error_context(key):
            if key not in keys:
                raise InputError(f"A {kind} distribution takes {', '.join(keys)} and design, but not {key}.")
            arguments[key] = quantity(value, "" if key == "cov" else parameter.unit)
    for key in _KEYS.get(kind, ("mean", "lower", "upper") if kind == "beta" and parameter.unit else ("mean",)):
        if key not in arguments:
            raise InputError(f"A {kind} distribution needs {key}.", key=key)
    if arguments.get("cov", 0) >= 2:
        cov = arguments["cov"]
        raise InputError(
            f'A cov of {cov:g} is {100 * cov:g} %. For {cov:g} %, write {cov / 100:g} or "{cov:g} %".', key="cov"
        )
    try:
        return _distributed(kind, arguments, parameter, design)
    except ArithmeticError:
        raise InputError(
            "This distribution is too wide or too narrow to compute with. Check its units, or give a fixed value."
        ) from None


def _distributed(
    kind: str, arguments: dict[str, float], parameter: Parameter, design: tuple[float, float] | None
) -> Variable:
    distribution = DISTRIBUTIONS[kind](**arguments)
    mean, std = distribution.moments()
    if not np.isfinite([mean, std, *distribution.ppf([0.05, 0.95])]).all():
        raise OverflowError
    nominal = arguments.get("mean", mean)
    _refuse_impossible(distribution, parameter)
    with error_context("design"):
        for end in design or ():
            if not end * nominal > 0:
                raise InputError("A design value scales the distribution, so it must have the sign of the mean.")
            _refuse_impossible(distribution.moved(end / nominal), parameter)
    return Variable(*_about(parameter), mean, nominal, kind, distribution, design)


def _refuse_impossible(distribution: Distribution, parameter: Parameter) -> None:
    below, upto = distribution.cdf(np.array(parameter.bounds))
    if (share := below + 1 - upto) > _IMPOSSIBLE:
        raise InputError(
            f"This must be {parameter.range}, but {100 * share:.2g} % of the distribution is not. Use a lognormal "
            "distribution, less scatter, or `lower` and `upper` to truncate it."
        )
