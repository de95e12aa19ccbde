"""What the plant, the ERP system and people tell the daemon."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from daemon.protocol.fields import (
    Count,
    Due,
    Moment,
    Name,
    Point,
    Price,
    Quantity,
    Remark,
    Yield,
)
from daemon.protocol.payload import SparsePayload


class BaseEvent(SparsePayload):
    id: Name | None = None
    """A repeated id changes nothing."""
    time: Moment | None = None
    """When it happened. By default, when it arrives."""
    source: Name | None = None
    """Who sends it."""
    source_seq: Count | None = None
    """Counts the source's events. A gap makes the daemon ask for a snapshot."""


class OrderPlaced(BaseEvent):
    """Asks for a quantity of a product."""

    type: Literal["order_placed"] = "order_placed"
    order: Name
    product: Name
    quantity: Quantity
    due: Due | None = None
    weight: Price | None = None
    """Multiplies the order's share of the cost. By default 1."""
    not_before: Due | None = None
    """It does not complete sooner."""
    deadline: Due | None = None
    """It completes by then. Once that can no longer be done, it counts as a due date."""


class OrderChanged(BaseEvent):
    """Changes an open order. What is left out stays as it was; a date of null removes it."""

    type: Literal["order_changed"] = "order_changed"
    order: Name
    product: Name | None = None
    quantity: Quantity | None = None
    """Of the whole order, with what has been shipped of it."""
    due: Due | None = None
    weight: Price | None = None
    not_before: Due | None = None
    deadline: Due | None = None


class OrderCancelled(BaseEvent):
    """Withdraws an order. Batches under way are still brought to a safe end."""

    type: Literal["order_cancelled"] = "order_cancelled"
    order: Name


class OrderShipped(BaseEvent):
    """Part of an order has left the stock. The rest stays open."""

    type: Literal["order_shipped"] = "order_shipped"
    order: Name
    quantity: Quantity


class OrderHeld(BaseEvent):
    """No new batch starts for an order, and it does not complete, until it is released."""

    type: Literal["order_held"] = "order_held"
    order: Name
    reason: Remark | None = None


class OrderReleased(BaseEvent):
    """Ends the hold on an order."""

    type: Literal["order_released"] = "order_released"
    order: Name


class QuoteRequested(BaseEvent):
    """Asks when an order could be had, and changes nothing. It needs an `id`."""

    type: Literal["quote_requested"] = "quote_requested"
    product: Name
    quantity: Quantity
    due: Due | None = None


class OperationPinned(BaseEvent):
    """Fixes the unit of a planned run, its start, or both. With neither, it stays as planned."""

    type: Literal["operation_pinned"] = "operation_pinned"
    operation: Name
    unit: Name | None = None
    start: Due | None = None


class OperationUnpinned(BaseEvent):
    """Lets a pinned run move again."""

    type: Literal["operation_unpinned"] = "operation_unpinned"
    operation: Name


class OperationStarted(BaseEvent):
    """A run or a changeover has begun. An id that the daemon never issued is a start by hand."""

    type: Literal["operation_started"] = "operation_started"
    operation: Name
    task: Name | None = None
    family: Name | None = None
    """In place of `task`, for a changeover."""
    unit: Name | None = None
    """With `task` or `family`, it may be left out only for an id that the daemon issued."""
    sources: dict[Name, Name] | None = Field(default=None, alias="from")
    """For each input that waits in a unit, the unit it is taken from."""
    size: Quantity | None = None
    """For a task with `sizes`. It may be left out only for an id that the daemon issued."""
    wash: bool | None = None
    """The changeover is the unit's periodic wash."""


class OperationFinished(BaseEvent):
    """A run or a changeover has ended well."""

    type: Literal["operation_finished"] = "operation_finished"
    operation: Name
    produced: Yield | None = None
    """The real yield by material, or one number for a task with one output."""


class OperationCorrected(BaseEvent):
    """Replaces the yield of a finished run."""

    type: Literal["operation_corrected"] = "operation_corrected"
    operation: Name
    produced: Yield
    """By material, or one number for a task with one output. An output left out stays."""


class OperationDelayed(BaseEvent):
    """A run will end at another time than planned."""

    type: Literal["operation_delayed"] = "operation_delayed"
    operation: Name
    expected_end: Point


class OperationFailed(BaseEvent):
    """A run's inputs are lost, and its unit is empty."""

    type: Literal["operation_failed"] = "operation_failed"
    operation: Name
    reason: Remark | None = None


class OperationRefused(BaseEvent):
    """The plant will not start an operation. It also confirms a `cancel`."""

    type: Literal["operation_refused"] = "operation_refused"
    operation: Name
    reason: Remark | None = None
    unit: Name | None = None
    """Where it was to run. By default, where it was commanded or planned."""


