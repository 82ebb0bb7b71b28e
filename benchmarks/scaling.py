"""The cost of dask and the store, on shell capacities at 32 durations and both levels."""

import multiprocessing
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from isodamage.models import CurvedSCSShell
from isodamage.sampling import evaluate

from .capacities import shell_inputs
from .measure import Row, seconds, timed
from .waiting import example_study

SAMPLES = 65_536
DURATIONS = np.geomspace(5e-6, 0.5, 32)


def capacity(**inputs: Any) -> Any:
    return CurvedSCSShell(span=1.2, **inputs).capacity(DURATIONS)


def bare(samples: int) -> None:
    capacity(**shell_inputs(samples))


def through_dask(samples: int, workers: int, repeats: int = 3) -> float:
    inputs = example_study().member_inputs
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder) / "samples.zarr"
        return timed(lambda: evaluate(capacity, inputs, samples=samples, workers=workers, store=store), repeats)[0]


def rows() -> Iterator[Row]:
    one, kernel = through_dask(SAMPLES, 1), timed(lambda: bare(SAMPLES), 3)[0]
    work = f"{SAMPLES:,} samples through dask and the store"
    yield Row(
        work, seconds(one), "the bare kernel", seconds(kernel), one / kernel, "at most 1.25", one <= 1.25 * kernel
    )

    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        apart = timed(lambda: list(pool.map(bare, [SAMPLES] * 2)), 4)[0]
    two = through_dask(2 * SAMPLES, 2)
    work = f"{2 * SAMPLES:,} samples on two dask workers"
    yield Row(
        work, seconds(two), "two independent processes", seconds(apart), apart / two, "at least 0.9", apart >= 0.9 * two
    )

    few, many = through_dask(20_000, 1), through_dask(200_000, 1, 2)
    yield Row(
        "200,000 samples", seconds(many), "20,000 samples", seconds(few), many / few, "at most 11", many <= 11 * few
    )
