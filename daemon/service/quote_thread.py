"""Works out quotes on a thread of their own, so that they hold up no event and no search."""

import threading
import time
from collections.abc import Callable

import structlog

from daemon.core.steering.quotes import Enquiry
from daemon.protocol.steering import Quote
from daemon.service.search_thread import Worker

log = structlog.get_logger()

_PATIENCE_SECONDS = 0.3
"""How long in all a quote pauses for the searches that answer events."""


class QuoteRunner:
    def __init__(self, on_quote: Callable[[Quote], None]) -> None:
        self._on_quote = on_quote
        self._worker = Worker()
        self._plant_is_served = threading.Event()
        self._patience = 0.0

    def give_way(self, plant_waits: bool) -> None:
        """The threads share the interpreter, so a quote would halve such a search's speed."""
        if plant_waits:
            self._plant_is_served.clear()
        else:
            self._plant_is_served.set()

    def start(self, enquiry: Enquiry) -> None:
        self._worker.submit(lambda: self._work_out(enquiry))

    def close(self) -> None:
        self._worker.retire()

    def _pause(self) -> None:
        if self._patience > 0 and not self._plant_is_served.is_set():
            began = time.monotonic()
            self._plant_is_served.wait(self._patience)
            self._patience -= time.monotonic() - began

    def _work_out(self, enquiry: Enquiry) -> None:
        self._patience = _PATIENCE_SECONDS
        try:
            quote = enquiry.quote(self._pause)
        except Exception:
            log.exception("the search for a quote failed", event_id=enquiry.id)
            quote = Quote(id=enquiry.id, reason="the search failed; the daemon's log has the cause")
        self._worker.report(self._on_quote, quote)
