"""A resistance that softens in stages, as elastic-plastic springs in parallel. They unload by Masing's rule."""

from typing import Any, NamedTuple

from ..solver.compiler import compiled
from ..solver.mechanics import Mechanics


class Constants(NamedTuple):
    stiffness1: Any  # each spring's stiffness is the slope that the curve loses when it yields
    stiffness2: Any
    stiffness3: Any
    reach1: Any  # the displacements at first yield, at the mechanism, and at the end of hardening
    reach2: Any
    reach3: Any
    rebound: Any  # resistance in rebound over that under the load
    softening: Any  # the stiffness that an axial load takes away
    damping: Any
    area: Any
    static_load: Any
    load_share: Any  # of the reactions: the rest follows the resistance
    inverse_elastic_mass: Any  # one over the equivalent mass, in each range
    inverse_yielding_mass: Any
    inverse_plastic_mass: Any


class State(NamedTuple):
    u: float
    stretch1: float  # the elastic part of each spring's displacement
    stretch2: float
    stretch3: float
    resistance: float
    stage: float  # 0 elastic or unloading, 1 elasto-plastic, 2 plastic
    shear_load: float


@compiled
def _spring(trial: float, v: float, reach: float, rebound: float) -> tuple[float, bool]:
    """A spring's elastic stretch, and whether it is flowing."""
    back = -rebound * reach
    return min(max(trial, back), reach), ((trial >= reach) & (v > 0.0)) | ((trial <= back) & (v < 0.0))


@compiled
def shear_load(resistance: float, net_resistance: float, load: float, load_share: float) -> float:
    """The static load that gives the same shear: by the manual the resistance, or by Biggs' reactions if greater."""
    return max(abs(resistance), abs(net_resistance + load_share * (load - net_resistance)))


@compiled
def law(c: Constants, u: float, v: float, state: State, pressure: float) -> tuple[float, State]:
    """KLM M u'' + c u' + R - s u = A p + W. The velocity carries over where KLM changes, as in Biggs (1964)."""
    moved = u - state.u
    stretch1, yielding = _spring(state.stretch1 + moved, v, c.reach1, c.rebound)
    stretch2, plastic = _spring(state.stretch2 + moved, v, c.reach2, c.rebound)
    stretch3 = _spring(state.stretch3 + moved, v, c.reach3, c.rebound)[0]
    resistance = c.stiffness1 * stretch1 + c.stiffness2 * stretch2 + c.stiffness3 * stretch3
    inverse_mass = (
        c.inverse_plastic_mass if plastic else c.inverse_yielding_mass if yielding else c.inverse_elastic_mass
    )
    stage = 2.0 if plastic else 1.0 if yielding else 0.0
    load, net = c.area * pressure + c.static_load, resistance - c.softening * u
    after = State(u, stretch1, stretch2, stretch3, resistance, stage, shear_load(resistance, net, load, c.load_share))
    return inverse_mass * (load - net - c.damping * v), after


MECHANICS = Mechanics(law, Constants, State)
