"""The last release, unpacked from git and run in a process of its own."""

import os
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

RELEASE = "1dcac68"


@contextmanager
def release_environment() -> Iterator[dict[str, str] | None]:
    """The environment in which Python imports the release. None outside a clone that holds it."""
    command = ["git", "archive", RELEASE, "models", "sampling", "surrogates", "studies"]
    archive = subprocess.run(command, cwd=Path(__file__).parent.parent, capture_output=True)
    if archive.returncode:
        yield None
        return
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(package := Path(folder) / "isodamage", filter="data")
        (package / "__init__.py").touch()
        yield os.environ | {"PYTHONPATH": folder}
