"""What every part of the core works with: the belief, the policy, and the step under way."""

from statistics import median_low

from daemon.core.belief.effect import Effect
from daemon.core.belief.entries import Entry
from daemon.core.belief.fold import apply
from daemon.core.belief.forecast import Forecast
from daemon.core.belief.model import Belief
from daemon.core.learning.learned_durations import LearnedDurations
from daemon.core.policy import Policy
from daemon.core.recovery import as_record
from daemon.core.risk.order_dates import OrderDates
from daemon.core.step import Message, Step
from daemon.protocol.payload import Payload
from daemon.protocol.replies import Notice
from daemon.protocol.topics import Topic
from planner.model.plant import Plant
from planner.model.quantities import Ticks


class Context:
    def __init__(self, plant: Plant, policy: Policy, belief: Belief) -> None:
        self.policy = policy
        self.belief = belief
        self.step = Step()
        self.durations = LearnedDurations(belief, enabled=policy.learn_durations)
        durations = [
            task.duration(unit, task.sizes[unit].most if task.sizes else None)
            for task in plant.tasks.values()
            for unit in task.durations
        ]
        self.typical_run = median_low([time for time in durations if time] or [plant.time_unit])
        self.dates = OrderDates(belief, self.typical_run)

    @property
    def now(self) -> Ticks:
        return self.belief.now

    @property
    def tolerance(self) -> Ticks:
        return self.span(self.policy.timing_tolerance)

    @property
    def forecast(self) -> Forecast:
        return Forecast(self.belief, self.tolerance, self.typical_run, self.durations.plant)

    def span(self, seconds: float) -> Ticks:
        """Seconds on the wall clock in plant time; never nothing, so that timers move on."""
        return max(1, self.belief.clock.span(seconds))

    def write(self, entry: Entry) -> Effect:
        """The only way in which the belief changes, so that it stays the journal's sum."""
        seq = self.belief.seq + 1
        self.step.records.append(as_record(entry, seq, self.now))
        return apply(self.belief, entry, seq, self.now)

    def send(self, topic: Topic, payload: Payload, confirm: str | None = None) -> None:
        self.step.messages.append(Message(topic, payload, confirm))

    def tell(self, notice: Notice) -> None:
        self.send(Topic.NOTICES, notice)
