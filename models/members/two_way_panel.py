"""A rectangular panel of any material that spans two ways, from its moments and its rigidity."""

from ..components.two_way.member import AGREEMENT, ASSUMPTIONS, SAME_IN_REBOUND, Moments, TwoWayMember
from ..definition.damage import Levels
from ..parameters import Parameter


class TwoWayPanel(TwoWayMember):
    """A panel on four, three or two adjacent edges, from its moment capacities and its rigidity."""

    name = "two_way_panel"
    source = "UFC 3-340-02 (2008, Change 2)"
    assumptions = (
        *ASSUMPTIONS,
        SAME_IN_REBOUND,
        "The moments are already dynamic. Shear is unchecked: compare the support shears with your own capacity.",
        "The default damage levels (ductility 1, 3 and 10) are illustrative. Set those of your own standard.",
    )
    agreement = AGREEMENT

    horizontal_moment = Parameter("N*m/m", "Moment capacity of horizontal strips in the span")
    vertical_moment = Parameter("N*m/m", "Moment capacity of vertical strips in the span")
    horizontal_support_moment = Parameter(
        "N*m/m", "That at a fixed left or right edge. By default that in the span", optional=True
    )
    vertical_support_moment = Parameter(
        "N*m/m", "That at a fixed bottom or top edge. By default that in the span", optional=True
    )
    rigidity = Parameter("N*m", "Flexural rigidity, D = E I / (1 - ν²), with I for unit width")
    poisson_ratio = Parameter(
        "", "Poisson's ratio. It matters only with a free edge", default=0.3, at_least=0, below=0.5
    )
    areal_mass = Parameter("kg/m**2", "Mass of the panel itself")

    @property
    def moments(self) -> Moments:
        horizontal, vertical = self.horizontal_moment, self.vertical_moment
        supports = (
            self.either("horizontal_support_moment", horizontal),
            self.either("vertical_support_moment", vertical),
        )
        return Moments(horizontal, vertical, *supports)

    def levels(self) -> Levels:
        return {"yield": {"ductility": 1}, "moderate": {"ductility": 3}, "heavy": {"ductility": 10}}
