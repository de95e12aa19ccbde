"""The plant's rooms as resources, numbered on from the stocks."""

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
    def __init__(self, structure: Structure) -> None:
        self._first = len(structure.stocks)
        self.spaces: dict[int, RoomSpace] = {}
        self.by_stock: dict[int, list[int]] = {stock: [] for stock in structure.rooms}
        """Each room that the stock takes up."""
        for limit in structure.room_limits:
            shared = self._add(RoomSpace(limit.tanks or limit.capacity))
            for index in limit.stocks:
                room = self._add(RoomSpace(limit.capacity, shared)) if limit.tanks else shared
                self.by_stock[index].append(room)

    def _add(self, space: RoomSpace) -> int:
        room = self._first + len(self.spaces)
        self.spaces[room] = space
        return room


@lru_cache(maxsize=4)
def rooms_of(structure: Structure) -> Rooms:
    return Rooms(structure)
