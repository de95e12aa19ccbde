"""What kind of shop a plant is. This alone decides which model it gets."""

from collections import Counter
from graphlib import CycleError, TopologicalSorter

from benchmarks.peer.batches import name_steps
from planner.model.plant import Storage, Unit


class Structure:
    def __init__(self, plant):
        self.plant = plant
        self.steps, self.last_steps = name_steps(plant)
        self.jobs = [last.chain() for batches in self.last_steps.values() for last in batches]
        between = [plant.materials[name] for step in self.steps for name in step.inputs]
        self.blocking = any(material.storage is Storage.UNIT for material in between)
        routes = [[self._units(step) for step in job] for job in self.jobs]
        # Every job is a chain of steps that each take time on one given, plain unit.
        simple = (
            sum(map(len, self.jobs)) == len(self.steps)
            and all(unit == Unit() for unit in plant.units.values())
            and all(len(units) == 1 for route in routes for units in route)
            and all(min(t.durations.values()) and not t.uses for t in plant.tasks.values())
            and not any(material.min_wait or material.transfer_time for material in between)
        )
        self.no_wait = simple and bool(between) and all(m.max_wait == 0 for m in between)
        self.flow_line = (
            simple
            and all(route == routes[0] for route in routes)
            and len(set(routes[0])) == len(routes[0])
            and (self.no_wait or all(m.storage is Storage.UNIT for m in between))
        )
        """All jobs take the same route, and none can overtake another."""

    def _units(self, step):
        return frozenset(self.plant.tasks[step.task].durations)

    @property
    def only_makespan_counts(self):
        plant = self.plant
        return (
            plant.objective.makespan == 1
            and not plant.receipts
            and not any(material.holding_cost for material in plant.materials.values())
            and all((o.due, o.not_before, o.deadline) == (None,) * 3 for o in plant.orders)
        )

    def equal_units(self):
        """The groups of plain units among which the choice makes no difference."""
        tasks = self.plant.tasks.values()
        groups = {frozenset(task.durations) for task in tasks}
        memberships = Counter(unit for group in groups for unit in group)
        special = {unit for task in tasks for unit in task.uses}
        special |= {u for t in tasks if len(set(t.durations.values())) > 1 for u in t.durations}
        special |= {u for t in tasks if not min(t.durations.values()) for u in t.durations}
        special |= {name for name, unit in self.plant.units.items() if unit != Unit()}
        return {
            group
            for group in groups
            if len(group) > 1 and not self.blocking
            if all(memberships[unit] == 1 and unit not in special for unit in group)
        }

    def unit_depths(self):
        """Each unit's place downstream, or None if batches can go round, and so could swap."""
        sorter = TopologicalSorter()
        for step in self.steps:
            upstream = [
                unit for maker in step.inputs.values() for unit in sorted(self._units(maker))
            ]
            for unit in sorted(self._units(step)):
                sorter.add(unit, *upstream)
        try:
            return {unit: depth for depth, unit in enumerate(sorter.static_order())}
        except CycleError:
            return None
