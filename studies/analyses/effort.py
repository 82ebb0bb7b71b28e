"""Where a study's work runs, and who hears of its progress."""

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
