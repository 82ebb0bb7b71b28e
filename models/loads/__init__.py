"""Loads: pressure pulses, blast waves, the profile through which the solver reads them, and impact."""

from ..errors import InputError
from ..parameters import suggest
from .blast.burst import FreeAirBurst, SurfaceBurst
from .blast.side_on import SideOn
from .impact import Impact
from .load import Load
from .pulses import Exponential, Friedlander, HalfSine, Rectangular, Triangular
from .recorded import Recorded

LOADS: dict[str, type[Load]] = {
    load.name: load
    for load in (
        *(Triangular, Rectangular, HalfSine, Exponential, Friedlander, Recorded),
        *(SurfaceBurst, FreeAirBurst, SideOn, Impact),
    )
}


def load_class(shape: str) -> type[Load]:
    """The load that a study file calls `shape`."""
    if shape not in LOADS:
        raise InputError(f"There is no shape {shape!r}. {suggest(shape, LOADS)}", key="shape")
    return LOADS[shape]
