"""Work out what a run must wait for, so that it is possible whenever it comes to start."""

from collections.abc import Set
from dataclasses import dataclass, field

from daemon.core.belief.outages import is_down
from daemon.core.belief.records import Job
from daemon.core.belief.residues import changeover_time
from daemon.core.dispatch.commanded_state import CommandedState, Share
from daemon.core.planning.live_state import unavailable
from planner.model.calendar import Outage
from planner.model.plant import Task
from planner.model.quantities import FOREVER, Amount, Ticks


class Impossible(Exception):
    """No conditions make the job possible, as things stand. Its text says why."""


@dataclass
class Conditions:
    commanded: CommandedState
    job: Job
    planned: Ticks
    duration: Ticks
    finished_anyway: Set[str] = frozenset()
    started_anyway: Set[str] = frozenset()
    """Where there is a choice of what to wait for, these are taken first."""
    after: dict[str, None] = field(default_factory=dict)
    after_start: dict[str, None] = field(default_factory=dict)
    not_before: Ticks = 0
    expires: Ticks | None = None

    def work_out(self) -> "Conditions":
        belief = self.commanded.belief
        task = belief.plant.tasks[self.job.task] if self.job.task else Task({})
        emptied = self._wait_for_inputs(task)
        for unit, count in {self.job.unit: 1, **task.uses}.items():
            self._wait_for_unit(unit, count, emptied)
        for material, amount in task.produces.items():
            self._wait_for_room(material, amount - task.consumes.get(material, 0))
        if task.family and self.job.unit not in emptied:
            self._require_clean(task.family)
        for name in (*self.after, *self.after_start):
            if not self.commanded.pending[name].reliable:
                raise Impossible(f"{name}, which it waits for, is held up")
        self.after_start = {name: None for name in self.after_start if name not in self.after}
        self._avoid_downtime()
        return self

    @property
    def earliest(self) -> Ticks:
        return self.commanded.earliest(self.after, self.after_start, self.not_before)

    def _wait_for_inputs(self, task: Task) -> set[str]:
        """Returns the units that it takes a batch from."""
        emptied = set()
        for material, amount in task.consumes.items():
            if source := self.commanded.source_of(self.job, material):
                self._wait_for_batch(material, source)
                emptied.add(source)
            else:
                self._wait_for_stock(material, amount)
        return emptied

    def _wait_for_batch(self, material: str, source: str) -> None:
        batch = self.commanded.batches.get(source)
        min_wait = self.commanded.belief.plant.materials[material].min_wait
        if batch is None or batch.material != material or (batch.maker and min_wait):
            raise Impossible(f"{source} has no {material} ready")
        if batch.maker:
            self.after[batch.maker] = None
        elif min_wait:
            self.not_before = max(self.not_before, batch.made + min_wait)

    def _wait_for_stock(self, material: str, amount: Amount) -> None:
        belief, needed = self.commanded.belief, amount + self.commanded.claimed[material]
        tank, min_wait = belief.tank(material), belief.plant.materials[material].min_wait
        if tank is None:
            return
        # No condition can count a wait from the end of a run, so such lots must be there.
        suppliers = [] if min_wait else self.commanded.suppliers[material]
        if not self._wait_to_finish(suppliers, needed - tank.level):
            raise Impossible(f"there is too little {material}")
        if min_wait:
            self.not_before = max(self.not_before, tank.ready_at(needed, min_wait) or 0)

    def _wait_for_unit(self, unit: str, count: int, emptied: set[str]) -> None:
        commanded, size = self.commanded, self.commanded.belief.plant.units[unit].count
        if is_down(commanded.belief, unit):
            raise Impossible(f"{unit} is down")
        if unit in commanded.batches and unit not in emptied:
            raise Impossible(f"{unit} holds {commanded.batches[unit].material}")
        occupants = commanded.occupants[unit]
        if size == 1:
            occupants = occupants[-1:]  # It waits for the others itself.
        size -= self._most_away(unit)
        if not self._wait_to_finish(occupants, sum(o.amount for o in occupants) + count - size):
            raise Impossible(f"{unit} is too small")
        if unit in commanded.emptied_by:
            self.after_start[commanded.emptied_by[unit]] = None

    def _most_away(self, pool: str) -> int:
        """How many of the pool are away at the worst instant of the job."""
        start = max(self.planned, self.commanded.belief.now)
        outages = self.commanded.forecast.outages(pool)
        instants = [start, *(o.start for o in outages if start < o.start < start + self.duration)]
        return max(sum(o.away or 0 for o in outages if o.start <= at < o.end) for at in instants)

    def _wait_for_room(self, material: str, rise: Amount) -> None:
        commanded, tank = self.commanded, self.commanded.belief.tank(material)
        capacity = commanded.belief.plant.materials[material].capacity
        if tank is None or capacity is None:
            return
        excess = tank.level + sum(s.amount for s in commanded.suppliers[material]) + rise - capacity
        sure = {*self.started_anyway, *self.after, *self.after_start}
        for name, amount in sorted(
            commanded.takers[material], key=lambda s: s.operation not in sure
        ):
            if excess > 0:
                self.after_start[name] = None
                excess -= amount
        if excess > 0:
            raise Impossible(f"there is no room for {material}")

    def _wait_to_finish(self, shares: list[Share], lacking: Amount) -> bool:
        """Wait for the first of them to end, until they make up what is lacking."""

        def preference(share: Share) -> tuple[bool, bool, Ticks]:
            name, pending = share.operation, self.commanded.pending[share.operation]
            sure = name in self.finished_anyway or name in self.after
            return not sure, not pending.reliable, pending.end

        for name, amount in sorted(shares, key=preference) if lacking > 0 else ():
            if lacking > 0:
                self.after[name] = None
                lacking -= amount
        return lacking <= 0

    def _require_clean(self, family: str) -> None:
        unit, residue = self.job.unit, self.commanded.residues.get(self.job.unit)
        if residue is None or (residue.family == family and residue.cleaned):
            return
        if changeover_time(self.commanded.belief.plant, unit, residue, family):
            raise Impossible(f"{unit} is not clean for {family}")

    def _avoid_downtime(self) -> None:
        """Keep to the stretch between downtimes in which it is planned."""
        belief = self.commanded.belief
        planned = max(self.planned, belief.now)
        for unit in belief.units_of(self.job):
            downtime = [Outage(*span) for span in belief.plant.units[unit].downtime]
            for start, end, away in (*downtime, *unavailable(self.commanded.forecast, unit)):
                if end <= max(belief.now, start):
                    continue
                if end <= planned:
                    self.not_before = max(self.not_before, end)
                elif away is None and start - self.duration < (
                    FOREVER if self.expires is None else self.expires
                ):
                    self.expires = start - self.duration
        if self.expires is not None and max(self.earliest, planned) > self.expires:
            raise Impossible("it would run into downtime")
