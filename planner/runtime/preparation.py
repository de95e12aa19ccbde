"""Compile the kernels, or load them from the cache, before any clock starts."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from subprocess import DEVNULL, Popen
from threading import Event, Lock

import numpy as np

from planner.automata.translate import translate
from planner.exact.search import warm_up
from planner.heuristic.chains.strategies import warm_up_chains
from planner.heuristic.construction.first_schedule import first_solution
from planner.heuristic.construction.runs import Routes
from planner.heuristic.improver import Improver
from planner.heuristic.neighbourhoods.mixes import POLISH
from planner.heuristic.sizing.slot_list import SlotList
from planner.heuristic.sizing.slots import SLOT
from planner.heuristic.strategies.projects import justify_runs
from planner.model.plant import Material, Order, Plant, Task, Unit
from planner.model.state import initial_state
from planner.options import SearchOptions
from planner.runtime.garbage_collection import freeze_loaded_objects
from planner.runtime.kernel_cache import is_cached
from planner.runtime.limits import Limits, TimeSlice

_preparing = Lock()
_prepared = Event()


def prepare(announce: Callable[[str], None] | None = None) -> None:
    """`announce` is told when there is compiling to wait for. Later calls return at once."""
    with _preparing:
        if _prepared.is_set():
            return
        missing = [name for name in ("planner.heuristic", "planner.exact") if not is_cached(name)]
        if missing and announce:
            announce("Compiling the search. This is done once and takes about a minute.")
        with _exact_search_compiling() if len(missing) == 2 else nullcontext():
            _warm_up_sequencer()
        warm_up()
        freeze_loaded_objects()
        _prepared.set()


@contextmanager
def _exact_search_compiling() -> Iterator[None]:
    """Numba compiles on one core, so a second process fills the cache. It is free to fail."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-c", f"from {warm_up.__module__} import warm_up; warm_up()"]
    try:
        process = Popen(command, env=environment, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
    except OSError:
        yield
        return
    try:
        yield
        process.wait()
    finally:
        process.kill()
        process.wait()


def _warm_up_sequencer() -> None:
    tasks = {"make": Task({"unit": 1}, produces={"product": 1})}
    orders = (Order("order", "product", 3),)
    plant = Plant("warm-up", {"unit": Unit()}, {"product": Material()}, tasks, orders)
    network = translate(plant, initial_state(plant))
    first = first_solution(network, Routes(), None)
    warm_up_chains(first)
    improver = Improver(network, "", None)
    time_slice = TimeSlice(Limits(SearchOptions(time_limit=None)), steps=1)
    for job in (
        improver.anneal(first, POLISH, time_slice),
        improver.dispatch(first, time_slice),
        improver.beam(first, time_slice),
        justify_runs(improver, None, first, replace(time_slice, steps=1_000)),
        SlotList(first, seed=0).tidy(np.zeros(0, SLOT)),
    ):
        for _ in job:
            pass
