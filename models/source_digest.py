"""Telling one state of our source from another."""

import functools
import hashlib
from pathlib import Path


@functools.cache
def source_digest(folder: Path) -> str:
    """A digest of the Python files under `folder`, the same in any place and with any line endings."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
        if not any(part.startswith(".") for part in name.split("/")):  # editors leave hidden copies
            digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
