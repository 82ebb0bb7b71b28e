"""Shell capacities at 32 durations and both levels: time for each, and worst error.

The peer is what a careful engineer would write: a compiled scalar loop of velocity Verlet steps that stops at the peak
or the limit, and bisection from the energy asymptotes. It gets the coarsest step that meets 0.1 %.
"""

import math
from collections.abc import Iterator

import numba
import numpy as np

from isodamage.models import CurvedSCSShell

from .measure import ACCURACY, Row, coarsest, timed, with_error, worst_error

SAMPLES, CHECKED = 8192, 128


def shell_inputs(samples: int) -> dict[str, np.ndarray]:
    """The scatter of the example study."""
    z = np.random.default_rng(1).standard_normal((samples, 7)).T
    return {
        "rise": 0.3 * (1 + 0.03 * z[0]),
        "core_thickness": 0.07 * (1 + 0.05 * z[1]),
        "inner_plate_thickness": 0.003 * (1 + 0.04 * z[2]),
        "outer_plate_thickness": 0.003 * (1 + 0.04 * z[3]),
        "concrete_strength": 34.6e6 * np.exp(0.15 * z[4]),
        "steel_yield_strength": 319e6 * np.exp(0.07 * z[5]),
        "steel_modulus": 200e9 * np.exp(0.03 * z[6]),
    }


@numba.njit(fastmath=True, error_model="numpy", inline="always")
def _resistance(w: float, c: tuple) -> float:
    q0, q1, q2, f0, f1, f2, sag, per_e0, k, es, fy = c
    x = w * q0 * (0.5 - sag * w * q0) * per_e0
    s1, s2 = es * w * q1 * (0.5 - sag * w * q1), es * w * q2 * (0.5 - sag * w * q2)
    return (
        f0 * (1 - 4 * sag * w * q0) * (k - x) * x / (1 + (k - 2) * x)
        + f1 * (1 - 4 * sag * w * q1) * min(s1, fy + 0.005 * (s1 - fy))
        + f2 * (1 - 4 * sag * w * q2) * min(s2, fy + 0.005 * (s2 - fy))
    )


@numba.njit(fastmath=True, error_model="numpy", inline="always")
def _reaches(pressure: float, duration: float, limit: float, step: float, inverse_mass: float, c: tuple) -> bool:
    count = math.ceil(duration / step)
    dt, fall = duration / count, pressure / count
    w, v, a = 0.0, 0.0, inverse_mass * pressure
    while True:
        w += dt * (v + 0.5 * dt * a)
        if w >= limit:
            return True
        count -= 1
        after = inverse_mass * (fall * max(count, 0) - _resistance(w, c))
        # A linear load is integrated exactly in velocity. The displacement needs this term too, or short pulses err.
        w -= dt * dt * inverse_mass * fall / 6 if count >= 0 and dt < 0.5 * step else 0.0
        v, a = v + 0.5 * dt * (a + after), after
        if v <= 0:
            return w - 0.5 * v * v / a >= limit
        if count == 0:
            dt = step


@numba.njit(fastmath=True, error_model="numpy")
def scalar_loop(inputs: np.ndarray, durations: np.ndarray, steps: int, tolerance: float) -> np.ndarray:
    out = np.empty((len(inputs), 2, len(durations)))
    for i, (rise, tc, ti, to, fcm, fy, es) in enumerate(inputs):
        r, a = (0.36 + rise**2) / (2 * rise), 2 * math.atan(rise / 0.6)
        ri, ro, rp = r - (tc + ti) / 2, r + (tc + to) / 2, r + tc / 2 + to
        inverse_mass = 4 * rp / (3 * (2310 * tc * r + 7850 * (ti * ri + to * ro)))
        e0 = min(0.7 * (fcm / 1e6) ** 0.31, 2.8) / 1000
        eu = 0.0035 if fcm <= 58e6 else (2.8 + 27 * (0.98 - fcm / 1e8) ** 4) / 1000
        k = 1.05 * 22e9 * (fcm / 1e7) ** 0.3 * e0 / fcm
        c = (1 / r, 1 / ri, 1 / ro, tc * fcm / rp, ti / rp, to / rp, (np.pi / (4 * a)) ** 2, 1 / e0, k, es, fy)
        period = 2 * np.pi / math.sqrt(inverse_mass * _resistance(1e-7, c) / 1e-7)
        for level, strain in enumerate((e0, eu)):
            limit = 4 * r * (a / np.pi) ** 2 * (1 - math.sqrt(1 - (np.pi / a) ** 2 * strain))
            p0 = 0.0
            for j in range(16):
                p0 += _resistance(limit * (j + 0.5) / 16, c) / 16
            i0 = math.sqrt(2 * p0 * limit / inverse_mass)
            for j, duration in enumerate(durations):
                low, high = 0.99 * max(p0, 2 * i0 / duration), 1.02 * (p0 + 2 * i0 / duration)
                while high - low > 2 * tolerance * low:
                    middle = 0.5 * (low + high)
                    reached = _reaches(middle, duration, limit, period / steps, inverse_mass, c)
                    low, high = (low, middle) if reached else (middle, high)
                out[i, level, j] = 0.5 * (low + high)
    return out


def rows() -> Iterator[Row]:
    inputs = shell_inputs(SAMPLES)
    table = np.column_stack(list(inputs.values()))
    durations = CurvedSCSShell(span=1.2, **inputs).capacity()["duration"].values
    expected = scalar_loop(table[:CHECKED], durations, 4000, 1e-7)
    steps = coarsest(lambda n: scalar_loop(table[:CHECKED], durations, n, 5e-4), range(20, 400, 5), expected)
    ours, found = timed(lambda: CurvedSCSShell(span=1.2, **inputs).capacity(durations).values)
    theirs, other = timed(lambda: scalar_loop(table, durations, steps, 5e-4), 3)
    error = worst_error(found[:CHECKED], expected)
    yield Row(
        "One capacity",
        with_error(ours / found.size, error),
        f"scalar numba, {steps} steps a period",
        with_error(theirs / found.size, worst_error(other[:CHECKED], expected)),
        theirs / ours,
        "16 times",
        theirs / ours >= 16 and error <= ACCURACY,
    )
