"""A fault of the machine stops the work. It never counts as a failed sample."""

import errno
from subprocess import CalledProcessError

import numpy as np
import pytest
import xarray as xr

from isodamage.models import IsodamageError, IsodamageWarning
from isodamage.sampling import Inputs, Normal, Status, evaluate, failure_probability, morris_screening, sobol_indices
from isodamage.surrogates import active_failure_probability

INPUTS = Inputs(dict.fromkeys("ab", Normal(mean=0, std=1)))
FULL = OSError(errno.ENOSPC, "No space left on device")


def raising(error, cause=None):
    def f(a, b):
        if (a > 1).any():
            raise error from cause
        return 3 - a - b

    return f


def rewording(a, b):
    try:
        import absent_module  # noqa: F401
    except ImportError:
        raise RuntimeError("Install the mesher")  # noqa: B904


@pytest.mark.parametrize(
    "analysis", [evaluate, failure_probability, sobol_indices, morris_screening, active_failure_probability]
)
@pytest.mark.parametrize(
    ("f", "raised", "words"),
    [
        (raising(ModuleNotFoundError("No module named 'mesher'")), IsodamageError, "machine .*mesher"),
        (raising(FULL), IsodamageError, "machine .*No space left"),
        (raising(RuntimeError("solver failed"), FULL), IsodamageError, "machine .*No space left"),
        (raising(ExceptionGroup("runs", [ValueError(), FULL])), IsodamageError, "machine .*No space left"),
        (raising(CalledProcessError(-9, "solver")), IsodamageError, "machine .*solver"),
        (rewording, IsodamageError, "machine .*absent_module"),
        (raising(MemoryError("8 GiB")), MemoryError, "8 GiB"),
    ],
)
def test_every_analysis_stops_and_names_the_fault(analysis, f, raised, words):
    with pytest.raises(raised, match=words):
        analysis(f, INPUTS)


def test_the_samples_stay_pending_and_are_run_on_resuming(tmp_path):
    calls = iter(range(3))

    def f(a, b):
        if next(calls, None) is None:
            raise FULL
        return a + b

    with pytest.raises(IsodamageError, match="No space left"):
        evaluate(f, INPUTS, workers=1, store=tmp_path / "store")
    assert set(xr.open_zarr(tmp_path / "store")["status"].values) == {Status.OK, Status.PENDING}
    resumed = evaluate(lambda a, b: a + b, INPUTS, store=tmp_path / "store", resume=True)
    np.testing.assert_array_equal(resumed["output"], resumed["a"] + resumed["b"])


@pytest.mark.parametrize("error", [ValueError("diverged"), CalledProcessError(1, "solver")])
def test_a_samples_own_fault_is_one_whatever_the_caller_is_handling(error):
    def g(a, b):
        if (a > 1).any():
            raise error
        return 1 - a

    try:
        raise FileNotFoundError("no earlier result")
    except FileNotFoundError:
        with pytest.warns(IsodamageWarning):
            found = failure_probability(g, INPUTS, method="monte_carlo")
    assert found["probability"] == pytest.approx(0.1587, rel=3 * found["cov"].item())
