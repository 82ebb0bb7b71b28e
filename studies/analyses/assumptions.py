"""Checks of what the bands and lookups take for granted about the load. Each gives cautions where it does not hold."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from ...models.calculations.left_out_suction import suction_cautions
from ...models.cautions import Caution
from ...models.errors import InputError
from ...models.loads.profile import same_shape
from ...models.parameters import Values
from ...sampling.distributions.joint import Inputs
from ...sampling.reliability.failure_directions import normal_points
from ..problem.problem import Problem
from ..units.display import Display

_MEMBERS, _NOTABLE_SHARE = 256, 0.1


def shape_scatter(problem: Problem) -> Iterator[Caution]:
    """What becomes of any scatter in the shape of the load."""
    if scattered := [name for name in problem.inputs.names if name in problem.shape.keys]:
        yield Caution(
            "shape_scatters",
            f"The scatter of {' and '.join(scattered)} changes the shape of the load, and is in the bands, the "
            "fragility and lookups. At each duration, a band's pressure and its impulse are each a quantile of their "
            "own. The impulses of the fragility are those of the mean shape.",
        )
    for name in shaped_by_size(problem):
        yield Caution(
            "shape_follows_size",
            f"The scatter of {name} changes the shape of the load too, as its other values stay as they are. The "
            "probability under the stated load has that. Bands and lookups keep the proportions of the mean load.",
        )


def shaped_by_size(problem: Problem) -> Iterator[str]:
    """The uncertain inputs that size the load, and yet change its shape."""
    mean = problem.load().profile().pieces
    for name, distribution in problem.inputs.distributions.items():
        if name in problem.member_means or name in problem.shape.keys:
            continue
        try:
            pieces = problem.load({name: distribution.from_score([-1.0, 1.0])}).profile().pieces
        except InputError:
            continue
        if not same_shape(pieces, mean).all():
            yield name


def load_beyond_bands(problem: Problem, sweep: Values, display: Display) -> Iterator[Caution]:
    load, axis = problem.load(), problem.diagram.sweep
    beyond = load.has_magnitude and not 0.9999 * sweep[0] <= load.sweep[0] <= 1.0001 * sweep[-1]
    if beyond and problem.tails is None:  # with asymptotes, it is plain how the bands go on
        ends = " to ".join(display.text(end, axis.unit) for end in sweep[[0, -1]])
        yield Caution(
            "load_beyond_bands",
            f"The load's {axis.long_name} lies beyond the bands, which run from {ends}. Do not extend them to it. The "
            "fragility has a curve of its own there.",
            "load",
        )


def left_out_suction(problem: Problem, inputs: Inputs, fixed: Mapping[str, float]) -> list[Caution]:
    """Whether the suction of a burst would govern the mean member, or a good part of all members."""
    if not problem.load().with_suction():
        return []
    at_mean = {name: distribution.moments()[0] for name, distribution in inputs.distributions.items()}
    for values in (at_mean, inputs.from_normal(normal_points(_MEMBERS, len(inputs)))):
        with suppress(InputError):  # impossible members are told of elsewhere
            values = {**fixed, **values}
            if found := suction_cautions(problem.solution(values), problem.load(values), _NOTABLE_SHARE):
                return found
    return []
