"""What a unit's work list page polls for. Its shape is private to that page."""

from datetime import datetime

from daemon.monitor import Monitor, Payload
from daemon.work_lists import work_lists


def work_list_view(monitor: Monitor, unit: str | None) -> Payload:
    """`work` is None for a name that is no unit's. It also has the cleanings between the runs."""
    plant, schedule, state = monitor.plant, monitor.schedule, monitor.state
    view: Payload = {
        "plant": plant.name,
        "units": list(plant.units),
        "problem": monitor.problem,
        "plan": None,
        "work": [] if unit in plant.units else None,
    }
    if schedule is None or state is None or unit is None or unit not in plant.units:
        return view
    runs, pinned = work_lists(plant, schedule)[unit], {pin["operation"] for pin in state["pins"]}
    until = max((run["start"] for run in runs), default=float("inf"))
    cleanings = [c for c in schedule["changeovers"] if c["unit"] == unit and c["start"] <= until]
    work = sorted([*cleanings, *runs], key=lambda each: each["start"])
    origin = datetime.fromisoformat(schedule["origin"]).timestamp()
    return view | {
        "plan": {key: schedule[key] for key in ("version", "time")},
        "seconds_per_time_unit": schedule["time_unit_seconds"],
        "calendar": {"origin": origin, "speed": schedule["speed"], "timezone": plant.timezone},
        "work": [each | {"pinned": each["id"] in pinned} for each in work],
    }
