"""Curves given by points, which a force law can read."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .compiler import compiled


class LookupTable:
    """Straight lines through points, the same for all samples. A law reads it with `interpolate`.

    Parameters
    ----------
    x, y
        The points, in SI units. x never falls.
    """

    def __init__(self, x: Any, y: Any) -> None:
        self._packed = np.concatenate([[len(x)], x, y], dtype=float)

    @property
    def handle(self) -> float:
        """What the law receives: the address of the points, which holds for as long as this object lives."""
        return float(self._packed.ctypes.data)


def _read(_typing: Any, handle: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        start = builder.inttoptr(builder.fptosi(arguments[0], ir.IntType(64)), ir.DoubleType().as_pointer())
        return builder.load(builder.gep(start, [arguments[1]]))

    return types.float64(types.float64, types.intp), generate


_item: Any = intrinsic(_read)


@compiled
def interpolate(table: float, x: float) -> float:
    """The value of a `LookupTable` curve at x, and beyond its ends the value there. For compiled code only.

    Parameters
    ----------
    table, x
        The law's constant that was given as the table, and a value in the unit of its x.

    Returns
    -------
    float
    """
    if not table > 0.0:  # an idle lane
        return 0.0
    count = int(_item(table, 0))
    low, high = 1, count
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if _item(table, middle) <= x else (low, middle)
    share = min(max((x - _item(table, low)) / (_item(table, high) - _item(table, low)), 0.0), 1.0)
    return (1.0 - share) * _item(table, count + low) + share * _item(table, count + high)
