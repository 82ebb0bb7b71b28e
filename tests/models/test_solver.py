import os
import platform
import re
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from isodamage.models import Friedlander, HalfSine, InputError, IsodamageWarning, Oscillator, Triangular
from isodamage.models.solver import compiler, lanes, step
from isodamage.studies import Study

ROOT = Path(__file__).parents[2]
on_x86 = pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 instructions")


@on_x86
@pytest.mark.parametrize("model", ["oscillator", "curved_scs_shell"])
def test_the_hot_loop_is_all_vector_arithmetic(model, example):
    m = Study.parse(example(model)).problem.member().mechanics
    advance = numba.njit(lanes.CALLBACK, **compiler._OPTIONS)(
        step.advance_with(m.law, m.constants, m.state, False, False, False, -1)
    )
    assembly = advance.inspect_asm(advance.signatures[0])
    packed, scalar = (
        len(re.findall(rf"\bv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+){kind}\b", assembly)) for kind in ("pd", "sd")
    )
    assert packed > 50
    assert scalar == 0


@on_x86
@pytest.mark.slow
def test_accuracy_holds_without_avx512(tmp_path):
    target = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma", "NUMBA_CACHE_DIR": str(tmp_path)}
    tests = [
        ROOT / "tests/validation" / name
        for name in ("test_oscillator.py", "test_curved_scs_shell.py", "test_comparisons.py")
    ]
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        "-k",
        "oscillator or curved_scs_shell",
        *tests,
    ]
    done = subprocess.run(command, env=os.environ | target, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_result_does_not_depend_on_its_neighbours(shell):
    rng = np.random.default_rng(0)
    strength, decay = rng.uniform(25e6, 60e6, 150), rng.uniform(0, 5, 150)
    pressure, duration = 10 ** rng.uniform(-1, 1, 150), 10 ** rng.uniform(-1, 2, 150)

    def solve(rows):
        oscillator = Oscillator(mass=1, stiffness=1, yield_resistance=strength[rows] / 4e7)
        load = Friedlander(peak_pressure=pressure[rows], duration=duration[rows], decay=decay[rows])
        capacity = shell.replace(concrete_strength=strength[rows]).capacity([1e-4, 1e-3, 1e-1]).values
        return np.column_stack([oscillator.peak_displacement(load), capacity.reshape(len(rows), -1)])

    together = solve(np.arange(150))
    for rows in (rng.permutation(150), np.array([77]), np.arange(3, 150, 7)):
        np.testing.assert_array_equal(solve(rows), together[rows])


def test_a_run_too_long_to_finish_fails_instead_of_hanging():
    member, load = Oscillator(mass=1, stiffness=1), HalfSine(peak_pressure=1, duration=[1e12, 1])
    with pytest.warns(IsodamageWarning, match="natural periods"):
        assert np.isnan(member.peak_displacement(load)).tolist() == [True, False]


def test_overflow_is_a_failure_not_a_number():
    member, load = Oscillator(mass=1e-300, stiffness=1e-300), Triangular(peak_pressure=1e300, duration=1)
    with pytest.warns(IsodamageWarning, match="solver failed"):
        assert not np.isfinite(member.peak_displacement(load)[0])
    with pytest.raises(InputError, match="could not be followed"):
        member.response(load)


@pytest.mark.parametrize("model", ["oscillator", "steel_beam", "rc_slab", "catenary_beam", "tabulated"])
def test_a_suction_that_is_skipped_would_not_have_governed(model, example):
    """At the edge of what counts as mild and slow, the whole history stays within the first swing."""
    member = Study.parse(example(model)).problem.member().replace(model_error=None)
    member = member.replace(damping=0) if "damping" in member.declarations else member
    for decay, length in ((0.0, 1.0), (0.0, 3.0), (3.0, 0.25), (1.0, 2.0)):
        duration = 5.01 * max(1 + decay, 1 / length) * member.period[0]

        def pulse(peak, decay=decay, length=length, duration=duration):
            suction = {"negative_pressure": 0.6 * peak, "negative_duration": length * duration}
            return Friedlander(peak_pressure=peak, duration=duration, decay=decay, **suction)

        for capacity in member.capacity([duration], pulse(1.0)).values.ravel():
            assert not member.response(pulse(0.998 * capacity))["failed"]
            for share in (0.3, 0.998):
                history = member.response(pulse(share * capacity))
                assert history["peak_displacement"] == pytest.approx(
                    member.extremes(pulse(share * capacity))[0, 0], 0.01
                )
                assert -history["min_displacement"] < history["peak_displacement"]
