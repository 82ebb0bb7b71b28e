"""What a release offered stays on offer: names, arguments, flags and study keys.

``released_interface.json`` lists those of the releases so far. At a release, add to it what `interface` gives, less
inherited attributes and the methods that only our own files call. Never take anything out.
"""

import importlib
import inspect
import json
from pathlib import Path
from typing import get_args

import typer.main
from pydantic import BaseModel

from isodamage.models.loads import LOADS
from isodamage.models.members import member_class, member_names
from isodamage.sampling.distributions.families import DISTRIBUTIONS
from isodamage.studies.cli.commands import app
from isodamage.studies.reading.schema import StudyFile

PACKAGES = ("models", "models.components", "models.formulae", "sampling", "surrogates", "studies", "studies.figures")
REQUIRED = "required"


def arguments(function):
    """By name: its place if it can be given by place, and its default."""
    found = {}
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            default = REQUIRED if argument.default is argument.empty else repr(argument.default)
            found[argument.name] = [None if argument.kind == argument.KEYWORD_ONLY else place, default]
    return found


def python_names():
    for package in PACKAGES:
        module = importlib.import_module(f"isodamage.{package}")
        for name in module.__all__:
            item = getattr(module, name)
            has_arguments = callable(item) and not (isinstance(item, type) and issubclass(item, BaseException))
            yield f"{package}.{name}", arguments(item) if has_arguments else {}
            for attribute in dir(item) if isinstance(item, type) else ():
                if not attribute.startswith("_"):
                    method = inspect.getattr_static(item, attribute)
                    is_method = inspect.isfunction(getattr(method, "__func__", method))
                    yield f"{package}.{name}.{attribute}", arguments(getattr(item, attribute)) if is_method else {}


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        options = {flag: option for option in command.params for flag in option.opts if flag.startswith("-")}
        yield (
            f"isodamage {name}",
            {flag: [None, REQUIRED if o.required else repr(o.default)] for flag, o in options.items()},
        )


def study_keys(table=StudyFile, path="study"):
    fields = table.model_fields
    yield path, {key: [None, REQUIRED if f.is_required() else default_of(f.default)] for key, f in fields.items()}
    for key, field in fields.items():
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from study_keys(kind, f"{path}.{key}")
            elif isinstance(kind, str):
                yield f"{path}.{key} = {kind}", {}


def default_of(value):
    return "a table" if isinstance(value, BaseModel) else repr(value)


def declared_keys():
    owners = {f"model {name}": member_class(name) for name in member_names()}
    for title, owner in (owners | {f"shape {name}": load for name, load in LOADS.items()}).items():
        declarations = owner.declarations
        yield title, {key: [None, REQUIRED if d.required else repr(d.default)] for key, d in declarations.items()}
        for key, declared in declarations.items():
            for option in getattr(declared, "options", ()):
                yield f"{title}: {key} = {option}", {}
    for name in DISTRIBUTIONS:
        yield f"distribution {name}", {}


def interface():
    return dict([*python_names(), *flags(), *study_keys(), *declared_keys()])


def breaks(released, now):
    for name, arguments in released.items():
        if name not in now:
            yield f"{name} is gone"
            continue
        for key, (place, default) in arguments.items():
            new_place, new_default = now[name].get(key, ("gone", "gone"))
            if new_place == "gone" or place not in (None, new_place) or default not in (REQUIRED, new_default):
                yield f"{name}: {key} has changed"
        for key, (_, default) in now[name].items():
            if default == REQUIRED and arguments.get(key, [None, None])[1] != REQUIRED:
                yield f"{name}: {key} is newly required"


def test_nothing_released_is_gone_or_changed():
    released = json.loads(Path(__file__).with_name("released_interface.json").read_text(encoding="utf-8"))
    assert list(breaks(released, interface())) == []


def test_each_kind_of_break_is_seen():
    released = {"f": {"a": [0, REQUIRED], "b": [1, "1"]}}
    assert not list(breaks(released, {"f": {"a": [0, "0"], "b": [1, "1"], "c": [None, "2"]}, "g": {}}))
    for changed in ({}, {"b": [0, "1"]}, {"b": [1, "2"]}, {"b": [1, "1"], "c": [None, REQUIRED]}):
        assert list(breaks(released, {"f": {"a": [0, REQUIRED]} | changed}))
    assert list(breaks(released, {})) == ["f is gone"]
