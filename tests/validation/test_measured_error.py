"""The summary that ``model_error = "tests"`` reads is what `calibrate` gives, and predicts other tests."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from isodamage.sampling.distributions.series import Series, prediction
from isodamage.studies.reading.measured_error import pooled_series
from physical_tests import all_tests, slabs, stored, summary

pytestmark = pytest.mark.filterwarnings("ignore::isodamage.models.IsodamageWarning")


def test_the_summary_is_current():
    found = summary(all_tests(), stored().query("member == 'rc_column'").to_dict("records"))
    pd.testing.assert_frame_equal(found, stored(), atol=2e-3, obj="run `python -m physical_tests`")


def test_each_series_is_predicted_by_the_others():
    counted = stored().query("counted == 'yes'")
    assert counted["held"].sum() >= 0.8 * counted["count"].sum()
    series = pooled_series(counted.to_dict("records"))
    for left_out in series:
        assert np.expm1(prediction([one for source, one in series.items() if source != left_out]).std ** 2) <= 0.35**2


def test_a_triangle_overrates_the_slabs_by_a_fifth():
    assert (slabs(records=False)["model_error"] / slabs()["model_error"]).median() == pytest.approx(1.2, abs=0.06)


@pytest.mark.parametrize(("sizes", "between"), [((3, 30, 7, 2, 10), 0.2), ((5, 5, 5), 0.3), ((8, 3, 12, 6), 0.05)])
def test_the_range_for_a_new_series_holds_nine_in_ten(sizes, between):
    rng, shares = np.random.default_rng(0), []
    for _ in range(1500):
        found = prediction([Series.of(rng.normal(rng.normal(0, between), 0.15, size)) for size in sizes])
        ends = found.mean + norm.ppf([0.05, 0.95]) * found.std
        shares.append(np.diff(norm.cdf(ends, scale=np.hypot(between, 0.15))))
    assert np.mean(shares) == pytest.approx(0.9, abs=0.03)
