"""Time 0 of a replay: never the present, since it must give the same result tomorrow."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from planner.io import InputError
from planner.io.plants import read_plant
from planner.model.plant import Plant
from simulator.replay.closed_loop import ORIGIN


def plant_and_origin(
    source: Path | Mapping[str, Any], start: str | None, option: str
) -> tuple[Plant, datetime]:
    """Refuses a plant that depends on a time 0 that nobody gave. `option` is how to give it."""
    plant, frame = read_plant(source, start, default_start=ORIGIN)
    shifted, _ = read_plant(source, start, default_start=ORIGIN - timedelta(days=1))
    if vars(plant) != vars(shifted):
        cause = f"has date-times or calendars, so say with {option} when time 0 is"
        raise InputError(cause, str(source) if isinstance(source, Path) else None)
    return plant, frame.start
