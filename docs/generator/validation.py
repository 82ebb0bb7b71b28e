"""The validation page, from the comparisons that the tests hold."""

import re
import sys
from typing import Any

import numpy as np

from isodamage.models.members import member_class, member_names
from isodamage.sampling.distributions.families import lognormal_moments
from isodamage.sampling.distributions.series import Series, prediction
from isodamage.studies.reading.measured_error import pooled_series

from .markdown import DOCS, table

sys.path.insert(0, str(DOCS.parent / "tests" / "validation"))

KINDS = {"equations": "its equations", "solutions": "published or finer solutions", "tests": "physical tests"}
SUMMARY = """# Validation

How far each member is from physical tests, with nothing tuned. All tests but those of Wang et al. (2023) are quoted
second-hand. The bias is the mean ratio, and the scatter its coefficient of variation. A ratio of capacities is of the
tests within the member's validity, if there are any.

"""
# For members with no measured model error: the start of the names of the comparisons that sum them up.
HEADLINES = {
    "connector": ("absorbed energy of type", "energy, calculated over measured"),
    "curved_scs_shell_impact": ("travel", "peak, calculated over measured"),
    "foam_scs_panel": ("mid-span deflection against", "peak, calculated over measured"),
    "stiffened_scs_beam": (
        ("deflection of beams, trilinear", "deflection of panels, trilinear"),
        "peak, calculated over measured",
    ),
}
VALIDATION = """
## How to read the rest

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


def _moments(rows: Any) -> list[str]:
    """The count, the mean and the CoV of the model error in these rows of its summary."""
    merged = Series.merged([Series(*row) for row in rows[["count", "mean_log", "std_log"]].to_numpy()])
    mean, std = lognormal_moments(merged.mean, merged.std)
    return [str(merged.size), f"{mean:.2f}", f"{100 * std / mean:.0f} %"]


def _summary() -> str:
    from comparisons import comparisons_of
    from physical_tests import stored

    rows, measured = [], stored()
    for model in member_names():
        own, (start, ratio) = measured[measured["member"] == model], HEADLINES.get(model, ((), ""))
        found = [c.counted for c in comparisons_of(model) if c.against == "tests" and c.name.startswith(start)]
        if len(own):
            valid = own[own["counted"] != "outside the validity"]
            tested = f"yes: {valid['count'].sum()} of {own['count'].sum()} within its validity"
            cells = [tested, "capacity, true over calculated", *_moments(valid if len(valid) else own)]
        elif found:
            x = np.concatenate(found)
            cells = ["by its authors", ratio, len(x), f"{x.mean():.2f}", f"{100 * x.std(ddof=1) / x.mean():.0f} %"]
        else:
            cells = ["**no**", "", 0, "", ""]
        rows.append([f"[`{model}`](#{model})", *cells])
    return table(["Member", "Tested", "Ratio", "Count", "Bias", "Scatter"], rows)


def _measured_error() -> str:
    from physical_tests import stored

    rows = stored()
    counted, found = rows[rows["counted"] == "yes"], prediction(list(pooled_series(rows.to_dict("records")).values()))
    mean, std = lognormal_moments(found.mean, found.std)
    text = (
        f'\n## The measured model error\n\n[`model_error = "tests"`](how-to/model_error.md#use-the-measured-one) has '
        f"a mean of {mean:.2f} and a CoV of {std / mean:.2f}. It rests on the {counted['count'].sum()} tests that "
        f"count below. The deviation of the logarithm is {found.within:.2f} within a series and "
        f"{found.between:.2f} between them. With each source left out in turn, its 90 % range holds "
        f"{counted['held'].sum()} of those tests. A ratio below 1 is unsafe.\n\n"
    )
    cells = [
        [f"`{row.member}`", row.source, row.counted, *_moments(rows.loc[[row.Index]])] for row in rows.itertuples()
    ]
    return text + table(["Member", "Source", "Counts", "Tests", "True over calculated capacity", "Scatter"], cells)


def validation_page() -> str:
    from comparisons import DRIFT, MODELS, comparisons_of

    text = SUMMARY + _summary() + _measured_error() + VALIDATION.format(drift=100 * DRIFT)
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
    for page in [*sorted((DOCS / "members").glob("*.md")), DOCS / "theory/formulae.md"]:
        section = re.search(r"^#+ Departures from print\n(.*?)(?=^#|\Z)", page.read_text("utf-8"), re.M | re.S)
        if section:
            source = member_class(page.stem).source if page.stem != "formulae" else "Chernin et al. (2019)"
            body = re.sub(r"\[([^\]]+)\]\([^)]+\.md[^)]*\)", r"\1", section[1].strip())
            text += f"\n### {page.stem}: {source}\n\n{body}\n"
    return text
