"""The tables [member] and [load]: the classes that they name, and their values and distributions."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...models.base.member import Member
from ...models.declared import Declared
from ...models.errors import InputError
from ...models.loads import load_class
from ...models.loads.load import Load
from ...models.members import member_class, member_names
from ...models.parameters import Parameter, Points
from ...sampling.distributions.joint import Inputs
from ..files.text import decode, read_bytes
from ..problem.own_model import OwnModel
from ..problem.variable import Variable
from ..units.parse import quantity
from .curve_keys import CurveKeys
from .measured_error import asks_for_tests, measured_error
from .schema import MAX_INPUTS, StudyFile
from .variables import error_context, read_variable, written_unit


def read_classes(
    of_member: Mapping[str, Any], of_load: Mapping[str, Any], folder: Path
) -> tuple[type[Member] | OwnModel, type[Member], type[Load]]:
    """The model that [member] names, its class under the load, and the class of that load."""
    with error_context("member"):
        table = dict(of_member)
        if not isinstance(name := table.pop("model", None), str):
            raise InputError(f'Name the model, as in model = "oscillator": {", ".join(member_names())}.', key="model")
        with error_context("model"):
            model = read_own_model(name, folder, table) if ".py:" in name else member_class(name.strip())
            member = model.member_class() if isinstance(model, OwnModel) else model
    with error_context("load"):
        load = load_class(str(of_load.get("shape", member.default_load.name)).strip().lower())
    return model, member.taking(load), load


def member_table(table: Mapping[str, Any], member: type[Member]) -> dict[str, Any]:
    return {member.renamed.get(key, key): entry for key, entry in table.items() if key != "model"}


def read_own_model(name: str, folder: Path, table: Mapping[str, Any]) -> OwnModel:
    path = (folder / name.rpartition(":")[0]).absolute()
    units = tuple((key, written_unit(entry, key, folder)) for key, entry in table.items())
    return OwnModel(name, str(path), decode(read_bytes(path, most=10_000_000)), units)


def read_table(
    table: Mapping[str, Any], owner: type[Declared], folder: Path
) -> tuple[dict[str, Any], dict[str, Variable]]:
    """The arguments of a member or a load at the mean, and its numeric inputs. Some may be missing."""
    owner.check_known(table)
    means, variables = {}, {}
    for key, entry in table.items():
        with error_context(key):
            if key == "model_error" and issubclass(owner, Member) and asks_for_tests(entry):
                variables[key] = measured_error(owner, table.get("construction"))
                means[key] = variables[key].mean
            elif isinstance(declared := owner.declarations[key], Parameter):
                variables[key] = read_variable(entry, declared, folder)
                means[key] = variables[key].mean
            elif isinstance(declared, Points):
                means[key] = declared.accept(_read_points(entry, declared, folder))
            else:
                means[key] = declared.accept(entry)
    return means, variables


def _read_points(entry: Any, declared: Points, folder: Path) -> Any:
    if isinstance(entry, str | dict):
        from .curve_file import curve_in  # pandas is slow to import

        return curve_in(CurveKeys(entry, declared), folder)
    if not isinstance(entry, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in entry):
        raise InputError(f"Give the name of a file, or a list of pairs: [[{', '.join(declared.columns)}], …].")
    return [
        [quantity(value, unit) for value, unit in zip(pair, declared.columns.values(), strict=True)] for pair in entry
    ]


def read_inputs(settings: StudyFile, variables: Mapping[str, Variable]) -> Inputs:
    correlation = {(entry.between[0], entry.between[1]): entry.coefficient for entry in settings.correlation}
    if len(correlation) < len(settings.correlation):
        raise InputError("A pair of inputs is given twice. Keep one.", key="correlation")
    uncertain = {name: v.distribution for name, v in variables.items() if v.distribution}
    if len(uncertain) > MAX_INPUTS:
        raise InputError(
            f"There are {len(uncertain)} uncertain inputs, and the limit is {MAX_INPUTS}. Give fixed values to those "
            "that matter least.",
            key="member",
        )
    return Inputs(uncertain, correlation)
