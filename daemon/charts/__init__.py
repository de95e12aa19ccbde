"""Gantt charts: what goes into one, and files that show one with nothing else at hand."""

from daemon.charts.files import check_chart_path, write_chart
from daemon.charts.record import OrderResult, Outage, Work
from daemon.charts.sources import history_chart, schedule_chart

__all__ = [
    "OrderResult",
    "Outage",
    "Work",
    "check_chart_path",
    "history_chart",
    "schedule_chart",
    "write_chart",
]
