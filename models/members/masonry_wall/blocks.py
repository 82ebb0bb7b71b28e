"""Hollow concrete blocks, with a share of their cells grouted: UFC 3-340-02, Table 6-1 and Eq. 6-1."""

from typing import NamedTuple

from ...parameters import Values
from ...tables import INCH, rows

BLOCKS = tuple(row["name"] for row in rows("masonry_units"))


class Block(NamedTuple):
    thickness: float  # in m
    solid_share: Values
    second_moment: Values  # in m⁴/m


def block_of(name: str, grouted_share: Values) -> Block:
    unit = {key: float(text) for key, text in rows("masonry_units")[BLOCKS.index(name)].items() if key != "name"}
    cells = unit["void_width_ratio"] * (unit["thickness"] - 2 * unit["face_shell"]) ** 3 / 12
    return Block(
        unit["thickness"] * INCH,
        unit["solid_ratio"] + (1 - unit["solid_ratio"]) * grouted_share,
        (unit["second_moment"] + grouted_share * cells) * INCH**3,
    )
