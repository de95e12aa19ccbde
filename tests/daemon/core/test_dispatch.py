import pytest
from pytest import approx

from tests.support.rig import COLOURS, LINE, REACTORS, Rig

ZERO_WAIT = REACTORS.replace("max_wait: 30", "max_wait: 0")
CREWED = """
units: {a: {}, b: {}, c: {}, crew: {count: 2}}
materials: {out: {}}
tasks: {work: {durations: {a: 10, b: 11, c: 10}, uses: {crew: 1}, produces: {out: 1}}}
"""


def dispatching(plant=LINE, product="bread", quantity=1, **policy):
    rig = Rig(plant, dispatch=True, **policy)
    rig.order("a", product, quantity)
    return rig


def commanded(rig, task):
    return [command for command in rig.commands() if command["task"] == task]


def cancelled(rig):
    return [command["operation"] for command in rig.commands("cancel")]


def test_work_is_commanded_only_when_it_is_about_to_start():
    rig = dispatching()
    mixing = rig.start("mix")
    rig.until(9.5)
    assert [command["task"] for command in rig.commands()] == ["mix"]
    rig.until(10.1)
    assert commanded(rig, "bake")[0]["after"] == [mixing]


def test_a_long_run_is_not_commanded_until_it_can_start():
    rig = dispatching("time_unit: 1min" + LINE)
    mixing = rig.start("mix")
    rig.until(610)
    assert commanded(rig, "bake") == []
    rig.send("operation_finished", operation=mixing)
    assert commanded(rig, "bake")[0]["after"] == []


def test_a_zero_wait_step_is_armed_with_the_run_before_it():
    react, filtrate = dispatching(ZERO_WAIT, "cake").commands()
    assert filtrate == {
        "type": "start",
        "operation": filtrate["operation"],
        "task": "filtrate",
        "unit": "filter",
        "from": {"slurry": "R1"},
        "after": [react["operation"]],
        "after_start": [],
        "not_before": None,
        "expires": None,
    }


def test_a_unit_is_refilled_only_after_its_batch_has_been_taken():
    rig = dispatching(ZERO_WAIT.replace(", R2: 24", ""), "cake", 2)
    rig.start("react")
    rig.until(20.1)
    assert commanded(rig, "react")[1]["after_start"] == [commanded(rig, "filtrate")[0]["operation"]]


def test_a_full_tank_is_filled_only_after_a_run_has_drawn_from_it():
    rig = dispatching(LINE.replace("capacity: 2", "capacity: 1"), quantity=2)
    rig.start("mix")
    rig.until(10.1)
    assert commanded(rig, "mix")[1]["after_start"] == [commanded(rig, "bake")[0]["operation"]]


def test_a_run_waits_for_as_much_of_a_pool_as_it_needs_and_no_more():
    rig = dispatching(CREWED, "out", 3)
    assert len(rig.commands()) == 2
    first = rig.start("work")
    rig.start("work")
    rig.until(10.15)
    assert len(rig.commands()[2]["after"]) == 1
    assert rig.commands()[2]["after"][0] in rig.core.belief.runs
    assert first in rig.core.belief.runs


def test_a_least_wait_is_counted_from_the_real_end():
    rig = dispatching(LINE.replace("capacity: 2", "min_wait: 0.2"))
    mixing = rig.start("mix")
    rig.until(12)
    assert commanded(rig, "bake") == []
    rig.send("operation_finished", operation=mixing)
    assert rig.seconds(commanded(rig, "bake")[0]["not_before"]) == approx(12.2)


def test_a_command_expires_when_its_run_would_reach_into_downtime():
    rig = dispatching(LINE.replace("mixer: {}", "mixer: {downtime: [[15, 40]]}"))
    (command,) = rig.commands()
    assert rig.seconds(command["expires"]) == 5
    rig.until(5.1)
    rig.send("operation_refused", operation=command["operation"], reason="expired")
    assert (rig.planned("mix")[0]["start"], rig.notices("operation_refused")) == (40, [])


def test_a_changeover_is_commanded_to_an_empty_unit_and_its_run_waits_for_it():
    rig = dispatching(COLOURS, "red")
    making = rig.start("make_red")
    rig.order("b", "white")
    rig.until(10.3)
    assert rig.commands("clean") == []
    rig.send("operation_finished", operation=making)
    (clean,) = rig.commands("clean")
    rig.send("operation_started", operation=clean["operation"], family="white", unit="kettle")
    rig.wait(7.9)
    assert commanded(rig, "make_white")[0]["after"] == [clean["operation"]]


def test_a_command_is_repeated_unchanged_and_fixed_in_every_plan_until_it_is_answered():
    rig = dispatching(COLOURS, "red")
    rig.order("rush", "white", due=1, weight=100)
    rig.wait(8)
    first, *repeats = rig.published("commands", "start")
    assert len(repeats) >= 2
    assert all(repeat == first for repeat in repeats)
    assert (rig.planned()[0]["id"], rig.planned()[0]["stage"]) == (first["operation"], "commanded")
    assert len(rig.notices("command_unanswered")) == 1
    rig.start("make_red")
    rig.wait(8)
    assert len(rig.published("commands", "start")) == 1 + len(repeats)


def test_a_plant_that_answers_again_is_asked_for_the_snapshot_that_it_missed():
    rig = Rig(dispatch=True)
    rig.tell("order_placed", order="a", product="bread", quantity=1)
    rig.wait(30)
    assert len(rig.published("commands", "report")) == 1
    rig.tell("operation_started", operation=rig.published("commands", "start")[0]["operation"])
    rig.wait(1)
    assert len(rig.published("commands", "report")) == 2


