"""The scenario file."""

import heapq
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Annotated, Final, Self

from pydantic import BeforeValidator, Field, model_validator

from planner.io import Document, InputError, read_document, shown, time_frame, unknown_name
from planner.io.fields import FileModel, Name, TimeSpan
from planner.io.plants import read_plant_document
from planner.io.plants.consistency import Mistake
from planner.io.values import parse_count
from planner.model.plant import Plant
from planner.model.quantities import Ticks
from simulator.execution.variation import RunVariation, Slowdown
from simulator.scenario import actions, unit_actions
from simulator.scenario.names import unknown_names
from simulator.scenario.streams import (
    Arrivals,
    Breakdowns,
    Factor,
    HandStarts,
    Range,
    Several,
    Share,
    TimedAction,
)

FORMAT: Final = 1

Whole = Annotated[int, BeforeValidator(parse_count)]


class Step(FileModel):
    """One action, and its time from the scenario's start."""

    at: TimeSpan
    order: actions.PlaceOrder | None = None
    change: actions.ChangeOrder | None = None
    cancel: actions.CancelOrder | None = None
    ship: actions.ShipPart | None = None
    outage: unit_actions.AnnounceOutage | None = None
    cancel_outage: unit_actions.CancelOutage | None = None
    breakdown: unit_actions.BreakDown | None = None
    repair: unit_actions.Repair | None = None
    fail: actions.FailRun | None = None
    correct: actions.CorrectYield | None = None
    delay: actions.DelayRun | None = None
    start: actions.StartByHand | None = None
    expect: actions.ExpectDelivery | None = None
    deliver: actions.Deliver | None = None
    count: actions.CountStock | None = None
    scrap: actions.ScrapBatch | None = None
    scrap_expired: actions.ScrapExpired | None = None

    @model_validator(mode="after")
    def _has_one_action(self) -> Self:
        if sum(isinstance(value, actions.Action) for _, value in self) != 1:
            kinds = ", ".join(name for name in Step.model_fields if name != "at")
            raise ValueError(f"needs exactly one of: {kinds}")
        return self

    @property
    def action(self) -> actions.Action:
        return next(value for _, value in self if isinstance(value, actions.Action))


class SlowRuns(FileModel):
    task: Name | None = None
    unit: Name | None = None
    factor: Factor


class Scenario(FileModel):
    """With no keys at all, nothing happens beyond what the plant file says."""

    format: Whole = Field(default=FORMAT, ge=1)
    plant: str | None = None
    seed: Whole = 0
    until: TimeSpan | None = None
    script: Several[Step] = ()
    arrivals: Several[Arrivals] = ()
    breakdowns: Several[Breakdowns] = ()
    hand_starts: Several[HandStarts] = ()
    duration_factor: Range[Factor] = (1, 1)
    slowdowns: Several[SlowRuns] = ()
    delays_reported: Share = 0
    failures: Share = 0
    short_yields: Share = 0
    yield_factor: Range[Share] = (0.5, 0.9)

    @property
    def endless(self) -> bool:
        return self.until is None and bool(self.arrivals or self.breakdowns or self.hand_starts)

    def length(self, plant: Plant) -> Ticks | None:
        """How long a plant with prices is run. Any other stops once its work is done."""
        if self.endless or not any(material.price for material in plant.materials.values()):
            return None
        return plant.objective.horizon if self.until is None else self.until

    def with_seed(self, seed: int | None) -> "Scenario":
        return self if seed is None else self.model_copy(update={"seed": seed})

    def variation(self) -> RunVariation:
        return RunVariation(
            self.seed,
            self.duration_factor,
            self.delays_reported,
            self.failures,
            self.short_yields,
            self.yield_factor,
            tuple(Slowdown(each.factor, each.task, each.unit) for each in self.slowdowns),
        )

    def timed_actions(self, plant: Plant, label: str = "") -> Iterator[TimedAction]:
        """In order of time. They depend on the seed alone, never on how the plant is run.

        `label` goes into the ids of random orders, to tell them from those of an earlier run.
        """
        scripted = [TimedAction(step.at, step.action) for step in self.script]
        streams = [
            stream.timed_actions(plant, Random(f"{self.seed}/{kind}/{index}"), label, self.until)
            for kind in ("arrivals", "breakdowns", "hand_starts")
            for index, stream in enumerate(getattr(self, kind))
        ]
        return heapq.merge(sorted(scripted, key=_time), *streams, key=_time)


def _time(timed: TimedAction) -> int:
    return timed.at


def load_scenario(path: Path, plant: Plant) -> Scenario:
    return scenario_in(read_document(path), plant)


def scenario_in(document: Document, plant: Plant) -> Scenario:
    document.check_format(FORMAT)
    scenario = document.validate(Scenario, time_frame(plant))
    if mistake := next(unknown_names(scenario, plant), None) or next(
        _ambiguous_order_ids(scenario, plant), None
    ):
        raise document.error(*mistake)
    return scenario


def plant_path_in(path: Path) -> Path | None:
    """The plant file that a scenario names, relative to it. None if this is no scenario."""
    document = read_plant_document(path)
    keys = document.data if isinstance(document.data, dict) else {}
    if keys.keys().isdisjoint(Scenario.model_fields.keys() - {"format"}) or "tasks" in keys:
        return None
    if "plant" not in keys:
        cause = "names no plant: give it `plant`, or pass it as --scenario after a plant file"
        raise InputError(cause, str(path))
    if not isinstance(named := keys["plant"], str):
        raise document.error(["plant"], "must be the path of a plant file")
    return path.parent / named.strip().replace("\\", "/")


def _ambiguous_order_ids(scenario: Scenario, plant: Plant) -> Iterator[Mistake]:
    """Order ids that would stand for two orders, or for none."""
    names = [stream.name for stream in scenario.arrivals]
    for index, name in enumerate(names):
        if name in names[:index]:
            yield ["arrivals", index, "name"], f"another stream is already named {shown(name)}"
    known = {order.id for order in plant.orders}
    for index, step in sorted(enumerate(scenario.script), key=lambda entry: entry[1].at):
        if step.order is not None:
            if step.order.id in known:
                yield ["script", index, "order", "id"], f"duplicate order id {shown(step.order.id)}"
            known.add(step.order.id)
        for key, action in [("change", step.change), ("cancel", step.cancel), ("ship", step.ship)]:
            if action and action.id not in known and action.id.rpartition("-")[0] not in names:
                yield ["script", index, key, "id"], unknown_name("order", action.id, known)
