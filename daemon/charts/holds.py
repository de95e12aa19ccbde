"""Work out when batches wait in units, from the runs that make and take them."""

from collections.abc import Iterable

from daemon.charts.work_record import Hold, Work
from planner.model.plant import Plant, Storage


def derive_holds(plant: Plant, work: Iterable[Work], present: Iterable[Hold] = ()) -> list[Hold]:
    """The waits between the runs in `work`, given the batches `present` before the first."""
    waiting = {hold.unit: hold for hold in present}
    holds = []
    for run in sorted(work, key=lambda run: run.start):
        if run.task is None or run.task not in plant.tasks:
            continue
        task = plant.tasks[run.task]
        vacated = [
            run.sources.get(material) or _longest_holder(waiting, material, run.unit)
            for material in task.consumes
            if plant.materials[material].storage is not Storage.TANK
        ]
        # A unit that starts a run is empty even if no run took its batch: it was scrapped.
        for unit in (*vacated, run.unit):
            if hold := waiting.pop(unit, None):
                holds.append(hold._replace(end=run.start))
        if run.failed or run.end is None:
            continue
        for material in task.produces:
            if plant.materials[material].storage is not Storage.TANK:
                waiting[run.unit] = Hold(run.unit, material, run.end)
    holds.extend(waiting.values())
    return [hold for hold in holds if hold.end is None or hold.end > hold.start]


def _longest_holder(waiting: dict[str, Hold], material: str, preferred: str) -> str:
    holders = [unit for unit, hold in waiting.items() if hold.material == material]
    return holders[0] if holders and preferred not in holders else preferred
