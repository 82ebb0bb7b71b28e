"""Writing our symbols where the encoding lacks them, as a Windows code page does."""

import codecs
import io
import re
from typing import TextIO

ASCII = str.maketrans(
    {"·": "*", "⋅": "*", "×": "*", "μ": "u", "µ": "u", "°": "deg", "−": "-", "–": "-", "’": "'", "…": "..."}
    | {"²": "^2", "³": "^3", "⁴": "^4"}
)
"""For `str.translate`. Units stay ones that we can read back."""


def spell_out_symbols(stream: TextIO) -> None:
    """Make a stream write what it cannot encode in ASCII: μs as ``us``, and other letters as escapes."""
    if isinstance(stream, io.TextIOWrapper):
        codecs.register_error("isodamage.spell_out", _spell_out)
        stream.reconfigure(errors="isodamage.spell_out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end].translate(ASCII)
    return text.encode("ascii", "backslashreplace").decode(), error.end


def switch_to_utf8(stream: TextIO) -> bool:
    """Write UTF-8 to a stream that leads to a file or a program, as all our files do. True if that is a change."""
    if not isinstance(stream, io.TextIOWrapper) or stream.isatty() or codecs.lookup(stream.encoding).name == "utf-8":
        return False
    stream.reconfigure(encoding="utf-8", errors=stream.errors)
    return True


def with_ascii_unit(heading: str) -> str:
    return re.sub(r"[\[(].*[\])]", lambda unit: unit[0].translate(ASCII), heading)
