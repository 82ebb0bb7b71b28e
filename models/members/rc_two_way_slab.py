"""A reinforced concrete slab or wall that spans two ways, after UFC 3-340-02, Chapter 4."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..components.bars import Bars
from ..components.concrete import material
from ..components.concrete.material import ReinforcedConcrete
from ..components.concrete.section import ConcreteSection
from ..components.two_way.member import AGREEMENT, ASSUMPTIONS, Moments, TwoWayMember
from ..parameters import Check, Choice, Parameter, Quantity, Values

_POISSON_RATIO = 0.167
_WAYS = ("horizontal", "vertical")


class RCTwoWaySlab(ReinforcedConcrete, TwoWayMember):
    """A reinforced concrete slab or wall on four, three or two adjacent edges, worked out from its bars.

    Its levels are those of `rc_slab`.
    """

    name = "rc_two_way_slab"
    source = "UFC 3-340-02 (2008, Change 2)"
    assumptions = (
        *ASSUMPTIONS,
        "The bars of both faces run through the whole slab, and so resist its rebound.",
        *material.ASSUMPTIONS,
    )
    agreement = AGREEMENT

    thickness = Parameter("m", "Overall thickness")
    horizontal_bar_area = Bars("m**2/m", "Horizontal bars in the face away from the load")
    horizontal_depth = Parameter("m", "From the loaded face to the centre of those bars")
    horizontal_support_bar_area = Bars("m**2/m", "Horizontal bars in the loaded face. By default alike", optional=True)
    horizontal_support_depth = Parameter("m", "Their depth, from the other face. By default alike", optional=True)
    vertical_bar_area = Bars("m**2/m", "Vertical bars in the face away from the load")
    vertical_depth = Parameter("m", "From the loaded face to the centre of those bars")
    vertical_support_bar_area = Bars("m**2/m", "Vertical bars in the loaded face. By default alike", optional=True)
    vertical_support_depth = Parameter("m", "Their depth, from the other face. By default alike", optional=True)
    diagonal_bar_area = Bars("m**2/m", "Bars at 45 degrees across each support", default=0.0, at_least=0.0)
    rebound_ratio = Parameter(
        "", "Resistance in rebound over that under the load. By default from the bars", optional=True, at_most=1.0
    )
    theory = Choice(
        ("design", "crushed"),
        "The manual's section with its cover, or without it, for beyond 2 degrees",
        default="design",
    )

    poisson_ratio = np.array([_POISSON_RATIO])

    def _complete(self) -> None:
        super()._complete()
        for way in _WAYS:
            for name in ("bar_area", "depth"):
                self._fill(f"{way}_support_{name}", self._values[f"{way}_{name}"])
        faces_differ = any(self.given(f"{way}_support_{name}") for way in _WAYS for name in ("bar_area", "depth"))
        self._fill("rebound_ratio", self._rebound_of_bars if faces_differ else 1.0)

    @property
    def _rebound_of_bars(self) -> Values:
        """In rebound the two faces change places."""
        rebound = self._mechanism_of(Moments(*self.moments[2:], *self.moments[:2])).resistance
        return np.minimum(np.round(rebound / self._mechanism.resistance, 6), 1.0)

    def requirements(self) -> Iterator[Check]:
        for place, section in self._sections.items():
            message = f"{place}_depth must be less than the thickness: it is that less the cover to the bars' centre."
            yield Check(f"{place}_depth", section.depth < self.thickness, message)
            message = f"{place}_bar_area is more than the concrete can balance. Check its unit."
            yield Check(f"{place}_bar_area", section.block_depth < section.depth, message)
            if self.theory == "crushed":
                yield Check("theory", section.depth > section.other_depth, '"crushed" needs bars in both faces.')
        yield from super().requirements()

    @cached_property
    def _sections(self) -> dict[str, ConcreteSection]:
        """Of unit width, by the fields of `Moments`. Each has the bars of the other face too."""

        def section(place: str, other: str) -> ConcreteSection:
            depth, area, other_depth, other_area = (
                self._values[f"{where}_{name}"] for where in (place, other) for name in ("depth", "bar_area")
            )
            return ConcreteSection(
                np.ones(1), depth, area, self._steel, self._concrete, self.thickness - other_depth, other_area
            )

        spans = {way: section(way, f"{way}_support") for way in _WAYS}
        return spans | {f"{way}_support": section(f"{way}_support", way) for way in _WAYS}

    def _hinges_of(self, way: str) -> list[ConcreteSection]:
        """The last is the one whose bars are in tension at the supports."""
        fixed = "C" in (self.edges[:2] if way == "horizontal" else self.edges[2:])
        return [self._sections[way], *[self._sections[f"{way}_support"]] * fixed]

    @property
    def _hinges(self) -> list[ConcreteSection]:
        return [section for way in _WAYS for section in self._hinges_of(way)]

    @property
    def _equal_faces(self) -> Any:
        return (self.either("rebound_ratio", 1.0) == 1) & material.every(s.has_equal_faces for s in self._hinges)

    @cached_property
    def moments(self) -> Moments:
        crushed = self.theory == "crushed"
        return Moments(*(s.crushed_moment if crushed else s.design_moment for s in self._sections.values()))

    @cached_property
    def _second_moment(self) -> Values:
        def cracked(way: str) -> Values:
            first, last = self._hinges_of(way)[0], self._hinges_of(way)[-1]
            mean = first._replace(depth=(first.depth + last.depth) / 2, area=(first.area + last.area) / 2)
            return mean.cracked_second_moment

        both = (cracked("vertical") * self.length + cracked("horizontal") * self.height) / (self.length + self.height)
        return (self.thickness**3 / 12 + both) / 2  # Eqs. 4-7 and 4-10

    @property
    def rigidity(self) -> Values:
        return self.concrete_modulus * self._second_moment / (1 - _POISSON_RATIO**2)

    @property
    def areal_mass(self) -> Values:
        return self.concrete_density * self.thickness

    @property
    def _at_supports(self) -> list[ConcreteSection]:
        return [self._hinges_of(way)[-1] for way in _WAYS]

    @cached_property
    def _unit_stresses(self) -> list[Values]:
        """The shear stress at d from the supports of each direction, for a unit pressure (Table 4-7)."""
        depths = [section.depth for section in self._at_supports]
        return [shear / depth for shear, depth in zip(self._unit_shears(*depths), depths, strict=True)]

    @cached_property
    def shear_strengths(self) -> dict[str, Values]:
        ways = list(zip(self._at_supports, self._unit_stresses, self._unit_shears(), strict=True))
        pressures = {
            "diagonal_shear": [self._shear_strength(section) / stress for section, stress, _ in ways],
            "direct_shear": [self._direct_shear_capacity(section) / shear for section, _, shear in ways],
        }
        return {name: np.minimum(*pair) * self.loaded_area for name, pair in pressures.items()}

    @property
    def _fixed_support_shear(self) -> Values:
        horizontal, vertical = self._unit_shears()
        fixed = np.maximum(horizontal * ("C" in self.edges[:2]), vertical * ("C" in self.edges[2:]))
        return self._mechanism.resistance * fixed

    def properties(self) -> dict[str, Quantity]:
        found = self._material_properties() | super().properties()
        found["second_moment"] = Quantity(self._second_moment, "m**4/m", "second moment in use")
        for way, section, stress in zip(_WAYS, self._at_supports, self._unit_stresses, strict=True):
            found |= {
                f"{way}_shear_stress": Quantity(self._mechanism.resistance * stress, "Pa", f"{way} shear stress at d"),
                f"{way}_shear_strength": Quantity(self._shear_strength(section), "Pa", f"{way} shear strength"),
                f"{way}_direct_shear_capacity": Quantity(
                    self._direct_shear_capacity(section), "N/m", f"{way} direct shear capacity"
                ),
            }
        return found

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        yield from self._shear_checks(self._ultimate_load)
        yield from self._bar_checks(self.thickness)
