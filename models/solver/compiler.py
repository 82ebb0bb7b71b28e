"""How the solver's functions are compiled, and which of them are cached between runs."""

import hashlib
import pickle
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from ..kernel_cache import cached_cfunc, cached_njit

F = TypeVar("F", bound=Callable[..., Any])

# NaN and infinity keep their meaning, so a failed run cannot pass for a result. Kernels allocate nothing, and without
# reference counting (_nrt) a loop holds no call that would stop its vectorisation.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "nsz", "arcp"}, "error_model": "numpy", "_nrt": False}

_ROOT = Path(__file__).parent.parent
_PACKAGE = __name__.removesuffix("solver.compiler")

LOCK = threading.RLock()
"""Held while a kernel is built, so that threads do not build it twice."""


def compiled(function: F) -> F:
    """Mark a scalar function as part of a force law.

    It stays an ordinary Python function, and is inlined wherever compiled code calls it.

    Parameters
    ----------
    function
        It takes and returns floats, or tuples of them.

    Returns
    -------
    callable
    """
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def kernel(function: F) -> F:
    """Compile a driver on first use. It is serial and releases the GIL: dask alone runs kernels in parallel."""
    if not _is_ours(function):
        return cast(F, numba.njit(nogil=True, **_OPTIONS)(function))
    return cached_njit(_named_for_cache(function), _ROOT, nogil=True, **_OPTIONS)


def callback(function: Callable[..., None], signature: Any) -> Any:
    """Compile a function that inlines a law. Drivers call it by its address, so they serve every member."""
    if not _is_ours(function):
        return numba.cfunc(signature, **_OPTIONS)(function)
    return cached_cfunc(_named_for_cache(function), signature, _ROOT, **_OPTIONS)


def _parts(item: Any) -> Iterator[Any]:
    """A function, and all that it closes over, in turn: laws, the classes of their constants, and options."""
    yield item
    for cell in getattr(item, "__closure__", None) or ():
        yield from _parts(cell.cell_contents)


def _is_ours(function: Callable[..., Any]) -> bool:
    """We cannot see all that a user's code depends on, so a kernel with any of it is not cached."""
    return all(part.__module__.startswith(_PACKAGE) for part in _parts(function) if callable(part))


def _named_for_cache(function: F) -> F:
    """The cache goes by name, so closures of one function are named after what they close over."""
    parts = [f"{part.__module__}.{part.__qualname__}" if callable(part) else part for part in _parts(function)]
    digest = hashlib.sha256(b"".join(pickle.dumps(part) for part in parts))
    function.__qualname__ = f"{function.__name__}_{digest.hexdigest()[:12]}"
    return function
