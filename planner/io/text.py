"""From files and payloads to text, however the sender encoded it."""

import codecs
import re
from os import PathLike
from pathlib import Path

from planner.io import limits
from planner.io.errors import InputError

_STRAY = re.compile("[\udc80-\udcff]+")
_ONLY_ACCENTS = re.compile(rb"[\x80-\x9f\xa1-\xff]{5,}")
"""No Western word is made of these alone, but a Cyrillic, Greek or Asian one is."""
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
    return decode_file(read_bytes(path), str(path))


def decode_file(content: bytes, source: str) -> str:
    """Unlike a message, a file can be saved again, so one that would be garbled is refused."""
    if not _wide_encoding(content) and not _is_mostly_utf_8(content):
        for word in _ONLY_ACCENTS.finditer(content):
            if len(set(word[0])) > 3:
                cause = "is in a code page other than Windows-1252; save it as UTF-8"
                raise InputError(cause, source, content.count(b"\n", 0, word.start()) + 1)
    return decode_text(content, source)


def decode_text(content: bytes, source: str | None = None) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252. Marks and padding go, and lines end in LF."""
    try:
        text = _decoded(content)
    except UnicodeDecodeError:
        cause = "is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8"
        raise InputError(cause, source) from None
    text = text.lstrip("\ufeff").rstrip(_PADDING).replace("\r\n", "\n").replace("\r", "\n")
    if (nul := text.find("\0")) >= 0:
        raise InputError("is not text: it holds a NUL", source, text.count("\n", 0, nul) + 1)
    return text


def _decoded(content: bytes) -> str:
    encoding = _wide_encoding(content)
    if encoding is None:
        return _utf_8_or_windows(content)
    cut_short = encoding.startswith("utf-16") and len(content) % 2
    return (content.removesuffix(b"\0") if cut_short else content).decode(encoding)


def _wide_encoding(content: bytes) -> str | None:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"  # Its mark begins with that of UTF-16.
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = content.rstrip(b"\0")[:256]
    if 10 * head.count(0) <= len(head):
        return None
    # Without a mark, UTF-16 shows in the NUL beside each ASCII character.
    return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"


def _utf_8_or_windows(content: bytes) -> str:
    if not _is_mostly_utf_8(content):
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252")
    escaped = content.decode(errors="surrogateescape")
    return _STRAY.sub(lambda run: run[0].encode(errors="surrogateescape").decode("cp1252"), escaped)


def _is_mostly_utf_8(content: bytes) -> bool:
    """One byte pasted in from Windows-1252 must not garble all the accents of a UTF-8 file."""
    readable = content.decode(errors="ignore")
    strays = len(content) - len(readable.encode())
    return strays <= len(readable) - len(readable.encode("ascii", errors="ignore"))
