"""Read what people and programs send: text, documents, values, plants and order sheets."""

from planner.io.date_times import TimeFrame, parse_date_time
from planner.io.documents import Document, parse_document, read_document
from planner.io.errors import InputError, shown, unknown_name
from planner.io.json_syntax import parse_json
from planner.io.plants.loader import load_plant, plant_from_mapping, time_frame
from planner.io.spans import parse_span
from planner.io.text import decode_text, read_text
from planner.io.values import parse_name, parse_number, parse_price, parse_quantity

__all__ = [
    "Document",
    "InputError",
    "TimeFrame",
    "decode_text",
    "load_plant",
    "parse_date_time",
    "parse_document",
    "parse_json",
    "parse_name",
    "parse_number",
    "parse_price",
    "parse_quantity",
    "parse_span",
    "plant_from_mapping",
    "read_document",
    "read_text",
    "shown",
    "time_frame",
    "unknown_name",
]
