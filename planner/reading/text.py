"""From files and payloads to text, however the sender encoded it."""

import codecs
from os import PathLike
from pathlib import Path

from planner.reading import limits
from planner.reading.errors import InputError

# The UTF-32 mark begins with the UTF-16 one, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PADDING = "\0\x1a"  # Fixed-size buffers end in NULs, and old DOS exports in Ctrl-Z.


def read_bytes(path: str | PathLike[str], limit: int = limits.FILE_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    if len(content) > limit:
        raise InputError(f"is larger than the limit of {limit:,} bytes", str(path))
    return content


def read_text(path: str | PathLike[str]) -> str:
    return decode_text(read_bytes(path), str(path))


def decode_text(content: bytes, source: str | None = None) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252. Marks and padding go, and lines end in LF."""
    for encoding in _likely_encodings(content):
        try:
            text = _without_odd_padding(content, encoding).decode(encoding)
        except UnicodeDecodeError:
            continue
        text = text.lstrip("\ufeff").rstrip(_PADDING).replace("\r\n", "\n").replace("\r", "\n")
        if "\0" not in text:
            return text
    raise InputError("is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8", source)


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    head = content.rstrip(b"\0")[:256]
    if b"\0" in head:  # Without a mark, UTF-16 shows in the NUL beside each ASCII character.
        return ("utf-16-be",) if head[::2].count(0) > head[1::2].count(0) else ("utf-16-le",)
    return ("utf-8", "cp1252")


def _without_odd_padding(content: bytes, encoding: str) -> bytes:
    cut_short = encoding.startswith("utf-16") and len(content) % 2
    return content.removesuffix(b"\0") if cut_short else content
