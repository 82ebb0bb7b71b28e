"""How functions are compiled, and how compiled code is cached between runs."""

import functools
import hashlib
import re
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

_ROOT = Path(__file__).parent.parent

LOCK = threading.RLock()
"""Held while a kernel is built, so that threads do not build it twice."""


def compiled(function: F) -> F:
    """Mark a scalar function as part of a force law.

    It stays an ordinary Python function, and is inlined wherever compiled code calls it.
    """
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def kernel(function: F) -> F:
    """Compile a driver on first use. It is serial and releases the GIL: dask alone runs kernels in parallel."""
    return _cached(lambda cache: numba.njit(nogil=True, cache=cache, **_OPTIONS), function, function)


def callback(function: Callable[..., None], signature: Any, *, law: Callable[..., Any]) -> Any:
    """Compile a function that inlines `law`. Drivers call it by its address, so they serve every member."""
    if not _file(law).is_relative_to(_ROOT):  # we cannot see all that a user's law depends on, so it is not cached
        return numba.cfunc(signature, **_OPTIONS)(function)
    return _cached(lambda cache: numba.cfunc(signature, cache=cache, **_OPTIONS), function, law)


def _cached(compile_with: Callable[[bool], Any], function: Any, law: Callable[..., Any]) -> Any:
    # numba watches only the file that defines a kernel, not those of the functions it inlines. It names the cache file
    # after the function, so a digest of all the imported source in that name means that no edit leaves a stale kernel.
    digest = hashlib.sha256()
    for path in sorted(_imported_by({_file(function), _file(law)})):
        digest.update(_source(path).encode())
    function.__qualname__ = f"{function.__name__}_{_file(law).stem}_{law.__name__}_{digest.hexdigest()[:12]}"
    try:
        return compile_with(True)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return compile_with(False)(function)


def _file(function: Callable[..., Any]) -> Path:
    return Path(function.__code__.co_filename)


@functools.cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _imported_by(paths: set[Path]) -> set[Path]:
    """These files, and all of ours that they import in turn."""
    found = set(paths)
    for path in paths:
        for dots, module in re.findall(r"^from (\.+)([\w.]*) import", _source(path), re.MULTILINE):
            target = path.parents[len(dots) - 1].joinpath(*module.split("."))
            found |= set(target.glob("*.py")) if target.is_dir() else {target.with_suffix(".py")}
    return found if found == paths else _imported_by(found)
