"""The built-in members, one to a file or a folder."""

import functools
import importlib
import pkgutil
from typing import TYPE_CHECKING

from ..errors import InputError
from ..parameters import suggest

if TYPE_CHECKING:
    from ..base.member import Member


def member_names() -> list[str]:
    """The study-file name of each member, that of its file or folder. One that starts with _ is no member."""
    return sorted(module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_"))


def is_built_in(member: "Member") -> bool:
    """Whether it is one of ours, and not a user's subclass, which may have changed any equation."""
    return type(member).__module__.startswith(f"{__name__}.")


@functools.cache
def member_class(name: str) -> "type[Member]":
    """The member that a study file calls `name`."""
    if name not in member_names():
        raise InputError(f"There is no model {name!r}. {suggest(name, member_names())}", key="model")
    module = importlib.import_module(f"{__name__}.{name}")
    if hasattr(module, "__path__"):
        module = importlib.import_module(f"{module.__name__}.member")
    for item in vars(module).values():
        if isinstance(item, type) and vars(item).get("name") == name:
            return item
    raise TypeError(
        f"{module.__file__} holds no member with name = {name!r}. If it is no member, start its name with _."
    )
