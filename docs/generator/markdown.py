"""Tables, and the generated part of a page."""

from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parent.parent
START, END = "<!-- `make docs` writes from here -->\n", "<!-- to here -->\n"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(str(cell).replace('|', '/') for cell in line)} |\n" for line in lines)


def filled(page: Path, text: str) -> str:
    """The page, with this text between its marks."""
    before, rest = page.read_text("utf-8").split(START)
    return f"{before}{START}\n{text}\n{END}{rest.split(END)[1]}"
