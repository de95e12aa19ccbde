"""The plant as it will be once all that is running or commanded has gone through.

A plant obeys conditions, not times, so a command must be possible in every order that its
conditions allow. Each command is judged against all earlier ones: it counts on stock only from
runs that it waits to finish, and on room only from runs that it waits to start. So whichever
commands have started, the check of the newest of them covers all the others.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from daemon.core.belief.forecast import Forecast
from daemon.core.belief.jobs import inputs, outputs, source_of, transfers
from daemon.core.belief.records import Command, Job
from daemon.core.belief.residues import residue_after
from daemon.core.belief.room import fits, sharing_room
from daemon.core.belief.working_time import is_broken_down
from planner.model.quantities import FOREVER, Amount, Ticks


class Share(NamedTuple):
    operation: str
    amount: Amount


class Batch(NamedTuple):
    material: str
    quantity: Amount
    maker: str | None
    """None once it has been made."""
    made: Ticks


@dataclass(slots=True)
class Pending:
    """A run or a command that others may wait for."""

    start: Ticks
    end: Ticks
    reliable: bool
    """It is neither stopped by a breakdown nor being cancelled."""
    finished_first: Set[str] = field(default_factory=frozenset)
    started_first: Set[str] = field(default_factory=frozenset)


class CommandedState:
    def __init__(self, forecast: Forecast) -> None:
        self.forecast = forecast
        self.belief = belief = forecast.belief
        self.pending: dict[str, Pending] = {}
        self.occupants: defaultdict[str, list[Share]] = defaultdict(list)
        self.batches = {
            u: Batch(b.material, b.quantity, None, b.made) for u, b in belief.held.items()
        }
        self.emptied_by: dict[str, str] = {}
        self.transfer_ends: dict[str, Ticks] = {}
        """By source. `FOREVER` until the run that takes the batch has started."""
        self.residues = dict(belief.residues)
        self.suppliers: defaultdict[str, list[Share]] = defaultdict(list)
        self.takers: defaultdict[str, list[Share]] = defaultdict(list)
        self.claimed: Counter[str] = Counter()
        for run in belief.runs.values():
            end = forecast.end(run)
            self.pending[run.id] = Pending(run.started, end, not is_broken_down(belief, run))
            for source, time in transfers(belief.plant, run).items():
                known = self.transfer_ends.get(source, 0)
                self.transfer_ends[source] = max(known, run.started + time)
            if run.task is None:
                self._leave_residue(run)
            self._occupy(run, end)

    @classmethod
    def with_commands(cls, forecast: Forecast) -> "CommandedState":
        commanded = cls(forecast)
        for command in forecast.belief.commands.values():
            commanded.add(command)
        return commanded

    def add(self, command: Command) -> None:
        start = self.earliest(command.after, command.after_start, command.not_before)
        end = self.forecast.end_from(command, start, command.duration)
        self.pending[command.id] = Pending(
            start, end, command.cancelled is None, *self.ancestors(command)
        )
        for material, amount in inputs(self.belief.plant, command).items():
            if source := self.source_of(command, material):
                self.batches.pop(source, None)
                self.emptied_by[source] = command.id
            else:
                self.claimed[material] += amount
                self.takers[material].append(Share(command.id, amount))
        self.transfer_ends |= dict.fromkeys(transfers(self.belief.plant, command), FOREVER)
        self._leave_residue(command)
        self._occupy(command, end)

    def source_of(self, job: Job, material: str) -> str | None:
        return source_of(self.belief.plant, job, material)

    def overfills(self, material: str) -> bool:
        """Whether some of it is on its way, and will not fit unless more is taken."""
        plant, tanks = self.belief.plant, self.belief.tanks
        levels = {
            name: tanks[name].level + self.coming(name) - self.claimed[name]
            for name in sharing_room(plant, material)
        }
        return self.coming(material) > 0 and not fits(plant, material, levels)

    def coming(self, material: str) -> Amount:
        return sum(share.amount for share in self.suppliers[material])

    def deadline(self, job: Job) -> Ticks:
        """The first wait limit to run out among the batches and lots that a run could take."""
        plant, deadlines = self.belief.plant, [FOREVER]
        for material in plant.tasks[job.task].consumes if job.task else ():
            if (limit := plant.materials[material].max_wait) is None:
                continue
            made = [self.pending[share.operation].end for share in self.suppliers[material]]
            if batch := self.batches.get(self.source_of(job, material) or ""):
                made.append(batch.made)
            elif tank := self.belief.tank(material):
                made += [lot.made for lot in tank.lots[:1]]
            deadlines += [at + limit for at in made]
        return min(deadlines)

    def earliest(
        self, after: Iterable[str], after_start: Iterable[str], not_before: Ticks | None
    ) -> Ticks:
        ends = [self.pending[name].end for name in after if name in self.pending]
        starts = [self.pending[name].start for name in after_start if name in self.pending]
        return max([self.belief.now, not_before or 0, *ends, *starts])

    def ancestors(self, command: Command) -> tuple[Set[str], Set[str]]:
        """What has surely finished, and what has surely started, when the command starts."""
        finished, started = set(command.after), {*command.after, *command.after_start}
        for name in started & self.pending.keys():
            finished |= self.pending[name].finished_first
            started |= self.pending[name].started_first
        return finished, started

    def _leave_residue(self, job: Job) -> None:
        if residue := residue_after(self.belief.plant, job, self.residues.get(job.unit)):
            self.residues[job.unit] = residue

    def _occupy(self, job: Job, end: Ticks) -> None:
        for unit, count in self.belief.units_of(job).items():
            self.occupants[unit].append(Share(job.id, count))
        for material, amount in outputs(self.belief.plant, job).items():
            if self.belief.waits_in_unit(material):
                self.batches[job.unit] = Batch(material, amount, job.id, end)
            else:
                self.suppliers[material].append(Share(job.id, amount))
