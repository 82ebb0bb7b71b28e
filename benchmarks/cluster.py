"""The limits of a cluster: what the scheduler and the one writer cost for a chunk that takes no work."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from distributed import Client, LocalCluster

from isodamage.sampling import Inputs, Normal, evaluate
from isodamage.sampling.execution.scheduling import chunk_size

from .capacities import shell_inputs
from .measure import Row, seconds, timed
from .scaling import capacity


def rows() -> Iterator[Row]:
    size, chunks = chunk_size(1_000_000), 64
    inputs = Inputs({name: Normal(mean=1, std=0.1) for name in "abcdefg"})
    work = timed(lambda: capacity(**shell_inputs(size)), 3)[0]
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "worker_dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}  # it serves HTTP even without a dashboard
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        task = timed(lambda: client.gather(client.map(abs, range(500), pure=False)), 3)[0] / 500
        yield Row(
            "An empty task on a cluster", seconds(task), f"the work of a chunk of {size:,}", seconds(work), work / task
        )
        with tempfile.TemporaryDirectory() as folder:

            def run() -> None:
                options = {"samples": size * chunks, "client": client, "store": Path(folder) / "samples.zarr"}
                evaluate(lambda a, **_: np.repeat(a[:, None], 64, axis=1), inputs, **options)

            run()
            start = time.process_time()
            whole = timed(run, 1)[0] / chunks
            writer = (time.process_time() - start) / chunks
        yield Row("Sending, fetching and storing that chunk", seconds(whole), "its work", seconds(work), work / whole)
        yield Row(
            "Of that, the CPU time of the writer and the scheduler",
            seconds(writer),
            "its work",
            seconds(work),
            work / writer,
            "50 workers",
            work >= 50 * writer,
        )
