"""The load under which a member's peak, in one direction, is the one that was measured."""

import numpy as np

from ...models.base.member import Member
from ...models.dynamics.solution import Solution
from ...models.errors import InputError
from ...models.loads.load import Load
from ...models.numerics import bisect
from ...models.parameters import Values

_FACTORS = np.exp(np.sinh(np.linspace(-2.65, 2.65, 241)))  # a thousandth to a thousand, and 2 % apart about 1
_CONFUSABLE = 2.0  # another match within this factor of the applied load makes the choice matter


def matching_load(member: Member, load: Load, measured: float, *, rebound: bool) -> tuple[float, float, bool]:
    """The calculated peak in m, the factor on the load that makes it the `measured` one, and whether others do too.

    A damage level counts in either direction, and from its first crossing. A measurement is of one direction, so that
    alone is compared. Of several factors the one nearest 1 is taken, so that a perfect model has no error.
    """

    def peaks(factors: Values) -> Values:
        scaled = load.at(factors * load.intensity, load.sweep)
        return -Solution(member).lowest_displacement(scaled) if rebound else member.extremes(scaled)[0]

    found = peaks(_FACTORS)
    calculated, solved = float(found[len(found) // 2]), ~np.isnan(found)
    crossings = np.flatnonzero(np.diff(found >= measured) & solved[:-1] & solved[1:])
    if not crossings.size:
        raise InputError("the model finds no load that gives the measured displacement. Check this test's inputs.")
    distances = np.abs(np.log(_FACTORS[crossings] * _FACTORS[crossings + 1])) / 2
    i = crossings[distances.argmin()]
    rises = found[i + 1] >= measured
    low, high = bisect(lambda factor: (peaks(factor) >= measured) == rises, _FACTORS[[i]], _FACTORS[[i + 1]], 16)
    return calculated, float(low[0] + high[0]) / 2, bool(np.sum(distances < np.log(_CONFUSABLE)) > 1)
