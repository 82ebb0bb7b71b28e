"""The context of a run: its workers, its progress callback, its checkpoints and its random streams."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, is_dataclass
from functools import partial
from typing import Any

import numpy as np

from .units.display import Display

Progress = Callable[[str, int, int], object]
MODEL_RUNS = "Model runs"

# Each analysis has its own stream of the study's seed.
LOOKUP_STREAM, SURROGATE_STREAM, SENSITIVITY_STREAM, RELIABILITY_STREAM = 11, 12, 13, 20
SYSTEM_STREAM, SEARCH_STREAM, CONFIRMATION_STREAM, MODES_STREAM, RISK_STREAM, STANDOFF_STREAM = 21, 30, 31, 40, 50, 60


@dataclass(frozen=True)
class RunContext:
    workers: int | None = None
    client: Any = None
    progress: Progress | None = None
    seed: int = 0
    display: Display = field(default_factory=Display)
    """The units in which cautions give their numbers."""
    checkpoint: Callable[[str, Callable[[], Any]], Any] = lambda key, compute: compute()
    """Gives the dataset that an earlier run computed under a key, or else computes and keeps it."""

    @property
    def on_dask(self) -> dict[str, Any]:
        """The arguments that say where to run."""
        return {"workers": self.workers, "client": self.client}

    def report(self, stage: str, done: int = 0, total: int = 0) -> None:
        if self.progress:
            self.progress(stage, done, total)

    def stage(self, stage: str) -> dict[str, Any]:
        """Announce a stage, and return the arguments that run it and report on it."""
        self.report(stage)
        return self.on_dask | {"progress": partial(self.report, stage)}


def digest(content: Any) -> str:
    """A key for a checkpoint, or for a part of a study."""
    return hashlib.sha256(repr(_canonical(content)).encode()).hexdigest()[:16]


def _canonical(content: Any) -> Any:
    """Plain values, with numbers rounded so that a change of units is no change."""
    if is_dataclass(content) and not isinstance(content, type):
        return type(content).__name__, _canonical(asdict(content))
    if isinstance(content, Mapping):
        return [(key, _canonical(value)) for key, value in content.items()]
    if isinstance(content, np.ndarray) and content.size > 100:
        return hashlib.sha256(content.tobytes()).hexdigest()
    if isinstance(content, list | tuple | np.ndarray):
        return [_canonical(value) for value in content]
    return f"{content:.11g}" if isinstance(content, float) else content
