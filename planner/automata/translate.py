"""Start a plant's automata in the locations and clock values of a given state."""

from collections import Counter
from functools import cached_property, lru_cache

from planner.automata.commanded_runs import without_commands
from planner.automata.network import (
    NONE,
    UNKNOWN,
    Claim,
    Committed,
    Network,
    OrderAutomaton,
    PinnedRun,
    Running,
    Structure,
    UnitStart,
)
from planner.automata.pinned_runs import in_order
from planner.automata.structure import structure_of
from planner.model.plant import Order, Plant
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Operation
from planner.model.state import Lot, Pin, PlantState, WaitMargins
from planner.runtime.interruption import paced


class Names:
    """Finds the parts of a structure by the plant's names for them."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.tasks = {task.name: index for index, task in enumerate(structure.tasks)}
        self.units = {unit.name: index for index, unit in enumerate(structure.units)}
        self.stocks = {stock.name: index for index, stock in enumerate(structure.stocks)}
        self.families = {family: index for index, family in enumerate(structure.families)}

    @cached_property
    def modes(self) -> dict[tuple[str, str], int]:
        """By task and unit."""
        tasks, units = self.structure.tasks, self.structure.units
        modes = enumerate(self.structure.modes)
        return {(tasks[mode.task].name, units[mode.unit].name): index for index, mode in modes}


@lru_cache(maxsize=4)
def names_in(structure: Structure) -> Names:
    return Names(structure)


def translate(plant: Plant, state: PlantState) -> Network:
    structure = structure_of(plant)
    names = names_in(structure)
    reserved: Counter[int] = Counter()
    kept: Counter[int] = Counter()
    for operation in state.stalled:
        mode = structure.modes[_known_mode(names, operation)]
        reserved.update(dict(mode.outputs(operation.size)))
        kept.update({mode.unit: 1, **dict(mode.uses)})
    receipts: dict[int, list[Lot]] = {}
    for receipt in sorted(state.receipts, key=lambda receipt: receipt.at):
        if receipt.quantity and not plant.materials[receipt.material].unlimited:
            lot = Lot(max(receipt.at, state.now), receipt.quantity)
            receipts.setdefault(names.stocks[receipt.material], []).append(lot)
    horizon, margins = plant.objective.horizon, state.margins or WaitMargins({}, 0)
    network = Network(
        structure=structure,
        now=state.now,
        orders=tuple([_order(plant, names, order, state.live) for order in paced(state.orders)]),
        units=tuple(
            _unit_start(plant, state, names, name, kept[index])
            for index, name in enumerate(plant.units)
        ),
        lots={names.stocks[material]: lots for material, lots in state.lots.items() if lots},
        receipts={stock: tuple(lots) for stock, lots in receipts.items()},
        reserved=dict(reserved),
        filled=_filled_places(state, names),
        running=tuple(
            Running(_known_mode(names, run), max(run.end, state.now), run.size)
            for run in state.running
        ),
        committed=tuple(_committed(names, operation) for operation in state.committed),
        live=state.live,
        claims=tuple(
            Claim(names.units[unit], share, max(cleaning.start, state.now), cleaning.end)
            for cleaning in state.cleaning
            for unit, share in cleaning.uses.items()
            if cleaning.end > state.now
        ),
        pins=in_order([_pinned(names, pin, state.now) for pin in state.pins]),
        horizon=FOREVER if horizon is None else state.now + horizon,
        margins={names.stocks[name]: margin for name, margin in margins.by_material.items()},
        broken_wait_price=margins.price,
    )
    return without_commands(network) if network.committed else network


def _known_mode(names: Names, operation: Operation) -> int:
    if (mode := names.modes.get((operation.task, operation.unit))) is None:
        raise ValueError(
            f"operation {operation.id}: {operation.task} never runs on {operation.unit}"
        )
    return mode


def _order(plant: Plant, names: Names, order: Order, live: bool) -> OrderAutomaton:
    stock, product = names.stocks[order.product], plant.materials[order.product]
    weight, due = order.weight / plant.time_unit, order.due
    if live and order.deadline is not None:
        due = order.deadline if due is None else min(due, order.deadline)
    return OrderAutomaton(
        id=order.id,
        stock=stock,
        takes=((stock, order.quantity),) if order.quantity and not product.unlimited else (),
        not_before=max(order.not_before or 0, product.min_wait if product.unlimited else 0),
        due=due,
        open_rate=weight * plant.objective.completion,
        late_rate=0.0 if due is None else weight * plant.objective.tardiness,
        deadline=FOREVER if order.deadline is None else order.deadline,
    )


def _unit_start(plant: Plant, state: PlantState, names: Names, name: str, kept: int) -> UnitStart:
    unit, residue = plant.units[name], state.residues.get(name)
    busy_until = [cleaning.end for cleaning in state.cleaning if cleaning.unit == name]
    for run in state.running:
        if run.unit != name and name in run.sources.values():
            moved = [material for material, source in run.sources.items() if source != run.unit]
            busy_until.append(run.start + max(plant.materials[m].transfer_time for m in moved))
    return UnitStart(
        family=names.families.get(residue.family or "", UNKNOWN) if residue else NONE,
        cleaned=residue.cleaned if residue else False,
        runs=residue.runs if residue else 0,
        free_at=max([state.now, *busy_until]),
        calendar=plant.calendar(name, state.outages.get(name, ())),
        available=max(0, unit.count - kept),
    )


def _filled_places(state: PlantState, names: Names) -> dict[int, Lot]:
    places = names.structure.places
    filled = {}
    for unit, batch in state.held.items():
        own = names.structure.units[names.units[unit]].places
        fitting = [place for place in own if places[place].stock == names.stocks[batch.material]]
        if not fitting:
            raise ValueError(f"unit {unit} holds {batch.material}, which no task makes there")
        place = min(fitting, key=lambda place: abs(places[place].quantity - batch.quantity))
        filled[place] = Lot(batch.made, places[place].quantity or batch.quantity)
    return filled


def _pinned(names: Names, pin: Pin, now: Ticks) -> PinnedRun:
    structure, unit = names.structure, None if pin.unit is None else names.units[pin.unit]
    modes = structure.tasks[names.tasks[pin.task]].modes
    allowed = tuple([mode for mode in modes if unit in (None, structure.modes[mode].unit)])
    if pin.start is None:
        return PinnedRun(pin.operation, allowed, None, FOREVER)
    return PinnedRun(pin.operation, allowed, max(pin.start, now), max(pin.start + pin.slip, now))


def _committed(names: Names, operation: Operation) -> Committed:
    structure, mode = names.structure, _known_mode(names, operation)

    def named_source(choices: tuple[int, ...]) -> int:
        for choice in choices:
            place = structure.places[choice]
            source = operation.sources.get(structure.stocks[place.stock].name, operation.unit)
            if structure.units[place.unit].name == source:
                return choice
        return NONE

    places = tuple(map(named_source, structure.modes[mode].empties))
    return Committed(operation.id, mode, places, operation.start, operation.size)
