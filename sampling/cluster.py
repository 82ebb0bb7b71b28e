"""Reaching a dask cluster, and making sure that it will give the numbers that this machine would."""

import functools
import hashlib
import logging
import platform
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..models.errors import InputError, IsodamageError

_PATIENCE = 5.0  # s
_FIRST_WORKER = 15.0
_PACKAGES = ("numpy", "scipy", "numba", "xarray", "dask", "distributed")


@functools.cache
def release() -> str:
    """Our version, with a digest of the code behind a model run: two installs from git may share a version."""
    digest, root = hashlib.sha256(), Path(__file__).parent.parent
    for path in sorted(path for package in ("models", "sampling") for path in (root / package).rglob("*.py")):
        digest.update(path.read_text(encoding="utf-8").encode())
    return f"{version('isodamage')} (build {digest.hexdigest()[:8]})"


@functools.cache
def environment() -> dict[str, str]:
    """What must be the same on every machine of a run."""
    python = ".".join(platform.python_version_tuple()[:2])
    return {"isodamage": release(), "Python": python} | {package: version(package) for package in _PACKAGES}


def check_environment(theirs: dict[str, str], ours: dict[str, str], worker: str = "A worker") -> None:
    if differences := [
        f"{name} {theirs.get(name, 'missing')} (here {own})" for name, own in ours.items() if theirs.get(name) != own
    ]:
        raise InputError(
            f"{worker} has {', '.join(differences)}. Install the same versions on every machine, and start it again.",
            key="client",
        )


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`, such as ``tcp://127.0.0.1:8786``."""
    from distributed import Client

    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # what matters is raised
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except Exception as error:  # a wrong address fails in many ways
        raise InputError(
            f"No dask scheduler answers at {address!r} ({error}). Start one with `dask scheduler`, and give the "
            "address that it prints, as in tcp://127.0.0.1:8786.",
            key="scheduler",
        ) from None
    try:
        yield client
    finally:
        with suppress(OSError):  # the scheduler has gone, and that has been reported
            client.close(timeout=_PATIENCE)


def check_cluster(client: Any) -> None:
    """Refuse a cluster that is closed, has no workers, or runs other versions."""

    def report() -> Any:  # defined here, so that it travels whole to a worker that lacks isodamage
        import importlib

        try:
            return importlib.import_module("isodamage.sampling.cluster").environment()
        except Exception as error:
            return {"isodamage": f"missing ({error})"}

    if getattr(client, "status", None) != "running":
        raise InputError("client must be a distributed.Client that is connected to its scheduler.", key="client")
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER)
    except TimeoutError:
        message = (
            f"The cluster has had no worker for {_FIRST_WORKER:g} s. Start one with `dask worker ADDRESS`, or wait"
        )
        raise InputError(f"{message} for the queue to start them, and run again.", key="client") from None
    for worker, theirs in client.run(report, on_error="return").items():
        if not isinstance(theirs, OSError):  # one that is just leaving does no harm
            found = theirs if isinstance(theirs, dict) else {"Python": f"unable to run our code ({theirs})"}
            check_environment(environment() | found, environment(), f"The worker {worker}")


@contextmanager
def losses_explained(client: Any) -> Iterator[None]:
    """Word the loss of a cluster for the user."""
    from distributed import KilledWorker
    from distributed.comm.core import CommClosedError

    try:
        yield
    except KilledWorker as error:
        message = "One chunk of work killed several workers in turn. See their logs: they may lack memory."
        raise IsodamageError(message) from error
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | CommClosedError):
            raise
        raise IsodamageError("The connection to the dask scheduler was lost.") from error
