"""Big studies: a million samples, the cost of a task and of the store, and a long record."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from isodamage.sampling import Inputs, Normal, evaluate
from isodamage.sampling.execution.scheduling import chunk_size
from isodamage.studies import Study

from .capacities import shell_inputs
from .measure import Row, seconds, timed
from .scaling import capacity
from .waiting import example_study


def whole_run(samples: int, using: str) -> tuple[float, float]:
    """The wall time in s and the peak memory in bytes of the example study, in a process of its own."""
    text = example_study().text.replace("= 512", f"= {samples}").replace('using = "surrogate"', f'using = "{using}"', 1)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "wall.toml").write_text(text)
        command = [
            sys.executable,
            "-c",
            "from isodamage.studies.cli import main; main()",
            "run",
            path,
            "-o",
            f"{folder}/out",
        ]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        if status:
            raise RuntimeError(f"the run of {samples} samples failed")
        return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def limits_of_a_cluster() -> Iterator[Row]:
    """A task that does no work shows what the scheduler and the one writer cost for each chunk."""
    from distributed import Client, LocalCluster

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

            whole = timed(run, 2)[0] / chunks
        yield Row("Sending, fetching and storing that chunk", seconds(whole), "its work", seconds(work), work / whole)


def long_record(rows: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        t = np.linspace(-10, 90, rows)
        pressure = (t > 0) * 200 * (1 - t / 10) * np.exp(-np.abs(t) / 7) + np.random.default_rng(1).normal(0, 1, rows)
        np.savetxt(
            f"{folder}/gauge.csv", np.column_stack([t, pressure]), "%.7g", ",", header="time [ms],pressure [kPa]"
        )
        text = example_study("oscillator").text.split("[load]")[0] + '[load]\nshape = "recorded"\nfile = "gauge.csv"'
        (path := Path(folder) / "shot.toml").write_text(text)
        return timed(lambda: Study.load(path).response(), 3)[0]


def rows() -> Iterator[Row]:
    whole_run(512, "surrogate")  # compiles
    for using in ("surrogate", "model"):
        (few, _), (many, memory) = whole_run(100_000, using), whole_run(1_000_000, using)
        ours, met = f"{seconds(many)}, {memory / 1e9:.2f} GB", many <= 11 * few and memory < 2e9
        yield Row(
            f"A million samples on all cores, bands by {using}",
            ours,
            "100,000",
            seconds(few),
            many / few,
            "at most 11, 2 GB",
            met,
        )
    yield from limits_of_a_cluster()
    long_record(1000)
    few, many = long_record(100_000), long_record(1_000_000)
    yield Row(
        "Reading and solving a record of a million rows",
        seconds(many),
        "100,000 rows",
        seconds(few),
        many / few,
        "about 10",
        many <= 12 * few,
    )
