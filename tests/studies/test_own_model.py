import numpy as np
import pytest

from isodamage.models import InputError, IsodamageWarning
from isodamage.studies import Results, Study

MODELS = """
import numpy as np
from pathlib import Path

Path(__file__).with_name("ran").touch()

def peak(peak_pressure, impulse, areal_mass, resistance):
    return impulse**2 / (2 * areal_mass * resistance) * np.maximum(1 - resistance / peak_pressure, 0)

def fragile(duration, areal_mass, resistance):
    if (resistance < 61e3).any():
        raise ValueError("too weak to mesh")
    return np.where(resistance > 99e3, np.nan, resistance + areal_mass / duration)

def broken(duration, areal_mass, resistance):
    return missing

def loadless(areal_mass, resistance):
    return resistance

def short(duration, areal_mass, resistance):
    return np.ones(3)
"""
STUDY = """
[member]
model = "mine.py:{name}"
areal_mass = "81.92646 lb/ft^2"
resistance = {{ distribution = "uniform", lower = "60 kPa", upper = "0.1 MPa" }}
[load]
shape = "rectangular"
"""


@pytest.fixture
def study(tmp_path):
    def write(name, more="", source=MODELS):
        (tmp_path / "mine.py").write_text(source)
        (path := tmp_path / "study.toml").write_text(STUDY.format(name=name) + more)
        return path

    return write


def test_a_function_of_the_load_gives_the_rigid_plastic_curve(study, cli):
    path = study("peak", 'peak_pressure = "160 kPa"\nduration = "10 ms"\n[damage]\nheavy = { displacement = "50 mm" }')
    curve = Study.load(path).curve().squeeze()
    critical = np.sqrt(2 * 400 * 8e4 * 0.05)
    np.testing.assert_allclose((critical / curve["impulse"]) ** 2 + 8e4 / curve["pressure"], 1, rtol=2e-5)
    assert [curve["pressure_asymptote"], curve["impulse_asymptote"]] == pytest.approx([8e4, critical], rel=1e-4)
    assert cli("response", path, "--json").json["peak_displacement"] == pytest.approx(0.02, rel=1e-5)


def test_failed_samples_are_marked_counted_and_never_safe(study, tmp_path):
    with pytest.warns(IsodamageWarning):
        results = Study.load(study("fragile", 'peak_pressure = "1 kPa"\nduration = "1 s"')).run(tmp_path / "out")
    resistance = results.samples["resistance"].values
    np.testing.assert_array_equal(results.samples["status"] == 3, (resistance < 61e3) | (resistance > 99e3))
    assert results.summary["samples"]["failed"] == pytest.approx(0.05 * 512, abs=2)
    assert "too weak to mesh" in " ".join(results.summary["warnings"])
    assert results.reliability["probability"].item() == pytest.approx(0.05, rel=0.15)

    (tmp_path / "ran").unlink()
    found = Results.open(tmp_path / "out").lookup(pressure=1e3, duration=1.0)
    assert found["probability"].item() == pytest.approx(0.05, abs=0.005)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("name", "source", "words"),
    [
        ("broken", MODELS, "mine.py, line 16: NameError"),
        ("loadless", MODELS, "must take the load"),
        ("short", MODELS, "one real number for each sample"),
        ("peek", MODELS, "Did you mean 'peak'"),
        ("peak", "def peak(:", "line 1: SyntaxError"),
        ("peak", "import absent_module", "line 1: ModuleNotFoundError"),
        ("Mine", "from isodamage.models import Member\nclass Mine(Member): pass", "needs mechanics and period"),
    ],
)
def test_faults_in_the_model_are_named(study, tmp_path, name, source, words):
    with pytest.raises(InputError, match=words):
        Study.load(study(name, source=source)).run(tmp_path / "out")
    assert not (tmp_path / "out").exists()
