"""What a study's inputs amount to, and how much of them lies within the model's validity."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...models.cautions import Caution, caution_entries
from ...models.definition.member_definition import has_levels, size_under
from ...models.errors import InputError
from ...models.parameters import Parameter, passing
from ..problem.problem import Problem, pilot
from ..units.display import Display, percent
from .assumptions import left_out_suction
from .levels import level_meanings


@np.errstate(all="ignore")  # a number that overflows is refused in words
def check(problem: Problem, display: Display, of_tables: Iterable[Caution] = ()) -> dict[str, Any]:
    member = problem.member()
    properties = member.properties()
    if "period" in properties and not 0 < (period := np.ravel(properties["period"].values)[0]) < np.inf:
        raise InputError(f"These inputs give a period of {period:g} s. Check their values and units.", key="member")
    outside, failed_checks = validity(problem, pilot(problem.inputs))
    cautions = [*(Caution("outside_validity", outside_sentence(failed)) for failed in failed_checks), *of_tables]
    cautions += problem.input_cautions
    return {
        "model": member.name,
        "inputs": describe_inputs(problem),
        "properties": {
            name: {"value": float(np.ravel(value)[0]), "unit": unit, "meaning": meaning}
            for name, (value, unit, meaning) in properties.items()
        },
        "levels": {level: limit[0, 0] for level, limit in member.limits().items()} if has_levels(member) else {},
        "level_meanings": level_meanings(member, display),
        "outside_validity": outside,
        "failed_checks": failed_checks,
        **caution_entries(cautions + left_out_suction(problem, problem.inputs, {})),
    }


def describe_inputs(problem: Problem) -> dict[str, dict[str, Any]]:
    """Each numeric input that the study gives, then each default of the member that it leaves in force."""
    described = {}
    for name, variable in problem.variables.items():
        entry = {"unit": variable.unit, "distribution": variable.kind, "mean": variable.mean, "std": 0.0}
        if variable.distribution:
            quantiles = variable.distribution.ppf([0.05, 0.5, 0.95]).tolist()
            entry |= {
                "std": variable.distribution.moments()[1],
                "quantiles": dict(zip(("0.05", "0.5", "0.95"), quantiles, strict=True)),
            }
        entry |= {"origin": variable.origin} if variable.origin else {}
        described[name] = entry | ({"design": list(variable.design)} if variable.design else {})
    for name, declared in problem.member_class.declarations.items():
        if name not in described and isinstance(declared, Parameter) and declared.default is not None:
            described[name] = {"unit": declared.unit, "distribution": "default", "mean": declared.default, "std": 0.0}
    return described


def validity(problem: Problem, values: Mapping[str, Any]) -> tuple[float, list[dict[str, Any]]]:
    """The share of these samples outside the model's validity, and each check that some fail, with its share."""
    try:
        member, load = problem.member(values), problem.load(values)
    except InputError as error:  # the impossible ones are counted as failed runs
        if error.samples is None or error.samples.all():
            raise
        return validity(problem, {name: v[~error.samples] if np.ndim(v) else v for name, v in values.items()})
    checks = member.failed_checks(load)
    shares = [{"check": c.name, "share": float(1 - np.mean(c.passed)), "message": c.message} for c in checks]
    return float(1 - passing(checks, size_under(member, load)).mean()), shares


def outside_sentence(failed: Mapping[str, Any]) -> str:
    """One of the failed checks of `validity`, as a warning."""
    return f"{percent(failed['share'])} of the samples are outside the model's validity. {failed['message']}"
