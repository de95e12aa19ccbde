"""Run things side by side until one of them ends."""

import asyncio
from collections.abc import Coroutine
from typing import Any


async def run_until_first_ends(*work: Coroutine[Any, Any, object]) -> None:
    """Cancel the others, and raise what the first one raised, outside any exception group."""
    tasks = [asyncio.create_task(coroutine) for coroutine in work]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
