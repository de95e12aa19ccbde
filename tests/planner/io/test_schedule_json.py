from batchreach.problems import load_problem
from batchreach.results import public_schedule
from planner.io.schedule_json import TimeNumbers, schedule_document
from planner.model.schedule import Changeover, Operation, Schedule, Status
from tests.support.processes import THREE_STAGE

SECOND = 1_000_000
SERVED = {"fixed": [], "sized": []}
SCHEDULE = Schedule(
    Status.FEASIBLE,
    cost=3.0,
    operations=(
        Operation("fixed", "charge_A", "R1", 0, SECOND, {"paste": "R2"}),
        Operation("sized", "charge_A", "R1", SECOND, 2_500_000, size=1_500_000),
    ),
    changeovers=(Changeover("plain", "R1", 0, 1, "X"), Changeover("wash", "R1", 1, 2, wash=True)),
)


def test_size_and_wash_stand_only_where_they_apply():
    document = schedule_document(SCHEDULE, TimeNumbers(SECOND), SERVED)
    assert [entry.get("size", "none") for entry in document["operations"]] == ["none", 1.5]
    assert [entry.get("wash", "none") for entry in document["changeovers"]] == ["none", True]


def test_the_public_records_lose_nothing_of_the_document():
    problem = load_problem(THREE_STAGE)
    public = public_schedule(problem, SCHEDULE)
    assert (public.operations[1].size, public.changeovers[1].wash) == (1.5, True)
    written = public.to_dict()
    del written["origin"]
    document = schedule_document(SCHEDULE, TimeNumbers(SECOND), SERVED)
    assert repr(written) == repr(document)  # 3 is not 3.0.
