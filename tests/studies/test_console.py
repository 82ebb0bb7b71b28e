"""The command line as a program: how it is started, and what it writes in a Windows code page."""

import io
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from isodamage.studies import Study


def test_python_m_and_version(tmp_path):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    printed = subprocess.check_output([sys.executable, "-m", "isodamage", "--version"], cwd=tmp_path, text=True)
    assert printed == f"isodamage {project['version']}\n"


def test_a_lack_of_memory_is_named(cli, monkeypatch):
    def load(path):
        raise MemoryError("Unable to allocate 8 GiB")

    monkeypatch.setattr(Study, "load", load)
    outcome = cli("run", "wall.toml")
    assert outcome.code == 1
    assert "Out of memory" in outcome.err


@pytest.fixture(params=["cp1252", "cp437", "ascii"])
def printed(request, cli, monkeypatch):
    """The bytes that a command writes to a stream in a code page."""

    def run(*arguments, stream="stdout"):
        redirected = io.TextIOWrapper(io.BytesIO(), encoding=request.param, write_through=True)
        with monkeypatch.context() as patch:
            patch.setattr(sys, stream, redirected)
            cli(*arguments)
        return redirected.buffer.getvalue()

    return run


def test_a_table_keeps_its_units_and_names(printed, cli, shell_results, tmp_path):
    (table := tmp_path / "loads.csv").write_text("Стена,pressure [N/mm²],duration [μs]\n1,5,2000\n", encoding="utf-8")
    command = ("lookup", shell_results.directory, "--table", table)
    headings, row = printed(*command).decode("utf-8").splitlines()
    assert headings.startswith("Стена,pressure [N/mm^2],duration [us],probability")
    table.write_text(",".join(headings.split(",")[:3]) + "\n1,5,2000\n", encoding="utf-8")
    assert cli(*command).out.splitlines()[1] == row


def test_a_new_study_is_utf8_as_toml_requires(printed, example):
    assert not example("panel_on_connectors").isascii()
    assert printed("new", "panel_on_connectors").decode("utf-8").splitlines() == (
        example("panel_on_connectors").splitlines()
    )


def test_answers_and_errors_spell_out_what_the_code_page_lacks(printed, example, tmp_path):
    assert b"5 us.toml" in printed("check", tmp_path / "5 μs.toml", stream="stderr")
    path = tmp_path / "beam.toml"
    path.write_text(example("composite_beam").replace('title = "', 'title = "σ in m⁴ '), "utf-8")
    said = printed("check", path)
    assert b" in m^4 " in said
    assert b"?" not in said
