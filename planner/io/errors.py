"""The error for bad input, and the wording that its messages share."""

import difflib
from collections.abc import Iterable, Sequence
from itertools import islice

KeyPath = Sequence[str | int]
"""The keys and list positions that lead from the top of a document to one value."""

_LONGEST_QUOTE = 60
_MOST_LISTED = 8
_MOST_COMPARED = 20_000


class InputError(ValueError):
    """Input that cannot be used. Its text names the file, the line, the key and the cause."""

    def __init__(
        self, cause: str, source: str | None = None, line: int | None = None, key: str = ""
    ) -> None:
        super().__init__(cause, source, line, key)
        self.cause, self.source, self.line, self.key = cause, source, line, key

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.source, f"line {self.line}" if self.line else ""]))
        return printable(": ".join(filter(None, [place, self.key, self.cause])))


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that it cannot drive a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, and in the file's own terms."""
    if value is None:
        return "an empty value"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, int) and value.bit_length() > 4 * _LONGEST_QUOTE:
        return "a huge number"
    text = printable(_shortened(str(value)))
    return f"'{text}'" if isinstance(value, str) else text


def key_text(path: KeyPath) -> str:
    """A path as in `orders[2].due`."""
    parts = [f"[{part}]" if isinstance(part, int) else f".{_shortened(part)}" for part in path]
    return "".join(parts).removeprefix(".")


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that a name is unknown, and offer the nearest valid one."""
    by_folded = {other.casefold(): other for other in islice(known, _MOST_COMPARED)}
    complaint = f"unknown {kind} {shown(name)}"
    few = len(by_folded) <= _MOST_LISTED
    wanted = _shortened(name).casefold()
    if near := difflib.get_close_matches(wanted, by_folded, n=1, cutoff=0.5 if few else 0.4):
        return f"{complaint}; did you mean {shown(by_folded[near[0]])}?"
    if by_folded and few:
        return f"{complaint}; expected one of: {', '.join(by_folded.values())}"
    return complaint


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."
