"""A first plan that earns, and a replan that keeps the runs and sizes of the last one."""

from itertools import islice
from math import inf

import numpy as np

from planner.automata.network import NONE, Network
from planner.automata.packing.tables import Records, joined, table
from planner.automata.translate import names_in
from planner.heuristic.decoder.state import ENTRY
from planner.heuristic.sizing.slot_list import STEPS_PER_CALL, SlotList, has_prices
from planner.heuristic.sizing.slots import SLOT
from planner.heuristic.solution import Solution, better
from planner.heuristic.strategies import orderings
from planner.model.quantities import FOREVER
from planner.model.schedule import Schedule
from planner.model.state import PlantState
from planner.runtime.interruption import checkpoint

_CALLS_TO_ANNEAL = 8
_CALLS_TO_TIDY = 8
_FIRST_HEAT = 0.2


def with_optional_runs(first: Solution, state: PlantState, previous: Schedule | None) -> Solution:
    """`first` has only the runs that orders and targets need."""
    network = first.network
    sized = any(mode.sizing for mode in network.structure.modes)
    if not (has_prices(network) or (sized and previous)):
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
        found = _continued(slot_list, head)
        if found and found.standing <= first.standing:
            return better(found, first)
    return first


def slots_of(slot_list: SlotList, solution: Solution) -> Records:
    ordering = orderings.by_time if solution.fills_gaps else orderings.as_placed
    sequence = ordering(solution)
    starts = solution.placed["start"][:-1]
    if slot_list.holds_stock and not solution.fills_gaps:
        sequence["earliest"][slot_list.committed :] = starts[slot_list.committed :]
    slots = slot_list.slots_of(sequence)
    if solution.network.live and solution.makespan > slot_list.horizon:
        late = solution.sequence["task"][solution.placed["end"][:-1] > slot_list.horizon]
        slots["ordered"] = np.isin(slots["task"], [*late, *slot_list.base.runs.entries])
    slots["ordered"] |= solution.network.live & np.isin(slots["task"], slot_list.orders)
    return slots


def round_of_tasks(slot_list: SlotList) -> Records:
    """A slot for each mode of the tasks that can add worth, each after the makers of its inputs."""
    network, usable = slot_list.network, slot_list.runs.equipment.usable
    structure, tasks = network.structure, slot_list.decoder.plant.tasks
    flows = [structure.modes[task.modes.start] for task in structure.tasks]
    makers: dict[int, list[int]] = {}
    for mode in flows:
        for stock, _ in mode.gives:
            makers.setdefault(stock, []).append(mode.task)
    listed: list[int] = []
    earns = (tasks["value"][: len(flows)] > 0) | [
        any(structure.stocks[stock].value > 0 for stock, _ in mode.gives) for mode in flows
    ]
    waiting = [(task, False) for task in np.flatnonzero(earns)[::-1].tolist()]
    seen: set[int] = set()
    urgent = _urgent_takers(network)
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
            waiting += [(m, False) for stock, _ in flows[task].takes for m in makers.get(stock, ())]
    modes = [mode for task in listed for mode in structure.tasks[task].modes if usable[mode]]
    return table(SLOT, len(modes), task=slot_list.slots.task_of[modes], mode=modes, cap=FOREVER)


def _urgent_takers(network: Network) -> list[list[int]]:
    """By task: those that take an output of it that blocks its unit or has a wait limit."""
    structure, stocks = network.structure, network.structure.stocks
    flows = [structure.modes[task.modes.start] for task in structure.tasks]
    takers: dict[int, list[int]] = {}
    for mode in flows:
        for stock, _ in mode.takes:
            if stocks[stock].in_units or stocks[stock].max_wait is not None:
                takers.setdefault(stock, []).append(mode.task)
    return [[task for stock, _ in mode.gives for task in takers.get(stock, ())] for mode in flows]


def _continued(slot_list: SlotList, head: Records) -> Solution | None:
    """The slots, and then a round of tasks that repeats until the horizon."""
    state = slot_list.state
    state["best_cost"], state["forgetting"] = inf, 1
    keeps_rules = slot_list.load(head)
    if not has_prices(slot_list.network):
        return slot_list.solution()
    if not keeps_rules and slot_list.network.live:
        return None
    slot_list.ease(1)
    slot_list.load(joined(head, round_of_tasks(slot_list)), loop=len(head))
    slot_list.measure()
    slot_list.reweigh(100 * slot_list.scale)
    for left in np.linspace(1, 0, _CALLS_TO_ANNEAL + 1)[1:]:
        checkpoint()
        slot_list.ease_current(left)
        state["frozen"] = min(len(head), state["loop"])
        slot_list.anneal(STEPS_PER_CALL, _FIRST_HEAT * left * slot_list.scale)
    if (best := slot_list.best()) is None:
        return None
    for _ in islice(slot_list.tidy(best), _CALLS_TO_TIDY):
        checkpoint()
    return slot_list.solution()


def _earlier_slots(slot_list: SlotList, state: PlantState, schedule: Schedule) -> Records:
    network, usable = slot_list.network, slot_list.runs.equipment.usable
    names, modes = names_in(network.structure), network.structure.modes
    fixed = {work.id for work in (*state.running, *state.stalled, *state.committed)}
    ranked = any(operation.rank for operation in schedule.operations)
    runs = sorted(
        (run.rank if ranked else run.start, mode, run.size or 0, run.end)
        for run in schedule.operations
        if run.id not in fixed and (mode := names.mode(run)) != NONE and usable[mode]
    )
    indexes = {
        network.orders[task - len(network.structure.tasks)].id: task for task in slot_list.orders
    }
    sequence = table(ENTRY, len(runs), mode=[run[1] for run in runs], size=[run[2] for run in runs])
    sequence["task"] = [modes[run[1]].task for run in runs]
    slots = slot_list.slots_of(joined(slot_list.base.sequence[: slot_list.committed], sequence))
    ranks = {
        indexes.get(done.order): done.rank if ranked else done.at for done in schedule.completions
    }
    orders = slots["task"][slot_list.committed + len(runs) :].tolist()
    order = (
        [-inf] * slot_list.committed
        + [run[0] for run in runs]
        + [ranks.get(t, inf) for t in orders]
    )
    slots["ordered"] = network.live & np.isin(slots["task"], [*slot_list.base.runs.entries])
    return slots.take(np.argsort(order, kind="stable"))
