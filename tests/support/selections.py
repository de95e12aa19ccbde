"""Select the runs of a plant file, and carry them out in turn by the plant's own rules."""

from collections import Counter
from dataclasses import replace
from math import ceil

from planner.automata.translate import translate
from planner.heuristic.construction.run_selection import select_runs
from planner.heuristic.construction.runs import Routes
from planner.io import plant_from_mapping
from planner.model.plant import Room, Storage
from planner.model.quantities import as_quantity
from planner.model.state import initial_state


class Selected:
    def __init__(self, keys, written_off=None, **state):
        self.plant = plant_from_mapping(keys)
        self.state = replace(initial_state(self.plant), **state)
        self.network = translate(self.plant, self.state)
        self.materials = list(self.plant.materials)
        lost = {self.materials.index(name): n for name, n in (written_off or {}).items()}
        self.runs = select_runs(self.network, Routes(written_off=lost))
        names = [*self.plant.tasks, *(order.id for order in self.state.orders)]
        sizes = self.runs.sizes or [0] * len(self.runs.entries)
        self.listed = [(names[e], size) for e, size in zip(self.runs.entries, sizes, strict=True)]
        self.names = [name for name, _ in self.listed]
        self.blocked = dict(self.runs.blocked)
        self.stranded = {self.materials[index] for index in self.runs.stranded}
        self.left = self._carry_out()

    def sizes(self, task):
        return [as_quantity(size) for name, size in self.listed if name == task]

    def _carry_out(self):
        """Returns the final stocks. A receipt comes when an entry needs it."""
        plant, orders = self.plant, {order.id: order for order in self.state.orders}
        levels = Counter({m: sum(lot.quantity for lot in v) for m, v in self.state.lots.items()})
        batches = Counter((batch.material, batch.quantity) for batch in self.state.held.values())
        receipts = sorted(self.state.receipts, key=lambda receipt: receipt.at)
        overfull = set()
        for name, size in self.listed:
            if name in orders:
                order = orders.pop(name)
                takes, gives = {order.product: order.quantity}, {}
            else:
                task = plant.tasks[name]
                assert bool(size) == bool(task.sizes)
                assert not size or any(a <= size <= b for a, b in task.sizes.values())
                assert size % (task.size_step or 1) == 0
                takes, gives = task.inputs(size or None), task.outputs(size or None)
            assert overfull <= set(takes), f"{name} does not take the excess"
            for sign, flows in ((-1, takes), (1, gives)):
                for material, amount in flows.items():
                    if plant.materials[material].storage is not Storage.TANK:
                        batches[material, amount] += sign
                        assert batches[material, amount] >= 0, f"{name} takes no whole batch"
                    elif not plant.materials[material].unlimited:
                        levels[material] += sign * amount
                        while levels[material] < 0:
                            receipts.remove(due := next(r for r in receipts if r[0] == material))
                            levels[material] += due.quantity
            raised = {material for material in gives if gives[material] > takes.get(material, 0)}
            overfull = {m for m in raised | overfull if not self._fits(m, levels)}
            assert all(plant.materials[m].room is Room.AT_END for m in overfull), name
        assert not overfull
        assert set(orders) == set(self.blocked)
        perishable = {m for m in +levels if plant.materials[m].max_wait is not None}
        assert perishable | {material for material, _ in +batches} <= self.stranded
        return {material: as_quantity(level) for material, level in levels.items() if level}

    def _fits(self, name, levels):
        material = self.plant.materials[name]
        if material.store:
            store = self.plant.stores[material.store]
            shares = [
                levels[n] for n, m in self.plant.materials.items() if m.store == material.store
            ]
            if store.tanks:
                return sum(ceil(share / store.capacity) for share in shares) <= store.tanks
            return sum(shares) <= store.capacity
        return material.capacity is None or levels[name] <= material.capacity


def plant_file(materials, tasks, *orders, **keys):
    """Each task that names no units has one of its own. An order is a product and a quantity."""
    tasks = {name: {"durations": {f"{name} unit": 1}} | task for name, task in tasks.items()}
    units = {unit: {} for task in tasks.values() for unit in task["durations"]}
    return keys | {
        "units": units | keys.get("units", {}),
        "materials": materials,
        "tasks": tasks,
        "orders": [
            {"id": f"o{number}", "product": product, "quantity": quantity, **dict(*more)}
            for number, (product, quantity, *more) in enumerate(orders)
        ],
    }
