"""A real scheduler and worker processes, on this machine's loopback address."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster, wait

import isodamage.sampling.execution.cluster
from isodamage.models import InputError, IsodamageError
from isodamage.sampling import Inputs, Normal, evaluate
from isodamage.sampling.execution.scheduling import map_chunks
from isodamage.studies import Results, Study, TableSurrogate

ROOT = Path(__file__).parents[2]
COMMANDS, SCRIPT = re.findall(
    r"^```text\n(.*?)^```", (ROOT / "docs/how-to/big_studies.md").read_text("utf-8"), re.M | re.S
)
PRIVATE = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
PRIVATE |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
STUDY = '[member]\nmodel = "mine.py:{}"\nstiffness = {{ distribution = "lognormal", mean = "1 N/m", cov = 0.1 }}'
INPUTS = Inputs({"x": Normal(mean=0, std=1)})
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

def capacity(duration, stiffness):
    return stiffness + 1 / duration
"""


@contextmanager
def started(command, folder, **environment):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with psutil.Popen([sys.executable, "-m", *command], cwd=folder, env=os.environ | environment, **quiet) as process:
        try:
            yield process
        finally:
            for member in [process, *process.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()


@pytest.fixture(scope="module")
def recipe():
    """The manual's three commands, on a port that is free."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        return [shlex.split(line) for line in COMMANDS.replace("8786", str(free.getsockname()[1])).splitlines()]


@pytest.fixture(scope="module")
def client(recipe, tmp_path_factory):
    with ExitStack() as stack:
        for command in recipe[:2]:
            stack.enter_context(started(command, tmp_path_factory.mktemp("cluster")))
        client = stack.enter_context(Client(recipe[2][-1], timeout=120))
        client.wait_for_workers(2, timeout=120)
        yield client


def listening_on():
    """The addresses on which this process and its children take connections."""
    found = set()
    for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            found |= {c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN}
    return found


def assert_same(found, expected):
    for name in ("samples", "bands", "sensitivity", "fragility", "surrogate"):
        xr.testing.assert_identical(getattr(found, name), getattr(expected, name))
    assert found.summary["reliability"] == expected.summary["reliability"]


@pytest.mark.parametrize("model", ["capacity", pytest.param("Spring", marks=pytest.mark.slow)])
def test_the_manuals_commands_and_script(client, recipe, cli, tmp_path, monkeypatch, model):
    """With an own model, whose file the workers cannot see."""
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(MEMBER)
    Path("wall.toml").write_text(STUDY.format(model))
    study, run = Study.load("wall.toml"), Study.run
    local = study.run("local")

    def run_without_the_file(*arguments, **options):
        Path("mine.py").rename("away")
        results = run(*arguments, **options)
        Path("away").rename("mine.py")
        assert listening_on() == {"127.0.0.1"}
        return results

    monkeypatch.setattr(Study, "run", run_without_the_file)
    outcome = cli(*recipe[2][1:])
    assert outcome.code == 0, outcome.err
    assert_same(Results.open("results"), local)
    shutil.rmtree("results")
    exec(SCRIPT, script := {"__name__": "__main__"})
    assert_same(script["results"], local)


def test_files_are_written_and_read_while_a_client_is_open(client, shell_results, tmp_path):
    (table := tmp_path / "runs.csv").write_text("x,y\n" + "".join(f"{x},{3 * x}\n" for x in range(1, 13)))
    TableSurrogate.fit(table, target="y").save(tmp_path / "fit.nc")
    table.write_text("x\n2.5\n")
    assert TableSurrogate.load(tmp_path / "fit.nc").predict(table)["mean"].item() == pytest.approx(7.5, rel=0.01)
    results = Results.open(shell_results.directory)
    assert results.lookup(pressure=1e8, duration=0.01)["probability"].min() == pytest.approx(1)
    results.samples.to_netcdf(tmp_path / "samples.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "samples.nc"), results.samples)


@pytest.mark.parametrize(
    ("there", "words"),
    [
        ("import absent_module", "cannot run the model .*absent_module"),
        ("raise RuntimeError('no licence')", "cannot run the model .*no licence"),
        ("factor = 2", "another result from the model than this machine, by 100 %"),
    ],
)
def test_a_worker_on_which_an_own_model_differs_is_refused(client, tmp_path, there, words):
    model = f"""
import os

def capacity(duration, stiffness):
    factor = 1
    if os.getpid() != {os.getpid()}:
        {there}
    return factor * (stiffness + 1 / duration)
"""
    (tmp_path / "mine.py").write_text(model)
    (path := tmp_path / "study.toml").write_text(STUDY.format("capacity"))
    with pytest.raises(InputError, match=rf"The worker tcp://127\.0\.0\.1:.*{words}"):
        Study.load(path).run(tmp_path / "out", client=client)
    assert not (tmp_path / "out/samples.zarr").exists()


def test_a_warning_on_a_worker_reaches_the_user(client):
    def f(x):
        import warnings

        warnings.warn("my solver did not converge", RuntimeWarning, stacklevel=1)
        return x

    for _ in range(2):  # the worker has shown it once already
        with pytest.warns(RuntimeWarning, match="did not converge"):
            evaluate(f, Inputs({"x": Normal(mean=0, std=1)}), samples=64, client=client)


def test_a_module_that_one_worker_lacks_fails_no_sample(client, tmp_path):
    greatest = evaluate(lambda x: x, INPUTS, samples=2048)["x"].max().item()

    def f(x):
        if greatest in x:  # on whichever worker gets that chunk
            import absent_module  # noqa: F401
        return x

    with pytest.raises(IsodamageError, match=r"fault of the machine .*absent_module"):
        evaluate(f, INPUTS, samples=2048, client=client, store=tmp_path / "store")
    resumed = evaluate(lambda x: x, INPUTS, samples=2048, client=client, store=tmp_path / "store", resume=True)
    np.testing.assert_array_equal(resumed["output"], resumed["x"])


def test_a_function_whose_module_the_workers_lack_is_named(client, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text("def f(x):\n    return x")
    monkeypatch.syspath_prepend(tmp_path)
    from only_here import f

    with pytest.raises(InputError, match=r"The worker .*No module named 'only_here'"):
        evaluate(f, INPUTS, client=client)


def test_a_worker_of_another_version_is_refused(client, example, tmp_path):
    def pretend(version):
        from isodamage.sampling.execution.cluster import environment

        environment.cache_clear()
        environment().update(version)

    assert list(map_chunks(abs, [-1], client=client)) == [1]
    client.run(pretend, {"numba": "0.1"})
    try:
        with pytest.raises(InputError, match=r"has numba 0\.1"):  # after the cluster was checked
            list(map_chunks(abs, [-1], client=client))
        with pytest.raises(InputError, match=r"has numba 0\.1 .*same versions"):
            Study.parse(example("curved_scs_shell")).run(tmp_path / "out", client=client)
    finally:
        client.run(pretend, {})
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_losing_a_worker_changes_nothing(client, example, tmp_path):
    study = Study.parse(example("curved_scs_shell").replace("= 512", "= 20000"))
    address, pid = client.run(os.getpid).popitem()
    alive = [psutil.Process(pid)]

    def kill_one(stage, done, total):
        if stage == "Model runs" and done > 3000 and alive:
            alive.pop().kill()

    assert_same(study.run(tmp_path / "cluster", client=client, progress=kill_one), study.run(tmp_path / "local"))
    assert address not in client.nthreads()


@pytest.mark.slow
@pytest.mark.parametrize("package", ["studies", "surrogates", None])
def test_a_worker_with_other_code_is_refused_when_it_joins_later(recipe, tmp_path, package):
    for name in ("models", "sampling", "surrogates", "studies"):
        shutil.copytree(ROOT / name, tmp_path / "isodamage" / name, ignore=shutil.ignore_patterns("__pycache__"))
    if package:
        (tmp_path / "isodamage" / package / "other.py").touch()
    else:
        (tmp_path / "isodamage/sampling/execution/cluster.py").write_text("import absent_module")
    with LocalCluster(n_workers=1, threads_per_worker=1, **PRIVATE) as cluster, Client(cluster) as client:
        assert list(map_chunks(abs, [-1], client=client)) == [1]
        cluster.scale(0)
        worker = ["dask", "worker", cluster.scheduler_address, *recipe[1][3:7], "--no-nanny", "--name", "late"]
        with started(worker, tmp_path, PYTHONPATH=str(tmp_path)):
            wait(client.submit(int, workers=["late"], pure=False), timeout=120)
            with pytest.raises(InputError, match=r"has isodamage .*build" if package else "lacks a module"):
                list(map_chunks(abs, range(20), client=client))


@pytest.mark.slow
def test_a_queue_may_take_longer_than_our_patience(monkeypatch):
    monkeypatch.setattr(isodamage.sampling.execution.cluster, "_WORKER_TIMEOUT", 0.5)
    slow_to_start = "import time; time.sleep(2)"
    with LocalCluster(n_workers=0, preload=[slow_to_start], **PRIVATE) as cluster, Client(cluster) as client:
        with pytest.raises(InputError, match="no worker for"):
            list(map_chunks(abs, [-1], client=client))
        cluster.adapt(maximum=1, interval="50ms")
        assert list(map_chunks(abs, [-1], client=client)) == [1]


def test_an_unreachable_scheduler_is_bad_input(cli, example, tmp_path):
    (path := tmp_path / "wall.toml").write_text(example("curved_scs_shell"))
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        outcome = cli("run", path, "-o", tmp_path / "out", "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert outcome.code == 2
    assert "No dask scheduler answers" in outcome.err
