"""The shell around the core: it has the clock, the journal, the search thread and the broker."""

from daemon.service.errors import ServiceError
from daemon.service.lifecycle import Service, running

__all__ = ["Service", "ServiceError", "running"]
