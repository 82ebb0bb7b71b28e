"""An unreinforced wall. It cracks, then rocks or arches. It unloads elastically, and returns without resistance."""

from typing import Any, NamedTuple

from ...components.staged_springs import shear_load
from ...solver.compiler import compiled
from ...solver.mechanics import Mechanics
from .arch import arch_resistance

ELASTIC_FACTOR, CRACKED_FACTOR = 0.78, 0.66
"""The load-mass factors of a simple span (UFC 3-340-02, Table 3-12)."""


class Constants(NamedTuple):
    """For one metre of wall."""

    stiffness: Any
    cracking: Any  # the displacement x_e. The flexural strength is gone at twice that
    rocking: Any  # the resistance there
    rocking_slope: Any
    thickness: Any
    arch: Any  # 4 f t² / L
    gap: Any  # this and the next as in `arch_resistance`
    crushing: Any
    damping: Any
    area: Any
    load_share: Any
    inverse_mass: Any  # before the load-mass factor


class State(NamedTuple):
    u: float
    furthest: float  # in either direction
    slack_forward: float  # the displacement up to which there is no resistance
    slack_back: float
    resistance: float
    shear_load: float


@compiled
def _cracking_and_rocking(c: Constants, x: float, furthest: float) -> float:
    """Through (x_e, r_u), (2 x_e, r_a) and (t, 0): UFC 3-340-02, Eqs. 6-12 and 6-13."""
    lost = max(furthest - c.cracking, 0.0) / c.cracking
    flexural = c.stiffness * c.cracking * (1.0 - lost) + c.rocking * lost
    return flexural if furthest < 2.0 * c.cracking else min(c.rocking, c.rocking_slope * max(c.thickness - x, 0.0))


@compiled
def _furthest(c: Constants, u: float, state: State) -> float:
    """A cracked wall has no flexural strength the other way."""
    cracked = (u * state.u < 0.0) & (state.furthest > c.cracking)
    return max(max(state.furthest, abs(u)), 2.0 * c.cracking if cracked else 0.0)


@compiled
def _move(
    c: Constants, u: float, v: float, state: State, pressure: float, strength: float, factor: float
) -> tuple[float, State]:
    """KLM M u'' + c u' + R = A p, with R elastic from the end of the slack up to `strength`."""
    x, forward = abs(u), u >= 0.0
    slack = state.slack_forward if forward else state.slack_back
    size = min(max(c.stiffness * (x - slack), 0.0), strength)
    slack, resistance, load = max(slack, x - strength / c.stiffness), size if forward else -size, c.area * pressure
    after = State(
        u,
        _furthest(c, u, state),
        slack if forward else state.slack_forward,
        state.slack_back if forward else slack,
        resistance,
        shear_load(resistance, resistance, load, c.load_share),
    )
    return c.inverse_mass * (load - resistance - c.damping * v) / factor, after


@compiled
def rocking_law(c: Constants, u: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """Nothing is crushed, so each time that the wall passes upright it rocks anew."""
    furthest = _furthest(c, u, state)
    forward, back = state.slack_forward if u >= 0.0 else 0.0, 0.0 if u >= 0.0 else state.slack_back
    upright = State(state.u, state.furthest, forward, back, state.resistance, state.shear_load)
    factor = CRACKED_FACTOR if furthest > c.cracking else ELASTIC_FACTOR
    return _move(c, u, v, upright, pressure, _cracking_and_rocking(c, abs(u), furthest), factor)


@compiled
def arching_law(c: Constants, u: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """The greater of the two curves. The contacts stay crushed, so each side keeps its slack."""
    arch = c.arch * arch_resistance(abs(u) / c.thickness, c.gap, c.crushing)
    strength = max(arch, _cracking_and_rocking(c, abs(u), _furthest(c, u, state)))
    return _move(c, u, v, state, pressure, strength, CRACKED_FACTOR)


MECHANICS = {
    "unreinforced": Mechanics(rocking_law, Constants, State, jumps=True, goes_slack=True),
    "arching": Mechanics(arching_law, Constants, State, goes_slack=True),
}
