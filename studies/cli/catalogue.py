"""`models`, `limits` and `new`: the members as they declare themselves, and the published limits."""

from importlib.resources import files
from typing import Any

from ...models.declared import Declared, description
from ...models.definition.damage import CRITERIA
from ...models.definition.named_limits import limit_sets
from ...models.loads.impact import Impact
from ...models.members import member_class, member_names
from ...models.parameters import Parameter
from ..units.display import Display
from .console import print_json, print_table


def example(model: str) -> str:
    """The example study of a member."""
    if model not in member_names():
        member_class(model)  # refuses it by name
    return (files("isodamage.studies") / "examples" / f"{model}.toml").read_text(encoding="utf-8")


def headline(owner: type) -> str:
    return (owner.__doc__ or "").strip().splitlines()[0]


def parameters(owner: type[Declared]) -> dict[str, dict[str, Any]]:
    return {
        name: {
            "unit": declared.unit if isinstance(declared, Parameter) else "",
            "required": declared.required,
            "default": declared.default,
            "range": declared.range,
            "meaning": declared.meaning,
        }
        for name, declared in owner.declarations.items()
    }


def parameter_rows(owner: type[Declared]) -> list[tuple[str, ...]]:
    """Name, SI unit, default, range and meaning."""

    def default(entry: dict[str, Any]) -> str:
        value = entry["default"]
        if value is None:
            return "required" if entry["required"] else "optional"
        return str(value).lower() if isinstance(value, str | bool) else Display().text(value, entry["unit"])

    return [
        (name, entry["unit"].replace("**", "^"), default(entry), entry["range"].replace("**", "^"), entry["meaning"])
        for name, entry in parameters(owner).items()
    ]


def _kinds_of_load(member: Any) -> str:
    return ", ".join(dict.fromkeys(m.default_load.diagram.kind for m in (member, member.taking(Impact))))


def list_limits(as_json: bool) -> None:
    if as_json:
        return print_json({name: found._asdict() for name, found in limit_sets().items()})
    for name, found in limit_sets().items():
        print(f"{name}: {found.component} ({found.source})")
        for level, limits in found.levels.items():
            texts = (f"{key} {Display().text(value, CRITERIA[key].unit)}" for key, value in limits.items())
            print(f"    {level}: {', '.join(texts)}")
    print('In a study, write limits = "NAME" under [damage]. Confirm those that are second-hand before use.')


def list_models(as_json: bool) -> None:
    members = {name: member_class(name) for name in member_names()}
    if as_json:
        return print_json({name: {"summary": headline(m), "source": m.source} for name, m in members.items()})
    print_table(
        ["Model", "Load", "What it is", "Source"],
        [(name, _kinds_of_load(m), headline(m), m.source) for name, m in members.items()],
    )
    print("`isodamage models MODEL` describes one. `isodamage new MODEL` prints a study of it.")


def describe(model: str, as_json: bool) -> None:
    from ..analyses.levels import level_meanings
    from ..study import Study

    owner = member_class(model)
    problem = Study.parse(example(model)).problem
    member, load = problem.member().replace(damage=None), problem.load()
    meanings = level_meanings(member, Display())
    levels = {level: list(limits) for level, limits in member.levels().items()}
    checks = {
        check.name: check.message for check in (*member.checks(), *member.shape_checks(load), *member.load_checks(load))
    }
    if as_json:
        about = {"source": owner.source, "assumptions": owner.assumptions, "agreement": owner.agreement}
        about["level_meanings"] = meanings
        return print_json({"model": model, "parameters": parameters(owner), "levels": levels, "checks": checks} | about)
    print(f"{model}: {' '.join(description(owner).split())}\nSource: {owner.source}")
    print_table(["Parameter", "SI unit", "Default", "Range", "Meaning"], parameter_rows(owner))
    print(
        f"Damage levels: {', '.join(levels) or 'none of its own'}. [damage] can limit {', '.join(member.criteria())}."
    )
    sections = {
        "Its levels, in the example": [f"{level}: {meaning}" for level, meaning in meanings.items()],
        "Assumptions": owner.assumptions,
        "A result warns when": list(checks.values()),
    }
    for title, lines in sections.items():
        if lines:
            print(f"\n{title}:", *(f"- {line}" for line in lines), sep="\n")
    print(f"\nAgreement with tests: {owner.agreement}")
