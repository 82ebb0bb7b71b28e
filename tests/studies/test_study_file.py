import pytest

from isodamage.models import InputError
from isodamage.studies import Study

RISE = 'rise = { distribution = "normal", mean = "300 mm", cov = 0.03 }'


@pytest.mark.parametrize(
    ("old", "new", "key", "fix"),
    [
        ('span = "1200 mm"', "span = 1200", "member.span", '"1200 mm"'),
        ('span = "1200 mm"', 'span = "1200 MPa"', "member.span", "such as mm"),
        ('span = "1200 mm"', 'span = "1200 mmm"', "member.span", "known unit"),
        ('span = "1200 mm"', 'span = "-1200 mm"', "member.span", "above 0"),
        ('span = "1200 mm"', 'span = "1,200 mm"', "member.span", "point"),
        ('span = "1200 mm"', "span = nan", "member.span", "number"),
        ('span = "1200 mm"', "span = [1]", "member.span", "with its unit"),
        ('span = "1200 mm"', 'spam = "1200 mm"', "member.spam", "Did you mean 'span'"),
        ('span = "1200 mm"', "", "member.span", "needs span"),
        ('"curved_scs_shell"', '"curved_shell"', "member.model", "Did you mean 'curved_scs_shell'"),
        (RISE, 'rise = "40 mm"', "member.rise", "snaps through"),
        (RISE, RISE.replace("0.03", "0.5"), "member.rise", "truncate"),
        (RISE, RISE.replace("0.03", "5"), "member.rise.cov", "0.05"),
        (RISE, RISE.replace("0.03", "-0.1"), "member.rise.cov", ""),
        (RISE, RISE.replace("300", "70").replace("0.03", "0.1"), "member.rise", "samples are impossible"),
        (RISE, RISE.replace("cov", "sd"), "member.rise.sd", "std"),
        (RISE, RISE.replace("normal", "normol"), "member.rise.distribution", "Did you mean 'normal'"),
        (RISE, 'rise = { mean = "300 mm", cov = 0.03 }', "member.rise", "distribution"),
        (RISE, 'rise = { distribution = "uniform", lower = "1 m" }', "member.rise.upper", "needs upper"),
        ('["60 mm", "100 mm"]', '["100 mm", "60 mm"]', "member.core_thickness.design", "low to high"),
        ('"triangular"', '"triangle"', "load.shape", "Did you mean 'triangular'"),
        ('duration = "2 ms"', "", "load.duration", "duration or impulse"),
        ("samples = 512", "samples = 0", "sampling.samples", "greater than or equal to 2"),
        ("samples = 512", "sample = 512", "sampling.sample", "Did you mean 'samples'"),
        ('method = "lhs"', 'method = "grid"', "sampling.method", "'lhs' or 'sobol'"),
        ("[0.05, 0.5, 0.95]", "[5, 50, 95]", "bands.probabilities", "less than 1"),
        ("[bands]", "[bands]\ndurations = [1, 2]", "bands.durations", '"1 ms"'),
        ("[bands]", "[band]", "band", "Did you mean 'bands'"),
        ("[bands]", "[damage]\nbad = { ductility = 3 }\n[bands]", "damage.bad.ductility", "displacement"),
        ("[bands]", "[damage]\nbad = { rotation = 3 }\n[bands]", "damage.bad.rotation", '"3 deg"'),
        ("[bands]", '[[correlation]]\nbetween = ["rise", "span"]\ncoefficient = 0.5\n[bands]', "correlation", "span"),
        ("seed = 1", "seed = -1", "seed", "greater than or equal to 0"),
    ],
)
def test_bad_input_names_the_file_the_key_and_the_fix(example, cli, tmp_path, old, new, key, fix):
    text = example("curved_scs_shell")
    assert old in text
    (path := tmp_path / "wall.toml").write_text(text.replace(old, new, 1))
    outcome = cli("run", path, "-o", tmp_path / "out")
    assert (outcome.code, outcome.out) == (2, "")
    assert f"wall.toml: {key}: " in outcome.err
    assert fix in outcome.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "words"), [("", "isodamage new"), ("span = 12 mm", "line 1"), ("member = 3", "table")]
)
def test_text_that_is_no_study(text, words):
    with pytest.raises(InputError, match=words):
        Study.parse(text)


@pytest.mark.parametrize(
    ("entry", "mean", "std"),
    [
        *[
            (f'distribution = "{kind}", mean = "300 mm", std = "0.9 cm"', 0.3, 0.009)
            for kind in ("normal", "lognormal", "gumbel", "weibull", "gamma")
        ],
        ('distribution = "beta", mean = "300 mm", cov = "3 %", lower = "250 mm", upper = "400 mm"', 0.3, 0.009),
        ('distribution = "uniform", lower = "270 mm", upper = "330 mm"', 0.3, 0.06 / 12**0.5),
        ('distribution = "triangular", lower = "270 mm", mode = "0.3 m", upper = "330 mm"', 0.3, 0.03 / 6**0.5),
        ('distribution = "normal", mean = "300 mm", std = "10 mm", lower = "300 mm"', 0.30797885, 0.00602810),
    ],
)
def test_check_echoes_each_distribution(example, entry, mean, std):
    found = Study.parse(example("curved_scs_shell").replace(RISE, f"rise = {{ {entry} }}")).check()["inputs"]["rise"]
    assert (found["mean"], found["std"]) == pytest.approx((mean, std), rel=1e-6)
