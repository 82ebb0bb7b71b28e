import numpy as np
from scipy.integrate import solve_ivp

from isodamage.models import Exponential, Oscillator, Rectangular, Triangular, formulae

from . import REGRESSION, Comparison, data, within

PULSES = {"rect": Rectangular(), "tri": Triangular(), "exp": Exponential()}


def exact_curve(system, pulse):
    """Pressures and impulses over their asymptotes. `system` is a ductility, or "rigid-plastic"."""
    load, durations = PULSES[pulse], np.geomspace(0.001, 2000, 280)
    fullness = load.fullness.item()
    if system == "rigid-plastic":
        pressure = formulae.rigid_plastic(1, 1, load.name).capacity(durations, fullness=fullness)
        return pressure, pressure * durations * fullness
    member = Oscillator(mass=1, stiffness=1, yield_resistance=1, damage={"limit": {"ductility": system}})
    pressure = member.capacity(durations, load).values.ravel()
    return pressure / (1 - 0.5 / system), pressure * durations * fullness / np.sqrt(2 * system - 1)


def cubic_spring_curve():
    """The same for u'' + u^3 = P(t) under triangles, by SciPy. The peak of a unit load scales to any other."""
    points = []
    for duration in np.geomspace(0.03, 1000, 40):

        def motion(t, y, duration=duration):
            return y[1], max(1 - t / duration, 0) - y[0] ** 3

        def stop(t, y):
            return y[1]

        stop.terminal, stop.direction = True, -1
        peak = solve_ivp(motion, (0, 1e3), (0, 0), events=stop, rtol=1e-8, atol=1e-11, first_step=1e-3).y[0, -1]
        points.append((4 / peak**3, duration / 2 / (peak**2 / np.sqrt(2))))
    return np.transpose(points)


def against_curve(formula, curve, band, case):
    ratios = 1 + formula.errors(*curve)
    return Comparison("solutions", f"load, {case}", formula.source, ratios * curve[0], curve[0], band)


def comparisons():
    points = data("formulae_oscillator.csv").query("ductility_nondim == 1")
    for pulse in ("rect", "tri"):
        load = PULSES[pulse]
        found = formulae.elastic(0.5, 1, load.name).capacity(points["omega_t0_rad"], fullness=load.fullness.item())
        expected = points[f"p_{pulse}_nondim"]
        yield Comparison("equations", f"elastic curve, {load.name}", "closed form", found, expected, within(1e-5))

    points = data("formulae_rigid_plastic.csv")
    for pulse, load in PULSES.items():
        expected, impulse = points["P0_over_R_nondim"], points[f"I_over_Icr_{pulse}_nondim"]
        found = formulae.rigid_plastic(1, 1, load.name).capacity(impulse / expected, fullness=1)
        yield Comparison("equations", f"rigid-plastic curve, {load.name}", "closed form", found, expected, within(1e-5))

    points, beam = data("formulae_vaziri.csv"), {"span": 1, "loaded_width": 1, "depth": 1, "mass_per_length": 1}
    found = [
        formulae.vaziri(**beam, plastic_moment=1 / 8, deflection=x).capacity(beta**0.5 / p, fullness=1)
        for p, x, beta, _ in points.values
    ]
    yield Comparison("equations", "restrained beam", "time integration", found, points["p_nondim"], within(1e-5))

    for pulse, load in PULSES.items():
        elastic, case = exact_curve(1, pulse), f"elastic, {load.name}"
        yield against_curve(formulae.li_meng(1, 1, load.name), elastic, within(0.025), case)
        fitted = formulae.fit(*elastic, "sperrazza", pressure_asymptote=1, impulse_asymptote=1)
        yield against_curve(fitted, elastic, within(0.05), f"fitted, {case}")
        if pulse != "exp":
            yield against_curve(formulae.krauthammer(1, 1, load.name), elastic, within(0.07), case)
        if pulse == "tri":
            for crude in (formulae.abrahamson_lindberg, formulae.baker, formulae.oswald_skerkut):
                yield against_curve(crude(1, 1), elastic, REGRESSION, case)

    yield against_curve(formulae.zhu(1, 1), exact_curve("rigid-plastic", "rect"), within(0.07), "rigid-plastic")
    cubic = cubic_spring_curve()
    for form in ("linear", "quadratic", "power"):
        yield against_curve(formulae.wang_xiong(1, 1, form), cubic, within(0.025), "cubic spring, triangular")
