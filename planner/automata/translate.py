"""Start a plant's automata in the locations and clock values of a given state."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from planner.automata.network import (
    NONE,
    Committed,
    Network,
    OrderAutomaton,
    Running,
    Structure,
    UnitStart,
)
from planner.automata.structure import structure_of
from planner.model.calendar import Span
from planner.model.plant import Order, Plant
from planner.model.quantities import Ticks
from planner.model.schedule import Operation
from planner.model.state import Lot, PlantState
from planner.runtime.interruption import paced


class Names:
    """Finds the parts of a structure by the plant's names for them."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.tasks = {task.name: index for index, task in enumerate(structure.tasks)}
        self.units = {unit.name: index for index, unit in enumerate(structure.units)}
        self.stocks = {stock.name: index for index, stock in enumerate(structure.stocks)}
        self.families = {family: index for index, family in enumerate(structure.families)}

    def action(self, operation: Operation) -> int:
        """The action that the operation runs, or NONE if the plant has no such one."""
        if operation.task in self.tasks:
            unit = self.units.get(operation.unit)
            for action in self.structure.tasks[self.tasks[operation.task]].actions:
                if self.structure.actions[action].unit == unit:
                    return action
        return NONE


@lru_cache(maxsize=4)
def names_in(structure: Structure) -> Names:
    return Names(structure)


def translate(plant: Plant, state: PlantState) -> Network:
    structure = structure_of(plant)
    names = names_in(structure)
    reserved: Counter[int] = Counter()
    kept: Counter[int] = Counter()
    for operation in state.stalled:
        action = structure.actions[_known_action(names, operation)]
        reserved.update(dict(action.gives))
        kept.update({action.unit: 1, **dict(action.uses)})
    receipts: dict[int, list[Lot]] = {}
    for receipt in sorted(state.receipts, key=lambda receipt: receipt.at):
        if receipt.quantity and not plant.materials[receipt.material].unlimited:
            lot = Lot(max(receipt.at, state.now), receipt.quantity)
            receipts.setdefault(names.stocks[receipt.material], []).append(lot)
    return Network(
        structure=structure,
        now=state.now,
        orders=tuple([_order(plant, names, order) for order in paced(state.orders)]),
        units=tuple(
            _unit_start(plant, state, names, name, kept[index])
            for index, name in enumerate(plant.units)
        ),
        lots={names.stocks[material]: lots for material, lots in state.lots.items() if lots},
        receipts={stock: tuple(lots) for stock, lots in receipts.items()},
        reserved=dict(reserved),
        filled=_filled_places(state, names),
        running=tuple(
            Running(_known_action(names, run), max(run.end, state.now)) for run in state.running
        ),
        committed=tuple(_committed(names, operation) for operation in state.committed),
        live=state.live,
    )


def _known_action(names: Names, operation: Operation) -> int:
    action = names.action(operation)
    if action == NONE:
        raise ValueError(
            f"operation {operation.id}: {operation.task} never runs on {operation.unit}"
        )
    return action


def _order(plant: Plant, names: Names, order: Order) -> OrderAutomaton:
    stock, product = names.stocks[order.product], plant.materials[order.product]
    weight = order.weight / plant.time_unit
    return OrderAutomaton(
        order.id,
        stock,
        ((stock, order.quantity),) if order.quantity and not product.unlimited else (),
        product.min_wait if product.unlimited else 0,
        order.due,
        weight * plant.objective.completion,
        0.0 if order.due is None else weight * plant.objective.tardiness,
    )


def _unit_start(plant: Plant, state: PlantState, names: Names, name: str, kept: int) -> UnitStart:
    unit, residue = plant.units[name], state.residues.get(name)
    return UnitStart(
        family=names.families.get(residue.family or "", NONE) if residue else NONE,
        cleaned=residue.cleaned if residue else False,
        free_at=max([state.now, *(clean.end for clean in state.cleaning if clean.unit == name)]),
        downtime=_merged(
            [*unit.downtime, *(Span(*o[:2]) for o in state.outages.get(name, ()))], state.now
        ),
        available=max(0, unit.count - kept),
    )


def _merged(spans: Iterable[Span], now: Ticks) -> tuple[Span, ...]:
    merged: list[Span] = []
    for span in sorted(span for span in spans if span.end > max(now, span.start)):
        if merged and span.start < merged[-1].end:
            merged[-1] = Span(merged[-1].start, max(merged[-1].end, span.end))
        else:
            merged.append(span)
    return tuple(merged)


def _filled_places(state: PlantState, names: Names) -> dict[int, Ticks]:
    places = names.structure.places
    filled = {}
    for unit, batch in state.held.items():
        own = names.structure.units[names.units[unit]].places
        fitting = [place for place in own if places[place].stock == names.stocks[batch.material]]
        if not fitting:
            raise ValueError(f"unit {unit} holds {batch.material}, which no task makes there")
        filled[min(fitting, key=lambda p: abs(places[p].quantity - batch.quantity))] = batch.made
    return filled


def _committed(names: Names, operation: Operation) -> Committed:
    structure, action = names.structure, _known_action(names, operation)

    def named_source(choices: tuple[int, ...]) -> int:
        for choice in choices:
            place = structure.places[choice]
            source = operation.sources.get(structure.stocks[place.stock].name, operation.unit)
            if structure.units[place.unit].name == source:
                return choice
        return NONE

    places = tuple(map(named_source, structure.actions[action].empties))
    return Committed(operation.id, action, places, operation.start)
