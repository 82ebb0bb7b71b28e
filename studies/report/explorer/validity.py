"""Where the model's checks fail. The page cannot run them, so they are run beforehand on many designs and loads."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....models.base.member import Member
from ....models.calculations.left_out_suction import suction_caution, suction_governs
from ....models.definition.member_definition import checks_at
from ....models.dynamics.solution import Solution
from ....models.errors import InputError
from ....models.loads.profile import same_shape
from ....models.parameters import Check, Values
from ....sampling.designs import Design
from ....sampling.reliability.failure_directions import normal_points
from ...capacity.lookup import Lookup
from ...problem.shape import Shape
from .loads import bursts_on_grid, on_grid

_MEMBERS = 128  # of each design
_OTHER_SHAPE = (
    "This burst's pulse has another shape than the study's. The page keeps the study's shape, with the same peak and "
    "impulse, so ask isodamage lookup, which runs the model."
)


def design_checks(lookup: Lookup) -> list[dict[str, Any]]:
    """For the stated design, and for others that fill the ranges: the means, and each check that some members fail."""
    scatter = lookup.capacity.scatter
    moving = np.flatnonzero(scatter.lower < scatter.upper)
    count = min(16 * len(moving) ** 2, 128)
    designs = np.tile(scatter.nominal, (1 + count, 1))
    if count:
        shares = Design("sobol", 128, len(moving), 0).points()[:count]
        stretched = np.clip(1.2 * shares - 0.1, 0, 1)  # so that some lie at the ends
        designs[1:, moving] = scatter.lower[moving] + stretched * (scatter.upper - scatter.lower)[moving]
    return [
        {"means": {scatter.names[i]: design[i] for i in moving}, "failed": failed}
        for design, failed in zip(designs, _failed(lookup, designs), strict=True)
    ]


def _failed(lookup: Lookup, designs: Values) -> list[list[tuple[float, str]]]:
    """The share and the message of each check that fails. An impossible member is told in the same way."""
    z = np.tile(normal_points(_MEMBERS, lookup.capacity.dimensions), (len(designs), 1))
    try:
        checks = lookup.members(z, np.repeat(designs, _MEMBERS, axis=0)).failed_checks()
    except InputError as error:
        if len(designs) == 1:
            return [[(1.0 if error.samples is None else float(np.mean(error.samples)), str(error))]]
        return [_failed(lookup, design[None])[0] for design in designs]
    shares = [1 - np.broadcast_to(check.passed, len(z)).reshape(len(designs), -1).mean(axis=1) for check in checks]
    return [
        [(float(share[i]), check.message) for share, check in zip(shares, checks, strict=True) if share[i]]
        for i in range(len(designs))
    ]


def load_zones(member: Member, fullness: float, ends: Any) -> dict[str, Any] | None:
    """The member's checks on its load, between these `ends` of the logarithms of the sweep and of the intensity."""
    if type(member).load_checks is Member.load_checks:
        return None
    size = (24, 48)
    sweep, intensity = (np.exp(axis.ravel()) for axis in on_grid(ends, *size))
    return {"ends": ends, "zones": _zones(checks_at(member, intensity, sweep, fullness), size)}


def burst_zones(member: Member | None, shape: Shape) -> dict[str, Any]:
    """The checks on a burst, and where its shape is not the study's. Those that run the member have a coarser grid."""
    fine, coarse = (49, 160), (13, 24)
    ends, bursts = bursts_on_grid(shape, *fine)
    zones, few = _zones(bursts.checks(member.loaded_length if member else 0.0), fine), bursts_on_grid(shape, *coarse)[1]
    if member:
        governs = suction_governs(Solution(member), few)
        zones += _zones([Check("suction", ~governs, suction_caution(few, "this member").text)], coarse)
    keeps = same_shape(few.profile().pieces, shape({}).profile().pieces).all()
    return {"ends": ends, "zones": zones, "otherShape": None if keeps else _OTHER_SHAPE}


def _zones(checks: Iterable[Check], size: tuple[int, int]) -> list[dict[str, Any]]:
    """Each check that fails somewhere, with a row of text for each row of the grid: "x" where it fails."""
    zones = []
    for check in checks:
        if not (passed := np.broadcast_to(check.passed, size[0] * size[1]).reshape(size)).all():
            zones.append({"message": check.message, "rows": ["".join(row) for row in np.where(passed, ".", "x")]})
    return zones
