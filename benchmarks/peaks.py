"""Elastic-plastic peaks under triangular pulses, td/T from 0.1 to 10: time for each, and worst error.

The cases reach ductilities from 0.5 to 20. Each peer gets the coarsest step that meets 0.1 %, a step that ends with the
pulse, and the true time of the peak to stop at.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np
from scipy.integrate import solve_ivp

from isodamage.models import Oscillator, Triangular

from .measure import ACCURACY, Row, coarsest, installed, timed, with_error, worst_error

K = 4 * np.pi**2  # with unit mass and unit yield force, the period is 1
CASES, PEER_CASES, COPIES = 2000, 200, 250
STEPS = (20, 28, 40, 56, 80, 112, 160, 224, 320, 450, 640, 900, 1280)


@numba.njit
def reference(force: float, duration: float) -> tuple[float, float]:
    """The first peak and its time, by velocity Verlet at 20,000 steps a period."""
    dt = duration / np.ceil(20_000 * duration)
    t, u, v, a = 0.0, 0.0, 0.0, force
    while v >= 0:
        u += dt * (v + dt * a / 2)
        t += dt
        after = force * max(1 - t / duration, 0.0) - min(K * u, 1.0)
        v, a = v + dt * (a + after) / 2, after
    return u, t


def cases() -> np.ndarray:
    """Rows of force, duration, peak and its time."""
    rng, rows = np.random.default_rng(1), []
    while len(rows) < CASES:
        force, duration = 10 ** rng.uniform(-0.7, 1.4), 10 ** rng.uniform(-1, 1)
        if force * duration < 15 and 0.5 < (peak := reference(force, duration))[0] * K < 20:
            rows.append((force, duration, *peak))
    return np.array(rows)


def _sampled(force: float, duration: float, end: float, steps: int) -> tuple[np.ndarray, float]:
    dt = duration / np.ceil(steps * duration)
    return force * np.maximum(1 - np.arange(int(end / dt) + 3) * (dt / duration), 0), dt


def by_sdof(force: float, duration: float, end: float, steps: int) -> float:
    import sdof

    return sdof.integrate(*_sampled(force, duration, end, steps), K, 0.0, 1.0, fy=1.0)[0].max()


def by_opensees(force: float, duration: float, end: float, steps: int) -> float:
    import openseespy.opensees as ops

    load, dt = _sampled(force, duration, end, steps)
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Steel01", 1, 1.0, K, 0.0)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.timeSeries("Path", 1, "-dt", dt, "-values", *load)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 1.0)
    ops.setNodeAccel(2, 1, force, "-commit")
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-10, 20)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    ops.analyze(max(len(load) - 6, 0), dt)
    peak = 0.0
    for _ in range(5):
        ops.analyze(1, dt)
        peak = max(peak, ops.nodeDisp(2, 1))
    return peak


def by_solve_ivp(force: float, duration: float, end: float, tolerance: float) -> float:
    def motion(t: float, y: Any) -> tuple[float, float]:
        return y[1], force * max(1 - t / duration, 0) - min(K * y[0], 1)

    def turns(t: float, y: Any) -> float:
        return y[1]

    turns.terminal, turns.direction = True, -1
    return solve_ivp(motion, (0, 2 * end), (0, 0), rtol=tolerance, atol=tolerance / K, events=turns).y[0].max()


PEERS: list[tuple[str, str, Callable[..., float], Any]] = [
    ("sdof", "sdof", by_sdof, STEPS),
    ("OpenSeesPy", "openseespy", by_opensees, STEPS),
    ("solve_ivp", "scipy", by_solve_ivp, [10 ** (-n / 2) for n in range(6, 19)]),
]


def rows() -> Iterator[Row]:
    table = cases()
    force, duration, peak, _ = np.tile(table, (COPIES, 1)).T.copy()
    ones = np.ones(len(force))

    def ours() -> np.ndarray:
        members = Oscillator(mass=ones, stiffness=K * ones, yield_resistance=ones)
        return members.peak_displacement(Triangular(peak_pressure=force, duration=duration))

    time, found = timed(ours, 9)
    time, error = time / len(force), worst_error(found, peak)
    few = table[:PEER_CASES]
    for name, module, solve, settings in PEERS:
        row = Row("One peak", with_error(time, error), name, "missing", target="200 times" if name == "sdof" else "")

        def theirs(setting: Any, solve: Callable[..., float] = solve) -> list[float]:
            return [solve(f, td, end, setting) for f, td, _, end in few.tolist()]

        try:
            setting = coarsest(theirs, settings, few[:, 2]) if installed(module) else None
        except (ImportError, RuntimeError, OSError):  # installed without the system libraries that it loads
            setting = None
        if setting is not None:
            other, result = timed(lambda setting=setting: theirs(setting))
            row.theirs, row.ratio = (
                with_error(other / len(few), worst_error(result, few[:, 2])),
                other / len(few) / time,
            )
            row.met = (row.ratio >= 200 and error <= ACCURACY) if row.target else None
        yield row
