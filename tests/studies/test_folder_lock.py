"""The lock of a folder, on a file system without flock."""

import errno
import os
import subprocess
import sys

import pytest

from isodamage.models import InputError, IsodamageError
from isodamage.studies import folder_lock
from isodamage.studies.folder import Folder

fcntl = pytest.importorskip("fcntl")
KILLED = """
import fcntl, os, pathlib, sys
from isodamage.studies.folder_lock import locked

def flock(*_):
    raise OSError(38, "Function not implemented")

fcntl.flock = flock
with locked(pathlib.Path(sys.argv[1]), take_over=True):
    os._exit(9)
"""


@pytest.fixture(autouse=True, params=[errno.ENOSYS])
def no_flock(request, monkeypatch):
    def flock(*_):
        raise OSError(request.param, os.strerror(request.param))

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
