"""The force law of a beam that bends and stretches, with its energies and its static path.

The four springs of Colomer Segura & Feldmann (2014), with the axial movement condensed out. Forces are per unit length.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...components.materials import yielding_force
from ...numerics import cumulative_integral
from ...parameters import Quantity, Values
from ...solver.compiler import compiled

_I_SECTION = 1.18  # M / Mp = 1.18 (1 - n), as in UFC 3-340-02, Section 5-37.3


class Constants(NamedTuple):
    """A shape integral is its value for the hinge shape, plus its excess times the share of the static shape."""

    width: Any
    mass: Any  # times the load-mass factor
    mass_excess: Any
    load: Any  # the integral of psi
    load_excess: Any
    stretch: Any  # the integral of psi'^2
    stretch_excess: Any
    onset: Any  # the deflection at which the shape starts to change
    stiffness1: Any  # the bending springs
    stiffness2: Any
    stiffness3: Any
    strength1: Any
    strength2: Any
    strength3: Any
    axial_stiffness: Any  # of both connectors and the beam, in series
    yield_stretch: Any
    per_squash_load: Any  # zero for no interaction
    flanged: Any  # 0 for a rectangle and 1 for an I section
    rupture_displacement: Any


class State(NamedTuple):
    w: float
    reach: float  # the largest deflection so far, either way
    share: float  # of the static shape
    bending1: float
    bending2: float
    bending3: float
    slip: float  # plastic stretch
    axial_force: float


@compiled
def law(c: Constants, w: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """(K_LM m w')' + r + N w int(psi'^2) / int(psi) = q (Eq. 1, over the integral of psi)."""
    # The paper keeps one shape. Here the elastic part of the deflection keeps the static shape and the rest takes the
    # hinge shape, which gives the stretch of their sum exactly. The other integrals follow the same share.
    reach = max(state.reach, abs(w))
    per_reach = 1.0 / max(reach, c.onset)
    share = (c.onset * per_reach) ** 2
    mass, load = c.mass + share * c.mass_excess, c.load + share * c.load_excess
    slopes = c.stretch + share * c.stretch_excess

    # One axial force along the span, in place of Eqs. 10 to 18, which count each connector twice.
    stretch = 0.5 * slopes * w * w
    elastic = yielding_force(stretch - state.slip, 0.0, c.yield_stretch)
    force = c.axial_stiffness * elastic if reach < c.rupture_displacement else 0.0

    # The paper has no interaction: axial force takes from the plastic moment.
    n = abs(force) * c.per_squash_load
    left = max((1.0 - c.flanged) * (1.0 - n * n) + c.flanged * min(1.0, _I_SECTION * (1.0 - n)), 0.0)
    r1 = yielding_force(state.bending1 + c.stiffness1 * (w - state.w), 0.0, left * c.strength1)
    r2 = yielding_force(state.bending2 + c.stiffness2 * (w - state.w), 0.0, left * c.strength2)
    r3 = yielding_force(state.bending3 + c.stiffness3 * (w - state.w), 0.0, left * c.strength3)

    # Momentum is kept as the shape changes, so an impulse drives a yielding beam as far as it does the hinge shape.
    changing = (abs(w) >= max(state.reach, c.onset)) & (w * v > 0.0)
    mass_rate = -2.0 * c.mass_excess * share * per_reach * abs(v) if changing else 0.0
    net = c.width * pressure - (r1 + r2 + r3) - force * slopes * w / load - mass_rate * v
    return net / mass, State(w, reach, share, r1, r2, r3, stretch - elastic, force)


def stretch_at(c: Constants, w: Values, share: Values) -> Values:
    """How much longer than the span the deflected beam and its connectors are, in m."""
    return 0.5 * (c.stretch + share * c.stretch_excess) * w**2


def displacement_at(c: Constants, stretch: Values) -> Values:
    """The deflection in m at which a stretch is first reached."""
    elastic = np.minimum(2 * stretch / (c.stretch + c.stretch_excess), c.onset**2)
    return np.sqrt((2 * stretch - c.stretch_excess * elastic) / c.stretch)


def energies(c: Constants, steps: Mapping[str, Values]) -> dict[str, Quantity]:
    """The work done on one beam along its path, and the five parts that add up to it."""
    w, v, share, force = steps["w"], steps["v1"], steps["share"], steps["axial_force"]
    mass, load = c.mass + share * c.mass_excess, c.load + share * c.load_excess
    bending = steps["bending1"] + steps["bending2"] + steps["bending3"]
    released = np.where(steps["reach"] >= c.rupture_displacement, 0.5 * c.axial_stiffness, 0.0)
    released = released * np.minimum(stretch_at(c, *_at_rupture(c)), c.yield_stretch) ** 2 if released.any() else 0 * w
    reshaping = 0.5 * (v**2 * (load * c.mass_excess - mass * c.load_excess) - force * w**2 * c.stretch_excess)
    parts = {
        "external_work": (cumulative_integral(load * c.width * steps["pressure"], w), "work done by the load"),
        "kinetic_energy": (0.5 * load * mass * v**2, "kinetic energy"),
        "bending_energy": (cumulative_integral(load * bending, w), "energy of bending, elastic and plastic"),
        "membrane_energy": (
            cumulative_integral(force, stretch_at(c, w, share)) - released,
            "energy of stretching the beam and its connectors, elastic and plastic",
        ),
        "rupture_energy": (released, "elastic energy lost at rupture"),
        "shape_change_energy": (
            cumulative_integral(reshaping, share),
            "energy given up by the change to the hinge shape",
        ),
    }
    return {name: Quantity(values, "J", text) for name, (values, text) in parts.items()}


def _at_rupture(c: Constants) -> tuple[Values, Values]:
    return c.rupture_displacement, np.minimum(c.onset / c.rupture_displacement, 1.0) ** 2


def static_paths(c: Constants, pressures: Values, end: float) -> list[dict[str, Values] | None]:
    """The steps of one beam under a slowly rising load, up to each pressure. None if it does not hold before `end`."""
    from scipy.optimize import brentq

    def step(w: float) -> tuple[float, ...]:  # nothing unloads on the way, so each point is reached from rest
        acceleration, state = law(c, w, 0.0, State(*[0.0] * len(State._fields)), 0.0)
        return -acceleration * (c.mass + state.share * c.mass_excess) / c.width, 0.0, *state

    corners = np.append(c.rupture_displacement * np.array([1 - 1e-12, 1]), [0.0, c.onset])
    grid = np.union1d(np.geomspace(min(c.onset, end) / 100, end, 600), corners[corners < end])
    path = np.array([step(w) for w in grid])

    def up_to(pressure: float) -> dict[str, Values] | None:
        if not (held := path[:, 0] >= pressure).any():
            return None
        i = int(held.argmax())
        w: Any = brentq(lambda w: step(w)[0] - pressure, grid[i - 1], grid[i], xtol=1e-300) if i else 0.0
        return dict(zip(("pressure", "v1", *State._fields), np.vstack([path[:i], step(w)]).T, strict=True))

    return [up_to(pressure) for pressure in pressures]
