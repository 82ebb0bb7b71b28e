"""Reinforcement as it is drawn: "16 mm @ 200 mm", "#5 @ 12 in" or "4 x 20 mm"."""

import math
import re
from typing import Any

from ..base.member import Member
from ..errors import InputError
from ..parameters import Parameter
from ..tables import INCH, rows

_METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": INCH, "ft": 12 * INCH}
_LENGTH = r"(\d+\.?\d*|\.\d+)\s*(mm|cm|m|in|ft)\.?"
_DRAWN = re.compile(
    rf"(?:(\d+)\s*(?:[x×]|-?(?=\s*[#øφ⌀]))\s*)?(?:#\s*(\d+)|[øφ⌀]?\s*{_LENGTH})(?:\s*(?:@|\bat\b)\s*{_LENGTH})?"
    r"(?:\s*(?:c/c|o\.?c\.?))?"
)


class Bars(Parameter):
    """An area of bars, in all or for each metre of width. It may also be written as drawn."""

    @staticmethod
    def is_drawn(value: Any) -> bool:
        return isinstance(value, str) and bool(re.search(r"[@#øφ⌀]|\d\s*[x×]\s*\d|\bat\b", value.lower()))

    def area(self, text: str, width: Any) -> Any:
        """In the parameter's unit. Spaced bars count over the `width` in m, unless the unit is per width."""
        match = _DRAWN.fullmatch(text.strip().lower())
        if not match or not (match[1] or match[5]):
            forms = '"16 mm @ 200 mm", "#5 @ 12 in" or "4 x 20 mm"'
            raise self._refusal(f"Give an area, or bars as in {forms}, with each unit. Not {text!r}.")
        count, size, diameter, diameter_unit, spacing, spacing_unit = match.groups()
        one = self._american(size) if size else math.pi / 4 * (float(diameter) * _METRES[diameter_unit]) ** 2
        area, per_width = int(count or 1) * one, self.unit.endswith("/m")
        if not spacing:
            if per_width:
                raise self._refusal(f'This is for each metre of width, so {text!r} needs a spacing, as in "@ 200 mm".')
            return area
        if (apart := float(spacing) * _METRES[spacing_unit]) ** 2 <= 4 / math.pi * one:
            raise self._refusal(f"The bars of {text!r} would touch. Write the size first, then the spacing.")
        return area / apart * (1.0 if per_width else width)

    def _american(self, size: str) -> float:
        areas = {row["size"]: float(row["area"]) * INCH**2 for row in rows("american_bars")}
        if size not in areas:
            raise self._refusal(f"There is no bar #{size}. Choose from #{', #'.join(areas)}, or give a diameter.")
        return areas[size]

    def _refusal(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}", key=self.name)


class Reinforced(Member):
    """A member with `Bars` among its inputs."""

    def __init__(self, **values: Any) -> None:
        self.check_names(values.keys() - {"damage"})
        drawn: dict[str, Any] = {}
        for name, value in list(values.items()):
            if isinstance(declared := self.declarations.get(name), Bars) and isinstance(value, str):
                width = self.declarations["width"].accept(values["width"]) if "width" in values else 1.0
                drawn[name], values[name] = value, declared.area(value, width)
        super().__init__(**values)
        self._given |= drawn  # so that a copy with another width has as many more bars
