"""From a command line or a sheet to order events. The daemon judges the values."""

import hashlib
import json
import re
import secrets
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from batchreach.cli.client.remote_daemon import UnreachableError
from batchreach.cli.output.plant_warnings import warn
from daemon.protocol.state import StatePayload
from planner.io import InputError, time_frame, unknown_name
from planner.io.orders import DateOrder, DecimalMark, read_orders
from planner.io.text import read_bytes
from planner.model.plant import Material, Plant
from planner.model.quantities import TICKS_PER_SECOND, as_quantity

Event: TypeAlias = dict[str, Any]

_ACTIONS = {
    "place": ("order_placed", ["product", "quantity"]),
    "change": ("order_changed", ["order"]),
    "cancel": ("order_cancelled", ["order"]),
}


def event_from_words(words: Sequence[str], flags: Mapping[str, str]) -> Event:
    if not words:
        raise InputError("say what to do: place PRODUCT QUANTITY, change ORDER, cancel ORDER")
    action, *values = words
    if action not in _ACTIONS:
        raise InputError(unknown_name("action", action, _ACTIONS))
    event_type, keys = _ACTIONS[action]
    fields = dict(zip(keys, values, strict=False))
    if twice := fields.keys() & flags.keys():
        raise InputError(f"the {min(twice)} is given twice")
    fields.update(flags)
    if len(values) > len(keys) or not fields.keys() >= set(keys):
        raise InputError(f"expected: batchreach order {action} {' '.join(keys).upper()}")
    if action == "change" and len(fields) == 1:
        choices = "--product, --quantity, --due, --not-before, --deadline or --weight"
        raise InputError(f"say what changes: {choices}")
    if action == "cancel" and len(fields) > 1:
        raise InputError("cancel takes only the order's id")
    numbers: Event = {
        key: as_number(text) for key, text in fields.items() if key in ("quantity", "weight")
    }
    token = secrets.token_hex(8)
    return {
        "id": f"cli-{token}",
        "type": event_type,
        "order": f"order-{token[:6]}",
        **fields,
        **numbers,
    }


def as_number(text: str) -> float | str:
    """The protocol's clean form is a number. Any other spelling is left to the daemon."""
    return json.loads(text) if re.fullmatch(r"(0|[1-9][0-9]{0,8})(\.[0-9]{1,6})?", text) else text


def sheet_events(
    sheet: Path,
    date_order: DateOrder | None,
    decimal: DecimalMark | None,
    state: StatePayload | None,
) -> list[Event]:
    """Event ids come from the file's content, so sending it again places nothing twice."""
    if state is None:
        raise UnreachableError("the daemon's state, which names the products, cannot be read")
    plant = _outline(state)
    frame = time_frame(plant, speed=state.speed)
    fingerprint = hashlib.sha256(read_bytes(sheet)).hexdigest()[:16]
    orders = read_orders(sheet, plant, frame, date_order, decimal, warn)
    return [
        {
            "id": f"sheet-{fingerprint}-{number}",
            "type": "order_placed",
            "order": order.id,
            "product": order.product,
            "quantity": as_quantity(order.quantity),
            "weight": order.weight,
            **{
                key: frame.moment_at(ticks).isoformat()
                for key in ("due", "not_before", "deadline")
                if (ticks := getattr(order, key)) is not None
            },
        }
        for number, order in enumerate(orders, 1)
    ]


def _outline(state: StatePayload) -> Plant:
    """As much of the plant as it takes to read a sheet."""
    materials = dict.fromkeys(state.stocks, Material())
    time_unit = round(state.time_unit_seconds * TICKS_PER_SECOND)
    return Plant(state.plant, {}, materials, {}, time_unit=time_unit, timezone=state.timezone)
