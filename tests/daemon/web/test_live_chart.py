import pytest

from daemon.web.history import History
from daemon.web.live_chart import live_chart
from tests.support.monitors import Stage


@pytest.fixture
def stage():
    stage = Stage()
    stage.history = History(["jam"])
    stage.monitor.observers.append(stage.history)
    return stage


def bars(stage, unit):
    monitor = stage.monitor
    chart = live_chart(monitor.plant, monitor.state, monitor.schedule, stage.history)
    return [
        (bar.get("progress", bar["kind"]), bar["start"], bar["end"])
        for bar in chart["bars"]
        if bar["unit"] == unit
    ]


def test_a_run_that_started_after_the_plan_was_made_is_drawn_once(stage):
    stage.schedule(operations=[stage.planned("op-1", "cook", "kettle", 95, 115)])
    stage.state(runs=[stage.running("op-1", "cook", "kettle", 99, 119)])
    assert bars(stage, "kettle") == [("running", 99, 119), ("held", 119, None)]


def test_a_run_paused_for_good_has_no_end_and_delivers_nothing(stage):
    stage.state(runs=[stage.running("op-1", "cook", "kettle", 90, None, paused=True)])
    assert bars(stage, "kettle") == [("paused", 90, None)]


def test_a_waiting_batch_is_held_until_its_planned_run(stage):
    batch = {"unit": "kettle", "material": "hot", "quantity": 1, "deadline": None}
    stage.state(
        work=[stage.ended("op-1", "cook", "kettle", 70, 90)], held=[batch | {"made": stage.at(90)}]
    )
    stage.schedule(operations=[stage.planned("op-2", "cool", "filler", 120, 130)])
    assert bars(stage, "kettle") == [("done", 70, 90), ("held", 90, 120)]


def test_a_scrapped_batch_is_not_shown_as_held(stage):
    stage.state(work=[stage.ended("op-1", "cook", "kettle", 70, 90)])
    assert bars(stage, "kettle") == [("done", 70, 90)]


def test_history_outlasts_the_state_s_short_lists_but_does_not_grow_for_ever(stage):
    for first in range(0, 1500, 50):
        ended = [
            stage.ended(f"op-{n}", "fill", "spare", n, n + 1) for n in range(first, first + 60)
        ]
        stage.state(work=ended)
    assert [start for _, start, _ in bars(stage, "spare")] == list(range(510, 1510))


def test_each_search_leaves_one_cost_and_that_is_its_best(stage):
    stage.schedule(cost=900, bound=0)
    stage.schedule(cost=180, bound=170)
    stage.schedule(time=stage.at(110), cost=None, bound=None)
    stage.schedule(time=stage.at(120), cost=190, bound=None)
    assert list(stage.history.costs) == [(100, 180, 170), (120, 190, None)]


def test_a_level_is_what_was_reported_up_to_now_and_what_is_planned_from_then_on(stage):
    stage.state(time=stage.at(40), stocks={"jam": 3})
    stage.state(stocks={"jam": 1}, runs=[stage.running("op-1", "cool", "filler", 95, 105)])
    stage.schedule(operations=[stage.planned("op-2", "fill", "filler", 120, 130)])
    monitor = stage.monitor
    [tank] = live_chart(monitor.plant, monitor.state, monitor.schedule, stage.history)["tanks"]
    assert tank["steps"] == [(40, 3), (100, 1), (105, 2), (120, 1)]
