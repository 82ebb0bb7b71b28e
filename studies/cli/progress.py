"""Telling the user what the wait is for, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..context import MODEL_RUNS

_FURTHER_RUNS = 700  # about what the surrogate and its checks add to the samples
_LEAST_TIMED = 2.0  # s: workers finish their chunks together, so a shorter span says little


@contextmanager
def compiling_notice() -> Iterator[None]:
    """Say so, once, if anything has to be compiled."""
    from numba.core import event

    class Notice(event.Listener):
        given = False

        def on_start(self, event: Any) -> None:
            if not self.given:
                self.given = True
                print("Compiling the solver for this machine. This is done once, and then cached.", file=sys.stderr)

        def on_end(self, event: Any) -> None:
            pass

    with event.install_listener("numba:run_pass", Notice()):
        yield


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Yield ``report(stage, done, total)``. It draws a bar on a terminal, and elsewhere prints a line a stage."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    console, forecast = Console(stderr=True), Forecast()
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False
    ) as bar:

        def report(stage: str, done: int, total: int) -> None:
            if not bar.tasks or bar.tasks[0].description != stage:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(stage, total=None)
                if not console.is_terminal:
                    print(stage, file=sys.stderr)
            bar.update(bar.task_ids[0], completed=done, total=total or None)
            if stage == MODEL_RUNS and (notice := forecast.notice(done, total, time.monotonic())):
                print(notice, file=sys.stderr)

        yield report


class Forecast:
    """The time that a study still needs, from the pace of its model runs."""

    def __init__(self) -> None:
        self._first: tuple[int, float] | None = None  # a resumed run starts with some done
        self._next_notice = 0.0

    def notice(self, done: int, total: int, now: float) -> str:
        """A sentence if it needs minutes, at once and then every minute. Otherwise nothing."""
        if not done:
            return ""
        self._first = first_done, since = self._first or (done, now)
        if now < max(since + _LEAST_TIMED, self._next_notice) or done == first_done:
            return ""
        minutes = (now - since) / (done - first_done) * (total - done + _FURTHER_RUNS) / 60
        if minutes < 1.5:
            return ""
        self._next_notice = now + 60
        return f"About {minutes:.0f} minutes are left. A run that is stopped resumes where it was."
