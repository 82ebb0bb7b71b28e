"""From the text of a study file to a checked problem. All that can be refused is refused here, before any work."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...models.base.member import Member
from ...models.definition.member_definition import size_under
from ...models.errors import InputError
from ...models.loads import LOADS
from ...models.loads.load import Axis, Load
from ...models.numerics import ignoring_overflow
from ...models.parameters import Values, suggest
from ..problem.hazard import Hazard
from ..problem.problem import LOAD, Problem, pilot
from ..problem.variable import Variable
from ..units.display import Display, percent
from ..units.parse import quantity
from .as_drawn import spelled_out
from .damage import read_damage
from .input_tables import member_table, read_classes, read_inputs, read_table
from .measured_error import asks_for_tests, checked_against
from .schema import StudyFile, validated
from .target import read_target
from .variables import error_context, naming_study

_RESULT_NAMES = ("sample", "level", "status", "valid", "capacity")


class StudyDefinition:
    """What a study file says, checked and in SI units."""

    @ignoring_overflow
    def __init__(self, text: str, name: str = "study", folder: str | os.PathLike[str] = ".") -> None:
        self.text, self.name = text, name
        with self.naming_errors():
            self.settings = settings = validated(read_toml(text))
            problem, self.hazard, self.stated_scenario = read_problem(settings, Path(folder))
            with error_context("design"):
                self.target = read_target(settings.design, problem, self.hazard) if settings.design else None
            self.system = _read_system(settings, problem)
            self.sweep, self.charges = _read_sweep(settings, problem), _read_charges(settings, problem)
        self.problem, self.variables, self.inputs = problem, problem.variables, problem.inputs
        self.title = settings.title or problem.member_class.name
        self.display = Display(settings.units)

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        """Put the study's name and the key in front of any input error."""
        with naming_study(self.name):
            try:
                yield
            except InputError:
                raise
            except Exception as raised:
                own_model = self.problem.own_model if hasattr(self, "problem") else None
                if (error := own_model and own_model.blame(raised)) is None:
                    raise
                raise error from None


@ignoring_overflow
def read_problem(settings: StudyFile, folder: Path) -> tuple[Problem, Hazard | None, str | None]:
    """The problem, its hazard if it has one, and the scenario from which its [load] was completed if it was."""
    model, member, load = read_classes(settings.member, settings.load, folder)
    with error_context("member"):
        table = member_table(settings.member, member)
        member.check_names(table)
        member_means, variables = read_table(spelled_out(table, member), member, folder)
        _refuse_result_names(member, variables)
        mean_member = member(**member_means)
        if asks_for_tests(table.get("model_error")):
            variables["model_error"] = checked_against(variables["model_error"], mean_member)
    with error_context("damage"):
        damage = None if settings.damage is None else read_damage(settings.damage, mean_member, folder)
    table, risk, scenario = {key: entry for key, entry in settings.load.items() if key != "shape"}, None, None
    if settings.risk:
        from .risk import RiskTable  # pandas is slow to import

        with error_context("risk"):
            risk = RiskTable(settings.risk, load, folder)
        if not _has_size(table, load, folder):
            completed = [(load.revised(entries, table), name) for name, entries in risk.rarest()]
            table, scenario = next((pair for pair in completed if _has_size(pair[0], load, folder)), completed[0])
    with error_context("load"):
        load.check_names(table)
        load_means, load_variables = read_table(table, load, folder)
        size_under(mean_member, load(**load_means))
        for key, variable in load_variables.items():
            if variable.design and not (settings.design and settings.design.variable.removeprefix(LOAD) == key):
                raise InputError(
                    "A load needs a design range only for [design]: a lookup takes any load.", key=f"{key}.design"
                )

    problem = Problem(model, member_means, damage, load, load_means)
    problem.member()  # with its damage levels
    variables |= {problem.load_input(key): variable for key, variable in load_variables.items()}
    problem = replace(problem, variables=variables, inputs=read_inputs(settings, variables))
    _refuse_impossible(problem)
    for table in {"reliability", "design"} & settings.model_fields_set:
        if not problem.load().has_magnitude:
            raise InputError("A probability of damage needs the size of the load. Give it in [load].", key=table)
    with error_context("risk"):
        return problem, risk and risk.hazard(problem, named_shape="shape" in settings.load), scenario


