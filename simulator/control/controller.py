"""What the simulation asks of anything that starts jobs."""

from typing import Protocol

from planner.model.quantities import Ticks


class Controller(Protocol):
    def act(self) -> Ticks | None:
        """Start whatever should start now, and say when to look again if nothing changes."""
