"""Work out what a run must wait for, so that it is possible whenever it comes to start."""

from collections.abc import Set
from dataclasses import dataclass, field

from daemon.core.belief.jobs import inputs, outputs
from daemon.core.belief.outages import is_down
from daemon.core.belief.records import Job
from daemon.core.belief.residues import needs_cleaning
from daemon.core.belief.room import fits, sharing_room
from daemon.core.dispatch.commanded_state import CommandedState, Share
from daemon.core.dispatch.open_time import OpenTime
from planner.model.plant import Room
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
    expires: Ticks = FOREVER

    def work_out(self) -> "Conditions":
        commanded, job, belief = self.commanded, self.job, self.commanded.belief
        self.planned = max(self.planned, belief.now)
        emptied = self._wait_for_inputs()
        open_time = OpenTime(commanded.forecast, job, self.planned, self.duration)
        for unit, count in belief.units_of(job).items():
            self._wait_for_unit(unit, count, emptied, open_time)
        for material in outputs(belief.plant, job):
            self._wait_for_room(material)
        if job.task and needs_cleaning(belief.plant, job, commanded.residues.get(job.unit)):
            raise Impossible(f"{job.unit} is not clean for {belief.plant.tasks[job.task].family}")
        for name in (*self.after, *self.after_start):
            if not commanded.pending[name].reliable:
                raise Impossible(f"{name}, which it waits for, is held up")
        self.after_start = {name: None for name in self.after_start if name not in self.after}
        if max(self.earliest, self.planned) > self.expires:
            raise Impossible("it would run into downtime, or its input would have expired")
        return self

    @property
    def earliest(self) -> Ticks:
        return self.commanded.earliest(self.after, self.after_start, self.not_before)

    def _keep_within(self, not_before: Ticks = 0, expires: Ticks = FOREVER) -> None:
        self.not_before, self.expires = max(self.not_before, not_before), min(self.expires, expires)

    def _wait_for_inputs(self) -> set[str]:
        """Returns the units that it takes a batch from."""
        emptied = set()
        for material, amount in inputs(self.commanded.belief.plant, self.job).items():
            if source := self.commanded.source_of(self.job, material):
                self._wait_for_batch(material, amount, source)
                emptied.add(source)
            else:
                self._wait_for_stock(material, amount)
        return emptied

    def _wait_for_batch(self, name: str, amount: Amount, source: str) -> None:
        belief, batch = self.commanded.belief, self.commanded.batches.get(source)
        material = belief.plant.materials[name]
        if batch is None or batch.material != name or (batch.maker and material.min_wait):
            raise Impossible(f"{source} has no {name} ready")
        if self.job.size is not None and batch.quantity != amount:
            raise Impossible(f"the batch in {source} is of another size")
        if batch.maker:
            self.after[batch.maker] = None
        elif material.min_wait:
            self._keep_within(not_before=batch.made + material.min_wait)
        if material.shelf_life is not None and batch.maker:
            self._require_fresh(name, batch.made + material.shelf_life)
        elif material.shelf_life is not None:
            self._keep_within(expires=batch.made + material.shelf_life)

    def _wait_for_stock(self, material: str, amount: Amount) -> None:
        belief, needed = self.commanded.belief, amount + self.commanded.claimed[material]
        tank, min_wait = belief.tank(material), belief.plant.materials[material].min_wait
        if tank is None:
            return
        # No condition can count a wait from the end of a run, so such lots must be there.
        suppliers = [] if min_wait else self.commanded.suppliers[material]
        usable = tank.usable(self.planned)
        if not self._wait_to_finish(suppliers, needed - usable):
            raise Impossible(f"there is too little {material}")
        if min_wait:
            self._keep_within(not_before=tank.ready_at(needed, min_wait, self.planned) or 0)
        if tank.shelf_life is None:
            return
        awaited = [share for share in suppliers if share.operation in self.after]
        for name, _ in awaited:
            self._require_fresh(material, self.commanded.pending[name].end + tank.shelf_life)
        self._keep_within(expires=tank.lasts_until(needed - sum(each.amount for each in awaited)))

    def _require_fresh(self, material: str, expected_expiry: Ticks) -> None:
        """If the job still waits when the lot is made, it is commanded anew with its expiry."""
        if self.planned > expected_expiry + self.commanded.forecast.tolerance:
            raise Impossible(f"its {material} would have expired")

    def _wait_for_unit(self, unit: str, count: int, emptied: set[str], open_time: OpenTime) -> None:
        commanded = self.commanded
        if is_down(commanded.belief, unit):
            raise Impossible(f"{unit} is down")
        if unit in commanded.batches and unit not in emptied:
            raise Impossible(f"{unit} holds {commanded.batches[unit].material}")
        if (free_at := commanded.transfer_ends.get(unit, 0)) >= FOREVER:
            # No condition can count a time from the start of a run.
            raise Impossible(f"the transfer from {unit} has not begun")
        window = open_time.window(unit, count)
        self._keep_within(max(window.not_before, free_at), window.expires)
        if self.planned > window.expires:
            raise Impossible("it would run into downtime")
        occupants = commanded.occupants[unit]
        if commanded.belief.plant.units[unit].count == 1:
            occupants = occupants[-1:]  # It waits for the others itself.
        taken = sum(share.amount for share in occupants)
        if not self._wait_to_finish(occupants, taken + count - window.available):
            raise Impossible(f"{unit} is too small")
        gone = {*self.finished_anyway, *self.after}
        for at, available in window.later:
            staying = [o for o in occupants if commanded.pending[o.operation].end > at]
            if count + sum(o.amount for o in staying if o.operation not in gone) > available:
                raise Impossible(f"{unit} will be too small")
        if unit in commanded.emptied_by:
            self.after_start[commanded.emptied_by[unit]] = None

    def _wait_for_room(self, material: str) -> None:
        commanded, belief = self.commanded, self.commanded.belief
        plant, rivals = belief.plant, sharing_room(belief.plant, material)
        if not rivals or not belief.tank(material) or plant.materials[material].room is Room.AT_END:
            return
        takes, gives, levels = inputs(plant, self.job), outputs(plant, self.job), {}
        for name in rivals:
            # Others' outputs may have arrived by the time it starts, even if they claim no room.
            own = gives.get(name, 0) if plant.materials[name].room is Room.AT_START else 0
            there = belief.tanks[name].level + commanded.coming(name) + self._received(name)
            levels[name] = there + own - takes.get(name, 0)
        sure = {*self.started_anyway, *self.after, *self.after_start}
        takers = [(name, share) for name in rivals for share in commanded.takers[name]]
        for name, (taker, amount) in sorted(takers, key=lambda each: each[1].operation not in sure):
            if not fits(plant, material, levels):
                self.after_start[taker] = None
                levels[name] -= amount
        if not fits(plant, material, levels):
            raise Impossible(f"there is no room for {material}")

    def _received(self, material: str) -> Amount:
        """What is expected to arrive by the time the job starts."""
        forecast = self.commanded.forecast
        expected = [each for each in forecast.belief.receipts if each.material == material]
        return sum(each.quantity for each in expected if forecast.arrival(each) <= self.planned)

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
