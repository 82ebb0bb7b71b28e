"""Reading one input of a study: a value or a distribution, perhaps with a design range."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...models.errors import InputError
from ...models.parameters import Parameter, suggest
from ...sampling.distributions.base import ByMoments, Distribution
from ...sampling.distributions.families import DISTRIBUTIONS
from ...sampling.distributions.from_scipy import PREFIX, NamedSciPy, family_named
from ..problem.variable import Variable
from ..units.parse import quantity, si_unit_of

Design = tuple[float, float] | None

_IMPOSSIBLE = 1e-6  # the largest share of a distribution that may lie outside its parameter's bounds
_KEYS = {"uniform": ("lower", "upper"), "triangular": ("lower", "mode", "upper")}
_BY_MOMENTS = ("mean", "cov", "std", "lower", "upper")
_BY_DATA = ("data", "column", "lower", "upper")


@contextmanager
def error_context(key: str) -> Iterator[None]:
    """Put `key` in front of the key of any input error."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error), key=f"{key}.{error.key}" if error.key and error.key != key else key) from None


@contextmanager
def naming_study(name: str) -> Iterator[None]:
    """Put a study's name and the key in front of any input error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error.key}: {error}" if error.key else f"{name}: {error}", key=error.key) from None


def read_variable(entry: Any, parameter: Parameter, folder: Path = Path()) -> Variable:
    """Read ``"70 mm"``, ``{ value = …, design = … }`` or ``{ distribution = …, … }``."""
    if not isinstance(entry, dict):
        value = _value(entry, parameter)
        return Variable(*_about(parameter), value, value)
    entry = dict(entry)
    with error_context("design"):
        design = _design(entry.pop("design"), parameter) if "design" in entry else None
    if "distribution" in entry:
        try:
            return _uncertain(entry, parameter, design, folder)
        except ArithmeticError:
            raise InputError(
                "This distribution is too wide or too narrow to compute with. Check its units, or give a fixed value."
            ) from None
    if set(entry) != {"value"}:
        stray = next((key for key in entry if key not in (*_BY_MOMENTS, *_BY_DATA, "mode", "value")), None)
        if stray:
            raise InputError(
                f"Unknown key. {suggest(stray, ['distribution', 'value', 'design', *_BY_MOMENTS])}", key=stray
            )
        raise InputError('Give a distribution, as in distribution = "normal", or a fixed value, as in value = ….')
    with error_context("value"):
        value = _value(entry["value"], parameter)
    return Variable(*_about(parameter), value, value, design=design)


def written_unit(entry: Any, name: str, folder: Path) -> str:
    """The SI unit of an input that nothing declares, from the unit that it is written in. "" for a bare number."""
    if not isinstance(entry, dict):
        return si_unit_of(entry)
    if isinstance(data := entry.get("data", []), str | dict):
        from .measurements import unit_of_measurements  # pandas is slow to import

        return unit_of_measurements(entry, name, folder)
    parts = [entry.get(key) for key in ("value", "mean", "lower", "mode", "scale")]
    return next(filter(None, map(si_unit_of, [*parts, *(data if isinstance(data, list) else ())])), "")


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


def _uncertain(entry: dict[str, Any], parameter: Parameter, design: Design, folder: Path) -> Variable:
    kind = str(entry.pop("distribution")).strip().lower()
    if kind not in DISTRIBUTIONS:
        return _distributed(kind.removeprefix(PREFIX), _of_scipy(kind, entry, parameter), None, parameter, design)
    if "data" in entry:
        return _fitted(kind, entry, parameter, design, folder)
    arguments = _arguments(f"A {kind} distribution", entry, _KEYS.get(kind, _BY_MOMENTS), parameter)
    for key in _KEYS.get(kind, ("mean", "lower", "upper") if kind == "beta" and parameter.unit else ("mean",)):
        if key not in arguments:
            raise InputError(f"A {kind} distribution needs {key}.", key=key)
    if arguments.get("cov", 0) >= 2:
        cov = arguments["cov"]
        raise InputError(
            f'A cov of {cov:g} is {100 * cov:g} %. For {cov:g} %, write {cov / 100:g} or "{cov:g} %".', key="cov"
        )
    return _distributed(kind, DISTRIBUTIONS[kind](**arguments), arguments.get("mean"), parameter, design)


def _arguments(what: str, entry: dict[str, Any], keys: tuple[str, ...], parameter: Parameter) -> dict[str, float]:
    arguments = {}
    for key, value in entry.items():
        with error_context(key):
            if key not in keys:
                raise InputError(f"{what} takes {', '.join(keys)} and design, but not {key}.")
            if key not in ("data", "column"):
                arguments[key] = quantity(value, "" if key == "cov" else parameter.unit)
    return arguments


def _of_scipy(kind: str, entry: dict[str, Any], parameter: Parameter) -> Distribution:
    if not family_named(name := kind.removeprefix(PREFIX)):
        others = 'Or name one of scipy.stats, as in "scipy.invweibull".'
        raise InputError(
            f"There is no distribution {kind!r}. {suggest(kind, DISTRIBUTIONS)} {others}", key="distribution"
        )
    arguments = {}
    for key, value in entry.items():
        with error_context(key):
            if key in ("mean", "cov", "std", "data"):
                raise InputError(
                    f"SciPy's {name} takes its own parameters. For a {key}, use: {', '.join(DISTRIBUTIONS)}."
                )
            arguments[key] = quantity(value, parameter.unit if key in ("loc", "scale") else "")
    if parameter.unit and "scale" not in entry:
        raise InputError("Give the scale, with its unit.", key="scale")
    distribution = NamedSciPy.of(name, **arguments)
    if not np.isfinite(distribution.moments()).all():
        raise InputError(f"This {name} has no finite mean and deviation, which a study needs. Give it a lighter tail.")
    return distribution


def _fitted(kind: str, entry: dict[str, Any], parameter: Parameter, design: Design, folder: Path) -> Variable:
    from .measurements import fit_cautions, read_measurements  # pandas is slow to import

    if not issubclass(family := DISTRIBUTIONS[kind], ByMoments):
        raise InputError(f"Measurements do not show the ends of a {kind} distribution. Choose another.", key="data")
    bounds = _arguments("A distribution that is fitted to data", entry, _BY_DATA, parameter)
    with error_context("data"):
        values = read_measurements(entry, parameter, folder)
        distribution = family.fitted(values, **bounds)
    scatter = f", whose own CoV is {values.std(ddof=1) / abs(values.mean()):.3g}" if values.mean() else ""
    return replace(
        _distributed(kind, distribution, distribution.mean, parameter, design),
        origin=f"{parameter.name} is fitted to {len(values):,} measurements{scatter}, and widened for their number.",
        cautions=tuple(fit_cautions(parameter.name, kind, values, distribution)),
    )


def _distributed(
    kind: str, distribution: Distribution, stated_mean: float | None, parameter: Parameter, design: Design
) -> Variable:
    mean, std = distribution.moments()
    if not np.isfinite([mean, std, *distribution.ppf([0.05, 0.95])]).all():
        raise OverflowError
    nominal = mean if stated_mean is None else stated_mean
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
