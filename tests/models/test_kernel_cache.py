"""Compiled code is reused when it can be, and never when it is stale or damaged."""

import errno
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import isodamage.models
from isodamage.models import Mechanics
from isodamage.models.kernel_cache import cached_njit
from isodamage.models.members import connector
from isodamage.models.solver.compiler import compiled

ROOT = Path(isodamage.models.__file__).parent.parent
COUNTING = """
from numba.core import event
with event.install_recorder("numba:run_pass") as passes:
    exec({script!r})
print(answer, len(passes.buffer))
"""


class Install:
    """A copy of the packages, with a home of its own."""

    def __init__(self, folder):
        self.folder, self.home = folder / "copied", folder / "home"
        for package in ("models", "sampling", "surrogates", "studies"):
            shutil.copytree(ROOT / package, self.folder / package, ignore=shutil.ignore_patterns("__pycache__"))

    def make_read_only(self):
        for path in list(self.folder.rglob("__init__.py")):
            path.with_name("__pycache__").touch()  # a file in its place: not even root can cache here

    def python(self, *arguments):
        unset = ("NUMBA_CACHE_DIR", "PYTHONDONTWRITEBYTECODE", "MPLCONFIGDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME")
        environment = {name: value for name, value in os.environ.items() if name not in unset}
        environment |= {"HOME": str(self.home)}
        command = [sys.executable, *arguments]
        done = subprocess.run(command, env=environment, cwd=self.folder.parent, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def answer(self, script):
        """The script's `answer`, and whether anything was compiled for it."""
        answer, passes = self.python("-c", COUNTING.format(script=script)).split()
        return float(answer), int(passes) > 0


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_kernels_are_cached_beside_an_unwritable_install_and_an_edit_is_seen(install):
    install.make_read_only()
    script = """
from copied.models import Oscillator, Rectangular
member = Oscillator(mass=1, stiffness=1, yield_resistance=1)
answer = member.peak_displacement(Rectangular(peak_pressure=0.75, duration=100))[0]
"""
    oscillator = install.folder / "models/members/oscillator.py"  # with absolute imports, as in the manual
    oscillator.write_text(oscillator.read_text().replace("from ..", "from copied.models."))
    assert install.answer(script) == (pytest.approx(2, rel=1e-3), True)  # 1 / (2 (1 - 0.75))
    assert install.answer(script) == (pytest.approx(2, rel=1e-3), False)
    materials = install.folder / "models/components/materials.py"  # inlined, so numba does not watch it
    materials.write_text(materials.read_text().replace("back + strength", "back + 2 * strength"))
    assert install.answer(script) == (pytest.approx(1.5, rel=1e-3), True)


@pytest.mark.slow
def test_a_connector_law_read_from_source_is_reused_when_read_from_bytecode(install):
    script = """
from copied.models.members.connector import _mechanics
answer = _mechanics("II").callbacks().advance
"""
    assert install.answer(script)[1]
    assert list(install.folder.rglob("force.*.pyc"))
    assert not install.answer(script)[1]


@pytest.mark.slow
def test_a_users_code_beside_a_built_in_law_is_not_cached():
    @compiled
    def strike(c, mass, velocity):
        return velocity / 2, connector.State(1.0 / mass, 0.0, 0.0)

    ours = connector._mechanics("measured")
    mixed = Mechanics(ours.law, ours.constants, ours.state, unloads=False, one_way=1, strike=strike)
    mixed.callbacks()
    assert [code._cache.cache_path is not None for code in mixed._code] == [True, False]


def test_surrogates_work_with_nowhere_to_cache(install):
    install.make_read_only()
    install.home.touch()
    script = "from copied.surrogates.gp.compiled_loops import _decay; answer = _decay(1.0)"
    assert install.answer(script) == (pytest.approx(0.36787944117), True)


@pytest.mark.slow
def test_a_study_runs_with_a_read_only_install_and_home(install, example):
    install.make_read_only()
    install.home.touch()
    (install.folder.parent / "wall.toml").write_text(example("curved_scs_shell"))
    program = ("-c", "from copied.studies.cli import main; main()")
    assert "The report is" in install.python(*program, "run", "wall.toml")
    assert "Probability" in install.python(*program, "lookup", "results", "--pressure=4 MPa", "--duration=2 ms")


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_the_solver_and_the_surrogates_heal_their_caches(install, pattern):
    script = """
from copied.models import Oscillator, Rectangular
from copied.surrogates.gp.compiled_loops import _decay
answer = _decay(Oscillator(mass=1, stiffness=1).peak_displacement(Rectangular(peak_pressure=0.5, duration=100))[0])
"""
    install.answer(script)
    for package in ("models", "surrogates"):
        for path in (install.folder / package).rglob(pattern):
            path.write_bytes(b"")
        assert install.answer(script) == (pytest.approx(0.36788, rel=1e-3), True)
    assert not install.answer(script)[1]


@pytest.fixture
def double(tmp_path, monkeypatch):
    """Call a kernel as a new process would. Gives its result, and whether it came from the cache."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    (tmp_path / "small.py").write_text("def double(x):\n    return 2 * x")
    function = runpy.run_path(str(tmp_path / "small.py"), run_name=__name__)["double"]

    def call(x):
        kernel = cached_njit(function, tmp_path)
        return kernel(x), bool(kernel.stats.cache_hits)

    return call


def flip_a_bit_of_code(content):
    at = content.index(b"\x7fELF") + 80 if b"\x7fELF" in content else len(content) // 2
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize(
    ("pattern", "harm"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbi", lambda content: content[:-20]),
        ("*.nbc", lambda content: b""),
        ("*.nbc", lambda content: bytes(len(content))),
        ("*.nbc", flip_a_bit_of_code),
    ],
)
def test_a_damaged_cache_heals(double, tmp_path, pattern, harm):
    assert [double(1.5), double(1.5)] == [(3, False), (3, True)]
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(harm(path.read_bytes()))
    assert [double(1.5), double(1.5)] == [(3, False), (3, True)]


def test_an_entry_that_another_process_overwrote_is_not_used(double, tmp_path):
    double(1), double(1.5)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    shutil.copy(for_integers, for_floats)
    assert double(1.5) == (3, False)


def test_a_full_disk_only_stops_the_caching(double, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert [double(1.5), double(1.5)] == [(3, False), (3, False)]
