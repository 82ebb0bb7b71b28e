"""What panels that span two ways share: the equivalent system of UFC 3-340-02, Chapter 3."""

from collections.abc import Iterator
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from ...parameters import Check, Choice, Parameter, Quantity, Values
from ..staged import StagedMember, Stages
from ..static_load import dead_load
from .edges import Edges
from .plate import Coefficients, coefficients
from .yield_lines import Direction, Mechanism, Sector, mechanism

ASSUMPTIONS = (
    "Bending in one assumed shape, on rigid supports. No membrane action, and no static load unless it is given.",
    "No increase factor is applied unless it is given. The load-mass factor is the manual's average.",
)
SAME_IN_REBOUND = "Without rebound_ratio, the panel is taken to be as strong in rebound as under the load."
AGREEMENT = (
    "On eight elastic-plastic plates, solved by finite differences, the two-way model gives 0.86 to 1.22 of the peak, "
    "so it can be on the unsafe side. It has not been compared with physical tests."
)

_LONGEST, _LONGEST_CHECKED = 20.0, 4.0  # one side over the other


class Moments(NamedTuple):
    """Capacities in N m/m: in the span and at a fixed edge, for horizontal and for vertical strips."""

    horizontal: Values
    vertical: Values
    horizontal_support: Values
    vertical_support: Values


class _Curve(NamedTuple):
    """The resistance in Pa at the end of each stage, the slope in Pa/m within it, and the mean elastic factor."""

    resistances: list[Values]
    slopes: list[Values]
    load_mass_factor: Any


