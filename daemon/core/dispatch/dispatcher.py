"""Command the work that is about to start: as late as can be, and in the plan's order."""

from collections.abc import Iterator

from daemon.core.belief.jobs import job_of, run_time
from daemon.core.belief.records import Command, Job
from daemon.core.belief.residues import cleaning_of
from daemon.core.context import Context
from daemon.core.dispatch.commanded_state import CommandedState
from daemon.core.dispatch.conditions import Conditions, Impossible
from daemon.core.dispatch.margin import delay_for_margin, delay_for_shelf_life, slack_behind
from daemon.core.dispatch.task_needs import task_needs
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Changeover, Operation, Schedule

_NEGLIGIBLE = 100
"""A round trip does not matter to a run that takes this many times the lead."""


class DispatchPass:
    """One walk along the plan. Work never overtakes earlier work that it competes with."""

    def __init__(self, context: Context, schedule: Schedule) -> None:
        self._context = context
        self._schedule = schedule
        self._lead = context.span(context.policy.command_lead)
        self._task_needs = task_needs(context.belief.plant, self._lead)
        # Where times are tight, even a round trip through the daemon may cost a batch or a shift.
        self._exact = bool(context.belief.plant.calendars) or any(
            needs.limits_wait or needs.inputs_without_room for needs in self._task_needs.values()
        )
        self._commanded = CommandedState.with_commands(context.forecast)
        self.next_due: Ticks = FOREVER
        """When more work comes within the lead."""
        self.held_up_since: Ticks = FOREVER
        """The earliest start of work that is due, but could not be commanded."""

    def commands(self) -> Iterator[Command]:
        belief = self._context.belief
        cleans = {c.before: c for c in self._schedule.changeovers if not belief.knows(c.id)}
        passed_over: set[str | tuple[str, str]] = set()
        for index, operation in enumerate(self._schedule.operations):
            name, task, unit, *_ = operation
            contested = self._task_needs[task].contested
            if unit not in passed_over:
                if belief.knows(name):
                    continue
                if name in cleans and (clean := self._clean(cleans[name])):
                    self._commanded.add(clean)
                    yield clean
                free = passed_over.isdisjoint((*contested, *operation.sources.values()))
                if free and (command := self._start(operation, index)):
                    self._commanded.add(command)
                    yield command
                    continue
            elif belief.knows(name):
                continue
            passed_over.add(unit)
            passed_over.update(contested, operation.sources.values())

    def _is_near(self, start: Ticks) -> bool:
        if start - self._lead > self._context.now:
            self.next_due = min(self.next_due, start - self._lead)
            return False
        return True

    def _hold(self, start: Ticks) -> None:
        self.held_up_since = min(self.held_up_since, start)
        if start > self._context.now:
            self.next_due = min(self.next_due, start)

    def _clean(self, changeover: Changeover) -> Command | None:
        """`clean` carries no conditions, so it is sent only to a unit that is ready for it."""
        if not self._is_near(changeover.start):
            return None
        plant, job = self._context.belief.plant, job_of(changeover)
        job.uses = dict(cleaning_of(plant, job, self._commanded.residues.get(job.unit)).uses)
        now, duration = self._context.now, changeover.end - changeover.start
        try:
            needs = Conditions(self._commanded, job, now, duration).work_out()
        except Impossible:
            needs = None
        if needs is None or needs.after or needs.after_start or needs.not_before > now:
            self._hold(max(changeover.start, needs.not_before if needs else 0))
            return None
        return self._command(needs, None)

    def _start(self, operation: Operation, index: int) -> Command | None:
        task, start, job = operation.task, operation.start, job_of(operation)
        urgent = self._follows_at_once(job)
        if not urgent and not self._is_near(start):
            return None
        duration = run_time(self._context.durations.plant, job)
        try:
            needs = Conditions(self._commanded, job, start, duration).work_out()
        except Impossible:
            needs = None
        unhurried = not self._exact and duration > _NEGLIGIBLE * self._lead
        if needs is None or (unhurried and needs.after):
            if self._is_near(start):
                self._hold(start)
            return None
        if self._task_needs[task].limits_wait and not urgent:
            # Starting early would only make its output wait for the next step.
            if (later := self._with_margin(needs, start, index)) is None:
                self._hold(start)
                return None
            return self._command(needs, later)
        waits = start > needs.earliest + (self._context.tolerance if needs.after or urgent else 0)
        return self._command(needs, start if waits else None)

    def _with_margin(self, needs: Conditions, start: Ticks, index: int) -> Ticks | None:
        """None if the chain is bound to slip into one that has begun, and needs a new plan."""
        context, belief, schedule = self._context, self._context.belief, self._schedule
        behind = self._behind()
        # An order is completed by the daemon itself, which may be busy for a moment.
        delay = max(
            delay_for_margin(belief.plant, schedule, index, self._lag(behind)),
            delay_for_shelf_life(belief.plant, belief.orders, schedule, index, context.tolerance),
        )
        delay = min(delay, self._commanded.deadline(needs.job) - start)
        if delay > 0 or start < context.now:
            slack = slack_behind(belief.plant, schedule, index, belief.knows)
            certain = delay_for_margin(belief.plant, schedule, index, behind)
            is_head = self._commanded.deadline(needs.job) >= FOREVER
            if is_head and max(certain, context.now - start) > slack:
                return None
            delay = min(delay, slack)
        return start if delay <= 0 or start + delay > needs.expires else start + delay

    def _behind(self) -> Ticks:
        """How far any work is behind the plan, up to what would cause a replan."""
        pending, now, schedule = self._commanded.pending, self._context.now, self._schedule
        work: list[Operation | Changeover] = [*schedule.operations, *schedule.changeovers]
        behind = [
            pending[each.id].end - each.end if each.id in pending else now - each.start
            for each in work
            if each.id not in self._context.belief.ended
        ]
        return min(max([0, *behind]), self._context.tolerance)

    def _lag(self, behind: Ticks) -> Ticks:
        """How far messages in transit may put work behind the plan, without a replan."""
        context = self._context
        # A changeover cannot be armed, so it may have to wait for a search as well.
        search = context.span(context.policy.search_time) if self._schedule.changeovers else 0
        return min(behind + search, context.tolerance) + context.tolerance // 10

    def _follows_at_once(self, job: Job) -> bool:
        """Whether it takes, with no time to spare, what a running or commanded run is making."""
        commanded = self._commanded
        for material in self._task_needs[job.task or ""].urgent_inputs:
            if source := commanded.source_of(job, material):
                batch = commanded.batches.get(source)
                if batch and batch.material == material:
                    return True
            elif tank := commanded.belief.tank(material):
                there = tank.usable(self._context.now) + commanded.coming(material)
                if there > commanded.claimed[material]:
                    return True
        needs = self._task_needs[job.task or ""]
        return any(commanded.overfills(material) for material in needs.inputs_without_room)

    def _command(self, needs: Conditions, not_before: Ticks | None) -> Command:
        job, now = needs.job, self._context.now
        not_before = max(not_before or 0, needs.not_before)
        return Command(
            **job.description(),
            start=max(needs.earliest, not_before),
            duration=needs.duration,
            issued=now,
            after=tuple(needs.after),
            after_start=tuple(needs.after_start),
            not_before=not_before if not_before > now else None,
            expires=needs.expires if needs.expires < FOREVER else None,
        )