def _has_size(table: Mapping[str, Any], load: type[Load], folder: Path) -> bool:
    try:
        return load(**read_table(table, load, folder)[0]).has_magnitude
    except InputError:
        return False


def read_toml(text: str) -> dict[str, Any]:
    try:
        content = tomllib.loads(text)
        repr(content)  # messages quote values, so refuse one too deep or too long to print
        return content
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"This is not valid TOML: {error}. Text and values with units need straight quotes, as in "
            'span = "1200 mm", decimals need a point, and a key may stand only once.'
        ) from None


def _refuse_result_names(member: type[Member], variables: Mapping[str, Variable]) -> None:
    """Inputs are stored beside the results, so an own model's cannot share their names."""
    sweep = member.default_load.diagram.sweep.name
    for name in member.declarations:
        varied = name in variables and (variables[name].distribution or variables[name].design)
        if name in _RESULT_NAMES or (name == sweep and varied):
            raise InputError(f"The results use the name {name!r} themselves. Rename this input in the model.", key=name)


def _read_sweep(settings: StudyFile, problem: Problem) -> Values | None:
    axis, key = problem.diagram.sweep, problem.diagram.sweep_key
    for other in {load.diagram.sweep_key for load in LOADS.values()} - {key}:
        if getattr(settings.bands, other):
            raise InputError(f"This member's curves run over {key}, so write {key} = […].", key=f"bands.{other}")
    return _rising(getattr(settings.bands, key), axis, key)


def _read_system(settings: StudyFile, problem: Problem) -> list[str] | None:
    """The levels that are the components of a system."""
    table = settings.reliability
    if table.system is None:
        if table.levels:
            raise InputError('Say how they fail together: system = "series" or "parallel".', key="reliability.levels")
        return None
    levels = list(dict.fromkeys(table.levels or problem.levels))
    for level in levels:
        if level not in problem.levels:
            raise InputError(f"There is no level {level!r}. {suggest(level, problem.levels)}", key="reliability.levels")
    if len(levels) < 2:
        raise InputError("A system needs two or more damage levels as its components.", key="reliability.system")
    return levels


def _read_charges(settings: StudyFile, problem: Problem) -> Values | None:
    if settings.bands.charges and not problem.load_class.scaled_distances:
        raise InputError("Only a burst has bands of charge against stand-off. Remove this.", key="bands.charges")
    return _rising(settings.bands.charges, Axis("charge", "kg", "charge"), "charges")


def _rising(entries: list[Any] | None, axis: Axis, key: str) -> Values | None:
    if entries is None:
        return None
    with error_context(f"bands.{key}"):
        values = np.array([quantity(entry, axis.unit) for entry in entries])
        if not ((values > 0) & np.isfinite(values)).all():
            raise InputError(f"Each {axis.long_name} must be above zero.")
    return np.unique(values)


def _refuse_impossible(problem: Problem) -> None:
    """Try the conditions between parameters on a pilot sample, as stated and at each end of a design range."""
    stated = pilot(problem.inputs)
    trials: list[tuple[str, Any]] = [("", stated)]
    for name, variable in problem.variables.items():
        for end in variable.design or ():
            spread = variable.distribution
            moved = spread.moved(end / variable.nominal).from_score(spread.to_score(stated[name])) if spread else end
            trials.append((f" at the end of the design range of {name}", stated | {name: moved}))
    for where, values in trials:
        for table, build in (("member", problem.member), ("load", problem.load)):
            try:
                build(values)
            except InputError as error:
                share = np.mean(error.samples) if error.samples is not None else 1.0
                message = f"{percent(float(share))} of the samples are impossible{where}. {error}"
                fix = "Or narrow the design range." if where else "Or narrow the scatter."
                raise InputError(f"{message} {fix}", key=f"{table}.{error.key}") from None
