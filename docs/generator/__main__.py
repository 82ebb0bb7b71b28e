"""``python -m docs.generator`` writes the pages and the sketches, and with ``pictures`` the other figures."""

import sys
import warnings

from .api import api_pages
from .markdown import DOCS
from .members import member_pages, sketches
from .validation import validation_page

warnings.simplefilter("ignore")
if sys.argv[1:] == ["pictures"]:
    from .pictures import draw_pictures

    draw_pictures(DOCS / "pictures")
else:
    for path, text in (member_pages() | sketches() | api_pages() | {DOCS / "validation.md": validation_page()}).items():
        path.write_text(text, encoding="utf-8")
