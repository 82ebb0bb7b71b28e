"""Each member's example: time for one capacity, of 1,024 samples at every level and 32 points of the sweep."""

from collections.abc import Iterator

from isodamage.models.members import member_names
from isodamage.sampling import Design

from .measure import Row, seconds, timed
from .waiting import example_study


def each_capacity(model: str) -> float:
    study = example_study(model)
    inputs, load = study.member_inputs, study.problem.load()
    values = inputs.from_unit(Design("sobol", 1024, len(inputs), 1).points())
    sweep = study.curve()[study.problem.diagram.sweep.name].values
    time, capacity = timed(lambda: study.problem.member(values).capacity(sweep, load), 3)
    return time / capacity.size


def rows() -> Iterator[Row]:
    times = {model: each_capacity(model) for model in member_names()}
    shell = times["curved_scs_shell"]
    for model, time in times.items():
        yield Row(f"`{model}`", seconds(time), "the shell", seconds(shell), shell / time)
