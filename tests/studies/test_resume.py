"""A run outlives a killed process and a failed write, and never harms what is in its folder."""

import errno
import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from isodamage.models import InputError, IsodamageError
from isodamage.studies import Results, Study

MODEL = """
import os, time
from pathlib import Path

def capacity(duration, strength, mass):
    with Path(__file__).with_name("calls").open("a") as file:
        print(len(set(strength)), file=file)
    time.sleep(float(os.environ.get("PAUSE", 0)) * (len(set(strength)) > 1))
    return strength + (strength * mass) ** 0.5 / duration
"""
STUDY = """
[member]
model = "counted.py:capacity"
strength = { distribution = "lognormal", mean = "100 kPa", cov = 0.1 }
mass = { distribution = "lognormal", mean = "10 kg", cov = 0.1 }
[load]
peak_pressure = "170 kPa"
duration = "10 ms"
[sampling]
method = "sobol"
samples = 1000
[bands]
using = "model"
"""
PROGRAM = [sys.executable, "-m", "isodamage"]


class Bench:
    def __init__(self, folder):
        self.folder, self.out, self.path = folder, folder / "out", folder / "study.toml"
        (folder / "counted.py").write_text(MODEL)
        self.path.write_text(STUDY)

    def run(self, text=STUDY, **options):
        """The results, and how many sampled members were solved."""
        self.path.write_text(text)
        (calls := self.folder / "calls").write_text("")
        results = Study.load(self.path).run(self.out, **options)
        return results, sum(count for count in map(int, calls.read_text().split()) if count > 1)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("undisturbed")).run()[0]


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


@pytest.fixture
def finished(bench, undisturbed):
    shutil.copytree(undisturbed.directory, bench.out)
    return bench


def assert_same(found, expected):
    assert sorted(p.name for p in found.directory.iterdir()) == sorted(p.name for p in expected.directory.iterdir())
    xr.testing.assert_identical(found.samples, expected.samples)
    for name in expected.summary["files"]:
        xr.testing.assert_identical(*(xr.load_dataset(results.directory / name) for results in (found, expected)))


def test_changed_analysis_settings_reuse_every_model_run(finished):
    results, solved = finished.run('title = "New"\n' + STUDY + "probabilities = [0.1, 0.9]")
    assert solved == 0
    assert results.bands["probability"].values.tolist() == [0.1, 0.9]
    assert 'title = "New"' in json.loads(results.samples.attrs["provenance"])["study"]


def test_a_sobol_study_grows(finished, undisturbed, tmp_path_factory):
    larger = STUDY.replace("1000", "3000")
    results, solved = finished.run(larger)
    assert solved == 2000
    assert_same(results, Bench(tmp_path_factory.mktemp("fresh")).run(larger)[0])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("100 kPa", "110 kPa", "member"),
        ("170 kPa", "99 kPa", "load"),
        ("[member]", "seed = 2\n[member]", "seed"),
        ("1000", "500", "samples"),
    ],
)
def test_a_different_study_is_refused_and_nothing_changes(finished, undisturbed, old, new, words):
    with pytest.raises(InputError, match=f"different study.*{words}.*--overwrite"):
        finished.run(STUDY.replace(old, new))
    assert_same(Results.open(finished.out), undisturbed)


def test_overwriting_removes_all_of_ours_and_nothing_else(finished):
    (finished.out / "notes.txt").write_text("mine")
    results, _ = finished.run(STUDY.replace('peak_pressure = "170 kPa"\nduration = "10 ms"', ""), overwrite=True)
    assert (finished.out / "notes.txt").read_text() == "mine"
    assert not list(finished.out.glob("reliability.*"))
    (finished.out / "reliability.csv").write_text("mine, under a name that a run can use")
    with pytest.raises(InputError, match=r"reliability\.csv that isodamage did not write"):
        finished.run(overwrite=True)
    assert (finished.out / "reliability.csv").read_text().startswith("mine")
    with pytest.raises(InputError, match="needs a study with a load"):
        results.reliability  # noqa: B018


def test_an_own_model_that_computes_something_else_is_another_study(bench, monkeypatch):
    (bench.folder / "counted.py").write_text(
        MODEL.replace("return strength", 'return float(os.environ["K"]) * strength')
    )
    monkeypatch.setenv("K", "1")
    bench.run()
    monkeypatch.setenv("K", "0.7")
    with pytest.raises(InputError, match="different study, with another member"):
        bench.run()


def test_a_folder_of_other_files_is_left_alone(bench):
    bench.out.mkdir()
    (bench.out / "thesis.txt").write_text("mine")
    with pytest.raises(InputError, match=r"other files, such as thesis\.txt"):
        bench.run()
    (bench.out / "report.html").write_text("mine")
    with pytest.raises(InputError, match="did not write"):
        bench.run(overwrite=True)
    assert sorted(path.name for path in bench.out.iterdir()) == ["report.html", "thesis.txt"]


