"""What makes two studies the same one: all that their model runs and their load depend on."""

from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

import numpy as np

from ...sampling.execution.cluster import release, workers_agreeing_on
from ..context import digest
from ..problem.problem import Problem
from ..reading.study_file import StudyDefinition


def identity(study: StudyDefinition, sweep: np.ndarray) -> dict[str, str]:
    """A digest of each part, under the words that tell a user what changed."""
    problem, settings, spread = study.problem, study.settings, study.inputs.distributions
    member: list[Any] = [problem.member_class.name]
    if problem.own_model:
        # What the user's file imports or reads may have changed too, and shows only in what it computes.
        found = _mean_capacities(problem, sweep)
        member += [problem.own_model.source, [f"{value:.7g}" for value in found.ravel()]]
    of_member = study.inputs.only(problem.member_means)
    parts = {
        "member": [
            member,
            dict(sorted(problem.member_means.items())),
            of_member.distributions,
        ],
        "correlation": study.inputs.correlation,
        "set of damage levels": problem.damage,
        "load": [
            problem.load_class.name,
            problem.load_means,
            {n: d for n, d in spread.items() if n not in problem.member_means},
        ],
        f"{problem.diagram.sweep.long_name} list in [bands]": study.sweep,
        "seed or sampling method": [settings.seed, settings.sampling.method],
        "release of isodamage": release(),
    }
    return {name: digest(part) for name, part in parts.items()}


def same_model_on_workers(problem: Problem, sweep: np.ndarray, client: Any) -> AbstractContextManager[None]:
    """Within this block, refuse any worker on which the user's own model computes something else than here."""
    if client is None or not problem.own_model:
        return nullcontext()
    return workers_agreeing_on(partial(_mean_capacities, problem, sweep))


def _mean_capacities(problem: Problem, sweep: np.ndarray) -> np.ndarray:
    return problem.member().capacities(sweep[None], problem.load())
