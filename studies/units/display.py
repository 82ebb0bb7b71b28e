"""Engineering units for people. Inside the library everything is SI."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

_IN, _FT, _LB, _LBF = 0.0254, 0.3048, 0.45359237, 4.4482216152605
_PSI = _LBF / _IN**2


class Unit(NamedTuple):
    label: str
    size: float  # in SI
    used_from: float = 0.0  # the least SI magnitude that it is chosen for

    def titled(self, name: str) -> str:
        return f"{name} [{self.label}]" if self.label else name


_SHARED = {"s": [Unit("ms", 1e-3)], "rad": [Unit("deg", math.pi / 180)], "": [Unit("", 1.0)], "1": [Unit("", 1.0)]}
_UNITS = {
    "SI": _SHARED
    | {
        "m": [Unit("mm", 1e-3), Unit("m", 1.0, 10.0)],
        "m**2": [Unit("mm²", 1e-6), Unit("m²", 1.0, 0.1)],
        "m**3": [Unit("cm³", 1e-6)],
        "m**4": [Unit("cm⁴", 1e-8)],
        "Pa": [Unit("kPa", 1e3), Unit("MPa", 1e6, 1e6), Unit("GPa", 1e9, 1e10)],
        "Pa*s": [Unit("kPa·ms", 1.0)],
        "N": [Unit("kN", 1e3)],
        "N/m": [Unit("kN/m", 1e3), Unit("kN/mm", 1e6, 1e6)],
        "N*m": [Unit("kN·m", 1e3)],
        "N*m**2": [Unit("kN·m²", 1e3)],
        "J": [Unit("kJ", 1e3)],
        "m**2/m": [Unit("mm²/m", 1e-6)],
        "m**4/m": [Unit("cm⁴/m", 1e-8)],
        "N*m/m": [Unit("kN·m/m", 1e3)],
        "Pa/m": [Unit("kPa/mm", 1e6)],
    },
    "US": _SHARED
    | {
        "m": [Unit("in", _IN), Unit("ft", _FT, 10.0)],
        "m**2": [Unit("in²", _IN**2), Unit("ft²", _FT**2, 0.1)],
        "m**3": [Unit("in³", _IN**3)],
        "m**4": [Unit("in⁴", _IN**4)],
        "m/s": [Unit("ft/s", _FT)],
        "kg": [Unit("lb", _LB)],
        "kg/m": [Unit("lb/ft", _LB / _FT)],
        "kg/m**2": [Unit("lb/ft²", _LB / _FT**2)],
        "kg/m**3": [Unit("lb/ft³", _LB / _FT**3)],
        "Pa": [Unit("psi", _PSI), Unit("ksi", 1e3 * _PSI, 1.5e8)],
        "Pa*s": [Unit("psi·ms", 1e-3 * _PSI)],
        "N": [Unit("kip", 1e3 * _LBF)],
        "N/m": [Unit("kip/in", 1e3 * _LBF / _IN)],
        "N*m": [Unit("kip·ft", 1e3 * _LBF * _FT)],
        "N*m**2": [Unit("kip·in²", 1e3 * _LBF * _IN**2)],
        "m**2/m": [Unit("in²/ft", _IN**2 / _FT)],
        "m**4/m": [Unit("in⁴/in", _IN**3)],
        "N*m/m": [Unit("kip·ft/ft", 1e3 * _LBF)],
        "Pa/m": [Unit("psi/in", _PSI / _IN)],
        "m/kg^(1/3)": [Unit("ft/lb^(1/3)", _FT / _LB ** (1 / 3))],
        "N*s": [Unit("lbf·s", _LBF)],
        "J": [Unit("kip·ft", 1e3 * _LBF * _FT)],
    },
}


@dataclass(frozen=True)
class Display:
    """Chooses the unit in which to show an SI value."""

    system: Literal["SI", "US"] = "SI"

    def unit(self, si: str, values: Any = 0.0) -> Unit:
        """The unit that suits the smallest of these values."""
        magnitudes = np.abs(np.asarray(values, dtype=float))
        smallest = magnitudes[(magnitudes > 0) & np.isfinite(magnitudes)].min(initial=np.inf)
        plain = si.replace("**2", "²").replace("**3", "³").replace("**", "^").replace("*", "·")
        units = _UNITS[self.system].get(si, [Unit(plain, 1.0)])
        return [unit for unit in units if unit.used_from <= (smallest if smallest < np.inf else 0)][-1]

    def text(self, value: Any, si: str, digits: int = 4) -> str:
        if not np.isfinite(value):
            return number(value)
        unit = self.unit(si, value)
        return f"{number(float(value) / unit.size, digits)} {unit.label}".strip()


def number(value: Any, digits: int = 4) -> str:
    """A number to so many significant digits, with no exponent at everyday sizes."""
    if not np.isfinite(value):
        return "none" if np.isnan(value) else "infinite"
    rounded = float(f"{float(value):.{digits}g}")
    return f"{rounded:.0f}" if 10**digits <= abs(rounded) < 1e9 else f"{rounded:.{digits}g}"


def percent(share: float, digits: int = 3) -> str:
    return f"{number(100 * share, digits)} %"
