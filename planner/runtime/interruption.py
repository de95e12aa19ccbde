"""Let a time limit or a stop flag break into the long loops that run in the interpreter."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import TypeVar

Item = TypeVar("Item")

ITEMS_PER_CHECK = 128


def never() -> bool:
    return False


_give_up: ContextVar[Callable[[], bool]] = ContextVar("give_up", default=never)


class GaveUpError(Exception):
    """Raised only within `until`, which also catches it."""


@contextmanager
def until(give_up: Callable[[], bool]) -> Iterator[None]:
    """Leave the block at the first checkpoint on this thread at which `give_up` says so."""
    token = _give_up.set(give_up)
    try:
        yield
    except GaveUpError:
        pass
    finally:
        _give_up.reset(token)


def checkpoint() -> None:
    if _give_up.get()():
        raise GaveUpError


def paced(items: Iterable[Item]) -> Iterator[Item]:
    """The items, with checkpoints among them. They are read a little ahead."""
    return chain.from_iterable(_chunks(iter(items)))


def _chunks(items: Iterator[Item]) -> Iterator[list[Item]]:
    while len(chunk := list(islice(items, ITEMS_PER_CHECK))) == ITEMS_PER_CHECK:
        checkpoint()
        yield chunk
    yield chunk
