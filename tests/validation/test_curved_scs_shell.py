"""The shell against the corrected equations of Wang & Zhai (2019), solved independently, and against their fits."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from comparisons import data
from isodamage.models import CurvedSCSShell, HalfSine, Triangular

PRESSURES, IMPULSES = np.array([3.56951e6, 4.15652e6]), np.array([1839.64, 2563.52])


def test_asymptotes_and_limits(shell):
    np.testing.assert_allclose([limit[0, 0] for limit in shell.limits().values()], [3.18054e-3, 5.30381e-3], rtol=1e-5)
    energy, curve = shell.energy_asymptotes(), shell.curve()
    np.testing.assert_allclose([energy["pressure"][0], energy["impulse"][0]], [PRESSURES, IMPULSES], rtol=1e-5)
    ends = [curve["pressure_asymptote"][0], curve["impulse_asymptote"][0]]
    np.testing.assert_allclose(ends, [PRESSURES, IMPULSES], rtol=2e-4)
    assert shell.period[0] == pytest.approx(1.3982e-3, rel=1e-4)


class Printed:
    """The equations in the paper's own form, with the missing angle restored, for SciPy to solve."""

    def __init__(self, fcm, rise=0.3, tc=0.07, t=0.003):
        self.fcm, self.R, self.a = fcm, (0.36 + rise**2) / (2 * rise), 2 * np.arctan(rise / 0.6)
        self.e0 = min(0.7 * (fcm / 1e6) ** 0.31, 2.8) / 1000
        self.k = 1.05 * 22e9 * (fcm / 1e7) ** 0.3 * self.e0 / fcm
        self.layers = [(tc, self.R, self.concrete), *((t, self.R + s * (tc + t) / 2, self.steel) for s in (-1, 1))]
        self.rp, self.m = self.R + tc / 2 + t, 2310 * tc * self.R + 7850 * t * 2 * self.R

    def concrete(self, e):
        x = e / self.e0
        return self.fcm * (self.k * x - x**2) / (1 + (self.k - 2) * x)

    def steel(self, e):
        return min(200e9 * e, 320e6 + 0.005 * (200e9 * e - 320e6))

    def force(self, w):
        a = self.a
        return a * sum(
            t
            * r
            * stress(w / (2 * r) - (np.pi * w / (4 * r * a)) ** 2)
            * (1 / (2 * r) - np.pi**2 * w / (8 * r**2 * a**2))
            for t, r, stress in self.layers
        )

    def limit(self, strain):
        return 4 * self.R * (self.a / np.pi) ** 2 * (1 - np.sqrt(1 - (np.pi / self.a) ** 2 * strain))

    def peak(self, pressure, end):
        def motion(t, y):
            return y[1], (self.a * self.rp * pressure(t) / 2 - self.force(y[0])) / (3 / 8 * self.a * self.m)

        solution = solve_ivp(motion, (0, end), (0, 0), rtol=1e-9, atol=1e-13, events=lambda t, y: y[1])
        return solution.y_events[0][:, 0].max()


@pytest.mark.parametrize(("strength", "rise"), [(36.15e6, 0.3), (36.1494e6, 0.3), (28e6, 0.18), (55e6, 0.6)])
def test_other_shells_and_the_strength_at_which_k_is_two(shell, strength, rise):
    printed, member = Printed(strength, rise), shell.replace(concrete_strength=strength, rise=rise)
    limits = np.array([printed.limit(printed.e0), printed.limit(0.0035)])
    energy = np.array([quad(printed.force, 0, limit, limit=200)[0] for limit in limits])
    found = member.energy_asymptotes()
    np.testing.assert_allclose(found["pressure"][0], 2 * energy / (printed.rp * limits * printed.a), rtol=1e-5)
    np.testing.assert_allclose(found["impulse"][0], np.sqrt(3 * printed.m * energy / printed.a) / printed.rp, rtol=1e-5)
    for duration in (2e-4, 1e-3):
        for capacity, limit in zip(member.capacity([duration]).values.ravel(), limits, strict=True):
            pulse = lambda t, p=capacity, td=duration: p * max(1 - t / td, 0)  # noqa: E731
            assert printed.peak(pulse, 1.1 * member.period[0]) == pytest.approx(limit, rel=1e-3)


def test_a_slow_pulse_is_followed_past_its_first_ripple(shell):
    peak = Printed(35e6).peak(lambda t: 4e6 * np.sin(np.pi * t / 0.02), 0.015)
    assert shell.peak_displacement(HalfSine(peak_pressure=4e6, duration=0.02))[0] == pytest.approx(peak, rel=1e-3)


def test_the_curves_land_on_equation_45(shell):
    points = data("shell_curve.csv")
    np.testing.assert_allclose(shell.dimensionless_pressure(points["i_bar"]), points["p_bar_eq45"], rtol=1e-5)
    np.testing.assert_allclose(shell.dimensionless_pressure(points["i_bar"], "fe"), points["p_bar_eq10_48"], rtol=1e-5)
    impulse = 1 + np.geomspace(0.01, 99, 40)
    for i, allowed in enumerate((0.03, 0.06)):
        fitted = shell.dimensionless_pressure(impulse) * PRESSURES[i]
        capacity = shell.capacity(2 * impulse * IMPULSES[i] / fitted)[0, i]
        np.testing.assert_allclose(fitted, capacity, rtol=allowed)


def test_the_fit_never_turns_back():
    assert np.all(np.diff(CurvedSCSShell.dimensionless_pressure(1 + np.geomspace(1e-9, 1e3, 200))) <= 0)


def test_geometry_checks(shell):
    values = {name: quantity.values[0] for name, quantity in shell.properties().items()}
    names = ("strain_error", "thickness_ratio", "thickness_limit_fitted", "thickness_limit_exact")
    np.testing.assert_allclose([values[name] for name in names], [0.0173, 0.0933, 0.1524, 0.1725], atol=6e-5)
    assert not shell.failed_checks()
    # At 20 degrees Eq. 24 allows 0.0438, but the exact limit is 0.0228.
    radius = 0.6 / np.sin(np.radians(20))
    shallow = shell.replace(rise=0.6 * np.tan(np.radians(10)), core_thickness=0.03 * radius)
    assert [check.name for check in shallow.failed_checks()] == ["no tension"]
    assert "arch buckling" in [check.name for check in shell.replace(core_thickness=0.015).failed_checks()]
    assert "strain error" in [check.name for check in shell.replace(core_thickness=0.125).failed_checks()]


def test_design_check(shell):
    """At twice I0 of level I, Eq. 45 allows 1.2758 P0."""
    load = Triangular(peak_pressure=PRESSURES[0] * np.array([1.27, 1.28]), impulse=2 * IMPULSES[0])
    accepted = shell.design_check(load)["accepted"]
    assert accepted.values.tolist() == [[True, True], [False, True]]
    assert not shell.replace(core_thickness=0.125).design_check(load)["accepted"].any()
