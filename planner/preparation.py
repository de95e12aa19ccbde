"""Compile the kernels, or load them from the cache, before any clock starts."""

import gc
from collections.abc import Callable
from pathlib import Path
from threading import Event, Lock

from planner.automata.translate import translate
from planner.compiled import cache_folder
from planner.exact import kernel as exact_kernel
from planner.exact.search import warm_up
from planner.options import SearchOptions
from planner.plant import Material, Order, Plant, Task, Unit
from planner.search import kernel as search_kernel
from planner.search.first import first_solution
from planner.search.improver import Improver
from planner.search.limits import Limits, Stint
from planner.search.outset import outset_of
from planner.search.styles import POLISH
from planner.search.workload import Routes
from planner.state import initial_state

_preparing = Lock()
_prepared = Event()


def prepare(announce: Callable[[str], None] | None = None) -> None:
    """`announce` is told when there is compiling to wait for. Later calls return at once."""
    with _preparing:
        if _prepared.is_set():
            return
        for name, package, load in (
            ("improvement search (1 of 2)", search_kernel, _warm_up_sequencer),
            ("exact search (2 of 2)", exact_kernel, warm_up),
        ):
            if announce and not any(cache_folder(Path(package.__path__[0])).glob("*.nbc")):
                announce(f"Compiling the {name}. This is done once and takes about 15 s.")
            load()
        # A full collection would walk all of Numba's objects, and stall a search for 50 ms.
        gc.collect()
        gc.freeze()
        _prepared.set()


def _warm_up_sequencer() -> None:
    tasks = {"make": Task({"unit": 1}, produces={"product": 1})}
    orders = (Order("order", "product", 2),)
    plant = Plant("warm-up", {"unit": Unit()}, {"product": Material()}, tasks, orders)
    network = translate(plant, initial_state(plant))
    first = first_solution(network, outset_of(network), Routes(), None)
    improver = Improver(network, "", None)
    stint = Stint(Limits(SearchOptions(time_limit=None)), steps=1)
    for job in (
        improver.anneal(first, POLISH, stint),
        improver.dispatch(first, stint),
        improver.beam(first, stint),
    ):
        for _ in job:
            pass
