"""The base of members and loads: a batch of things that are described by their declared parameters."""

import inspect
from collections.abc import Collection, Iterator
from typing import Any, ClassVar, Self

import numpy as np

from .errors import InputError
from .parameters import Check, Choice, Declaration, Parameter, Points, Values, common_size, suggest
from .subclass_checks import check_subclass

_PARAMETERS = "\n\nParameters\n----------\n"


class Declared:
    """An immutable batch of things described by declared parameters: SI numbers or arrays, broadcast to samples."""

    name: ClassVar[str]
    """What a study file calls it."""

    declarations: ClassVar[dict[str, Parameter | Choice | Points]] = {}
    _other_arguments: ClassVar[dict[str, str]] = {}

    def __init_subclass__(cls) -> None:
        check_subclass(cls, Declaration, reserved=("size", *cls._other_arguments))
        found = {name for base in cls.__mro__ for name, item in vars(base).items() if isinstance(item, Declaration)}
        ordered = (name for base in cls.__mro__ for name in vars(base) if name in found)
        cls.declarations = {
            name: item for name in ordered if isinstance(item := getattr(cls, name), Parameter | Choice | Points)
        }
        if not hasattr(cls, "name"):
            cls.name = cls.__name__
        keyword, empty = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.empty
        defaults = {name: empty if d.required else d.default for name, d in cls.declarations.items()}
        defaults |= dict.fromkeys(cls._other_arguments)
        cls.__signature__ = inspect.Signature([inspect.Parameter(n, keyword, default=d) for n, d in defaults.items()])
        if cls.__doc__ and defaults:
            entries = [_documented(declared) for declared in cls.declarations.values()]
            entries += [f"{name} : optional\n    {meaning}" for name, meaning in cls._other_arguments.items()]
            cls.__doc__ = inspect.cleandoc(cls.__doc__) + _PARAMETERS + "\n".join(entries)

    def __init__(self, **values: Any) -> None:
        self.check_names([name for name, value in values.items() if value is not None or name not in self.declarations])
        self._values = {name: declared.accept(values.get(name)) for name, declared in self.declarations.items()}
        self._given = {name: self._values[name] for name, value in values.items() if value is not None}
        self.size = common_size({n: len(v) for n, v in self._given.items() if np.ndim(v) == 1})
        with np.errstate(all="ignore"):
            self._complete()
            for check in self.requirements():
                if not np.all(check.passed):
                    raise InputError(check.message, key=check.name, samples=~np.broadcast_to(check.passed, self.size))

    @classmethod
    def check_known(cls, names: Collection[str]) -> None:
        for name in names:
            if name not in cls.declarations:
                raise InputError(f"{cls.name} has no parameter {name!r}. {suggest(name, cls.declarations)}", key=name)

    @classmethod
    def check_names(cls, names: Collection[str]) -> None:
        """Refuse unknown names and missing ones."""
        cls.check_known(names)
        for name, declared in cls.declarations.items():
            if declared.required and name not in names:
                raise InputError(f"{cls.name} needs {name} ({declared.meaning.rstrip('.')}).", key=name)

    def _complete(self) -> None:
        """Fill in the optional values that follow from the others."""

    def _fill(self, name: str, otherwise: Any, instead: str = "") -> Values:
        """Set a parameter that was not given. With nothing to set it from, refuse, and say what may stand `instead`."""
        if not self.given(name):
            if otherwise is None:
                meaning = self.declarations[name].meaning.partition(". ")[0]
                raise InputError(f"{self.name} needs {name} ({meaning}){f', or {instead}' * bool(instead)}.", key=name)
            self._values[name] = np.array(otherwise, dtype=float, ndmin=1)
        return self._values[name]

    def requirements(self) -> Iterator[Check]:
        """Yield the conditions without which there is no answer. Each is named after the parameter to change."""
        yield from ()

    def given(self, name: str) -> bool:
        """Whether the user set a parameter.

        Parameters
        ----------
        name
            That of the parameter.

        Returns
        -------
        bool
        """
        return name in self._given

    def either(self, name: str, otherwise: Any) -> Values:
        """An optional parameter, or what stands for it.

        Parameters
        ----------
        name, otherwise
            The parameter, and what follows from the others if it was not given.

        Returns
        -------
        ndarray
        """
        return self._values[name] if self.given(name) else otherwise

    def replace(self, **changes: Any) -> Self:
        """A copy with some parameters changed.

        Parameters
        ----------
        **changes
            New values in SI units. None takes one out.

        Returns
        -------
        Self
        """
        return type(self)(**self._given | changes)

    def __repr__(self) -> str:
        def show(value: Any) -> str:
            if not isinstance(value, np.ndarray):
                return repr(value)
            return (
                f"{value[0]:g}" if len(value) == 1 else f"<{len(value)} {'samples' if value.ndim == 1 else 'points'}>"
            )

        return f"{type(self).__name__}({', '.join(f'{name}={show(value)}' for name, value in self._given.items())})"


def _documented(declared: Parameter | Choice | Points) -> str:
    """Its entry in a docstring."""
    if isinstance(declared, Parameter):
        kind = f"float or array, {f'in {declared.unit}' if declared.unit else 'no unit'}, {declared.range}"
    elif isinstance(declared, Points):
        kind = "rows of " + " and ".join(f"{name} in {unit}" for name, unit in declared.columns.items())
    else:
        kind = "{" + ", ".join(map(repr, declared.options)) + "}"
    default = "" if declared.required else ", optional" if declared.default is None else f", default {declared.default}"
    return f"{declared.name} : {kind}{default}\n    {declared.meaning.rstrip('.')}."


def description(owner: type[Declared]) -> str:
    """Its docstring, without the parameters."""
    return (owner.__doc__ or "").partition(_PARAMETERS)[0]
