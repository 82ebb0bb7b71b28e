"""An author's slips in a subclass, found when it is defined and not by a wrong result."""

import difflib
import inspect
from collections.abc import Collection
from functools import cached_property
from typing import Any

from .cautions import Caution, warn


def check_subclass(cls: type, declaration: type, reserved: Collection[str]) -> None:
    """Refuse a hook of the wrong kind, and an input under a name that is taken. Warn of a misspelt hook."""
    inherited: dict[str, Any] = {}
    for base in reversed(cls.__mro__[1:]):
        inherited |= {name: property() for name in inspect.get_annotations(base) if name not in inherited} | vars(base)
    hooks = [name for name in inherited if name not in vars(cls) and not name.startswith("_")]
    for name, item in vars(cls).items():
        base, where = inherited.get(name), f"{cls.__name__}.{name}"
        was_method = inspect.isroutine(base) and not isinstance(base, cached_property | declaration)
        if isinstance(item, declaration):
            if name in ("name", *reserved) or was_method or isinstance(base, str | tuple | dict | type):
                raise TypeError(f"{where} is an input under a name that isodamage uses itself. Rename it.")
        elif was_method and name in inherited and not (callable(item) or isinstance(item, classmethod)):
            raise TypeError(f"{where} must be a method: write `def {name}(self)`, with no @property.")
        elif isinstance(base, property | cached_property) and inspect.isfunction(item):
            raise TypeError(f"{where} must be a value: write @property above it.")
        elif name not in inherited and not name.startswith("_") and (meant := nearest(name, hooks, 0.9)):
            warn([Caution("misspelt_hook", f"Nothing in isodamage uses {where}. Did you mean {meant!r}?")])


def nearest(word: str, known: Collection[str], cutoff: float) -> str | None:
    """The known word that this one is a misspelling of, if any."""
    return next(iter(difflib.get_close_matches(str(word).lower(), list(known), n=1, cutoff=cutoff)), None)
