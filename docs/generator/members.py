"""Each member's sketch and parameters, from its declarations."""

from pathlib import Path

from isodamage.models.members import member_class, member_names
from isodamage.studies import Study
from isodamage.studies.cli.catalogue import example, headline, parameter_rows
from isodamage.studies.report.sketches.members import sketch

from .markdown import DOCS, filled, table

_PLEATED = {"plate_radius": None, "pleat_angle": 0.8}
_BARS = {"construction": "reinforced", "tensile_strength": None, "bar_area": 3e-4, "steel_yield_strength": 4e8}
# By the end of a sketch's name: what is changed in the example, so that all the dimensions appear.
_VARIANTS = {
    "connector": {
        "": {},
        "_II": _PLEATED | {"connector_type": "II"},
        "_III": _PLEATED | {"connector_type": "III"},
        "_IV": {"connector_type": "IV", "plate_radius": None, "pleat_depth": 0.1, "pleat_ratio": 3},
    },
    "masonry_wall": {"": _BARS, "_arching": {"construction": "arching"}},
    "rc_slab": {"": {"support": "propped"}},
    "rc_two_way_slab": {"": {"edges": "CCCF"}},
}


def sketches() -> dict[Path, str]:
    found = {}
    for name in member_names():
        member = Study.parse(example(name)).problem.member()
        for end, changes in _VARIANTS.get(name, {"": {}}).items():
            if drawn := sketch(member.replace(**changes)):
                found[DOCS / f"pictures/members/{name}{end}.svg"] = drawn
    return found


def member_pages() -> dict[Path, str]:
    pages, listed, drawn = {}, [], sketches()
    for name in member_names():
        member, page = member_class(name), DOCS / f"members/{name}.md"
        own = [f"pictures/members/{name}{end}.svg" for end in _VARIANTS.get(name, [""])]
        pictures = "".join(
            f"![A sketch that names the parameters](../{path})\n" for path in own if DOCS / path in drawn
        )
        rows = [(f"`{key}`", *rest) for key, *rest in parameter_rows(member)]
        named = f'In a study it is `model = "{name}"`, and in Python `{member.__name__}`.'
        parameters = table(["Parameter", "SI unit", "Default", "Range", "Meaning"], rows)
        pages[page] = filled(page, f"{pictures}\n## Parameters\n\n{named}\n\n{parameters}")
        listed.append((f"[`{name}`]({name}.md)", headline(member), member.source))
    index = DOCS / "members/index.md"
    return pages | {index: filled(index, table(["Model", "What it is", "Source"], listed))}
