"""What makes two studies the same one: all that their model runs and their load depend on."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, is_dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...sampling.execution.cluster import release, workers_agreeing_on

if TYPE_CHECKING:
    from ..problem.problem import Problem
    from ..study import Study


def identity(study: Study, sweep: np.ndarray) -> dict[str, str]:
    """A digest of each part, under the words that tell a user what changed."""
    problem, settings, spread = study.problem, study.settings, study.inputs.distributions
    member: list[Any] = [problem.member_class.name]
    if not isinstance(problem.model, type):
        # What the user's file imports or reads may have changed too, and shows only in what it computes.
        found = _mean_capacities(problem, sweep)
        member += [problem.model.source, [f"{value:.7g}" for value in found.ravel()]]
    parts = {
        "member": [member, dict(sorted(problem.member_means.items())), study.member_inputs.distributions],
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
    if client is None or isinstance(problem.model, type):
        return nullcontext()
    return workers_agreeing_on(partial(_mean_capacities, problem, sweep))


def _mean_capacities(problem: Problem, sweep: np.ndarray) -> np.ndarray:
    return problem.member().capacities(sweep[None], problem.load())


def digest(content: Any) -> str:
    return hashlib.sha256(repr(_canonical(content)).encode()).hexdigest()[:16]


def _canonical(content: Any) -> Any:
    """Plain values, with numbers rounded so that a change of units is no change."""
    if is_dataclass(content) and not isinstance(content, type):
        return type(content).__name__, _canonical(asdict(content))
    if isinstance(content, Mapping):
        return [(key, _canonical(value)) for key, value in content.items()]
    if isinstance(content, np.ndarray) and content.size > 1000:
        return hashlib.sha256(content.tobytes()).hexdigest()
    if isinstance(content, list | tuple | np.ndarray):
        return [_canonical(value) for value in content]
    return f"{content:.11g}" if isinstance(content, float) else content
