"""Running chunks of work on dask: local threads, or a distributed cluster."""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar
from weakref import WeakSet

import dask.threaded
from dask.system import CPU_COUNT
from threadpoolctl import threadpool_limits

from ..designs import check_count
from .cluster import check_cluster, explaining_failures, submitter
from .worker_warnings import reissue

if TYPE_CHECKING:
    from distributed import Client

Chunk = TypeVar("Chunk")
Result = TypeVar("Result")
ChunkProgress = Callable[[int, int], object]
OptionalClient: TypeAlias = "Client | None"  # as text, since distributed is slow to import

_CHECKED_CLIENTS: WeakSet[Any] = WeakSet()


def chunk_size(samples: int) -> int:
    """Return the samples in a chunk: a power of two that depends on their total alone, never on the workers.

    There are eight or more chunks to share out, until each is long enough to hide the cost of a task and of a write.
    """
    return min(max(2 ** int(samples).bit_length() // 16, 64), 8192)


def map_chunks(
    function: Callable[[Chunk], Result],
    chunks: Iterable[Chunk],
    *,
    client: OptionalClient = None,
    workers: int | None = None,
) -> Generator[Result, None, None]:
    """Apply a function to each chunk on dask, and yield the results in order.

    Only a few chunks a worker are drawn ahead of the results taken, so memory stays bounded. Closing the generator
    cancels the chunks that have not started.

    Parameters
    ----------
    function
        Takes one chunk. It is called from several threads at once, and must be picklable to run on a cluster.
    chunks
        The pieces of work. They are drawn lazily, in the calling thread.
    client
        A ``distributed.Client`` to run on. By default the work runs on threads of this process.
    workers
        The number of those threads, by default the usable cores. Not used with a `client`.
    """
    if client is not None:
        return _on_cluster(function, chunks, client)
    return _on_threads(function, chunks, CPU_COUNT if workers is None else check_count(workers, "workers", 1))


def _on_threads(function: Callable, chunks: Iterable, workers: int) -> Generator:
    # dask's threaded scheduler blocks until its whole graph is done. So each graph is one wave, a chunk for each
    # worker, and two waves share the pool: it stays busy at the end of a wave and while the caller takes results.
    def compute(wave: list) -> Any:
        graph = {f"chunk-{i}": (partial(function, chunk),) for i, chunk in enumerate(wave)}
        return dask.threaded.get(graph, list(graph), pool=pool, callbacks=())

    remaining = iter(chunks)
    waves = iter(lambda: list(islice(remaining, workers)), [])
    # BLAS gets one thread, as on a dask worker: one level of parallelism, and the same rounding in both places.
    pool, schedulers = ThreadPoolExecutor(workers), ThreadPoolExecutor(2)
    with threadpool_limits(1, "blas"):
        try:
            for results in _in_order(partial(schedulers.submit, compute), waves, lambda: 2):
                yield from results
        finally:  # after an interrupt, do not keep the user waiting for the chunks that are running
            wait = not isinstance(sys.exception(), KeyboardInterrupt)
            pool.shutdown(wait, cancel_futures=True)
            schedulers.shutdown(wait)


def _on_cluster(function: Callable, chunks: Iterable, client: Any) -> Generator:
    if client not in _CHECKED_CLIENTS or client.status != "running":
        check_cluster(client)
        _CHECKED_CLIENTS.add(client)
    with explaining_failures(client):
        submit = submitter(client, function)
        with closing(_in_order(submit, chunks, lambda: 2 * max(1, sum(client.nthreads().values())))) as results:
            for result, recorded in results:
                reissue(recorded)
                yield result


def _in_order(submit: Callable, jobs: Iterable, window: Callable[[], int]) -> Generator:
    """Yield each job's result, keeping ``window()`` more in flight. It is asked anew because a cluster can grow."""
    futures = deque()
    try:
        for job in jobs:
            futures.append(submit(job))
            if len(futures) > window():
                yield futures.popleft().result()
        while futures:
            yield futures.popleft().result()
    finally:
        for future in futures:
            future.cancel()
