import pytest

from cross_check import cross_check
from isodamage.models.loads import LOADS
from isodamage.models.members import member_names

QUICK = (1, 3, 4)
STUDIES = len(member_names()) * len(LOADS)  # every member under every load that it takes


@pytest.mark.parametrize(
    "number", [n if n in QUICK else pytest.param(n, marks=pytest.mark.slow) for n in range(STUDIES)]
)
def test_a_made_up_study_agrees_with_direct_sampling_or_says_why_not(number):
    study, findings = cross_check(number)
    assert any(finding.verdict == "right" for finding in findings)
    assert [finding for finding in findings if finding.verdict == "WRONG"] == [], study.text
