"""Things that keep happening at random."""

import heapq
import itertools
from abc import abstractmethod
from collections.abc import Iterator
from random import Random
from typing import Annotated, NamedTuple, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from planner.io.fields import FileModel, Name, PositiveQuantity, Price, TimeSpan
from planner.model.plant import Plant
from planner.model.quantities import AMOUNT_PER_UNIT, TICKS_PER_SECOND, Ticks
from simulator.scenario.actions import (
    Action,
    BreakDown,
    CancelOrder,
    PlaceOrder,
    StartSomethingByHand,
)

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


class Happening(NamedTuple):
    at: Ticks
    action: Action


class Stream(FileModel):
    """A Poisson process."""

    every: Annotated[TimeSpan, AfterValidator(_not_too_often)]
    """The mean time from one occurrence to the next."""

    def happenings(
        self, plant: Plant, chance: Random, label: str, until: Ticks | None
    ) -> Iterator[Happening]:
        """In order of time, without end if there is no `until`."""
        pending: list[tuple[Ticks, int, Action]] = []
        tickets, at = itertools.count(), 0
        for number in itertools.count(1):
            at += round(chance.expovariate(1 / self.every))
            over = until is not None and at > until
            while pending and (over or pending[0][0] <= at):
                due, _, action = heapq.heappop(pending)
                yield Happening(due, action)
            if over:
                return
            for delay, action in self._draw(plant, chance, f"{label}{number}"):
                heapq.heappush(pending, (at + delay, next(tickets), action))

    @abstractmethod
    def _draw(self, plant: Plant, chance: Random, number: str) -> Iterator[Happening]:
        """One occurrence and its sequels, timed from the occurrence."""


class Arrivals(Stream):
    name: Name = "order"
    products: Choices[Name]
    quantities: Choices[PositiveQuantity] = (AMOUNT_PER_UNIT,)
    due: Range[TimeSpan] | None = None
    weights: Choices[Price] = (1,)
    cancelled: Share = 0
    cancelled_after: Range[TimeSpan] | None = None

    def _draw(self, plant: Plant, chance: Random, number: str) -> Iterator[Happening]:
        order = PlaceOrder.model_construct(
            id=f"{self.name}-{number}",
            product=chance.choice(self.products),
            quantity=chance.choice(self.quantities),
            due=None if self.due is None else chance.randint(*self.due),
            weight=chance.choice(self.weights),
        )
        yield Happening(0, order)
        after = chance.randint(*(self.cancelled_after or (0, self.every)))
        if chance.random() < self.cancelled:
            yield Happening(after, CancelOrder.model_construct(id=order.id))


class Breakdowns(Stream):
    units: Choices[Name] | None = None
    repair: Range[TimeSpan]
    announced: Share = 1

    def _draw(self, plant: Plant, chance: Random, number: str) -> Iterator[Happening]:
        breakdown = BreakDown.model_construct(
            unit=chance.choice(self.units or list(plant.units)),
            repair=chance.randint(*self.repair),
            announced=chance.random() < self.announced,
        )
        yield Happening(0, breakdown)


class HandStarts(Stream):
    tasks: Choices[Name] | None = None

    def _draw(self, plant: Plant, chance: Random, number: str) -> Iterator[Happening]:
        tasks = list(self.tasks or plant.tasks)
        chance.shuffle(tasks)
        yield Happening(0, StartSomethingByHand.model_construct(tasks=tuple(tasks)))
