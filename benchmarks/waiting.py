"""The wait for each command, from a new process, and for one lookup."""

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
from .release import RELEASE, release_environment


def example_study(model: str = "curved_scs_shell") -> Study:
    return Study.load(str(files("isodamage.studies") / "examples" / f"{model}.toml"))


@contextmanager
def example_results() -> Iterator[Results]:
    with tempfile.TemporaryDirectory() as folder:
        yield example_study().run(folder)


WARM = """
import sys, timeit, warnings
import numpy as np
from isodamage.studies import Results
warnings.simplefilter("ignore")
results, thicknesses = Results.open(sys.argv[1]), iter(np.linspace(0.075, 0.085, 400))
lookup = lambda: results.lookup(pressure=4.5e6, impulse=4.5e3, core_thickness=next(thicknesses))
print(min(timeit.repeat(lookup, number=40, repeat=10)) / 40)
"""


def waits(environment: dict[str, str]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        environment, results = environment | {"NUMBA_CACHE_DIR": f"{folder}/cache"}, Path(folder) / "results"

        def python(script: str, *arguments: object) -> bytes:
            command = [sys.executable, "-c", script, *map(str, arguments)]
            return subprocess.run(command, env=environment, cwd=folder, check=True, capture_output=True).stdout

        def command(*arguments: object) -> None:
            python("from isodamage.studies.cli import main; main()", *arguments)

        def run() -> None:
            shutil.rmtree(results, ignore_errors=True)
            command("run", example_study().name, "-o", results)

        load = ("--pressure", "4.5 MPa", "--impulse", "4.5 kPa*s", "--set", "core_thickness=80 mm")
        return {
            "The example study, the first time": timed(run, 1)[0],
            "The example study, once compiled": timed(run, 3)[0],
            "`lookup`": timed(lambda: command("lookup", results, *load))[0],
            "`--help`": timed(lambda: command("--help"))[0],
            "A lookup at a moved design point, in Python": float(python(WARM, results)),
        }


def rows() -> Iterator[Row]:
    ours = waits(dict(os.environ))
    with release_environment() as environment:
        theirs = waits(environment) if environment else {}
    targets = {"The example study, once compiled": 0.5, "A lookup at a moved design point, in Python": 0.2}
    for name, time in ours.items():
        row = Row(name, seconds(time), f"release {RELEASE}", seconds(theirs[name]) if theirs else "missing")
        if theirs:
            row.ratio = time / theirs[name]
        if theirs and name in targets:
            row.target, row.met = f"at most {targets[name]}", time <= targets[name] * theirs[name]
        yield row
