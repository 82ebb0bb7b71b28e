"""One-way members by support and load: Biggs (1964), and UFC 3-340-02, Tables 3-1, 3-7, 3-8 and 3-12.

Resistance R and load F are totals over the span L. Mn is the moment capacity at a fixed support, and Mp in the span.
"""

import functools
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ..parameters import Values
from .staged import Stages


class Bending(NamedTuple):
    """A section in bending.

    Parameters
    ----------
    rigidity
        EI, in N m².
    support_moment, span_moment
        The moment capacity in N m at a fixed support (Mn), and in the span (Mp).
    """

    rigidity: Values
    support_moment: Values
    span_moment: Values


class Segment(NamedTuple):
    """The part of the span from a support to the section of no static shear."""

    length: float  # over L
    share: float  # of the load
    shape: tuple[float, ...]  # the deflection, as a polynomial in the distance from the support over L

    def reaction(self, point: bool) -> tuple[float, float]:
        """(a, b) of V = a R + b F, from moments about the resultant of the inertia, which follows the shape."""
        shape = Polynomial(self.shape)
        inertia_arm = (shape * Polynomial([0, 1])).integ()(self.length) / shape.integ()(self.length)
        a = float(self.share * self.length * (1 if point else 0.5) / inertia_arm)
        return a, self.share - a


class Case(NamedTuple):
    """One support and load."""

    ultimate: tuple[float, float]  # R L = these times Mn and Mp (Table 3-1)
    first_yield: tuple[float, float]  # R L / Mn and R L / Mp at which the elastic moments reach each
    stiffness: tuple[float, float, float]  # in EI / L³: elastic, with the supports hinged, with the span hinged
    load_mass: tuple[float, float, float]  # elastic, elasto-plastic, plastic; 0 where Table 3-12 has none
    ends: tuple[Segment, ...]  # in the elastic range: the more loaded end, then the other if it differs

    def resistance(self, span: Values, support_moment: Values, span_moment: Values) -> Values:
        """The resistance of the mechanism, in N."""
        return (self.ultimate[0] * support_moment + self.ultimate[1] * span_moment) / span

    def stages(self, span: Values, bending: Bending) -> Stages:
        """The manual lets the supports yield first. Here the span does, if it is weak enough."""
        rigidity, mn, mp = bending
        at_support, in_span = self.first_yield[0] * mn / span, self.first_yield[1] * mp / span
        ultimate, unit = self.resistance(span, mn, mp), rigidity / span**3
        second = np.where(at_support <= in_span, self.stiffness[1], self.stiffness[2])
        first = np.minimum(np.minimum(at_support, in_span), ultimate)
        return Stages(first, ultimate, self.stiffness[0] * unit, second * unit)

    def load_mass_factors(self, rule: str) -> tuple[float, float, float]:
        """The factor that a rule uses in each range."""
        elastic, between, plastic = self.load_mass
        between = between or elastic
        if rule == "by_range":
            return elastic, between, plastic
        average = ((elastic + between) / 2 + plastic) / 2  # Section 3-17.4, as Example 4A-6 applies it
        factor = {"elastic": elastic, "plastic": plastic, "average": average}[rule]
        return factor, factor, factor


def _halves(*shape: float) -> tuple[Segment]:
    return (Segment(1 / 2, 1 / 2, shape),)


# The stiffness with the span hinged is not in the manual: it is that of the cantilevers which are left.
CASES = {
    ("simple", "uniform"): Case(
        ultimate=(0, 8),
        first_yield=(inf, 8),
        stiffness=(384 / 5, 384 / 5, 384 / 5),
        load_mass=(0.78, 0, 0.66),
        ends=_halves(0, 1, 0, -2, 1),
    ),
    ("simple", "point"): Case(
        ultimate=(0, 4),
        first_yield=(inf, 4),
        stiffness=(48, 48, 48),
        load_mass=(0.49, 0, 0.33),
        ends=_halves(0, 3, 0, -4),
    ),
    ("propped", "uniform"): Case(
        ultimate=(4, 8),
        first_yield=(8, 16),
        stiffness=(185, 384 / 5, 384 / 7),
        load_mass=(0.78, 0.78, 0.66),
        ends=(Segment(5 / 8, 5 / 8, (0, 0, 3, -5, 2)), Segment(3 / 8, 3 / 8, (0, 1, 0, -3, 2))),
    ),
    ("propped", "point"): Case(
        ultimate=(2, 4),
        first_yield=(16 / 3, 32 / 5),
        stiffness=(107, 48, 24),
        load_mass=(0.43, 0.49, 0.33),
        ends=(Segment(1 / 2, 11 / 16, (0, 0, 9, -11)), Segment(1 / 2, 5 / 16, (0, 3, 0, -5))),
    ),
    ("fixed", "uniform"): Case(
        ultimate=(8, 8),
        first_yield=(12, 24),
        stiffness=(384, 384 / 5, 128),
        load_mass=(0.77, 0.78, 0.66),
        ends=_halves(0, 0, 1, -2, 1),
    ),
    ("fixed", "point"): Case(
        ultimate=(4, 4),
        first_yield=(8, 8),
        stiffness=(192, 48, 48),
        load_mass=(0.37, 0, 0.33),
        ends=_halves(0, 0, 3, -4),
    ),
    ("cantilever", "uniform"): Case(
        ultimate=(2, 0),
        first_yield=(2, inf),
        stiffness=(8, 8, 8),
        load_mass=(0.65, 0, 0.66),
        ends=(Segment(1, 1, (0, 0, 6, -4, 1)),),
    ),
    ("cantilever", "point"): Case(
        ultimate=(1, 0),
        first_yield=(1, inf),
        stiffness=(3, 3, 3),
        load_mass=(0.24, 0, 0.33),
        ends=(Segment(1, 1, (0, 0, 3, -1)),),
    ),
}


@functools.cache
def elastic_load_share(support: str, loading: str) -> float:
    """b / (a + b) of V = a R + b F at the more loaded end, in the elastic range."""
    a, b = CASES[support, loading].ends[0].reaction(loading == "point")
    return b / (a + b)


def reaction_factors(support: str, loading: str) -> Values:
    """(a, b) of V = a R + b F as (end, range, 2). Once a propped span yields, its support moment adds to them."""
    hinged = CASES[support if support == "cantilever" else "simple", loading].ends[0]
    rigid = hinged._replace(shape=(0, 1))
    ends = CASES[support, loading].ends
    return np.array([[part.reaction(loading == "point") for part in (end, hinged, rigid)] for end in ends])
