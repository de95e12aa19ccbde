"""The actions of a scenario that take units out of service and bring them back."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from daemon.protocol import events
from planner.io.fields import Name, TimeSpan
from planner.io.values import parse_count
from simulator.execution.executor import Executor
from simulator.execution.warehouse import Warehouse
from simulator.physics import outages
from simulator.physics.interlocks import TIMING, Subject
from simulator.physics.records import AnnouncedOutage
from simulator.scenario.actions import Action


class AnnounceOutage(Action):
    unit: Name
    lasts: TimeSpan
    after: TimeSpan = 0
    count: Annotated[int, BeforeValidator(parse_count), Field(ge=1)] | None = None
    id: Name | None = None

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        since, end = executor.now + self.after, executor.now + self.after + self.lasts
        outage = AnnouncedOutage(self.unit, since, end, self.count, self.id)
        outages.announce(executor.equipment, outage, executor.now)
        outages.catch_up(executor.equipment, executor.now)
        down = events.UnitDown(
            unit=self.unit,
            since=executor.wall(since),
            until=executor.wall(end),
            outage=self.id,
            count=self.count,
        )
        executor.report(down, [Subject("unit", self.unit), TIMING])


class CancelOutage(Action):
    unit: Name
    id: Name | None = None

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        if outages.withdraw(executor.equipment, self.unit, self.id, None, executor.now):
            executor.report(events.OutageCancelled(unit=self.unit, outage=self.id), [TIMING])


class BreakDown(Action):
    unit: Name
    repair: TimeSpan | None = None
    announced: bool = True

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        end = None if self.repair is None else executor.now + self.repair
        executor.break_down(self.unit, end, self.announced)


class Repair(Action):
    unit: Name

    def apply(self, executor: Executor, warehouse: Warehouse) -> None:
        executor.repair(self.unit)
