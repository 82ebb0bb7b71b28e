"""Relaying the warnings of a user's function from a cluster's worker, where they would reach only its log."""

import threading
import warnings
from collections.abc import Callable
from typing import Any

RecordedWarnings = list[tuple[str, type[Warning], str, int]]
_TASK = threading.local()  # a worker runs tasks on several threads, so `catch_warnings` would mix them up


class _Recorder:
    """Stands in for `warnings.showwarning`. Outside a task it passes each warning on."""

    def __init__(self, show: Callable[..., None]) -> None:
        self._show = show

    def __call__(self, message: Any, category: type[Warning], filename: str, lineno: int, *more: Any) -> None:
        if (recorded := getattr(_TASK, "recorded", None)) is None:
            return self._show(message, category, filename, lineno, *more)
        known = next(base for base in category.__mro__ if base.__module__.split(".")[0] in ("builtins", "isodamage"))
        recorded.append((str(message), known, filename, lineno))  # the user's own class may not be picklable


def with_warnings(function: Callable[[Any], Any], chunk: Any) -> tuple[Any, RecordedWarnings]:
    """On a worker: the function's result, and its warnings."""
    if not isinstance(warnings.showwarning, _Recorder):
        warnings.showwarning = _Recorder(warnings.showwarning)  # pyright: ignore[reportAttributeAccessIssue]
    warnings.simplefilter("default", append=True)  # this also forgets which were shown to an earlier task
    _TASK.recorded = recorded = []
    try:
        return function(chunk), recorded
    finally:
        _TASK.recorded = None


def reissue(recorded: RecordedWarnings) -> None:
    """On the client: raise a worker's warnings again."""
    for warning in recorded:
        warnings.warn_explicit(*warning)
