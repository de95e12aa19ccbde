"""Orders from CSV and xlsx files, as spreadsheets save them."""

from planner.reading.orders.dates import DateOrder
from planner.reading.orders.figures import DecimalMark
from planner.reading.orders.sheet import read_orders

__all__ = ["DateOrder", "DecimalMark", "read_orders"]
