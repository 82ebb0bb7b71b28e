"""The four edges of a panel, as letters: left, right, bottom, top."""

import itertools
import re
from typing import Any

from ...errors import InputError
from ...parameters import Choice

_LETTERS = {"fixed": "C", "clamped": "C", "simple": "S", "pinned": "S", "free": "F", "c": "C", "s": "S", "f": "F"}
_BOTH_WAYS = tuple(
    edges for edges in map("".join, itertools.product("CSF", repeat=4)) if "FF" not in (edges[:2], edges[2:])
)


class Edges(Choice):
    """C is fixed, S simple and F free. A list of those words serves too."""

    def __init__(self) -> None:
        super().__init__(_BOTH_WAYS, "Left, right, bottom and top: C fixed, S simple, F free")

    @property
    def range(self) -> str:
        return 'as "CCSF", or ["fixed", "fixed", "simple", "free"]'

    def accept(self, value: Any) -> Any:
        words = re.findall(r"\w+", value) if isinstance(value, str) else value
        words = list(words[0]) if isinstance(value, str) and len(words) == 1 else words
        letters = [_LETTERS.get(str(w).strip().lower(), "") for w in words] if isinstance(words, list | tuple) else []
        if len(letters) != 4 or not all(letters):
            raise InputError(f"Give the left, right, bottom and top edges {self.range}, not {value!r}.", key=self.name)
        if (edges := "".join(letters)) not in self.options:
            raise InputError(
                f"With edges {edges}, two opposite edges are free, so the panel spans one way at most. Use a one-way "
                "member, such as rc_slab or steel_beam.",
                key=self.name,
            )
        return edges
