"""Gantt charts: what goes into one, and files that show one with nothing else at hand."""

from daemon.charts.builders import history_chart, schedule_chart
from daemon.charts.export import check_chart_path, write_chart
from daemon.charts.work_record import OrderResult, Outage, Work

__all__ = [
    "OrderResult",
    "Outage",
    "Work",
    "check_chart_path",
    "history_chart",
    "schedule_chart",
    "write_chart",
]
