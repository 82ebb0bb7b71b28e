"""Telling whether a stored file is still the one that was written."""

import hashlib
from pathlib import Path


def digest_of(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]
