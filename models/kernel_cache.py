"""Keeping compiled code between runs. A cache that is stale, damaged or unwritable costs a compilation, and no more.

numba's own cache watches only the file that defines a kernel, trusts what it reads, and raises an error if it cannot
write. It has no public hook to change that, so this is the one file that relies on its private names.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.ccallback import CFunc
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature

from .source_digest import source_digest


def cached_njit(function: Callable[..., Any], package: Path, **options: Any) -> Any:
    """``numba.njit``, cached until any file in `package` changes. A closure needs a ``__qualname__`` of its own."""
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = _cache_for(function, package)
    return dispatcher


def cached_cfunc(function: Callable[..., Any], signature: Any, package: Path, **options: Any) -> Any:
    """``numba.cfunc``, cached in the same way."""
    callback: Any = CFunc(function, normalize_signature(signature), locals={}, options=options)
    callback._cache = _cache_for(function, package)
    callback.compile()
    return callback


def _cache_for(function: Callable[..., Any], package: Path) -> Any:
    try:
        return _Cache(function, source_digest(package))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return NullCache()


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any], source: str) -> None:
        super().__init__(function)
        self._source = source
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, source)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # numba would add the pickled closure, which differs between code read from source and from bytecode.
        return sig, codegen.magic_tuple(), self._source

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk, or another user's files
            super().save_overload(sig, data)


class _CheckedFiles(IndexDataCacheFile):
    """Each entry holds its key and a checksum, since damaged machine code might load, and give wrong numbers."""

    def save(self, key: Any, data: Any) -> None:
        code = dumps(data)
        super().save(key, (key, hashlib.sha256(code).digest(), code))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # a damaged pickle fails in many ways
            if entry := super().load(key):
                stored_key, checksum, code = entry
                if stored_key == key and checksum == hashlib.sha256(code).digest():
                    return pickle.loads(code)
        return None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # the next entry to be saved starts a new index
            return {}
