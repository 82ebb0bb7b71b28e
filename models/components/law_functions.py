"""The solver's functions that a force law may call."""

from ..solver.elementary import exp, log, power
from ..solver.interpolation import LookupTable, interpolate

__all__ = ["LookupTable", "exp", "interpolate", "log", "power"]
