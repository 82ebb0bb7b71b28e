"""The wait for each command, from a new process."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

from isodamage.studies import Results, Study

from .measure import Row, seconds, timed


def example_study(model: str = "curved_scs_shell") -> Study:
    return Study.load(str(files("isodamage.studies") / "examples" / f"{model}.toml"))


@contextmanager
def example_results() -> Iterator[Results]:
    with tempfile.TemporaryDirectory() as folder:
        yield example_study().run(folder)


def rows() -> Iterator[Row]:
    program = shutil.which("isodamage", path=Path(sys.executable).parent) or "isodamage"
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
        results = Path(folder) / "results"

        def command(*arguments: object) -> None:
            subprocess.run([program, *map(str, arguments)], env=environment, check=True, capture_output=True)

        def run() -> None:
            shutil.rmtree(results, ignore_errors=True)
            command("run", example_study().name, "-o", results)

        load = ("--pressure", "4.5 MPa", "--impulse", "4.5 kPa*s", "--set", "core_thickness=80 mm")
        for name, work, repeats, target in (
            ("The example study, the first time", run, 1, 45),
            ("The example study, once compiled", run, 3, 10),
            ("`lookup`", lambda: command("lookup", results, *load), 5, 1.5),
            ("`--help`", lambda: command("--help"), 5, 0.3),
        ):
            time = timed(work, repeats)[0]
            yield Row(name, seconds(time), target=f"about {target} s", met=time <= target)
