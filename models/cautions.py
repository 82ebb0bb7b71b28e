"""Cautions: what a result says about itself. They travel with it as data, and only a public function warns of them."""

import functools
import json
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeVar, cast

from .errors import IsodamageWarning

F = TypeVar("F", bound=Callable[..., Any])
Scope = Literal["capacity", "load", "result"]


class Caution(NamedTuple):
    """A reason to take care with a result.

    Parameters
    ----------
    code
        Its kind, such as ``"outside_validity"``. Programs go by this, as the words may change.
    text
        One line for the user, with the cause and the fix.
    scope
        What it bears on: the ``"capacity"`` and so all that follows from it, lookups included; only the stated
        ``"load"``; or only the ``"result"`` that holds it.
    """

    code: str
    text: str
    scope: Scope = "result"


def caution_entries(cautions: Iterable[Caution]) -> dict[str, list[Any]]:
    """For a summary: `warnings` holds the words of each caution, and `cautions` all of it."""
    unique = dict.fromkeys(cautions)
    return {"warnings": [c.text for c in unique], "cautions": [c._asdict() for c in unique]}


def caution_attrs(cautions: Iterable[Caution]) -> dict[str, str]:
    """The same as the attributes of a dataset, in lines and in JSON."""
    entries = caution_entries(cautions)
    return {"warnings": "\n".join(entries["warnings"]), "cautions": json.dumps(entries["cautions"])}


def cautions_of(result: Any) -> list[Caution]:
    """The cautions that a result holds.

    Parameters
    ----------
    result
        A labelled array or dataset from isodamage.

    Returns
    -------
    list of Caution
    """
    return read_cautions(result.attrs)


def read_cautions(content: Mapping[str, Any]) -> list[Caution]:
    """Those of a dataset's attributes or of a summary. Format 1 stored only their words."""
    entries, lines = content.get("cautions"), content.get("warnings", [])
    if entries is None:
        return [Caution("uncoded", line) for line in (lines.splitlines() if isinstance(lines, str) else lines)]
    return [Caution(**entry) for entry in (json.loads(entries) if isinstance(entries, str) else entries)]


def warn(cautions: Iterable[Caution]) -> None:
    """Call this from a public function: the warnings point at the line that called that."""
    for caution in dict.fromkeys(cautions):
        warnings.warn(IsodamageWarning(caution.text, code=caution.code), stacklevel=3)


def warns(function: F) -> F:
    """Make a public function warn of the cautions in the dataset that it returns."""

    @functools.wraps(function)
    def public(*args: Any, **kwargs: Any) -> Any:
        result = function(*args, **kwargs)
        warn(cautions_of(result))
        return result

    return cast(F, public)


def without_warning(public: F) -> F:
    """A function that `warns`, for callers that pass its cautions on in a result of their own."""
    return cast(Any, public).__wrapped__
