"""Bring the core back from the journal."""

from datetime import datetime

from daemon.clock import Clock
from daemon.core.core import Core
from daemon.core.plant_change import UnsafePlantChange
from daemon.core.recovery import StoredStateError, recover
from daemon.journal import Journal, JournalError
from daemon.settings import Settings
from planner.io import InputError, load_plant
from planner.model.plant import Plant


def plant_of(settings: Settings, origin: datetime | None = None) -> Plant:
    if settings.plant is None:
        raise InputError("name the plant file: as the argument, or by the setting `plant`")
    return load_plant(settings.plant, origin, settings.speed)


def restore(journal: Journal, settings: Settings) -> tuple[Core, Plant, Clock]:
    """On an empty journal, this is time 0."""
    try:
        belief = recover(*journal.latest())
    except StoredStateError as error:
        raise JournalError(f"the journal {journal.path} cannot be used: {error}") from None
    speed = settings.speed
    clock = Clock.resume(belief.clock, belief.now, speed) if belief else Clock(speed)
    plant = plant_of(settings, clock.origin)
    try:
        return Core(plant, settings.policy, belief, journal.seq_of), plant, clock
    except UnsafePlantChange as error:
        cause = f"{error} in place of {settings.state_dir}"
        raise InputError(cause, str(settings.plant)) from None
