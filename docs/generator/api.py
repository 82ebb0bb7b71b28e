"""The reference of the Python interface, from the docstrings of each package's public names."""

import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from isodamage.models import Member
from isodamage.models.declared import description
from isodamage.models.members import member_names

from .markdown import DOCS

PACKAGES = ("models", "models.components", "models.formulae", "sampling", "surrogates", "studies", "studies.figures")


def api_pages() -> dict[Path, str]:
    return {DOCS / f"reference/api/{package}.md": _page(f"isodamage.{package}") for package in PACKAGES}


def _page(package: str) -> str:
    module = importlib.import_module(package)
    public = {name: getattr(module, name) for name in sorted(module.__all__)}
    classes = {item for item in public.values() if inspect.isclass(item)}
    text = f"# {package}\n\n`make docs` writes this page from the docstrings. See also the [examples](../python.md).\n"
    for name, item in public.items():
        if inspect.isclass(item) and issubclass(item, Member) and getattr(item, "name", "") in member_names():
            summary = " ".join(description(item).split("\n\n")[0].split())
            text += f"\n## {name}\n\n{summary} [Its page](../../members/{item.name}.md) has the parameters.\n"
            attributes = _attributes(item, set(item.__mro__[1:]))
            new = [
                (key, value) for key, value in attributes if not any(hasattr(base, key) for base in item.__mro__[1:])
            ]
            text += "".join(_entry(f"### {name}.{key}", key, value) for key, value in new if callable(value))
        elif not inspect.ismodule(item):
            text += _entry(f"## {name}", name, item)
            for key, value in _attributes(item, (classes | {Member}) - {item}) if inspect.isclass(item) else ():
                text += _entry(f"### {name}.{key}", key, value)
    return text


def _attributes(cls: type, listed: set[type]) -> Iterator[tuple[str, Any]]:
    """Its documented methods and properties, but for those of a base class that is `listed` itself."""
    for name in sorted(name for name in dir(cls) if not name.startswith("_")):
        owner = next((base for base in cls.__mro__ if name in vars(base)), object)
        inherited = any(issubclass(cls, other) and hasattr(other, name) for other in listed)
        raw = vars(owner).get(name)
        is_value = isinstance(raw, property) or type(raw).__name__ == "cached_property"
        is_method = inspect.isfunction(raw) or isinstance(raw, classmethod | staticmethod)
        if owner.__module__.startswith("isodamage") and not inherited and (is_value or is_method):
            value = raw if is_value else getattr(cls, name)
            if inspect.getdoc(value) and (is_value or re.search(r"(?m)^-{3,}$", inspect.getdoc(value))):
                yield name, value


def _entry(heading: str, name: str, item: Any) -> str:
    return f"\n{heading}\n\n{_call(name, item)}{_as_markdown(inspect.getdoc(item) or '')}\n"


def _call(name: str, item: Any) -> str:
    """Its signature, without types: the docstring has those that matter."""
    if not callable(item) or (inspect.isclass(item) and issubclass(item, BaseException | int)):
        return ""
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(item).parameters.values() if p.name != "self"]
    call = re.sub(r"=(<[^>]*>|mappingproxy\({}\))", "=…", str(inspect.Signature(bare)))
    return f"`{name}{call}`\n\n"


def _as_markdown(docstring: str) -> str:
    """Each section of a NumPy docstring becomes a list."""
    summary, *sections = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", docstring.replace("``", "`"))
    parts = [summary.strip()]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title not in ("Parameters", "Other Parameters", "Returns", "Attributes", "Raises", "Yields"):
            parts.append(f"**{title}**\n\n" + (f"```text\n{body.strip()}\n```" if ">>>" in body else body.strip()))
            continue
        entries = re.findall(r"(?m)^(\S.*)((?:\n(?:    .*)?$)*)", body)
        items = (f"- `{term}`" + (f": {' '.join(text.split())}" if text.strip() else "") for term, text in entries)
        parts.append(f"**{title}**\n\n" + "\n".join(items))
    return "\n\n".join(filter(None, parts))
