"""Fixtures that several folders of tests share."""

import json
import sys
import warnings
from importlib.resources import files
from typing import NamedTuple

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from isodamage.models import CurvedSCSShell, IsodamageWarning
from isodamage.studies import Study
from isodamage.studies.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="module", autouse=True)
def one_blas_thread():
    """On small matrices, BLAS threads only wait for each other, and for long if other tests hold the cores."""
    with threadpool_limits(1, "blas"):
        yield


@pytest.fixture(scope="session")
def example():
    """The text of a member's example study."""
    return lambda model: (files("isodamage.studies") / "examples" / f"{model}.toml").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def shell():
    """Wang & Zhai (2019), Table 1, with the inferred steel."""
    return CurvedSCSShell(
        span=1.2,
        rise=0.3,
        core_thickness=0.07,
        inner_plate_thickness=0.003,
        outer_plate_thickness=0.003,
        concrete_strength=35e6,
        steel_yield_strength=320e6,
    )


@pytest.fixture(scope="session")
def run_text(tmp_path_factory):
    """Run a study given as text. Its warnings stay in the summary."""

    def run(text, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", IsodamageWarning)
            return Study.parse(text).run(tmp_path_factory.mktemp("results"), **options)

    return run


@pytest.fixture(scope="session")
def compute_text():
    """Compute a study given as text, with no files and no figures."""

    def compute(text):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", IsodamageWarning)
            return Study.parse(text).compute()

    return compute


@pytest.fixture(scope="session")
def shell_results(example, run_text):
    return run_text(example("curved_scs_shell"), workers=2)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command line in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["isodamage", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
