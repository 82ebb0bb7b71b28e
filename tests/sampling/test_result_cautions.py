"""Each analysis returns its cautions as data, and warns of exactly those."""

import numpy as np
import pytest
import xarray as xr

from isodamage.models.cautions import cautions_of, without_warning
from isodamage.models.errors import IsodamageWarning
from isodamage.sampling import Inputs, Uniform, evaluate, failure_probability, morris_screening, sobol_indices

pytestmark = pytest.mark.filterwarnings("error")
INPUTS = Inputs({"a": Uniform(0, 1)})


def partly_failing(a):
    return np.where(a > 0.9, np.nan, a)


CASES = {
    "failed_samples": (evaluate, partly_failing, {}),
    "failed_runs": (failure_probability, partly_failing, {}),
    "not_converged": (failure_probability, lambda a: a - 0.5, {"method": "monte_carlo", "max_calls": 100}),
    "constant_output": (sobol_indices, lambda a: 0 * a, {"samples": 4}),
}


@pytest.mark.parametrize("code", CASES)
def test_a_caution_is_held_and_warned_of_once(code):
    analysis, f, options = CASES[code]
    with pytest.warns(IsodamageWarning) as caught:
        result = analysis(f, INPUTS, **options)
    (caution,), (warning,) = cautions_of(result), caught
    assert caution.code == warning.message.code == code
    assert caution.text == str(warning.message) == result.attrs["warnings"]
    assert warning.filename == __file__
    xr.testing.assert_identical(without_warning(analysis)(f, INPUTS, **options), result)


@pytest.mark.parametrize("analysis", [evaluate, failure_probability, sobol_indices, morris_screening])
def test_a_sound_result_holds_none(analysis):
    result = without_warning(analysis)(lambda a: a - 0.5, INPUTS)
    assert (result.attrs["warnings"], result.attrs["cautions"]) == ("", "[]")


def test_a_grown_store_holds_the_cautions_of_all_its_samples(tmp_path):
    def run(samples, **options):
        return without_warning(evaluate)(partly_failing, INPUTS, method="sobol", samples=samples, **options)

    run(64, store=tmp_path / "s")
    for _ in range(2):  # the second time, nothing is left to run
        xr.testing.assert_identical(run(128, store=tmp_path / "s", resume=True), run(128))
