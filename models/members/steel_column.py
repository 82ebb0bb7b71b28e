"""A steel column or beam-column under a lateral load, after UFC 3-340-02, Chapter 5."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from ..components import axial_load, one_way
from ..components.axial_load import Column
from ..definition.damage import UNDAMAGED, Levels
from ..definition.named_limits import limit_set
from ..parameters import Check, Parameter, Values
from .steel_beam import SteelBeam

_CHECKED_SHARE = 0.45  # of the squash load: as far as the comparisons go


class SteelColumn(Column, SteelBeam):
    """A steel column under a constant axial load: a beam with a smaller moment, P-delta and collapse.

    Its level is the limit of protection category 1 for a member of a frame, in UFC 3-340-02, Table 5-8.
    """

    name = "steel_column"
    assumptions = (
        *one_way.ASSUMPTIONS,
        *axial_load.ASSUMPTIONS,
        "The section is compact and braced, and does not harden. The connections and the frame's sway are unchecked.",
    )
    agreement = (
        "On seven fibre beams in OpenSeesPy it gives 0.91 to 1.03 of the peak, so it can be on the unsafe side. On "
        "three columns in field tests it gives 0.35 to 1.14 of the measured peak."
    )
    damage_states: ClassVar = {UNDAMAGED: "within_category_1", "category_1": "beyond_category_1"}

    section_area = Parameter("m**2", "Area of the section. By default from the section", optional=True)

    def _complete(self) -> None:
        super()._complete()
        self._fill("section_area", self._section_properties.area, "a section")

    @property
    def squash_load(self) -> Values:
        return self._strength * self.section_area

    @property
    def _moment(self) -> Values:
        share = self.carried_load / self.squash_load
        if self._plates:
            return super()._moment * self._plates.moment_left(self.axis, share)
        return super()._moment * np.minimum(1.18 * (1 - share), 1.0)  # Section 5-37.3

    def levels(self) -> Levels:
        return limit_set("ufc_steel_frame").levels

    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        yield Check(
            "axial load",
            self.axial_load <= _CHECKED_SHARE * self.squash_load,
            f"The axial load is above {_CHECKED_SHARE:g} of the squash load, beyond the cases that the model was "
            "checked on. Use a larger section.",
        )
