import subprocess
import sys

import pytest


@pytest.fixture
def wall(cli, tmp_path):
    (path := tmp_path / "wall.toml").write_text(cli("new", "curved_scs_shell").out)
    return path


def test_models(cli):
    assert "curved_scs_shell" in cli("models").out
    assert "core_thickness" in cli("models", "curved_scs_shell").out
    assert cli("models", "curved_scs_shell", "--json").json["parameters"]["span"]["unit"] == "m"
    assert cli("models", "shell").code == cli("new", "shell").code == 2


def test_check(cli, wall):
    assert "the study is sound" in cli("check", wall).out
    assert cli("check", wall, "--json").json["inputs"]["rise"]["quantiles"]["0.95"] == pytest.approx(0.3148, rel=1e-4)
    assert cli("check", wall.with_name("absent.toml")).code == 2


def test_response(cli, wall, tmp_path):
    wall.write_text(wall.read_text().replace('"3 MPa"', '"5 MPa"').replace('"2 ms"', '"1 ms"'))
    found = cli("response", wall, "--json", "-o", tmp_path).json
    assert [found[key] for key in ("peak_displacement", "peak_pressure", "impulse")] == pytest.approx(
        [2.78982e-3, 5e6, 2500], 1e-4
    )
    assert "2.79 mm" in cli("response", wall).out
    assert (tmp_path / "response.csv").read_text().startswith("time [ms],displacement [mm]")

    wall.write_text(wall.read_text().replace('"5 MPa"', '"50 MPa"'))
    crushed = cli("response", wall, "--json")
    assert (crushed.json["peak_displacement"], crushed.json["failed"]) == (None, True)
    assert "fails" in crushed.err


def test_curve(cli, wall, tmp_path):
    level = cli("curve", wall, "--json", "-o", tmp_path).json["levels"]["II"]
    assert [level["pressure_asymptote"], level["impulse_asymptote"]] == pytest.approx([4.15652e6, 2563.52], rel=1e-3)
    assert [level["pressure"][-1], level["impulse"][0]] == pytest.approx([4.15652e6, 2563.52], rel=5e-3)
    assert len(level["duration"]) == 32
    assert -0.03 < level["formula"]["min_error"] < level["formula"]["max_error"] < 0.03
    assert "2564 kPa·ms" in cli("curve", wall).out
    assert (tmp_path / "curve.png").exists()


def test_run_and_lookup(cli, wall, tmp_path):
    outcome = cli("run", wall, "-o", tmp_path / "out", "--workers", 1)
    assert outcome.code == 0
    assert "Model error was left out" in outcome.out
    load = ("--pressure", "5.441064 MPa", "--impulse", "2.720532 kPa*s")  # the median of level I at 1 ms
    found = cli("lookup", tmp_path / "out", *load, "--json").json
    assert (found["probability"]["I"], found["extrapolated"]) == (pytest.approx(0.5, abs=0.01), False)
    assert "EXTRAPOLATED" in cli("lookup", tmp_path / "out", *load, "--set", "core_thickness=5 in").out
    for wrong in (("--set", "core_thickness=80"), ("--set", "core"), ("--set", "colour=1"), ("--duration", "1 ms")):
        assert cli("lookup", tmp_path / "out", *load, *wrong).code == 2
    assert cli("lookup", tmp_path, *load).code == 2


def test_help_and_lookup_import_only_what_they_need(shell_results):
    script = (
        "import sys, atexit; atexit.register(lambda: print(*sys.modules))\n"
        "from isodamage.studies.cli import main; main()"
    )
    lookup = ["lookup", shell_results.directory, "--pressure", "3 MPa", "--duration", "1 ms"]
    for arguments, heavy in ((["--help"], {"numpy"}), (lookup, {"sklearn", "matplotlib", "scipy.stats", "xarray"})):
        done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True)
        assert not heavy & set(done.stdout.split())
