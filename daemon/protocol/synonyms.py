"""The ordinary other names of each field.

A name is here only if it can mean nothing else in that event. `priority` is not a `weight`, for
one, since priority 1 is the highest in some systems and the lowest in others.
"""

import re
from functools import cache

from daemon.protocol import events
from daemon.protocol.payload import Payload

_SEPARATORS = re.compile(r"[-_ .]")

_START = "start start_time start_at start_date starts starts_at begin begins"
_STARTED = f"{_START} started started_at"
_END = "end end_time end_at end_date ends ends_at finish"
_ENDED = f"{_END} ended ended_at finished finished_at completed_at"
_QUANTITY = "qty amount quantity_value volume"
_YIELD = (
    f"quantity {_QUANTITY} yield output outputs produces produced_quantity quantity_produced"
    " produced_qty qty_produced actual actual_quantity actual_qty actual_yield"
)
_ITEM = "item item_id item_code sku article"
_PRODUCT = f"product product_id product_code product_name {_ITEM}"
_MATERIAL = f"material material_id material_code material_name {_ITEM}"

_BY_FIELD = {
    "id": "event_id",
    "type": "event_type event",
    "time": "timestamp ts at event_time occurred_at date_time when",
    "source": "sender",
    "source_seq": "source_sequence",
    "order": "order_id order_no order_nr order_number order_ref",
    "product": f"{_PRODUCT} {_MATERIAL}",
    "material": f"{_MATERIAL} {_PRODUCT}",
    "quantity": _QUANTITY,
    "due": "due_date due_at due_by due_on due_time date_due delivery_date need_by",
    "not_before": "earliest earliest_date earliest_delivery",
    "size": "batch_size run_size lot_size",
    "wash": "is_wash",
    "operation": "operation_id op op_id run run_id",
    "task": "task_id task_name",
    "family": "product_family",
    "unit": "unit_id unit_name machine machine_id equipment equipment_id resource resource_id",
    "from": "sources from_unit from_units",
    "produced": _YIELD,
    "expected_end": f"{_END} until eta expected expected_at expected_finish new_end estimated_end",
    "reason": "cause message error",
    "since": f"{_STARTED} from down_since down_from",
    "until": f"{_END} to till expected_end eta down_until back_at",
    "outage": "outage_id downtime_id",
    "count": "quantity qty amount",
    "receipt": "receipt_id receipt_no receipt_number delivery_id",
    "partial": "is_partial",
    "at": "date",
    "started": f"{_STARTED} since",
    "made": "made_at produced_at created created_at since",
    "stocks": "stock inventory stock_levels",
    "runs": "running operations",
    "held": "held_batches batches",
    "down": "units_down outages",
}
_BY_MODEL: dict[type[Payload], dict[str, str]] = {
    events.OrderPlaced: {"quantity": "order_quantity order_qty ordered"},
    events.OrderChanged: {"quantity": "order_quantity order_qty new_quantity", "due": "new_due"},
    events.OrderShipped: {"quantity": "shipped shipped_quantity", "time": "shipped_at"},
    events.OperationPinned: {"start": f"{_START} at when"},
    events.OperationStarted: {"time": _STARTED},
    events.OperationFinished: {"time": _ENDED},
    events.OperationFailed: {"time": "failed_at"},
    events.StockCounted: {"quantity": "count counted level stock on_hand", "at": "counted_at"},
    events.MaterialReceived: {
        "quantity": "received received_quantity",
        "at": "received_at arrived_at arrival delivered_at delivery_date",
    },
    events.ReceiptExpected: {
        "quantity": "expected_quantity",
        "at": f"{_BY_FIELD['due']} due deadline eta expected expected_at expected_date arrival"
        " arrives when",
    },
    events.BatchScrapped: {"quantity": "scrapped"},
    events.ReportedRun: {"operation": "id"},
    events.ReportedLot: {"quantity": "level"},
}


def squashed(name: str) -> str:
    """One spelling for `order_placed`, `ORDER-PLACED` and `OrderPlaced`."""
    return _SEPARATORS.sub("", name).casefold()


@cache
def field_names(model: type[Payload]) -> dict[str, str]:
    """The model's keys by each squashed name that stands for one. Their own names come first."""
    keys = [field.alias or name for name, field in model.model_fields.items()]
    names = {squashed(key): key for key in keys}
    for synonyms in (_BY_MODEL.get(model, {}), _BY_FIELD):
        for key in keys:
            for name in synonyms.get(key, "").split():
                names.setdefault(squashed(name), key)
    return names
