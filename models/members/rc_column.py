"""A reinforced concrete column or load-bearing wall under a lateral load, after UFC 3-340-02, Chapter 4."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..components import axial_load, one_way
from ..components.axial_load import Column
from ..components.bars import Bars
from ..components.concrete import material
from ..components.concrete.section import ConcreteSection
from ..components.ufc_tables import Bending
from ..definition.damage import Levels
from ..parameters import Check, Choice, Quantity, Values
from .rc_slab import RCSlab

_CHECKED_SHARE = 0.3  # of f'dc Ag: as far as the comparisons go


class RCColumn(Column, RCSlab):
    """A rectangular concrete column or load-bearing wall: the moment at its axial load, P-delta and collapse.

    Its levels are the first two of `rc_slab`: a ductility of 1, and a support rotation of 2 degrees.
    """

    name = "rc_column"
    assumptions = (
        *one_way.ASSUMPTIONS,
        *axial_load.ASSUMPTIONS,
        *material.ASSUMPTIONS,
        "Those levels are for members in bending. A standard may set lower ones for a column.",
        "The gain in shear strength from the axial load is left out, as the manual advises.",
    )
    agreement = (
        "On six fibre beams in OpenSeesPy it gives 0.79 to 1.09 of the peak, so it can be on the unsafe side. Its page "
        "compares it with columns in a shock tube, whose rig had to be assumed."
    )

    bar_area = Bars("m**2", "Bars of each face, within the width")
    rebound_bar_area = Bars("m**2", "Bars in the opposite face of each section. By default bar_area", optional=True)
    theory = Choice(("design",), "Plane sections with the stress block of ACI 318", default="design")
    stiffness_rule = Choice(
        ("average", "secant"),
        "The mean of the gross and cracked sections, or the secant to first yield, which is safer for slender walls",
        default="average",
    )

    @property
    def _other_bar_area(self) -> Values:
        return self.either("rebound_bar_area", self.bar_area)

    @cached_property
    def squash_load(self) -> Values:
        bars = self.bar_area + self._other_bar_area
        concrete = 0.85 * self._concrete.strength * (self.width * self.thickness - bars)
        return concrete + bars * self._steel.yield_strength  # Section 4-45.2

    def _moment(self, section: ConcreteSection) -> Values:
        return section.moment_under(self.carried_load, self.thickness)

    @cached_property
    def _balanced_load(self) -> Values:
        return np.min(np.broadcast_arrays(*(section.balanced_load(self.thickness) for section in self._hinges)), axis=0)

    @cached_property
    def bending(self) -> Bending:
        found = self._design_bending
        if self.stiffness_rule == "average":
            return found
        load = np.clip(self._balanced_load, 0.0, self.carried_load)
        points = [section.at(self._steel.yield_strain, load, self.thickness) for section in self._hinges]
        return found._replace(rigidity=sum(point.moment / point.curvature for point in points) / len(points))

    def levels(self) -> Levels:
        levels = super().levels()
        return {level: levels[level] for level in ("superficial", "moderate")}

    def properties(self) -> dict[str, Quantity]:
        return super().properties() | {"balanced_load": Quantity(self._balanced_load, "N", "balanced axial load")}

    def _bar_checks(self, thickness: Values) -> Iterator[Check]:
        yield Check(
            "balanced load",
            self.axial_load <= self._balanced_load,
            "The axial load is above the balanced one, so the concrete crushes before the bars yield, and there is no "
            "plastic plateau. Do not rely on a level beyond yield.",
        )
        yield Check(
            "axial load",
            self.axial_load <= _CHECKED_SHARE * self._concrete.strength * self.width * thickness * (1 + 1e-9),
            f"The axial load is above {_CHECKED_SHARE:g} of the concrete's strength times its area, beyond the cases "
            "that the model was checked on. Use a larger section.",
        )
        yield Check(
            "least bars",
            material.every(self._moment(s) >= self._cracking_moment(s, thickness) for s in self._hinges),
            "The section carries less than the moment that cracks the concrete, so failure is sudden. Add bars.",
        )
