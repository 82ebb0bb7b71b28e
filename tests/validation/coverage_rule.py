"""The one rule by which stated 95 % limits are tested. A method that fails it gets better limits, not other seeds.

A case is one stated interval on one problem. If its limits are right, the number of seeds for which they hold the true
value is binomial. The chance of a false alarm is shared equally between the cases (Bonferroni).

Run them all with ``pytest -m slow -k coverage_of -s``.
"""

import numpy as np
from scipy.stats import binom

SEEDS = range(200)
FALSE_ALARM = 0.05  # the chance that any case fails although all limits are right
MOST_CASES = 40  # in the whole suite
LEAST_HELD = int(binom.ppf(FALSE_ALARM / MOST_CASES, len(SEEDS), 0.95))  # 180


def assert_coverage(name, lower, upper, truth):
    """The limits have a row for each seed. Each column, if there are any, is a case. A NaN limit holds nothing."""
    lower, upper = np.asarray(lower, float), np.asarray(upper, float)
    assert len(lower) == len(upper) == len(SEEDS)
    held = ((lower <= truth) & (truth <= upper)).sum(axis=0)
    report = f"{name}: the limits held the true value for {held} of {len(SEEDS)} seeds"
    print(report)
    assert np.all(held >= LEAST_HELD), f"{report}, and {LEAST_HELD} are needed"
