"""Imports run one way, and everything public is documented."""

import ast
import importlib
import importlib.util
import inspect
import re
import tomllib
from enum import Enum
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ("models.errors", "models.cautions", "models.labels", "models.numerics", "models.file_format")
# Methods by which our own files talk to each other. The manual names none of them.
INTERNAL = {"accept", "admits", "named", "checked", "refusal", "written_with", "check_names", "check_known"}
INTERNAL |= {"callbacks"}
INTERNAL |= {"sampled", "revised", "with_suction", "profile", "shape_in_words", "naming_errors"}
ALLOWED = {
    "models": (),
    "sampling": (*SHARED, "models.source_digest"),
    "surrogates": (*SHARED, "models.kernel_cache", "sampling"),
    "studies": ("models", "sampling", "surrogates"),
}


def imports(path):
    package = ".".join(("isodamage", *path.relative_to(ROOT).parent.parts))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("package", ALLOWED)
def test_imports_run_one_way(package):
    allowed = tuple(f"isodamage.{name}" for name in (package, *ALLOWED[package]))
    ours = [
        (path, name)
        for path in (ROOT / package).rglob("*.py")
        for name in imports(path)
        if name.startswith("isodamage")
    ]
    assert ours
    assert [(path, name) for path, name in ours if not name.startswith(allowed)] == []


def import_graph():
    """Each file's imports, lazy ones and those for typing too. A file is the parts of its path."""
    files = {path.relative_to(ROOT).with_suffix("").parts: path for p in ALLOWED for path in (ROOT / p).rglob("*.py")}

    def file_of(name):
        parts = tuple(name.split(".")[1:])
        return next(
            (f for f in (parts, (*parts, "__init__"), parts[:-1], (*parts[:-1], "__init__")) if f in files), None
        )

    return {
        file: {file_of(name) for name in imports(path) if name.startswith("isodamage.")} - {file}
        for file, path in files.items()
    }


@pytest.mark.parametrize("depth", [2, 9], ids=["folders", "files"])
def test_nothing_imports_in_a_circle(depth):
    graph = {}
    for file, imported in import_graph().items():
        graph.setdefault(file[:depth], set()).update({other[:depth] for other in imported} - {file[:depth]})
    assert graph["studies", "study"] and ("studies", "running", "pipeline")[:depth] in graph["studies", "study"]
    TopologicalSorter(graph).prepare()  # it names any cycle


def public_callables(package):
    module = importlib.import_module(f"isodamage.{package}")
    for name in module.__all__:
        if callable(item := getattr(module, name)):
            yield name, item
        for attribute in dir(item) if inspect.isclass(item) else ():
            method = getattr(item, attribute, None)
            ours = inspect.isroutine(method) and (getattr(method, "__module__", None) or "").startswith("isodamage")
            if ours and not attribute.startswith("_") and attribute not in INTERNAL:
                yield f"{name}.{attribute}", method


def undocumented(item):
    """The arguments that its docstring does not name, and a missing account of its result."""
    text = inspect.getdoc(item) or ""
    if inspect.isclass(item) and issubclass(item, BaseException | Enum):
        return [] if text else ["a docstring"]
    signature = inspect.signature(item)
    missing = [name for name in signature.parameters if name != "self" and not re.search(rf"\b{name}\b", text)]
    if text.startswith("Yield"):
        return missing
    if signature.parameters.keys() - {"self"} and "Parameters\n---" not in text:
        missing.append("Parameters")
    if not inspect.isclass(item) and signature.return_annotation not in (None, "None") and "Returns\n---" not in text:
        missing.append("Returns")
    return missing


@pytest.mark.parametrize("package", [*ALLOWED, "models.components", "models.formulae", "studies.figures"])
def test_everything_public_has_its_parameters_and_result_documented(package):
    gaps = {name: undocumented(item) for name, item in public_callables(package)}
    assert gaps
    assert {name: missing for name, missing in gaps.items() if missing} == {}


def test_every_folder_of_source_is_packaged():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [path.parent.relative_to(ROOT).parts for name in ALLOWED for path in (ROOT / name).rglob("__init__.py")]
    assert sorted(listed) == sorted(".".join(("isodamage", *parts)) for parts in [(), *found])
