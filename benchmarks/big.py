"""Big studies: a million samples, and a long record."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from isodamage.studies import Study

from .measure import Row, seconds, timed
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
