"""The headline probability, its digits, and the forecast of a long run."""

import pytest

from isodamage.studies.cli.progress import Forecast
from isodamage.studies.report.text import chance

STUDY = """
[member]
model = "oscillator"
mass = "1 kg"
stiffness = { distribution = "lognormal", mean = "1 MN/m", cov = 0.1 }
[damage]
near = { displacement = "3 mm" }
far = { displacement = "1 m" }
[load]
shape = "rectangular"
peak_pressure = { distribution = "lognormal", mean = "1 kPa", cov = 0.1 }
duration = "1 s"
"""


def test_the_headline_has_a_cov_of_two_per_cent_unless_the_study_asks_for_another(compute_text):
    """The peak is twice the static one, so the margin is lognormal with beta = ln(1.5) / sqrt(2 ln 1.01)."""
    results = compute_text(STUDY)
    near, far = results.summary["reliability"].values()
    assert near["cov"] <= 0.02 and near["probability"] == pytest.approx(2.025e-3, rel=0.06)
    assert far["probability"] <= 1e-10
    assert [caution.code for caution in results.cautions if caution.scope == "load"] == []
    coarse = compute_text(STUDY + "[reliability]\ntarget_cov = 0.1").summary["reliability"]["near"]
    assert 0.02 < coarse["cov"] <= 0.1


@pytest.mark.parametrize(
    ("probability", "cov", "shown"),
    [(0.1234, 0.02, "12 %"), (0.0876, 0.02, "8.8 %"), (0.0876, 0.2, "9 %"), (4.56e-6, 0.3, "5e-6")],
)
def test_no_digit_is_shown_that_is_not_known(probability, cov, shown):
    assert chance({"probability": probability, "cov": cov, "is_bound": False}) == shown


def test_a_run_of_minutes_says_so_at_once_and_then_each_minute():
    slow, quick = Forecast(), Forecast()
    notices = {now: slow.notice(1000 + 10 * now, 8000, 100.0 + now) for now in range(70)}  # a resumed run
    assert {now: text.split(" are")[0] for now, text in notices.items() if text} == {
        2: "About 13 minutes",
        62: "About 12 minutes",
    }
    assert not any(quick.notice(1000 * now, 8000, 100.0 + now) for now in range(9))
