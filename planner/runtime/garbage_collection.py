"""All tuning of Python's garbage collector, whose passes cannot be interrupted."""

import gc
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

_YOUNGEST, _OLDEST = 0, 2


def freeze_loaded_objects() -> None:
    """A full collection would walk all of Numba's objects, and stall a search for 50 ms."""
    gc.collect()
    gc.freeze()


def rare_collections() -> AbstractContextManager[None]:
    """For a search: walking a large model while it is built takes 70 ms."""
    return _threshold_at_least(_YOUNGEST, 500_000)


def rare_full_collections() -> AbstractContextManager[None]:
    """For the daemon: one walks every plan, finds next to nothing, and comes every few replans."""
    return _threshold_at_least(_OLDEST, 2000)


@contextmanager
def _threshold_at_least(generation: int, threshold: int) -> Iterator[None]:
    """Of blocks that overlap, the first restores it. A threshold of 0 is off, and stays so."""
    usual = gc.get_threshold()[generation]
    if not 0 < usual < threshold:
        yield
        return
    _set_threshold(generation, threshold)
    try:
        yield
    finally:
        _set_threshold(generation, usual)


def _set_threshold(generation: int, threshold: int) -> None:
    thresholds = list(gc.get_threshold())
    thresholds[generation] = threshold
    gc.set_threshold(*thresholds)
