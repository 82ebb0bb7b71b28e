"""Timing, and the rows that report it."""

import importlib.util
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

ACCURACY = 1e-3


def timed(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """The shortest of several wall times in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def worst_error(found: Any, expected: Any) -> float:
    return float(np.max(np.abs(np.asarray(found) / expected - 1)))


def coarsest(solve: Callable[[Any], Any], settings: Any, expected: Any) -> Any:
    """The first of a peer's settings, from coarse to fine, that meets the accuracy. Else the finest."""
    return next((s for s in settings if worst_error(solve(s), expected) <= ACCURACY), settings[-1])


def installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def seconds(value: float) -> str:
    size, unit = next(((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")) if value >= s), (1e-9, "ns"))
    return f"{value / size:.3g} {unit}"


def with_error(time: float, error: float) -> str:
    return f"{seconds(time)}, error {100 * error:.2g} %"


@dataclass
class Row:
    work: str
    ours: str
    beside: str = ""
    theirs: str = ""
    ratio: float | None = None
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        ratio = "" if self.ratio is None else f"{self.ratio:.0f}" if self.ratio >= 100 else f"{self.ratio:.3g}"
        verdict = {None: "", True: ": met", False: ": MISSED"}[None if self.met is None else bool(self.met)]
        return f"| {self.work} | {self.ours} | {self.beside} | {self.theirs} | {ratio} | {self.target}{verdict} |"
