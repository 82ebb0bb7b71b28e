"""The block of runs that advance together, and its layout in memory.

The block is one array with a row for each quantity and a column, or lane, for each run. `load` and `store` move a named
tuple of floats from and to consecutive rows of one lane. As the row length is a constant, the compiler can prove that
lanes are independent, and turns a loop over them into vector instructions.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

LANES = 32
GROUP = 8
"""The lanes that fill the widest vector. Groups after the last run are passed over, which speeds up a lone run."""


class Run(NamedTuple):
    """What stays fixed during one run."""

    intensity: float  # peak pressure, or striker velocity
    sweep: float  # pulse duration, or striker mass
    period: float
    tolerance: float
    longest_step: float
    stop1: float  # the run ends once a displacement passes these, in either direction
    stop2: float
    turns: float  # turning points to see, once no later load can drive the member further
    minima_count: float  # 1 if a minimum is such a turning point, 0 if only maxima are
    trials: float  # maxima left at which to ask whether the rest of the load can matter
    slow_scale: float  # in a long wait: the speed, per unit displacement, below which errors are not resolved


class Piece(NamedTuple):
    """The present piece of the load: a cubic in s, which runs from 0 to 1."""

    rate: float  # ds/dt
    c0: float
    c1: float
    c2: float
    c3: float
    counting: float  # 1 once turning points count
    free: float  # 1 once the load has ended


class Motion(NamedTuple):
    """What each step changes. Suffixes number the degrees of freedom."""

    time: float
    left: float  # time left in the present piece of the load
    step: float  # the next step to try
    u1: float
    u2: float
    v1: float
    v2: float
    high1: float  # extremes so far
    low1: float
    high2: float
    speed: float  # greatest so far: the scale of the step error
    a1: float  # at the end of the last step
    turns_left: float
    steps: float
    busy: float  # 0 once the lane needs its driver


class Both(NamedTuple):
    """A value for each degree of freedom."""

    first: float
    second: float


MAX_STATES = 16

# The first row of each record. The member's state is that at the start of the last step tried.
RUN = 0
PIECE = RUN + len(Run._fields)
MOTION = PIECE + len(Piece._fields)
DT = MOTION + len(Motion._fields)
K1, K2, K3, K4 = range(DT + 1, DT + 9, 2)  # the accelerations at the stages of a step
STATE = K4 + 2
CONSTANTS = STATE + MAX_STATES


def new_block(constants: int) -> NDArray[np.float64]:
    """Allocate an idle block, aligned to a cache line."""
    size = (CONSTANTS + constants) * LANES
    memory = np.zeros(size + 8)
    first = -memory.ctypes.data % 64 // 8
    return memory[first : first + size]


def _slots(context: Any, builder: Any, block_type: Any, block: Any, row: Any, lane: Any, count: int) -> list[Any]:
    data = (
        context.make_array(block_type)(context, builder, block).data if isinstance(block_type, types.Array) else block
    )
    first = builder.gep(data, [builder.add(builder.mul(row, row.type(LANES)), lane)], inbounds=True)
    return [builder.gep(first, [row.type(i * LANES)], inbounds=True) for i in range(count)]


def _load(_typing: Any, record: Any, block: Any, row: Any, lane: Any) -> Any:
    """``load(Record, block, row, lane)`` reads a named tuple of floats."""
    result = types.NamedUniTuple(types.float64, len(record.instance_class._fields), record.instance_class)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        slots = _slots(context, builder, block, *arguments[1:], count=len(result))
        return context.make_tuple(builder, result, [builder.load(slot) for slot in slots])

    return result(record, block, types.intp, types.intp), generate


def _store(_typing: Any, block: Any, row: Any, lane: Any, values: Any) -> Any:
    """``store(block, row, lane, values)`` writes a tuple of numbers."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        for i, slot in enumerate(_slots(context, builder, block, *arguments[:3], count=len(values))):
            value = builder.extract_value(arguments[3], i)
            builder.store(context.cast(builder, value, values[i], types.float64), slot)

    return types.void(block, types.intp, types.intp, values), generate


CALLBACK = types.void(types.CPointer(types.float64), types.intp)


def _call(_typing: Any, address: Any, block: Any, argument: Any) -> Any:
    """``call(address, block, argument)`` runs a member's compiled `CALLBACK`."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        data = context.make_array(block)(context, builder, arguments[1]).data
        pointer = ir.FunctionType(ir.VoidType(), [data.type, arguments[2].type]).as_pointer()
        builder.call(builder.inttoptr(arguments[0], pointer), [data, arguments[2]])

    return types.void(types.intp, block, types.intp), generate


load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
call: Any = intrinsic(_call)
