"""One run at a time in a folder, with a lock that a killed run does not leave behind."""

import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from ...models.errors import InputError, IsodamageError

_BEAT = 0.5  # s
_SILENCE = 20.0  # s without a beat, after which a run is taken for dead


@contextmanager
def locked(work: Path, *, take_over: bool) -> Iterator[Callable[[], None]]:
    """Lock the results whose working folder is `work`. Yield a check that raises an error if the lock has been lost.

    Without ``flock``, a dead run cannot be told from a suspended one. Its place is taken only if we may `take_over`.
    """
    if _has_flock(work):
        try:
            lock = filelock.FileLock(work / "lock").acquire(timeout=0)  # the system frees it if we are killed
        except filelock.Timeout:
            raise _in_use(work) from None
        with lock:
            yield lambda: None
        return

    def check() -> None:
        if not ours.exists():
            raise IsodamageError(f"{work.parent}: another run took over this folder while this one stood still.")

    with _heartbeat(ours := work / f"running-{uuid.uuid4().hex[:8]}"):
        for other in set(work.glob("running-*")) - {ours}:
            if _is_beating(other):
                raise _in_use(work)
            if other.exists() and not take_over:
                raise InputError(
                    f"{work.parent}: an earlier run was killed or is suspended, and this file system has no locks to "
                    f"tell which. If it has ended, delete {other} and run again."
                )
            other.unlink(missing_ok=True)
        yield check


def _in_use(work: Path) -> InputError:
    return InputError(f"{work.parent}: another run is using this folder. Wait for it, or choose another.")


def _has_flock(folder: Path) -> bool:
    """Many network file systems are mounted without it. Windows always has its own locks."""
    if sys.platform != "win32":
        import fcntl

        with tempfile.TemporaryFile(dir=folder) as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                return False
    return True


@contextmanager
def _heartbeat(path: Path) -> Iterator[None]:
    """Keep a file that changes for as long as this process lives. That needs no clock in common with other hosts."""
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(_BEAT):
            with suppress(OSError), path.open("r+") as file:  # once taken from us, it is not made again
                file.write(uuid.uuid4().hex)

    path.write_text(uuid.uuid4().hex)
    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
        path.unlink(missing_ok=True)


def _is_beating(path: Path) -> bool:
    with suppress(FileNotFoundError):  # that run has just ended
        first, deadline = path.read_bytes(), time.monotonic() + _SILENCE
        while time.monotonic() < deadline:
            time.sleep(_BEAT)
            if path.read_bytes() != first:
                return True
    return False
