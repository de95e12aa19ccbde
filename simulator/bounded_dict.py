"""A mapping of limited size."""

from collections import OrderedDict
from typing import TypeVar

Value = TypeVar("Value")


class BoundedDict(OrderedDict[str, Value]):
    """A mapping that forgets its oldest keys."""

    def __init__(self, most: int = 10_000) -> None:
        super().__init__()
        self._most = most

    def __setitem__(self, key: str, value: Value) -> None:
        super().__setitem__(key, value)
        if len(self) > self._most:
            self.popitem(last=False)
