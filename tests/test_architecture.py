"""Imports run one way: studies > surrogates > sampling > models."""

import ast
import importlib
import importlib.util
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ("models.errors", "models.cautions", "models.labels", "models.numerics", "models.file_format")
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
            yield importlib.util.resolve_name("." * node.level + (node.module or ""), package)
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


@pytest.mark.parametrize("package", ALLOWED)
def test_every_public_name_exists(package):
    module = importlib.import_module(f"isodamage.{package}")
    assert module.__all__
    assert all(getattr(module, name) is not None for name in module.__all__)


def test_every_folder_of_source_is_packaged():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [path.parent.relative_to(ROOT).parts for name in ALLOWED for path in (ROOT / name).rglob("__init__.py")]
    assert sorted(listed) == sorted(".".join(("isodamage", *parts)) for parts in [(), *found])
