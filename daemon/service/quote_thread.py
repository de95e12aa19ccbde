"""Works out quotes on a thread of their own, so that they hold up no event and no search."""

from collections.abc import Callable

import structlog

from daemon.core.steering.quotes import Enquiry
from daemon.protocol.steering import Quote
from daemon.service.search_thread import Worker

log = structlog.get_logger()


class QuoteRunner:
    def __init__(self, on_quote: Callable[[Quote], None]) -> None:
        self._on_quote = on_quote
        self._worker = Worker()

    def start(self, enquiry: Enquiry) -> None:
        self._worker.submit(lambda: self._work_out(enquiry))

    def close(self) -> None:
        self._worker.retire()

    def _work_out(self, enquiry: Enquiry) -> None:
        try:
            quote = enquiry.quote()
        except Exception:
            log.exception("the search for a quote failed", event_id=enquiry.id)
            quote = Quote(id=enquiry.id, reason="the search failed; the daemon's log has the cause")
        self._worker.report(self._on_quote, quote)
