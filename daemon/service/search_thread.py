"""Runs one search at a time in a thread, and brings its results back to the event loop."""

import asyncio
import contextlib
import queue
import threading
import time
from collections.abc import Callable

import structlog

from daemon.core.step import PlanRequest
from daemon.monitor import Monitor
from planner import planning
from planner.model.schedule import Schedule

log = structlog.get_logger()

OVERRUN = 60.0
"""Seconds past its time limit after which a search counts as failed."""


class Worker:
    """A thread that, unlike an executor's, cannot hold up the end of the process."""

    def __init__(self) -> None:
        self._jobs: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._loop = asyncio.get_running_loop()
        self._thread = threading.Thread(target=self._work, name="search", daemon=True)
        self._thread.start()

    def submit(self, job: Callable[[], None]) -> None:
        self._jobs.put(job)

    def report(self, callback: Callable[..., None], *arguments: object) -> None:
        """From the thread: have the event loop make a call, unless it has closed."""
        with contextlib.suppress(RuntimeError):
            self._loop.call_soon_threadsafe(callback, *arguments)

    def retire(self, timeout: float = 0) -> None:
        self._jobs.put(None)
        self._thread.join(timeout)

    def _work(self) -> None:
        while job := self._jobs.get():
            job()


async def prepare_search() -> None:
    """Compile or load the kernels while the event loop goes on."""
    outcomes: asyncio.Queue[Exception | None] = asyncio.Queue()
    worker = Worker()

    def prepare() -> None:
        try:
            planning.prepare(log.info)
        except Exception as error:
            worker.report(outcomes.put_nowait, error)
        else:
            worker.report(outcomes.put_nowait, None)

    worker.submit(prepare)
    worker.retire()
    if error := await outcomes.get():
        raise error


class SearchRunner:
    """Answers each request once for good: by `on_schedule` with `final`, or by `on_failure`."""

    def __init__(
        self,
        monitor: Monitor,
        on_schedule: Callable[[PlanRequest, Schedule, bool], None],
        on_failure: Callable[[PlanRequest], None],
        when_published: Callable[[Callable[[], None]], None],
    ) -> None:
        self._monitor = monitor
        self._on_schedule = on_schedule
        self._on_failure = on_failure
        self._when_published = when_published
        self._worker = Worker()
        self._request: PlanRequest | None = None
        self._watchdog: asyncio.TimerHandle | None = None
        self._began = 0.0
        self._has_schedule = False

    def start(self, request: PlanRequest) -> None:
        self.abandon()
        self._request, self._began, self._has_schedule = request, time.monotonic(), False
        patience = (request.options.time_limit or 0) + OVERRUN
        self._watchdog = asyncio.get_running_loop().call_later(patience, self._give_up, request)
        worker = self._worker
        worker.submit(lambda: self._search(worker, request))

    def abandon(self) -> None:
        """End the running search, if there is one, and hear no more of it."""
        if self._request:
            self._request.stop.set()
        if self._watchdog:
            self._watchdog.cancel()
        self._request = self._watchdog = None

    def close(self) -> None:
        self.abandon()
        self._worker.retire(timeout=2)

    def _search(self, worker: Worker, request: PlanRequest) -> None:
        def improved(schedule: Schedule) -> None:
            worker.report(self._found, request, schedule, False)
            if len(schedule.trace) == 1 and not request.refining:
                # The plant waits for this one, so leave the interpreter to the event loop.
                # Sending it takes about as long as finding it did.
                published = threading.Event()
                worker.report(self._when_published, published.set)
                published.wait(timeout=schedule.trace[0][0])

        try:
            schedule = planning.plan(
                request.plant,
                request.state,
                request.options,
                previous=request.previous,
                stop=request.stop,
                on_improvement=improved,
            )
        except Exception as error:
            worker.report(self._failed, request, error)
        else:
            worker.report(self._found, request, schedule, True)

    def _found(self, request: PlanRequest, schedule: Schedule, final: bool) -> None:
        if request is not self._request:
            return
        if schedule.cost is None:
            if not request.stop.is_set():
                self._failed(request, RuntimeError(f"no schedule: {schedule.reason}"))
                return
        elif not self._has_schedule:
            self._has_schedule = True
            self._monitor.search_failing = False
            for observer in self._monitor.observers:
                observer.first_schedule(time.monotonic() - self._began)
        if final:
            self._end(schedule.states_explored, failed=False)
        self._on_schedule(request, schedule, final)

    def _give_up(self, request: PlanRequest) -> None:
        self._worker.retire()
        self._worker = Worker()
        request.stop.set()
        self._failed(request, TimeoutError(f"no answer {OVERRUN:g} s after its time limit"))

    def _failed(self, request: PlanRequest, error: Exception) -> None:
        if request is not self._request:
            return
        log.error("the search failed; the last plan stands", as_of=request.as_of, exc_info=error)
        self._monitor.search_failing = True
        self._end(0, failed=True)
        self._on_failure(request)

    def _end(self, states_explored: int, failed: bool) -> None:
        self._request = None
        self.abandon()
        for observer in self._monitor.observers:
            observer.search_ended(time.monotonic() - self._began, states_explored, failed)
