"""How functions are compiled, and how compiled code is cached between runs."""

import functools
import hashlib
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# NaN and infinity keep their meaning, so a failed run cannot pass for a result. Kernels allocate nothing, and without
# reference counting (_nrt) a loop holds no call that would stop its vectorisation.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "nsz", "arcp"}, "error_model": "numpy", "_nrt": False}

LOCK = threading.RLock()
"""Held while a kernel is built, so that threads do not build it twice."""


def compiled(function: F) -> F:
    """Mark a scalar function as part of a force law.

    It stays an ordinary Python function, and is inlined wherever compiled code calls it.
    """
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def kernel(function: F) -> F:
    """Compile a driver on first use. It is serial and releases the GIL: dask alone runs kernels in parallel."""
    return _cached(lambda cache: numba.njit(nogil=True, cache=cache, **_OPTIONS), function, function.__name__)


def callback(function: Callable[..., None], signature: Any, *, cache_as: str | None) -> Any:
    """Compile a function that drivers call by its address, so that they need no compiling for each member."""
    if cache_as is None:
        return numba.cfunc(signature, **_OPTIONS)(function)
    return _cached(lambda cache: numba.cfunc(signature, cache=cache, **_OPTIONS), function, cache_as)


def _cached(compile_with: Callable[[bool], Any], function: Any, name: str) -> Any:
    # numba watches only the file that defines a kernel, not those of the functions it inlines. It names the cache file
    # after the function, so a digest of all our mechanics in that name means that no edit leaves a stale kernel.
    function.__qualname__ = f"{name}_{_source_digest()}"
    try:
        return compile_with(True)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return compile_with(False)(function)


def is_ours(function: Callable[..., Any]) -> bool:
    """Whether the digest covers this function. Users' laws are not cached, as we cannot see all that they depend on."""
    return Path(function.__code__.co_filename).is_relative_to(_ROOT)


_ROOT = Path(__file__).parent.parent


@functools.cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(_ROOT.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
