from dataclasses import replace

import pytest

from daemon.core.recovery import dump
from planner.model.schedule import BrokenWait, Schedule, Status
from planner.planning import plan
from tests.support.rig import COLOURS, LINE, REACTORS, Rig, three_stage

TWINS = """
units: {slow: {}, fast: {}}
materials: {out: {}}
tasks: {work: {durations: {slow: 12, fast: 10}, produces: {out: 1}}}
"""


def place(rig, number):
    return rig.tell("order_placed", order=number, product="red", quantity=1)


def changed(rig, how):
    return sum(schedule["changes"][how] for schedule in rig.published("schedule"))


def test_the_first_schedule_is_published_and_then_each_better_one():
    rig = Rig(three_stage(), refine_time=1)
    rig.wait(2)
    schedules = rig.published("schedule")
    assert [each["version"] for each in schedules] == list(range(1, len(schedules) + 1))
    assert schedules[0]["cost"] >= schedules[-1]["cost"]
    assert 98 <= schedules[-1]["cost"] < 100


def test_a_burst_of_events_is_one_replan():
    rig = Rig(COLOURS)
    searches = len(rig.requests)
    for number in range(50):
        place(rig, number)
        rig.wait(0.0002)
    rig.wait(1)
    assert len(rig.requests) == searches + 1
    assert (rig.schedule["cause"]["events"], len(rig.planned())) == (50, 50)


def test_a_steady_stream_never_starves_the_schedule_or_the_search():
    rig = Rig(COLOURS)
    acks = []
    for number in range(600):
        acks.append(rig.tell("stock_counted", material="white", quantity=1 + number % 2))
        rig.wait(0.002)
        if len(acks) > 50:
            assert rig.schedule["as_of"] >= acks[-50].seq
    assert any(not request.stop.is_set() for request in rig.requests[1:-1])


def test_events_that_come_faster_than_a_first_schedule_do_not_starve_it():
    rig, acks = Rig(COLOURS), []
    began = {}
    for number in range(60):
        rig.now += 10_000
        acks.append(place(rig, number))
        rig.now += 4_000
        rig.carry_out(rig.core.tick(rig.now))
        request = rig.search
        if request and request.stop.is_set():
            rig.search = None
            rig.carry_out(rig.core.planned(request, Schedule(Status.UNKNOWN), rig.now, final=True))
        elif request and rig.now - began.setdefault(request, rig.now) >= 40_000:
            rig.end_search()
        if len(acks) > 12:
            assert rig.schedule["as_of"] >= acks[-12].seq
    assert all(request.previous for request in rig.requests[1:])


def test_a_refinement_that_is_stopped_before_its_first_schedule_has_not_failed():
    rig = Rig(COLOURS, refine_time=10)
    for number in range(40):
        rig.tell(
            "order_placed",
            order=number,
            product=["red", "white"][number % 2],
            quantity=1,
            due=7 * number,
        )
    rig.wait(0.1)
    request, ack = rig.search, place(rig, "more")
    assert request.refining and request.stop.is_set()
    rig.search = None
    rig.carry_out(rig.core.planned(request, Schedule(Status.UNKNOWN), rig.now, final=True))
    rig.wait(0.06)
    assert rig.schedule["as_of"] >= ack.seq


def test_an_event_that_changes_nothing_is_answered_without_a_search():
    rig = Rig()
    rig.order("a", "bread")
    searches, before = len(rig.requests), rig.schedule
    ack = rig.send("stock_counted", material="flour", quantity=10)
    assert (len(rig.requests), rig.planned()) == (searches, before["operations"])
    assert (rig.schedule["as_of"], rig.schedule["version"]) == (ack.seq, before["version"] + 1)


