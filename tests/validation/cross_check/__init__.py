"""Made-up studies, whose results are compared with each other and with direct sampling of the peak displacement.

The studies come from the members' examples and from the declarations of members and loads, so a new member or load
joins in by itself. ``python -m cross_check FIRST LAST``, from tests/validation, prints a line for each study.
"""

import warnings

from isodamage.models import IsodamageWarning
from isodamage.studies.context import RunContext
from isodamage.studies.running.computation import compute, trial_run

from .comparison import compare
from .made_up import made_up


def cross_check(number):
    """The study of this number, and its comparisons."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IsodamageWarning)
        study = made_up(number)
        skip = ["response_sensitivity"] if number % 5 else []  # it is costly, and nothing here is compared with it
        computed = compute(study, trial_run(study), RunContext(workers=1), None, {}, skip)
        return study, list(compare(study, computed, number))
