"""Where a study's work runs, who hears of its progress, and what is kept of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

Progress = Callable[[str, int, int], object]


@dataclass(frozen=True)
class Effort:
    workers: int | None = None
    client: Any = None
    progress: Progress | None = None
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