def test_a_plan_that_nobody_follows_is_moved_on_by_the_timer_and_keeps_its_ids():
    rig = Rig(replan_interval=2)
    rig.order("a", "bread", 3)
    names = [run["id"] for run in rig.planned()]
    rig.wait(9)
    assert rig.schedule["cause"]["type"] == "timer"
    assert rig.planned()[0]["start"] > 7
    assert [run["id"] for run in rig.planned()] == names
    assert (changed(rig, "added"), changed(rig, "moved"), changed(rig, "shifted")) == (6, 0, 24)


def test_an_idle_plant_needs_no_waking():
    rig = Rig()
    rig.wait(1)
    assert rig.core.wake_at is None


def test_a_quiet_plant_is_refined_within_a_budget_that_an_event_renews():
    rig = Rig(COLOURS, refine_time=2, replan_interval=1000)

    def refined():
        return sum(r.options.time_limit for r in rig.requests if r.refining)

    for number, product in enumerate(["red", "white"] * 20):
        rig.tell("order_placed", order=number, product=product, quantity=1, due=7 * number)
    rig.wait(10)
    assert refined() == pytest.approx(2)
    place(rig, "more")
    rig.wait(10)
    assert refined() == pytest.approx(4)


@pytest.mark.parametrize(("threshold", "unit"), [(1, "fast"), (3, "slow")])
def test_near_work_moves_only_for_a_gain_above_the_threshold(threshold, unit):
    rig = Rig(TWINS, calm_threshold=threshold)
    rig.send("unit_down", unit="fast")
    rig.order("a", "out")
    (before,) = rig.planned()
    rig.send("unit_up", unit="fast")
    assert [(run["id"], run["unit"]) for run in rig.planned()] == [(before["id"], unit)]
    assert rig.schedule["changes"]["near"] == ([before["id"]] if unit == "fast" else [])
    assert rig.schedule["cause"]["type"] == "unit_up"


def test_far_work_moves_for_any_gain():
    rig = Rig(TWINS, calm_threshold=1000)
    rig.send("unit_down", unit="fast")
    rig.send("unit_down", unit="slow", until=rig.at(100))
    rig.order("a", "out")
    rig.send("unit_down", unit="fast", until=rig.at(100))
    assert rig.planned()[0]["unit"] == "fast"


def test_each_version_counts_what_was_added_and_removed():
    rig = Rig()
    rig.order("a", "bread")
    rig.order("b", "bread")
    assert changed(rig, "added") == 4
    rig.send("order_cancelled", order="b")
    assert changed(rig, "removed") == 2


def test_the_far_backlog_has_expected_completions_beyond_the_horizon():
    rig = Rig(COLOURS, horizon=5)
    for number in range(40):
        place(rig, number)
    rig.wait(0.2)
    assert rig.requests[-1].options.horizon == 5
    assert all(order["expected"] for order in rig.state["orders"])


def test_a_search_starts_from_the_open_part_of_the_last_plan():
    rig = Rig()
    rig.order("a", "bread")
    rig.start("mix")
    assert [run.task for run in rig.requests[-1].previous.operations] == ["bake"]


def test_a_changed_order_gives_up_its_place_in_the_last_plan():
    rig = Rig()
    rig.order("a", "bread")
    rig.order("b", "bread")
    rig.send("order_changed", order="b", due=30)
    assert [each.order for each in rig.requests[-1].previous.completions] == ["a"]


def test_the_safety_margin_shortens_a_wait_limit():
    rig = Rig(REACTORS, safety_margin=25)
    rig.send("unit_down", unit="filter", until=rig.at(100))
    rig.order("a", "cake")
    react, filtrate = rig.planned()
    assert filtrate["start"] - react["end"] <= 5


def test_the_safety_margin_gives_way_rather_than_block_an_order():
    pairs = LINE.replace("capacity: 2", "max_wait: 12").replace("{dough: 1}, p", "{dough: 2}, p")
    rig = Rig(pairs, safety_margin=5)
    rig.order("a", "bread")
    rig.wait(0.2)
    assert (rig.schedule["blocked"], len(rig.planned())) == ([], 3)
    assert rig.notices() == []


