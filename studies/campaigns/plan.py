"""A design of runs for another program, from a study or from a list of inputs."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from ...models.errors import InputError
from ...models.parameters import Parameter
from ...sampling.designs import Design, check_count
from ...sampling.distributions.joint import Inputs
from ..files.text import decode, read_bytes
from ..reading.input_tables import read_inputs
from ..reading.schema import StudyFile, validated
from ..reading.study_file import read_problem, read_toml
from ..reading.variables import Variable, error_context, naming_study, read_variable, written_unit
from ..units.display import Display
from ..units.parse import factor

_MAX_RUNS = 1_000_000
_RUNS_PER_INPUT = 10
_POINTS_FOR_INDICES = 32
_KEYS = ("inputs", "seed", "units", "title", "correlation", "sampling", "sensitivity")
_ASCII = str.maketrans({"·": "*", "²": "^2", "³": "^3", "⁴": "^4"})


def plan_runs(path: Path, samples: int | None, method: str | None) -> dict[str, np.ndarray]:
    """By heading, each input in the unit of its heading: the stated scatter, about means spread over design ranges."""
    settings, variables, inputs, written = _read_file(path)
    ranges = {name: variable.design for name, variable in variables.items() if variable.design}
    if not (varied := len({*ranges, *inputs.distributions})):
        raise InputError(f"{path}: no input varies. Give one a distribution or a design range.")
    chosen: Any = settings.sampling.method if method is None else method.strip().lower()
    if chosen not in ("lhs", "sobol"):
        raise InputError(f"The method must be lhs or sobol, not {method!r}.", key="method")
    if samples is None and "samples" in settings.sampling.model_fields_set:
        samples = settings.sampling.samples
    elif samples is None:
        wanted = _RUNS_PER_INPUT * varied
        samples = wanted if chosen == "lhs" else 2 ** math.ceil(math.log2(wanted))
    samples = check_count(samples, "samples", 2, _MAX_RUNS)

    u = Design(chosen, samples, len(inputs) + len(ranges), settings.seed).points()
    values = inputs.from_unit(u[:, : len(inputs)]) if len(inputs) else {}
    for (name, (low, high)), share in zip(ranges.items(), u[:, len(inputs) :].T, strict=True):
        mean = low + (high - low) * share
        values[name] = values[name] * mean / variables[name].nominal if name in values else mean
    return _columns(values, samples, settings, variables, written)


def plan_indices(path: Path, samples: int | None) -> dict[str, np.ndarray]:
    """The same for the runs that Sobol indices need, at the stated design, with each one's place in that design."""
    from ...sampling.sensitivity.two_steps import BOOKKEEPING, sobol_design

    settings, variables, inputs, written = _read_file(path)
    if not len(inputs):
        raise InputError(f"{path}: no input scatters. Give one a distribution.")
    samples = check_count(
        _POINTS_FOR_INDICES if samples is None else samples, "samples", 2, _MAX_RUNS // 16 // len(inputs)
    )
    design = sobol_design(inputs, samples=samples, second_order=settings.sensitivity.second_order, seed=settings.seed)
    values = {name: design[name].values for name in inputs.names}
    return {name: design[name].values for name in BOOKKEEPING} | _columns(
        values, design.sizes["run"], settings, variables, written
    )


def _columns(
    values: dict[str, np.ndarray],
    samples: int,
    settings: StudyFile,
    variables: dict[str, Variable],
    written: dict[str, str],
) -> dict[str, np.ndarray]:
    columns = {}
    for name, variable in variables.items():
        column = values.get(name, np.full(samples, variable.mean))
        label, size, _ = Display(settings.units).unit(variable.unit, variable.mean)
        if written.get(name) and ("units" not in settings.model_fields_set or "**-" in variable.unit):
            label, size = written[name], factor(written[name], variable.unit)
        columns[f"{name} [{label.replace('··', '^').translate(_ASCII) or '-'}]"] = column / size
    return columns


def _read_file(path: Path) -> tuple[StudyFile, dict[str, Variable], Inputs, dict[str, str]]:
    text = decode(read_bytes(path, most=1_000_000))
    with naming_study(str(path)):
        return _read(text, path.parent)


def _read(text: str, folder: Path) -> tuple[StudyFile, dict[str, Variable], Inputs, dict[str, str]]:
    """The settings, the inputs to write, their joint distribution, and the units that they are written in."""
    content = read_toml(text)
    if "member" in content:
        problem, _, _ = read_problem(settings := validated(content), folder)
        varied = {name: v for name, v in problem.variables.items() if v.distribution or v.design}
        return settings, varied, problem.inputs, {}
    if stray := next((key for key in content if key not in _KEYS), None):
        raise InputError(f"Unknown key. Without [member], the keys are {', '.join(_KEYS)}.", key=stray)
    if not isinstance(entries := content.pop("inputs", None), dict):
        raise InputError("Give an [inputs] table, or a study with [member].", key="inputs")
    settings, variables = validated(content | {"member": {}}), {}
    for name, entry in entries.items():
        with error_context(f"inputs.{name}"):
            unit = written_unit(entry, name, folder)
            variables[name] = read_variable(entry, Parameter(unit, name, above=-np.inf).named(name), folder)
    return settings, variables, read_inputs(settings, variables), {n: _as_written(e) for n, e in entries.items()}


def _as_written(entry: Any) -> str:
    parts = [entry.get(key) for key in ("value", "mean", "lower", "upper")] if isinstance(entry, dict) else [entry]
    units = (re.sub(r"^\s*[-+−]?[\d.]+([eE][-+]?\d+)?", "", part).strip() for part in parts if isinstance(part, str))
    return next(filter(None, units), "")
