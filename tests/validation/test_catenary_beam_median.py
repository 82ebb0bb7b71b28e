import numpy as np

from comparisons.catenary_beam import fibre_beams


def test_the_median_error_against_the_fibre_beams_is_within_five_percent():
    assert np.median(np.abs(fibre_beams("catenary_fibre_beams.json", "", None).ratios - 1)) <= 0.05
