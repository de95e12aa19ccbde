"""A first plan that earns, and a replan that keeps the runs and sizes of the last one."""

from itertools import chain, islice
from math import inf

import numpy as np

from planner.analysis.supply import supply_of
from planner.automata.features import Feature, features_of_plant
from planner.automata.network import NONE, Structure
from planner.automata.packing.tables import Records, joined, table
from planner.heuristic.construction.warm_start import EarlierPlan
from planner.heuristic.decoder.state import ENTRY
from planner.heuristic.sizing.slot_list import MOST_RUNS, STEPS_PER_CALL, SlotList
from planner.heuristic.sizing.slot_tables import has_prices
from planner.heuristic.sizing.slots import SLOT
from planner.heuristic.solution import Solution, better
from planner.heuristic.strategies import orderings
from planner.model.quantities import FOREVER
from planner.model.schedule import Schedule
from planner.model.state import PlantState
from planner.runtime.interruption import checkpoint

_CALLS_TO_ANNEAL = 6
_CALLS_TO_TIDY = 8
_FULLNESSES = (0.0, 0.4, 0.7, 1.0)
_UNSETTLED = 12
"""So many of an earlier plan's last slots were there to end it, and may change at once."""
_FIRST_HEAT = 0.1


def with_optional_runs(first: Solution, state: PlantState, previous: Schedule | None) -> Solution:
    """`first` has only the runs that orders and targets need."""
    network = first.network
    sized = features_of_plant(network.structure) & (Feature.SIZES_ON_GRID | Feature.FREE_SIZES)
    if len(first.sequence) > MOST_RUNS or not (has_prices(network) or (sized and previous)):
        return first
    slot_list = SlotList(first, seed=0)
    needed = slots_of(slot_list, first)
    needed["ordered"] = network.live
    heads = [needed]
    if previous:
        earlier = _earlier_slots(slot_list, state, previous)
        optional = earlier[slot_list.committed :]
        optional = optional[~np.isin(optional["task"], slot_list.orders)]
        heads[:0] = [earlier, joined(needed, optional)] if has_prices(network) else [earlier]
    for head in heads:
        found = _continued(slot_list, head, settled=0 if head is needed else len(head) - _UNSETTLED)
        if found and found.standing <= first.standing:
            return better(found, first)
    return first


def within_horizon(solution: Solution) -> Solution:
    """Without the optional runs that have been pushed past the horizon."""
    if not (has_prices(solution.network) and solution.makespan > solution.network.horizon):
        return solution
    slot_list = SlotList(solution, seed=0)
    return _tidied(slot_list, slots_of(slot_list, solution)) or solution


def slots_of(slot_list: SlotList, solution: Solution) -> Records:
    ordering = orderings.by_time if solution.fills_gaps else orderings.as_placed
    sequence = ordering(solution)
    starts = solution.placed["start"][:-1]
    if slot_list.holds_stock and not solution.fills_gaps:
        sequence["earliest"][slot_list.committed :] = starts[slot_list.committed :]
    slots = slot_list.slots_of(sequence)
    if solution.network.live and solution.makespan > slot_list.horizon:
        late = solution.sequence["task"][solution.placed["end"][:-1] > slot_list.horizon]
        slots["ordered"] = np.isin(slots["task"], late)
    slots["ordered"] |= solution.network.live & np.isin(slots["task"], slot_list.orders)
    return slots