def test_a_first_schedule_that_would_spoil_a_batch_waits_for_the_end_of_its_search():
    rig = Rig()
    rig.tell("order_placed", order="a", product="bread", quantity=1)
    rig.wait(0.01)
    request, version = rig.search, rig.schedule["version"]
    first = plan(request.plant, request.state, request.with_work_limit(0))
    spoiling = replace(first, broken_waits=(BrokenWait("dough", 0),))
    rig.carry_out(rig.core.planned(request, spoiling, rig.now, final=False))
    assert rig.schedule["version"] == version
    rig.carry_out(rig.core.planned(request, first, rig.now, final=True))
    assert (len(rig.planned()), rig.notices()) == (2, [])


def test_a_bound_that_is_found_after_the_first_schedule_is_published_too():
    rig = Rig()
    rig.tell("order_placed", order="a", product="bread", quantity=1)
    rig.wait(0.01)
    request, rig.search = rig.search, None
    found = plan(request.plant, request.state, request.with_work_limit(0))
    for bound, final in (0, False), (25, True):
        schedule = replace(found, status=Status.FEASIBLE, bound=bound)
        rig.carry_out(rig.core.planned(request, schedule, rig.now, final))
    rig.wait(0.1)
    assert (rig.schedule["bound"], rig.schedule["cause"]["type"]) == (25, "order_placed")


def test_lateness_is_told_in_words_and_only_once_a_search_has_had_its_time():
    rig = Rig(LINE.replace("oven: 20", "oven: 3150"))
    rig.tell("order_placed", order="a", product="bread", quantity=1, due=4)
    for number in range(20):
        rig.wait(0.01)
        rig.tell("stock_counted", material="flour", quantity=number + 1)
    assert (len(rig.planned()), rig.notices()) == (2, [])
    rig.wait(0.1)
    assert [each["message"] for each in rig.notices()] == [
        "order a is expected 52 min 36 s after it is due"
    ]


def test_a_search_and_a_snapshot_are_no_larger_for_the_daemon_s_age(monkeypatch):
    monkeypatch.setattr("daemon.core.belief.model.REMEMBERED", 8)
    monkeypatch.setattr("daemon.core.belief.tank._MOVES_KEPT", 8)
    monkeypatch.setattr("daemon.core.belief.orders.RECENT", 8)
    monkeypatch.setattr("daemon.core.belief.orders._SLIPS_KEPT", 8)
    monkeypatch.setattr("daemon.core.belief.durations.KEPT_PER_UNIT", 8)
    rig, sizes = Rig(COLOURS), []
    for number in range(100, 180):
        rig.order(number, "red")
        rig.send("unit_down", unit="kettle", time=rig.at(rig.now / 1e6))
        rig.send("unit_up", unit="kettle")
        request = rig.requests[-1]
        sizes.append((len(repr((request.state, request.previous))), len(dump(rig.core.belief))))
        rig.carry_out(rig.core.delivered(str(number - 1), rig.now))
        rig.make("make_red")
    assert len(rig.completed) == 80
    assert sizes[-1] == pytest.approx(sizes[20], rel=0.05)


@pytest.mark.parametrize("how", ["raises", "finds nothing"])
def test_the_last_plan_stands_while_searches_fail_and_planning_recovers(how):
    rig = Rig()
    rig.order("a", "bread")
    standing, began = rig.schedule, []
    rig.tell("order_placed", order="b", product="bread", quantity=1)
    for _ in range(4):
        while rig.search is None:
            rig.wait(0.01)
        request, rig.search = rig.search, None
        began.append(rig.now)
        if how == "raises":
            rig.carry_out(rig.core.search_failed(request, rig.now))
        else:
            rig.carry_out(rig.core.planned(request, Schedule(Status.UNKNOWN), rig.now, final=True))
    assert rig.schedule == standing
    assert began[3] - began[2] > began[1] - began[0]
    rig.wait(2)
    assert (len(rig.planned()), rig.schedule["cause"]["type"]) == (4, "order_placed")