def test_a_result_for_an_outdated_state_is_never_dispatched():
    rig = Rig(dispatch=True)
    rig.tell("order_placed", order="a", product="bread", quantity=1)
    rig.wait(0.045)
    rig.tell("order_cancelled", order="a")
    assert rig.search.stop.is_set()
    rig.wait(5)
    assert any(schedule["operations"] for schedule in rig.published("schedule"))
    assert rig.commands() == []


def test_a_stream_of_harmless_events_does_not_keep_the_plant_waiting():
    rig = Rig(dispatch=True)
    rig.tell("order_placed", order="a", product="bread", quantity=1)
    for reading in range(150):
        rig.tell("stock_counted", material="flour", quantity=5 + reading % 2)
        rig.wait(0.002)
    assert [command["task"] for command in rig.commands()] == ["mix"]


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("unit_down", {"unit": "mixer"}),
        ("unit_down", {"unit": "mixer", "since": 30, "until": 60}),
        ("stock_counted", {"material": "flour", "quantity": 0}),
        ("material_received", {"material": "dough", "quantity": 2}),
        ("operation_started", {"operation": "hand", "task": "mix", "unit": "mixer"}),
        ("order_cancelled", {"order": "a"}),
    ],
)
def test_a_command_that_no_longer_holds_is_cancelled_at_once(kind, fields):
    rig = dispatching()
    rig.tell(kind, **fields)
    assert cancelled(rig) == [rig.commands()[0]["operation"]]


def test_a_cancel_is_repeated_and_the_work_stays_fixed_until_the_plant_confirms():
    rig = dispatching()
    rig.send("order_cancelled", order="a")
    rig.wait(2)
    (name,) = cancelled(rig)
    assert len(rig.published("commands", "cancel")) == 2
    assert [run["id"] for run in rig.planned()] == [name]
    rig.send("operation_refused", operation=name, reason="cancelled")
    assert (rig.planned(), rig.notices("operation_refused")) == ([], [])


def test_a_cancelled_order_leaves_the_armed_step_that_saves_its_batch():
    rig = dispatching(ZERO_WAIT, "cake")
    rig.start("react")
    rig.send("order_cancelled", order="a")
    assert cancelled(rig) == []


def test_the_step_armed_behind_a_failed_run_is_cancelled_and_both_are_commanded_anew():
    rig = dispatching(ZERO_WAIT, "cake")
    armed = commanded(rig, "filtrate")[0]["operation"]
    rig.send("operation_failed", operation=rig.start("react"))
    assert cancelled(rig) == [armed]
    rig.send("operation_refused", operation=armed)
    assert [command["task"] for command in rig.commands()] == ["react", "filtrate"] * 2


def test_a_command_stuck_behind_a_long_delay_gives_its_unit_back():
    rig = dispatching()
    mixing = rig.start("mix")
    rig.until(10.1)
    rig.send("operation_delayed", operation=mixing, expected_end=rig.at(100))
    assert cancelled(rig) == [commanded(rig, "bake")[0]["operation"]]


def test_a_plant_that_keeps_refusing_is_asked_less_and_less_often_under_new_ids():
    rig = dispatching()
    for _ in range(300):
        for name in list(rig.core.belief.commands):
            rig.tell("operation_refused", operation=name, reason="lid open")
        rig.wait(0.1)
    assert 5 <= len(rig.commands()) <= 8
    assert rig.notices("operation_refused")[0]["reason"] == "lid open"
    assert rig.published("commands", "report")


def test_the_start_of_an_armed_step_shows_that_the_run_before_it_has_finished():
    rig = dispatching(ZERO_WAIT, "cake")
    react, filtrate = (command["operation"] for command in rig.commands())
    rig.until(20)
    rig.send("operation_finished", operation=filtrate)
    rig.send("operation_finished", operation=react)
    rig.send("operation_started", operation=react, task="react", unit="R1")
    assert (rig.completed, rig.state["held"], rig.state["runs"]) == (["a"], [], [])


def test_a_repair_that_is_overdue_is_waited_for_but_not_for_ever():
    rig = Rig(dispatch=True)
    rig.send("unit_down", unit="mixer", until=rig.at(20))
    rig.order("a", "bread")
    rig.until(25)
    assert (rig.commands(), len(rig.notices("unit_overdue"))) == ([], 1)
    rig.until(31)
    assert len(rig.commands()) == 1


def test_a_command_that_snapshots_show_to_be_lost_is_given_up():
    rig = dispatching()
    for _ in range(2):
        rig.wait(6)
        rig.send("snapshot", runs=[])
    assert [command["task"] for command in rig.commands()] == ["mix", "mix"]


def test_the_safety_margin_keeps_a_zero_wait_step_s_unit_free_ahead_of_time():
    def second_arrival(margin):
        rig = dispatching(ZERO_WAIT, "cake", 2, safety_margin=margin)
        rig.start("react")
        rig.wait(9)
        second = commanded(rig, "react")[1]
        return rig.seconds(second["not_before"]) + {"R1": 20, "R2": 24}[second["unit"]]

    assert second_arrival(2) == approx(second_arrival(0) + 2, abs=0.1)


def test_the_speed_changes_the_wall_clock_and_nothing_else():
    rig = dispatching(LINE.replace("mixer: {}", "mixer: {downtime: [[0, 50]]}"), speed=10)
    assert rig.planned("mix")[0]["start"] == 50
    assert rig.planned("mix")[0]["start_at"] == "2030-01-01T00:00:05Z"
    rig.until(49)
    assert rig.commands()[0]["not_before"] == "2030-01-01T00:00:05Z"
