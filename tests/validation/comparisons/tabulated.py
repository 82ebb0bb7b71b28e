import numpy as np
from scipy.integrate import solve_ivp

from isodamage.models import Triangular
from isodamage.models.members.tabulated.member import Tabulated

from . import Comparison, within

MASS = 100.0
CURVES = {
    "membrane": [(0.01, 1e4), (0.04, 1.1e4), (0.1, 9e4)],
    "softening": [(0.01, 3e4), (0.03, 3.5e4), (0.1, 0.0)],
    "vertical drop": [(0.01, 4e4), (0.01, 1.5e4), (0.1, 2e4)],
}


def first_peak(x, force, pressure, duration):
    def motion(t, y):
        return y[1], (pressure * max(1 - t / duration, 0) - np.interp(y[0], x, force)) / MASS

    def turning(t, y):
        return y[1]

    turning.terminal, turning.direction = True, -1
    return solve_ivp(motion, (0, 1), (0, 0), events=turning, rtol=1e-9, atol=1e-12).y[0, -1]


def comparisons():
    peaks, solved, impulses, balanced = [], [], [], []
    for points in CURVES.values():
        member, (x, force) = Tabulated(mass=MASS, resistance=points), np.array([(0, 0), *points]).T
        peaks.append(1e3 * member.peak_displacement(Triangular(peak_pressure=1e5, duration=0.01))[0])
        solved.append(1e3 * first_peak(x, force, 1e5, 0.01))
        impulses.append(member.capacity([1e-6]).item() * 1e-6 / 2)
        balanced.append(np.sqrt(2 * MASS * np.trapezoid(force, x)))
    cases = list(CURVES)
    yield Comparison("equations", "peak displacement", "SciPy's integrator", peaks, solved, within(1e-3), cases, "mm")
    yield Comparison(
        "equations", "impulse at failure", "the energy balance", impulses, balanced, within(1e-3), cases, "Pa s"
    )
