"""A folder of results, on a file system without flock."""

import errno
import os
import shutil
import subprocess
import sys

import pytest

from isodamage.models import InputError, IsodamageError
from isodamage.studies.results import folder_lock
from isodamage.studies.results.folder import Folder

fcntl = pytest.importorskip("fcntl")
KILLED = """
import fcntl, os, pathlib, sys
from isodamage.studies.results.folder_lock import locked

def flock(*_):
    raise OSError(38, "Function not implemented")

fcntl.flock = flock
with locked(pathlib.Path(sys.argv[1]), take_over=True):
    os._exit(9)
"""


@pytest.fixture(autouse=True)
def no_flock(request, monkeypatch):
    def flock(*_):
        number = getattr(request, "param", errno.ENOSYS)
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(folder_lock, "_BEAT", 0.01)


def claimed(path, overwrite=False):
    return Folder.claimed(path, {"member": "a"}, 10, extends=False, overwrite=overwrite)


@pytest.mark.parametrize("no_flock", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP], indirect=True)
def test_a_folder_in_use_is_refused_and_then_free(tmp_path):
    with claimed(tmp_path) as first:
        with pytest.raises(InputError, match="another run is using"), claimed(tmp_path):
            pass
        first.publish()
    with claimed(tmp_path, overwrite=True) as second:
        second.publish()


def test_a_killed_run_is_resumed_but_not_overwritten(tmp_path, monkeypatch):
    monkeypatch.setattr(folder_lock, "_SILENCE", 0.05)
    (work := tmp_path / ".isodamage").mkdir()
    assert subprocess.run([sys.executable, "-c", KILLED, work]).returncode == 9
    with pytest.raises(InputError, match=r"no locks.*delete .*running-"), claimed(tmp_path, overwrite=True):
        pass
    with claimed(tmp_path) as folder:
        folder.publish()
    assert not list(work.glob("running-*"))


def test_a_suspended_run_that_lost_its_place_publishes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(folder_lock, "_BEAT", 3600)
    monkeypatch.setattr(folder_lock, "_SILENCE", 0)
    with claimed(tmp_path) as suspended, claimed(tmp_path), pytest.raises(IsodamageError, match="took over"):
        suspended.publish()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="replaces the C library's flock")
def test_results_are_written_and_read_though_hdf5_can_lock_nothing(tmp_path, example):
    (tmp_path / "flock.c").write_text("#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "flock.so", "flock.c"], cwd=tmp_path, check=True)
    (tmp_path / "wall.toml").write_text(example("curved_scs_shell"))
    (tmp_path / "runs.csv").write_text("x,y\n" + "".join(f"{x},{3 * x}\n" for x in range(1, 13)))
    script = """
from isodamage.studies import Study, TableSurrogate
results = Study.load("wall.toml").run("results")
results.bands, results.lookup(pressure=4e6, duration=0.002)
TableSurrogate.fit("runs.csv", target="y").save("fit.nc")
TableSurrogate.load("fit.nc")
"""
    environment = os.environ | {"LD_PRELOAD": str(tmp_path / "flock.so")}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
