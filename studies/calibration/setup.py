"""What the tests share, as a study gives it. It may lack what only their table gives."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..files.text import decode, read_bytes
from ..problem.problem import Problem
from ..reading.as_drawn import spelled_out
from ..reading.from_dict import study_text
from ..reading.input_tables import member_table, read_classes, read_inputs, read_table
from ..reading.schema import validated
from ..reading.study_file import StudyDefinition, read_toml
from ..reading.variables import error_context, naming_study
from ..units.display import Display

Source = StudyDefinition | str | os.PathLike[str] | Mapping[str, Any]


class Setup(NamedTuple):
    problem: Problem
    record_keys: dict[str, Any]
    """What the study says of every record's file, such as its units."""
    display: Display

    @classmethod
    def of(cls, study: "Source | Setup") -> "Setup":
        if isinstance(study, Setup):
            return study
        if isinstance(study, StudyDefinition):
            return cls(study.problem, _record_keys(study.settings.load), study.display)
        if isinstance(study, Mapping):
            name, text, folder = "study", study_text(study, Path()), Path()
        else:
            name, text, folder = study, decode(read_bytes(Path(study), most=1_000_000)), Path(study).parent
        with naming_study(str(name)):
            return cls._read(text, folder)

    @classmethod
    def _read(cls, text: str, folder: Path) -> "Setup":
        settings = validated(read_toml(text))
        model, member, load = read_classes(settings.member, settings.load, folder)
        with error_context("member"):
            table = member_table(settings.member, member)
            member.check_known(table)
            of_member, variables = read_table(spelled_out(table, member), member, folder)
        with error_context("load"):
            table = {key: entry for key, entry in settings.load.items() if key != "shape"}
            if isinstance(file := table.get("file"), dict) and not file.keys() & {"path", "text"}:
                del table["file"]
            of_load, load_variables = read_table(table, load, folder)
        names = Problem(model, of_member, None, load, of_load).load_input
        variables |= {names(key): variable for key, variable in load_variables.items()}
        problem = Problem(model, of_member, None, load, of_load, variables, read_inputs(settings, variables))
        return cls(problem, _record_keys(settings.load), Display(settings.units))


def _record_keys(load: Mapping[str, Any]) -> dict[str, Any]:
    keys = load.get("file")
    return {key: keys[key] for key in ("time", "pressure") if key in keys} if isinstance(keys, dict) else {}
