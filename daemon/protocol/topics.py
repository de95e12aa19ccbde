"""The topics, each of which stands under a plant's prefix."""

from enum import StrEnum
from urllib.parse import quote

RIVAL_PROBE = "status/probe"
SIZE_PROBE = "status/size"
"""These two are the daemon's own business."""
WORK_LIST = "units/{unit}/next"


class Topic(StrEnum):
    EVENTS = "events"
    ACKS = "acks"
    SCHEDULE = "schedule"
    COMMANDS = "commands"
    STATE = "state"
    NOTICES = "notices"
    QUOTES = "quotes"
    STATUS = "status"

    @property
    def retained(self) -> bool:
        return self in (Topic.SCHEDULE, Topic.STATE, Topic.STATUS)

    def under(self, prefix: str) -> str:
        return f"{prefix}/{self}"


def work_list_topic(unit: str) -> str:
    """Percent-encoding keeps a name one level and no wildcard, and no two names alike."""
    level = "".join(quote(c, safe="") if c in "/+#%" or not c.isprintable() else c for c in unit)
    return WORK_LIST.format(unit=level)


def default_prefix(plant_name: str) -> str:
    """A name stays one level of the topic, and never becomes a wildcard."""
    level = "".join("_" if c in "/+#" or not c.isprintable() else c for c in plant_name)
    return f"batchreach/{level}"
