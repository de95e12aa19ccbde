"""What the checks of several kinds of event share."""

from collections.abc import Mapping

from daemon.core.belief.model import Belief
from daemon.protocol.events import BaseEvent
from planner.io import InputError, unknown_name


def check_name(kind: str, name: str, known: Mapping[str, object]) -> None:
    if name not in known:
        raise InputError(unknown_name(kind, name, known))


def overtook_another(belief: Belief, event: BaseEvent) -> bool:
    """Whether an earlier event of its source is still to come, which may explain this one."""
    source = belief.sources.get(event.source or "")
    return bool(source and event.source_seq is not None and source.lacks_before(event.source_seq))