class TwoWayMember(StagedMember):
    """A rectangular panel. A subclass gives its `moments`, `rigidity`, `poisson_ratio` and `areal_mass`."""

    length = Parameter("m", "Horizontal side")
    height = Parameter("m", "Vertical side")
    edges = Edges()
    carried_mass = Parameter("kg/m**2", "Mass that moves with the panel", default=0.0, at_least=0.0)
    dead_load = dead_load()
    damping = StagedMember.damping
    rebound_ratio = Parameter("", "Resistance in rebound over that under the load", default=1.0, at_most=1.0)
    corner_reduction = Choice((True, False), "Two thirds of the moments in the corners, as in the manual", default=True)
    resistance_curve = Choice(
        ("staged", "bilinear"), "Edge by edge, or the manual's equivalent elastic stiffness", default="staged"
    )
    load_mass_factor = Parameter("", "A load-mass factor of your own", optional=True, at_most=1.0)

    moments: Any
    rigidity: Any
    poisson_ratio: Any
    areal_mass: Any

    _load_share = 1 / 3  # of a rigid triangle: its load acts at a third of its depth, and its inertia at half

    def requirements(self) -> Iterator[Check]:
        yield Check(
            "corner_reduction",
            self.corner_reduction or "F" not in self.edges,
            "With a free edge, the rule without the corner reduction is up to 26 % too strong. Leave it on.",
        )
        yield Check(
            "length",
            self._elongation <= _LONGEST,
            f"One side is over {_LONGEST:g} times the other. Check their units, or use a one-way member.",
        )
        yield from super().requirements()

    @property
    def _elongation(self) -> Values:
        return np.maximum(self.length / self.height, self.height / self.length)

    @cached_property
    def _mechanism(self) -> Mechanism:
        return self._mechanism_of(self.moments)

    def _mechanism_of(self, moments: Moments) -> Mechanism:
        def direction(span: Values, moment: Values, support: Values, ends: str) -> Direction:
            return Direction(span, moment, [support if end == "C" else 0.0 for end in ends if end != "F"])

        return mechanism(
            direction(self.length, moments.horizontal, moments.horizontal_support, self.edges[:2]),
            direction(self.height, moments.vertical, moments.vertical_support, self.edges[2:]),
            self.corner_reduction,
        )

    def _plate(self, horizontal_yielded: bool, vertical_yielded: bool) -> Coefficients:
        """A fixed edge that has yielded takes no more moment, so it counts as simple."""
        halves = zip((self.edges[:2], self.edges[2:]), (horizontal_yielded, vertical_yielded), strict=True)
        edges = "".join(half.replace("C", "S") if yielded else half for half, yielded in halves)
        return coefficients(edges, self.length / self.height, self.poisson_ratio)

    @cached_property
    @np.errstate(all="ignore")
    def _curve(self) -> _Curve:
        """Section 3-12. Two opposite fixed edges yield together, so there are at most three stages."""
        moments, ultimate, elastic = self.moments, self._mechanism.resistance, self._plate(False, False)
        horizontal, vertical = moments.horizontal_support / self.height**2, moments.vertical_support / self.height**2
        yields = horizontal / elastic.horizontal_moment, vertical / elastic.vertical_moment
        sides_first, first = yields[0] <= yields[1], np.minimum(np.minimum(*yields), ultimate)

        either = zip(self._plate(True, False), self._plate(False, True), strict=True)
        between = Coefficients(*(np.where(sides_first, *pair) for pair in either))
        more = np.where(
            sides_first,
            (vertical - first * elastic.vertical_moment) / between.vertical_moment,
            (horizontal - first * elastic.horizontal_moment) / between.horizontal_moment,
        )
        second = np.clip(first + more, first, ultimate)

        plates = (elastic, between, self._plate(True, True))
        occur = (1.0, first < ultimate, second < ultimate)
        return _Curve(
            [first, second, ultimate],
            [self.rigidity / (plate.deflection * self.height**4) for plate in plates],
            sum(plate.load_mass_factor * counts for plate, counts in zip(plates, occur, strict=True)) / sum(occur),
        )

    @cached_property
    def yield_displacement(self) -> Values:  # pyright: ignore[reportIncompatibleMethodOverride]
        """That of the elastic-plastic curve which stores the same energy."""
        tops, slopes, _ = self._curve
        steps = zip((0.0, *tops[:-1]), tops, slopes, strict=True)
        return np.asarray(sum((top - low) / slope * (2 - (top + low) / tops[-1]) for low, top, slope in steps))

    @cached_property
    def stages(self) -> Stages:
        (first, second, ultimate), (elastic, between, _), _ = self._curve
        if self.resistance_curve == "bilinear":
            first = second = ultimate
            elastic = between = ultimate / self.yield_displacement
        return Stages(*(value * self.loaded_area for value in (first, second, elastic, between)))

    @property
    def hardening_branch(self) -> tuple[Any, Any]:
        """The third stage."""
        (_, second, ultimate), (*_, slope), _ = self._curve
        return (
            (0.0, 0.0)
            if self.resistance_curve == "bilinear"
            else (slope * self.loaded_area, (ultimate - second) / slope)
        )

    @property
    def _load_mass_factor(self) -> Values:
        return self.either("load_mass_factor", (self._curve.load_mass_factor + self._mechanism.load_mass_factor) / 2)

    @property
    def equivalent_masses(self) -> list[Values]:
        return [self._load_mass_factor * (self.areal_mass + self.carried_mass) * self.loaded_area] * 3

    @property
    def loaded_area(self) -> Values:
        return self.length * self.height

    @property
    def loaded_length(self) -> Values:
        return np.maximum(self.length, self.height)

    @cached_property
    def rotation_arm(self) -> Values:  # pyright: ignore[reportIncompatibleMethodOverride]
        return reduce(np.minimum, [sector.depth for sector in self._mechanism.horizontal + self._mechanism.vertical])

    def _unit_shears(self, horizontal_distance: Any = 0.0, vertical_distance: Any = 0.0) -> tuple[Values, Values]:
        """The greatest shear in N/m for each Pa, at this distance from the sides, and from the bottom and top."""

        def greatest(sectors: list[Sector], distance: Any) -> Values:
            return reduce(np.maximum, [sector.shear(distance, self.corner_reduction) for sector in sectors])

        found = self._mechanism
        return greatest(found.horizontal, horizontal_distance), greatest(found.vertical, vertical_distance)

    @property
    def _ultimate_load(self) -> Values:
        return self._mechanism.resistance * self.loaded_area

    def properties(self) -> dict[str, Quantity]:
        moments, ultimate, (horizontal, vertical) = self.moments, self._mechanism.resistance, self._unit_shears()
        found = super().properties()
        for way, ends in (("horizontal", self.edges[:2]), ("vertical", self.edges[2:])):
            found[f"{way}_moment"] = Quantity(getattr(moments, way), "N*m/m", f"{way} moment capacity in the span")
            if "C" in ends:
                meaning = f"{way} moment capacity at a fixed edge"
                found[f"{way}_support_moment"] = Quantity(getattr(moments, f"{way}_support"), "N*m/m", meaning)
        return found | {
            "rigidity": Quantity(self.rigidity, "N*m", "flexural rigidity"),
            "areal_mass": Quantity(self.areal_mass + self.carried_mass, "kg/m**2", "mass, with what is carried"),
            "load_mass_factor": Quantity(self._load_mass_factor, "", "load-mass factor"),
            "plastic_load_mass_factor": Quantity(self._mechanism.load_mass_factor, "", "that of the mechanism"),
            "stiffness": Quantity(self.stages.elastic_stiffness / self.loaded_area, "Pa/m", "initial stiffness"),
            "first_yield_resistance": Quantity(
                self.stages.first_yield / self.loaded_area, "Pa", "resistance at first yield"
            ),
            "ultimate_resistance": Quantity(ultimate, "Pa", "ultimate resistance"),
            "yield_displacement": Quantity(self.yield_displacement, "m", "equivalent yield displacement"),
            "rotation_arm": Quantity(self.rotation_arm, "m", "least depth of a sector"),
            "horizontal_support_shear": Quantity(ultimate * horizontal, "N/m", "support shear at the sides"),
            "vertical_support_shear": Quantity(ultimate * vertical, "N/m", "support shear at the bottom or top"),
        }

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        yield Check(
            "proportions",
            self._elongation <= _LONGEST_CHECKED,
            f"One side is over {_LONGEST_CHECKED:g} times the other, beyond where the plate's coefficients were "
            "checked. Compare it with a one-way member.",
        )