class UnitDown(BaseEvent):
    """A unit is, or will be, out of service. A run on it pauses."""

    type: Literal["unit_down"] = "unit_down"
    unit: Name
    since: Point | None = None
    until: Point | None = None
    """When it should be back. Without it, the unit is not planned on."""
    outage: Name | None = None
    """An id for it. The same id again moves it."""
    count: Count | None = None
    """How many of a pool are away. By default all."""


class UnitUp(BaseEvent):
    """A unit is back in service, and a paused run goes on."""

    type: Literal["unit_up"] = "unit_up"
    unit: Name
    outage: Name | None = None
    """The one that has ended. By default, all that are in progress."""
    count: Count | None = None
    """How many of a pool are back. By default all."""


class OutageCancelled(BaseEvent):
    """Withdraws an announced outage, or one from the plant file. By default, the next one."""

    type: Literal["outage_cancelled"] = "outage_cancelled"
    unit: Name
    outage: Name | None = None
    since: Point | None = None


class StockEvent(BaseEvent):
    material: Name
    quantity: Quantity
    at: Point | None = None
    """When it was counted or received, or is to arrive. By default, the event's `time`."""


class StockCounted(StockEvent):
    """The measured stock of a material replaces the believed one."""

    type: Literal["stock_counted"] = "stock_counted"


class MaterialReceived(StockEvent):
    """Stock has arrived. It settles the `receipt` that it names, or else the earliest ones."""

    type: Literal["material_received"] = "material_received"
    receipt: Name | None = None
    partial: bool | None = None
    """The rest of the receipt is still to come."""


class ReceiptExpected(StockEvent):
    """Stock is to arrive. It is planned with, and used once `material_received` reports it.

    A quantity of 0 withdraws the `receipt`, or without one all that is expected of the material.
    """

    type: Literal["receipt_expected"] = "receipt_expected"
    receipt: Name | None = None
    """An id for it. The same id again moves or resizes it."""


class BatchScrapped(BaseEvent):
    """The batch in a `unit`, or a `quantity` from a tank, has been thrown away."""

    type: Literal["batch_scrapped"] = "batch_scrapped"
    material: Name
    unit: Name | None = None
    quantity: Quantity | None = None


class ReportedLot(SparsePayload):
    quantity: Quantity
    made: Moment | None = None


class ReportedRun(SparsePayload):
    operation: Name
    task: Name | None = None
    family: Name | None = None
    """In place of `task`, for a changeover."""
    unit: Name
    started: Moment | None = None
    expected_end: Point | None = None
    size: Quantity | None = None
    """For a task with `sizes`."""
    wash: bool | None = None
    """The changeover is the unit's periodic wash."""


class ReportedBatch(SparsePayload):
    unit: Name
    material: Name
    quantity: Quantity | None = None
    """Needed where the task that made it has `sizes`."""
    made: Moment | None = None


class ReportedOutage(SparsePayload):
    unit: Name
    since: Point | None = None
    until: Point | None = None
    outage: Name | None = None
    count: Count | None = None


class Snapshot(BaseEvent):
    """The plant as it is. Each part that is given replaces what the daemon believed."""

    type: Literal["snapshot"] = "snapshot"
    stocks: dict[Name, Quantity | list[ReportedLot]] | None = None
    """Tank stock by material: a quantity, or its lots. A material left out has none."""
    runs: list[ReportedRun] | None = None
    """Runs and changeovers under way."""
    held: list[ReportedBatch] | None = None
    """Batches that wait in units."""
    down: list[ReportedOutage] | None = None
    """Units out of service."""
    families: dict[Name, Name | None] | None = None
    """By unit, the family that it last ran or was cleaned for; null if nobody knows."""
    runs_since_cleaning: dict[Name, Count] | None = None
    """By unit, the runs that count towards its periodic wash, with the one under way."""
    shipped: list[Name] | None = None
    """The latest orders, a hundred if there are so many, that have been taken from `stocks`."""


AnyEvent = (
    OrderPlaced
    | OrderChanged
    | OrderCancelled
    | OrderShipped
    | OrderHeld
    | OrderReleased
    | QuoteRequested
    | OperationPinned
    | OperationUnpinned
    | OperationStarted
    | OperationFinished
    | OperationCorrected
    | OperationDelayed
    | OperationFailed
    | OperationRefused
    | UnitDown
    | UnitUp
    | OutageCancelled
    | StockCounted
    | MaterialReceived
    | ReceiptExpected
    | BatchScrapped
    | Snapshot
)
Event = Annotated[AnyEvent, Field(discriminator="type")]

EVENT_MODELS: dict[str, type[AnyEvent]] = {
    model.model_fields["type"].default: model for model in get_args(AnyEvent)
}
"""By `type`."""
