"""Reaching a dask cluster, and making sure that it will give the numbers that this machine would."""

import functools
import hashlib
import logging
import pickle
import platform
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...models.errors import InputError, IsodamageError
from ...models.source_digest import source_digest
from .chunks import describe
from .worker_warnings import with_warnings  # noqa: F401 (a task finds it here, once its worker has been checked)

_CONNECTION_TIMEOUT = 5.0  # s
_WORKER_TIMEOUT = 60.0  # s
_OWN_PACKAGES = ("models", "sampling", "surrogates", "studies")
_DEPENDENCIES = ("numpy", "scipy", "numba", "xarray", "dask", "distributed")
_TRIAL_TOLERANCE = 1e-3  # relative: other processors round differently, and a search may then end a step apart


class _Trial(NamedTuple):
    """A pickled model run, and its result here. The token makes each worker repeat it for each study."""

    run: bytes
    expected: tuple[float, ...]
    token: str


_TRIAL: ContextVar[_Trial | None] = ContextVar("trial", default=None)


@functools.cache
def release() -> str:
    """Our version, with a digest of all our code: two installs from git may share a version."""
    root = Path(__file__).parents[2]
    digest = hashlib.sha256("".join(source_digest(root / package) for package in _OWN_PACKAGES).encode())
    return f"{version('isodamage')} (build {digest.hexdigest()[:8]})"


@functools.cache
def environment() -> dict[str, str]:
    """What must be the same on every machine of a run."""
    python = ".".join(platform.python_version_tuple()[:2])
    return {"isodamage": release(), "Python": python} | {package: version(package) for package in _DEPENDENCIES}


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
        client = Client(address, timeout=_CONNECTION_TIMEOUT)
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
            client.close(timeout=_CONNECTION_TIMEOUT)


def check_cluster(client: Any) -> None:
    """Refuse a cluster that is closed, gets no workers, or runs other versions."""

    def report() -> Any:  # defined here, so that it travels whole to a worker that lacks isodamage
        try:
            return import_module("isodamage.sampling.execution.cluster").environment()
        except Exception as error:
            return {"isodamage": f"missing ({error})"}

    if getattr(client, "status", None) != "running":
        raise InputError("client must be a distributed.Client that is connected to its scheduler.", key="client")
    with explaining_failures(client):
        _wait_for_a_worker(client)
        reports = client.run(report, on_error="return")
    for worker, theirs in reports.items():
        if not isinstance(theirs, OSError):  # one that is just leaving does no harm
            found = theirs if isinstance(theirs, dict) else {"Python": f"unable to run our code ({theirs})"}
            check_environment(environment() | found, environment(), f"The worker {worker}")


def _wait_for_a_worker(client: Any) -> None:
    demand = client.submit(int, pure=False)  # an adaptive cluster starts no worker until a task is waiting
    deadline = time.monotonic() + _WORKER_TIMEOUT
    while not client.nthreads():
        queued = getattr(client.cluster, "plan", None)  # the workers asked for, which a queue may hold for hours
        if not queued and time.monotonic() > deadline:
            raise InputError(
                f"The cluster has had no worker for {_WORKER_TIMEOUT:g} s. Start one with `dask worker ADDRESS`, or "
                "wait for the queue to start them, and run again.",
                key="client",
            )
        time.sleep(0.2)
    demand.release()


@contextmanager
def workers_agreeing_on(run: Callable[[], np.ndarray]) -> Iterator[None]:
    """Within this block, a worker must get the same numbers from `run` as this process before it does any work.

    Equal versions say nothing of the modules and files that a user's model reads on each machine.
    """
    from distributed.protocol.pickle import dumps

    earlier = _TRIAL.set(_Trial(dumps(run), tuple(run().ravel().tolist()), uuid.uuid4().hex))
    try:
        yield
    finally:
        _TRIAL.reset(earlier)


def submitter(client: Any, function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Return ``submit(chunk)``, which gives the future of ``function(chunk)`` and its warnings, on a checked worker."""
    from distributed import get_worker
    from distributed.protocol.pickle import dumps

    # The function travels once, as a task: unlike scattered data, that survives the loss of a worker. It stays pickled
    # until the worker has been checked, as one that joins later may have other code, or lack a module.
    ours, pickled = environment(), dumps((function, _TRIAL.get()))
    shipped = client.submit(lambda: pickled, pure=False)

    def submit(chunk: Any) -> Any:
        def task(work: bytes) -> Any:  # a closure keeps dask from reading a chunk's tuples and strings as tasks
            theirs = import_module("isodamage.sampling.execution.cluster")
            worker = f"The worker {get_worker().address}"
            theirs.check_environment(theirs.environment(), ours, worker)
            return theirs.with_warnings(theirs._unpack(work, worker), chunk)

        return client.submit(task, shipped, pure=False)

    return submit


@functools.lru_cache(maxsize=4)
def _unpack(work: bytes, worker: str) -> Callable[[Any], Any]:
    """On a worker: the function, once it has been loaded and the trial run agrees."""
    try:
        function, trial = pickle.loads(work)
        difference = _difference_in(trial) if trial else 0.0
    except Exception as error:
        fault = f"cannot run the model ({describe(error)})"
    else:
        if difference <= _TRIAL_TOLERANCE:
            return function
        fault = "gets another result from the model than this machine, "
        fault += f"by {100 * difference:.3g} %" if np.isfinite(difference) else "which is not finite"
    raise InputError(
        f"{worker} {fault}. Give every machine the same modules and files, and start it again.", key="client"
    )


@functools.lru_cache(maxsize=4)
def _difference_in(trial: _Trial) -> float:
    """The greatest relative difference of this machine's result from the expected one."""
    return float(np.abs(pickle.loads(trial.run)().ravel() / trial.expected - 1).max())


@contextmanager
def explaining_failures(client: Any) -> Iterator[None]:
    """Turn the loss of a worker or of the scheduler into an error that names the remedy."""
    from distributed import KilledWorker
    from distributed.comm.core import CommClosedError

    try:
        yield
    except KilledWorker as error:
        message = "One chunk of work killed several workers in turn. See their logs: they may lack memory."
        raise IsodamageError(message) from error
    except ImportError as error:
        message = f"A worker lacks a module ({error}). Install the same packages on every machine, and start it again."
        raise InputError(message, key="client") from error
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | CommClosedError):
            raise
        raise IsodamageError("The connection to the dask scheduler was lost.") from error
