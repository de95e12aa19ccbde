import pytest

from daemon.protocol.commands import Cancel, Report
from daemon.protocol.replies import Ack
from tests.support.simulated import Simulated


def test_an_armed_step_follows_its_predecessor_without_delay_even_when_that_overruns():
    plant = Simulated({"script": [{"at": 1, "delay": {"unit": "pan", "by": 2.5}}]})
    plant.command("knead", "knead", "pan")
    plant.command("bake", "bake", "oven", after=["knead"])
    assert plant.until(20).times("started") == {"knead": 0, "bake": 7.5}
    assert plant.events("operation_delayed")[0].expected_end == plant.wall(7.5)


def test_a_command_waits_for_not_before_and_lapses_at_expires():
    plant = Simulated()
    plant.command("later", "boil", "pot", not_before=plant.wall(3))
    plant.command("never", "melt", "pan", after=["later"], expires=plant.wall(12))
    assert plant.until(50).times("started") == {"later": 3}
    assert plant.verdicts() == {"started": 1, "expired": 1}


def test_an_operation_starts_at_most_once_however_often_it_is_commanded():
    plant = Simulated()
    for at in (0, 5, 20):
        plant.until(at).command("boil", "boil", "pot")
    assert [event.type for event in plant.events()] == ["operation_started", "operation_finished"]


def test_a_cancel_is_confirmed_unless_the_run_has_started_and_may_overtake_its_command():
    plant = Simulated()
    plant.command("running", "knead", "pan")
    plant.command("armed", "bake", "oven", after=["running"])
    for operation in ("running", "armed", "overtaken"):
        plant.receive(Cancel(operation=operation))
    plant.command("overtaken", "boil", "pot")
    assert plant.until(50).refusals() == {"armed": "cancelled", "overtaken": "cancelled"}
    assert plant.times("finished") == {"running": 5}


def test_a_failed_run_loses_its_batch_and_takes_the_steps_armed_behind_it_along():
    plant = Simulated({"script": [{"at": 2, "fail": {"unit": "pan"}}]})
    plant.command("knead", "knead", "pan")
    plant.command("bake", "bake", "oven", after=["knead"])
    plant.command("boil", "boil", "oven", after=["bake"])
    assert plant.until(50).refusals() == {"bake": "knead failed", "boil": "bake was refused"}
    assert plant.verdicts() == {"started": 1, "knocked_on": 2}
    assert plant.report().held == {}


@pytest.mark.parametrize(("told", "verdict"), [(False, "overtaken"), (True, "impossible")])
def test_a_disturbance_excuses_a_command_only_until_the_daemon_has_acknowledged_it(told, verdict):
    plant = Simulated({"script": [{"at": 1, "breakdown": {"unit": "pot"}}]}).until(1)
    if told:
        plant.acknowledge()
    plant.command("boil", "boil", "pot")
    assert plant.refusals() == {"boil": "pot is down"}
    assert plant.verdicts() == {verdict: 1}


def test_a_disturbance_elsewhere_excuses_nothing():
    plant = Simulated({"script": [{"at": 1, "breakdown": {"unit": "pot"}}]}).until(1)
    plant.command("bake", "bake", "oven")
    assert plant.verdicts() == {"impossible": 1}


def test_a_report_is_answered_with_all_that_the_plant_holds():
    script = [{"at": 11, "breakdown": {"unit": "oven", "repair": 9, "announced": False}}]
    plant = Simulated({"script": script})
    plant.command("first", "boil", "pot")
    plant.command("second", "boil", "pot", after=["first"])
    plant.command("melt", "melt", "pan")
    for _ in range(2):
        plant.until(12).receive(Report())
    [snapshot] = plant.events("snapshot")
    assert [lot.quantity for lot in snapshot.stocks["syrup"]] == [1]
    assert [(run.operation, run.started) for run in snapshot.runs] == [("second", plant.wall(10))]
    assert [(batch.unit, batch.material) for batch in snapshot.held] == [("pan", "roux")]
    assert [(outage.unit, outage.until) for outage in snapshot.down] == [("oven", None)]


def test_events_are_numbered_and_kept_until_they_are_answered_for_good():
    plant = Simulated()
    plant.command("boil", "boil", "pot")
    started, finished = plant.until(10).events()
    assert (started.source_seq, finished.source_seq) == (1, 2)
    plant.receive(Ack(id=started.id, status="rejected", seq=0, retry=True))
    plant.receive(Ack(id=finished.id, status="duplicate", seq=2))
    assert list(plant.endpoint.outbox.unacknowledged) == [started.id]
    plant.receive(Ack(id=started.id, status="rejected", seq=3, reason="no"))
    assert not plant.endpoint.outbox.unacknowledged
    assert plant.report().faults == ["operation_started was rejected: no"]