def test_a_folder_in_use_is_refused(bench):
    def meddle(stage, done, total):
        if stage == "Model runs" and done:
            with pytest.raises(InputError, match="another run"):
                Study.load(bench.path).run(bench.out, overwrite=True)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bench.run(progress=meddle)


def test_a_full_disk_keeps_every_finished_chunk(bench, undisturbed, monkeypatch, cli):
    rename = Path.replace

    def failing(path, target):
        if Path(target).match("capacity/c/1?/0/0"):  # from the eleventh chunk on
            raise OSError(errno.ENOSPC, "No space left on device")
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", failing)
        outcome = cli("run", bench.path, "-o", bench.out)
    assert outcome.code == 1
    assert "No space left" in outcome.err
    assert "To resume" in outcome.err
    assert np.count_nonzero(xr.open_zarr(bench.out / "samples.zarr")["status"]) == 640
    reports = []
    assert_same(bench.run(progress=lambda *report: reports.append(report))[0], undisturbed)
    assert next(done for stage, done, _ in reports if stage == "Model runs" and done) == 640 + 64


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.02, 0.3, 0.6, 0.9, 0.999])
def test_a_fault_of_the_machine_in_any_stage_leaves_no_failed_sample(bench, undisturbed, monkeypatch, share):
    failing = """
    if sum(map(int, Path(__file__).with_name("calls").read_text().split())) > float(os.environ["LASTS"]):
        raise OSError(28, "No space left on device")
    return strength"""
    (bench.folder / "counted.py").write_text(MODEL.replace("\n    return strength", failing))
    calls = sum(map(int, (undisturbed.directory.parent / "calls").read_text().split()))
    monkeypatch.setenv("LASTS", str(share * calls))
    with pytest.raises(IsodamageError, match="No space left"):
        bench.run()
    monkeypatch.setenv("LASTS", "inf")
    results, _ = bench.run()
    for name in ("samples", "bands", "sensitivity", "reliability", "surrogate"):
        xr.testing.assert_equal(getattr(results, name), getattr(undisturbed, name))


@pytest.mark.parametrize(
    "name", ["summary.json", "bands.nc", "surrogate.nc", "samples.zarr/capacity/c/3/0/0", "samples.zarr/status/c/2"]
)
@pytest.mark.parametrize("harm", ["cut", "flip"])
def test_damage_is_refused_by_name_and_a_new_run_mends_it(finished, undisturbed, name, harm):
    content = bytearray((finished.out / name).read_bytes())
    content[0 if name == "summary.json" else len(content) // 2] ^= 0x40
    (finished.out / name).write_bytes(content[: len(content) // 2] if harm == "cut" else content)
    with pytest.raises(InputError, match=rf"{name.partition('/')[0]}.*damaged"):
        Results.open(finished.out).samples  # noqa: B018
    if harm == "flip" and "capacity" in name:
        results, solved = finished.run()
        assert solved == 64
        assert_same(results, undisturbed)


def test_a_newer_format_is_refused(finished):
    xr.load_dataset(finished.out / "bands.nc").assign_attrs(format_version=3).to_netcdf(finished.out / "bands.nc")
    with pytest.raises(InputError, match=r"bands\.nc: has format version 3"):
        Results.open(finished.out)
    (finished.out / "summary.json").write_text('{"format_version": 3}')
    with pytest.raises(InputError, match=r"summary\.json: has format version 3"):
        Results.open(finished.out)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_long_chunk_and_says_how_to_resume(bench, monkeypatch):
    monkeypatch.setenv("PAUSE", "600")
    with subprocess.Popen([*PROGRAM, "run", bench.path, "-o", bench.out], stderr=subprocess.PIPE, text=True) as process:
        try:
            next(line for line in process.stderr if "Model runs" in line)
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 1
    assert "To resume, run the same command again" in said
    assert "Traceback" not in said


@pytest.mark.parametrize("kills", [2, 20])
@pytest.mark.slow
def test_a_run_killed_at_random_moments_resumes_to_the_same_result(tmp_path, example, kills):
    (path := tmp_path / "wall.toml").write_text(example("curved_scs_shell").replace("= 512", "= 30000"))

    def start(folder):
        process = subprocess.Popen(
            [*PROGRAM, "run", path, "-o", folder], stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True
        )
        next(line for line in process.stderr if "Preparing" in line)
        return process

    Study.load(path).curve()  # so that the moments do not fall in compiling
    with start(tmp_path / "whole") as process:
        began = time.monotonic()
        process.communicate()
    length, whole = time.monotonic() - began, Results.open(tmp_path / "whole")
    shares = (np.arange(kills) + np.random.default_rng(kills).random(kills)) / kills
    for i, share in enumerate(shares):
        with start(folder := tmp_path / str(i)) as process:
            time.sleep(share * length)
            process.kill()
        for dataset in folder.glob("*.nc"):
            xr.load_dataset(dataset)  # nothing is half-written
        assert_same(Study.load(path).run(folder), whole)
