"""Things that keep happening at random."""

import heapq
import itertools
from abc import abstractmethod
from collections.abc import Iterator
from random import Random
from typing import Annotated, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from planner.io.fields import FileModel, Name, PositiveQuantity, Price, TimeSpan
from planner.model.plant import Plant
from planner.model.quantities import AMOUNT_PER_UNIT, TICKS_PER_SECOND, Ticks
from simulator.scenario.actions import (
    Action,
    CancelOrder,
    PlaceOrder,
    StartSomethingByHand,
)
from simulator.scenario.unit_actions import BreakDown

Value = TypeVar("Value")


def _both_ends(value: object) -> object:
    if isinstance(value, list) and len(value) != 2:
        raise ValueError("must be one value, or a range as [least, most]")
    return value if isinstance(value, list | tuple) else [value, value]


def _ascending(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("a range goes from least to most")
    return ends


def _listed(value: object) -> object:
    if value == []:
        raise ValueError("needs at least one entry")
    return value if isinstance(value, list | tuple) else [value]


def _at_most_one(value: float) -> float:
    if value > 1:
        raise ValueError("must lie between 0 and 1")
    return value


def _at_most_a_hundred(value: float) -> float:
    if value > 100:
        raise ValueError("is a factor, and must be at most 100")
    return value


def _not_too_often(span: Ticks) -> Ticks:
    if span < TICKS_PER_SECOND // 1000:
        raise ValueError("must be at least a millisecond")
    return span


Range = Annotated[tuple[Value, Value], BeforeValidator(_both_ends), AfterValidator(_ascending)]
Several = Annotated[tuple[Value, ...], Field(fail_fast=True)]
Choices = Annotated[tuple[Value, ...], Field(fail_fast=True), BeforeValidator(_listed)]
Share = Annotated[Price, AfterValidator(_at_most_one)]
Factor = Annotated[Price, AfterValidator(_at_most_a_hundred)]


class TimedAction(NamedTuple):
    at: Ticks
    action: Action


class Stream(FileModel):
    """A Poisson process."""

    every: Annotated[TimeSpan, AfterValidator(_not_too_often)]
    """The mean time from one occurrence to the next."""

    def timed_actions(
        self, plant: Plant, random: Random, label: str, until: Ticks | None
    ) -> Iterator[TimedAction]:
        """In order of time, without end if there is no `until`."""
        pending: list[tuple[Ticks, int, Action]] = []
        tie_breaks, at = itertools.count(), 0
        for number in itertools.count(1):
            at += round(random.expovariate(1 / self.every))
            over = until is not None and at > until
            while pending and (over or pending[0][0] <= at):
                due, _, action = heapq.heappop(pending)
                yield TimedAction(due, action)
            if over:
                return
            for delay, action in self._draw(plant, random, f"{label}{number}"):
                heapq.heappush(pending, (at + delay, next(tie_breaks), action))

    @abstractmethod
    def _draw(self, plant: Plant, random: Random, number: str) -> Iterator[TimedAction]:
        """One occurrence and its sequels, timed from the occurrence."""


class Arrivals(Stream):
    name: Name = "order"
    products: Choices[Name]
    quantities: Choices[PositiveQuantity] = (AMOUNT_PER_UNIT,)
    due: Range[TimeSpan] | None = None
    window: TimeSpan | None = None
    """How long before its due date an order may complete. It sets `not_before`."""
    grace: TimeSpan | None = None
    """How long after its due date an order may complete. It sets `deadline`."""
    weights: Choices[Price] = (1,)
    cancelled: Share = 0
    cancelled_after: Range[TimeSpan] | None = None

    @model_validator(mode="after")
    def _has_dates_to_count_from(self) -> Self:
        if self.due is None and (self.window is not None or self.grace is not None):
            raise ValueError("`window` and `grace` count from the due date, so they need `due`")
        return self

    def _draw(self, plant: Plant, random: Random, number: str) -> Iterator[TimedAction]:
        order = PlaceOrder.model_construct(
            id=f"{self.name}-{number}",
            product=random.choice(self.products),
            quantity=random.choice(self.quantities),
            due=None if self.due is None else random.randint(*self.due),
            weight=random.choice(self.weights),
        )
        if order.due is not None:
            not_before = None if self.window is None else max(0, order.due - self.window)
            deadline = None if self.grace is None else order.due + self.grace
            order = order.model_copy(update={"not_before": not_before, "deadline": deadline})
        yield TimedAction(0, order)
        after = random.randint(*(self.cancelled_after or (0, self.every)))
        if random.random() < self.cancelled:
            yield TimedAction(after, CancelOrder.model_construct(id=order.id))


class Breakdowns(Stream):
    units: Choices[Name] | None = None
    repair: Range[TimeSpan]
    announced: Share = 1

    def _draw(self, plant: Plant, random: Random, number: str) -> Iterator[TimedAction]:
        breakdown = BreakDown.model_construct(
            unit=random.choice(self.units or list(plant.units)),
            repair=random.randint(*self.repair),
            announced=random.random() < self.announced,
        )
        yield TimedAction(0, breakdown)


class HandStarts(Stream):
    tasks: Choices[Name] | None = None

    def _draw(self, plant: Plant, random: Random, number: str) -> Iterator[TimedAction]:
        tasks = list(self.tasks or plant.tasks)
        random.shuffle(tasks)
        yield TimedAction(0, StartSomethingByHand.model_construct(tasks=tuple(tasks)))
