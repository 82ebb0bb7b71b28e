"""A real scheduler and worker processes, on this machine's loopback address."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
import xarray as xr
from distributed import Client

from isodamage.models import InputError
from isodamage.studies import Results, Study

DASK = [sys.executable, "-m", "dask"]
LOCAL = ["--host", "127.0.0.1", "--protocol", "tcp", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
MEMBER = """
from typing import NamedTuple
from isodamage.models import Mechanics, Member, Parameter, compiled

class Constants(NamedTuple):
    stiffness: float

class State(NamedTuple):
    unused: float

@compiled
def law(c, u, v, state, pressure):
    return pressure - c.stiffness * u, state

class Spring(Member):
    mechanics, period = Mechanics(law, Constants, State), 6.0
    stiffness = Parameter("N/m", "Stiffness")

    def constants(self):
        return Constants(self.stiffness)

    def levels(self):
        return {"far": {"displacement": 1.0}}
"""


@contextmanager
def started(command, folder):
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:
        stack.enter_context(
            started([*DASK, "scheduler", *LOCAL, "--port", "0", "--scheduler-file", "address.json"], folder)
        )
        for _ in range(600):
            if (file := folder / "address.json").exists() and file.read_text().endswith("}"):
                break
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        worker = [*DASK, "worker", address, *LOCAL, "--no-nanny", "--nthreads", "1"]
        workers = [stack.enter_context(started(worker, folder)) for _ in range(2)]
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield client, workers


def assert_same(found, expected):
    for name in ("samples", "bands", "sensitivity", "fragility", "surrogate"):
        xr.testing.assert_identical(getattr(found, name), getattr(expected, name))
    assert found.summary["reliability"] == expected.summary["reliability"]


def test_losing_a_worker_changes_nothing(cluster, example, tmp_path):
    client, workers = cluster
    study = Study.parse(example("curved_scs_shell").replace("= 512", "= 20000"))

    def kill_one(stage, done, total):
        if stage == "Model runs" and done > 3000:
            workers[0].kill()

    assert_same(study.run(tmp_path / "cluster", client=client, progress=kill_one), study.run(tmp_path / "local"))
    assert len(client.nthreads()) == 1


def test_an_own_member_reaches_workers_that_cannot_see_its_file(cluster, cli, tmp_path):
    (model := tmp_path / "mine.py").write_text(MEMBER)
    text = '[member]\nmodel = "mine.py:Spring"\nstiffness = { distribution = "lognormal", mean = "1 N/m", cov = 0.1 }'
    (path := tmp_path / "study.toml").write_text(text)
    study = Study.load(path)
    model.unlink()
    remote = study.run(tmp_path / "remote", client=cluster[0])
    assert_same(remote, study.run(tmp_path / "local"))
    model.write_text(MEMBER)
    assert cli("run", path, "-o", tmp_path / "command", "--scheduler", cluster[0].scheduler.address).code == 0
    assert_same(Results.open(tmp_path / "command"), remote)


def test_a_worker_of_another_version_is_refused(cluster, example, tmp_path):
    def pretend(version):
        from isodamage.sampling.cluster import environment

        environment.cache_clear()
        environment().update(version)

    cluster[0].run(pretend, {"numba": "0.1"})
    try:
        with pytest.raises(InputError, match=r"has numba 0\.1 .*same versions"):
            Study.parse(example("curved_scs_shell")).run(tmp_path / "out", client=cluster[0])
    finally:
        cluster[0].run(pretend, {})
    assert not (tmp_path / "out").exists()


def test_an_unreachable_scheduler_is_bad_input(cli, example, tmp_path):
    (path := tmp_path / "wall.toml").write_text(example("curved_scs_shell"))
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        outcome = cli("run", path, "-o", tmp_path / "out", "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert outcome.code == 2
    assert "No dask scheduler answers" in outcome.err
