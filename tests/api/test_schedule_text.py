"""What a person is shown of sizes, washes and a profit."""

import csv
from dataclasses import replace

from batchreach.cli.output.schedule_text import schedule_csv, schedule_text
from batchreach.problems import load_problem
from planner.model.schedule import Changeover, Completion, Operation, Schedule, Status
from tests.support.small_plants import HOUR, START

PLANT = {
    "time_unit": "1h",
    "units": {"vat": {"wash": {"every": 1, "time": 1}}},
    "materials": {"jam": {"price": 4, "target_stock": 1}},
    "tasks": {"cook": {"durations": {"vat": 2}, "sizes": [1, 3], "produces": {"jam": 1}}},
    "orders": [{"id": "a", "product": "jam", "quantity": 1, "not_before": 2, "deadline": 4}],
    "objective": {"makespan": 0, "horizon": 5},
}
SCHEDULE = Schedule(
    Status.FEASIBLE,
    cost=-6,
    bound=-20,
    makespan=2 * HOUR,
    operations=(Operation("op-1", "cook", "vat", 0, 2 * HOUR, size=2_500_000),),
    changeovers=(Changeover("co-1", "vat", 2 * HOUR, 3 * HOUR, wash=True),),
    completions=(Completion("a", 2 * HOUR),),
)
TEXT = """\
start  end  unit  size  task
    0    2  vat    2.5  cook
    2    3  vat         (wash)

order  product  quantity  completed  not before  deadline
a      jam             1          2           2         4

material  final stock  target  worth
jam               1.5       1      6

Times are in units of 1h from 2030-01-14 08:00:00+00:00.
plant: feasible, cost -6 (a profit of 6; no schedule earns more than 20), makespan 2"""


def test_the_tables_and_the_verdict():
    problem = load_problem(PLANT, START)
    assert schedule_text(problem, SCHEDULE) == TEXT
    assert "(no schedule costs less than -20)" in schedule_text(problem, replace(SCHEDULE, cost=1))


def test_the_csv_has_sizes_and_washes():
    rows = csv.DictReader(schedule_csv(load_problem(PLANT, START), SCHEDULE).splitlines())
    kinds = [("operation", "2.5"), ("wash", ""), ("order", "")]
    assert [(row["kind"], row["size"]) for row in rows] == kinds
