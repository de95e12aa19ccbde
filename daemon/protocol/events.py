"""What the plant, the ERP system and people tell the daemon."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field, ValidatorFunctionWrapHandler, field_validator

from daemon.protocol.fields import (
    Count,
    Due,
    Moment,
    Name,
    Point,
    Price,
    Quantity,
    Remark,
    read_quantity,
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


class OrderChanged(BaseEvent):
    """Changes an open order. What is left out stays as it was; a `due` of null removes it."""

    type: Literal["order_changed"] = "order_changed"
    order: Name
    product: Name | None = None
    quantity: Quantity | None = None
    due: Due | None = None
    weight: Price | None = None


class OrderCancelled(BaseEvent):
    """Withdraws an order. Batches under way are still brought to a safe end."""

    type: Literal["order_cancelled"] = "order_cancelled"
    order: Name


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


class OperationFinished(BaseEvent):
    """A run or a changeover has ended well."""

    type: Literal["operation_finished"] = "operation_finished"
    operation: Name
    produced: dict[Name, Quantity] | Quantity | None = None
    """The real yield by material, or one number for a task with one output."""

    @field_validator("produced", mode="wrap")
    @classmethod
    def _one_number(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        """Left to the union, a bad number would be blamed for not being a mapping."""
        return validate(value) if value is None or isinstance(value, dict) else read_quantity(value)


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


class UnitUp(BaseEvent):
    """A unit is back in service, and a paused run goes on."""

    type: Literal["unit_up"] = "unit_up"
    unit: Name


class StockEvent(BaseEvent):
    material: Name
    quantity: Quantity
    at: Point | None = None
    """When it was counted or received, or is to arrive. By default, the event's `time`."""


class StockCounted(StockEvent):
    """The measured stock of a material replaces the believed one."""

    type: Literal["stock_counted"] = "stock_counted"


class MaterialReceived(StockEvent):
    """Stock has arrived. It settles the earliest expected receipts of the material."""

    type: Literal["material_received"] = "material_received"


class ReceiptExpected(StockEvent):
    """Stock is to arrive. It is planned with, and used once `material_received` reports it.

    A quantity of 0 withdraws all that is expected of the material.
    """

    type: Literal["receipt_expected"] = "receipt_expected"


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


class ReportedBatch(SparsePayload):
    unit: Name
    material: Name
    made: Moment | None = None


class ReportedOutage(SparsePayload):
    unit: Name
    since: Point | None = None
    until: Point | None = None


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
    families: dict[Name, Name] | None = None
    """By unit, the family that it last ran or was cleaned for."""
    shipped: list[Name] | None = None
    """The latest orders, a hundred if there are so many, that have been taken from `stocks`."""


AnyEvent = (
    OrderPlaced
    | OrderChanged
    | OrderCancelled
    | OperationStarted
    | OperationFinished
    | OperationDelayed
    | OperationFailed
    | OperationRefused
    | UnitDown
    | UnitUp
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
