"""Run the planner for someone who waits for the answer."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from numbers import Integral, Real

from planner.io import InputError, shown
from planner.model.plant import Plant
from planner.model.schedule import Schedule
from planner.options import SearchOptions

DEFAULT_SECONDS = 10.0
MOST_THREADS = 256
MEBIBYTE = 1 << 20
DEFAULT_MEMORY = SearchOptions().memory_limit // MEBIBYTE
DEFAULT_THREADS = SearchOptions().threads
_WAKE_SECONDS = 0.1  # On Windows a thread that waits without a timeout misses Ctrl-C.


def search_options(
    time_limit: float | None, work_limit: int | None, seed: int, threads: int, memory_limit: int
) -> SearchOptions:
    """A work limit alone lifts the default time limit, as that would spoil repeatability."""
    for name, value, least, most in [
        ("time limit", time_limit, 0, math.inf),
        ("work limit", work_limit, 0, 10**12),
        ("seed", seed, 0, 2**32 - 1),
        ("number of threads", threads, 1, MOST_THREADS),
        ("memory limit", memory_limit, 1, 2**30),
    ]:
        kind = Real if most == math.inf else Integral
        if value is not None and not (isinstance(value, kind) and least <= value <= most):
            whole = f"a whole number from {least} to {most:,}"
            span = whole if kind is Integral else f"a number, {least} or more"
            raise InputError(f"the {name} must be {span}, not {shown(value)}")
    if time_limit is None and work_limit is None:
        time_limit = DEFAULT_SECONDS
    return SearchOptions(
        time_limit=None if time_limit == math.inf else time_limit,
        work_limit=work_limit,
        seed=seed,
        threads=threads,
        memory_limit=memory_limit * MEBIBYTE,
    )


def plan_until_interrupted(
    plant: Plant, options: SearchOptions, on_improvement: Callable[[Schedule], None]
) -> Schedule:
    """Plan, and take Ctrl-C as the wish for the best schedule so far."""
    from planner.planning import plan

    stop = threading.Event()
    with ThreadPoolExecutor(max_workers=1) as pool:
        search = pool.submit(plan, plant, None, options, stop=stop, on_improvement=on_improvement)
        try:
            while not search.done():
                wait([search], _WAKE_SECONDS)
        except KeyboardInterrupt:
            stop.set()
        return search.result()
