"""Hold back what the daemon says until all that it rests on is on disk."""

import asyncio
from collections import deque
from collections.abc import Callable

from daemon.journal import Journal


class WriteBarrier:
    """Syncs in a thread, so a slow disk stalls nothing and one sync serves a whole burst."""

    def __init__(self, journal: Journal, on_failure: Callable[[Exception], None]) -> None:
        self._journal = journal
        self._on_failure = on_failure
        self._synced = 0
        self._held: deque[tuple[int, Callable[[], object]]] = deque()
        self._syncing: asyncio.Task[None] | None = None
        self._broken = False

    def when_stored(self, action: Callable[[], object]) -> None:
        """Actions keep their order. After a failed sync, none is ever taken."""
        if self._broken:
            return
        if not self._held and self._synced == self._journal.seq:
            action()
            return
        self._held.append((self._journal.seq, action))
        self._syncing = self._syncing or asyncio.create_task(self._release_all())

    async def drain(self) -> None:
        while self._syncing:
            await asyncio.wait([self._syncing])

    async def _release_all(self) -> None:
        try:
            while self._held:
                self._synced = await asyncio.to_thread(self._journal.sync)
                while self._held and self._held[0][0] <= self._synced:
                    self._held.popleft()[1]()
        except Exception as error:
            self._broken = True
            self._on_failure(error)
        finally:
            self._syncing = None
