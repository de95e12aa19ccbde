"""Orders from CSV and xlsx files, as spreadsheets save them."""

from planner.io.orders.dates import DateOrder
from planner.io.orders.numbers import DecimalMark
from planner.io.orders.sheet import read_orders

__all__ = ["DateOrder", "DecimalMark", "read_orders"]
