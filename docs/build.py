"""Write the pages and the figure that come from the code: ``make docs``."""

import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from isodamage.models.members import member_class, member_names
from isodamage.studies import Study
from isodamage.studies.cli.catalogue import example, headline, parameter_rows

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "tests" / "validation"))

KINDS = {"equations": "its equations", "solutions": "published or finer solutions", "tests": "physical tests"}
VALIDATION = """# Validation

`make docs` writes this page from the comparisons in `tests/validation/comparisons`, and a test checks that it is
current. Three questions are kept apart:

- **Its equations:** does the code solve the stated equations? The reference is a closed form or an independent solver.
- **Published or finer solutions:** does it match the source's own numbers, a design manual or finite elements?
- **Physical tests:** does it match experiments? Only these rows say how far a model is from reality.

Each figure is calculated over reference. The bias is the mean of that ratio, and the scatter its coefficient of
variation. A specimen that set an input is marked with * and left out of the statistics. A displacement ratio
below 1 is unsafe, as is a ratio above 1 in capacity or absorbed energy.

The tests hold every row to its **band**, which is of one of two kinds:

- **A tolerance** on every ratio. Each comparison with equations has one.
- **Regression values:** the ratios that the code gave when they were recorded, however poor. A test fails if one moves
  by more than {drift:g} %: that of any specimen, or the minimum, mean or maximum along a curve. They catch a change in
  the code. **They are not accuracy targets, and not evidence of agreement.** Each comparison with physical tests has
  them, so judge a model by its bias, scatter and range.
"""


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(str(cell).replace('|', '/') for cell in line)} |\n" for line in lines)


def members_page() -> str:
    members = {name: member_class(name) for name in member_names()}
    text = (
        "# Members\n\n`make docs` writes this page from the members' declarations, which `isodamage models MODEL` also "
        "prints. Each name leads to the member's equations, damage levels and limits.\n\n"
    )
    rows = [(f"[`{n}`](members/{n}.md)", headline(m), m.source, f"`{m.__name__}`") for n, m in members.items()]
    text += table(["Model", "What it is", "Source", "In Python"], rows)
    for name, member in members.items():
        rows = [(f"`{key}`", *rest) for key, *rest in parameter_rows(member)]
        text += f"\n## {name}\n\n" + table(["Parameter", "SI unit", "Default", "Range", "Meaning"], rows)
    return text


def _band(c: Any) -> str:
    if isinstance(c.band, str):
        return c.band
    low, high = c.band
    return f"± {100 * (high - 1):g} %" if np.isclose(low + high, 2) else f"{low:.3g} to {high:.3g}"


def _statistics(c: Any) -> list[str]:
    ratios = c.counted
    if not ratios.size:
        return ["0", "", "", ""]
    digits = 4 if np.abs(ratios - 1).max() < 0.01 else 3 if np.abs(ratios - 1).max() < 0.1 else 2
    scatter = f"{100 * ratios.std(ddof=1) / ratios.mean():.{digits - 2}f} %" if ratios.size > 1 else ""
    return [
        str(ratios.size),
        f"{ratios.mean():.{digits}f}",
        scatter,
        f"{ratios.min():.{digits}f} to {ratios.max():.{digits}f}",
    ]


def _specimens(c: Any) -> str:
    ratios = (f"{case}{'*' * (case in c.set_an_input)} {r:.2f}" for case, r in zip(c.cases, c.ratios, strict=True))
    return f"- {c.quantity} ({c.source}): {', '.join(ratios).replace('*', chr(92) + '*')}.\n"


def validation_page() -> str:
    from comparisons import DRIFT, MODELS, comparisons_of

    text = VALIDATION.format(drift=100 * DRIFT)
    for model in MODELS:
        found = sorted(comparisons_of(model), key=lambda c: list(KINDS).index(c.against))
        text += f"\n## {model}\n\n"
        if model in member_names():
            text += f"{member_class(model).agreement} See its [page](members/{model}.md).\n\n"
        notes = list(dict.fromkeys(c.note for c in found if c.note))
        marks = [f" (note {notes.index(c.note) + 1})" if c.note else "" for c in found]
        rows = [
            (KINDS[c.against], c.quantity, c.source + m, _band(c), *_statistics(c))
            for c, m in zip(found, marks, strict=True)
        ]
        text += table(["Against", "Quantity", "Reference", "Band", "Count", "Bias", "Scatter", "Range"], rows)
        if notes:
            text += "\n" + "".join(f"{i}. {note}\n" for i, note in enumerate(notes, 1))
        if specimens := [_specimens(c) for c in found if c.against == "tests" and len(c.cases)]:
            text += "\nBy specimen:\n\n" + "".join(specimens)

    text += (
        "\n## Errors found in the publications\n\nThe sources were read as scanned text without their figures, so a "
    )
    text += "misprint may be the scan's. These tables also hold the places where we fill a gap or depart by choice.\n"
    for page in [*sorted((DOCS / "members").glob("*.md")), DOCS / "formulae.md"]:
        section = re.search(r"^#+ Departures from print\n(.*?)(?=^#|\Z)", page.read_text("utf-8"), re.M | re.S)
        if section:
            source = member_class(page.stem).source if page.parent != DOCS else "Chernin et al. (2019)"
            body = re.sub(r"\[([^\]]+)\]\([^)]+\.md[^)]*\)", r"\1", section[1].strip())
            text += f"\n### {page.stem}: {source}\n\n{body}\n"
    return text


def main() -> None:
    warnings.simplefilter("ignore")
    (DOCS / "members.md").write_text(members_page(), encoding="utf-8")
    (DOCS / "validation.md").write_text(validation_page(), encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        Study.parse(example("curved_scs_shell")).run(folder)
        shutil.copy(Path(folder) / "bands.png", DOCS / "bands.png")


if __name__ == "__main__":
    main()
