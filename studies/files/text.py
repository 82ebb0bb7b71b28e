"""Text files as people save them."""

import codecs
from pathlib import Path

from ...models.errors import InputError

WESTERN = "cp1252"
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}


def read_bytes(path: Path, *, most: int) -> bytes:
    """The content of a file of at most `most` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(most + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a possible name for a file. Check the path.") from None
    if len(content) > most:
        raise InputError(f"{path}: the file is larger than the limit of {most / 1e6:g} MB.")
    return content


def encoding_of(content: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32 if the content shows it, and otherwise `WESTERN`."""
    if marked := next((name for name, marks in _BYTE_ORDER_MARKS.items() if content.startswith(marks)), None):
        return marked
    start = content[:2000]
    if start.count(0) > len(start) // 4:  # UTF-16 without its mark
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return WESTERN
    return "utf-8"


def decode(content: bytes) -> str:
    """Text in UTF-8, UTF-16 or the Western Windows code page, with any line ending turned into a newline."""
    text = content.decode(encoding_of(content), errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
