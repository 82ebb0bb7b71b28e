"""Steel I-sections: by name or by their plates, about either axis, and under an axial load."""

import functools
import re
from typing import Any, NamedTuple

import numpy as np

from ...tables import INCH, rows
from ..names import Name

_SIZE = r"\d+(?:\.\d+)?"
_FILLET_CENTROID, _FILLET_SECOND_MOMENT = 0.2234, 0.00755  # from its corner in r, and about that centroid in r⁴


class Properties(NamedTuple):
    """In m², m⁴ and m³, about one axis."""

    area: Any
    second_moment: Any
    plastic_modulus: Any


class Plates(NamedTuple):
    """An I-section without its fillets, in m."""

    section_depth: Any
    flange_width: Any
    web_thickness: Any
    flange_thickness: Any

    def properties(self, axis: str) -> Properties:
        h, b, tw, tf = self
        hw = h - 2 * tf
        area = 2 * b * tf + hw * tw
        if axis == "weak":
            return Properties(area, (2 * tf * b**3 + hw * tw**3) / 12, (2 * tf * b**2 + hw * tw**2) / 4)
        return Properties(area, (b * h**3 - (b - tw) * hw**3) / 12, b * tf * (h - tf) + tw * hw**2 / 4)

    def fillets(self, radius: float, axis: str) -> Properties:
        """What the four fillets add."""
        h, _, tw, tf = self
        area, offset = (1 - np.pi / 4) * radius**2, _FILLET_CENTROID * radius
        arm = tw / 2 + offset if axis == "weak" else h / 2 - tf - offset
        return Properties(4 * area, 4 * (area * arm**2 + _FILLET_SECOND_MOMENT * radius**4), 4 * area * arm)

    def shear_area(self, axis: str) -> Any:
        """The web between the flanges, or about the weak axis the flanges."""
        h, b, tw, tf = self
        return 2 * b * tf if axis == "weak" else (h - 2 * tf) * tw

    def moment_left(self, axis: str, share: Any) -> Any:
        """The plastic moment under this share of the squash load, over that under none.

        The middle of the section carries the axial load, and what lies outside it carries the moment.
        """
        h, b, tw, tf = self
        area, _, modulus = self.properties(axis)
        middle = share * area
        if axis == "weak":
            tip = (area - middle) / (4 * tf)
            return np.where(middle <= h * tw, modulus - middle**2 / (4 * h), 2 * tf * tip * (b - tip)) / modulus
        rim = (area - middle) / (2 * b)
        return np.where(middle <= (h - 2 * tf) * tw, modulus - middle**2 / (4 * tw), b * rim * (h - rim)) / modulus


class SectionName(Name):
    def spelling(self, text: str) -> str:
        name = re.sub(r"^HE(\d+)([ABM])$", r"HE\2\1", super().spelling(text))  # HE 200 B
        return re.sub(r"^([\dX]+)(U[BC])$", r"\2\1", name)  # 203x133x25 UB

    def nearest(self, spelling: str, known: list[str]) -> list[str]:
        """Of the same family, by depth and then by weight."""

        def distances(name: str) -> list[float]:
            sizes = (map(float, re.findall(_SIZE, text)) for text in (name, spelling))
            return [abs(a - b) for a, b in zip(*sizes, strict=True)]

        family = [name for name in known if re.sub(_SIZE, "#", name) == re.sub(_SIZE, "#", spelling)]
        return sorted(family, key=distances)[:3] or super().nearest(spelling, known)


@functools.cache
def _table() -> dict[str, dict[str, str]]:
    return {row["name"]: row for row in (*rows("american_sections"), *rows("european_sections"))}


def section_name() -> SectionName:
    meaning = "A rolled I-section. It gives the mass, I, Z and the web's area, unless they are given too"
    return SectionName(tuple(_table()), meaning, examples='as "W12x26", "IPE 300", "HEB 200" or "UB 305x165x40"')


def named_section(name: str, axis: str) -> tuple[Plates, Properties]:
    """The plates of a rolled section, and what its fillets add to their properties."""
    row = _table()[name]
    unit = 1e-3 if "r" in row else INCH
    plates = Plates(*(float(row[key]) * unit for key in ("h", "b", "tw", "tf")))
    if "r" in row:
        return plates, plates.fillets(float(row["r"]) * unit, axis)
    about = "y" if axis == "weak" else "x"
    whole = (float(row[key]) * unit**power for key, power in (("area", 2), (f"I{about}", 4), (f"Z{about}", 3)))
    return plates, Properties(*(total - part for total, part in zip(whole, plates.properties(axis), strict=True)))
