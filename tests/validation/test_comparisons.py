"""Everything that reads the comparisons is in this file, so that one worker computes them, once."""

import importlib
import json
import re
from pathlib import Path

import numpy as np
import pytest

from comparisons import DRIFT, MODELS, REGRESSION, Comparison, comparisons_of, data, within
from isodamage.models.members import member_class, member_names

DOCS = Path(__file__).parents[2] / "docs"
# The computed figures of the page: those in the last three cells of a row, and the ratio of a specimen.
FIGURE = re.compile(r"(?<= )\d+(?:\.\d+)?(?=(?:[\d .%to]*\|){1,3}$)|(?<= )\d+\.\d\d(?=, \S+ \d+\.\d\d\b|\.$)")


@pytest.mark.parametrize("model", MODELS)
def test_every_ratio_lies_in_its_band(model):
    comparisons = comparisons_of(model)
    assert comparisons
    for c in comparisons:
        assert c.ratios.size
        if c.band != REGRESSION:
            low, high = c.band
            assert ((low <= c.ratios) & (c.ratios <= high)).all(), f"{c.name}: {c.ratios.round(5)}"


@pytest.mark.parametrize("model", MODELS)
def test_regression_values_have_not_moved(model):
    """This says nothing of accuracy. Record new values only for a deliberate change of the model."""
    recorded = data("regression_values.json")["ratios"].get(model, {})
    comparisons = [c for c in comparisons_of(model) if c.band == REGRESSION]
    for c in comparisons:
        now = json.dumps({c.name: {case: round(ratio, 4) for case, ratio in c.regression_values.items()}})
        assert c.regression_values == pytest.approx(recorded.get(c.name, {}), rel=DRIFT), f"it now gives {now}"
    assert sorted(recorded) == sorted(c.name for c in comparisons)


@pytest.mark.parametrize(
    ("against", "band", "cases"),
    [
        ("equations", None, ()),
        ("equations", REGRESSION, ()),
        ("solutions", None, ()),
        ("solutions", (0, 2), ()),
        ("solutions", (0.5, np.inf), ()),
        ("tests", None, ["A"]),
        ("tests", within(0.3), ["A"]),
        ("tests", REGRESSION, ()),
    ],
)
def test_a_comparison_needs_a_band_of_its_kind(against, band, cases):
    with pytest.raises(ValueError, match="band"):
        Comparison(against, "peak", "a source", [1.0], [1.0], band, cases)


def test_every_member_is_compared():
    assert set(member_names()) <= set(MODELS)


def test_the_catenary_beam_has_a_median_error_within_five_percent():
    (fibre_beams,) = (c for c in comparisons_of("catenary_beam") if c.source == "fibre beams in OpenSeesPy")
    assert np.median(np.abs(fibre_beams.ratios - 1)) <= 0.05


@pytest.mark.parametrize("model", member_names())
def test_each_ratio_in_an_agreement_is_the_end_of_a_compared_range(model):
    """Or its reciprocal. Counts and percentages are not checked."""
    borrowed = {"panel_on_connectors": "connector"} | dict.fromkeys(("rc_two_way_slab", "steel_plate"), "two_way_panel")
    quoted = borrowed.get(model, model)
    ends = np.array([(c.counted.min(), c.counted.max()) for c in comparisons_of(quoted) if c.counted.size])
    for figure in re.findall(r"(?<!Eq\. )(?<!Table )\b\d+\.\d\d\b", member_class(model).agreement):
        assert np.abs([ends - float(figure), 1 / ends - float(figure)]).min() < 0.0052, figure  # half the last digit


def same_but_for_rounding(line, other):
    """Whether only computed figures differ, and by at most one in their last digit, as on another processor."""
    if FIGURE.sub("#", line) != FIGURE.sub("#", other):
        return False
    return all(
        abs(float(a) - float(b)) < 1.01 * 10 ** -min(len(a.partition(".")[2]), len(b.partition(".")[2]))
        for a, b in zip(FIGURE.findall(line), FIGURE.findall(other), strict=True)
    )


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("0.97", "0.98", True),
        ("7 %", "7.4 %", True),
        ("1.03", "1.02", True),
        ("0.88", "0.89", True),
        ("0.97", "0.99", False),
        ("1.03", "1.05", False),
        ("| 5 |", "| 6 |", False),
        ("± 2 %", "± 3 %", False),
        ("1.3", "1.4", False),
    ],
)
def test_only_the_rounding_of_computed_figures_is_forgiven(old, new, same):
    row, specimens = "| Table 1.3 | ± 2 % | 5 | 0.97 | 7 % | 0.88 to 1.03 |", "- energy (Table 1.3): A 0.88, B 1.03."
    assert all(same_but_for_rounding(line, line.replace(old, new)) for line in (row, specimens)) == same


def test_the_validation_page_is_current(monkeypatch):
    monkeypatch.syspath_prepend(DOCS.parent)
    built = importlib.import_module("docs.generator.validation").validation_page().splitlines()
    written = (DOCS / "validation.md").read_text("utf-8").splitlines()
    for line, other in zip(written, built, strict=False):
        assert same_but_for_rounding(line, other), "run `make docs`"
    assert len(written) == len(built), "run `make docs`"
