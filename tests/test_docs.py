"""Every command and code sample in the README and the docs runs, and every link leads somewhere."""

import importlib
import re
import runpy
import shlex
import warnings
from pathlib import Path

import pytest
from scipy.special import ndtri

from coverage_rule import LEAST_HELD, SEEDS
from isodamage.sampling import Inputs, Normal, failure_probability
from isodamage.sampling.reliability.methods import _MONTE_CARLO_BUDGET

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
SET_UP = re.compile(r"(make|git|cd|python3|pip|pytest|\.) ")  # these build the environment that the tests run in


NUMBER = re.compile(r"(\d+(?:\.\d+)?(?:e-?\d+)?)")


def is_shown(line, printed):
    """Whether a line was printed, with any spacing, and with its numbers within 3 %, as on another processor."""
    expected = NUMBER.split(" ".join(line.split()))
    for other in (NUMBER.split(" ".join(other.split())) for other in printed.splitlines()):
        if other[::2] == expected[::2] and [*map(float, other[1::2])] == pytest.approx(
            [*map(float, expected[1::2])], 0.03
        ):
            return True
    return line.strip() in ("", "…")


def test_shown_output_is_compared():
    assert is_shown("a  3.0 %", "b\n a 3.05 % ")
    assert not is_shown("a 3.0 %", "a 3.2 %") and not is_shown("a 3.0 %", "b 3.0 %")


def name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(python|sh|toml)", page.read_text("utf-8"))], ids=name
)
def test_the_samples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    namespace, printed = {"__name__": "docs"}, ""
    for language, title, code in BLOCK.findall(page.read_text("utf-8")):
        if title == "output":
            assert [line for line in code.splitlines() if not is_shown(line, printed)] == [], printed
        elif title.startswith(">> "):
            Path(title[3:]).write_text(f"{Path(title[3:]).read_text('utf-8')}\n{code}", encoding="utf-8")
        elif title:
            Path(title).write_text(code, encoding="utf-8")
        elif language == "python":
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                exec(compile(code, name(page), "exec"), namespace)
        elif language == "sh":
            printed = ""
            for line in code.replace("\\\n", " ").splitlines():
                if (words := shlex.split(line, comments=True)) and not SET_UP.match(line + " "):
                    printed += run(cli, words)
        else:
            assert language != "toml", "give the block a title, and run it"


@pytest.mark.parametrize("script", sorted((ROOT / "docs/scripts").glob("*.py")), ids=name)
def test_the_scripts_run(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    runpy.run_path(str(script))
    printed = capsys.readouterr().out
    assert re.search(r"\d", printed)
    assert "nan" not in printed.lower()


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^):#]+)(?:#[^)]*)?\)", BLOCK.sub("", page.read_text("utf-8")))
    ]
    assert len(links) > 30
    assert [(name(page), link) for page, link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("part", ["members.member_pages", "members.sketches", "api.api_pages"])
def test_what_comes_from_the_code_is_current(monkeypatch, part):
    monkeypatch.syspath_prepend(ROOT)
    module, function = part.split(".")
    files = getattr(importlib.import_module(f"docs.generator.{module}"), function)()
    assert files and [name(path) for path, text in files.items() if path.read_text("utf-8") != text] == [], "make docs"


def test_every_page_is_in_the_site():
    listed = set(re.findall(r"[\w/.-]+\.md", (ROOT / "mkdocs.yml").read_text("utf-8")))
    assert listed == {page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:]}


def test_every_citation_is_in_the_bibliography():
    entries = (ROOT / "docs/reference/bibliography.md").read_text("utf-8").replace("\n  ", " ").splitlines()
    text = " ".join(page.read_text("utf-8") for page in PAGES if page.stem != "bibliography")
    cited = set(re.findall(r"\b([A-Z][a-z]+)(?: et al\.)? \(?((?:19|20)\d\d)[ab]?[),;]", " ".join(text.split())))
    assert len(cited) > 40
    assert [pair for pair in cited if not any(all(word in entry for word in pair) for entry in entries)] == []


@pytest.mark.parametrize(("share", "method"), [(0.7, "monte_carlo"), (1.4, "importance")])
def test_auto_leaves_monte_carlo_where_the_page_says(share, method):
    assert f"Monte Carlo if that needs under about {_MONTE_CARLO_BUDGET:,} runs" in (
        ROOT / "docs/reference/estimators.md"
    ).read_text("utf-8")
    probability = 400 / (share * _MONTE_CARLO_BUDGET)
    result = failure_probability(lambda x: x - ndtri(probability), Inputs({"x": Normal(mean=0, std=1)}))
    assert result.method == method


def test_the_page_states_the_coverage_rule():
    rule = f"run on {len(SEEDS)} seeds, and its limits must hold the true value for at least {LEAST_HELD}."
    assert rule in (ROOT / "docs/reference/estimators.md").read_text("utf-8")


def run(cli, words):
    redirect = words[-2:] if words[-2:-1] in ([">"], [">>"]) else []
    assert words[0] == "isodamage", words
    outcome = cli(*words[1 : len(words) - len(redirect)])
    assert outcome.code == 0, (words, outcome.err)
    if redirect:
        with Path(redirect[1]).open("w" if redirect[0] == ">" else "a", encoding="utf-8") as file:
            file.write(outcome.out)
    return outcome.out
