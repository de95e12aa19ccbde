"""The finite rooms of a plant: its tanks and its shared stores."""

from functools import lru_cache
from typing import NamedTuple

from planner.automata.network import NONE, Structure
from planner.model.quantities import Amount


class RoomSpace(NamedTuple):
    capacity: Amount
    """For a store of tanks, their number; for a material in one, the size of a tank."""
    tanks: int = NONE
    """The room whose tanks this one takes."""


class Rooms:
    """They are resources like the stocks, and are numbered on from those."""

    def __init__(self, structure: Structure) -> None:
        self._first = len(structure.stocks)
        self.spaces: dict[int, RoomSpace] = {}
        self.by_stock: dict[int, list[int]] = {}
        """Each room that the stock takes up."""
        for index, stock in enumerate(structure.stocks):
            if stock.capacity is not None:
                self.by_stock[index] = [self._add(RoomSpace(stock.capacity))]
        for store in structure.stores:
            shared = self._add(RoomSpace(store.tanks or store.capacity))
            for index in store.stocks:
                room = self._add(RoomSpace(store.capacity, shared)) if store.tanks else shared
                self.by_stock.setdefault(index, []).append(room)

    def _add(self, space: RoomSpace) -> int:
        room = self._first + len(self.spaces)
        self.spaces[room] = space
        return room


@lru_cache(maxsize=4)
def rooms_of(structure: Structure) -> Rooms:
    return Rooms(structure)