def rounds_of_tasks(slot_list: SlotList) -> list[Records]:
    """Loops of the tasks that can add worth, each after the makers of its inputs.

    One has a slot for every mode. The others take whichever unit is free, for ever fuller batches.
    """
    network, usable = slot_list.network, slot_list.runs.equipment.usable
    structure, tasks = network.structure, slot_list.decoder.plant.tasks
    flows, makers = structure.recipes, supply_of(structure).makers
    listed: list[int] = []
    earns = (tasks["value"][: len(flows)] > 0) | [
        any(structure.stocks[stock].value > 0 for stock, _ in mode.gives) for mode in flows
    ]
    waiting = [(task, False) for task in np.flatnonzero(earns)[::-1].tolist()]
    seen: set[int] = set()
    urgent = _urgent_takers(structure)
    while waiting:
        task, supplied = waiting.pop()
        if supplied:
            listed.append(task)
            waiting += [(taker, False) for taker in urgent[task]]
        elif task not in seen and not any(
            task in urgent[maker] for maker, begun in waiting if begun
        ):
            seen.add(task)
            waiting.append((task, True))
            waiting += [(m, False) for stock, _ in flows[task].takes for m in makers[stock]]
    modes = [mode for task in listed for mode in structure.tasks[task].modes if usable[mode]]
    every = table(SLOT, len(modes), task=slot_list.slots.task_of[modes], mode=modes, cap=FOREVER)
    rounds = [every]
    for fullness in _FULLNESSES:
        once = every.compress(np.diff(every["task"], prepend=NONE) != 0)
        can_wait = ~np.isin(once["task"], [*chain(*urgent)])
        once["floats"], once["fullness"] = True, fullness * can_wait
        rounds.append(once)
    return rounds


def best_loop(slot_list: SlotList, head: Records) -> Records:
    def standing(slots: Records) -> tuple[float, float]:
        slot_list.load(slots, loop=len(head))
        return slot_list.state["violation"], slot_list.state["cost"]

    return min([joined(head, tasks) for tasks in rounds_of_tasks(slot_list)], key=standing)


def _urgent_takers(structure: Structure) -> list[list[int]]:
    """By task: those that take an output of it that blocks its unit or has a wait limit."""
    stocks, takers = structure.stocks, supply_of(structure).takers
    return [
        [task for stock, _ in mode.gives if stocks[stock].must_empty for task in takers[stock]]
        for mode in structure.recipes
    ]


def _continued(slot_list: SlotList, head: Records, settled: int) -> Solution | None:
    """The slots, of which so many stay as they are, and then a loop until the horizon."""
    state = slot_list.state
    as_it_is = _tidied(slot_list, head) if slot_list.load(head) else None
    if not has_prices(slot_list.network) or (slot_list.network.live and not as_it_is):
        return as_it_is
    state["best_cost"], state["forgetting"] = inf, 1
    slot_list.ease(1)
    slot_list.load(best_loop(slot_list, head), loop=len(head))
    slot_list.measure()
    slot_list.reweigh(100 * slot_list.scale)
    state["frozen"] = len(head)
    for _ in range(_CALLS_TO_ANNEAL):
        checkpoint()
        slot_list.anneal(STEPS_PER_CALL, _FIRST_HEAT * slot_list.scale)
    repeated = slot_list.best()
    slot_list.load(head if repeated is None else repeated)
    for left in np.linspace(1, 0, _CALLS_TO_ANNEAL + 1)[1:]:
        checkpoint()
        slot_list.ease_current(left)
        slot_list.freeze_all_but_the_end(settled)
        slot_list.anneal(STEPS_PER_CALL, _FIRST_HEAT * left * slot_list.scale)
    found = None if (best := slot_list.best()) is None else _tidied(slot_list, best)
    return better(as_it_is, found) if as_it_is else found


def _tidied(slot_list: SlotList, slots: Records) -> Solution | None:
    for _ in islice(slot_list.tidy(slots), _CALLS_TO_TIDY):
        checkpoint()
    return slot_list.solution()


def _earlier_slots(slot_list: SlotList, state: PlantState, schedule: Schedule) -> Records:
    """The runs of the schedule that are still to be decided, no larger than they were."""
    network, usable = slot_list.network, slot_list.runs.equipment.usable
    slots = EarlierPlan.of_schedule(network, state, schedule).slots
    tasks = slot_list.decoder.plant.tasks
    rows = [
        (slot.rank, task, slot.mode if slot.mode >= 0 else tasks["first_mode"][task], slot.size)
        for task, own in slots.items()
        for slot in own
        if (usable[slot.mode] if slot.mode >= 0 else task in slot_list.orders)
    ]
    _, task, mode, size = np.array(sorted(rows), np.int64).reshape(-1, 4).T
    sequence = table(ENTRY, len(rows), task=task, mode=mode, size=size)
    earlier = slot_list.slots_of(joined(slot_list.base.sequence[: slot_list.committed], sequence))
    earlier["ordered"] = network.live & np.isin(earlier["task"], slot_list.base.runs.entries)
    return earlier
